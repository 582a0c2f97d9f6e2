// The best solution and the proven bound of one search, and which engine has gained what. Only the search's
// own thread may change it, but for `tell`; any may take a snapshot.
#pragma once

#include <chrono>
#include <memory>
#include <mutex>
#include <optional>

#include "engine/engine.hpp"
#include "lp/context.hpp"
#include "search/progress.hpp"

namespace tb2lp {

struct Account {
    std::string_view engine;
    double seconds = 0;
    long long solutions = 0;
    Cost costGain = 0;  // after the first solution
    Cost boundGain = 0;
    Obstacles obstacles = {};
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
    std::vector<Account> accounts{{.engine = "tree search"}};
};

class Scoreboard {
public:
    // The sources of gains, beside the accounts of the engines.
    static constexpr int kTree = 0;
    static constexpr int kOutside = -1;

    /// `secondsSpent` are on the history's clock, before this search.
    Scoreboard(std::shared_ptr<History> history, double secondsSpent)
        : history_(std::move(history)), secondsSpent_(secondsSpent) {}

    /// Opens an account for an engine, and returns its number.
    int enrol(std::string_view engine);
    void noteTurn(int account, double seconds);
    void noteObstacles(int account, Obstacles obstacles);

    /// Returns whether the solution counts, which one that is no better does only `inAnyCase`.
    bool record(const Tuple& values, Cost cost, int source, bool inAnyCase);

    void publish(Cost bound, int source, long long nodes, long long backtracks, const Counters& counters);

    /// The bound is that of the root, until a node has been opened.
    void noteRoot();

    /// Leaves news from elsewhere.
    void tell(std::optional<Solution> solution, Cost bound);

    /// Returns the solution that was left, if any, and the best bound from anywhere.
    [[nodiscard]] std::pair<std::optional<Solution>, Cost> takeNews(double primalShare);

    [[nodiscard]] Cost cost() const { return now_.cost; }
    [[nodiscard]] Cost bound() const { return now_.bound; }
    [[nodiscard]] bool hasSolution() const { return now_.best.has_value(); }
    [[nodiscard]] double elapsed() const;
    [[nodiscard]] Snapshot snapshot() const;

private:
    std::shared_ptr<History> history_;
    double secondsSpent_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();

    mutable std::mutex mutex_;
    std::optional<Solution> toldSolution_;
    Cost toldBound_ = 0;
    Snapshot now_;
};

}  // namespace tb2lp
