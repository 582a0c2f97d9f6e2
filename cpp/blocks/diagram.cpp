#include "blocks/diagram.hpp"

#include <algorithm>
#include <limits>

#include "blocks/numbering.hpp"
#include "blocks/products.hpp"

namespace tb2lp {
namespace {

/// Merges the nodes that have the same arcs, bottom up. Those without any become the dead end.
void reduce(Layers& layers) {
    std::vector<Diagram::Node> renamed{0, 1};
    for (auto layer = layers.rbegin(); layer != layers.rend(); ++layer) {
        for (Diagram::Node& child : layer->children) child = renamed[child];
        for (int arc = 0; arc < count(layer->costs); ++arc)
            layer->costs[arc] *= layer->children[arc] == 0 ? 0 : 1;
        if (std::ranges::count(layer->costs, 0) == count(layer->costs)) layer->costs = {};
        const int values = count(layer->columns);
        std::vector<std::int32_t> key(layer->costs.empty() ? values : 2 * values);
        Numbering<std::int32_t> nodes(key.size());
        renamed.resize(layer->width());
        for (int node = 0; node < layer->width(); ++node) {
            std::ranges::copy(layer->from(node), key.begin());
            for (int at = values; at < count(key); ++at) key[at] = layer->cost(node, at - values);
            renamed[node] = static_cast<Diagram::Node>(nodes.of(key));
        }
        Diagram::Layer merged{
            .variable = layer->variable, .columns = layer->columns, .children = {}, .costs = {}};
        merged.children.reserve(static_cast<std::size_t>(nodes.size()) * values);
        for (int node = 0; node < nodes.size(); ++node) {
            const std::span<const std::int32_t> own = nodes[node];
            merged.children.insert(merged.children.end(), own.begin(), own.begin() + values);
            merged.costs.insert(merged.costs.end(), own.begin() + values, own.end());
        }
        *layer = std::move(merged);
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
    return empty() || replace(product(*form_, layers_, rows, mostArcs, work));
}

bool Diagram::require(const Automaton& automaton, std::int64_t mostArcs) {
    return empty() || replace(product(*form_, layers_, automaton, mostArcs, work));
}

bool Diagram::replace(std::optional<Layers> built) {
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

std::optional<Cost> Diagram::cost(std::span<const int> path) const {
    Cost cost = 0;
    int node = empty() ? 0 : 1;
    for (int depth = 0; depth < count(layers_) && node != 0; ++depth) {
        const Layer& layer = layers_[depth];
        const auto at =
            static_cast<int>(std::ranges::find(layer.columns, path[depth]) - layer.columns.begin());
        if (at == count(layer.columns)) return std::nullopt;
        cost += layer.cost(node, at);
        node = layer.from(node)[at];
    }
    return node != 0 ? std::optional(cost) : std::nullopt;
}

std::int64_t Diagram::measure(std::span<const float> prices, std::vector<float>& distances) const {
    constexpr float kNever = std::numeric_limits<float>::infinity();
    std::size_t nodes = 0;
    for (const Layer& layer : layers_) nodes += layer.width();
    if (distances.size() < nodes + 2) distances.resize(nodes + 2);
    std::int64_t visited = static_cast<std::int64_t>(nodes);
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
            if (price == kNever) continue;
            visited += width;
            const Node* child = &layer->children[at];
            if (layer->costs.empty()) {
                for (int node = 0; node < width; ++node, child += values)
                    own[node] = std::min(own[node], price + next[*child]);
                continue;
            }
            for (int node = 0; node < width; ++node, child += values)
                own[node] =
                    std::min(own[node], price + static_cast<float>(layer->cost(node, at)) + next[*child]);
        }
        next = own;
    }
    return visited;
}

void Diagram::cheapest(std::span<const float> prices, std::span<const float> distances,
                       std::vector<int>& path) const {
    const float* next = distances.data();
    path.clear();
    int node = 1;
    for (const Layer& layer : layers_) {
        next += layer.width();
        const std::span<const Node> children = layer.from(node);
        const auto length = [&](int at) {
            return prices[layer.columns[at]] + static_cast<float>(layer.cost(node, at)) + next[children[at]];
        };
        int best = 0;
        for (int at = 1; at < count(children); ++at) best = length(at) < length(best) ? at : best;
        path.push_back(layer.columns[best]);
        node = children[best];
    }
}

}  // namespace tb2lp
