// The bound of a form whose blocks are replaced by their convex hulls.
//
// It moves costs as ReducedCosts does: all unary costs are extended, the certified bound goes to Toulbar2's
// lower bound, and the reduced costs become the unary costs. A removed value removes its arcs.
#pragma once

#include "hulls/master.hpp"
#include "hulls/path_certificate.hpp"
#include "propagation/plps_function.hpp"

namespace tb2lp {

class HullConsistency final : public Consistency {
public:
    /// `function` is the whole model, whose LP over the hulls `master` has solved.
    HullConsistency(PlpsFunction& function, Master master);

    void enforce(bool first) override;

    /// Whether `master` is that of this node.
    [[nodiscard]] bool isCurrent();

    [[nodiscard]] const Master& master() const { return master_; }
    [[nodiscard]] const std::vector<double>& point() const { return point_; }
    [[nodiscard]] const PathCertificate& certificate() const { return certificate_; }

    /// A solution costs at least this plus the master's objective.
    [[nodiscard]] Wide base() const { return base_; }

private:
    [[nodiscard]] bool pointStands() const;
    void solve(double cutoff);

    PlpsFunction& function_;
    Context& context_;
    Master master_;
    PathCertificate certificate_;
    std::vector<double> point_;
    Wide base_ = 0;

    std::vector<std::vector<double>> multipliers_;  // by depth
    Wide savedDepth_ = 0;                           // on the trail, like the next
    Wide stamp_ = 0;
    Wide solves_ = 0;
};

}  // namespace tb2lp
