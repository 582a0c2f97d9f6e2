// What the tree search does with the one LP of a model: at the root a brief first search, then the choice
// between cuts and the hulls of the blocks; below it, the decisions and the restarts.
#pragma once

#include <memory>
#include <optional>

#include "host/toulbar2.hpp"
#include "search/hull_guide.hpp"
#include "search/scheduler.hpp"

namespace tb2lp {

class Steering {
public:
    /// `offer` takes the solutions that the guides find; it is null if none may be skipped.
    Steering(host::Toulbar2& tree, Context& context, const Scoreboard& board, Guide::Offer offer,
             bool branching)
        : tree_(tree), context_(context), board_(board), offer_(std::move(offer)), branching_(branching) {}

    /// `lp` is null if the function is too large for one. It is `whole` if nothing else is posted.
    void follow(const std::vector<int>& scope, PlpsFunction& function, ReducedCosts* lp, bool whole);

    /// The guide by the LP, unless the hulls stand in for it.
    [[nodiscard]] Guide* lpGuide() const { return hulls_ ? nullptr : guide_.get(); }
    [[nodiscard]] bool usesHulls() const { return hulls_ != nullptr; }

    [[nodiscard]] bool mayUseHulls() const { return whole_ != nullptr; }
    [[nodiscard]] bool wantsHullsFirst() const;

    /// Has the hulls' bound computed, and goes on from it. Unless they come `first`, they must close much of
    /// the gap that the LP leaves.
    void tryHulls(Scheduler& scheduler, bool first, std::uint64_t seed);

    /// Dives from the root over the hulls.
    void dive();

    /// Lets the LP take over from the hulls if it is as strong and as quick.
    void tryLp(Scheduler& scheduler);

    [[nodiscard]] std::optional<LpHint> lpHint(const std::vector<int>& firstColumn) const;
    [[nodiscard]] std::optional<std::pair<int, int>> decide();

    /// Values are exchanged only if one function is the whole problem: Toulbar2 gives any value to a variable
    /// that it has eliminated. `firstColumn` places the values of the tree's variables.
    [[nodiscard]] std::vector<int> removedValues(const std::vector<int>& firstColumn) const;
    [[nodiscard]] bool remove(const std::vector<bool>& removed, const std::vector<int>& firstColumn);

    /// The work that the present tree may do before it gives way to cuts, or restarts.
    void grantFirstSearch() { abandonAt_ = context_.counters.work + guide_->firstSearchWork(); }
    void grantUntilRestart();
    void grantAll() { abandonAt_.reset(); }
    [[nodiscard]] bool isSpent();

private:
    host::Toulbar2& tree_;
    Context& context_;
    const Scoreboard& board_;
    Guide::Offer offer_;
    bool branching_;

    std::vector<int> scope_;         // of the function that is the whole problem
    PlpsFunction* whole_ = nullptr;  // that function, if the hulls may bound it
    ReducedCosts* lp_ = nullptr;
    std::unique_ptr<Guide> guide_;
    std::unique_ptr<HullGuide> hulls_;
    std::optional<std::int64_t> abandonAt_;
    Cost boundAtGrant_ = 0;
};

}  // namespace tb2lp
