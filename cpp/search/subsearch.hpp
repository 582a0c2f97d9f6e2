// The exact search on a small form, inside another search: the same LP, certificates, cuts and branching, on
// a plain depth-first tree of our own, since Toulbar2 has one state per thread.
#pragma once

#include "clusters/cluster_bound.hpp"
#include "lns/neighbourhood_search.hpp"
#include "lp/context.hpp"

namespace tb2lp {

/// Both end when their budget is spent or `outer` is stopped.
[[nodiscard]] ExactSearch exactSearchIn(const Context& outer);

/// It takes only forms whose extra columns are all slacks.
[[nodiscard]] clusters::Prover proverIn(const Context& outer);

}  // namespace tb2lp
