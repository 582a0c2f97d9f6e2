#include "search/search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tb2lp {

Search::Search(host::Solver* solver, host::Wcsp* wcsp, std::shared_ptr<Context> context,
               SearchSettings settings, OnSolution onSolution)
    : engine_(solver, wcsp, *this),
      context_(std::move(context)),
      settings_(std::move(settings)),
      onSolution_(std::move(onSolution)) {
    context_->interrupt = [this] { engine_.interrupt(); };
}

Search::~Search() {
    context_->pauseAt = std::numeric_limits<std::int64_t>::max();
    context_->pause = context_->interrupt = nullptr;
}

void Search::startHeuristics(HeuristicSettings settings) {
    if ((!engine_.isBranchAndBound() && !settings.first) || settings_.enumerate) return;
    for (const int size : settings.sizes) firstColumn_.push_back(firstColumn_.back() + size);
    seed_ = settings.portfolio.seed;
    revisionWork_ += parameters.workPerPlace * settings.nativePlaces;
    Scheduler::Hooks hooks{.load = std::move(settings.load),
                           .report = [this](const primal::Solution& solution) { takeHeuristic(solution); },
                           .publish = [this](Cost bound) { publish(bound); },
                           .poll = [this] { poll(); }};
    scheduler_ = std::make_unique<Scheduler>(std::move(hooks), *context_, settings.portfolio, settings.size);
    if (const Snapshot now = snapshot(); now.best) scheduler_->noteSolution(*now.best, now.cost);
    if (settings.secondsLeft) scheduler_->setDeadline(*settings.secondsLeft);
    if (settings.infeasibleStart) scheduler_->repair(std::move(*settings.infeasibleStart));
    context_->pause = [this] { giveWay(); };
    scheduler_->open(settings.lpSize, settings.first);
    if (!engine_.isBranchAndBound()) scheduler_.reset();
}

bool Search::improve(double seconds) {
    const bool busy = scheduler_ && scheduler_->improve(seconds);
    publish(0);
    return busy;
}

// One that does not beat the user's bound is no solution, but the primal searches can go on from it.
void Search::takeHeuristic(const primal::Solution& solution) {
    scheduler_->noteSolution(solution.values, solution.cost);
    if (solution.cost < top_) record(solution.values, solution.cost);
}

void Search::tell(std::optional<primal::Solution> solution, Cost bound) {
    const std::scoped_lock lock(mutex_);
    if (solution) toldSolution_ = std::move(solution);
    toldBound_ = bound;
}

void Search::giveWayToGuest(std::int64_t work) {
    if (guest_ && work - guestHeardAt_ > parameters.guestSlice)
        guest_(work - std::exchange(guestHeardAt_, work));
}

std::int64_t Search::exactWork() const {
    return (parameters.workPerLpCoefficient * context_->counters.work) + context_->hostWork;
}

void Search::poll() {
    giveWayToGuest(scheduler_->work());
    std::unique_lock lock(mutex_);
    const std::optional<primal::Solution> solution = std::exchange(toldSolution_, std::nullopt);
    scheduler_->noteBound(std::max(toldBound_, snapshot_.bound), cutoff_);
    snapshot_.primalShare = scheduler_->primalShare();
    lock.unlock();
    if (solution) takeHeuristic(*solution);
}

bool Search::tick() {
    if (!scheduler_ || !posted_ || context_->draining) return false;
    poll();
    return scheduler_->tick(exactWork());
}

// If the best solution then meets the bound, there is no need to go on.
void Search::pay() {
    scheduler_->pay();
    if (snapshot().bound < cutoff_ || context_->stopped()) return;
    exhausted_ = true;
    stop();
}

// In the midst of an LP or of Toulbar2's propagation, whose upper bound must stay as it is.
void Search::giveWay() {
    context_->pauseAt = context_->counters.work + scheduler_->stride();
    if (!tick()) return;
    pay();
    lpHintIsStale_ = true;
}

void Search::giveWayAtNode() {
    if (!scheduler_) {
        giveWayToGuest(exactWork());
        return;
    }
    const bool owed = tick();
    if (guide_ && (owed || lpHintIsStale_)) {
        if (std::optional<primal::LpHint> lpHint = hulls_ ? hulls_->lpHint() : guide_->lpHint(firstColumn_)) {
            scheduler_->noteLpHint(std::move(*lpHint));
            lpHintIsStale_ = false;
        }
    }
    if (owed) pay();
    context_->pauseAt = context_->counters.work + scheduler_->longStride();
    if (applyCutoff()) engine_.propagate();
}

