// The form of a cluster: some groups, the costs of some edges among them, and what the hard rules say of
// them.
#pragma once

#include "clusters/hypergraph.hpp"

namespace tb2lp::clusters {

struct Cluster {
    std::vector<int> groups;
    std::vector<int> edges;  // whose costs it counts, in order
    Cost bound = 0;          // on their sum
};

struct ClusterForm {
    Form form;
    Tuple tuple;
    std::int64_t work = 0;
};

/// Relaxes the model to `cluster`, and maps `tuple` to it. No tuple costs more there than its edges do.
/// Values become one, at the least of their costs, if no table and no row within the cluster tells them
/// apart.
[[nodiscard]] ClusterForm relax(const Hypergraph& graph, const Cluster& cluster, const Tuple& tuple);

}  // namespace tb2lp::clusters
