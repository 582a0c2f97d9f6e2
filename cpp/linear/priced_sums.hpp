// Rows whose extra columns are their own slacks, as convex prices on sums of indicators.
#pragma once

#include <optional>
#include <vector>

#include "linear/form.hpp"

namespace tb2lp {

/// A sum is free from `lower` to `upper`. Beyond, each piece prices some units, and the rest is forbidden.
struct PricedSum {
    struct Piece {
        Cost price;
        Integer length;
    };
    /// What the slacks cost, and the units that they cannot absorb, which forbid.
    struct Price {
        Wide cost;
        Wide unabsorbed;
    };

    std::vector<Term> terms;  // indicators only
    Integer lower;
    Integer upper;
    std::vector<Piece> below = {};  // cheapest first
    std::vector<Piece> above = {};
    Integer least = -kUnbounded;  // that the sum can be
    Integer most = kUnbounded;
    int origin = -1;

    [[nodiscard]] Price at(Wide sum) const;
    [[nodiscard]] bool isHard() const { return below.empty() && above.empty(); }
    [[nodiscard]] bool isTwoSided() const { return lower > least && upper < most; }

    /// The least and the greatest sum that is not forbidden.
    [[nodiscard]] Integer floor() const;
    [[nodiscard]] Integer ceiling() const;

    /// The size of its smallest coefficient.
    [[nodiscard]] Integer unit() const;

    /// Its row, with new slack columns in `form`. A bound that cannot bind is left out.
    [[nodiscard]] Row write(Form& form) const;
};

/// The row as it stands, if its extra columns, taken to be in no other row, are slacks.
[[nodiscard]] std::optional<PricedSum> asPricedSum(const Form& form, const Row& row);

/// One sum per row, or nothing if the form has other kinds of column.
[[nodiscard]] std::optional<std::vector<PricedSum>> asPricedSums(const Form& form);

/// A row with a larger coefficient stays as it is, so that no sum of differences leaves the range.
constexpr Integer kLargestMerged = Integer{1} << 30;

/// Rows with the fewest terms, of which those on the same sum are merged. Each tuple keeps its cost.
struct MergedRows {
    static constexpr int kOther = -1;
    static constexpr int kGone = -2;

    /// `form` gives the columns. The values that it does not allow drop out.
    MergedRows(const Form& form, std::span<const Row> rows);

    /// Each can bind, is free somewhere, and has the terms of one variable as neighbours.
    std::vector<PricedSum> sums;
    std::vector<int> ofRow;  // the sum that it starts; or it is no sum, or is merged or always holds
    Wide constant = 0;       // what every tuple pays; kMaxCost or more if each is forbidden
};

}  // namespace tb2lp
