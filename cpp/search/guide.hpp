// Steers a tree search by the LP of one conjunction: strengthens the root, offers the LP's integral
// solutions, and picks each decision.
#pragma once

#include <functional>
#include <optional>

#include "cuts/strengthen.hpp"
#include "engine/engine.hpp"
#include "propagation/tree.hpp"
#include "search/brancher.hpp"

namespace tb2lp {

class Guide {
public:
    /// Takes a solution and its exact cost.
    using Offer = std::function<void(const Tuple&, Cost)>;

    /// `scope` gives the tree's index of each variable. `offer` is set when the function is the whole
    /// problem, so that a tuple of it is a solution, and solutions that are no better may be lost.
    Guide(Tree& tree, PlpsFunction& function, ReducedCosts& consistency, std::vector<int> scope, Offer offer,
          bool branching);

    [[nodiscard]] bool isWhole() const { return offer_ != nullptr; }

    /// What this node's LP suggests, if it is solved. `firstColumn` places the values of the tree's
    /// variables.
    [[nodiscard]] std::optional<LpHint> lpHint(const std::vector<int>& firstColumn);

    /// At the root: fixes for good what cannot improve on the best solution.
    void settleRoot();

    /// At the root: cuts for as long as that pays.
    void strengthenRoot();

    /// Whether cuts could strengthen the root, and the work that a search may do before it tries them.
    [[nodiscard]] bool canCut() const { return parameters.cuts && function_.hasGap(); }
    [[nodiscard]] std::int64_t firstSearchWork() const;

    /// Returns the variable and value to try at this node, or nothing to leave that to the tree.
    [[nodiscard]] std::optional<std::pair<int, int>> decide();

private:
    [[nodiscard]] bool ready();
    void resolve();
    void cut(bool atRoot);
    bool offerIntegral();
    void tighten();

    Tree& tree_;
    PlpsFunction& function_;
    ReducedCosts& consistency_;
    Context& context_;
    std::vector<int> scope_;
    Offer offer_;
    bool branching_;
    Brancher brancher_;

    Cost tightenedFor_ = kMaxCost;
    std::int64_t globalCosts_ = -1;  // the version of the LP's objective that the global bounds rest on
    std::int64_t cutWork_ = 0;
    bool strengthened_ = false;
};

}  // namespace tb2lp
