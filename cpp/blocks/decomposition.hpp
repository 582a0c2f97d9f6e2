// A form as blocks, each with the decision diagram of its hard rows and automata, and the rows that link
// them.
//
// It is a relaxation of the form whatever the partition: a hard row that is in no diagram is a link.
#pragma once

#include <memory>
#include <vector>

#include "blocks/diagram.hpp"
#include "blocks/layout.hpp"
#include "linear/penalties.hpp"
#include "lp/context.hpp"

namespace tb2lp {

class Decomposition {
public:
    /// What a value adds to a link.
    struct Share {
        int link;
        Integer amount;
    };

    /// Nothing if the diagrams would hold too little, if one has no path or no room for an automaton, or
    /// after a stop.
    [[nodiscard]] static std::unique_ptr<Decomposition> make(const Layout& layout, Context& context);

    /// Whether enough of the form is hard rows and automata for that to be tried.
    [[nodiscard]] static bool suits(const Layout& layout);

    Form variables;  // without rows and extra columns
    std::vector<Diagram> blocks;
    std::vector<int> blockOf;                // per variable
    std::vector<Penalty> links;              // without their terms
    std::vector<std::vector<Share>> shares;  // per indicator
    Cost largestArcCost = 0;                 // in magnitude

private:
    void link(std::vector<Penalty> penalties);
};

}  // namespace tb2lp
