// The tuned path: one LP per node.
//
// All unary costs are extended into the LP. Its certified bound goes to Toulbar2's lower bound, its reduced
// costs become the new unary costs, and its solution names the values to try. No LP is solved while the last
// solution stands, and each starts from the basis of the nearest ancestor.
#pragma once

#include <functional>
#include <vector>

#include "propagation/plps_function.hpp"

namespace tb2lp {

class ReducedCosts final : public Consistency {
public:
    /// With `cutAtOnce`, the first LP is strengthened by cuts; otherwise that is left to the search.
    ReducedCosts(PlpsFunction& function, bool cutAtOnce);

    void enforce(bool first) override;

    /// Whether the LP is the one last solved on the way to this node.
    [[nodiscard]] bool isCurrent();

    /// The LP has been changed in place: solve it again at the next propagation.
    void invalidate() { forced_ = true; }

    // These describe the last LP, in its own objective.
    [[nodiscard]] const std::vector<double>& point() const { return point_; }
    [[nodiscard]] double objective() const { return objective_; }
    [[nodiscard]] Wide cutoff() { return function_.scope().upperBound() - base_; }
    [[nodiscard]] bool solved() const { return solved_; }

    /// Told of each new LP's objective, or of the cutoff if it pruned.
    std::function<void(double)> observer;

    /// Told of bounds on the whole problem while the first LP or the cuts at the root take long.
    std::function<void(Cost)> onEarlyBound;

private:
    [[nodiscard]] bool solutionStands() const;
    void start(Relaxation& relaxation);
    void saveBasis();
    void moveCosts(Wide offset);

    PlpsFunction& function_;
    std::vector<char> everyVariable_;
    bool cutAtOnce_;
    bool forced_ = false;
    bool solved_ = false;

    std::vector<double> point_;
    double objective_ = 0;
    Wide base_ = 0;  // a solution costs at least this plus the LP's objective

    struct Saved {
        DualSimplex::State state;
        int depth = -1;
    };
    std::vector<Saved> saved_;
    Wide savedCount_ = 1;  // on the trail
    Wide stamp_ = 0;       // on the trail: the number of the last solve on this branch
    Wide solves_ = 0;
};

}  // namespace tb2lp
