// Gomory's mixed-integer cuts: the multipliers are rows of the inverse basis.
#pragma once

#include <vector>

#include "cuts/rounding.hpp"

namespace tb2lp {

/// Tries at most `attempts` fractional basic variables.
[[nodiscard]] std::vector<Row> gomoryCuts(Relaxation& relaxation, Rounding& rounding, int attempts);

}  // namespace tb2lp
