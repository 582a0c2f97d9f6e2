// All that a cost function sees of Toulbar2. Variables are places in the scope, and values are indices.
// A call that moves cost may throw Toulbar2's contradiction, which must pass through.
#pragma once

#include <span>

#include "util/integers.hpp"

namespace tb2lp {

class Scope {
public:
    /// What readDomain gives for a value that has been removed.
    static constexpr Cost kRemoved = -1;

    Scope() = default;
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    virtual ~Scope() = default;

    [[nodiscard]] virtual Cost lowerBound() const = 0;
    [[nodiscard]] virtual Cost upperBound() const = 0;
    virtual void raiseLowerBound(Cost amount) = 0;

    /// Writes each value's unary cost. Returns the number of values left.
    virtual int readDomain(int variable, std::span<Cost> unary) const = 0;

    /// Adds to a unary cost, or takes from it if `amount` is negative. Never changes a domain at once.
    virtual void addUnary(int variable, int value, Cost amount) = 0;

    /// Moves the least unary cost of a variable to the lower bound.
    virtual void normalise(int variable) = 0;

    /// Has Toulbar2 look at a variable again, and then call the global functions once more.
    virtual void wake(int variable) = 0;

    /// Whether Toulbar2's level of consistency has queues that `wake` can fill.
    [[nodiscard]] virtual bool hasQueues() const = 0;

    virtual void suggest(int variable, int value) = 0;

    /// The place of a variable in the order of directional consistency; costs flow to the first.
    [[nodiscard]] virtual int rank(int variable) const = 0;

    [[nodiscard]] virtual int depth() const = 0;

    /// An integer that Toulbar2 restores when it backtracks.
    [[nodiscard]] virtual Cost cell() const = 0;
    virtual void setCell(Cost value) = 0;
};

}  // namespace tb2lp
