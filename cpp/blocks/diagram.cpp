#include "blocks/diagram.hpp"

#include <algorithm>
#include <limits>
#include <optional>
#include <unordered_map>

namespace tb2lp {
namespace {

using Layer = Diagram::Layer;
using Node = Diagram::Node;

constexpr int kWidestLayer = std::numeric_limits<Node>::max();
constexpr Integer kSafeSum = kUnbounded;  // of a row that holds however the path goes on

/// Numbers equally long keys in the order in which they first come.
template <typename Item>
class Numbering {
public:
    explicit Numbering(std::size_t length) : length_(length) {}

    int of(std::span<const Item> key) {
        if (2 * size_ >= count(slots_)) grow();
        int& slot = find(key);
        if (slot >= 0) return slot;
        keys.insert(keys.end(), key.begin(), key.end());
        return slot = size_++;
    }

    [[nodiscard]] int size() const { return size_; }
    [[nodiscard]] std::span<const Item> operator[](int number) const {
        return std::span(keys).subspan(number * length_, length_);
    }

    std::vector<Item> keys;

private:
    int& find(std::span<const Item> key) {
        std::uint64_t hash = 0;
        for (const Item item : key) hash = (hash + static_cast<std::uint64_t>(item)) * 0x9e3779b97f4a7c15ULL;
        for (std::size_t at = hash >> 40U;; ++at) {
            int& slot = slots_[at & (slots_.size() - 1)];
            if (slot < 0 || std::ranges::equal((*this)[slot], key, std::equal_to())) return slot;
        }
    }

    void grow() {
        slots_.assign(std::max<std::size_t>(64, 4 * slots_.size()), -1);
        for (int number = 0; number < size_; ++number) find((*this)[number]) = number;
    }

    std::size_t length_;
    int size_ = 0;
    std::vector<int> slots_;
};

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
class Product {
public:
    Product(const Form& form, const std::vector<Layer>& layers) : form_(form), layers_(layers) {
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
        built = {.variable = old.variable, .columns = old.columns, .children = {}};
        built.children.reserve(states.size() * old.columns.size());
        for (int state = 0; state < states.size(); ++state) {
            const std::span<const Node> children = old.from(static_cast<int>(states[state][0]));
            for (int at = 0; at < count(children); ++at) {
                key[0] = children[at];
                const bool lives = children[at] != 0 && follow(depth, states[state].subspan(1), at, key);
                built.children.push_back(lives ? static_cast<Node>(next.of(key)) : 0);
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

/// Merges the nodes that have the same children, bottom up. Those without any become the dead end.
void reduce(std::vector<Layer>& layers) {
    std::vector<Node> renamed{0, 1};
    for (auto layer = layers.rbegin(); layer != layers.rend(); ++layer) {
        for (Node& child : layer->children) child = renamed[child];
        Numbering<Node> nodes(layer->columns.size());
        renamed.resize(layer->width());
        for (int node = 0; node < layer->width(); ++node)
            renamed[node] = static_cast<Node>(nodes.of(layer->from(node)));
        layer->children = {nodes.keys.begin(), nodes.keys.end()};
    }
}

}  // namespace

Diagram::Diagram(const Form& form, std::span<const int> variables) : form_(&form) {
    for (const int variable : variables) {
        Layer& layer = layers_.emplace_back();
        layer.variable = variable;
        for (int column = form.begin(variable); column < form.end(variable); ++column) {
            if (form.uppers[column] > 0) layer.columns.push_back(column);
        }
        layer.children.resize(layer.columns.size(), 0);
        layer.children.resize(2 * layer.columns.size(), 1);
    }
}

bool Diagram::require(std::span<const Row* const> rows, std::int64_t mostArcs) {
    if (empty()) return true;
    Product product(*form_, layers_);
    std::optional<std::vector<Layer>> built = product.build(rows, mostArcs);
    work += product.work;
    if (!built) return false;
    layers_ = std::move(*built);
    work += 4 * arcs();
    reduce(layers_);
    return true;
}

std::int64_t Diagram::arcs() const {
    std::int64_t arcs = 0;
    for (const Layer& layer : layers_) arcs += count(layer.children);
    return arcs;
}

bool Diagram::contains(std::span<const int> path) const {
    int node = 1;
    for (int depth = 0; depth < count(layers_) && !empty(); ++depth) {
        const std::vector<int>& columns = layers_[depth].columns;
        const auto found = std::ranges::find(columns, path[depth]);
        node = found == columns.end() ? 0 : layers_[depth].from(node)[found - columns.begin()];
    }
    return node != 0 && !empty();
}

void Diagram::measure(std::span<const float> prices, std::vector<float>& distances) const {
    constexpr float kNever = std::numeric_limits<float>::infinity();
    std::size_t nodes = 0;
    for (const Layer& layer : layers_) nodes += layer.width();
    if (distances.size() < nodes + 2) distances.resize(nodes + 2);
    float* next = &distances[nodes];
    next[0] = kNever;
    next[1] = 0;
    for (auto layer = layers_.rbegin(); layer != layers_.rend(); ++layer) {
        const int width = layer->width();
        const int values = count(layer->columns);
        float* own = next - width;
        std::fill_n(own, width, kNever);
        for (int at = 0; at < values; ++at) {
            const float price = prices[layer->columns[at]];
            const Node* child = &layer->children[at];
            for (int node = 0; node < width; ++node, child += values)
                own[node] = std::min(own[node], price + next[*child]);
        }
        next = own;
    }
}

void Diagram::cheapest(std::span<const float> prices, std::span<const float> distances,
                       std::vector<int>& path) const {
    const float* next = distances.data();
    path.clear();
    int node = 1;
    for (const Layer& layer : layers_) {
        next += layer.width();
        const std::span<const Node> children = layer.from(node);
        const auto length = [&](int at) { return prices[layer.columns[at]] + next[children[at]]; };
        int best = 0;
        for (int at = 1; at < count(children); ++at) best = length(at) < length(best) ? at : best;
        path.push_back(layer.columns[best]);
        node = children[best];
    }
}

}  // namespace tb2lp
