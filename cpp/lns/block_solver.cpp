#include "lns/block_solver.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace tb2lp {
namespace {

constexpr double kSideMostGain = 1'000;        // greatest factor on the step of a side sum's multiplier
constexpr int kBeamWidthFirst = 32;            // labels kept per layer until the block has a feasible tuple
constexpr std::ptrdiff_t kMostPartners = 256;  // that a detour is tried with

constexpr double kBroken = std::numeric_limits<double>::infinity();

}  // namespace

BlockSolver::BlockSolver(const Decomposition& decomposition, int block)
    : diagram_(&decomposition.diagrams[block]),
      sides_(decomposition.links.begin() + decomposition.firstSides[block],
             decomposition.links.begin() + decomposition.firstSides[block + 1]),
      multipliers_(sides_.size()),
      amounts_(diagram_->choices() * sides_.size()),
      allowed_(layers().size() * sides_.size()) {
    for (int side = 0; side < count(sides_); ++side) {
        const PricedSum& sum = *sides_[side].sum;
        for (const auto& [column, coefficient] : sum.terms) {
            const int choice = layers()[diagram_->depthOf(column)].firstChoice + diagram_->choiceOf(column);
            amounts_[(choice * sides_.size()) + side] = static_cast<float>(coefficient);
        }
        Range allowed{.least = static_cast<float>(sum.floor()), .most = static_cast<float>(sum.ceiling())};
        for (int depth = count(layers()) - 1; depth >= 0; --depth) {
            allowed_[(depth * sides_.size()) + side] = allowed;
            Range own{.least = Paths::kNoPath, .most = -Paths::kNoPath};
            for (int choice = 0; choice < layers()[depth].choices; ++choice) {
                own.least = std::min(own.least, amounts(layers()[depth].firstChoice + choice)[side]);
                own.most = std::max(own.most, amounts(layers()[depth].firstChoice + choice)[side]);
            }
            allowed = {.least = allowed.least - own.most, .most = allowed.most - own.least};
        }
    }
}

void BlockSolver::reset(const Form& form, const Tuple& tuple) {
    path_.clear();
    for (const Diagram::Layer& layer : layers()) {
        const bool known = layer.variable < count(tuple) && layer.choiceOf[tuple[layer.variable]] >= 0;
        path_.push_back(known ? form.begin(layer.variable) + tuple[layer.variable] : layer.columns[0][0]);
    }
    cost_ = costOf(path_);
}

std::vector<float> BlockSolver::sumsOf(std::span<const int> path) const {
    std::vector<float> sums(sides_.size());
    for (int depth = 0; depth < count(path) && !sides_.empty(); ++depth)
        std::ranges::transform(sums, amounts(layers()[depth].firstChoice + diagram_->choiceOf(path[depth])),
                               sums.begin(), std::plus());
    return sums;
}

double BlockSolver::priceOf(std::span<const float> sums) const {
    double price = 0;
    for (int side = 0; side < count(sides_); ++side) price += sides_[side].price(sums[side]);
    return price;
}

double BlockSolver::costOf(std::span<const int> path) const {
    const std::optional<Cost> onArcs = diagram_->cost(path);
    return onArcs ? static_cast<double>(*onArcs) + priceOf(sumsOf(path)) : kBroken;
}

bool BlockSolver::canHold(std::span<const float> sums, int depth) const {
    for (int side = 0; side < count(sides_); ++side) {
        const Range allowed = allowed_[(depth * count(sides_)) + side];
        if (sums[side] < allowed.least || sums[side] > allowed.most) return false;
    }
    return true;
}

// Takes the path in the room, unless it is longer than the present one.
void BlockSolver::consider(const Room& room) {
    const double cost = costOf(room.path);
    double length = cost;
    for (const int column : room.path) length += room.prices[column];
    if (length > length_) return;
    path_ = room.path;
    cost_ = cost;
    length_ = length;
}

