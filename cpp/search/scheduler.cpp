#include "search/scheduler.hpp"

#include <algorithm>
#include <cmath>

#include "search/subsearch.hpp"
#include "primal/tune.hpp"

namespace tb2lp {
namespace {

using Clock = std::chrono::steady_clock;

// A unit of work takes a nanosecond or two.
constexpr std::int64_t kShortestSlice = 200'000;
constexpr std::int64_t kLongestSlice = 10'000'000;
constexpr std::int64_t kSlicesSoFar = 50;
constexpr double kLoadingPerCoefficient = 150;
constexpr double kLongestOpening = 2e9;
constexpr double kLongestDeadline = 1e9;  // seconds

constexpr double kLeastOdds = 0.05;
constexpr double kMostOdds = 15;

}  // namespace

Scheduler::Scheduler(Hooks hooks, const Context& context, const primal::PortfolioSettings& settings, std::int64_t size)
    : hooks_(std::move(hooks)), context_(context), settings_(settings), size_(size) {}

Scheduler::~Scheduler() { if (P("V", 0)) { printf("exact %.1fM in %.3fs (root %.1fM) primal %.1fM in %.3fs\n", exactWork_ / 1e6, std::chrono::duration<double>(Clock::now() - t0).count() - ts, rootWork_.value_or(0) / 1e6, primalWork() / 1e6, ts); if (portfolio_) portfolio_->dump(); fflush(stdout); } }

void Scheduler::setDeadline(double seconds) {
    if (seconds < kLongestDeadline)
        deadline_ = Clock::now() + std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
}

void Scheduler::noteSolution(const Tuple& values, Cost cost) {
    if (cost >= known_.best.cost) return;
    known_.best = {.values = values, .cost = cost};
    improvedAt_ = primalWork();
}

void Scheduler::noteRoot() { rootWork_ = rootWork_.value_or(exactWork_); }

bool Scheduler::load() {
    if (std::exchange(loaded_, true)) return portfolio_ != nullptr;
    primal::Problem problem = hooks_.load();
    if (!problem.instance || context_.stopped()) return false;
    const auto exact = [this](Form form, const std::optional<Tuple>& known, std::int64_t budget) {
        return subsearch(std::move(form), known, budget, context_);
    };
    portfolio_ = std::make_unique<primal::Portfolio>(std::move(problem), exact, settings_);
    owed_ -= static_cast<double>(portfolio_->work());
    if (damaged_) portfolio_->repair(*damaged_);
    return true;
}

std::int64_t Scheduler::slice() const { return std::clamp((exactWork_ + primalWork()) / kSlicesSoFar, kShortestSlice, kLongestSlice); }

// Returns whether another turn can follow.
bool Scheduler::turn(std::int64_t work) {
    hooks_.poll();
    auto t = Clock::now();
    if (isOver() || !load()) return false;
    if (deadline_) known_.secondsLeft = std::max(0.0, std::chrono::duration<double>(*deadline_ - Clock::now()).count());
    const std::int64_t before = portfolio_->work();
    const std::optional<primal::Solution> solution = portfolio_->run(known_, work);
    owed_ -= static_cast<double>(portfolio_->work() - before);
    ts += std::chrono::duration<double>(Clock::now() - t).count();
    if (solution) hooks_.report(*solution);
    return portfolio_->ready(known_);
}

// An LP's time grows faster than its size, and neither its set-up nor its presolve can give way.
void Scheduler::open(std::int64_t lpSize) {
    const double allowance = std::min(kLongestOpening, P("OPEN", 10) * std::pow(static_cast<double>(lpSize), 1.5));
    const double loading = kLoadingPerCoefficient * static_cast<double>(size_);
    const double budget = damaged_ ? std::max(allowance, 100 * (loading + kShortestSlice)) : allowance;
    if (budget < loading + kShortestSlice) return;
    while (!known_.best.exists() && static_cast<double>(primalWork()) < budget && turn(slice())) continue;
    owed_ = 0;
}

double Scheduler::Trend::change(std::int64_t work, Cost value) {
    if (points.empty() || points.back().second != value) points.emplace_back(work, value);
    while (points.size() > 1 && 4 * points[1].first <= work) points.pop_front();
    return std::abs(static_cast<double>(points.front().second - value));
}

double Scheduler::odds() {
    // While the search is young, a proof may be a moment away.
    const double age = static_cast<double>(exactWork_ + primalWork()) / P("YOUTH", 1e8);
    const double most = std::min(kMostOdds, P("YOUNG", 0.2) + (age * age));
    if (!known_.best.exists()) return std::min(most, P("NONE", 2));
    const auto gap = static_cast<double>(std::max<Cost>(1, known_.best.cost - known_.bound));
    const double fall = costs_.change(primalWork(), known_.best.cost);
    const double rise = rootWork_ ? bounds_.change(exactWork_ - *rootWork_, known_.bound) : 0;

    // Where neither side has moved, a wide gap speaks for the solutions, until these have long stood still. The
    // first LP shows nothing until it ends, and gets the benefit of the doubt for a while.
    const double fresh = std::min(1.0, P("STALE", 16) * static_cast<double>(improvedAt_ + kLongestSlice) / static_cast<double>(primalWork() + 1));
    const double primalHope = P("P0", 0.1) * fresh * gap / static_cast<double>(known_.best.cost + 1);
    const double exactHope = P("E0", 0.005) + (P("E1", 0.1) / (1 + (static_cast<double>(exactWork_) / P("EW", 2e8))));
    const double ratio = (primalHope + (fall / (fall + gap))) / (exactHope + (P("RW", 3) * rise / (rise + gap)));
    return std::clamp(ratio, kLeastOdds, most);
}

bool Scheduler::tick(std::int64_t exactWork) {
    const std::int64_t work = exactWork - std::exchange(exactWork_, exactWork);
    odds_ = odds();
    owed_ += odds_ * static_cast<double>(work);
    if (loaded_) return portfolio_ && owed_ >= static_cast<double>(slice());
    return owed_ >= kLoadingPerCoefficient * static_cast<double>(size_) + kShortestSlice;
}

void Scheduler::pay() {
    while (owed_ > 0 && turn(slice())) continue;
    owed_ = std::min(owed_, 0.0);
}

bool Scheduler::improve(double seconds) {
    const Clock::time_point start = Clock::now();
    bool busy = true;
    while (busy && std::chrono::duration<double>(Clock::now() - start).count() < seconds) busy = turn(kLongestSlice / 2);
    owed_ = 0;
    return busy;
}

void Scheduler::flush() {
    if (const std::optional<primal::Solution> solution = portfolio_ ? portfolio_->flush(known_) : std::nullopt) hooks_.report(*solution);
}

}  // namespace tb2lp
