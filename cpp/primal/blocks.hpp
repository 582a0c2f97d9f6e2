// Splits the variables into blocks that hold most of the hard rules, such as a block per nurse.
#pragma once

#include <vector>

#include "primal/landscape.hpp"

namespace tb2lp::primal {

struct Block {
    std::vector<int> variables;      // in the order of its line
    std::vector<const Rule*> rules;  // hard ones
};

/// Each variable is in one block, and each rule in one block or among the links.
struct Partition {
    std::vector<Block> blocks;
    std::vector<const Rule*> links;
};

/// The blocks are the lines of the axis that holds most hard rules. There are none if that is less than half
/// of these, if there is only one such line, or if the model has more than rows.
[[nodiscard]] Partition findBlocks(const Landscape& landscape);

}  // namespace tb2lp::primal
