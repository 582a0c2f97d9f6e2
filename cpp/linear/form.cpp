#include "linear/form.hpp"

#include <algorithm>
#include <stdexcept>

namespace tb2lp {
namespace {

void require(bool holds, const char* message) {
    if (!holds) throw std::invalid_argument(message);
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

std::int64_t Form::size() const {
    std::int64_t size = columns();
    for (const Row& row : rows) size += count(row.terms);
    return size;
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

std::vector<int> Form::uses() const {
    std::vector<int> uses(columns(), 0);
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
