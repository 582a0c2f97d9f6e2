#include "clusters/hypergraph.hpp"

#include <map>

#include "linear/sums.hpp"
#include "util/disjoint_sets.hpp"

namespace tb2lp::clusters {
namespace {

std::vector<int> variablesOf(const Form& form, const PricedSum& row) {
    std::vector<int> variables;
    forEachVariable(form, row.terms, [&](int variable, auto /*terms*/) { variables.push_back(variable); });
    return variables;
}

/// Returns whether a hard row leaves at most half of its sum's range, and if so gives it an upper bound
/// alone.
bool makePacking(PricedSum& row) {
    if (row.lower == row.least && row.upper - row.least <= row.most - row.upper) {
        row.lower = -kUnbounded;
        return true;
    }
    if (row.upper < row.most || row.most - row.lower > row.lower - row.least) return false;
    for (Term& term : row.terms) term.coefficient = -term.coefficient;
    row.upper = -std::exchange(row.lower, -kUnbounded);
    return true;
}

}  // namespace

Hypergraph::Hypergraph(const Structure& structure)
    : form(structure.form), base(form.constant + structure.unavoidable) {
    for (int variable = 0; variable < form.variables(); ++variable) {
        Cost least = kMaxCost;
        for (int column = form.begin(variable); column < form.end(variable); ++column)
            least = form.uppers[column] > 0 ? std::min(least, form.costs[column]) : least;
        base += cheapest_.emplace_back(least);
    }
    for (int column = form.indicators(); column < form.columns(); ++column)
        base =
            std::max(-kInfinity, base + (Wide{std::min<Cost>(0, form.costs[column])} * form.uppers[column]));
    addEdges(readSums(structure));
}

// Returns each variable's group.
std::vector<int> Hypergraph::readSums(const Structure& structure) {
    DisjointSets sets(form.variables());
    for (PricedSum row : structure.sums) {
        if (std::ranges::max(row.terms, {}, &Term::column).column >= form.indicators()) continue;
        if (row.isHard() && !makePacking(row)) {
            for (const int variable : variablesOf(form, row))
                sets.join(variable, form.owner[row.terms[0].column]);
        }
        (row.isHard() ? hardRows : softRows).push_back(std::move(row));
    }
    std::vector<int> groupOf;
    variables = sets.list(groupOf);
    return groupOf;
}

void Hypergraph::addEdges(const std::vector<int>& groupOf) {
    const auto groupsOf = [&](std::vector<int> scope) {
        for (int& one : scope) one = groupOf[one];
        std::ranges::sort(scope);
        scope.erase(std::ranges::unique(scope).begin(), scope.end());
        return scope;
    };
    std::map<std::vector<int>, int> numbers;
    const auto edgeOn = [&](const std::vector<int>& own) -> Edge& {
        const auto [found, fresh] = numbers.emplace(own, count(edges));
        if (fresh) edges.push_back({.groups = own, .softRows = {}, .tables = {}});
        return edges[found->second];
    };
    for (int group = 0; group < groups(); ++group) edgeOn({group});
    for (int row = 0; row < count(softRows); ++row)
        edgeOn(groupsOf(variablesOf(form, softRows[row]))).softRows.push_back(row);
    for (int table = 0; table < count(form.tables); ++table)
        edgeOn(groupsOf(form.tables[table].variables)).tables.push_back(table);

    std::vector<std::pair<int, int>> pairs;
    for (int edge = 0; edge < count(edges); ++edge) {
        for (const int group : edges[edge].groups) pairs.emplace_back(group, edge);
    }
    edgesOf = Lists(groups(), pairs);
    pairs.clear();
    for (int row = 0; row < count(hardRows); ++row) {
        for (const int group : groupsOf(variablesOf(form, hardRows[row]))) pairs.emplace_back(group, row);
    }
    hardRowsOf = Lists(groups(), pairs);
}

Wide Hypergraph::cost(int edge, const Tuple& tuple) const {
    Wide cost = 0;
    for (const int row : edges[edge].softRows) {
        Wide sum = 0;
        for (const auto& [column, coefficient] : softRows[row].terms) {
            const int variable = form.owner[column];
            sum += column == form.begin(variable) + tuple[variable] ? coefficient : 0;
        }
        cost += clampCost(softRows[row].at(sum).cost);
    }
    for (const int table : edges[edge].tables) cost += form.cell(form.tables[table], tuple);
    if (edge < groups()) {
        for (const int variable : variables[edge]) cost += unary(form.begin(variable) + tuple[variable]);
    }
    return cost;
}

}  // namespace tb2lp::clusters
