// Rewrites a form so that its LP is smaller and no weaker.
//
// Each column keeps its number and each tuple its cost, so solutions, cuts and reduced costs need no mapping.
#pragma once

#include "linear/form.hpp"

namespace tb2lp {

/// Fixes the columns that the rows rule out, and writes each sum with the fewest terms. Drops the rows that
/// always hold, merges those on the same sum, and tightens the coefficients of hard ones.
[[nodiscard]] Form presolve(const Form& form);

}  // namespace tb2lp
