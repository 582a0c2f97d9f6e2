#include "blocks/products.hpp"

#include <algorithm>
#include <limits>
#include <unordered_map>

#include "blocks/numbering.hpp"

namespace tb2lp {
namespace {

using Layer = Diagram::Layer;
using Node = Diagram::Node;

constexpr int kWidestLayer = std::numeric_limits<Node>::max();
constexpr Integer kSafeSum = kUnbounded;  // of a row that holds however the path goes on
constexpr Cost kLargestArcCost = std::numeric_limits<std::int32_t>::max();

struct Range {
    Integer least;
    Integer most;
};

/// A row, laid along the layers from its first variable to its last.
struct LaidRow {
    const Row* row;
    int first;
    std::vector<std::vector<Integer>> amounts;  // per layer, then per column
    std::vector<std::vector<Range>> ahead;      // per layer, then per node of the next: what is still to add

    [[nodiscard]] int last() const { return first + count(amounts) - 1; }
};

std::vector<Range> rangesFrom(const Layer& layer, const std::vector<Integer>& amounts,
                              const std::vector<Range>& next) {
    std::vector<Range> ranges(layer.width(), {.least = kUnbounded, .most = -kUnbounded});
    for (int node = 1; node < layer.width(); ++node) {
        const std::span<const Node> children = layer.from(node);
        for (int at = 0; at < count(children); ++at) {
            if (children[at] == 0) continue;
            ranges[node].least = std::min(ranges[node].least, amounts[at] + next[children[at]].least);
            ranges[node].most = std::max(ranges[node].most, amounts[at] + next[children[at]].most);
        }
    }
    return ranges;
}

/// The product of a diagram with the sums of some rows, top down. A node is an old one and the open sums.
class RowProduct {
public:
    RowProduct(const Form& form, const std::vector<Layer>& layers) : form_(form), layers_(layers) {
        for (int at = 0; at < count(layers); ++at) depths_[layers[at].variable] = at;
    }

    std::optional<std::vector<Layer>> build(std::span<const Row* const> rows, std::int64_t mostArcs) {
        const std::int64_t mostWork = parameters.diagramWorkPerArc * mostArcs;
        for (const Row* row : rows) {
            if (work > mostWork) return std::nullopt;
            rows_.push_back(lay(*row));
        }
        std::ranges::stable_sort(rows_, {}, &LaidRow::first);
        std::vector<Layer> built;
        Numbering<Integer> states(1);
        for (const Integer node : {0, 1}) states.of(std::span(&node, 1));
        auto waiting = rows_.begin();
        for (int depth = 0; depth < count(layers_); ++depth) {
            for (; waiting != rows_.end() && waiting->first == depth; ++waiting) open_.push_back(&*waiting);
            const std::int64_t arcs = std::int64_t{states.size()} * count(layers_[depth].columns);
            mostArcs -= arcs;
            if (mostArcs < 0 || work > mostWork || states.size() > kWidestLayer ||
                arcs * count(open_) > parameters.diagramMostSums)
                return std::nullopt;
            states = expand(depth, states, built.emplace_back());
            std::erase_if(open_, [&](const LaidRow* row) { return row->last() == depth; });
        }
        return built;
    }

    std::int64_t work = 0;

private:
    LaidRow lay(const Row& row) {
        const auto depthOf = [&](Term term) { return depths_.at(form_.owner[term.column]); };
        const auto [first, last] = std::ranges::minmax(row.terms, {}, depthOf);
        LaidRow laid{.row = &row, .first = depthOf(first), .amounts = {}, .ahead = {}};
        for (int depth = laid.first; depth <= depthOf(last); ++depth)
            laid.amounts.emplace_back(layers_[depth].columns.size(), 0);
        for (const Term& term : row.terms) {
            const std::vector<int>& columns = layers_[depthOf(term)].columns;
            const auto found = std::ranges::lower_bound(columns, term.column);
            if (found != columns.end() && *found == term.column)
                laid.amounts[depthOf(term) - laid.first][found - columns.begin()] += term.coefficient;
        }
        work += 100 + (10 * count(row.terms)) + count(laid.amounts[0]);
        laid.ahead.resize(laid.amounts.size());
        laid.ahead.back().resize(laid.last() + 1 < count(layers_) ? layers_[laid.last() + 1].width() : 2);
        for (int at = count(laid.amounts) - 1; at > 0; --at) {
            laid.ahead[at - 1] = rangesFrom(layers_[laid.first + at], laid.amounts[at], laid.ahead[at]);
            work += 100 + (2 * count(layers_[laid.first + at].children));
        }
        return laid;
    }

