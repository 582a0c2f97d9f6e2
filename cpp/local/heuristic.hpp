// What the primal searches share. Each only proposes tuples: the definitions judge them.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "linear/form.hpp"

namespace tb2lp::primal {

struct Solution {
    Tuple values;
    Cost cost = kMaxCost;  // while there is none

    [[nodiscard]] bool exists() const { return cost < kMaxCost; }
};

/// An LP's solution and reduced costs, per indicator of the model. A value that the LP has removed costs
/// kMaxCost, and a variable that it lacks has no weight in `point`.
struct LpHint {
    std::vector<double> point;
    std::vector<Cost> reducedCosts;
};

/// What the searches know from outside.
struct SharedState {
    Solution best;
    Cost bound = 0;
    std::optional<LpHint> lpHint;
    /// Until the time limit. Without one, nothing may depend on the clock.
    double secondsLeft = std::numeric_limits<double>::infinity();
};

/// The end of one turn.
struct Turn {
    std::int64_t work = 0;
    std::optional<Tuple> proposal;
    double estimate = 0;  // of the proposal's cost; 0 has it judged at once
    bool endsRound = false;
    double progress = 0;   // towards a solution that meets the bound, as a share of the way
    bool deduces = false;  // some of that progress needed no guess
};

class Heuristic {
public:
    Heuristic() = default;
    Heuristic(const Heuristic&) = delete;
    Heuristic& operator=(const Heuristic&) = delete;
    virtual ~Heuristic() = default;

    [[nodiscard]] virtual bool ready(const SharedState& known) const = 0;

    /// Goes on for about so much work.
    virtual Turn run(const SharedState& known, std::int64_t work) = 0;
};

}  // namespace tb2lp::primal
