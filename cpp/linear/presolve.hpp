// Rewrites a form so that its LP is smaller and no weaker.
//
// Each indicator keeps its number and each tuple its cost, so solutions and reduced costs need no mapping.
#pragma once

#include "linear/form.hpp"

namespace tb2lp {

/// Fixes the columns that the rows rule out, writes the merged sums in place of their rows, and tightens the
/// coefficients of hard ones. `form` has no automata.
[[nodiscard]] Form presolve(const Form& form);

}  // namespace tb2lp
