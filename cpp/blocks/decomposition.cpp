#include "blocks/decomposition.hpp"

#include <algorithm>
#include <map>

#include "blocks/compile.hpp"
#include "linear/bounds.hpp"

namespace tb2lp {
namespace {

/// Whether diagrams that hold so many of a form's coefficients are worth their while.
bool holdsMost(const Form& form, std::int64_t terms) {
    return static_cast<double>(terms) >= parameters.hullLeastShare * static_cast<double>(form.size());
}

}  // namespace

bool Decomposition::suits(const Layout& layout) {
    const Form& form = *layout.form;
    std::int64_t outside = form.indicators();
    for (const Row* row : layout.rows) outside += form.isHard(*row) ? 0 : count(row->terms);
    return holdsMost(form, form.size() - outside);
}

// A row that binds only from below and one that binds the same sum only from above become one link.
void Decomposition::link(std::vector<Penalty> penalties) {
    shares.resize(variables.indicators());
    std::map<std::vector<std::pair<int, Integer>>, int> known;
    for (Penalty& penalty : penalties) {
        const auto [least, most] = rangeOf(variables, penalty.terms);
        if (penalty.lower <= least) penalty.lower = -kUnbounded;
        if (penalty.upper >= most) penalty.upper = kUnbounded;
        if (penalty.lower == -kUnbounded && penalty.upper == kUnbounded) continue;
        std::vector<std::pair<int, Integer>> terms;
        for (const Term& term : std::exchange(penalty.terms, {}))
            terms.emplace_back(term.column, term.coefficient);
        std::ranges::sort(terms);
        const auto [twin, fresh] = known.try_emplace(terms, count(links));
        if (!fresh) {
            Penalty& other = links[twin->second];
            const Penalty& low = other.upper == kUnbounded ? other : penalty;
            const Penalty& high = other.upper == kUnbounded ? penalty : other;
            if (low.upper == kUnbounded && high.lower == -kUnbounded && low.lower <= high.upper) {
                other = {.terms = {},
                         .lower = low.lower,
                         .upper = high.upper,
                         .below = low.below,
                         .above = high.above};
                continue;
            }
        }
        for (const auto& [column, amount] : terms)
            shares[column].push_back({.link = count(links), .amount = amount});
        links.push_back(std::move(penalty));
    }
}

std::unique_ptr<Decomposition> Decomposition::make(const Layout& layout, Context& context) {
    const Form& form = *layout.form;
    auto made = std::make_unique<Decomposition>();
    Form& variables = made->variables;
    variables.firstColumn = form.firstColumn;
    variables.owner = form.owner;
    variables.uppers = narrowedUppers(form, RowChoice::Hard);  // dead values would only widen the diagrams
    variables.uppers.resize(form.indicators());
    context.counters.work += 10 * form.size();

    std::vector<int>& blockOf = made->blockOf;
    blockOf.assign(form.variables(), -1);
    for (int block = 0; block < count(layout.blocks); ++block) {
        for (const int variable : layout.blocks[block]) {
            const auto uppers =
                std::span(variables.uppers).subspan(form.begin(variable), form.size(variable));
            if (std::exchange(blockOf[variable], block) >= 0 || std::ranges::max(uppers) == 0) return nullptr;
        }
        made->blocks.emplace_back(variables, layout.blocks[block]);
    }
    if (std::ranges::min(blockOf) < 0) return nullptr;

    std::vector<std::vector<const Row*>> inner(layout.blocks.size());
    std::vector<const Row*> linking;
    for (const Row* row : layout.rows) {
        const auto blockAt = [&](Term term) { return blockOf[form.owner[term.column]]; };
        const auto isInFirst = [&](Term term) { return blockAt(term) == blockAt(row->terms.front()); };
        const bool inside =
            !row->terms.empty() && form.isHard(*row) && std::ranges::all_of(row->terms, isInFirst);
        (inside ? inner[blockAt(row->terms.front())] : linking).push_back(row);
    }

    const double arcsPerValue =
        std::min(parameters.hullArcsPerValue, parameters.hullArcs / form.indicators());
    for (int block = 0; block < count(layout.blocks); ++block) {
        double values = 0;
        for (const int variable : layout.blocks[block]) values += form.size(variable);
        const auto mostArcs = static_cast<std::int64_t>(values * arcsPerValue);
        Diagram& diagram = made->blocks[block];
        const auto aside = compile(diagram, variables, layout.automataOf(block), inner[block], mostArcs);
        context.counters.work += diagram.work / parameters.workPerLpCoefficient;
        if (!aside || diagram.empty() || context.interrupted()) return nullptr;
        linking.insert(linking.end(), aside->begin(), aside->end());
        for (const Diagram::Layer& layer : diagram.layers()) {
            for (const Cost cost : layer.costs)
                made->largestArcCost = std::max(made->largestArcCost, std::abs(cost));
        }
    }
    std::int64_t outside = form.indicators();
    for (const Row* row : linking) outside += count(row->terms);
    if (!holdsMost(form, form.size() - outside)) return nullptr;

    std::vector<Penalty> penalties;
    for (const Row* row : linking) {
        if (std::optional<Penalty> penalty = asPenalty(form, *row)) penalties.push_back(std::move(*penalty));
    }
    made->link(std::move(penalties));
    return made;
}

}  // namespace tb2lp
