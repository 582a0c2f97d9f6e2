#include "blocks/paths.hpp"

#include <algorithm>

#include "lp/vectors.hpp"

namespace tb2lp {
namespace {

using Lanes = float __attribute__((vector_size(Diagram::kLanes * sizeof(float)), aligned(4), may_alias));

/// `own` and `next` are the first distances of node 0 that count, before the layer and after it.
TB2LP_WIDE void relaxLanes(const Diagram::Layer& layer, const float* prices, float* own,
                           std::size_t ownStride, const float* next, std::size_t nextStride, int vectors) {
    for (int choice = 0; choice < layer.choices; ++choice) {
        const float price = prices[choice];
        if (price == Paths::kNoPath) continue;
        const float* shifted = next + layer.counts[choice];
        for (const Diagram::Arc arc : layer.arcs[choice]) {
            auto* tail = reinterpret_cast<Lanes*>(own + (arc.tail * ownStride));
            const auto* head = reinterpret_cast<const Lanes*>(shifted + (arc.head * nextStride));
            const float length = price + arc.cost;
            for (int at = 0; at < vectors; ++at) {
                const Lanes through = head[at] + length;
                tail[at] = through < tail[at] ? through : tail[at];
            }
        }
    }
}

void relax(const Diagram::Layer& layer, const float* prices, float* own, const float* next) {
    for (int choice = 0; choice < layer.choices; ++choice) {
        const float price = prices[choice];
        if (price == Paths::kNoPath) continue;
        for (const Diagram::Arc arc : layer.arcs[choice])
            own[arc.tail] = std::min(own[arc.tail], next[arc.head] + (price + arc.cost));
    }
}

TB2LP_WIDE void clear(float* distances, std::size_t size) { std::fill_n(distances, size, Paths::kNoPath); }

}  // namespace

void Paths::choose(const Diagram& diagram, std::span<const float> ofValues) {
    prices.resize(diagram.choices());
    columns.resize(diagram.choices());
    for (const Diagram::Layer& layer : diagram.layers()) {
        for (int choice = 0; choice < layer.choices; ++choice) {
            const int best =
                std::ranges::min(layer.columns[choice], {}, [&](int column) { return ofValues[column]; });
            columns[layer.firstChoice + choice] = best;
            prices[layer.firstChoice + choice] = ofValues[best];
        }
    }
}

float Paths::measure(const Diagram& diagram) {
    if (diagram.empty()) return kNoPath;
    if (distances_.size() < diagram.distances()) distances_.resize(diagram.distances());
    const Diagram::Band* next = &diagram.bands().back();
    clear(&distances_[next->first], 2L * next->stride);
    std::ranges::transform(diagram.endCosts(), &distances_[next->at(1, next->low)],
                           [](Cost cost) { return cost < kMaxCost ? static_cast<float>(cost) : kNoPath; });
    for (auto layer = diagram.layers().rbegin(); layer != diagram.layers().rend(); ++layer, --next) {
        const Diagram::Band& band = *(next - 1);
        clear(&distances_[band.first], next->first - band.first);
        float* own = &distances_[band.at(0, band.low)];
        if (band.lanes == 1) {
            relax(*layer, &prices[layer->firstChoice], own, &distances_[next->first]);
        } else {
            relaxLanes(*layer, &prices[layer->firstChoice], own, band.stride, &distances_[next->first],
                       next->stride, band.lanes / Diagram::kLanes);
        }
    }
    return distance(diagram, 0, 1, 0);
}

void Paths::cheapest(const Diagram& diagram, std::vector<int>& path) const {
    path.clear();
    int node = 1;
    int reached = 0;
    for (const Diagram::Layer& layer : diagram.layers()) {
        int best = 0;
        float least = kNoPath;
        for (int choice = 0; choice < layer.choices; ++choice) {
            const float length =
                prices[layer.firstChoice + choice] + static_cast<float>(layer.cost(node, choice)) +
                distance(diagram, count(path) + 1, layer.from(node)[choice], reached + layer.counts[choice]);
            if (length < least) std::tie(least, best) = std::pair(length, choice);
        }
        path.push_back(columns[layer.firstChoice + best]);
        reached += layer.counts[best];
        node = layer.from(node)[best];
    }
}

}  // namespace tb2lp
