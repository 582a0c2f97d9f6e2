#include "cuts/gomory.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tb2lp {
namespace {

constexpr Integer kLargestExactDivisor = 1'000;

double offInteger(double value) { return std::abs(value - std::nearbyint(value)); }

/// The denominator of the first convergent of `value` that makes it an integer, or one above the limit.
Integer denominator(double value) {
    Integer previous = 0;
    Integer current = 1;
    for (double rest = value - std::floor(value); offInteger(value * static_cast<double>(current)) > 1e-7;) {
        rest = 1 / rest;
        if (!(rest <= kLargestExactDivisor)) return kLargestExactDivisor + 1;
        previous = std::exchange(current, (static_cast<Integer>(rest) * current) + previous);
        if (current > kLargestExactDivisor) break;
        rest -= std::floor(rest);
    }
    return current;
}

/// A small common denominator gives the exact row of the tableau, and a cut with small coefficients. Zero if
/// there is none: such rows give dense cuts that cost more than they gain.
Integer commonDenominator(const std::vector<double>& numbers) {
    Integer common = 1;
    for (const double number : numbers) {
        if (number == 0) continue;
        common *= denominator(number * static_cast<double>(common));
        if (common > kLargestExactDivisor) return 0;
    }
    return common;
}

}  // namespace

std::vector<Row> gomoryCuts(Relaxation& relaxation, Rounding& rounding, int attempts) {
    DualSimplex& lp = relaxation.lp();
    lp.refreshFactor();
    std::vector<std::pair<double, int>> sources;
    for (int position = 0; position < lp.rows(); ++position) {
        const int variable = lp.basicAt(position);
        const int row = variable - lp.columns();
        if (row >= 0 && lp.row(row)->scale < 0.1) continue;
        const double off = offInteger(row < 0 ? relaxation.point()[variable] : rounding.slack(row));
        if (off > 0.02) sources.emplace_back(-off * (1 - off) / lp.weightAt(position), position);
    }
    std::ranges::sort(sources);
    sources.resize(std::min(count(sources), attempts));

    std::vector<Row> cuts;
    std::vector<Multiplier> multipliers;
    for (const auto& [merit, position] : sources) {
        if (relaxation.context().stopped()) break;
        std::vector<double> inverse = lp.inverseRow(position);
        if (!std::ranges::all_of(inverse, [](double number) { return std::abs(number) < 1e6; })) continue;
        // Whole multiples of a row do not change the cut. Rounding chooses the variables' own rows itself.
        std::fill_n(inverse.begin(), relaxation.form().variables(), 0);
        for (double& number : inverse)
            number = offInteger(number) < 1e-11 ? 0 : number - std::nearbyint(number);
        const Integer divisor = commonDenominator(inverse);
        if (divisor == 0) continue;
        multipliers.clear();
        for (int row = 0; row < lp.rows(); ++row) {
            const Integer factor =
                inverse[row] == 0 ? 0 : std::llround(inverse[row] * static_cast<double>(divisor));
            if (factor != 0) multipliers.push_back({.row = row, .factor = factor});
        }
        if (auto cut = rounding.cut(multipliers, divisor)) cuts.push_back(std::move(*cut));
    }
    return cuts;
}

}  // namespace tb2lp
