#include "blocks/diagram.hpp"

#include <algorithm>
#include <numeric>

#include "blocks/products.hpp"
#include "util/numbering.hpp"

namespace tb2lp {
namespace {

/// Merges the nodes that have the same arcs, bottom up. Those without any become the dead end. What all arcs
/// of a node cost moves to those that enter it, so that nodes which differ only by that are merged too.
void reduce(std::vector<Diagram::Transitions>& layers) {
    std::vector<std::pair<Diagram::Node, Cost>> below{{0, 0}, {1, 0}};
    std::vector<std::pair<Diagram::Node, Cost>> own;
    for (auto layer = layers.rbegin(); layer != layers.rend(); ++layer, below.swap(own)) {
        const int choices = layer->choices;
        Numbering nodes;
        std::vector<Integer> key(2L * choices);
        own.clear();
        for (int node = 0; node < layer->width(); ++node) {
            Cost least = kMaxCost;
            for (int at = 0; at < choices; ++at) {
                const auto [child, moved] = below[layer->from(node)[at]];
                key[at] = child;
                key[choices + at] = child == 0 ? 0 : layer->cost(node, at) + moved;
                if (child != 0) least = std::min(least, key[choices + at]);
            }
            if (&*layer == layers.data()) least = 0;
            for (int at = 0; at < choices; ++at) key[choices + at] -= key[at] == 0 ? 0 : least;
            own.emplace_back(nodes.of(key), least);
        }
        layer->children.clear();
        layer->costs.clear();
        for (int node = 0; node < nodes.size(); ++node) {
            layer->children.insert(layer->children.end(), nodes[node].begin(), nodes[node].begin() + choices);
            layer->costs.insert(layer->costs.end(), nodes[node].begin() + choices, nodes[node].end());
        }
        if (std::ranges::max(layer->costs) == 0) layer->costs.clear();
        layer->children.shrink_to_fit();
        layer->costs.shrink_to_fit();
    }
}

/// The band of the counts from `low` to `high`. The layer since the band `before` adds at most `longest`.
Diagram::Band bandOf(Integer low, Integer high, const Diagram::Band* before, Integer longest) {
    Diagram::Band band{
        .low = static_cast<int>(low),
        .lanes = static_cast<int>((high - low + Diagram::kLanes) / Diagram::kLanes * Diagram::kLanes),
        .origin = before != nullptr ? before->low : 0};
    band.stride = std::max(band.low - band.origin + band.lanes,
                           before != nullptr ? before->lanes + static_cast<int>(longest) : 0);
    return band;
}

}  // namespace

Diagram::Diagram(const Form& form, std::span<const int> variables, std::span<const int> depthOf,
                 const BlockRules& rules)
    : form_(&form), depthOf_(depthOf), layers_(variables.size()), bands_(variables.size() + 1) {
    // What the rules make of each value.
    std::vector<std::vector<std::vector<Integer>>> effects;
    for (const int variable : variables) effects.emplace_back(form.size(variable));
    for (int rule = 0; rule < count(rules.sums); ++rule) {
        for (const auto& [column, coefficient] : rules.sums[rule]->terms) {
            auto& own = effects[depthOf[form.owner[column]]][column - form.begin(form.owner[column])];
            own.insert(own.end(), {rule, coefficient});
        }
        work += 30L * count(rules.sums[rule]->terms);
    }
    for (const Automaton* automaton : rules.automata) {
        for (int place = 0; place < count(automaton->steps); ++place) {
            auto& own = effects[depthOf[automaton->variables[place]]];
            for (int value = 0; value < count(own); ++value)
                own[value].push_back(automaton->steps[place]->labels[value]);
        }
    }
    for (int depth = 0; depth < count(layers_); ++depth) {
        Layer& layer = layers_[depth];
        layer.variable = variables[depth];
        layer.firstChoice = depth == 0 ? 0 : layers_[depth - 1].firstChoice + layers_[depth - 1].choices;
        Numbering choices;
        std::vector<std::pair<int, int>> members;
        for (int column = form.begin(layer.variable); column < form.end(layer.variable); ++column) {
            const int choice =
                form.uppers[column] > 0 ? choices.of(effects[depth][layer.choiceOf.size()]) : -1;
            if (layer.choiceOf.emplace_back(choice) >= 0) members.emplace_back(choice, column);
        }
        layer.choices = choices.size();
        layer.columns = Lists(layer.choices, members);
        layer.counts.assign(layer.choices, 0);
        layer.children.resize(layer.choices, 0);
        layer.children.resize(2L * layer.choices, 1);
        work += 500 + (50L * form.size(layer.variable));
    }
}

bool Diagram::require(std::span<const PricedSum* const> sums, std::int64_t mostArcs) {
    return empty() || replace(product(*this, sums, mostArcs, work));
}

bool Diagram::require(const Automaton& automaton, std::int64_t mostArcs) {
    return empty() || replace(product(*this, *form_, automaton, mostArcs, work));
}

bool Diagram::replace(std::optional<std::vector<Transitions>> built) {
    if (!built) return false;
    for (const Transitions& layer : *built) work += 500 + (15L * count(layer.children));
    reduce(*built);
    for (int depth = 0; depth < count(layers_); ++depth)
        static_cast<Transitions&>(layers_[depth]) = std::move((*built)[depth]);
    return true;
}

// The count is the sum in units of its common factor, with each layer's least amount taken as zero.
bool Diagram::countUp(const PricedSum& total, std::int64_t mostSteps) {
    std::vector<std::vector<Integer>> amounts;
    amounts.reserve(layers_.size());
    for (const Layer& layer : layers_) amounts.emplace_back(layer.choices, 0);
    for (const auto& [column, coefficient] : total.terms)
        amounts[depthOf(column)][choiceOf(column)] = coefficient;
    Integer unit = 0;
    for (const Term& term : total.terms) unit = std::gcd(unit, term.coefficient);
    const Integer first = (total.floor() - total.least + unit - 1) / unit;
    const Integer last = std::max(first, (total.ceiling() - total.least) / unit);
    const Integer most = (total.most - total.least) / unit;
    if (most > mostSteps ||
        std::max(total.at(total.floor()).cost, total.at(total.ceiling()).cost) > kMostCost)
        return false;

    std::vector<Band> bands(bands_.size());
    std::int64_t steps = 0;
    Integer reached = 0;
    Integer longest = 0;
    for (int depth = 0; depth < count(bands); ++depth) {
        const Band& band = bands[depth] =
            bandOf(std::clamp<Integer>(first - (most - reached), 0, reached), std::min(reached, last),
                   depth > 0 ? &bands[depth - 1] : nullptr, longest);
        if (depth == count(layers_)) break;
        const Integer least = std::ranges::min(amounts[depth]);
        for (Integer& amount : amounts[depth]) amount = (amount - least) / unit;
        reached += longest = std::ranges::max(amounts[depth]);
        steps += (count(layers_[depth].children) * (1L + (band.lanes / kLanes))) +
                 (layers_[depth].width() * longest / kLanes);
    }
    if (steps > mostSteps) return false;
    bands_ = std::move(bands);
    for (int depth = 0; depth < count(layers_); ++depth)
        layers_[depth].counts.assign(amounts[depth].begin(), amounts[depth].end());
    endCosts_.clear();
    for (int lane = 0; lane < bands_.back().lanes; ++lane) {
        const auto [cost, unabsorbed] = total.at(total.least + (Wide{unit} * (bands_.back().low + lane)));
        endCosts_.push_back(unabsorbed > 0 ? kMaxCost : static_cast<Cost>(cost));
    }
    return true;
}

void Diagram::keep(std::vector<Transitions> layers, std::span<const std::pair<int, int>> counts) {
    replace(std::move(layers));
    if (bands_.back().lanes == 1) return;
    endCosts_.erase(endCosts_.begin(), endCosts_.begin() + counts.back().first - bands_.back().low);
    for (int depth = 1; depth < count(bands_); ++depth)
        bands_[depth] = bandOf(counts[depth].first, counts[depth].second, &bands_[depth - 1],
                               std::ranges::max(layers_[depth - 1].counts));
    endCosts_.resize(bands_.back().lanes, kMaxCost);
}

void Diagram::finish() {
    steps_ = 0;
    for (int depth = 0; depth < count(layers_); ++depth) {
        Layer& layer = layers_[depth];
        layer.arcs = {};
        std::vector<Arc> arcs;
        for (int node = 0; node < layer.width(); ++node) {
            arcs.clear();
            for (int choice = 0; choice < layer.choices; ++choice) {
                if (const Node child = layer.from(node)[choice]; child != 0)
                    arcs.push_back({child, static_cast<std::uint16_t>(choice),
                                    static_cast<float>(layer.cost(node, choice))});
            }
            layer.arcs.add(arcs);
        }
        bands_[depth + 1].first = bands_[depth].at(layer.width(), bands_[depth].origin);
        steps_ += (10L * layer.choices) + (layer.arcs.items() * (2L + (bands_[depth].lanes / kLanes)) / 2);
    }
    steps_ += static_cast<std::int64_t>(distances() / kLanes);
    work += 5 * arcs();
}

std::int64_t Diagram::arcs() const {
    std::int64_t arcs = 0;
    for (const Layer& layer : layers_) arcs += count(layer.children);
    return arcs;
}

std::int64_t Diagram::stepsPerArc() const {
    std::int64_t lanes = 0;
    for (const Band& band : bands_) lanes += band.lanes;
    return 1 + (lanes / kLanes / count(bands_));
}

Cost Diagram::mostCost() const {
    Cost most = 0;
    for (const Cost cost : endCosts_) most = cost < kMaxCost ? std::max(most, cost) : most;
    const auto isPriced = [](const Layer& layer) { return !layer.costs.empty(); };
    Wide onArcs = 0;
    for (const Layer& layer : layers_) onArcs += isPriced(layer) ? std::ranges::max(layer.costs) : 0;
    return most + static_cast<Cost>(std::min<Wide>(onArcs, kMostCost));
}

std::optional<Cost> Diagram::cost(std::span<const int> path) const {
    Cost cost = 0;
    int node = empty() ? 0 : 1;
    int lane = -bands_.back().low;
    for (int depth = 0; depth < count(layers_) && node != 0; ++depth) {
        const Layer& layer = layers_[depth];
        const int choice = layer.choiceOf[path[depth] - form_->begin(layer.variable)];
        if (choice < 0) return std::nullopt;
        cost += layer.cost(node, choice);
        lane += layer.counts[choice];
        node = layer.from(node)[choice];
    }
    if (node == 0 || lane < 0 || lane >= count(endCosts_) || endCosts_[lane] >= kMaxCost) return std::nullopt;
    return cost + endCosts_[lane];
}

}  // namespace tb2lp
