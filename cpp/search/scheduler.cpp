#include "search/scheduler.hpp"

#include <algorithm>
#include <cmath>

#include "search/subsearch.hpp"

namespace tb2lp {
namespace {

using Clock = std::chrono::steady_clock;

constexpr double kLongestDeadline = 1e9;  // seconds

}  // namespace

Scheduler::Scheduler(Hooks hooks, const Context& context, const primal::PortfolioSettings& settings,
                     std::int64_t size)
    : hooks_(std::move(hooks)), context_(context), settings_(settings), size_(size) {}

void Scheduler::setDeadline(double seconds) {
    if (seconds < kLongestDeadline)
        deadline_ = Clock::now() +
                    std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
}

void Scheduler::noteSolution(const Tuple& values, Cost cost) {
    if (cost >= known_.best.cost) return;
    known_.best = {.values = values, .cost = cost};
    improvedAt_ = primalWork();
}

// If the LP is the whole model, a good solution now lets its reduced costs fix values for good.
void Scheduler::noteRoot(bool wholeLp) {
    if (rootWork_) return;
    rootWork_ = exactWork_;
    if (!wholeLp || !known_.lpHint) return;
    while (turn(parameters.sliceMost) && portfolio_->followsLp()) continue;
    flush();
}

bool Scheduler::load() {
    if (std::exchange(loaded_, true)) return portfolio_ != nullptr;
    primal::Problem problem = hooks_.load();
    if (!problem.instance || context_.stopped()) return false;
    const auto exact = [this](Form form, const std::optional<Tuple>& known, std::int64_t budget) {
        return subsearch(std::move(form), known, budget, context_);
    };
    instance_ = problem.instance;
    portfolio_ = std::make_unique<primal::Portfolio>(std::move(problem), exact, settings_);
    owed_ -= static_cast<double>(portfolio_->work());
    if (infeasibleStart_) portfolio_->repair(*infeasibleStart_);
    return true;
}

std::int64_t Scheduler::slice() const {
    if (parameters.eagerHeuristics) return parameters.eagerSlice;
    return std::clamp(work() / parameters.slicesSoFar, parameters.sliceLeast, parameters.sliceMost);
}

void Scheduler::report(const primal::Solution& solution) {
    gained_ += known_.best.exists() ? known_.best.cost - solution.cost : 0;
    hooks_.report(solution);
}

// Returns whether another turn can follow.
bool Scheduler::turn(std::int64_t work) {
    hooks_.poll();
    if (isOver() || !load()) return false;
    if (deadline_)
        known_.secondsLeft = std::max(0.0, std::chrono::duration<double>(*deadline_ - Clock::now()).count());
    const std::int64_t before = portfolio_->work();
    const std::optional<primal::Solution> solution = portfolio_->run(known_, work);
    owed_ -= static_cast<double>(portfolio_->work() - before);
    if (solution) report(*solution);
    return portfolio_->ready(known_);
}

// An LP's time grows faster than its size, and neither its set-up nor its presolve can give way.
void Scheduler::open(std::int64_t lpSize, bool insisted) {
    const double deserved = parameters.opening * std::pow(static_cast<double>(lpSize), 1.5);
    const double setUp =
        (parameters.loadingWork * static_cast<double>(size_)) + static_cast<double>(parameters.sliceLeast);
    const double ample = parameters.openingAmple * setUp;
    const double least =
        insisted ? std::max(parameters.openingLeast * setUp, std::min(parameters.openingMost, ample)) : 0;
    const bool urgent = infeasibleStart_ || (parameters.eagerHeuristics && settings_.seed % 2 == 0);
    const double budget = std::max(std::min(parameters.openingMost, deserved), urgent ? ample : least);
    if (budget < parameters.openingLeast * setUp) return;
    const double onceSolved =
        std::max(least, std::min(parameters.openingMost, deserved / parameters.openingOnceSolved));
    const auto wanted = [&] { return known_.best.exists() ? onceSolved : budget; };
    while (static_cast<double>(primalWork()) < wanted() && turn(slice())) continue;
    flush();
    owed_ = 0;
}

double Scheduler::Trend::change(std::int64_t work, Cost value) {
    if (points.empty() || points.back().second != value) points.emplace_back(work, value);
    while (points.size() > 1 && 4 * points[1].first <= work) points.pop_front();
    return std::abs(static_cast<double>(points.front().second - value));
}

double Scheduler::odds() {
    const double age = static_cast<double>(work()) / parameters.oddsAge;
    const double most = std::min(parameters.oddsMost, parameters.oddsFirst + (age * age));
    if (!known_.best.exists()) {
        const double fading = std::min(1.0, parameters.oddsFadeAfter / static_cast<double>(primalWork() + 1));
        return std::min(most, std::max(parameters.oddsLeast, parameters.oddsWithoutSolution * fading));
    }
    const auto gap = static_cast<double>(std::max<Cost>(1, known_.best.cost - known_.bound));
    const double relativeGap = gap / static_cast<double>(known_.best.cost + 1);
    const double fall = gains_.change(primalWork(), gained_);
    const double rise = rootWork_ ? bounds_.change(exactWork_ - *rootWork_, known_.bound) : 0;

    // Where neither side has moved, a wide gap speaks for the solutions, until these have long stood still.
    // The first LP shows nothing until it ends, and gets the benefit of the doubt for a while.
    const double sinceGain =
        static_cast<double>(primalWork() + 1) / static_cast<double>(improvedAt_ + parameters.sliceMost);
    const double primalHope =
        parameters.hopePrimal * relativeGap * std::min(1.0, parameters.hopeFadesAfter / sinceGain);
    const double exactHope =
        parameters.hopeExactLeast +
        (parameters.hopeExactFirst / (1 + (static_cast<double>(exactWork_) / parameters.oddsAge)));
    const double primal =
        primalHope + (std::min(1.0, std::sqrt(relativeGap / parameters.wideGap)) * fall / (fall + gap));
    return std::clamp(primal / (exactHope + (parameters.boundWorth * rise / (rise + gap))),
                      parameters.oddsLeast, most);
}

// The clusters keep their odds for as long as they went on raising the best bound, and a while more.
double Scheduler::clusterOdds() const {
    if (!hasClusters_ || !portfolio_ || !known_.best.exists() || hulls_ != Hulls::Unused) return 0;
    const auto cost = static_cast<double>(known_.best.cost);
    const bool ahead = clusters_ && clustersLedAt_ > 0 && clusters_->bound() >= known_.bound;
    const bool wide = cost - static_cast<double>(known_.bound) >= parameters.clustersLeastGap * cost;
    if (static_cast<double>(work()) < parameters.clustersAfter || (!wide && !ahead)) return 0;
    const double waited = static_cast<double>(clusterWork_ - clustersLedAt_) /
                          (parameters.clustersPatience + static_cast<double>(ahead ? clustersLedAt_ : 0));
    return (ahead ? parameters.clustersOddsAhead : parameters.clustersOddsBehind) / (1 + (waited * waited));
}

void Scheduler::tryCluster() {
    if (!clusters_) {
        const auto prover = [this](Form form, const Tuple& known, Cost floor, std::int64_t budget) {
            return prove(std::move(form), known, floor, budget, context_);
        };
        clusters_ = std::make_unique<clusters::ClusterBound>(instance_->form, prover, settings_.seed);
    }
    const std::optional<std::int64_t> work = clusters_->step(known_.best.values);
    hasClusters_ = work.has_value();
    if (!work) {
        owedToClusters_ = 0;
        return;
    }
    clusterWork_ += *work;
    exactWork_ += *work;
    owedToClusters_ -= static_cast<double>(*work);
    owed_ += odds_ * static_cast<double>(*work);
    if (clusters_->bound() <= known_.bound) return;
    clustersLedAt_ = clusterWork_;
    known_.bound = clusters_->bound();
    hooks_.publish(known_.bound);
}

bool Scheduler::tick(std::int64_t exactWork) {
    const std::int64_t work = exactWork + clusterWork_ - exactWork_;
    exactWork_ += work;
    owedToClusters_ += clusterOdds() * static_cast<double>(parameters.eagerHeuristics ? slice() : work);
    odds_ = odds();
    // The hulls' first bound is sure to come, and is worth waiting for. Where they bound the tree, its nodes
    // are slow and the block search is strong.
    if (hulls_ == Hulls::AtRoot && known_.best.exists())
        odds_ = std::min(
            odds_, parameters.oddsForHulls + (static_cast<double>(exactWork_) / parameters.oddsHullsAge));
    if (hulls_ == Hulls::InTree) odds_ = std::max(odds_, parameters.oddsForHulls);
    if (parameters.eagerHeuristics && primalWork() < parameters.eagerMostWork)
        owed_ = static_cast<double>(slice());
    owed_ += odds_ * static_cast<double>(work);
    if (loaded_) return portfolio_ && owed_ >= static_cast<double>(slice());
    return parameters.eagerHeuristics || owed_ >= parameters.loadingWork * static_cast<double>(size_) +
                                                      static_cast<double>(parameters.sliceLeast);
}

void Scheduler::pay() {
    while (owedToClusters_ > 0 && !isOver()) tryCluster();
    while (owed_ > 0 && turn(slice())) continue;
    owed_ = std::min(owed_, 0.0);
}

bool Scheduler::improve(double seconds) {
    const Clock::time_point start = Clock::now();
    bool busy = true;
    while (busy && std::chrono::duration<double>(Clock::now() - start).count() < seconds)
        busy = turn(parameters.sliceMost / 2);
    owed_ = 0;
    return busy;
}

void Scheduler::flush() {
    if (const std::optional<primal::Solution> solution =
            portfolio_ ? portfolio_->flush(known_) : std::nullopt)
        report(*solution);
}

}  // namespace tb2lp
