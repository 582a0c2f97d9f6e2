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

    std::vector<Term> terms;  // indicators only
    Integer lower;
    Integer upper;
    std::vector<Piece> below;  // cheapest first
    std::vector<Piece> above;

    /// The cost of this sum of terms. Units that no slack absorbs cost `unabsorbed` each.
    [[nodiscard]] Wide at(Wide sum, Wide unabsorbed) const;
};

/// One penalty per row, or nothing if the form has other kinds of column.
[[nodiscard]] std::optional<std::vector<Penalty>> asPenalties(const Form& form);

}  // namespace tb2lp
