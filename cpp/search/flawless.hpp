// Looks, without an LP, for a tuple that violates nothing: every column that has a price stays at its cheaper
// bound. It only proposes: the caller evaluates what it returns.
#pragma once

#include <optional>

#include "linear/form.hpp"
#include "lp/context.hpp"

namespace tb2lp {

/// Gives up after work in proportion to the size of `form`. Tables are not looked at.
[[nodiscard]] std::optional<Tuple> findFlawless(const Form& form, const Context& context);

}  // namespace tb2lp
