// A sum that no diagram holds, as an augmented Lagrangian prices it. Its floats only steer.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "linear/priced_sums.hpp"

namespace tb2lp {

class Link {
public:
    /// The sizes of coefficients are taken from the columns before `firstContinuous`.
    Link(const PricedSum& sum, int firstContinuous)
        : sum(&sum),
          below_(sum.lower > sum.least ? static_cast<double>(sum.lower) : -kEndless, sum.below,
                 sum.floor() <= sum.least),
          above_(sum.upper < sum.most ? static_cast<double>(sum.upper) : kEndless, sum.above,
                 sum.ceiling() >= sum.most) {
        for (const auto& [column, coefficient] : sum.terms) {
            const auto size = static_cast<double>(column < firstContinuous ? magnitude(coefficient) : 0);
            smallest = size > 0 && (largest == 0 || size < smallest) ? size : smallest;
            largest = std::max(largest, size);
            continuous += column >= firstContinuous ? 1 : 0;
        }
        largest = std::max(largest, 1.0);
    }

    /// The slope of its augmented price where the sum is `at`: that of the price's Moreau envelope.
    [[nodiscard]] double slope(double multiplier, double penalty, double at) const {
        const double over = multiplier + (penalty * (at - above_.bound));
        if (over > 0) return above_.soften(over, sum->above, penalty);
        const double under = multiplier + (penalty * (at - below_.bound));
        return under < 0 ? -below_.soften(-under, sum->below, penalty) : 0;
    }

    /// The nearest multiplier that can be optimal.
    [[nodiscard]] double clamp(double multiplier) const {
        return std::clamp(multiplier, -below_.steepest, above_.steepest);
    }

    /// The least of its price less `multiplier` times its sum.
    [[nodiscard]] double support(double multiplier) const {
        double value = -multiplier * static_cast<double>(multiplier > 0 ? sum->upper : sum->lower);
        for (const auto& [price, length] : multiplier > 0 ? sum->above : sum->below)
            value += std::min(0.0, static_cast<double>(price) - std::abs(multiplier)) *
                     static_cast<double>(length);
        return value;
    }

    /// Its price where the sum is `at`; infinite if that is forbidden.
    [[nodiscard]] double price(double at) const {
        if (at >= below_.bound && at <= above_.bound) return 0;
        const auto [cost, unabsorbed] = sum->at(std::llround(at));
        return unabsorbed > 0 ? std::numeric_limits<double>::infinity() : static_cast<double>(cost);
    }

    const PricedSum* sum;
    double smallest = 1;
    double largest = 0;
    int continuous = 0;  // such columns in it

private:
    static constexpr double kEndless = 1e100;

    struct Side {
        /// An `open` side forbids no sum.
        Side(double bound, const std::vector<PricedSum::Piece>& pieces, bool open)
            : bound(bound),
              steepest(!open            ? kEndless
                       : pieces.empty() ? 0
                                        : static_cast<double>(pieces.back().price)),
              gentlest(pieces.empty() ? steepest : static_cast<double>(pieces.front().price)) {}

        /// Takes the slope that it would have if it were hard.
        [[nodiscard]] double soften(double slope, const std::vector<PricedSum::Piece>& pieces,
                                    double penalty) const {
            if (slope <= gentlest || gentlest == steepest) return std::min(slope, gentlest);
            for (const auto& [price, length] : pieces) {
                if (slope <= static_cast<double>(price)) break;
                slope = std::max(static_cast<double>(price), slope - (penalty * static_cast<double>(length)));
            }
            return std::min(slope, steepest);
        }

        double bound;
        double steepest;
        double gentlest;
    };

    Side below_;
    Side above_;
};

}  // namespace tb2lp
