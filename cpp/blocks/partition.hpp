// Splits the variables into blocks that hold most of the rules, such as a block per nurse. No bound depends
// on how good the blocks are.
#pragma once

#include <vector>

#include "structure/structure.hpp"

namespace tb2lp {

/// The lines of the axis whose diagrams could hold most rules, each with its helpers and in the order of its
/// layers; any other variable is a block alone. There are none unless they hold over half of all rules, or of
/// the hard ones.
[[nodiscard]] std::vector<std::vector<int>> findBlocks(const Structure& structure);

}  // namespace tb2lp
