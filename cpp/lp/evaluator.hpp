// The exact cost of a full tuple, from above as well as from below.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "linear/form.hpp"
#include "linear/priced_sums.hpp"
#include "lp/relaxation.hpp"

namespace tb2lp {

/// The cost of a tuple by the definitions of the functions and tables; kMaxCost if it is forbidden.
using Definition = std::function<Cost(const Tuple&)>;

/// Adds up priced sums where the form allows. Otherwise it solves the LP with the tuple fixed, and accepts
/// the result when the certified bound meets the cost of a checked integer point. Failing that, it asks
/// `definition`.
class Evaluator {
public:
    Evaluator(const Form& form, Definition definition, Context& context);

    /// kMaxCost if the tuple is forbidden or costs at least that much.
    [[nodiscard]] Cost cost(const Tuple& tuple);

    /// The rows, if each is a priced sum.
    [[nodiscard]] const std::optional<std::vector<PricedSum>>& sums();

private:
    [[nodiscard]] Wide bySums(const std::vector<PricedSum>& sums, const Tuple& tuple) const;
    [[nodiscard]] std::optional<Wide> byLp(const Tuple& tuple);

    const Form& form_;
    Definition definition_;
    Context& context_;
    bool read_ = false;
    std::optional<std::vector<PricedSum>> sums_;
    std::unique_ptr<Relaxation> relaxation_;
};

/// The cost of `point` rounded to integers, if that satisfies every row and bound of `relaxation`'s form.
[[nodiscard]] std::optional<Wide> checkedCost(const Relaxation& relaxation, const std::vector<double>& point);

/// The least cost of an integer point with `tuple` fixed, by branching on the extra columns.
/// For checking small forms; nothing if the LPs leave it open.
[[nodiscard]] std::optional<Wide> exactMinimum(Form form, const Tuple& tuple);

}  // namespace tb2lp
