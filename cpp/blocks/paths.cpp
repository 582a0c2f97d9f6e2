#include "blocks/paths.hpp"

#include <algorithm>
#include <cmath>

#include "lp/vectors.hpp"

namespace tb2lp {
namespace {

using Lanes = float __attribute__((vector_size(Diagram::kLanes * sizeof(float)), aligned(4), may_alias));

/// Works out so many vectors of each node's distances, in registers. `own` and `next` are the first of them
/// for node 0, before the layer and after it.
template <int kVectors>
[[gnu::always_inline]] inline void relaxVectors(const Diagram::Layer& layer, const float* prices, float* own,
                                                std::size_t ownStride, const float* next,
                                                std::size_t nextStride) {
    const int* counts = layer.counts.data();
    for (int node = 0; node < count(layer.arcs); ++node, own += ownStride) {
        Lanes least[kVectors];
        for (Lanes& lanes : least) lanes = Lanes{} + Paths::kNoPath;
        for (const Diagram::Arc arc : layer.arcs[node]) {
            const auto* head =
                reinterpret_cast<const Lanes*>(next + (arc.head * nextStride) + counts[arc.choice]);
            const float length = prices[arc.choice] + arc.cost;
            for (int at = 0; at < kVectors; ++at) {
                const Lanes through = head[at] + length;
                least[at] = through < least[at] ? through : least[at];
            }
        }
        for (int at = 0; at < kVectors; ++at) reinterpret_cast<Lanes*>(own)[at] = least[at];
    }
}

TB2LP_WIDE void relaxLanes(const Diagram::Layer& layer, const float* prices, const Diagram::Band& band,
                           float* distances, const Diagram::Band& after) {
    const int first = band.low - band.origin;
    for (int node = 0; node < count(layer.arcs); ++node) {
        // The lanes that no path has. A store may reach into the others, which are written next.
        float* row = distances + band.at(node, band.origin);
        for (int at = 0; at < first; at += Diagram::kLanes)
            *reinterpret_cast<Lanes*>(row + at) = Lanes{} + Paths::kNoPath;
        for (int at = band.stride; at > first + band.lanes; at -= Diagram::kLanes)
            *reinterpret_cast<Lanes*>(row + at - Diagram::kLanes) = Lanes{} + Paths::kNoPath;
    }
    for (int done = 0; done < band.lanes;) {
        float* own = distances + band.at(0, band.low) + done;
        const float* next = distances + after.first + done;
        const int left = (band.lanes - done) / Diagram::kLanes;
        const int vectors = left >= 8 ? 8 : left == 7 ? 4 : left;
        switch (vectors) {
            case 1:
                relaxVectors<1>(layer, prices, own, band.stride, next, after.stride);
                break;
            case 2:
                relaxVectors<2>(layer, prices, own, band.stride, next, after.stride);
                break;
            case 3:
                relaxVectors<3>(layer, prices, own, band.stride, next, after.stride);
                break;
            case 4:
                relaxVectors<4>(layer, prices, own, band.stride, next, after.stride);
                break;
            case 5:
                relaxVectors<5>(layer, prices, own, band.stride, next, after.stride);
                break;
            case 6:
                relaxVectors<6>(layer, prices, own, band.stride, next, after.stride);
                break;
            default:
                relaxVectors<8>(layer, prices, own, band.stride, next, after.stride);
        }
        done += vectors * Diagram::kLanes;
    }
}

void relax(const Diagram::Layer& layer, const float* prices, float* own, const float* next) {
    for (int node = 0; node < count(layer.arcs); ++node) {
        float least = Paths::kNoPath;
        for (const Diagram::Arc arc : layer.arcs[node])
            least = std::min(least, next[arc.head] + (prices[arc.choice] + arc.cost));
        own[node] = least;
    }
}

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
    std::fill_n(&distances_[next->first], 2L * next->stride, kNoPath);
    std::ranges::transform(diagram.endCosts(), &distances_[next->at(1, next->low)],
                           [](Cost cost) { return cost < kMaxCost ? static_cast<float>(cost) : kNoPath; });
    for (auto layer = diagram.layers().rbegin(); layer != diagram.layers().rend(); ++layer, --next) {
        const Diagram::Band& band = *(next - 1);
        if (band.lanes == 1) {
            relax(*layer, &prices[layer->firstChoice], &distances_[band.first], &distances_[next->first]);
        } else {
            relaxLanes(*layer, &prices[layer->firstChoice], band, distances_.data(), *next);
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

Diagram Paths::nearCheapest(const Diagram& diagram, float slack) const {
    const std::vector<Diagram::Band>& bands = diagram.bands();
    const float shortest = distance(diagram, 0, 1, 0);
    const float longest = shortest + slack + (1e-4F * std::abs(shortest));
    std::vector<float> ahead(diagram.distances(), kNoPath);
    ahead[bands[0].at(1, 0)] = 0;
    std::vector<Diagram::Transitions> layers(diagram.layers().begin(), diagram.layers().end());
    std::vector<std::pair<int, int>> counts(bands.size(), {std::numeric_limits<int>::max(), 0});
    for (int depth = 0; depth < count(layers); ++depth) {
        const Diagram::Layer& layer = diagram.layers()[depth];
        const Diagram::Band& band = bands[depth];
        std::ranges::fill(layers[depth].children, 0);
        auto& [low, high] = counts[depth + 1];
        for (int node = 1; node < layer.width(); ++node) {
            for (int lane = band.low; lane < band.low + band.lanes; ++lane) {
                const float soFar = ahead[band.at(node, lane)];
                if (soFar == kNoPath) continue;
                for (const auto [head, choice, cost] : layer.arcs[node]) {
                    const int reached = lane + layer.counts[choice];
                    const std::size_t at = bands[depth + 1].at(head, reached);
                    const float length = soFar + prices[layer.firstChoice + choice] + cost;
                    if (distances_[at] == kNoPath || length + distances_[at] > longest) continue;
                    ahead[at] = std::min(ahead[at], length);
                    layers[depth].children[(node * layer.choices) + choice] = head;
                    low = std::min(low, reached);
                    high = std::max(high, reached);
                }
            }
        }
        if (low > high) return diagram;  // lost to rounding
    }
    Diagram near = diagram;
    near.keep(std::move(layers), counts);
    near.finish();
    return near;
}

}  // namespace tb2lp