bool BlockSolver::improve(const Diagram& diagram, Room& room, double step) {
    room.paths.choose(diagram, room.prices);
    for (int choice = 0; choice < diagram_->choices() && !sides_.empty(); ++choice) {
        double toll = 0;
        for (int side = 0; side < count(sides_); ++side)
            toll += multipliers_[side].value * amounts(choice)[side];
        room.paths.prices[choice] += static_cast<float>(toll);
    }
    work += diagram.steps() + (40L * count(path_)) + count(amounts_);
    if (!std::isfinite(room.paths.measure(diagram))) return false;
    room.paths.cheapest(diagram, room.path);
    const std::vector<float> sums = sumsOf(room.path);
    length_ = sides_.empty() ? kBroken : cost_;
    for (const int column : path_) length_ += room.prices[column];
    consider(room);
    if (priceOf(sums) > 0) {
        if (parameters.splicing && cost_ < kBroken && splice(room)) consider(room);
        if (parameters.beam && beam(diagram, room)) consider(room);
    }

    for (int side = 0; side < count(sides_); ++side) {
        PacedMultiplier& multiplier = multipliers_[side];
        const double rate = step * multiplier.gain / std::pow(sides_[side].smallest, 2);
        multiplier.moveTo(sides_[side].slope(multiplier.value, rate, sums[side]), kSideMostGain);
    }
    return true;
}

// Those that the path in the room makes from the present one.
std::vector<BlockSolver::Detour> BlockSolver::detours(const Room& room) const {
    std::vector<Detour> found;
    std::array nodes{1, 1};
    for (int depth = 0; depth < count(path_); ++depth) {
        const std::array columns{path_[depth], room.path[depth]};
        if (nodes[0] == nodes[1] && columns[0] != columns[1])
            found.push_back({.first = depth, .sums = std::vector<float>(sides_.size())});
        const bool apart = nodes[0] != nodes[1] || columns[0] != columns[1];
        const Diagram::Layer& layer = layers()[depth];
        for (const int other : {0, 1}) {
            const int choice = diagram_->choiceOf(columns.at(other));
            const int node = std::exchange(nodes.at(other), layer.from(nodes.at(other))[choice]);
            if (!apart) continue;
            const int sign = (2 * other) - 1;
            Detour& detour = found.back();
            detour.end = depth + 1;
            detour.length +=
                sign * (static_cast<double>(layer.cost(node, choice)) + room.prices[columns.at(other)]);
            detour.count += sign * layer.counts[choice];
            for (int side = 0; side < count(sides_); ++side) {
                const float amount = static_cast<float>(sign) * amounts(layer.firstChoice + choice)[side];
                detour.sums[side] += amount;
                detour.toll += multipliers_[side].value * amount;
            }
        }
    }
    return found;
}

// Any set of detours makes a path. It takes them singly or in pairs while that pays, the most promising
// first. Returns whether it has put another path in the room.
bool BlockSolver::splice(Room& room) {
    std::vector<Detour> open = detours(room);
    std::ranges::sort(open, {},
                      [](const Detour& one) { return std::pair(one.length + one.toll, one.first); });
    std::vector<float> sums = sumsOf(path_);
    std::vector<float> tried = sums;
    int lane = -diagram_->bands().back().low;
    for (int depth = 0; depth < count(path_); ++depth)
        lane += layers()[depth].counts[diagram_->choiceOf(path_[depth])];
    const std::vector<Cost>& ends = diagram_->endCosts();
    double price = priceOf(sums) + static_cast<double>(ends[lane]);
    Detour none{.sums = std::vector<float>(sides_.size())};
    const auto take = [&](Detour& one, Detour& other) {
        const int end = lane + one.count + other.count;
        const double length = one.length + other.length;
        work += 5;
        if (length >= price || end < 0 || end >= count(ends) || ends[end] >= kMaxCost) return false;
        for (int side = 0; side < count(sides_); ++side)
            tried[side] = sums[side] + one.sums[side] + other.sums[side];
        work += 4L * count(sides_);
        const double after = priceOf(tried) + static_cast<double>(ends[end]);
        if (length + after >= price) return false;
        std::tie(sums, lane, price) = std::tie(tried, end, after);
        return one.taken = other.taken = true;
    };
    bool changed = false;
    for (bool gains = true; gains;) {
        gains = false;
        for (auto one = open.begin(); one != open.end(); ++one) {
            if (one->taken) continue;
            gains = take(*one, none) ||
                    std::any_of(one + 1, one + std::min(kMostPartners, open.end() - one),
                                [&](Detour& other) { return !other.taken && take(*one, other); }) ||
                    gains;
        }
        changed = changed || gains;
    }
    for (const Detour& detour : open) {
        if (!detour.taken)
            std::copy(path_.begin() + detour.first, path_.begin() + detour.end,
                      room.path.begin() + detour.first);
    }
    work += (40L + (3L * count(sides_))) * count(path_);
    return changed;
}

