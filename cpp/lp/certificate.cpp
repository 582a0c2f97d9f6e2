#include "lp/certificate.hpp"

#include <algorithm>
#include <cmath>

namespace tb2lp {
namespace {

constexpr int kFinestShift = 40;
constexpr int kMultiplierBits = 61;
constexpr int kSumBits = 120;  // of 127: the margin covers the rounding of the estimate below

/// The number of binary places that keeps every product and sum in range; negative if there is none.
int safeShift(const Form& form, const DualSimplex& lp, const std::vector<double>& duals) {
    double largest = 1;
    // The constant and the costs of indicators stay below 2^62.
    double total = 0x1p62 * (form.variables() + 1);
    for (int column = form.indicators(); column < lp.columns(); ++column) {
        total += std::abs(static_cast<double>(lp.cost(column))) * static_cast<double>(lp.upper(column) + 1);
    }
    for (int index = 0; index < count(duals); ++index) {
        if (duals[index] == 0) continue;
        largest = std::max(largest, std::abs(duals[index]));
        total += (std::abs(duals[index]) + 1) * lp.row(index)->reach;
    }
    if (!std::isfinite(total)) return -1;
    return std::min({kFinestShift, kMultiplierBits - std::ilogb(largest), kSumBits - std::ilogb(total)});
}

}  // namespace

void Certificate::compute(const Form& form, const DualSimplex& lp, const std::vector<double>& duals,
                          bool asRay) {
    const int safe = count(duals) == lp.rows() ? safeShift(form, lp, duals) : -1;
    shift_ = std::max(0, safe);
    const Wide unit = Wide{1} << shift_;
    const double scale = std::ldexp(1.0, shift_);
    variables_ = form.variables();
    allowance_ = (unit >> 7) / variables_;
    base_ = asRay ? 0 : form.constant * unit;
    reduced_.resize(lp.columns());
    for (int column = 0; column < lp.columns(); ++column) {
        reduced_[column] = asRay ? 0 : Wide{lp.cost(column)} * (Integer{1} << shift_);
    }

    // The first rows say that each variable takes one value. Taking each variable's minimum does better.
    for (int index = variables_; safe >= 0 && index < lp.rows(); ++index) {
        const auto multiplier = static_cast<Integer>(duals[index] * scale);
        if (multiplier == 0) continue;
        const LpRow& row = *lp.row(index);
        const Integer side = multiplier > 0 ? row.lower : row.upper;
        if (magnitude(side) >= kUnbounded) continue;
        base_ += Wide{multiplier} * side;
        for (const Term& term : row.terms) reduced_[term.column] -= Wide{multiplier} * term.coefficient;
    }

    empty_ = false;
    for (int variable = 0; variable < variables_; ++variable) {
        const Wide* least = nullptr;
        for (int column = form.begin(variable); column < form.end(variable); ++column) {
            if (lp.upper(column) > 0 && (least == nullptr || reduced_[column] < *least))
                least = &reduced_[column];
        }
        empty_ = empty_ || least == nullptr;
        const Wide minimum = least == nullptr ? 0 : *least;
        base_ += minimum;
        for (int column = form.begin(variable); column < form.end(variable); ++column)
            reduced_[column] -= minimum;
    }
    for (int column = form.indicators(); column < lp.columns(); ++column) {
        if (reduced_[column] >= 0) continue;
        base_ += reduced_[column] * lp.upper(column);
        reduced_[column] = 0;
    }
}

Integer Certificate::mostBelow(Wide cutoff, int column, Integer upper) const {
    if (reduced_[column] <= 0 || magnitude(cutoff) > (Wide{1} << 80)) return upper;
    const Wide room = ((cutoff - 1) * (Wide{1} << shift_)) - base_;
    if (upper == 1) return room >= reduced_[column] ? 1 : 0;
    return static_cast<Integer>(std::clamp<Wide>(room / reduced_[column], 0, upper));
}

}  // namespace tb2lp
