// Derives a cut from integer multipliers of the LP's rows by halving and rounding, in exact integers.
// Whoever picks the multipliers affects only the cut's strength.
#pragma once

#include <optional>
#include <vector>

#include "lp/relaxation.hpp"

namespace tb2lp {

struct Multiplier {
    int row;
    Integer factor;
};

class Rounding {
public:
    /// Cuts are aimed at the relaxation's present solution, and hold within its global bounds.
    explicit Rounding(const Relaxation& relaxation);

    /// Halves and rounds the sum of the rows times `multipliers`, which are below 2^20.
    [[nodiscard]] std::optional<Row> cut(const std::vector<Multiplier>& multipliers);

    /// Whether a row's coefficients are small enough to take part.
    [[nodiscard]] bool usable(int row) const { return usable_[row] != 0; }

    /// The bound of a row that is nearer to the solution, and the distance to it.
    [[nodiscard]] Integer nearBound(int row) const;
    [[nodiscard]] double slack(int row) const { return slacks_[row]; }

    /// Whether a column is measured down from its upper bound.
    [[nodiscard]] bool complemented(int column) const { return complemented_[column] != 0; }

private:
    void add(int column, Wide amount);
    void addRow(int row, Wide factor);
    void shiftVariables(bool toCommonest);
    void shrink();
    [[nodiscard]] Row collect();
    void clear();

    const Relaxation& relaxation_;
    const Form& form_;
    const std::vector<Integer>& uppers_;
    std::vector<char> usable_;
    std::vector<char> atUpper_;
    std::vector<double> slacks_;
    std::vector<char> complemented_;
    Tuple leading_;  // each variable's largest indicator

    // The equation or inequality under construction: sum of sums_[j] x[j] against bound_.
    std::vector<Wide> sums_;
    std::vector<char> listed_;
    std::vector<int> support_;
    std::vector<char> shifted_;
    Wide bound_ = 0;
};

}  // namespace tb2lp
