#include "hulls/path_certificate.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lp/vectors.hpp"

namespace tb2lp {
namespace {

constexpr int kFinestShift = 24;
constexpr int kPathBits = 56;  // of 58: the margin covers the rounding of the estimate
constexpr Integer kFar = PathCertificate::kFar;

// A sum with kFar in it stays above half of it, and is then taken for kFar.
TB2LP_WIDE void lower(Integer* own, const Integer* next, Integer length, int lanes) {
    for (int lane = 0; lane < lanes; ++lane)
        own[lane] = std::min(own[lane], next[lane] >= kFar / 2 ? kFar : next[lane] + length);
}

/// Follows an arc top down, in reduced lengths: none is negative, and those of a path add up to its excess.
/// Lowers the `least` reduced length, and the least excess `through` the arc.
TB2LP_WIDE void follow(const Integer* own, const Integer* next, const Integer* ahead,
                       Integer* __restrict following, Integer length, int lanes, Integer& least,
                       Integer& through) {
    Integer leastReduced = least;
    Integer leastExcess = through;
    for (int lane = 0; lane < lanes; ++lane) {
        const bool lives = ahead[lane] < kFar && next[lane] < kFar;
        const Integer reduced = lives ? length + next[lane] - own[lane] : kFar;
        const Integer excess = lives ? ahead[lane] + reduced : kFar;
        leastReduced = std::min(leastReduced, reduced);
        leastExcess = std::min(leastExcess, excess);
        following[lane] = std::min(following[lane], excess);
    }
    least = leastReduced;
    through = leastExcess;
}

}  // namespace

// A cost that is out of range is lowered, and multipliers that are count as zero. Both keep the bound valid.
void PathCertificate::price(const Decomposition& decomposition, std::span<const Cost> costs,
                            std::span<const double> multipliers) {
    std::size_t layers = 1;
    Cost onArcs = 0;
    for (const Diagram& diagram : decomposition.diagrams) {
        layers = std::max(layers, diagram.layers().size());
        onArcs = std::max(onArcs, diagram.mostCost());
    }
    const auto largestCost = static_cast<Cost>((Integer{1} << kPathBits) / layers);
    double largest = 1;
    for (const double multiplier : multipliers)
        largest = std::isfinite(multiplier) ? std::max(largest, std::abs(multiplier)) : 0x1p100;
    for (int column = 0; column < count(costs); ++column) {
        auto size = static_cast<double>(std::min(costs[column], largestCost));
        for (const auto& [link, amount] : decomposition.shares[column])
            size += std::abs(multipliers[link] * amount);
        largest = std::max(largest, size);
    }
    const double longest =
        (std::min(largest, 0x1p100) * static_cast<double>(layers)) + static_cast<double>(onArcs);
    const int safe = kPathBits - std::ilogb(longest);
    shift_ = std::clamp(safe, 0, kFinestShift);

    base_ = 0;
    prices_.clear();
    for (const Cost cost : costs) prices_.push_back(cost < 0 ? kFar : std::min(cost, largestCost) << shift_);
    for (int link = 0; safe >= 0 && link < count(multipliers); ++link) {
        const PricedSum& sum = *decomposition.links[link].sum;
        const auto multiplier = static_cast<Integer>(std::ldexp(multipliers[link], shift_));
        if (multiplier == 0) continue;
        base_ -= Wide{multiplier} * (multiplier > 0 ? sum.upper : sum.lower);
        for (const auto& [price, length] : multiplier > 0 ? sum.above : sum.below)
            base_ += std::min<Wide>(0, (Wide{price} << shift_) - magnitude(multiplier)) * length;
        if (magnitude(base_) > kInfinity) {
            price(decomposition, costs, std::vector<double>(multipliers.size()));
            return;
        }
        for (const auto& [column, amount] : sum.terms)
            prices_[column] += costs[column] < 0 ? 0 : multiplier * amount;
    }
}

std::vector<Integer> PathCertificate::pricesOf(const Diagram::Layer& layer) const {
    std::vector<Integer> prices(layer.choices, kFar);
    for (int choice = 0; choice < layer.choices; ++choice) {
        for (const int column : layer.columns[choice])
            prices[choice] = std::min(prices[choice], prices_[column]);
    }
    return prices;
}

void PathCertificate::measure(const Diagram& diagram) {
    const std::vector<Diagram::Band>& bands = diagram.bands();
    behind_.assign(diagram.distances(), kFar);
    std::ranges::transform(diagram.endCosts(), &behind_[bands.back().at(1, bands.back().low)],
                           [&](Cost cost) { return cost < kMaxCost ? cost << shift_ : kFar; });
    for (int depth = count(diagram.layers()) - 1; depth >= 0; --depth) {
        const Diagram::Layer& layer = diagram.layers()[depth];
        const Diagram::Band& band = bands[depth];
        const std::vector<Integer> prices = pricesOf(layer);
        for (int node = 1; node < layer.width(); ++node) {
            for (const auto [head, choice, cost] : layer.arcs[node]) {
                if (prices[choice] == kFar) continue;
                lower(&behind_[band.at(node, band.low)],
                      &behind_[bands[depth + 1].at(head, band.low + layer.counts[choice])],
                      prices[choice] + (layer.cost(node, choice) << shift_), band.lanes);
            }
        }
    }
    empty_ = empty_ || diagram.empty() || behind_[bands[0].at(1, 0)] == kFar;
    if (!empty_) base_ += behind_[bands[0].at(1, 0)];
}

void PathCertificate::spread(const Diagram& diagram) {
    const std::vector<Diagram::Band>& bands = diagram.bands();
    ahead_.assign(diagram.distances(), kFar);
    ahead_[bands[0].at(1, 0)] = 0;
    for (int depth = 0; depth < count(diagram.layers()); ++depth) {
        const Diagram::Layer& layer = diagram.layers()[depth];
        const std::vector<Integer> prices = pricesOf(layer);
        std::vector<Integer> least(layer.choices, kFar);
        std::vector<Integer> through(layer.choices, kFar);
        for (int node = 1; node < layer.width(); ++node) {
            const std::size_t tail = bands[depth].at(node, bands[depth].low);
            for (const auto [child, choice, cost] : layer.arcs[node]) {
                if (prices[choice] == kFar) continue;
                const std::size_t head = bands[depth + 1].at(child, bands[depth].low + layer.counts[choice]);
                follow(&behind_[tail], &behind_[head], &ahead_[tail], &ahead_[head],
                       prices[choice] + (layer.cost(node, choice) << shift_), bands[depth].lanes,
                       least[choice], through[choice]);
            }
        }
        for (int choice = 0; choice < layer.choices; ++choice) {
            for (const int column : layer.columns[choice]) {
                if (through[choice] == kFar || prices_[column] == kFar) continue;
                split_[column] = least[choice] + prices_[column] - prices[choice];
                through_[column] = through[choice] + prices_[column] - prices[choice];
            }
        }
    }
}

std::int64_t PathCertificate::compute(const Decomposition& decomposition, std::span<const Cost> costs,
                                      std::span<const double> multipliers, bool byValue) {
    price(decomposition, costs, multipliers);
    empty_ = false;
    through_.assign(costs.size(), kFar);
    split_.assign(costs.size(), kFar);
    std::int64_t work = (20L * count(costs)) + (4L * decomposition.shares.items());
    for (const Diagram& diagram : decomposition.diagrams) {
        measure(diagram);
        if (byValue && !empty_) spread(diagram);
        work += (byValue ? 20 : 6) * diagram.steps();
    }
    return work;
}

LpHint PathCertificate::hint(std::vector<double> point, int indicators) const {
    point.resize(indicators);
    LpHint hint{.point = std::move(point), .reducedCosts = {}};
    for (int column = 0; column < indicators; ++column)
        hint.reducedCosts.push_back(clampCost(boundWith(column) - bound()));
    return hint;
}

}  // namespace tb2lp
