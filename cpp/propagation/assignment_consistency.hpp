// The bound of an all-different that is conjoined with the pair tables on its variables.
//
// It moves costs as ReducedCosts does. Each node goes on from the costs that its nearest ancestor left.
#pragma once

#include <vector>

#include "assignment/quadratic_assignment.hpp"
#include "propagation/plps_function.hpp"

namespace tb2lp {

class AssignmentConsistency final : public Consistency {
public:
    /// The function's form must suit `Places`.
    explicit AssignmentConsistency(PlpsFunction& function);

    void enforce(bool first) override;

private:
    /// The costs with some number of rows left. A branch has many nodes of one size, and only two are kept.
    struct Level {
        QuadraticAssignment first;  // of the node that came down to this size
        int depth = 0;              // of that node
        QuadraticAssignment later;
        Wide stamp = -1;  // of the propagation that left `later`
    };

    [[nodiscard]] QuadraticAssignment& ownCosts();
    [[nodiscard]] bool favouriteStands(const Tuple& favourite) const;
    void ascend(QuadraticAssignment& assignment, Wide cutoff);

    PlpsFunction& function_;
    Context& context_;
    Places places_;
    LinearAssignment solver_;
    std::vector<Level> levels_;
    std::vector<Cost> costs_;
    Tuple favourite_;  // of this propagation
    Wide size_;        // on the trail, like the next
    Wide stamp_ = 0;
    Wide stamps_ = 0;
};

}  // namespace tb2lp
