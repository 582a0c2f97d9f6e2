// Chooses which of a block's rules its diagram holds, within a budget of steps.
#pragma once

#include "blocks/diagram.hpp"

namespace tb2lp {

/// Whether a rule over so many layers multiplies the width of most of a diagram with `layers`.
[[nodiscard]] constexpr bool isLong(int span, int layers) { return 2 * span > layers && span > 2; }

/// Finishes the diagram, and returns the rules that stay aside.
[[nodiscard]] BlockRules compile(Diagram& diagram, const BlockRules& rules, std::int64_t mostSteps);

}  // namespace tb2lp
