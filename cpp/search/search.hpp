// One search: posts a problem to Toulbar2, runs it, and keeps the best solution and the proven bound.
// All but `stop`, `tell` and `snapshot` must be called from the thread that made it.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "search/steering.hpp"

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

/// A part of the search space, and a bound on it.
struct Subproblem {
    Cost bound = 0;
    std::vector<std::vector<int>> domains;
};

class Search final : host::Toulbar2::Listener {
public:
    /// Takes a solution, its cost and its depth. It may stop the search.
    using OnSolution = std::function<void(const Tuple&, Cost, int)>;

    Search(host::Solver* solver, host::Wcsp* wcsp, std::shared_ptr<Context> context, SearchSettings settings,
           OnSolution onSolution);

    ~Search() override;

    /// Turns the engines on, before any posting, and lets them seek a first solution. `sizes` are those of
    /// the model's domains, and `nativePlaces` are in the scopes of Toulbar2's own functions.
    void startEngines(Schedule schedule, const std::vector<int>& sizes, std::int64_t nativePlaces);

    /// `guest` is told now and then of the work since its last call, and may search meanwhile and `tell` of
    /// that.
    void invite(std::function<void(std::int64_t)> guest) { guest_ = std::move(guest); }

    /// Runs the engines for solutions alone for some seconds. Returns false if they have nothing to do.
    bool improve(double seconds);

    /// Returns false if nothing more may be posted: the search is over, and the network may be half made.
    bool postTable(std::vector<int> scope, std::vector<Cost> cells, const std::vector<int>* tuples,
                   Cost otherwise);

    /// Lets this function steer the search, by its `lp` if it has one. It is `whole` if nothing else is
    /// posted.
    void guideBy(const std::vector<int>& scope, PlpsFunction& function, ReducedCosts* lp, bool whole);

    /// Whether nothing is left below the upper bound. The engines may show that before anything is posted.
    [[nodiscard]] bool isExhausted() const { return exhausted_; }

    /// Notes that posting has shown the problem to have no solution.
    void refute();

    /// Ends the posting. Returns false if the problem is already known to have no solution.
    bool close();

    /// Takes a solution whose cost is known to be exact.
    void offer(const Tuple& values, Cost cost, int source);

    /// Leaves news from elsewhere, which the engines pick up at their next turn.
    void tell(std::optional<Solution> solution, Cost bound) { board_.tell(std::move(solution), bound); }

    /// Preprocesses, solves the problem if that is quick, and else strengthens the root.
    /// Returns false if no search is needed, or none may start.
    bool prepare();

    /// Searches what is left. Returns whether all of it has been searched.
    bool run();

    /// Searches `part` alone, and returns the pieces of it that are open after `seconds`. The caller brackets
    /// this with Toulbar2's store and restore.
    std::vector<Subproblem> explore(const Subproblem& part, double seconds);

    void stop();

    /// Takes in the last solution of the engines, once the search has ended.
    void finish();

    [[nodiscard]] Snapshot snapshot() const { return board_.snapshot(); }

private:
    void visit(Cost bound) override;
    void found(const Tuple& values, Cost cost) override;
    void raised() override;

    bool step(const std::function<void()>& work);
    void searchOnce();
    void tryHulls(bool first);
    void record(const Tuple& values, Cost cost, int source);
    void take(const Solution& solution, int source);
    void poll();
    void giveWayToGuest(std::int64_t work);
    [[nodiscard]] std::int64_t treeWork() const;
    [[nodiscard]] bool tick();
    void endIfProved();
    void giveWay();
    void giveWayAtNode();
    void tightenCutoff(Cost cutoff);
    bool applyCutoff();
    void publish(Cost bound, int source = Scoreboard::kTree);
    void publishRoot();
    [[nodiscard]] bool hasGlobalBound() const;

    host::Toulbar2 tree_;
    std::shared_ptr<Context> context_;
    SearchSettings settings_;
    OnSolution onSolution_;
    Scoreboard board_;
    std::unique_ptr<Scheduler> scheduler_;
    Steering steering_;
    std::uint64_t seed_ = 1;
    std::vector<int> firstColumn_{0};  // of each variable of the model, and one past the last

    // What a solution must beat. Toulbar2's upper bound can be lower, where it sees that no tuple costs as
    // much, and higher until the next moment at which it can safely be lowered.
    Cost top_ = tree_.upperBound();
    Cost cutoff_ = top_;
    bool contradicted_ = false;  // in the last step
    bool posted_ = false;
    bool stoppedAtSolution_ = false;  // the search was stopped at a solution, which must stay the last
    bool exhausted_ = false;          // nothing is left below the upper bound
    bool searching_ = false;
    long long earlierNodes_ = 0;
    long long earlierBacktracks_ = 0;

    /// When the tree next gives way to others.
    struct {
        std::int64_t revisionWork = 0;  // of all that Toulbar2 propagates itself
        std::int64_t hostPauseAt = 0;
        std::int64_t guestHeardAt = 0;
        bool lpHintIsStale = true;
    } pace_;
    std::function<void(std::int64_t)> guest_;

    /// The part that `explore` searches.
    struct Exploration {
        const Subproblem& part;
        double splitAt;
        long long visits = 0;
        std::vector<Subproblem> open = {};
    };
    Exploration* exploration_ = nullptr;
};

}  // namespace tb2lp
