// Steers a tree search by the bound over the blocks' hulls: offers solutions, and picks each decision.
#pragma once

#include "propagation/hull_consistency.hpp"
#include "search/guide.hpp"
#include "util/containers.hpp"

namespace tb2lp {

class HullGuide {
public:
    /// Has `function`, which is the whole problem, propagate from `master`. `rootWork` is what that has
    /// taken.
    HullGuide(Tree& tree, PlpsFunction& function, Master master, std::int64_t rootWork, Guide::Offer offer,
              std::uint64_t seed);

    /// The exact search's work so far, with that of the hulls at the root.
    [[nodiscard]] std::int64_t work() const { return rootWork_ + context_.counters.work; }

    [[nodiscard]] std::optional<LpHint> lpHint();

    /// Rounds the master's solution a few values at a time, and offers the tuple that it ends with.
    void dive();

    /// Returns the variable and value to try at this node, or nothing to leave that to the tree.
    [[nodiscard]] std::optional<std::pair<int, int>> decide();

private:
    [[nodiscard]] bool ready();
    bool offer(const Tuple& tuple);

    Tree& tree_;
    PlpsFunction& function_;
    Context& context_;
    HullConsistency* consistency_;
    Guide::Offer offer_;
    Random random_;
    std::int64_t rootWork_;
    std::int64_t divingWork_ = 0;
    double dives_ = 0;
};

}  // namespace tb2lp
