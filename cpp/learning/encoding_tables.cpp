// Tables and automata.
#include <algorithm>
#include <map>

#include "learning/encoding.hpp"

namespace tb2lp::learning {
namespace {

constexpr int kFewValues = 3;  // are forbidden one by one
constexpr int kLiteralsPerArc = 10;

}  // namespace

Literal Encoding::Levels::of(Cost cost) const {
    return cost < kMaxCost ? reached[std::ranges::lower_bound(costs, cost) - costs.begin()] : kFalse;
}

Encoding::Levels Encoding::levels(std::vector<Cost> costs) {
    std::ranges::sort(costs);
    costs.erase(std::ranges::unique(costs).begin(), costs.end());
    costs.erase(std::ranges::lower_bound(costs, kMaxCost), costs.end());
    Levels levels{.costs = std::move(costs), .reached = {kTrue}};
    if (!levels.costs.empty()) cost.constant += levels.costs[0];
    for (int at = 1; at < count(levels.costs); ++at) {
        const Literal reached = levels.reached.emplace_back(formula.fresh());
        formula.addClause({-reached, levels.reached[at - 1]});
        cost.add(reached, levels.costs[at] - levels.costs[at - 1]);
    }
    return levels;
}

// Unless a literal of `clause` holds, the value of `variable` costs its cell.
void Encoding::addLine(std::vector<Literal> clause, int variable, std::span<const Cost> cells,
                       const Levels& levels) {
    std::vector<std::pair<Cost, Literal>> line;
    for (int value = 0; value < count(cells); ++value) {
        const Literal taken = values.of(variable, value);
        if (taken != kFalse) line.emplace_back(std::min(cells[value], kMaxCost), taken);
    }
    std::ranges::sort(line);
    clause.push_back(-condition);
    const std::size_t given = clause.size();
    for (auto first = line.begin(); first != line.end();) {
        const auto last = std::ranges::upper_bound(line, first->first, {}, &std::pair<Cost, Literal>::first);
        clause.resize(given);
        clause.push_back(levels.of(first->first));
        if (first - line.begin() <= kFewValues * (last - first)) {
            for (const auto& cheaper : std::span(line.begin(), first)) clause.push_back(cheaper.second);
            formula.addClause(clause);
        } else {
            clause.push_back(kFalse);
            for (const auto& own : std::span(first, last)) {
                clause.back() = -own.second;
                formula.addClause(clause);
            }
        }
        first = last;
    }
}

// A pair table is stated from both sides, so that a value without support is removed.
void Encoding::add(const Table& table) {
    const int arity = count(table.variables);
    if (!hasRoom(static_cast<std::int64_t>(arity) * count(table.cells), table.origin)) return;
    const Levels own = levels(table.cells);
    const int last = table.variables.back();
    const int length = values.form.size(last);
    for (int first = 0; first < count(table.cells); first += length) {
        std::vector<Literal> clause;
        for (int place = arity - 2, rest = first / length; place >= 0; --place) {
            const int size = values.form.size(table.variables[place]);
            clause.push_back(-values.of(table.variables[place], rest % size));
            rest /= size;
        }
        addLine(std::move(clause), last, std::span(table.cells).subspan(first, length), own);
    }
    for (int value = 0; arity == 2 && value < length; ++value) {
        std::vector<Cost> column;
        for (int at = value; at < count(table.cells); at += length) column.push_back(table.cells[at]);
        addLine({-values.of(last, value)}, table.variables[0], column, own);
    }
}

void Encoding::add(const SparseTable& table) {
    const int arity = count(table.variables);
    if (!hasRoom(3L * arity * count(table.listed), table.origin)) return;
    std::vector<Cost> costs{table.otherwise};
    for (const auto& [tuple, cell] : table.listed) costs.push_back(cell);
    const Levels own = levels(std::move(costs));
    std::vector<Literal> cheaper{own.of(table.otherwise)};
    std::map<std::pair<int, int>, std::vector<Literal>> supports;
    for (const auto& [tuple, cell] : table.listed) {
        std::vector<Literal> clause;
        clause.reserve(arity + 1);
        for (int place = 0; place < arity; ++place)
            clause.push_back(-values.of(table.variables[place], tuple[place]));
        if (cell < table.otherwise) {
            clause = {formula.anyOf(std::move(clause))};
            cheaper.push_back(-clause[0]);
            for (int place = 0; place < arity; ++place) supports[{place, tuple[place]}].push_back(-clause[0]);
        }
        clause.push_back(own.of(cell));
        require(std::move(clause));
    }
    for (int place = 0; place < arity; ++place) {
        for (int value = 0; value < values.form.size(table.variables[place]); ++value) {
            std::vector<Literal>& clause = supports[{place, value}];
            clause.insert(clause.end(), {-values.of(table.variables[place], value), cheaper[0]});
            require(std::move(clause));
        }
    }
    require(std::move(cheaper));
}

// Each true state has a true arc on either side, so some path is true. Each step costs its dearest true arc.
void Encoding::add(const Automaton& automaton) {
    if (!hasRoom(kLiteralsPerArc * automaton.arcs(), automaton.origin)) return;
    const bool exact = automaton.misreading >= kMaxCost;
    std::vector<Literal> tails{condition};
    for (int place = 0; place < count(automaton.steps); ++place) {
        const Automaton::Step& step = *automaton.steps[place];
        const int variable = automaton.variables[place];
        std::vector<Cost> costs;
        costs.reserve(step.arcs.size());
        for (const Automaton::Arc& arc : step.arcs) costs.push_back(arc.cost);
        const Levels own = levels(std::move(costs));
        const Literal misread = levels({0, automaton.misreading}).of(automaton.misreading);
        std::map<int, std::vector<Literal>> reading;  // per label, its arcs
        std::vector<std::vector<Literal>> entering(step.heads);
        for (int tail = 0; tail < count(tails); ++tail) {
            std::vector<Literal> leaving{-tails[tail]};
            for (const Automaton::Arc& arc : step.from(tail)) {
                const Literal taken = leaving.emplace_back(formula.fresh());
                formula.addClause({-taken, tails[tail]});
                formula.addClause({-taken, own.of(arc.cost)});
                reading[arc.label].push_back(taken);
                entering[arc.head].push_back(taken);
            }
            formula.addClause(leaving);
        }
        for (auto& [label, arcs] : reading) {
            std::vector<Integer> has;
            has.reserve(step.labels.size());
            for (const int other : step.labels) has.push_back(other == label ? 1 : 0);
            const Literal read = values.among(variable, has);
            for (const Literal taken : arcs) formula.addClause({-taken, read, misread});
            arcs.push_back(-read);
            if (exact) require(std::move(arcs));
        }
        for (int value = 0; exact && value < count(step.labels); ++value) {
            if (step.labels[value] < 0) require({-values.of(variable, value)});
        }
        tails.clear();
        for (std::vector<Literal>& arcs : entering) tails.push_back(formula.anyOf(std::move(arcs)));
    }
}

}  // namespace tb2lp::learning
