// One search: posts a problem to Toulbar2, runs it, and keeps the best solution and the proven bound.
// All but `stop`, `tell` and `snapshot` must be called from the thread that made it.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "host/engine.hpp"
#include "search/hull_guide.hpp"
#include "search/progress.hpp"
#include "search/scheduler.hpp"

namespace tb2lp {

struct SearchSettings {
    bool branching = true;
    bool enumerate = false;
    /// Whether Toulbar2's bound on the open nodes can be trusted, which a limited-discrepancy search forbids.
    bool globalBounds = true;
    Gap gap;
    std::shared_ptr<History> history;
    double secondsSpent = 0;  // on the history's clock, before this search
};

/// How to look for solutions beside the tree.
struct HeuristicSettings {
    std::function<primal::Problem()> load;
    std::vector<int> sizes;         // of the model's domains
    std::int64_t size = 0;          // of its forms and tables
    std::int64_t lpSize = 0;        // of its forms
    std::int64_t nativePlaces = 0;  // in the scopes of Toulbar2's own functions
    primal::PortfolioSettings portfolio;
    bool first = false;                    // they go before the tree, however small the model
    std::optional<Tuple> infeasibleStart;  // to be repaired
    std::optional<double> secondsLeft;
};

/// A part of the search space, and a bound on it.
struct Subproblem {
    Cost bound = 0;
    std::vector<std::vector<int>> domains;
};

struct Snapshot {
    Cost cost = kMaxCost;  // of the best solution
    Cost bound = 0;
    long long nodes = 0;
    long long backtracks = 0;
    std::optional<Cost> rootBound;
    std::optional<Tuple> best;
    long long solutions = 0;
    Counters counters;
    double primalShare = 0;
};

class Search final : host::Engine::Listener {
public:
    /// Takes a solution, its cost and its depth. It may stop the search.
    using OnSolution = std::function<void(const Tuple&, Cost, int)>;

    Search(host::Solver* solver, host::Wcsp* wcsp, std::shared_ptr<Context> context, SearchSettings settings,
           OnSolution onSolution);

    ~Search() override;

    /// Turns the primal searches on, before any posting, and lets them seek a first solution.
    void startHeuristics(HeuristicSettings settings);

    /// `guest` is told now and then of the work since its last call, and may search meanwhile and `tell` of
    /// that.
    void invite(std::function<void(std::int64_t)> guest) { guest_ = std::move(guest); }

    /// Runs the primal searches alone for some seconds. Returns false if they have nothing to do.
    bool improve(double seconds);

    /// Returns false if nothing more may be posted: the search is over, and the network may be half made.
    bool postTable(std::vector<int> scope, std::vector<Cost> cells, const std::vector<int>* tuples,
                   Cost otherwise);

    /// Lets this function's LP steer the search. It is `whole` if nothing else is posted.
    void guideBy(const std::vector<int>& scope, PlpsFunction& function, ReducedCosts& consistency,
                 bool whole);

    /// Notes that posting has shown the problem to have no solution.
    void refute();

    /// Ends the posting. Returns false if the problem is already known to have no solution.
    bool close();

    /// Takes a solution whose cost is known to be exact.
    void offer(const Tuple& values, Cost cost);

    /// Leaves news from elsewhere, which the primal searches pick up at their next turn.
    void tell(std::optional<primal::Solution> solution, Cost bound);

    /// Preprocesses, solves the problem if that is quick, and else strengthens the root.
    /// Returns false if no search is needed, or none may start.
    bool prepare();

    /// Searches what is left. Returns whether all of it has been searched.
    bool run();

    /// Searches `part` alone, and returns the pieces of it that are open after `seconds`. The caller brackets
    /// this with Toulbar2's store and restore.
    std::vector<Subproblem> explore(const Subproblem& part, double seconds);

    void stop();

    /// Takes in the last solution of the primal searches, once the search has ended.
    void finish();

    [[nodiscard]] Snapshot snapshot() const;

private:
    void visit(Cost bound) override;
    void found(const Tuple& values, Cost cost) override;
    void raised() override;

    bool step(const std::function<void()>& work);
    void searchOnce();
    void searchBriefly();
    bool hasEarnedMore();
    void grantWork();
    bool startHulls();
    void finishHulls();
    void tryHulls();
    void tryLp();
    void dropHulls();
    void noteHulls(Scheduler::Hulls stage);
    [[nodiscard]] Guide::Offer offerer();
    [[nodiscard]] std::optional<std::pair<int, int>> decide();
    void record(const Tuple& values, Cost cost);
    void takeHeuristic(const primal::Solution& solution);
    void poll();
    void giveWayToGuest(std::int64_t work);
    [[nodiscard]] std::int64_t exactWork() const;
    [[nodiscard]] bool tick();
    void pay();
    void giveWay();
    void giveWayAtNode();
    bool applyCutoff();
    void publish(Cost bound);
    void publishRoot();
    [[nodiscard]] bool hasGlobalBound() const;
    [[nodiscard]] double elapsed() const;

    host::Engine engine_;
    std::shared_ptr<Context> context_;
    SearchSettings settings_;
    OnSolution onSolution_;
    std::unique_ptr<Guide> guide_;
    PlpsFunction* whole_ = nullptr;  // the function that is the whole problem
    ReducedCosts* wholeLp_ = nullptr;
    std::unique_ptr<HullGuide> hulls_;  // while it stands in for `guide_`
    std::uint64_t seed_ = 1;
    std::unique_ptr<Scheduler> scheduler_;
    std::function<void(std::int64_t)> guest_;
    std::int64_t guestHeardAt_ = 0;
    std::vector<int> firstColumn_{0};  // of each variable of the model, and one past the last
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();

    // What a solution must beat. Toulbar2's upper bound can be lower, where it sees that no tuple costs as
    // much, and higher until the next moment at which it can safely be lowered.
    Cost top_ = engine_.upperBound();
    Cost cutoff_ = top_;
    bool contradicted_ = false;  // in the last step
    bool posted_ = false;
    bool stoppedAtSolution_ = false;  // the search was stopped at a solution, which must stay the last
    bool exhausted_ = false;          // nothing is left below the upper bound
    bool searching_ = false;
    long long earlierNodes_ = 0;
    long long earlierBacktracks_ = 0;

    std::int64_t revisionWork_ = 0;  // of all that Toulbar2 propagates itself
    std::int64_t hostPauseAt_ = 0;
    bool lpHintIsStale_ = true;

    std::optional<std::int64_t> abandonAt_;  // the work after which a tree gives way to cuts, or restarts
    Cost boundAtGrant_ = 0;
    const Subproblem* part_ = nullptr;
    double splitAt_ = 0;
    long long partVisits_ = 0;
    std::vector<Subproblem> open_;

    mutable std::mutex mutex_;
    std::optional<primal::Solution> toldSolution_;
    Cost toldBound_ = 0;
    Snapshot snapshot_;
};

}  // namespace tb2lp
