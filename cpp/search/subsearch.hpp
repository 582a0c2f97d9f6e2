// The exact search on a small form, inside another search: the same LP, certificates, cuts and branching, on
// a plain depth-first tree of our own, since Toulbar2 has one state per thread.
#pragma once

#include "clusters/cluster_bound.hpp"
#include "lns/neighbourhood_search.hpp"
#include "lp/context.hpp"

namespace tb2lp {

/// Looks for a tuple that beats `known`, until `budget` is spent or `outer` is stopped.
[[nodiscard]] primal::ExactResult subsearch(Form form, const std::optional<Tuple>& known, std::int64_t budget,
                                            const Context& outer);

/// Bounds a form whose extra columns are all slacks. It gives up once a tuple costs no more than `floor`.
[[nodiscard]] clusters::Proof prove(Form form, const Tuple& known, Cost floor, std::int64_t budget,
                                    const Context& outer);

}  // namespace tb2lp
