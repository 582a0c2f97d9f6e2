// Splits the variables into blocks that hold most of the hard rules, such as a block per nurse.
#pragma once

#include <deque>
#include <vector>

#include "blocks/automaton.hpp"
#include "structure/landscape.hpp"

namespace tb2lp::primal {

struct Block {
    std::vector<int> variables;      // in the order of its line
    std::vector<const Rule*> rules;  // hard ones
    std::vector<Automaton> automata;
};

/// Each variable is in one block, and each rule in one block or among the links.
struct Partition {
    std::vector<Block> blocks;
    std::vector<const Rule*> links;
    std::unique_ptr<std::deque<Rule>> ofTables;  // the rules that the landscape holds as tables
};

/// The blocks are the lines of the axis that holds most hard rules. There are none if that is less than half
/// of these, or if there is only one such line. Only rows count.
[[nodiscard]] Partition partitionByAxes(const Landscape& landscape);

/// The same with the instance's automata in their blocks, and its pair tables as rules. There are no blocks
/// if it has other functions.
[[nodiscard]] Partition findBlocks(const Instance& instance, const Landscape& landscape);

}  // namespace tb2lp::primal
