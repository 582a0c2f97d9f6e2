#include "blocks/path_certificate.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tb2lp {
namespace {

constexpr int kFinestShift = 24;
constexpr int kPathBits = 56;  // of 58: the margin covers the rounding of the estimate

}  // namespace

// A cost that is out of range is lowered, and multipliers that are count as zero. Both keep the bound valid.
void PathCertificate::price(const Decomposition& decomposition, std::span<const Cost> costs,
                            std::span<const double> multipliers) {
    std::size_t layers = 1;
    for (const Diagram& diagram : decomposition.blocks) layers = std::max(layers, diagram.layers().size());
    const auto largestCost = static_cast<Cost>((Integer{1} << kPathBits) / layers);
    double largest = 1 + static_cast<double>(decomposition.largestArcCost);
    for (const double multiplier : multipliers)
        largest = std::isfinite(multiplier) ? std::max(largest, std::abs(multiplier)) : 0x1p100;
    for (int column = 0; column < count(costs); ++column) {
        auto size = static_cast<double>(std::min(costs[column], largestCost) + decomposition.largestArcCost);
        for (const auto& [link, amount] : decomposition.shares[column])
            size += std::abs(multipliers[link] * static_cast<double>(amount));
        largest = std::max(largest, size);
    }
    const int safe = kPathBits - std::ilogb(std::min(largest, 0x1p100) * static_cast<double>(layers));
    shift_ = std::clamp(safe, 0, kFinestShift);

    base_ = 0;
    std::vector<Integer> scaled(multipliers.size());
    for (int link = 0; safe >= 0 && link < count(scaled); ++link) {
        const Penalty& penalty = decomposition.links[link];
        const auto multiplier = static_cast<Integer>(std::ldexp(multipliers[link], shift_));
        const Integer side = multiplier > 0 ? penalty.upper : penalty.lower;
        if (multiplier == 0 || magnitude(side) >= kUnbounded) continue;
        scaled[link] = multiplier;
        base_ -= Wide{multiplier} * side;
        for (const auto& [price, length] : multiplier > 0 ? penalty.above : penalty.below)
            base_ += std::min<Wide>(0, (Wide{price} << shift_) - magnitude(multiplier)) * length;
        if (magnitude(base_) > kInfinity) {
            price(decomposition, costs, std::vector<double>(multipliers.size()));
            return;
        }
    }
    prices_.assign(costs.size(), kFar);
    for (int column = 0; column < count(costs); ++column) {
        if (costs[column] < 0) continue;
        prices_[column] = std::min(costs[column], largestCost) << shift_;
        for (const auto& [link, amount] : decomposition.shares[column])
            prices_[column] += scaled[link] * amount;
    }
}

// A sum with kFar in it stays above half of it, and is then taken for kFar.
void PathCertificate::measure(const Diagram& diagram) {
    const auto settle = [](Integer length) { return length >= kFar / 2 ? kFar : length; };
    const auto scaled = [unit = Integer{1} << shift_](Integer cost) { return cost * unit; };
    std::size_t nodes = 0;
    for (const Diagram::Layer& layer : diagram.layers()) nodes += layer.width();
    behind_.assign(nodes + 2, kFar);
    Integer* next = &behind_[nodes];
    next[1] = 0;
    for (auto layer = diagram.layers().rbegin(); layer != diagram.layers().rend(); ++layer) {
        Integer* own = next - layer->width();
        for (int node = 1; node < layer->width(); ++node) {
            const std::span<const Diagram::Node> children = layer->from(node);
            Integer least = kFar;
            for (int at = 0; at < count(children); ++at)
                least = std::min(
                    least, prices_[layer->columns[at]] + scaled(layer->cost(node, at)) + next[children[at]]);
            own[node] = settle(least);
        }
        next = own;
    }
    empty_ = empty_ || behind_[1] == kFar;
    if (empty_) return;
    base_ += behind_[1];

    // Top down, in reduced lengths: none is negative, and those of a path add up to its excess.
    std::vector<Integer> ahead{kFar, 0};
    std::vector<Integer> following;
    for (const Diagram::Layer& layer : diagram.layers()) {
        const Integer* own = std::exchange(next, next + layer.width());
        following.assign(&layer == &diagram.layers().back() ? 2 : (&layer + 1)->width(), kFar);
        for (int node = 1; node < layer.width(); ++node) {
            const std::span<const Diagram::Node> children = layer.from(node);
            for (int at = 0; ahead[node] < kFar && at < count(children); ++at) {
                const int column = layer.columns[at];
                const Integer onwards = prices_[column] + scaled(layer.cost(node, at)) + next[children[at]];
                if (onwards >= kFar / 2) continue;
                const Integer reduced = onwards - own[node];
                split_[column] = std::min(split_[column], reduced);
                through_[column] = std::min(through_[column], ahead[node] + reduced);
                following[children[at]] = std::min(following[children[at]], ahead[node] + reduced);
            }
        }
        std::swap(ahead, following);
    }
}

std::int64_t PathCertificate::compute(const Decomposition& decomposition, std::span<const Cost> costs,
                                      std::span<const double> multipliers) {
    price(decomposition, costs, multipliers);
    empty_ = false;
    through_.assign(costs.size(), kFar);
    split_.assign(costs.size(), kFar);
    std::int64_t work = 20L * count(costs);
    for (const Diagram& diagram : decomposition.blocks) {
        measure(diagram);
        work += 3 * diagram.arcs();
    }
    return work;
}

}  // namespace tb2lp
