// A weighted automaton, unrolled along some variables. It need not be deterministic.
#pragma once

#include <vector>

#include "util/integers.hpp"

namespace tb2lp {

/// A tuple costs its cheapest path from state 0 of the first layer, and is forbidden if it has none.
struct Automaton {
    struct Arc {
        int tail;
        int head;
        std::vector<Cost> costs;  // per value; kMaxCost forbids
    };
    struct Layer {
        int variable;
        int heads;  // the states of the next layer
        std::vector<Arc> arcs;
    };

    std::vector<Layer> layers;
};

}  // namespace tb2lp
