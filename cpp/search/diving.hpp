// Looks for a solution by fixing one nearly integral indicator after another and solving the LP again.
// It only proposes: the caller evaluates what it returns.
#pragma once

#include <optional>
#include <random>

#include "lp/relaxation.hpp"

namespace tb2lp {

/// Dives from `point`, the LP's present solution, and leaves the LP as it was. A choice that fails is
/// reversed once.
[[nodiscard]] std::optional<Tuple> dive(Relaxation& relaxation, std::vector<double> point, Wide cutoff,
                                        std::mt19937& random);

}  // namespace tb2lp
