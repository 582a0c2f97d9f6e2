// Restates overlapping all-different rules as fewer, larger ones that forbid the same.
#pragma once

#include <vector>

#include "structure/structure.hpp"

namespace tb2lp {

/// Whether the sum lets at most one of its variables take one symbol.
[[nodiscard]] bool isExclusive(const PricedSum& sum, const std::vector<int>& symbols);

/// Covers the pairs that such sums keep apart with greedy cliques, where that takes fewer terms. Returns
/// those, and takes what they replace out of `sums`.
[[nodiscard]] std::vector<PricedSum> mergeCliques(const Structure& structure,
                                                  std::vector<const PricedSum*>& sums);

}  // namespace tb2lp
