// Variables that take different places, with a cost for each choice and for each two choices.
//
// A round moves costs from the pairs to the choices and on to a constant, by one linear assignment for each
// choice and one for all (Hahn and Grant). The first gives Gilmore and Lawler's bound, and more
// approach that of the first level of the reformulation-linearisation technique. All is in integers, and no
// step raises the cost of any assignment, so the constant is its own certificate.
#pragma once

#include <vector>

#include "assignment/linear_assignment.hpp"
#include "linear/form.hpp"

namespace tb2lp {

/// The place of each indicator of a form whose rows are disjoint, and each let one indicator at most be on.
struct Places {
    /// Throws std::invalid_argument for any other form, or one with wider tables than pairs.
    explicit Places(const Form& form);

    std::vector<int> of;
    std::vector<bool> needed;  // per place: it may not stay empty
    int size = 0;              // at least the number of variables
    int shift = 0;             // costs count in units of two to minus this
};

/// There are as many rows as places. Those past the form's variables take the places that stay empty.
class QuadraticAssignment {
public:
    QuadraticAssignment() = default;

    /// Takes the tables of `form`. Both arguments must outlive the object and its copies.
    QuadraticAssignment(const Form& form, const Places& places);

    /// Replaces the cost of each indicator; a negative one removes the value for good.
    void setCosts(const std::vector<Cost>& costs);

    /// The rows that are left once each variable with one value has taken it.
    [[nodiscard]] int sizeOnceFixed() const;

    /// Becomes `parent` after that.
    void fix(const QuadraticAssignment& parent);

    /// Raises the bound, and removes the choices that cost `cutoff` or more.
    void round(Wide cutoff, LinearAssignment& solver);

    [[nodiscard]] int size() const { return count(rows_); }

    /// No assignment costs less than this; kInfinity if there is none.
    [[nodiscard]] Wide bound() const { return roundUp(constant_); }
    [[nodiscard]] double roughBound() const;

    /// The same with this value of a variable that is not fixed.
    [[nodiscard]] Wide boundWith(int column) const;

    /// Every assignment costs at least bound() plus the sum of splitCost() over its indicators.
    [[nodiscard]] Cost splitCost(int column) const { return single(column) >> places_->shift; }

    /// The cheapest assignment by the costs of the choices alone, at the last round.
    [[nodiscard]] const Tuple& favourite() const { return favourite_; }

private:
    [[nodiscard]] Wide roundUp(Wide scaled) const {
        return empty_ ? kInfinity : -(-scaled >> places_->shift);
    }
    [[nodiscard]] int choiceOf(int column) const;
    [[nodiscard]] Integer single(int column) const;
    [[nodiscard]] int onlyChoice(int row) const;
    [[nodiscard]] Integer& pair(int first, int second) { return pairs_[(first * singles_.size()) + second]; }
    [[nodiscard]] Integer both(int first, int second) const;
    void spread(int choice);
    void gather(int choice, LinearAssignment& solver);

    const Form* form_ = nullptr;
    const Places* places_ = nullptr;
    std::vector<int> rows_;  // those that are not fixed, in order
    std::vector<int> open_;  // the places that they may take, in order

    // A choice is a position in `rows_` and one in `open_`.
    std::vector<Integer> singles_;
    std::vector<Integer> pairs_;  // a pair's cost is the sum of its two cells
    Wide constant_ = 0;
    bool empty_ = false;
    std::int64_t rounds_ = 0;
    std::vector<Cost> costs_;  // as last set
    Tuple favourite_;
    std::vector<Integer> scratch_;
};

}  // namespace tb2lp
