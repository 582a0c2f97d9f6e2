// Evaluates a form without an LP, when each extra column is the slack of one row.
// The cost is then a sum of convex penalties, one per row, on sums of indicators.
#pragma once

#include <optional>
#include <vector>

#include "linear/form.hpp"

namespace tb2lp {

struct Penalty {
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
    std::vector<Piece> below;  // cheapest first
    std::vector<Piece> above;

    [[nodiscard]] Price at(Wide sum) const;
};

/// The row as a penalty, if its extra columns, taken to be in no other row, are slacks.
[[nodiscard]] std::optional<Penalty> asPenalty(const Form& form, const Row& row);

/// One penalty per row, or nothing if the form has other kinds of column.
[[nodiscard]] std::optional<std::vector<Penalty>> asPenalties(const Form& form);

}  // namespace tb2lp
