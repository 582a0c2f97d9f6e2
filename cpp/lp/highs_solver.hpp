// One warm-started Highs object that mirrors an LP.
#pragma once

#include <memory>

#include "lp/context.hpp"
#include "lp/dual_simplex.hpp"

namespace tb2lp {

class HighsSolver {
public:
    explicit HighsSolver(Context& context);
    ~HighsSolver();
    HighsSolver(const HighsSolver&) = delete;
    HighsSolver& operator=(const HighsSolver&) = delete;

    /// Solves the LP that `lp` holds, and leaves the final basis in `lp`. Pauses and stops when the context
    /// says so, and calls `meanwhile`, if any, between pivots.
    void solve(DualSimplex& lp, std::int64_t pivotLimit, std::function<void()> meanwhile, LpAnswer& answer);

    [[nodiscard]] static std::int64_t workPerPivot(const DualSimplex& lp) {
        return 10L * (lp.rows() + lp.columns());
    }

private:
    struct Mirror;

    void synchronise(const DualSimplex& lp);
    void countPivots(std::int64_t total);
    void read(DualSimplex& lp, LpAnswer& answer);

    Context& context_;
    std::unique_ptr<Mirror> mirror_;
};

}  // namespace tb2lp
