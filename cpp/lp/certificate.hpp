// Turns approximate LP duals into an exact lower bound (weak duality).
// Poor duals weaken the bound; they cannot make it wrong.
#pragma once

#include <vector>

#include "linear/form.hpp"
#include "lp/dual_simplex.hpp"

namespace tb2lp {

/// Proves that every integer point within the column bounds costs at least
/// (base + sum of reduced[j] * x[j]) / 2^shift, where only positive reduced costs are counted.
class Certificate {
public:
    /// Takes one multiplier per row of `lp`. With `asRay` the objective counts as zero, so that a positive
    /// bound proves infeasibility. Multipliers too large for exact arithmetic count as zero.
    void compute(const Form& form, const DualSimplex& lp, const std::vector<double>& duals, bool asRay);

    /// No point costs less than this; kInfinity if some variable has no value left.
    [[nodiscard]] Wide bound() const { return roundUp(base_); }

    /// No point with a positive `column` costs less than this.
    [[nodiscard]] Wide boundWith(int column) const { return roundUp(base_ + reduced_[column]); }

    /// No point that costs less than `cutoff` has a larger value in `column`, nor one above `upper`.
    [[nodiscard]] Integer mostBelow(Wide cutoff, int column, Integer upper) const;

    /// Every tuple costs at least splitBound() plus the sum of splitCost() over its indicators.
    [[nodiscard]] Wide splitBound() const { return roundUp(base_ - (allowance_ * variables_)); }
    [[nodiscard]] Wide splitCost(int column) const { return (reduced_[column] + allowance_) >> shift_; }

private:
    [[nodiscard]] Wide roundUp(Wide scaled) const { return empty_ ? kInfinity : -(-scaled >> shift_); }

    int shift_ = 0;
    int variables_ = 0;
    bool empty_ = false;
    Wide base_ = 0;
    Wide allowance_ = 0;  // lets a reduced cost of 2.9999 count as 3, at the expense of the bound's fraction
    std::vector<Wide> reduced_;
};

}  // namespace tb2lp
