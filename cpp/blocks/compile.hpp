// Chooses which of a block's rules its diagram holds, within a budget of steps.
#pragma once

#include "blocks/diagram.hpp"

namespace tb2lp {

/// Finishes the diagram, and returns the rules that stay aside.
[[nodiscard]] BlockRules compile(Diagram& diagram, const BlockRules& rules, std::int64_t mostSteps);

}  // namespace tb2lp
