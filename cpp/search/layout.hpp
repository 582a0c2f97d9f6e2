// Finds the blocks of a form, and the automata that its rows state. No bound depends on how good the blocks
// are.
#pragma once

#include <optional>

#include "blocks/decomposition.hpp"
#include "primal/landscape.hpp"

namespace tb2lp {

/// Nothing if the form has tables, other extra columns than slacks and arcs, or too few hard rows. `known`,
/// if not null, is the landscape of the same variables.
[[nodiscard]] std::optional<Layout> findLayout(const Form& form, const primal::Landscape* known);

}  // namespace tb2lp
