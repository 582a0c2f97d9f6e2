// The layers of a diagram that must also pay for some sums, or for an automaton. They are built top down, and
// are not reduced. There are none if they would take more than `mostArcs`, or work out of proportion to them.
#pragma once

#include <optional>

#include "blocks/diagram.hpp"

namespace tb2lp {

using Product = std::optional<std::vector<Diagram::Transitions>>;

[[nodiscard]] Product product(const Diagram& diagram, std::span<const PricedSum* const> sums,
                              std::int64_t mostArcs, std::int64_t& work);

[[nodiscard]] Product product(const Diagram& diagram, const Form& form, const Automaton& automaton,
                              std::int64_t mostArcs, std::int64_t& work);

}  // namespace tb2lp
