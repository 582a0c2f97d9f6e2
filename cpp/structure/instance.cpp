#include "structure/instance.hpp"

#include <numeric>
#include <stdexcept>
#include <utility>

#include "util/disjoint_sets.hpp"

namespace tb2lp::primal {

Cost SparseTable::cost(const Tuple& tuple) const {
    Tuple own;
    own.reserve(variables.size());
    for (const int variable : variables) own.push_back(tuple[variable]);
    return cell(own);
}

Instance::Instance(const std::vector<int>& sizes, std::vector<int> symbols) : symbols(std::move(symbols)) {
    for (const int size : sizes) form.addVariable(size);
    if (count(this->symbols) != form.indicators()) throw std::invalid_argument("a value has no symbol");
    form.costs.assign(form.indicators(), 0);
    form.uppers.assign(form.indicators(), 1);
}

Instance::Instance(Form whole) : form(std::move(whole)), symbols(form.indicators()) {
    std::iota(symbols.begin(), symbols.end(), 0);
}

bool Instance::add(const Form& part, const std::vector<int>& scope) {
    std::vector<int> columns;
    for (int place = 0; place < part.variables(); ++place) {
        const int variable = scope.at(place);
        if (variable < 0 || variable >= form.variables() || form.size(variable) != part.size(place))
            throw std::invalid_argument("the scope does not match the model's variables");
        Table own{.variables = {variable}, .cells = {}};
        for (int column = part.begin(place); column < part.end(place); ++column) {
            columns.push_back(form.begin(variable) + count(own.cells));
            own.cells.push_back(part.uppers[column] > 0 ? part.costs[column] : kMaxCost);
        }
        form.addTable(std::move(own));
    }
    for (int column = part.indicators(); column < part.columns(); ++column)
        columns.push_back(form.addColumn(part.costs[column], part.uppers[column]));
    for (const Row& row : part.rows) {
        for (Term& term : form.rows.emplace_back(row).terms) term.column = columns[term.column];
    }
    for (const Table& table : part.tables) {
        for (int& variable : form.tables.emplace_back(table).variables) variable = scope[variable];
    }
    form.constant += part.constant;
    return form.constant <= kMaxCost;
}

std::int64_t Instance::size() const {
    std::int64_t size = form.size();
    for (const Table& table : form.tables) size += 1 + (count(table.cells) / parameters.cellsPerCoefficient);
    for (const SparseTable& table : sparseTables) size += count(table.variables) * count(table.listed);
    return size;
}

Components::Components(const Form& form) : uses(form.uses()) {
    DisjointSets sets(count(form.rows));
    std::vector<int> firstRow(form.columns(), -1);
    for (int row = 0; row < count(form.rows); ++row) {
        for (const Term& term : form.rows[row].terms) {
            if (term.column < form.indicators()) continue;
            if (firstRow[term.column] < 0) firstRow[term.column] = row;
            sets.join(row, firstRow[term.column]);
        }
    }
    rows = sets.list(ofRow);
    std::vector<std::pair<int, int>> pairs;
    for (int column = form.indicators(); column < form.columns(); ++column) {
        if (firstRow[column] >= 0) pairs.emplace_back(ofRow[firstRow[column]], column);
    }
    columns = Lists(count(rows), pairs);
}

}  // namespace tb2lp::primal
