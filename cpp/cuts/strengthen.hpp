// Rounds of cuts, for as long as they raise the bound.
#pragma once

#include "lp/relaxation.hpp"

namespace tb2lp {

/// Starts from a solved LP, and leaves it solved.
Relaxation::Outcome strengthen(Relaxation& relaxation, Wide cutoff, bool atRoot);

}  // namespace tb2lp
