// Shares counted work between the tree search and the engines, and so repeats exactly if there is no time
// limit. It knows no engine.
//
// The tree calls `tick` at each node, and from inside a long LP, which then goes on where it was. Each unit
// of its work earns the engines for the bound what they claim, and those for solutions the present odds,
// which they share by their claims and by what each has lately gained. An engine for both earns its claim
// from all that work, and so waits neither for an LP nor for any other engine.
#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <optional>

#include "search/engines.hpp"
#include "search/judge.hpp"
#include "search/odds.hpp"
#include "search/scoreboard.hpp"
#include "util/shares.hpp"

namespace tb2lp {

constexpr std::int64_t kLongLpWork = 3'000'000;  // work after which an LP gives way to the primal searches

/// A model for the engines.
struct LoadedModel {
    std::shared_ptr<Structure> structure;  // null if the costs are out of range
    Definition definition;
};

struct Schedule {
    std::function<LoadedModel()> load;  // is called only once that is worth its while
    std::int64_t size = 0;              // of the model's forms and tables
    std::int64_t lpSize = 0;            // of its forms
    bool first = false;                 // the engines go before the tree, however small the model
    bool recomputed = false;            // each solution is also costed by its definitions
    std::optional<double> secondsLeft;
    EngineSettings engines;
};

class Scheduler {
public:
    /// What the scheduler needs of the search that it serves. The numbers are those of accounts.
    struct Hooks {
        std::function<void(const Solution&, int)> take;
        std::function<void(Cost, int)> publish;  // a bound on the whole problem
        std::function<void()> poll;              // before each turn
    };

    Scheduler(Hooks hooks, Context& context, Scoreboard& board, Schedule schedule);

    // What the search has learnt.
    void noteSolution(const Tuple& values, Cost cost);
    void noteBound(Cost bound, Cost cutoff) {
        known_.bound = std::max(known_.bound, bound);
        known_.cutoff = cutoff;
    }
    void noteRoot(bool wholeLp);
    void noteLpHint(LpHint lpHint);
    void noteRemoved(std::span<const int> indicators);

    /// Per indicator, whether no better solution needs it. It is empty until an engine has removed a value.
    [[nodiscard]] const std::vector<bool>& removed() const {
        return hasRemoved_ ? known_.removed : noValues_;
    }

    /// Before the tree starts: seeks first solutions, for longer if the first LP will be slow.
    void open();

    /// Takes the tree's work so far. Returns whether the engines are owed a turn.
    [[nodiscard]] bool tick(std::int64_t treeWork);

    /// Gives them what they are owed.
    void pay();

    /// Runs an engine for the bound in the tree's stead, for as long as it is `wanted`.
    void serve(const Engine& engine, const std::function<bool()>& wanted);

    /// Runs the engines for solutions alone, for some seconds. Returns false if they have nothing to do.
    bool improve(double seconds);

    /// Reports the solution that waits to be judged, if any.
    void flush();

    /// Loads the engines if need be. Null if the model cannot have any.
    [[nodiscard]] Engines* engines();

    /// The tree's work after which `tick` should be called again.
    [[nodiscard]] std::int64_t stride() const { return slice() / 4; }

    /// The same at a node. A short LP is not interrupted, as the engines gain from its solution.
    [[nodiscard]] static std::int64_t longStride() { return parameters.eagerHeuristics ? 0 : kLongLpWork; }

    /// Each solution costs a multiple of this.
    [[nodiscard]] Cost costStep() const { return structure_ ? std::max<Cost>(1, structure_->costStep) : 1; }

    /// Of all, so far.
    [[nodiscard]] std::int64_t work() const { return odds_.exactWork + odds_.primalWork + asideWork_; }

    /// The part of the work that the engines for solutions now deserve.
    [[nodiscard]] double primalShare() const { return rate_ / (1 + rate_); }

    /// The least odds that the tree leaves them.
    double leastOdds = 0;

private:
    struct Seat {
        Engine* engine;
        int account;
        double owed = 0;  // unless it is for solutions
        Engine::Claim claim = {};
        int rounds = 0;     // that have ended
        bool wins = false;  // the present one
    };

    [[nodiscard]] bool isOver() const { return context_.stopped() || known_.toBeat() <= known_.bound; }
    [[nodiscard]] std::int64_t slice() const;
    std::optional<int> hearClaims();
    Turn run(Seat& seat, std::int64_t work);
    void boundTurn(Seat& seat);
    bool primalTurn(std::int64_t work);
    void paySolutions();
    [[nodiscard]] std::int64_t asideClock() const;
    [[nodiscard]] bool oweAside(double part = 1);
    void payAside();
    void noteRound(Seat& seat, bool better, bool ended);

    Hooks hooks_;
    Context& context_;
    Scoreboard& board_;
    Schedule schedule_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    std::optional<std::chrono::steady_clock::time_point> deadline_;
    Known known_;

    bool loaded_ = false;
    std::shared_ptr<const Structure> structure_;
    std::unique_ptr<Engines> engines_;
    std::unique_ptr<Judge> judge_;
    std::vector<Seat> forBound_;
    std::vector<Seat> forBoth_;
    const Seat* lastWinner_ = nullptr;  // of a round
    std::vector<Seat> forSolutions_;
    Shares shares_;  // among the latter

    Odds odds_;
    double rate_ = 0;  // the present odds
    double owed_ = 0;  // to the engines for solutions
    std::int64_t treeWork_ = 0;
    std::int64_t setUpWork_ = 0;
    std::int64_t asideWork_ = 0;   // of the engines for both
    std::int64_t earnedUpTo_ = 0;  // the age up to which they have earned their share
    bool hasRemoved_ = false;
    std::vector<bool> noValues_;
};

}  // namespace tb2lp
