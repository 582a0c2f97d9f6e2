// All that a guide asks of the tree search that it steers.
#pragma once

#include "util/integers.hpp"

namespace tb2lp {

class Tree {
public:
    Tree() = default;
    Tree(const Tree&) = delete;
    Tree& operator=(const Tree&) = delete;
    virtual ~Tree() = default;

    /// These two may throw the search's contradiction.
    virtual void propagate() = 0;
    virtual void remove(int variable, int value) = 0;

    [[nodiscard]] virtual Cost upperBound() const = 0;
};

}  // namespace tb2lp