void Search::raised() {
    context_->step();
    if (searching_ && engine_.isOutOfBacktracks()) stop();
    context_->hostWork += revisionWork_ / count(firstColumn_);
    if (!scheduler_ || !posted_ || context_->hostWork < hostPauseAt_) return;
    hostPauseAt_ = context_->hostWork + scheduler_->longStride();
    giveWay();
}

bool Search::applyCutoff() {
    if (!posted_ || cutoff_ >= engine_.upperBound()) return false;
    engine_.lowerUpperBound(cutoff_);
    return true;
}

double Search::elapsed() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

// Runs a step at the root, where a contradiction ends the search. Returns whether the search can go on.
bool Search::step(const std::function<void()>& work) {
    if (exhausted_ || context_->stopped()) return false;
    applyCutoff();
    const host::Engine::Ending ending = engine_.guard(work);
    // After a stop, solutions are dropped while Toulbar2 still lowers its bound, so a contradiction proves
    // nothing.
    contradicted_ = ending == host::Engine::Ending::Contradiction;
    exhausted_ = exhausted_ || (contradicted_ && !context_->stopped());
    if (ending == host::Engine::Ending::Limit) context_->stop = true;
    return ending == host::Engine::Ending::Done;
}

bool Search::postTable(std::vector<int> scope, std::vector<Cost> cells, const std::vector<int>* tuples,
                       Cost otherwise) {
    revisionWork_ += scope.size() > 1
                         ? (parameters.workPerCell * count(cells)) + (parameters.workPerPlace * count(scope))
                         : 0;
    return step([&] { engine_.postTable(std::move(scope), std::move(cells), tuples, otherwise); });
}

void Search::guideBy(const std::vector<int>& scope, PlpsFunction& function, ReducedCosts& consistency,
                     bool whole) {
    if (!engine_.isBranchAndBound()) return;
    whole_ = whole && parameters.hulls && function.hasGap() ? &function : nullptr;
    wholeLp_ = &consistency;
    if (parameters.earlyBounds) consistency.reportEarlyBounds([this](Cost bound) { publish(bound); });
    guide_ = std::make_unique<Guide>(engine_, function, consistency, scope, whole ? offerer() : nullptr,
                                     settings_.branching);
}

Guide::Offer Search::offerer() {
    if (settings_.enumerate) return nullptr;
    return [this](const Tuple& values, Cost cost) { offer(values, cost); };
}

void Search::refute() {
    engine_.abandon();
    exhausted_ = true;
}

bool Search::close() {
    posted_ = step([&] { engine_.sortFunctions(); });
    if (scheduler_) context_->pauseAt = context_->counters.work + scheduler_->longStride();
    return posted_;
}

void Search::publish(Cost bound) {
    const std::scoped_lock lock(mutex_);
    Snapshot& now = snapshot_;
    now.bound = std::max(now.bound, std::min(bound, cutoff_));
    now.nodes = earlierNodes_ + (searching_ ? engine_.nodes() : 0);
    now.backtracks = earlierBacktracks_ + (searching_ ? engine_.backtracks() : 0);
    now.counters = context_->counters;
    settings_.history->add(settings_.secondsSpent + elapsed(), now.cost, now.bound, now.nodes,
                           now.backtracks);
}

void Search::record(const Tuple& values, Cost cost) {
    {
        const std::scoped_lock lock(mutex_);
        if (cost >= snapshot_.cost && !settings_.enumerate) return;
        ++snapshot_.solutions;
        if (cost < snapshot_.cost) {
            snapshot_.cost = cost;
            snapshot_.best = values;
        }
    }
    if (scheduler_)
        scheduler_->noteSolution(Tuple(values.begin(), values.begin() + count(firstColumn_) - 1), cost);
    publish(searching_ || engine_.depth() > 0 ? 0 : engine_.lowerBound());
    const bool wasStopped = context_->stopped();
    if (onSolution_) onSolution_(values, cost, engine_.depth());
    stoppedAtSolution_ = stoppedAtSolution_ || (context_->stopped() && !wasStopped);
    if (!settings_.enumerate) cutoff_ = std::min(cutoff_, settings_.gap.cutoff(cost));
}

void Search::offer(const Tuple& values, Cost cost) {
    if (cost < std::min(cutoff_, engine_.upperBound())) record(values, cost);
    applyCutoff();
}

void Search::found(const Tuple& values, Cost cost) {
    // Toulbar2's neighbourhood search may lift the bound, to start from a forbidden tuple.
    if (!context_->stopped() && cost < top_) record(values, cost);
    applyCutoff();
}

