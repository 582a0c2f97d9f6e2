// Rounds of cuts, for as long as they raise the bound.
#pragma once

#include "lp/relaxation.hpp"

namespace tb2lp {

struct CutEffort {
    int rounds;
    int cutsPerRound;
};

/// A smaller rise of the LP's objective counts as none.
constexpr double kLeastBoundGain = 1e-3;

constexpr CutEffort kRootEffort{.rounds = 10, .cutsPerRound = 50};

/// Starts from a solved LP, and leaves it solved.
Relaxation::Outcome strengthen(Relaxation& relaxation, Wide cutoff, const CutEffort& effort);

}  // namespace tb2lp
