#include "search/search.hpp"

#include <algorithm>
#include <utility>

#include "util/work.hpp"

namespace tb2lp {
namespace {

constexpr std::int64_t kHostWorkPerVariable = 60;  // work of Toulbar2 per variable at a node
constexpr std::int64_t kHostWorkPerCell = 20;      // work of Toulbar2 per cell that it revises
constexpr std::int64_t kHostWorkPerPlace = 250;    // work of Toulbar2 per place in a scope that it revises

}  // namespace

Search::Search(host::Solver* solver, host::Wcsp* wcsp, std::shared_ptr<Context> context,
               SearchSettings settings, OnSolution onSolution)
    : tree_(solver, wcsp, *this),
      context_(std::move(context)),
      settings_(std::move(settings)),
      onSolution_(std::move(onSolution)),
      board_(settings_.history, settings_.secondsSpent),
      steering_(
          tree_, *context_, board_,
          settings_.enumerate
              ? Guide::Offer()
              : [this](const Tuple& values, Cost cost) { offer(values, cost, Scoreboard::kTree); },
          settings_.branching) {
    context_->interrupt = [this] { tree_.interrupt(); };
}

Search::~Search() {
    context_->pauseAt = std::numeric_limits<std::int64_t>::max();
    context_->pause = context_->interrupt = nullptr;
}

void Search::startEngines(Schedule schedule, const std::vector<int>& sizes, std::int64_t nativePlaces) {
    if (!tree_.isBranchAndBound() && !schedule.first) return;
    for (const int size : sizes) firstColumn_.push_back(firstColumn_.back() + size);
    seed_ = schedule.engines.seed;
    pace_.revisionWork += kHostWorkPerPlace * nativePlaces;
    Scheduler::Hooks hooks{.take = [this](const Solution& solution, int source) { take(solution, source); },
                           .publish = [this](Cost bound, int source) { publish(bound, source); },
                           .poll = [this] { poll(); }};
    scheduler_ = std::make_unique<Scheduler>(std::move(hooks), *context_, board_, std::move(schedule));
    if (const Snapshot now = snapshot(); now.best) scheduler_->noteSolution(*now.best, now.cost);
    context_->pause = [this] { giveWay(); };
    scheduler_->open();
    exhausted_ = board_.bound() >= cutoff_ && !context_->stopped();
    if (!tree_.isBranchAndBound()) scheduler_.reset();
}

bool Search::improve(double seconds) {
    const bool busy = scheduler_ && scheduler_->improve(seconds);
    publish(0);
    return busy;
}

// One that does not beat the user's bound is no solution, but the engines can go on from it.
void Search::take(const Solution& solution, int source) {
    scheduler_->noteSolution(solution.values, solution.cost);
    if (solution.cost < top_) record(solution.values, solution.cost, source);
}

void Search::giveWayToGuest(std::int64_t work) {
    if (guest_ && work - pace_.guestHeardAt > parameters.guestSlice)
        guest_(work - std::exchange(pace_.guestHeardAt, work));
}

std::int64_t Search::treeWork() const {
    return (kWorkPerLpCoefficient * context_->counters.work) + context_->hostWork;
}

void Search::poll() {
    giveWayToGuest(scheduler_->work());
    const auto [solution, bound] = board_.takeNews(scheduler_->primalShare());
    tightenCutoff(cutoff_);
    scheduler_->noteBound(bound, cutoff_);
    if (solution) take(*solution, Scoreboard::kOutside);
}

bool Search::tick() {
    if (!scheduler_ || !posted_ || context_->draining) return false;
    poll();
    return scheduler_->tick(treeWork());
}

// If the best solution then meets the bound, there is no need to go on.
void Search::endIfProved() {
    if (board_.bound() < cutoff_ || context_->stopped()) return;
    exhausted_ = true;
    stop();
}

// In the midst of an LP or of Toulbar2's propagation, whose upper bound must stay as it is.
void Search::giveWay() {
    context_->pauseAt = context_->counters.work + scheduler_->stride();
    if (!tick()) return;
    scheduler_->pay();
    endIfProved();
    pace_.lpHintIsStale = true;
}

void Search::giveWayAtNode() {
    if (!scheduler_) {
        giveWayToGuest(treeWork());
        return;
    }
    const bool owed = tick();
    if (owed || pace_.lpHintIsStale) {
        if (std::optional<LpHint> lpHint = steering_.lpHint(firstColumn_)) {
            scheduler_->noteLpHint(std::move(*lpHint));
            pace_.lpHintIsStale = false;
        }
    }
    if (owed) {
        scheduler_->pay();
        endIfProved();
    }
    context_->pauseAt = context_->counters.work + Scheduler::longStride();
    const bool narrowed = steering_.remove(scheduler_->removed(), firstColumn_);
    if (applyCutoff() || narrowed) tree_.propagate();
}

void Search::raised() {
    context_->step();
    if (searching_ && tree_.isOutOfBacktracks()) stop();
    // A rise of Toulbar2's bound stands for revising one variable.
    context_->hostWork += pace_.revisionWork / count(firstColumn_);
    if (!scheduler_ || !posted_ || context_->hostWork < pace_.hostPauseAt) return;
    pace_.hostPauseAt = context_->hostWork + Scheduler::longStride();
    giveWay();
}

bool Search::applyCutoff() {
    if (!posted_ || cutoff_ >= tree_.upperBound()) return false;
    tree_.lowerUpperBound(cutoff_);
    return true;
}

// Runs a step at the root, where a contradiction ends the search. Returns whether the search can go on.
bool Search::step(const std::function<void()>& work) {
    if (exhausted_ || context_->stopped()) return false;
    applyCutoff();
    const host::Toulbar2::Ending ending = tree_.guard(work);
    // After a stop, solutions are dropped while Toulbar2 still lowers its bound, so a contradiction proves
    // nothing.
    contradicted_ = ending == host::Toulbar2::Ending::Contradiction;
    exhausted_ = exhausted_ || (contradicted_ && !context_->stopped());
    if (ending == host::Toulbar2::Ending::Limit) context_->stop = true;
    return ending == host::Toulbar2::Ending::Done;
}

bool Search::postTable(std::vector<int> scope, std::vector<Cost> cells, const std::vector<int>* tuples,
                       Cost otherwise) {
    pace_.revisionWork +=
        scope.size() > 1 ? (kHostWorkPerCell * count(cells)) + (kHostWorkPerPlace * count(scope)) : 0;
    return step([&] { tree_.postTable(std::move(scope), std::move(cells), tuples, otherwise); });
}

void Search::guideBy(const std::vector<int>& scope, PlpsFunction& function, ReducedCosts* lp, bool whole) {
    if (!tree_.isBranchAndBound()) return;
    if (lp != nullptr && parameters.earlyBounds) lp->onEarlyBound = [this](Cost bound) { publish(bound); };
    steering_.follow(scope, function, lp, whole);
}

void Search::refute() {
    tree_.abandon();
    exhausted_ = true;
}

bool Search::close() {
    posted_ = step([&] { tree_.sortFunctions(); });
    if (scheduler_) context_->pauseAt = context_->counters.work + Scheduler::longStride();
    return posted_;
}

// No solution lies between two multiples of the step.
void Search::tightenCutoff(Cost cutoff) {
    const Cost step = scheduler_ ? scheduler_->costStep() : 1;
    cutoff_ = std::min(cutoff_, cutoff > 0 ? cutoff - ((cutoff - 1) % step) : 0);
}

void Search::publish(Cost bound, int source) {
    const Cost step = scheduler_ ? scheduler_->costStep() : 1;
    board_.publish(clampCost(-floorDivide(-std::min(bound, cutoff_), step) * step), source,
                   earlierNodes_ + (searching_ ? tree_.nodes() : 0),
                   earlierBacktracks_ + (searching_ ? tree_.backtracks() : 0), context_->counters);
}

void Search::publishRoot() {
    // A stop can leave Toulbar2 below the root, where its preprocessing tries values, or in a contradiction.
    const bool atRoot = tree_.depth() == 0 && !contradicted_;
    publish(exhausted_ ? kMaxCost : atRoot ? tree_.lowerBound() : 0);
    board_.noteRoot();
    if (scheduler_ && atRoot && !exhausted_ && !context_->stopped())
        scheduler_->noteRemoved(steering_.removedValues(firstColumn_));
}

void Search::record(const Tuple& values, Cost cost, int source) {
    if (!board_.record(values, cost, source, settings_.enumerate)) return;
    if (scheduler_ && !settings_.enumerate)
        scheduler_->noteSolution(Tuple(values.begin(), values.begin() + count(firstColumn_) - 1), cost);
    publish(searching_ || tree_.depth() > 0 ? 0 : tree_.lowerBound());
    const bool wasStopped = context_->stopped();
    if (onSolution_) onSolution_(values, cost, tree_.depth());
    stoppedAtSolution_ = stoppedAtSolution_ || (context_->stopped() && !wasStopped);
    if (!settings_.enumerate) tightenCutoff(settings_.gap.cutoff(cost));
}

void Search::offer(const Tuple& values, Cost cost, int source) {
    if (cost < std::min(cutoff_, tree_.upperBound())) record(values, cost, source);
    applyCutoff();
}

void Search::found(const Tuple& values, Cost cost) {
    // Toulbar2's neighbourhood search may lift the bound, to start from a forbidden tuple.
    if (!context_->stopped() && cost < top_) record(values, cost, Scoreboard::kTree);
    applyCutoff();
}

// Runs Toulbar2's search from the present node, and adds up its counts.
void Search::searchOnce() {
    tree_.propagate();
    searching_ = true;
    tree_.solve(!tree_.isBranchAndBound());
    publish(hasGlobalBound() ? tree_.globalBound() : 0);
    searching_ = false;
    earlierNodes_ += tree_.nodes();
    earlierBacktracks_ += tree_.backtracks();
    tree_.chargeBacktracks();
    if (tree_.wasLimited() && tree_.isVns() && !context_->stopped()) {
        // A neighbourhood search that has met the bound still counts as limited.
        applyCutoff();
        tree_.propagate();
    }
    if (tree_.wasLimited()) context_->stop = true;
    if (!std::exchange(context_->draining, false) && exploration_ == nullptr && !context_->stopped())
        exhausted_ = true;
}

bool Search::hasGlobalBound() const {
    return exploration_ == nullptr && !context_->draining && settings_.globalBounds && !settings_.enumerate;
}

void Search::tryHulls(bool first) {
    if (!scheduler_) return;
    steering_.tryHulls(*scheduler_, first, seed_);
    endIfProved();
    applyCutoff();
}

// Easy problems are solved by a brief search in less time than cuts take. On the others, its solutions and
// its branching statistics are not lost.
bool Search::prepare() {
    const bool hullsFirst = steering_.wantsHullsFirst();
    if (hullsFirst) step([&] { tryHulls(true); });
    step([&] {
        if (!tree_.isBranchAndBound()) {
            tree_.propagate();
            return;
        }
        tree_.preprocess();
        publish(tree_.lowerBound());
        giveWayAtNode();
        Guide* guide = steering_.lpGuide();
        if (scheduler_) scheduler_->noteRoot(guide != nullptr && guide->isWhole());
        if (applyCutoff()) tree_.propagate();
        if (guide != nullptr && (!guide->canCut() || guide->firstSearchWork() > 0)) guide->settleRoot();
    });
    publishRoot();
    const auto cuts = [&] { return steering_.lpGuide() != nullptr && steering_.lpGuide()->canCut(); };
    if (cuts() && hasGlobalBound() && steering_.lpGuide()->firstSearchWork() > 0) {
        steering_.grantFirstSearch();
        step([&] { searchOnce(); });
        steering_.grantAll();
    }
    if (steering_.mayUseHulls()) {
        if (!hullsFirst) step([&] { tryHulls(false); });
        if (steering_.usesHulls()) {
            step([&] {
                tree_.propagate();
                steering_.dive();
                if (hullsFirst) steering_.tryLp(*scheduler_);
            });
        }
        publishRoot();
    }
    if (cuts()) {
        step([&] { steering_.lpGuide()->strengthenRoot(); });
        publishRoot();
    }
    return !exhausted_ && !context_->stopped();
}

// To drain a search, each node that Toulbar2 still opens is left at once, so that it soon runs out of them.
void Search::visit(Cost bound) {
    context_->step();
    publish(hasGlobalBound() ? tree_.globalBound() : 0);
    context_->hostWork += kHostWorkPerNode + (kHostWorkPerVariable * count(firstColumn_));
    giveWayAtNode();
    if (steering_.isSpent()) {
        context_->draining = true;
    } else if (exploration_ != nullptr && ++exploration_->visits > 1 &&
               board_.elapsed() >= exploration_->splitAt) {
        context_->draining = true;
        Subproblem& piece = exploration_->open.emplace_back();
        piece.bound = std::max({bound, exploration_->part.bound, tree_.lowerBound()});
        for (int variable = 0; variable < count(exploration_->part.domains); ++variable)
            piece.domains.push_back(tree_.domain(variable));
    } else if (const auto decision = steering_.decide()) {
        tree_.branch(decision->first, decision->second, std::max(bound, tree_.lowerBound()));
    } else {
        tree_.branchByDefault(bound);
    }
}

// Near the optimum all nodes over the hulls have the same bound, so the tree can stay below one wrong
// decision for very long. It starts again, with other columns and so other decisions, each time with more
// work.
bool Search::run() {
    const bool restarts = steering_.usesHulls() && hasGlobalBound();
    bool open = true;
    while (open) {
        if (restarts) steering_.grantUntilRestart();
        open = step([&] { searchOnce(); }) && restarts;
    }
    steering_.grantAll();
    if (exhausted_) publish(kMaxCost);
    return exhausted_;
}

std::vector<Subproblem> Search::explore(const Subproblem& part, double seconds) {
    Exploration own{.part = part, .splitAt = board_.elapsed() + seconds};
    exploration_ = &own;
    bool limited = false;
    if (!exhausted_) {
        applyCutoff();
        limited = host::Toulbar2::Ending::Limit == tree_.guard([&] {
            for (int variable = 0; variable < count(part.domains); ++variable) {
                const std::vector<int>& kept = part.domains[variable];
                for (const int value : tree_.domain(variable)) {
                    if (!std::ranges::binary_search(kept, value)) tree_.remove(variable, value);
                }
            }
            searchOnce();
        });
    }
    limited = !exhausted_ && (limited || context_->stopped());
    publish(exhausted_ ? kMaxCost : 0);
    exploration_ = nullptr;
    if (limited) return {part};
    std::erase_if(own.open, [&](const Subproblem& piece) {
        return exhausted_ || piece.bound >= std::min(cutoff_, tree_.upperBound());
    });
    return std::move(own.open);
}

void Search::stop() {
    context_->stop = true;
    tree_.interrupt();
}

void Search::finish() {
    if (scheduler_ && !exhausted_ && !stoppedAtSolution_) scheduler_->flush();
}

}  // namespace tb2lp
