// The layers of a diagram that must also satisfy some rows, or an automaton. They are built top down, and
// are not reduced. There are none if they would take more than `mostArcs`, or work out of proportion to them.
#pragma once

#include <optional>

#include "blocks/diagram.hpp"

namespace tb2lp {

using Layers = std::vector<Diagram::Layer>;

[[nodiscard]] std::optional<Layers> product(const Form& form, const Layers& layers,
                                            std::span<const Row* const> rows, std::int64_t mostArcs,
                                            std::int64_t& work);

[[nodiscard]] std::optional<Layers> product(const Form& form, const Layers& layers,
                                            const Automaton& automaton, std::int64_t mostArcs,
                                            std::int64_t& work);

}  // namespace tb2lp
