// The bound of a form whose blocks are replaced by their convex hulls.
//
// It moves costs as ReducedCosts does: all unary costs are extended, the certified bound goes to Toulbar2's
// lower bound, and the reduced costs become the unary costs. A removed value removes its arcs.
#pragma once

#include <memory>

#include "blocks/master.hpp"
#include "blocks/path_certificate.hpp"
#include "propagation/plps_function.hpp"

namespace tb2lp {

/// Whether the form's costs are close enough in size for the hulls' LP.
[[nodiscard]] bool hullsResolve(const Form& form);

/// How closely the hulls' LP is solved at the root, where its optimum is about `bound`.
[[nodiscard]] double hullPrecisionAt(double bound);

class HullConsistency final : public Consistency {
public:
    HullConsistency(PlpsFunction& function, std::unique_ptr<Decomposition> decomposition, const Tuple& start);

    void enforce(bool first) override;

    /// Whether `master` is that of this node.
    [[nodiscard]] bool isCurrent();

    /// The first solve comes in instalments, one per propagation, so that its bounds can be published.
    [[nodiscard]] bool isUnfinished() const { return unfinished_; }

    [[nodiscard]] const Decomposition& decomposition() const { return *decomposition_; }
    [[nodiscard]] const Master& master() const { return master_; }
    [[nodiscard]] const std::vector<double>& point() const { return point_; }
    [[nodiscard]] const std::vector<Cost>& costs() const { return costs_; }
    [[nodiscard]] const PathCertificate& certificate() const { return certificate_; }

    /// A solution costs at least this plus the master's objective.
    [[nodiscard]] Wide base() const { return base_; }

private:
    struct Round {
        double bound;
        double leastDoubt;
    };

    [[nodiscard]] bool pointStands() const;
    [[nodiscard]] bool hasConverged(double cutoff) const;
    void solve(double cutoff);
    void moveCosts(Wide offset, Wide cutoff);

    PlpsFunction& function_;
    Context& context_;
    std::unique_ptr<Decomposition> decomposition_;
    Master master_;
    PathCertificate certificate_;
    std::vector<Cost> costs_;
    std::vector<double> point_;
    std::vector<Round> course_;  // of this solve
    bool unfinished_ = true;
    Wide base_ = 0;

    std::vector<std::vector<double>> multipliers_;  // by depth
    Wide savedDepth_ = 0;                           // on the trail, like the next
    Wide stamp_ = 0;
    Wide solves_ = 0;
};

}  // namespace tb2lp
