#include "local/pairs.hpp"

#include <algorithm>
#include <unordered_map>

namespace tb2lp {

Pairs::Pairs(const Form& form, const std::vector<Table>& tables) : form_(form) {
    std::unordered_map<std::uint64_t, int> known;
    std::vector<std::pair<int, Edge>> edges;
    std::int64_t widths = 0;
    for (const Table& table : tables) {
        const int height = form.size(table.variables[0]);
        const int width = form.size(table.variables[1]);
        std::uint64_t hash = width;
        for (const Cost cell : table.cells) hash = (hash * 0x100000001b3ULL) + scramble(cell);
        const auto [first, fresh] = known.try_emplace(hash, count(cells_));
        if (fresh) {
            cells_.insert(cells_.end(), table.cells.begin(), table.cells.end());
            for (int cell = 0; cell < height * width; ++cell)
                cells_.push_back(static_cast<double>(table.cells[(cell % height * width) + (cell / height)]));
        }
        edges.emplace_back(table.variables[0], Edge{.other = table.variables[1], .cells = first->second});
        edges.emplace_back(table.variables[1],
                           Edge{.other = table.variables[0], .cells = first->second + (height * width)});
        widths += height + width;
    }
    edges_ = Lists(form.variables(), edges);
    if (edges.empty() || widths > parameters.pairSumsMostValues * count(edges)) return;
    sums_.resize(form.indicators());
    if (form.variables() > parameters.pairMatrixMost) return;
    between_.assign(form.variables() * form.variables(), -1);
    for (const auto& [variable, edge] : edges)
        between_[(variable * form.variables()) + edge.other] = edge.cells;
}

double Pairs::reset(const Tuple& values) {
    std::ranges::fill(sums_, 0);
    double twice = 0;
    for (int variable = 0; variable < form_.variables(); ++variable) {
        for (const Edge& edge : edges_[variable]) {
            const double* cells = row(edge, values[variable]);
            twice += cells[values[edge.other]];
            for (int value = 0; !sums_.empty() && value < form_.size(edge.other); ++value)
                sums_[form_.begin(edge.other) + value] += cells[value];
            work += form_.size(edge.other);
        }
    }
    return twice / 2;
}

// What two changes cost together beyond what each costs alone.
double Pairs::interaction(int variable, const Edge& edge, const Tuple& kept, const Tuple& values) const {
    const double* before = row(edge, kept[variable]);
    const double* after = row(edge, values[variable]);
    return after[values[edge.other]] - before[values[edge.other]] - after[kept[edge.other]] +
           before[kept[edge.other]];
}

double Pairs::trial(const Tuple& kept, const Tuple& values, std::span<const int> changed) {
    double change = 0;
    const bool byMatrix =
        !between_.empty() && count(changed) * form_.variables() < 2 * edges_.items() + form_.variables() * 2;
    for (int at = 0; at < count(changed); ++at) {
        const int variable = changed[at];
        if (sums_.empty()) {
            for (const Edge& edge : edges_[variable])
                change += row(edge, values[variable])[kept[edge.other]] -
                          row(edge, kept[variable])[kept[edge.other]];
            work += 6 * count(edges_[variable]);
        } else {
            change += sums_[form_.begin(variable) + values[variable]] -
                      sums_[form_.begin(variable) + kept[variable]];
        }
        if (byMatrix) {
            for (const int other : changed.first(at)) {
                const int cells = between_[(variable * form_.variables()) + other];
                if (cells >= 0)
                    change += interaction(variable, {.other = other, .cells = cells}, kept, values);
            }
            work += 5 + (6 * at);
        } else if (changed.size() > 1) {
            for (const Edge& edge : edges_[variable]) {
                if (edge.other < variable && kept[edge.other] != values[edge.other])
                    change += interaction(variable, edge, kept, values);
            }
            work += 3 * count(edges_[variable]);
        }
    }
    return change;
}

void Pairs::commit(const Tuple& kept, const Tuple& values, std::span<const int> changed) {
    if (sums_.empty()) return;
    for (const int variable : changed) {
        for (const Edge& edge : edges_[variable]) {
            const double* before = row(edge, kept[variable]);
            const double* after = row(edge, values[variable]);
            double* __restrict sums = &sums_[form_.begin(edge.other)];
            const int size = form_.size(edge.other);
            for (int value = 0; value < size; ++value) sums[value] += after[value] - before[value];
            work += 6 + (size / 2);
        }
    }
}

}  // namespace tb2lp
