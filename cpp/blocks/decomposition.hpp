// A form as blocks, each with the decision diagram of its hard rows and automata, and the rows that link
// them.
//
// It is a relaxation of the form whatever the partition: a hard row that is in no diagram is a link.
#pragma once

#include <memory>
#include <vector>

#include "blocks/diagram.hpp"
#include "linear/penalties.hpp"
#include "lp/context.hpp"

namespace tb2lp {

/// A form without tables, cut up. Each of its rows is one of `rows`, or is stated by one of `automata`.
struct Layout {
    std::vector<std::vector<int>> blocks;  // their variables, in the order of their layers
    std::vector<Automaton> automata;
    std::vector<const Row*> rows;  // the extra columns of each are its own slacks
};

/// Whether diagrams that hold so many of a form's coefficients are worth their while.
[[nodiscard]] bool holdsMost(const Form& form, std::int64_t terms);

class Decomposition {
public:
    /// What a value adds to a link.
    struct Share {
        int link;
        Integer amount;
    };

    /// Nothing if the diagrams would hold too little, if one has no path or no room for an automaton, or
    /// after a stop.
    [[nodiscard]] static std::unique_ptr<Decomposition> make(const Form& form, const Layout& layout,
                                                             Context& context);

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
