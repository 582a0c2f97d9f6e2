// Steers Toulbar2's search by the LP of one conjunction: strengthens the root, looks for solutions, and picks
// each decision.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "cuts/strengthen.hpp"
#include "host/engine.hpp"
#include "search/brancher.hpp"
#include "search/heuristics.hpp"

namespace tb2lp {

struct GuideSettings {
    bool branching = true;
    bool localSearch = true;
    unsigned seed = 1;
};

class Guide {
public:
    /// Takes a solution and its exact cost.
    using Offer = std::function<void(const Tuple&, Cost)>;

    /// `scope` gives Toulbar2's index of each variable. `offer` is set when the function is the whole
    /// problem, so that a tuple of it is a solution, and solutions that are no better may be lost.
    Guide(host::Engine& engine, PlpsFunction& function, ReducedCosts& consistency, std::vector<int> scope,
          Offer offer, const GuideSettings& settings);

    /// Before the first LP: if that will take long, offers solutions that need none.
    void guess();

    /// At the root: looks for a solution, and fixes for good what cannot improve on it.
    void settleRoot();

    /// At the root: cuts for as long as that pays.
    void strengthenRoot();

    /// Whether cuts could strengthen the root, and the work that a search may do before it tries them.
    [[nodiscard]] bool canCut() const { return context_.cuts && function_.hasGap(); }
    [[nodiscard]] std::int64_t patience() const;

    /// Returns the variable and value to try at this node, or nothing to leave that to Toulbar2.
    [[nodiscard]] std::optional<std::pair<int, int>> decide();

private:
    [[nodiscard]] bool ready();
    void resolve();
    void cut(const CutEffort& effort);
    bool findSolutions(bool insist);
    bool tryTuple(const Tuple& tuple);
    void tighten();

    host::Engine& engine_;
    PlpsFunction& function_;
    ReducedCosts& consistency_;
    Context& context_;
    std::vector<int> scope_;
    Offer offer_;
    GuideSettings settings_;
    Brancher brancher_;
    std::unique_ptr<Heuristics> heuristics_;

    Cost tightenedFor_ = kMaxCost;
    std::int64_t globalCosts_ = -1;  // the version of the LP's objective that the global bounds rest on
    std::int64_t cutWork_ = 0;
    bool strengthened_ = false;
};

}  // namespace tb2lp
