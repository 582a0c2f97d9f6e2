// Reads a graph off rows that conserve one unit of flow.
//
// A row without indicators is a node, and each of its columns an arc, which may have several heads, as a
// grammar's rule has. Every other row is a link, which prices the use of its arcs by one variable's value.
#pragma once

#include <optional>
#include <vector>

#include "structure/components.hpp"

namespace tb2lp {

struct FlowGraph {
    struct Arc {
        int tail;
        int head;  // the sink if it has none
        int secondHead;
        int link;  // the last, free link if it has none
        double cost;
    };

    [[nodiscard]] static std::optional<FlowGraph> read(const Component& component);

    /// Nothing unless each layer reads one variable, which no other reads, and forbids a wrong letter. What
    /// every path costs is added to `offset`.
    [[nodiscard]] std::optional<Automaton> asAutomaton(const Form& form, Wide& offset) const;

    [[nodiscard]] int nodes() const { return count(firstArc) - 1; }
    [[nodiscard]] int sink() const { return nodes(); }
    [[nodiscard]] int links() const { return count(placeOf); }

    // The source is node 0. Unless the graph is `cyclic`, an arc's heads come after its tail.
    std::vector<Arc> arcs;
    std::vector<int> firstArc;  // per node, and one past the last
    bool cyclic = false;
    bool complete = false;  // the source reaches every arc that may carry flow

    std::vector<int> scope;
    Lists<int> linksOf;        // per place
    std::vector<int> placeOf;  // per link
    Lists<double> prices;      // per link and value: what its use adds
    Lists<double> base;        // per place and value: what its links charge unused

    /// What a unit of violation counts in the prices. It is more than twice any cost.
    double forbidden = 1;
};

}  // namespace tb2lp
