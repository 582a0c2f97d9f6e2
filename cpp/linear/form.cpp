#include "linear/form.hpp"

#include <algorithm>
#include <map>
#include <stdexcept>

namespace tb2lp {
namespace {

void require(bool holds, const char* message) {
    if (!holds) throw std::invalid_argument(message);
}

constexpr int kSizeOfArc = 4;  // a column, and a coefficient for each end and for its label

/// Ties the flow that reads a label at one place to the values that have this label.
void writeReading(Form& form, const Automaton& automaton, int place, int label, std::vector<Term> flow) {
    const bool hard = automaton.misreading >= kMaxCost;
    const std::vector<int>& labels = automaton.steps[place]->labels;
    Row row{.terms = std::move(flow), .lower = hard ? 0 : -kUnbounded, .upper = 0};
    for (int value = 0; value < count(labels); ++value) {
        if (labels[value] == label)
            row.terms.push_back(
                {.column = form.begin(automaton.variables[place]) + value, .coefficient = -1});
    }
    if (!hard) row.terms.push_back({.column = form.addColumn(automaton.misreading, 1), .coefficient = -1});
    form.rows.push_back(std::move(row));
}

}  // namespace

void Form::addVariable(int size) {
    require(size > 0, "a domain is empty");
    owner.insert(owner.end(), size, variables());
    firstColumn.push_back(indicators() + size);
}

int Form::addColumn(Cost cost, Integer upper) {
    costs.push_back(cost);
    uppers.push_back(upper);
    return columns() - 1;
}

void Form::addTable(Table table) {
    std::size_t cells = 1;
    for (const int variable : table.variables) {
        require(variable >= 0 && variable < variables(), "a table names an unknown variable");
        cells *= size(variable);
    }
    require(cells == table.cells.size(), "a table has the wrong number of cells");
    if (table.variables.size() > 1) {
        tables.push_back(std::move(table));
        return;
    }
    for (int value = 0; value < count(table.cells); ++value) {
        const int column = begin(table.variables.at(0)) + value;
        costs[column] += table.cells[value];
        if (costs[column] >= kMaxCost) costs[column] = uppers[column] = 0;
    }
}

void Form::addAutomaton(Automaton automaton) {
    for (int place = 0; place < count(automaton.steps); ++place) {
        const int variable = automaton.variables[place];
        const std::vector<int>& labels = automaton.steps[place]->labels;
        require(variable >= 0 && variable < variables() && count(labels) == size(variable),
                "an automaton does not match its variables");
        for (int value = 0; automaton.misreading >= kMaxCost && value < count(labels); ++value) {
            if (labels[value] < 0) uppers[begin(variable) + value] = 0;
        }
    }
    automata.push_back(std::move(automaton));
}

void Form::writeAutomata() {
    for (const Automaton& automaton : std::exchange(automata, {})) {
        std::vector<Row> balances{{.terms = {}, .lower = 1, .upper = 1}};
        for (int place = 0; place < count(automaton.steps); ++place) {
            const Automaton::Step& step = *automaton.steps[place];
            std::vector<Row> entering(step.heads, {.terms = {}, .lower = 0, .upper = 0});
            std::map<int, std::vector<Term>> flows;
            for (const Automaton::Arc& arc : step.arcs) {
                const Term term{.column = addColumn(arc.cost, 1), .coefficient = 1};
                balances[arc.tail].terms.push_back(
                    {.column = term.column, .coefficient = place > 0 ? -1 : 1});
                entering[arc.head].terms.push_back(term);
                if (automaton.misreading > 0) flows[arc.label].push_back(term);
            }
            std::ranges::move(std::exchange(balances, std::move(entering)), std::back_inserter(rows));
            for (auto& [label, flow] : flows) writeReading(*this, automaton, place, label, std::move(flow));
        }
    }
}

Form Form::withoutRules() const {
    Form bare;
    bare.firstColumn = firstColumn;
    bare.owner = owner;
    bare.costs = costs;
    bare.uppers = uppers;
    bare.constant = constant;
    return bare;
}

std::int64_t Form::size() const {
    std::int64_t size = columns();
    for (const Automaton& automaton : automata) size += kSizeOfArc * automaton.arcs();
    for (const Row& row : rows) size += count(row.terms);
    return size;
}

int Form::writtenRows() const {
    int written = count(rows);
    for (const Automaton& automaton : automata) {
        for (const auto& step : automaton.steps) written += step->heads + std::ranges::max(step->labels) + 1;
    }
    return written;
}

Row Form::oneValue(int variable) const {
    Row row{.terms = {}, .lower = 1, .upper = 1};
    for (int column = begin(variable); column < end(variable); ++column) {
        row.terms.push_back({.column = column, .coefficient = 1});
    }
    return row;
}

Tuple Form::round(std::span<const double> point) const {
    Tuple tuple(variables());
    for (int variable = 0; variable < variables(); ++variable) {
        const auto values = point.subspan(begin(variable), size(variable));
        tuple[variable] = static_cast<int>(std::ranges::max_element(values) - values.begin());
    }
    return tuple;
}

std::vector<int> usesOf(std::span<const Row> rows, int columns) {
    std::vector<int> uses(columns, 0);
    for (const Row& row : rows) {
        for (const Term& term : row.terms) ++uses[term.column];
    }
    return uses;
}

void Form::validate() const {
    constexpr Integer kExact = Integer{1} << 53;
    require(costs.size() == uppers.size() && columns() >= indicators(), "the columns are incomplete");
    for (int column = 0; column < columns(); ++column) {
        require(uppers[column] >= 0 && uppers[column] <= kExact, "a column bound is out of range");
        require(magnitude(costs[column]) <= kMaxCost, "a column cost is out of range");
    }
    for (const Row& row : rows) {
        Wide reach = 0;
        for (const Term& term : row.terms) {
            require(term.column >= 0 && term.column < columns(), "a row names an unknown column");
            require(term.coefficient != 0 && magnitude(term.coefficient) <= kExact,
                    "a coefficient is out of range");
            reach += magnitude(term.coefficient) * uppers[term.column];
            require(reach < kUnbounded, "the terms of a row can add up to more than 2^62");
        }
    }
}

}  // namespace tb2lp
