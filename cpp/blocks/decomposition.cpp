#include "blocks/decomposition.hpp"

#include <algorithm>

#include "blocks/compile.hpp"
#include "blocks/partition.hpp"
#include "blocks/table_rows.hpp"

namespace tb2lp {
namespace {

constexpr int kMostSideSums = 64;
constexpr std::int64_t kLeastTableRoom = 100'000;  // terms

std::int64_t sizeOf(const Automaton& automaton) { return 4 * automaton.arcs(); }

}  // namespace

Decomposition::Decomposition(const Structure& structure)
    : structure(structure),
      firstContinuous(structure.variables.variables()),
      constant(structure.unavoidable + structure.offset) {
    if (!structure.impossible) blocks_ = findBlocks(structure);
    hasBlocks = !blocks_.empty();
    if (!hasBlocks) obstacles_.insert({.reason = "no blocks"});
    if (!hasBlocks && (structure.impossible || structure.form.size() <= parameters.lpMostSize)) return;
    restate();
    blockOf.assign(variables.variables(), -1);
    depthOf_.assign(variables.variables(), 0);
    for (int block = 0; block < count(blocks_); ++block) {
        for (int depth = 0; depth < count(blocks_[block]); ++depth) {
            blockOf[blocks_[block][depth]] = block;
            depthOf_[blocks_[block][depth]] = depth;
        }
    }
    for (int variable = 0; variable < variables.variables(); ++variable) {
        if (blockOf[variable] >= 0) continue;
        blockOf[variable] = count(blocks_);
        blocks_.push_back({variable});
    }
    rules_.resize(blocks_.size());
    failures_.resize(blocks_.size());
    focused_.resize(blocks_.size());
    for (const PricedSum& sum : structure.sums) place(sum);
    for (const PricedSum& sum : restated_) place(sum);
    for (const Automaton& automaton : structure.automata) {
        const int block = blockOf[automaton.variables[0]];
        if (std::ranges::any_of(automaton.variables,
                                [&](int variable) { return blockOf[variable] != block; })) {
            leaveOut(automaton, "across blocks");
            continue;
        }
        rules_[block].automata.push_back(&automaton);
        held_ += sizeOf(automaton);
    }
    for (const int flow : structure.flows) leaveOut(structure.components[flow], "no sum");
    for (const SparseTable& table : structure.sparseTables) {
        leftOut_ += count(table.variables) * (1L + count(table.listed));
        obstacles_.insert({.reason = "wide table", .origin = table.origin});
    }
}

// Tables become sums. So do the rows that share extra columns, once those count as variables.
void Decomposition::restate() {
    const Form& form = structure.form;
    const auto isSlack = [&](Term term) {
        return structure.components.uses[term.column] == 1 && magnitude(term.coefficient) == 1 &&
               form.costs[term.column] >= 0;
    };
    const auto isModest = [&](int row) {
        return form.rows[row].lower <= form.rows[row].upper &&
               std::ranges::all_of(form.rows[row].terms, [&](Term term) {
                   return (term.column >= form.indicators() && isSlack(term)) ||
                          (magnitude(term.coefficient) * form.uppers[term.column] <= kLargestMerged &&
                           magnitude(form.costs[term.column]) * form.uppers[term.column] < kMaxCost);
               });
    };
    variables = structure.variables;
    std::vector<Row> rows;
    std::vector<int> ends(form.columns(), -1);
    for (const int other : structure.others) {
        const Component component = structure.components[other];
        if (!std::ranges::all_of(component.rows, isModest)) {
            leaveOut(component, "large numbers");
            continue;
        }
        for (const int index : component.rows) {
            for (const Term& term : rows.emplace_back(form.rows[index]).terms) {
                if (term.column < form.indicators() || ends[term.column] >= 0 || isSlack(term)) continue;
                const Cost cost = form.costs[term.column] * form.uppers[term.column];
                constant += std::min<Cost>(0, cost);
                variables.addVariable(2);
                variables.addColumn(std::max<Cost>(0, -cost), 1);
                ends[term.column] = variables.addColumn(std::max<Cost>(0, cost), 1);
            }
        }
    }
    for (int column = 0; column < variables.columns(); ++column)
        costs.push_back(variables.uppers[column] > 0 ? variables.costs[column] : -1);

    Form stated = variables;
    for (Row& row : rows) {
        for (auto& [column, coefficient] : row.terms) {
            if (column < form.indicators()) continue;
            if (ends[column] >= 0) coefficient *= form.uppers[column];
            column =
                ends[column] >= 0 ? ends[column] : stated.addColumn(form.costs[column], form.uppers[column]);
        }
    }
    stated.rows = std::move(rows);
    std::int64_t room = std::max(kLeastTableRoom, form.size());
    for (const Table& table : form.tables) {
        if (addAsRows(stated, table, room)) continue;
        leftOut_ += count(table.cells);
        obstacles_.insert({.reason = "wide table", .origin = table.origin});
    }
    MergedRows merged(stated, stated.rows);
    constant += merged.constant;
    restated_ = std::move(merged.sums);
}

void Decomposition::leaveOut(const Component& component, std::string_view reason) {
    const Form& form = component.form;
    for (const int column : component.columns)
        constant = std::max(-kInfinity,
                            constant + (Wide{std::min<Cost>(0, form.costs[column])} * form.uppers[column]));
    for (const int row : component.rows) leftOut_ += 1 + count(form.rows[row].terms);
    obstacles_.insert({.reason = reason, .origin = form.rows[component.rows[0]].origin});
}

void Decomposition::leaveOut(const Automaton& automaton, std::string_view reason) {
    leftOut_ += 1 + sizeOf(automaton);
    obstacles_.insert({.reason = reason, .origin = automaton.origin});
}

// The values between the ends of a column would be lost in a diagram.
void Decomposition::place(const PricedSum& sum) {
    const int block = blockOf[variables.owner[sum.terms[0].column]];
    const bool inside = std::ranges::all_of(sum.terms, [&](Term term) {
        return blockOf[variables.owner[term.column]] == block &&
               variables.owner[term.column] < firstContinuous;
    });
    (inside ? rules_[block].sums : linking_).push_back(&sum);
    (inside ? held_ : linked_) += count(sum.terms);
    hasHardLinks = hasHardLinks || (!inside && (sum.floor() > sum.least || sum.ceiling() < sum.most));
}

bool Decomposition::holdsEnough() const {
    const auto all = static_cast<double>(held_ + linked_ + leftOut_ + variables.indicators());
    return !blocks_.empty() &&
           (structure.form.size() > parameters.lpMostSize ||
            (static_cast<double>(held_) >= parameters.hullLeastShare * all && 4 * leftOut_ <= held_));
}

std::int64_t Decomposition::stepsFor(int block) const {
    double values = 0;
    for (const int variable : blocks_[block]) values += variables.size(variable);
    return std::llround(values *
                        std::min(parameters.stepsPerValue, parameters.stepsInAll / variables.indicators()));
}

std::int64_t Decomposition::compileNext() {
    const int block = count(diagrams);
    BlockRules& rules = rules_[block];
    Diagram& diagram = diagrams.emplace_back(variables, blocks_[block], depthOf_, rules);
    rules = compile(diagram, rules, stepsFor(block));
    for (const Automaton* automaton : rules.automata) {
        held_ -= sizeOf(*automaton);
        leaveOut(*automaton, "many states");
    }
    for (const PricedSum* sum : rules.sums) {
        held_ -= count(sum->terms);
        linked_ += count(sum->terms);
    }
    if (count(rules.sums) > kMostSideSums) {
        for (const PricedSum* sum : rules.sums)
            obstacles_.insert({.reason = "priced", .origin = sum->origin});
        linking_.insert(linking_.end(), rules.sums.begin(), rules.sums.end());
        rules.sums.clear();
    }
    if (isCompiled()) indexLinks();
    return std::exchange(diagram.work, 0) + (20L * shares.items());
}

bool Decomposition::refine(int block, std::span<const double> multipliers, std::int64_t& work) {
    std::vector<std::pair<double, const PricedSum*>> binding;
    for (int link = firstSides[block]; link < firstSides[block + 1]; ++link) {
        const PricedSum* sum = links[link].sum;
        const double price = std::abs(multipliers[link]) * links[link].largest;
        if (price > 0.01 * static_cast<double>(structure.leastPrice) && sum->isHard() && !sum->isTwoSided() &&
            std::ranges::count(rules_[block].sums, sum) > 0)
            binding.emplace_back(price, sum);
    }
    std::ranges::stable_sort(binding, std::greater(), &std::pair<double, const PricedSum*>::first);
    Diagram& diagram = diagrams[block];
    const std::int64_t mostArcs = parameters.keyRuleRoom * stepsFor(block) / diagram.stepsPerArc();
    bool changed = false;
    for (const auto& [price, sum] : binding) {
        if (failures_[block] >= parameters.rulesTooLarge) break;
        const bool fits = diagram.require(std::span(&sum, 1), mostArcs);
        failures_[block] += fits ? 0 : 1;
        changed = changed || fits;
        if (fits) std::erase(rules_[block].sums, sum);
        if (!fits) obstacles_.insert({.reason = "priced", .origin = sum->origin});
    }
    if (changed) {
        diagram.finish();
        focused_[block].reset();
    }
    work += std::exchange(diagram.work, 0);
    return changed;
}

std::int64_t Decomposition::focus(int block, float slack) {
    const Diagram& whole = diagrams[block];
    prices_.resize(variables.indicators());
    for (const Diagram::Layer& layer : whole.layers()) {
        for (int column = variables.begin(layer.variable); column < variables.end(layer.variable); ++column)
            prices_[column] = priceOf(column, costs[column], multipliers);
    }
    paths_.choose(whole, prices_);
    if (paths_.measure(whole) == Paths::kNoPath) return whole.steps();
    return (4 * whole.steps()) + focused_[block].emplace(paths_.nearCheapest(whole, slack)).work;
}

// A hard sum with one bound is aside only until it binds.
Obstacles Decomposition::obstacles() const {
    Obstacles all = obstacles_;
    for (int block = 0; block < count(diagrams); ++block) {
        for (const PricedSum* sum : rules_[block].sums) {
            if (!sum->isHard() || sum->isTwoSided()) all.insert({.reason = "priced", .origin = sum->origin});
        }
    }
    return all;
}

void Decomposition::indexLinks() {
    std::vector<std::pair<int, Share>> pairs;
    const auto link = [&](const PricedSum* sum) {
        for (const auto& [column, coefficient] : sum->terms)
            pairs.emplace_back(column,
                               Share{.link = count(links), .amount = static_cast<float>(coefficient)});
        links.emplace_back(*sum, structure.variables.indicators());
    };
    std::ranges::for_each(linking_, link);
    for (const BlockRules& rules : rules_) {
        firstSides.push_back(count(links));
        std::ranges::for_each(rules.sums, link);
    }
    firstSides.push_back(count(links));
    shares = Lists(variables.indicators(), pairs);
    // A link on continuous variables alone moves in the steps of the sums that they follow.
    for (int column = structure.variables.indicators(); column < variables.indicators(); ++column) {
        double step = 1;
        for (const Share share : shares[column]) step = std::max(step, links[share.link].largest);
        for (const Share share : shares[column]) {
            Link& own = links[share.link];
            if (own.continuous == count(own.sum->terms)) own.smallest = own.largest = step;
        }
    }
}

Tuple Decomposition::round(std::span<const double> point) const {
    Tuple tuple = variables.round(point);
    tuple.resize(structure.form.variables());
    return tuple;
}

}  // namespace tb2lp