    Numbering<Integer> expand(int depth, const Numbering<Integer>& states, Layer& built) {
        const Layer& old = layers_[depth];
        const auto staying = std::ranges::count_if(open_, [&](auto* row) { return row->last() > depth; });
        std::vector<Integer> key(1 + staying, 0);
        Numbering<Integer> next(key.size());
        next.of(key);
        built = {.variable = old.variable, .columns = old.columns, .children = {}, .costs = {}};
        built.children.reserve(states.size() * old.columns.size());
        for (int state = 0; state < states.size(); ++state) {
            const std::span<const Node> children = old.from(static_cast<int>(states[state][0]));
            for (int at = 0; at < count(children); ++at) {
                key[0] = children[at];
                const bool lives = children[at] != 0 && follow(depth, states[state].subspan(1), at, key);
                built.children.push_back(lives ? static_cast<Node>(next.of(key)) : 0);
                if (!old.costs.empty())
                    built.costs.push_back(old.cost(static_cast<int>(states[state][0]), at));
            }
        }
        work += 200 + (count(built.children) * (8L + (2L * count(open_))));
        return next;
    }

    /// Completes the `key` of a child with the sums that stay open. Returns false if a row must fail.
    bool follow(int depth, std::span<const Integer> sums, int at, std::vector<Integer>& key) const {
        auto place = key.begin();
        for (int index = 0; index < count(open_); ++index) {
            const LaidRow& laid = *open_[index];
            Integer sum = index < count(sums) ? sums[index] : 0;
            if (sum != kSafeSum) {
                sum += laid.amounts[depth - laid.first][at];
                const auto [least, most] = laid.ahead[depth - laid.first][key[0]];
                if (sum + least > laid.row->upper || sum + most < laid.row->lower) return false;
                if (sum + least >= laid.row->lower && sum + most <= laid.row->upper) sum = kSafeSum;
            }
            if (laid.last() > depth) *++place = sum;
        }
        return true;
    }

    const Form& form_;
    const std::vector<Layer>& layers_;
    std::unordered_map<int, int> depths_;  // by variable
    std::vector<LaidRow> rows_;
    std::vector<const LaidRow*> open_;
};

/// Reads one value from states at these `costs`, and leaves the least cost of each next state.
void readValue(const Automaton::Layer& layer, int value, std::span<const Cost> costs, std::span<Cost> next) {
    std::ranges::fill(next, kMaxCost);
    for (const Automaton::Arc& arc : layer.arcs) {
        if (costs[arc.tail] < kMaxCost && arc.costs[value] < kMaxCost)
            next[arc.head] = std::min(next[arc.head], costs[arc.tail] + arc.costs[value]);
    }
}

}  // namespace

std::optional<Layers> product(const Form& form, const Layers& layers, std::span<const Row* const> rows,
                              std::int64_t mostArcs, std::int64_t& work) {
    RowProduct builder(form, layers);
    std::optional<Layers> built = builder.build(rows, mostArcs);
    work += builder.work;
    return built;
}

// The subset construction with weights. A node is an old one, and by how much each state exceeds the
// cheapest.
std::optional<Layers> product(const Form& form, const Layers& layers, const Automaton& automaton,
                              std::int64_t mostArcs, std::int64_t& work) {
    const std::int64_t mostWork = work + (parameters.diagramWorkPerArc * mostArcs);
    Layers built;
    Numbering<Cost> states(2);
    for (const Cost node : {0, 1}) states.of(std::vector<Cost>{node, 0});
    auto step = automaton.layers.begin();
    for (const Layer& old : layers) {
        const bool reads = step != automaton.layers.end() && step->variable == old.variable;
        std::vector<Cost> key(reads ? 1 + step->heads : states[0].size(), 0);
        const std::span<Cost> excess = std::span(key).subspan(1);
        const std::int64_t arcs = std::int64_t{states.size()} * count(old.columns);
        mostArcs -= arcs;
        work += arcs * (8 + count(key) + (reads ? count(step->arcs) : 0));
        if (mostArcs < 0 || work > mostWork || states.size() > kWidestLayer ||
            arcs * count(key) > parameters.diagramMostSums)
            return std::nullopt;
        Numbering<Cost> next(key.size());
        next.of(key);
        Layer& layer = built.emplace_back(
            Layer{.variable = old.variable, .columns = old.columns, .children = {}, .costs = {}});
        for (int arc = 0; arc < arcs; ++arc) {
            const std::span<const Cost> state = states[arc / count(old.columns)];
            const int at = arc % count(old.columns);
            if (reads) {
                readValue(*step, old.columns[at] - form.begin(old.variable), state.subspan(1), excess);
            } else {
                std::ranges::copy(state.subspan(1), excess.begin());
            }
            key[0] = old.from(static_cast<int>(state[0]))[at];
            const Cost least = std::ranges::min(excess);
            const bool lives = key[0] != 0 && least < kMaxCost;
            const Cost cost = lives ? least + old.cost(static_cast<int>(state[0]), at) : 0;
            if (magnitude(cost) > kLargestArcCost) return std::nullopt;
            for (Cost& own : excess) own -= own < kMaxCost ? least : 0;
            layer.children.push_back(lives ? static_cast<Node>(next.of(key)) : 0);
            layer.costs.push_back(static_cast<std::int32_t>(cost));
        }
        states = std::move(next);
        step += reads ? 1 : 0;
    }
    return step == automaton.layers.end() ? std::optional(std::move(built)) : std::nullopt;
}

}  // namespace tb2lp
