// Steers a tree search by the bound over the blocks' hulls: offers solutions, and picks each decision.
#pragma once

#include "propagation/hull_consistency.hpp"
#include "search/guide.hpp"
#include "util/containers.hpp"

namespace tb2lp {

class HullGuide {
public:
    /// Has `function`, which is the whole problem, propagate by `decomposition`.
    HullGuide(Tree& tree, PlpsFunction& function, std::unique_ptr<Decomposition> decomposition,
              const Tuple& start, Guide::Offer offer, std::uint64_t seed);

    [[nodiscard]] bool isUnfinished() const { return consistency_->isUnfinished(); }

    /// At the root: the next instalment of the first solve. Returns false if the function has no more to do.
    bool advance();

    [[nodiscard]] std::optional<primal::LpHint> lpHint();

    /// Rounds the master's solution a few values at a time, and offers the tuple that it ends with.
    void dive();

    /// Returns the variable and value to try at this node, or nothing to leave that to the tree.
    [[nodiscard]] std::optional<std::pair<int, int>> decide();

private:
    [[nodiscard]] bool ready();
    bool fixSome(const std::vector<double>& point, std::vector<Cost>& costs);
    bool offerRounded(const std::vector<double>& point);

    Tree& tree_;
    PlpsFunction& function_;
    Context& context_;
    HullConsistency* consistency_;
    Guide::Offer offer_;
    primal::Random random_;
    std::int64_t divingWork_ = 0;
    double dives_ = 0;
};

}  // namespace tb2lp
