// A form as a hypergraph, whose nodes are groups of variables and whose edges hold the costs.
//
// A hard row that allows few of its terms, such as "at most one", keeps its meaning on any subset of its
// variables. Any other hard row would lose it, and so ties its variables into one group.
#pragma once

#include <vector>

#include "structure/structure.hpp"

namespace tb2lp::clusters {

/// All costs that depend on just these groups.
struct Edge {
    std::vector<int> groups;
    std::vector<int> softRows;
    std::vector<int> tables;
};

/// All but sums and tables is left out, which can only lower a cost.
class Hypergraph {
public:
    /// `structure` must outlive this object.
    explicit Hypergraph(const Structure& structure);

    [[nodiscard]] int groups() const { return count(variables); }

    /// What `edge` adds to `base` in a tuple.
    [[nodiscard]] Wide cost(int edge, const Tuple& tuple) const;

    /// What a value costs more than its variable's cheapest.
    [[nodiscard]] Cost unary(int column) const {
        return clampCost(Wide{form.costs[column]} - cheapest_[form.owner[column]]);
    }

    const Form& form;
    Wide base;  // what any tuple costs at least, beside its edges

    /// One that joins several groups has only an upper bound.
    std::vector<PricedSum> hardRows;
    std::vector<PricedSum> softRows;

    /// The first ones are those of single groups, in order, and hold the unary costs as well.
    std::vector<Edge> edges;

    // Per group.
    Lists<int> variables;
    Lists<int> edgesOf;
    Lists<int> hardRowsOf;

private:
    [[nodiscard]] std::vector<int> readSums(const Structure& structure);
    void addEdges(const std::vector<int>& groupOf);

    std::vector<Cost> cheapest_;
};

}  // namespace tb2lp::clusters