// Runs Toulbar2's search from the present node, and adds up its counts.
void Search::searchOnce() {
    engine_.propagate();
    searching_ = true;
    engine_.solve(!engine_.isBranchAndBound());
    publish(hasGlobalBound() ? engine_.globalBound() : 0);
    searching_ = false;
    earlierNodes_ += engine_.nodes();
    earlierBacktracks_ += engine_.backtracks();
    engine_.chargeBacktracks();
    if (engine_.wasLimited() && engine_.isVns() && !context_->stopped()) {
        // A neighbourhood search that has met the bound still counts as limited.
        applyCutoff();
        engine_.propagate();
    }
    if (engine_.wasLimited()) context_->stop = true;
    if (!std::exchange(context_->draining, false) && part_ == nullptr && !context_->stopped())
        exhausted_ = true;
}

bool Search::hasGlobalBound() const {
    return part_ == nullptr && !context_->draining && settings_.globalBounds && !settings_.enumerate;
}

std::optional<std::pair<int, int>> Search::decide() {
    if (hulls_) return settings_.branching ? hulls_->decide() : std::nullopt;
    return guide_ ? guide_->decide() : std::nullopt;
}

// To drain a search, each node that Toulbar2 still opens is left at once, so that it soon runs out of them.
void Search::visit(Cost bound) {
    context_->step();
    publish(hasGlobalBound() ? engine_.globalBound() : 0);
    context_->hostWork += parameters.workPerNode + (parameters.workPerVariable * count(firstColumn_));
    giveWayAtNode();
    if (abandonAt_ && context_->counters.work > *abandonAt_ && !hasEarnedMore()) {
        context_->draining = true;
    } else if (part_ != nullptr && ++partVisits_ > 1 && elapsed() >= splitAt_) {
        context_->draining = true;
        Subproblem& piece = open_.emplace_back();
        piece.bound = std::max({bound, part_->bound, engine_.lowerBound()});
        for (int variable = 0; variable < count(part_->domains); ++variable) {
            piece.domains.push_back(engine_.domain(variable));
        }
    } else if (const auto decision = decide()) {
        engine_.branch(decision->first, decision->second, std::max(bound, engine_.lowerBound()));
    } else {
        engine_.branchByDefault(bound);
    }
}

// A tree over the hulls goes on while it raises the bound.
bool Search::hasEarnedMore() {
    if (!hulls_ || context_->draining || snapshot().bound <= boundAtGrant_) return false;
    grantWork();
    return true;
}

void Search::grantWork() {
    boundAtGrant_ = snapshot().bound;
    abandonAt_ =
        std::llround(parameters.hullRestartGrowth * static_cast<double>(context_->counters.work + 1));
}

// Near the optimum all nodes over the hulls have the same bound, so the tree can stay below one wrong
// decision for very long. It starts again, with other columns and so other decisions, each time with more
// work.
bool Search::run() {
    const bool restarts = hulls_ && hasGlobalBound();
    bool open = true;
    while (open) {
        if (restarts) grantWork();
        open = step([&] { searchOnce(); }) && restarts;
    }
    abandonAt_.reset();
    if (exhausted_) publish(kMaxCost);
    return exhausted_;
}

std::vector<Subproblem> Search::explore(const Subproblem& part, double seconds) {
    part_ = &part;
    splitAt_ = elapsed() + seconds;
    partVisits_ = 0;
    open_.clear();
    bool limited = false;
    if (!exhausted_) {
        applyCutoff();
        limited = host::Engine::Ending::Limit == engine_.guard([&] {
            for (int variable = 0; variable < count(part.domains); ++variable) {
                const std::vector<int>& kept = part.domains[variable];
                for (const int value : engine_.domain(variable)) {
                    if (!std::ranges::binary_search(kept, value)) engine_.remove(variable, value);
                }
            }
            searchOnce();
        });
    }
    limited = !exhausted_ && (limited || context_->stopped());
    publish(exhausted_ ? kMaxCost : 0);
    part_ = nullptr;
    if (limited) return {part};
    std::erase_if(open_, [&](const Subproblem& piece) {
        return exhausted_ || piece.bound >= std::min(cutoff_, engine_.upperBound());
    });
    return std::move(open_);
}

void Search::stop() {
    context_->stop = true;
    engine_.interrupt();
}

void Search::finish() {
    if (scheduler_ && !exhausted_ && !stoppedAtSolution_) scheduler_->flush();
}

Snapshot Search::snapshot() const {
    const std::scoped_lock lock(mutex_);
    return snapshot_;
}

}  // namespace tb2lp
