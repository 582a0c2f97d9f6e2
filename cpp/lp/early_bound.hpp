// Certified bounds on a large LP while the simplex method is still at work on it.
#pragma once

#include <optional>

#include "lp/certificate.hpp"
#include "lp/first_order.hpp"

namespace tb2lp {

class EarlyBound {
public:
    /// `form` and `lp` must outlive this object, and the costs and bounds of `lp` must stay as they are.
    EarlyBound(const Form& form, const DualSimplex& lp, Context& context);

    /// Gives a first-order method its share of the work since the start. Returns the bound if that has risen.
    [[nodiscard]] std::optional<Wide> catchUp();

private:
    const Form& form_;
    const DualSimplex& lp_;
    Context& context_;
    std::int64_t start_;  // of the context's work
    std::int64_t size_;
    std::int64_t work_ = 0;
    std::optional<FirstOrder> method_;
    Certificate certificate_;
    Wide bound_ = -kInfinity;
    bool converged_ = false;
};

}  // namespace tb2lp