// Returns whether it has put a feasible path in the room.
bool BlockSolver::beam(const Diagram& diagram, Room& room) {
    const int width = cost_ < kBroken ? parameters.beamWidth : kBeamWidthFirst;
    const std::size_t rules = sides_.size();
    double highestRank = length_;
    for (int side = 0; side < count(sides_); ++side)
        highestRank -= sides_[side].support(multipliers_[side].value);
    const Paths& paths = room.paths;
    std::vector<Label> labels{
        {.rank = paths.distance(diagram, 0, 1, 0), .node = 1, .count = 0, .parent = -1, .choice = -1}};
    std::vector<Label> offers;
    std::vector<float> sums(rules, 0);
    std::vector<float> nextSums;
    int first = 0;
    for (int depth = 0; depth < count(layers()); ++depth) {
        const Diagram::Layer& layer = diagram.layers()[depth];
        const int end = count(labels);
        offers.clear();
        for (int parent = first; parent < end; ++parent) {
            const Label label = labels[parent];
            const float soFar = label.rank - paths.distance(diagram, depth, label.node, label.count);
            for (int choice = 0; choice < layer.choices; ++choice) {
                Label offer{.rank = soFar + paths.prices[layer.firstChoice + choice] +
                                    static_cast<float>(layer.cost(label.node, choice)),
                            .node = layer.from(label.node)[choice],
                            .count = label.count + layer.counts[choice],
                            .parent = parent,
                            .choice = layer.firstChoice + choice};
                offer.rank += paths.distance(diagram, depth + 1, offer.node, offer.count);
                if (offer.rank < highestRank) offers.push_back(offer);
            }
        }
        const auto dearer = [](const Label& one, const Label& other) { return one.rank > other.rank; };
        std::ranges::make_heap(offers, dearer);
        work += 50 + (3L * (end - first) * layer.choices) + (8L * count(offers));
        nextSums.clear();
        for (; !offers.empty() && count(labels) - end < width; offers.pop_back()) {
            std::ranges::pop_heap(offers, dearer);
            const Label& offer = offers.back();
            nextSums.resize((labels.size() - end + 1) * rules);
            const std::span<float> own = std::span(nextSums).last(rules);
            std::ranges::transform(std::span(sums).subspan((offer.parent - first) * rules, rules),
                                   amounts(offer.choice), own.begin(), std::plus());
            work += 50 + (2 * count(sides_)) + (count(labels) - end);
            bool fresh = canHold(own, depth);
            for (int other = end; fresh && other < count(labels); ++other) {
                fresh = labels[other].node != offer.node || labels[other].count != offer.count ||
                        !std::ranges::equal(own, std::span(nextSums).subspan((other - end) * rules, rules));
            }
            if (fresh) labels.push_back(offer);
        }
        if (count(labels) == end) return false;
        first = end;
        std::swap(sums, nextSums);
    }
    for (int at = first; at < count(labels); ++at) {
        const std::span<const float> own = std::span(sums).subspan((at - first) * rules, rules);
        double change = priceOf(own);
        for (int side = 0; side < count(sides_); ++side) change -= multipliers_[side].value * own[side];
        labels[at].rank += static_cast<float>(change);
    }
    const Label* label = &*std::ranges::min_element(labels.begin() + first, labels.end(), {}, &Label::rank);
    for (int depth = count(layers()) - 1; depth >= 0; --depth, label = &labels[label->parent])
        room.path[depth] = paths.columns[label->choice];
    return true;
}

}  // namespace tb2lp
