#include "lp/early_bound.hpp"

#include <cmath>

namespace tb2lp {
namespace {

constexpr double kFirstOrderPrecision = 1e-3;  // relative gap and violation at which the method ends

}  // namespace

EarlyBound::EarlyBound(const Form& form, const DualSimplex& lp, Context& context)
    : form_(form), lp_(lp), context_(context), start_(context.counters.work), size_(form.size()) {}

std::optional<Wide> EarlyBound::catchUp() {
    const auto simplex = static_cast<double>(context_.counters.work - start_ - work_);
    const double due =
        parameters.firstOrderShare * (simplex - (parameters.firstOrderAfter * static_cast<double>(size_)));
    if (converged_ || due < static_cast<double>(work_)) return std::nullopt;
    if (!method_) method_.emplace(lp_, form_.variables() + count(form_.rows));
    const std::int64_t work = method_->advance() + (4 * size_);
    work_ += work;
    context_.counters.work += work;

    std::vector<double> duals = method_->duals();
    duals.resize(lp_.rows());
    certificate_.compute(form_, lp_, duals, false);
    const Wide before = std::exchange(bound_, std::max(bound_, certificate_.bound()));
    const double objective = method_->objective() + static_cast<double>(form_.constant);
    converged_ = objective - static_cast<double>(bound_) < kFirstOrderPrecision * (1 + std::abs(objective)) &&
                 method_->violation() < kFirstOrderPrecision;
    return bound_ > before ? std::optional(bound_) : std::nullopt;
}

}  // namespace tb2lp
