// Finds solutions from the LP's, within a share of the search's work: by local search where the form allows
// it, and else by diving.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <random>

#include "propagation/reduced_costs.hpp"
#include "search/local_search.hpp"

namespace tb2lp {

class Heuristics {
public:
    Heuristics(PlpsFunction& function, ReducedCosts& consistency, unsigned seed);

    /// Takes note of a node. As long as no node has raised the bound, most of the work goes to solutions.
    void notice();

    /// Whether there is work to spare for another attempt.
    [[nodiscard]] bool due() const;

    /// Hands a proposal to `accept`, whose work counts too, and returns whether that took it. The LP must be
    /// current and solved, and the domains read.
    bool attempt(const std::function<bool(const Tuple&)>& accept);

private:
    [[nodiscard]] Tuple anneal();

    PlpsFunction& function_;
    ReducedCosts& consistency_;
    Context& context_;
    std::unique_ptr<LocalSearch> localSearch_;
    std::mt19937 random_;
    double firstObjective_ = 0;
    int flatNodes_ = 0;  // negative once the bound has risen
    unsigned attempts_ = 0;
    std::int64_t work_ = 0;
    std::int64_t rewardedAt_ = 0;
};

}  // namespace tb2lp
