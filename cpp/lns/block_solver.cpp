#include "lns/block_solver.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <unordered_map>

#include "blocks/compile.hpp"

namespace tb2lp::primal {
namespace {

constexpr int kMostSideRules = 64;
constexpr float kEndless = std::numeric_limits<float>::infinity();

std::unordered_map<int, int> depthsOf(const std::vector<Diagram::Layer>& layers) {
    std::unordered_map<int, int> depths;
    for (const Diagram::Layer& layer : layers) depths.emplace(layer.variable, count(depths));
    return depths;
}

int choiceOf(const Diagram::Layer& layer, int column) {
    return static_cast<int>(std::ranges::lower_bound(layer.columns, column) - layer.columns.begin());
}

}  // namespace

BlockSolver::BlockSolver(const Form& form, const Block& block, std::int64_t mostArcs)
    : diagram_(form, block.variables) {
    const std::vector<const Row*> rows(block.rules.begin(), block.rules.end());
    std::vector<const Automaton*> automata;
    automata.reserve(block.automata.size());
    for (const Automaton& automaton : block.automata) automata.push_back(&automaton);
    const std::optional<std::vector<const Row*>> aside = compile(diagram_, form, automata, rows, mostArcs);
    arcs_ = diagram_.arcs();
    work = diagram_.work;
    if (!aside || diagram_.empty() || count(*aside) > kMostSideRules) return;
    usable_ = true;
    priced_ = std::ranges::any_of(layers(), [](const Diagram::Layer& layer) { return !layer.costs.empty(); });
    indexSideRules(form, *aside);
}

void BlockSolver::indexSideRules(const Form& form, const std::vector<const Row*>& aside) {
    const std::unordered_map<int, int> depths = depthsOf(layers());
    firstChoice_ = {0};
    for (const Diagram::Layer& layer : layers())
        firstChoice_.push_back(firstChoice_.back() + count(layer.columns));
    amounts_.resize(firstChoice_.back() * aside.size());
    for (const Row* row : aside) {
        const auto* rule = static_cast<const Rule*>(row);
        for (const auto& [column, coefficient] : rule->terms) {
            const int depth = depths.at(form.owner[column]);
            const int choice = firstChoice_[depth] + choiceOf(layers()[depth], column);
            amounts_[(choice * aside.size()) + sides_.size()] = static_cast<float>(coefficient);
        }
        const auto unit = static_cast<float>(rule->unit());
        sides_.push_back({.lower = static_cast<float>(rule->lower),
                          .upper = static_cast<float>(rule->upper),
                          .sensitivity = 1 / (unit * unit),
                          .multiplier = {}});
    }
    ahead_.resize(layers().size() * sides_.size());
    for (int depth = count(layers()) - 1; depth > 0; --depth) {
        for (int side = 0; side < count(sides_); ++side) {
            Range own{.least = kEndless, .most = -kEndless};
            for (int choice = 0; choice < count(layers()[depth].columns); ++choice) {
                own.least = std::min(own.least, amounts(depth, choice)[side]);
                own.most = std::max(own.most, amounts(depth, choice)[side]);
            }
            const Range later = ahead_[(depth * count(sides_)) + side];
            ahead_[((depth - 1) * count(sides_)) + side] = {.least = own.least + later.least,
                                                            .most = own.most + later.most};
        }
    }
}

void BlockSolver::reset(const Form& form, const Tuple& tuple) {
    path_.clear();
    for (const Diagram::Layer& layer : layers()) {
        const int column =
            layer.variable < count(tuple) ? form.begin(layer.variable) + tuple[layer.variable] : -1;
        path_.push_back(std::ranges::binary_search(layer.columns, column) ? column : layer.columns.front());
    }
    feasible_ = diagram_.cost(path_) && canHold(sumsOf(path_), count(path_) - 1);
}

std::vector<float> BlockSolver::sumsOf(std::span<const int> path) const {
    std::vector<float> sums(sides_.size());
    for (int depth = 0; depth < count(path) && !sides_.empty(); ++depth)
        std::ranges::transform(sums, amounts(depth, choiceOf(layers()[depth], path[depth])), sums.begin(),
                               std::plus());
    return sums;
}

bool BlockSolver::canHold(std::span<const float> sums, int depth) const {
    for (int side = 0; side < count(sides_); ++side) {
        const Range ahead = ahead_[(depth * count(sides_)) + side];
        if (sums[side] + ahead.least > sides_[side].upper || sums[side] + ahead.most < sides_[side].lower)
            return false;
    }
    return true;
}

float BlockSolver::lengthOf(std::span<const int> path, const Room& room) const {
    auto length = static_cast<float>(arcCost(path));
    for (int depth = 0; depth < count(path); ++depth)
        length += room.prices[path[depth]] -
                  room.tolls[firstChoice_[depth] + choiceOf(layers()[depth], path[depth])];
    return length;
}

void BlockSolver::addTolls(Room& room) const {
    room.tolls.clear();
    for (int depth = 0; depth < count(layers()); ++depth) {
        for (int choice = 0; choice < count(layers()[depth].columns); ++choice) {
            float toll = 0;
            for (int side = 0; side < count(sides_); ++side)
                toll += sides_[side].multiplier.value * amounts(depth, choice)[side];
            room.prices[layers()[depth].columns[choice]] += room.tolls.emplace_back(toll);
        }
    }
}

void BlockSolver::improve(Room& room, float step) {
    if (!sides_.empty()) addTolls(room);
    diagram_.measure(room.prices, room.distances);
    diagram_.cheapest(room.prices, room.distances, room.path);
    work += arcs_ + (arcs_ / 8) + (40L * count(path_)) + count(amounts_);
    if (sides_.empty()) {
        path_ = room.path;
        feasible_ = true;
        return;
    }
    const std::vector<float> sums = sumsOf(room.path);
    const float present = feasible_ ? lengthOf(path_, room) : kEndless;
    const bool found =
        canHold(sums, count(path_) - 1) ? lengthOf(room.path, room) <= present : beam(room, present);
    if (found || !feasible_) path_ = room.path;
    feasible_ = feasible_ || found;

    for (int side = 0; side < count(sides_); ++side) {
        SideRule& rule = sides_[side];
        const float rate = step * rule.sensitivity * rule.multiplier.gain;
        const auto towards = [&](float bound) {
            return rule.multiplier.value + (rate * (sums[side] - bound));
        };
        rule.multiplier.moveTo(std::max(0.0F, towards(rule.upper)) + std::min(0.0F, towards(rule.lower)),
                               parameters.sideMostGain);
    }
}

// Returns whether it has put a feasible path that is shorter than `limit` in the room.
bool BlockSolver::beam(Room& room, float limit) {
    const int width = feasible_ ? parameters.beamWidth : parameters.beamWidthFirst;
    const std::size_t rules = sides_.size();
    float highestRank = limit;
    for (const SideRule& rule : sides_)
        highestRank += rule.multiplier.value * (rule.multiplier.value > 0 ? rule.upper : rule.lower);
    std::vector<Label> labels{
        {.length = 0, .rank = room.distances[1], .node = 1, .parent = -1, .choice = -1}};
    std::vector<Label> offers;
    std::vector<float> sums(rules, 0);
    std::vector<float> nextSums;
    const float* distances = room.distances.data();
    int first = 0;
    for (int depth = 0; depth < count(layers()); ++depth) {
        const Diagram::Layer& layer = layers()[depth];
        const float* next = distances + layer.width();
        const int end = count(labels);
        offers.clear();
        for (int parent = first; parent < end; ++parent) {
            const Label label = labels[parent];
            const std::span<const Diagram::Node> children = layer.from(label.node);
            for (int choice = 0; choice < count(children); ++choice) {
                const float price =
                    room.prices[layer.columns[choice]] + static_cast<float>(layer.cost(label.node, choice));
                const float rank = label.rank - distances[label.node] + price + next[children[choice]];
                if (!(rank < highestRank)) continue;
                offers.push_back({.length = label.length + price - room.tolls[firstChoice_[depth] + choice],
                                  .rank = rank,
                                  .node = children[choice],
                                  .parent = parent,
                                  .choice = choice});
            }
        }
        const auto dearer = [](const Label& one, const Label& other) { return one.rank > other.rank; };
        std::ranges::make_heap(offers, dearer);
        work += 50 + (3L * (end - first) * count(layer.columns)) + (8L * count(offers));
        nextSums.clear();
        for (; !offers.empty() && count(labels) - end < width; offers.pop_back()) {
            std::ranges::pop_heap(offers, dearer);
            const Label& offer = offers.back();
            nextSums.resize((labels.size() - end + 1) * rules);
            const std::span<float> own = std::span(nextSums).last(rules);
            std::ranges::transform(std::span(sums).subspan((offer.parent - first) * rules, rules),
                                   amounts(depth, offer.choice), own.begin(), std::plus());
            work += 50 + (2 * count(sides_)) + (count(labels) - end);
            bool fresh = canHold(own, depth);
            for (int other = end; fresh && other < count(labels); ++other) {
                fresh = labels[other].node != offer.node ||
                        !std::ranges::equal(own, std::span(nextSums).subspan((other - end) * rules, rules));
            }
            if (fresh) labels.push_back(offer);
        }
        if (count(labels) == end) return false;
        first = end;
        distances = next;
        std::swap(sums, nextSums);
    }
    const Label* label = &*std::ranges::min_element(labels.begin() + first, labels.end(), {}, &Label::length);
    if (label->length >= limit) return false;
    for (int depth = count(layers()) - 1; depth >= 0; --depth, label = &labels[label->parent])
        room.path[depth] = layers()[depth].columns[label->choice];
    return true;
}

}  // namespace tb2lp::primal
