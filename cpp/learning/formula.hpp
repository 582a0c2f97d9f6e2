// Clauses and weighted sums of literals, on their way to the clause solver.
#pragma once

#include <initializer_list>
#include <span>
#include <vector>

#include "util/containers.hpp"

namespace tb2lp::learning {

/// A variable's number, or its negation.
using Literal = int;
constexpr Literal kTrue = 1;
constexpr Literal kFalse = -1;

struct Weighted {
    Literal literal;
    Integer weight;
};

class Formula {
public:
    /// The weights of the true terms reach `need`. Their sum fits in 31 bits.
    struct Threshold {
        std::vector<Weighted> terms;
        Integer need;
    };

    [[nodiscard]] Literal fresh() { return ++variables; }

    void addClause(std::span<const Literal> literals);
    void addClause(std::initializer_list<Literal> literals) { addClause(std::span(literals)); }

    /// Returns a literal that is true exactly if one of these is.
    [[nodiscard]] Literal anyOf(std::vector<Literal> literals);

    /// Has `condition` imply that the true terms, whose weights are positive, add up to `need` or more.
    /// Weights that are too large are rounded, so that more is allowed; it then returns false.
    bool addAtLeast(Literal condition, std::vector<Weighted> terms, Wide need);

    /// The same for `room` or less.
    bool addAtMost(Literal condition, std::vector<Weighted> terms, Wide room);

    /// Gives each result of `anyOf` its truth, 1 or -1, from those of the other variables.
    void derive(std::vector<signed char>& truths) const;

    int variables = 1;
    std::int64_t size = 0;  // literals that were ever added

    // What the solver has yet to take.
    Lists<Literal> clauses;
    std::vector<Threshold> thresholds;

private:
    [[nodiscard]] bool addAsClauses(Literal condition, const std::vector<Weighted>& terms, Integer need);

    Lists<Literal> definitions_;  // each ends with the negation of its result
    std::vector<Literal> clause_;
};

}  // namespace tb2lp::learning
