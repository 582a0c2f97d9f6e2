#include "blocks/compile.hpp"

#include <algorithm>
#include <unordered_map>

namespace tb2lp {

std::pair<Wide, Wide> rangeOf(const Form& form, std::vector<Term> terms) {
    std::ranges::sort(terms, {}, &Term::column);
    std::pair<Wide, Wide> range;
    for (auto term = terms.begin(); term != terms.end();) {
        const int variable = form.owner[term->column];
        Wide least = kInfinity;
        Wide most = -kInfinity;
        for (int column = form.begin(variable); column < form.end(variable); ++column) {
            Wide amount = 0;
            for (; term != terms.end() && term->column == column; ++term) amount += term->coefficient;
            if (form.uppers[column] == 0) continue;
            least = std::min(least, amount);
            most = std::max(most, amount);
        }
        range = {range.first + least, range.second + most};
    }
    return range;
}

// The automata go in first, and the short rows together. Each long one multiplies the width, so those come
// one by one: first the ones with two bounds, which multipliers steer worst, then those that leave least
// room.
std::optional<std::vector<const Row*>> compile(Diagram& diagram, const Form& form,
                                               std::span<const Automaton* const> automata,
                                               std::span<const Row* const> rows, std::int64_t mostArcs) {
    for (const Automaton* automaton : automata) {
        if (!diagram.require(*automaton, parameters.keyRuleRoom * mostArcs)) return std::nullopt;
    }
    std::unordered_map<int, int> depths;
    for (const Diagram::Layer& layer : diagram.layers()) depths.emplace(layer.variable, count(depths));
    struct LongRow {
        const Row* row;
        bool oneSided;
        Wide room;
    };
    std::vector<const Row*> brief;
    std::vector<LongRow> rest;
    for (const Row* row : rows) {
        const auto depthOf = [&](Term term) { return depths.at(form.owner[term.column]); };
        const auto [first, last] = std::ranges::minmax(row->terms, {}, depthOf);
        if (depthOf(last) - depthOf(first) < std::min(parameters.shortRuleLayers, count(depths) / 2)) {
            brief.push_back(row);
            continue;
        }
        const auto [least, most] = rangeOf(form, row->terms);
        rest.push_back({.row = row,
                        .oneSided = row->lower <= least || row->upper >= most,
                        .room = std::min<Wide>(most, row->upper) - std::max<Wide>(least, row->lower)});
    }
    if (count(rest) > parameters.longRulesMost || !diagram.require(brief, parameters.keyRuleRoom * mostArcs))
        return std::nullopt;
    std::ranges::stable_sort(rest, {}, [](const LongRow& one) { return std::pair(one.oneSided, one.room); });
    std::vector<const Row*> aside;
    for (const LongRow& one : rest) {
        if (count(aside) >= parameters.rulesTooLarge ||
            !diagram.require(std::span(&one.row, 1), mostArcs * (one.oneSided ? 1 : parameters.keyRuleRoom)))
            aside.push_back(one.row);
    }
    return aside;
}

}  // namespace tb2lp
