// The literals that speak of the variables' values: one for each value, and one for each set of them that a
// rule tells apart. All rules share these, so that what is learnt from one serves the others.
#pragma once

#include "learning/formula.hpp"
#include "linear/sums.hpp"
#include "util/numbering.hpp"

namespace tb2lp::learning {

/// `constant`, plus the weights, all positive, of the true terms.
struct LiteralSum {
    std::vector<Weighted> terms;
    Wide constant = 0;

    void add(Literal literal, Integer weight);
};

class Values {
public:
    /// Has each variable of `form` take one of its allowed values. Both must outlive this object.
    Values(const Form& form, Formula& formula);

    [[nodiscard]] Literal of(int column) const { return literals_[column]; }
    [[nodiscard]] Literal of(int variable, int value) const {
        return literals_[form.begin(variable) + value];
    }

    /// Says that the variable takes a value whose amount is positive.
    [[nodiscard]] Literal among(int variable, std::span<const Integer> amounts);

    /// Adds the amount of the value that the variable takes, in steps from the least.
    void add(LiteralSum& sum, int variable, std::span<const Integer> amounts);

    /// The sum of these terms, which are all indicators.
    [[nodiscard]] LiteralSum sum(std::span<const Term> terms);

    const Form& form;

private:
    [[nodiscard]] std::span<const Literal> ladder(int variable, int steps);

    Formula& formula_;
    SumWriter writer_{form};
    std::vector<Literal> literals_;  // per indicator
    Numbering keys_;
    Lists<Literal> ladders_;    // per key
    std::vector<Integer> key_;  // each value's rank, or -1 if it is not allowed; then the variable
    std::vector<Integer> levels_;
    std::vector<Integer> amounts_;
};

}  // namespace tb2lp::learning
