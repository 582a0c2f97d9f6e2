#include "assignment/linear_assignment.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace tb2lp {

// Dijkstra's method over the columns. Those at the front of `order_` are settled.
bool LinearAssignment::augment(std::span<const Integer> cells, int free) {
    const int size = count(prices_);
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::fill(distances_, kForbidden);
    int row = free;
    Integer base = 0;
    int settled = 0;
    for (; row >= 0; ++settled) {
        const std::span<const Integer> own = cells.subspan(static_cast<std::size_t>(row) * size);
        int nearest = settled;
        Integer least = 2 * kForbidden;
        for (int at = settled; at < size; ++at) {
            const int column = order_[at];
            const Integer through = base + own[column] - prices_[column];
            from_[column] = through < distances_[column] ? row : from_[column];
            distances_[column] = std::min(through, distances_[column]);
            nearest = distances_[column] < least ? at : nearest;
            least = std::min(least, distances_[column]);
        }
        if (least >= kForbidden / 2) return false;
        std::swap(order_[settled], order_[nearest]);
        const int column = order_[settled];
        row = rowOf_[column];
        if (row >= 0) base = least - (cells[(row * size) + column] - prices_[column]);
        work += 2L * (size - settled);
    }
    int column = order_[settled - 1];
    for (const int passed : std::span(order_).first(settled - 1))
        prices_[passed] += distances_[passed] - distances_[column];
    while (column >= 0) {
        rowOf_[column] = from_[column];
        column = std::exchange(columnOf_[from_[column]], column);
    }
    return true;
}

// Shortest paths leave many cells at zero, from which no later step can draw. This evens out the least of the
// other cells in a chosen one's row and column.
void LinearAssignment::balance(std::span<Integer> cells, int row) {
    const int size = count(prices_);
    const int column = columnOf_[row];
    cells[(row * size) + column] = kForbidden;
    Integer inRow = kForbidden;
    Integer inColumn = kForbidden;
    for (int at = 0; at < size; ++at) {
        inRow = std::min(inRow, cells[(row * size) + at]);
        inColumn = std::min(inColumn, cells[(at * size) + column]);
    }
    const Integer moved = inColumn == kForbidden || inRow == kForbidden ? 0 : (inRow - inColumn) / 2;
    const auto add = [](Integer& cell, Integer amount) {
        cell = cell == kForbidden ? kForbidden : std::min(kLargest, cell + amount);
    };
    for (int at = 0; at < size && moved != 0; ++at) {
        add(cells[(row * size) + at], -moved);
        add(cells[(at * size) + column], moved);
    }
    cells[(row * size) + column] = 0;
    work += 3L * size;
}

std::optional<Integer> LinearAssignment::reduce(std::span<Integer> cells, int size) {
    const auto rowAt = [&](int row) { return cells.subspan(static_cast<std::size_t>(row) * size, size); };
    prices_.assign(size, kForbidden);
    columnOf_.assign(size, -1);
    rowOf_.assign(size, -1);
    distances_.resize(size);
    from_.resize(size);
    order_.resize(size);
    work += 20 + (3L * size * size);
    for (int row = 0; row < size; ++row) {
        const std::span<const Integer> own = rowAt(row);
        const Integer least = std::ranges::min(own);
        if (least == kForbidden) return std::nullopt;
        for (int column = 0; column < size; ++column)
            prices_[column] = std::min(prices_[column], own[column] - least);
        distances_[row] = least;
    }
    if (std::ranges::any_of(prices_, [](Integer price) { return price > kLargest; })) return std::nullopt;
    for (int row = 0; row < size; ++row) {
        const std::span<const Integer> own = rowAt(row);
        for (int column = 0; column < size && columnOf_[row] < 0; ++column) {
            if (own[column] - prices_[column] > distances_[row] || rowOf_[column] >= 0) continue;
            columnOf_[row] = column;
            rowOf_[column] = row;
        }
    }
    for (int row = 0; row < size; ++row) {
        if (columnOf_[row] < 0 && !augment(cells, row)) return std::nullopt;
    }
    Integer total = 0;
    for (int row = 0; row < size; ++row) {
        const std::span<Integer> own = rowAt(row);
        const Integer price = own[columnOf_[row]] - prices_[columnOf_[row]];
        total += own[columnOf_[row]];
        for (int column = 0; column < size; ++column) {
            if (own[column] != kForbidden)
                own[column] = std::min(kLargest, own[column] - price - prices_[column]);
        }
    }
    for (int row = 0; row < size; ++row) balance(cells, row);
    return total;
}

}  // namespace tb2lp
