#include "blocks/compile.hpp"

#include <algorithm>

namespace tb2lp {
namespace {

struct Candidate {
    const PricedSum* sum;
    int span;

    [[nodiscard]] std::pair<bool, int> kind() const { return {!sum->isHard(), span}; }

    /// Multipliers steer a sum worst if it has two bounds, or a price that they cannot exceed.
    [[nodiscard]] bool isKey() const { return sum->isTwoSided() || !sum->isHard(); }
    [[nodiscard]] Integer room() const { return (sum->upper - sum->lower) / sum->unit(); }
    [[nodiscard]] Integer reach() const { return (sum->ceiling() - sum->least) / sum->unit(); }
};

/// Requires short sums together. If they do not fit, it halves them between two kinds.
void requireShort(Diagram& diagram, std::span<const Candidate> sorted, std::int64_t mostArcs,
                  BlockRules& aside) {
    std::vector<const PricedSum*> sums;
    for (const Candidate& one : sorted) sums.push_back(one.sum);
    if (sums.empty() || diagram.require(sums, mostArcs)) return;
    if (sorted.front().kind() == sorted.back().kind()) {
        aside.sums.insert(aside.sums.end(), sums.begin(), sums.end());
        return;
    }
    const auto middle =
        std::ranges::equal_range(sorted, sorted[sorted.size() / 2].kind(), {}, &Candidate::kind);
    const auto cut = middle.begin() == sorted.begin() ? middle.end() : middle.begin();
    requireShort(diagram, {sorted.begin(), cut}, mostArcs, aside);
    requireShort(diagram, {cut, sorted.end()}, mostArcs, aside);
}

}  // namespace

// The short sums go in first, then the automata. Of the long sums, the widest that fits is the total. Each of
// the others multiplies the width, so they come one by one, from those that leave least room.
BlockRules compile(Diagram& diagram, const BlockRules& rules, std::int64_t mostSteps) {
    const std::int64_t ample = parameters.keyRuleRoom * mostSteps;
    std::vector<Candidate> brief;
    std::vector<Candidate> rest;
    for (const PricedSum* sum : rules.sums) {
        const auto depthOf = [&](Term term) { return diagram.depthOf(term.column); };
        const auto [first, last] = std::ranges::minmax(sum->terms, {}, depthOf);
        const int span = depthOf(last) - depthOf(first) + 1;
        (2 * span > count(diagram.layers()) && span > 2 ? rest : brief).push_back({.sum = sum, .span = span});
    }
    BlockRules aside;
    std::ranges::stable_sort(brief, {}, &Candidate::kind);
    requireShort(diagram, brief, ample, aside);
    for (const Automaton* automaton : rules.automata) {
        if (!diagram.require(*automaton, ample)) aside.automata.push_back(automaton);
    }
    std::ranges::stable_sort(rest, std::greater(),
                             [](const Candidate& one) { return std::pair(one.isKey(), one.reach()); });
    const auto total = std::ranges::find_if(rest, [&](const Candidate& one) {
        return 2 * one.reach() > Diagram::kLanes && diagram.countUp(*one.sum, ample);
    });
    if (total != rest.end()) rest.erase(total);
    std::ranges::stable_sort(rest, {},
                             [](const Candidate& one) { return std::pair(!one.isKey(), one.room()); });
    int failures = 0;
    for (int at = 0; at < count(rest); ++at) {
        const std::int64_t mostArcs = (rest[at].isKey() ? ample : mostSteps) / diagram.stepsPerArc();
        if (failures < parameters.rulesTooLarge && at < parameters.longRulesMost &&
            diagram.require(std::span(&rest[at].sum, 1), mostArcs))
            continue;
        ++failures;
        aside.sums.push_back(rest[at].sum);
    }
    diagram.finish();
    return aside;
}

}  // namespace tb2lp
