// Recovers the grid that a model's variables lie on from the scopes of its rules, whatever the order in which
// the variables were declared. In a roster, one axis has a line per nurse and another a line per day.
#pragma once

#include <span>
#include <vector>

#include "util/integers.hpp"

namespace tb2lp {

/// The variables of a rule, in the order in which the user listed them.
struct Sequence {
    std::vector<int> variables;
    bool uniform = false;  // each counts in the same way
};

/// Disjoint sequences of variables.
struct Axis {
    std::vector<std::vector<int>> lines;
    std::vector<int> lineOf;  // per variable; -1 if it is on none
    std::vector<int> placeOf;

    [[nodiscard]] std::span<const int> through(int variable) const {
        return lineOf[variable] < 0 ? std::span<const int>() : lines[lineOf[variable]];
    }
};

/// Returns one to three axes, the first made of the longest scopes.
[[nodiscard]] std::vector<Axis> findAxes(std::vector<Sequence> scopes, int variables);

}  // namespace tb2lp
