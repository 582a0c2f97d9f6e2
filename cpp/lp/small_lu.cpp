#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numeric>

#include "lp/lu.hpp"

namespace tb2lp {
namespace {

constexpr int kUnranked = std::numeric_limits<int>::max();
constexpr std::int16_t kClosed = std::numeric_limits<std::int16_t>::max();
constexpr int kBits = 64;
constexpr double kPivotThreshold = 0.1;  // as a share of its column's largest entry
constexpr double kSingular = 1e-9;
constexpr double kCancelled = 1e-14;

void flipBit(std::uint64_t* words, unsigned bit, bool wanted = true) {
    words[bit / kBits] ^= std::uint64_t{wanted} << (bit % kBits);
}

int shortest(const std::vector<std::int16_t>& counts) {
    std::int16_t least = kClosed;
    for (const std::int16_t each : counts) least = std::min(least, each);
    return static_cast<int>(std::ranges::find(counts, least) - counts.begin());
}

}  // namespace

// Lists the rows' entries, leaving out the rows whose logicals are basic.
void SmallLu::index(const Columns& columns, const std::vector<int>& basic) {
    const int size = count(basic);
    variables_.clear();
    pivots_.clear();
    rank_.assign(size, kUnranked);
    for (const int variable : basic) {
        if (variable < count(columns)) {
            variables_.push_back(variable);
        } else {
            rank_[variable - count(columns)] = 0;
        }
    }
    rowCounts_.assign(size, 0);
    columnCounts_.resize(variables_.size());
    for (int at = 0; at < count(variables_); ++at) {
        int open = 0;
        for (const LpRow::Entry& entry : columns[variables_[at]]) {
            ++rowCounts_[entry.index];
            open += static_cast<int>(rank_[entry.index] != 0);
        }
        columnCounts_[at] = open;
    }
    rowStarts_.resize(size + 1);
    std::partial_sum(rowCounts_.begin(), rowCounts_.end(), rowStarts_.begin());
    rowStarts_[size] = size > 0 ? rowStarts_[size - 1] : 0;
    rowMembers_.resize(rowStarts_[size]);
    for (int at = 0; at < count(variables_); ++at) {
        for (const LpRow::Entry& entry : columns[variables_[at]]) rowMembers_[--rowStarts_[entry.index]] = at;
    }
}

void SmallLu::take(Pivot pivot) {
    pivots_.push_back(pivot);
    rank_[pivot.row] = count(pivots_);
}

// A pivot that is alone in its column, or in its row, changes no other entry.
bool SmallLu::takeSingletons(const Columns& columns) {
    queue_.resize(rank_.size() + rowMembers_.size() + 1);
    int end = 0;
    const auto push = [&](int line, bool wanted) {
        queue_[end] = line;
        end += static_cast<int>(wanted);
    };
    for (int at = 0; at < count(variables_); ++at) push(at, columnCounts_[at] == 1);
    while (end > 0) {
        const int at = queue_[--end];
        if (columnCounts_[at] != 1) return false;
        const LpRow::Entry& own =
            *std::ranges::find_if(columns[variables_[at]],
                                  [&](const LpRow::Entry& entry) { return rank_[entry.index] == kUnranked; });
        if (std::abs(own.value) < kSingular) return false;
        take({.row = own.index, .variable = variables_[at], .value = own.value, .line = -1});
        columnCounts_[at] = -1;
        for (int member = rowStarts_[own.index]; member < rowStarts_[own.index + 1]; ++member)
            push(rowMembers_[member], --columnCounts_[rowMembers_[member]] == 1);
    }
    for (int row = 0; row < count(rank_); ++row) push(row, rank_[row] == kUnranked && rowCounts_[row] == 1);
    while (end > 0) {
        const int row = queue_[--end];
        if (rowCounts_[row] != 1) return false;
        const int at = *std::find_if(&rowMembers_[rowStarts_[row]], rowMembers_.data() + rowStarts_[row + 1],
                                     [&](int member) { return columnCounts_[member] >= 0; });
        double value = 0;
        for (const LpRow::Entry& entry : columns[variables_[at]]) {
            value = entry.index == row ? entry.value : value;
            push(entry.index, (--rowCounts_[entry.index] == 1) && rank_[entry.index] == kUnranked);
        }
        if (std::abs(value) < kSingular) return false;
        take({.row = row, .variable = variables_[at], .value = value, .line = -1});
        columnCounts_[at] = -1;
    }
    return true;
}

// From here on, `rowCounts_` gives each row's place in the kernel, or -1.
bool SmallLu::loadKernel(const Columns& columns) {
    const int size = count(variables_) - count(pivots_);
    if (size > parameters.smallKernelMost) return false;
    words_ = (size + kBits - 1) / kBits;
    for (Lines* lines : {&rows_, &columns_}) {
        lines->names.clear();
        lines->counts.assign(size, 0);
        lines->patterns.assign(size * words_, 0);
        lines->open.assign(words_, ~std::uint64_t{0});
    }
    for (int row = 0; row < count(rank_); ++row) {
        rowCounts_[row] = rank_[row] == kUnranked ? count(rows_.names) : -1;
        if (rank_[row] == kUnranked) rows_.names.push_back(row);
    }
    if (count(rows_.names) != size) return false;
    cells_.resize(std::max(count(cells_), size * size));
    for (int at = 0; at < count(variables_); ++at) {
        if (columnCounts_[at] < 0) continue;
        const int column = count(columns_.names);
        columns_.names.push_back(variables_[at]);
        for (const LpRow::Entry& entry : columns[variables_[at]]) {
            const int row = rowCounts_[entry.index];
            if (row < 0 || entry.value == 0) continue;
            cell(row, column) = entry.value;
            flipBit(&rows_.patterns[row * words_], column);
            flipBit(&columns_.patterns[column * words_], row);
            ++rows_.counts[row];
            ++columns_.counts[column];
        }
    }
    return true;
}

template <typename Visit>
void SmallLu::forOpen(const Lines& lines, int line, const Lines& others, Visit visit) const {
    for (int word = 0; word < words_; ++word) {
        for (std::uint64_t rest = lines.patterns[(line * words_) + word] & others.open[word]; rest != 0;
             rest &= rest - 1)
            visit((word * kBits) + std::countr_zero(rest));
    }
}

double SmallLu::leastPivot(int column) {
    double largest = 0;
    forOpen(columns_, column, rows_,
            [&](int row) { largest = std::max(largest, std::abs(cell(row, column))); });
    return std::max(kSingular, kPivotThreshold * largest);
}

// The better of the best stable entries of the shortest column and of the shortest row. -1 if there is none.
std::pair<int, int> SmallLu::choosePivot() {
    const int column = shortest(columns_.counts);
    const double least = leastPivot(column);
    int row = -1;
    int length = kClosed;
    forOpen(columns_, column, rows_, [&](int other) {
        const int its = std::abs(cell(other, column)) >= least ? rows_.counts[other] : kClosed;
        row = its < length ? other : row;
        length = std::min(length, its);
    });
    const int fill = (length - 1) * (columns_.counts[column] - 1);
    if (row < 0 || fill <= 1) return {row, column};

    const int rival = shortest(rows_.counts);
    int partner = -1;
    length = kClosed;
    forOpen(rows_, rival, columns_, [&](int other) {
        partner = columns_.counts[other] < length ? other : partner;
        length = std::min<int>(length, columns_.counts[other]);
    });
    if (partner >= 0 && (length - 1) * (rows_.counts[rival] - 1) < fill &&
        std::abs(cell(rival, partner)) >= leastPivot(partner))
        return {rival, partner};
    return {row, column};
}

void SmallLu::eliminate(int row, int column) {
    const double pivot = cell(row, column);
    take({.row = rows_.names[row], .variable = columns_.names[column], .value = pivot, .line = column});
    flipBit(rows_.open.data(), row);
    flipBit(columns_.open.data(), column);
    rows_.counts[row] = columns_.counts[column] = kClosed;
    pivotRow_.clear();
    forOpen(rows_, row, columns_, [&](int other) {
        pivotRow_.push_back({.index = other, .value = cell(row, other) / pivot});
        --columns_.counts[other];
    });
    forOpen(columns_, column, rows_, [&, words = words_](int other) {
        double* const cells = &cell(other, 0);
        const double factor = cells[column];
        int growth = -1;
        for (const LpRow::Entry& entry : pivotRow_) {
            const double before = cells[entry.index];
            const double after = before - (factor * entry.value);
            const bool stays = std::abs(after) > kCancelled;
            const int change = static_cast<int>(stays) - static_cast<int>(before != 0);
            cells[entry.index] = stays ? after : 0;
            flipBit(&rows_.patterns[other * words], entry.index, change != 0);
            flipBit(&columns_.patterns[entry.index * words], other, change != 0);
            columns_.counts[entry.index] = static_cast<std::int16_t>(columns_.counts[entry.index] + change);
            growth += change;
        }
        rows_.counts[other] = static_cast<std::int16_t>(rows_.counts[other] + growth);
    });
}

// An entry of a pivot's column is in L if its row comes later, and in U if it comes earlier.
void SmallLu::listSteps(const Columns& columns, Lu& lu) {
    lu.inversePivots.clear();
    std::ranges::fill(rows_.open, ~std::uint64_t{0});
    int lower = 0;
    int upper = 0;
    for (const Pivot& pivot : pivots_) {
        const double inverse = 1 / pivot.value;
        if (inverse != 1) lu.inversePivots.push_back({.index = pivot.row, .value = inverse});
        const int room = std::max(lower, upper) + count(rank_) + 1;
        if (count(upper_) < room) upper_.resize(2 * room);
        if (count(lu.forward) < room) lu.forward.resize(2 * room);
        const auto add = [&, rank = rank_[pivot.row]](int row, double value, bool wanted) {
            lu.forward[lower] = upper_[upper] = {.from = pivot.row, .to = row, .value = value * inverse};
            lower += static_cast<int>(wanted) & static_cast<int>(rank_[row] > rank);
            upper += static_cast<int>(wanted) & static_cast<int>(rank_[row] < rank);
        };
        for (const LpRow::Entry& entry : columns[pivot.variable])
            add(entry.index, entry.value, std::min(pivot.line, rowCounts_[entry.index]) < 0);
        if (pivot.line < 0) continue;
        forOpen(columns_, pivot.line, rows_,
                [&](int row) { add(rows_.names[row], std::exchange(cell(row, pivot.line), 0), true); });
    }
    lu.forward.resize(lower + upper);
    std::reverse_copy(upper_.begin(), upper_.begin() + upper, lu.forward.begin() + lower);
    transpose(lu, lower);
}

// Sorts the steps by row, so that neighbours in the list do not wait for one another.
void SmallLu::transpose(Lu& lu, int lower) {
    const int size = count(rank_);
    const int last = size + (2 * count(pivots_));
    const auto key = [&](int at) {
        const int row = lu.forward[at].to;
        if (at < lower) return last - rank_[row];
        return rank_[row] == 0 ? row : size + rank_[row] - 1;
    };
    queue_.assign(last + 2, 0);
    for (int at = 0; at < count(lu.forward); ++at) ++queue_[key(at) + 1];
    std::partial_sum(queue_.begin(), queue_.end(), queue_.begin());
    lu.transposed.resize(lu.forward.size());
    for (int at = 0; at < count(lu.forward); ++at) {
        const Lu::Step& step = lu.forward[at];
        lu.transposed[queue_[key(at)]++] = {.from = step.to, .to = step.from, .value = step.value};
    }
}

bool SmallLu::factorise(const Columns& columns, std::vector<int>& basic, Lu& lu) {
    index(columns, basic);
    if (!takeSingletons(columns) || !loadKernel(columns)) return false;
    while (pivots_.size() < variables_.size()) {
        const auto [row, column] = choosePivot();
        if (row < 0) {
            cells_.clear();
            return false;
        }
        eliminate(row, column);
    }
    listSteps(columns, lu);
    std::iota(basic.begin(), basic.end(), count(columns));
    for (const Pivot& pivot : pivots_) basic[pivot.row] = pivot.variable;
    return true;
}

}  // namespace tb2lp
