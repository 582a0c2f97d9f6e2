// Restates overlapping all-different rules as fewer, larger ones that forbid the same.
#pragma once

#include <vector>

#include "structure/rules.hpp"

namespace tb2lp::primal {

/// Whether the rule is hard and lets at most one of its variables take one symbol.
[[nodiscard]] bool isExclusive(const Rule& rule, const std::vector<int>& symbols);

/// Covers the pairs that such rules keep apart with greedy cliques, where that takes fewer terms.
void mergeCliques(Rules& rules);

}  // namespace tb2lp::primal
