// An integer linear program over indicator columns: one function, or the conjunction of several.
//
// Tables and automata stay as they are until an LP needs their rows. An `origin` numbers the user's rule.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "linear/automaton.hpp"

namespace tb2lp {

struct Term {
    int column;
    Integer coefficient;

    bool operator==(const Term&) const = default;
};

/// lower <= sum of terms <= upper. Either bound may be kUnbounded in magnitude.
struct Row {
    std::vector<Term> terms;
    Integer lower = -kUnbounded;
    Integer upper = kUnbounded;
    int origin = -1;
};

/// Per column, the rows that it is in.
[[nodiscard]] std::vector<int> usesOf(std::span<const Row> rows, int columns);

/// A table that has joined the program. The last variable changes fastest; kMaxCost forbids.
struct Table {
    std::vector<int> variables;
    std::vector<Cost> cells;
    int origin = -1;
};

/// One value index per variable of a form.
using Tuple = std::vector<int>;

/// The first columns are the indicators, variable by variable, and each variable's add up to one.
/// Every column is an integer from 0 to its upper bound. No tuple costs less than zero.
struct Form {
    std::vector<int> firstColumn{0};  // per variable, and one past the last
    std::vector<int> owner;           // per indicator
    std::vector<Cost> costs;
    std::vector<Integer> uppers;
    std::vector<Row> rows;
    std::vector<Table> tables;
    std::vector<Automaton> automata;
    Cost constant = 0;

    void addVariable(int size);
    int addColumn(Cost cost, Integer upper);

    /// A unary table goes straight into the costs of its indicators.
    void addTable(Table table);

    /// The values that it cannot read are no longer allowed.
    void addAutomaton(Automaton automaton);

    /// Replaces each automaton by a unit of flow through its steps. The relaxation of that is integral.
    void writeAutomata();

    /// The columns and the constant alone.
    [[nodiscard]] Form withoutRules() const;

    [[nodiscard]] int variables() const { return count(firstColumn) - 1; }
    [[nodiscard]] int indicators() const { return firstColumn.back(); }
    [[nodiscard]] int columns() const { return count(costs); }
    [[nodiscard]] int begin(int variable) const { return firstColumn[variable]; }
    [[nodiscard]] int end(int variable) const { return firstColumn[variable + 1]; }
    [[nodiscard]] int size(int variable) const { return end(variable) - begin(variable); }

    /// Columns and coefficients, with those that the automata would take.
    [[nodiscard]] std::int64_t size() const;

    /// About how many rows it has with those of the automata.
    [[nodiscard]] int writtenRows() const;

    /// Whether `row` has no extra column.
    [[nodiscard]] bool isHard(const Row& row) const {
        return std::ranges::all_of(row.terms, [&](Term term) { return term.column < indicators(); });
    }

    /// The row that makes the indicators of `variable` add up to one.
    [[nodiscard]] Row oneValue(int variable) const;

    /// The cost that `table` gives to `tuple`.
    [[nodiscard]] Cost cell(const Table& table, const Tuple& tuple) const {
        std::size_t index = 0;
        for (const int variable : table.variables) index = (index * size(variable)) + tuple[variable];
        return table.cells[index];
    }

    /// The tuple that takes each variable's largest indicator in `point`.
    [[nodiscard]] Tuple round(std::span<const double> point) const;

    /// Throws std::invalid_argument unless every index and size is in range.
    void validate() const;
};

}  // namespace tb2lp
