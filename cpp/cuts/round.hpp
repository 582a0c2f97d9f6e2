// One round of cutting: generate, keep the deep, sparse and different ones, and add them.
#pragma once

#include "lp/relaxation.hpp"

namespace tb2lp {

/// Cuts off the relaxation's present solution with at most `most` rows. Returns how many it added.
int addCuts(Relaxation& relaxation, int most);

}  // namespace tb2lp
