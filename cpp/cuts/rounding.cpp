#include "cuts/rounding.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace tb2lp {
namespace {

constexpr Integer kLargestCoefficient = 1'000;

// With factors below 2^20, this keeps every sum far inside 127 bits.
constexpr double kLargestReach = 0x1p34;

}  // namespace

Rounding::Rounding(const Relaxation& relaxation)
    : relaxation_(relaxation),
      form_(relaxation.form()),
      uppers_(relaxation.globalUppers()),
      complemented_(form_.columns(), 0),
      leading_(form_.round(relaxation.point())),
      sums_(form_.columns(), 0),
      listed_(form_.columns(), 0) {
    const std::vector<double>& point = relaxation.point();
    for (int index = 0; index < relaxation.lp().rows(); ++index) {
        const LpRow& row = *relaxation.lp().row(index);
        double sum = 0;
        for (const LpRow::Entry& entry : row.scaled) sum += entry.value * point[entry.index];
        usable_.push_back(static_cast<char>(row.reach < kLargestReach));
        atUpper_.push_back(static_cast<char>(row.high - sum < sum - row.low));
        slacks_.push_back(std::max(0.0, std::min(row.high - sum, sum - row.low)) / row.scale);
    }
    for (int column = form_.indicators(); column < form_.columns(); ++column) {
        complemented_[column] =
            static_cast<char>(2 * point[column] > static_cast<double>(uppers_[column]) + 1e-6);
    }
}

Integer Rounding::nearBound(int row) const {
    const LpRow& bounds = *relaxation_.lp().row(row);
    return atUpper_[row] != 0 ? bounds.upper : bounds.lower;
}

void Rounding::add(int column, Wide amount) {
    if (uppers_[column] == 0) return;
    if (listed_[column] == 0) support_.push_back(column);
    listed_[column] = 1;
    sums_[column] += amount;
}

void Rounding::addRow(int row, Wide factor) {
    for (const Term& term : relaxation_.lp().row(row)->terms) add(term.column, factor * term.coefficient);
    bound_ += factor * nearBound(row);
    relaxation_.context().counters.work += 4L * count(relaxation_.lp().row(row)->terms);
}

// Each variable's indicators add up to one, so one coefficient of each can be brought to zero.
void Rounding::shiftVariables(bool toCommonest) {
    shifted_.assign(form_.variables(), 0);
    for (int at = 0, size = count(support_); at < size; ++at) {
        if (support_[at] >= form_.indicators()) continue;
        const int variable = form_.owner[support_[at]];
        if (std::exchange(shifted_[variable], 1) != 0) continue;
        Wide shift = sums_[form_.begin(variable) + leading_[variable]];
        for (int column = form_.begin(variable), lead = 1; toCommonest && column < form_.end(variable);
             ++column) {
            if (uppers_[column] == 0) continue;
            if (lead == 0) shift = sums_[column];
            lead += sums_[column] == shift ? 1 : -1;
        }
        if (shift == 0) continue;
        for (int column = form_.begin(variable); column < form_.end(variable); ++column) add(column, -shift);
        bound_ -= shift;
    }
}

// Divides an inequality down to small coefficients. They are rounded so as to keep it valid, except
// that one within noise of an integer goes to it, and the bound pays for the difference.
void Rounding::shrink() {
    Wide largest = 0;
    for (const int column : support_) largest = std::max(largest, magnitude(sums_[column]));
    if (largest <= kLargestCoefficient) return;
    const Wide divisor = (largest + kLargestCoefficient - 1) / kLargestCoefficient;
    const Wide noise = divisor >> 10;
    for (const int column : support_) {
        const Wide rounded = complemented(column) ? -floorDivide(noise - sums_[column], divisor)
                                                  : floorDivide(sums_[column] + noise, divisor);
        bound_ += std::max<Wide>(0, (rounded * divisor) - sums_[column]) * uppers_[column];
        sums_[column] = rounded;
    }
    bound_ = floorDivide(bound_, divisor);
}

Row Rounding::collect() {
    Row row;
    Integer common = 0;
    // In the order of the columns, which spares sorting a dense cut.
    if (16 * count(support_) > form_.columns()) {
        int size = 0;
        support_.push_back(0);
        for (int column = 0; column < form_.columns(); ++column) {
            support_[size] = column;
            size += listed_[column];
        }
        support_.pop_back();
    }
    row.terms.reserve(support_.size());
    for (const int column : support_) {
        if (sums_[column] == 0) continue;
        row.terms.push_back({.column = column, .coefficient = static_cast<Integer>(sums_[column])});
        if (common != 1) common = std::gcd(common, row.terms.back().coefficient);
    }
    common = std::max<Integer>(1, common);
    if (common > 1) {
        for (Term& term : row.terms) term.coefficient /= common;
    }
    row.upper =
        static_cast<Integer>(std::clamp<Wide>(floorDivide(bound_, common), 1 - kUnbounded, kUnbounded));
    return row;
}

void Rounding::clear() {
    for (const int column : support_) {
        sums_[column] = 0;
        listed_[column] = 0;
    }
    support_.clear();
    bound_ = 0;
}

// The rows with their integer slacks give an equation sum a[j] y[j] = b in non-negative integers y. If b is
// odd, the cut is sum floor(a[j] / 2) y[j] <= floor(b / 2).
std::optional<Row> Rounding::cut(const std::vector<Multiplier>& multipliers) {
    clear();
    for (const Multiplier& multiplier : multipliers) {
        if (!usable(multiplier.row)) return std::nullopt;
        addRow(multiplier.row, multiplier.factor);
    }
    shiftVariables(false);
    for (const int column : support_) {
        if (complemented(column)) bound_ -= sums_[column] * uppers_[column];
    }
    if (bound_ % 2 == 0) return std::nullopt;
    const auto round = [](Wide number) { return floorDivide(number, 2); };
    bound_ = round(bound_);
    for (const int column : support_) {
        if (sums_[column] == 0) continue;
        sums_[column] = complemented(column) ? -round(-sums_[column]) : round(sums_[column]);
        if (complemented(column)) bound_ += sums_[column] * uppers_[column];
    }
    for (const Multiplier& multiplier : multipliers) {
        const LpRow& row = *relaxation_.lp().row(multiplier.row);
        if (row.lower == row.upper) continue;
        // The slack is upper - sum or sum - lower.
        const Wide factor =
            atUpper_[multiplier.row] != 0 ? -round(multiplier.factor) : round(-multiplier.factor);
        if (factor != 0) addRow(multiplier.row, factor);
    }
    shiftVariables(false);
    shrink();
    shiftVariables(true);
    relaxation_.context().counters.work += 40L * count(support_);
    return collect();
}

}  // namespace tb2lp
