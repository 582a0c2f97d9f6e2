// Sorts a model's rows and tables by how the local search will keep their cost up to date.
#pragma once

#include <memory>
#include <vector>

#include "linear/sums.hpp"
#include "structure/function.hpp"

namespace tb2lp::primal {

/// lower <= sum of terms <= upper, over the values that are allowed. A soft rule has a price for each unit
/// below and above. One variable's terms are neighbours, and the values that it leaves out add nothing.
struct Rule : Row {
    bool hard = true;
    double below = 0;
    double above = 0;
    Integer least = 0;  // that the sum can be
    Integer most = 0;

    /// The size of its smallest coefficient.
    [[nodiscard]] Integer unit() const;
};

/// The variables of a row or a table, in the order in which the user listed them.
struct Sequence {
    std::vector<int> variables;
    bool uniform = false;  // each counts in the same way
};

struct Rules {
    /// `instance` must outlive this object.
    explicit Rules(const Instance& instance);

    /// Of a soft row or of a value, among those that are not free; 0 if there is none.
    [[nodiscard]] double smallestPrice() const;

    /// The model's variables, then those extra columns that are searched like variables. It has no rows. An
    /// upper bound of 0 marks a value that no solution has.
    Form variables;
    int modelVariables;
    std::vector<int> symbols;  // per indicator
    double constant = 0;
    bool impossible = false;  // some hard rule can never hold

    std::vector<Rule> rows;
    std::vector<Table> pairs;  // no two on one scope, and no cell forbidden
    std::vector<std::unique_ptr<Function>> functions;
    std::vector<Sequence> scopes;  // no two alike
};

}  // namespace tb2lp::primal
