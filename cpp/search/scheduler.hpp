// Shares counted work between the exact search and the primal searches, and so repeats exactly.
//
// The exact search calls `tick` at each node, and from inside a long LP, which then goes on where it was.
// Each unit of its work earns the primal searches some units of their own, by what either side has lately
// gained: the share of the gap that the bound, or the cost, has closed. While the gap is wide, the bound from
// clusters takes a part of the exact search's share.
#pragma once

#include <chrono>
#include <deque>
#include <functional>
#include <memory>
#include <optional>

#include "clusters/cluster_bound.hpp"
#include "search/portfolio.hpp"

namespace tb2lp {

class Scheduler {
public:
    /// What the scheduler needs of the search that it serves.
    struct Hooks {
        std::function<primal::Problem()> load;  // its instance is null if the costs are out of range
        std::function<void(const primal::Solution&)> report;
        std::function<void(Cost)> publish;  // a bound on the whole problem
        std::function<void()> poll;         // before each turn
    };

    /// `size` is that of the instance, which is loaded only once that is worth its while.
    Scheduler(Hooks hooks, const Context& context, const primal::PortfolioSettings& settings,
              std::int64_t size);

    void setDeadline(double seconds);
    void repair(Tuple tuple) { infeasibleStart_ = std::move(tuple); }

    // What the search has learnt.
    void noteSolution(const Tuple& values, Cost cost);
    void noteBound(Cost bound, Cost cutoff) {
        known_.bound = std::max(known_.bound, bound);
        cutoff_ = cutoff;
    }
    enum class Hulls : std::uint8_t { Unused, AtRoot, InTree };
    void noteHulls(Hulls stage) { hulls_ = stage; }
    void noteRoot(bool wholeLp);
    void noteLpHint(primal::LpHint lpHint) { known_.lpHint = std::move(lpHint); }

    /// Before the exact search starts: seeks first solutions, for longer if the first LP will be slow. If
    /// `insisted` on, this happens for any model, and goes on after the first solution.
    void open(std::int64_t lpSize, bool insisted);

    /// Takes the exact search's work so far. Returns whether the primal searches are owed a turn.
    [[nodiscard]] bool tick(std::int64_t exactWork);

    /// Gives them what they are owed.
    void pay();

    /// Runs the primal searches alone, for some seconds. Returns false if they have nothing to do.
    bool improve(double seconds);

    /// Reports the solution that waits to be judged, if any.
    void flush();

    /// The exact work after which `tick` should be called again.
    [[nodiscard]] std::int64_t stride() const { return slice() / 4; }

    /// The same at a node. A short LP is not interrupted, as the primal searches gain from its solution.
    [[nodiscard]] std::int64_t longStride() const {
        return parameters.eagerHeuristics ? 0 : parameters.longLpWork;
    }

    /// What the primal searches know of the structure, if they have been loaded.
    [[nodiscard]] const primal::Landscape* landscape() const {
        return portfolio_ ? &portfolio_->landscape() : nullptr;
    }

    /// Of both sides, so far.
    [[nodiscard]] std::int64_t work() const { return exactWork_ + primalWork(); }

    /// The part of the work that the primal searches now deserve.
    [[nodiscard]] double primalShare() const { return odds_ / (1 + odds_); }

private:
    /// Values over a growing amount of work, to tell how they have moved lately.
    struct Trend {
        std::deque<std::pair<std::int64_t, Cost>> points;

        /// Notes the present value, and returns its distance from the one at a quarter of this work.
        double change(std::int64_t work, Cost value);
    };

    [[nodiscard]] bool load();
    [[nodiscard]] bool isOver() const {
        return context_.stopped() || std::min(cutoff_, known_.best.cost) <= known_.bound;
    }
    [[nodiscard]] std::int64_t primalWork() const { return portfolio_ ? portfolio_->work() : 0; }
    [[nodiscard]] std::int64_t slice() const;
    [[nodiscard]] double odds();
    [[nodiscard]] double clusterOdds() const;
    void tryCluster();
    void report(const primal::Solution& solution);
    bool turn(std::int64_t work);

    Hooks hooks_;
    const Context& context_;
    primal::PortfolioSettings settings_;
    std::int64_t size_;
    std::shared_ptr<const primal::Instance> instance_;
    std::unique_ptr<primal::Portfolio> portfolio_;
    bool loaded_ = false;
    Hulls hulls_ = Hulls::Unused;
    Cost cutoff_ = kMaxCost;  // what a solution must beat
    primal::SharedState known_;
    std::optional<Tuple> infeasibleStart_;
    std::optional<std::chrono::steady_clock::time_point> deadline_;

    std::int64_t exactWork_ = 0;
    std::optional<std::int64_t> rootWork_;
    std::int64_t improvedAt_ = 0;  // in primal work
    double owed_ = 0;
    double odds_ = 0;  // primal work per unit of exact work
    Cost gained_ = 0;  // by the primal searches
    Trend gains_;
    Trend bounds_;

    std::unique_ptr<clusters::ClusterBound> clusters_;
    bool hasClusters_ = parameters.clusters;
    std::int64_t clusterWork_ = 0;  // which counts as exact work
    std::int64_t clustersLedAt_ = 0;
    double owedToClusters_ = 0;
};

}  // namespace tb2lp
