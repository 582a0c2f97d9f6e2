// The one interface of the engines that take turns with the tree search.
//
// An engine only proposes tuples, which are judged before they count. A bound that it gives is proved.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <set>
#include <string_view>
#include <vector>

#include "linear/form.hpp"

namespace tb2lp {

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

/// What the engines know from outside.
struct Known {
    Solution best;
    Cost cutoff = kMaxCost;  // a solution of this cost is not wanted
    Cost bound = 0;
    std::optional<LpHint> lpHint;
    /// Per indicator, whether no better solution needs it. It may end early.
    std::vector<bool> removed;
    bool quickLp = false;   // the first hint came early
    std::int64_t work = 0;  // of the whole search
    std::int64_t age = 0;   // the same, but read off the clock under a time limit
    /// Until the time limit. Without one, nothing may depend on the clock.
    double secondsLeft = std::numeric_limits<double>::infinity();

    [[nodiscard]] Cost toBeat() const { return std::min(cutoff, best.cost); }
};

/// The end of one turn.
struct Turn {
    std::int64_t work = 0;
    std::optional<Tuple> proposal;
    double estimate = 0;  // of the proposal's cost; 0 has it judged at once
    bool endsRound = false;
    Cost bound = 0;  // on the whole problem
    std::optional<LpHint> lpHint;
    std::vector<int> removed;  // indicators that no better solution has
};

/// Why an engine does not apply, or does not take one rule at full strength. Python has the words for each.
struct Obstacle {
    std::string_view reason;
    int origin = -1;

    auto operator<=>(const Obstacle&) const = default;
};
using Obstacles = std::set<Obstacle>;

class Engine {
public:
    enum class Goal : std::uint8_t { Solutions, Bound, Both };

    /// An engine for solutions gets `share` of their work in any case, beside what its gains earn it. One for
    /// the bound gets so much work per unit of the tree's, and one for both per unit of all the others'. With
    /// a share of zero it has nothing to do.
    struct Claim {
        double share = 0;
        int urgency = 0;  // the most urgent ones take all turns
    };

    explicit Engine(std::string_view name, Goal goal = Goal::Solutions) : name(name), goal(goal) {}
    Engine(const Engine&) = delete;
    Engine& operator=(const Engine&) = delete;
    virtual ~Engine() = default;

    [[nodiscard]] virtual Claim claim(const Known& known) = 0;

    /// Goes on for about so much work.
    virtual Turn run(const Known& known, std::int64_t work) = 0;

    [[nodiscard]] virtual Obstacles obstacles() const { return {}; }

    std::string_view name;
    Goal goal;

    /// An engine with a `leastShare` shows nothing until a round ends. The scheduler scales its `share` by
    /// how its rounds end.
    double share = 0;
    double leastShare = 0;
};

}  // namespace tb2lp
