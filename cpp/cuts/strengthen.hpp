// Rounds of cuts, for as long as they raise the bound.
#pragma once

#include "lp/relaxation.hpp"

namespace tb2lp {

struct CutEffort {
    int rounds;
    int cutsPerRound;
    double patience;  // stop when recent rounds gain less than this share of the average so far
};

constexpr CutEffort kRootEffort{.rounds = 20, .cutsPerRound = 50, .patience = 0.2};

/// Starts from a solved LP, and leaves it solved.
Relaxation::Outcome strengthen(Relaxation& relaxation, Wide cutoff, const CutEffort& effort);

}  // namespace tb2lp
