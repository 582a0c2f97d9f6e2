// Zero-half cuts (Caprara and Fischetti): half the sum of some nearly tight rows, rounded. The sums come
// from Gaussian elimination modulo two, heaviest columns first (Koster, Zymolka and Kutschka).
#pragma once

#include <vector>

#include "cuts/rounding.hpp"

namespace tb2lp {

/// Returns at most `most` cuts.
[[nodiscard]] std::vector<Row> zeroHalfCuts(const Relaxation& relaxation, Rounding& rounding, int most);

}  // namespace tb2lp
