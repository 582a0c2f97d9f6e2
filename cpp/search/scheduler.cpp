#include "search/scheduler.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "util/work.hpp"

namespace tb2lp {
namespace {

using Clock = std::chrono::steady_clock;

/// Work of all eager turns, after which the engines wait their turn again.
constexpr std::int64_t kEagerMostWork = 500'000'000;
constexpr std::int64_t kSliceLeast = 200'000;  // least work of an engine's turn
constexpr std::int64_t kSlicesSoFar = 50;      // a turn is the work so far divided by this
constexpr double kLoadingWork = 150;           // work of loading one coefficient for the engines
constexpr double kOpeningOnceSolved = 6;       // divisor of the opening's work once there is a solution
constexpr double kOpeningLeast = 4;            // a shorter opening is skipped; in works of loading
constexpr double kOpeningAmple = 100;          // an opening that was asked for; in works of loading
constexpr double kOpeningMost = 2e9;           // most work of the opening
constexpr double kOddsHullsAge = 3e9;  // exact work in which the odds beside the first hulls grow by one
constexpr std::int64_t kQuickLpWork = 50'000'000;  // primal work before which the first LP counts as quick
constexpr std::int64_t kSearchPerCheck = 15;       // work between two costings of proposals, in costings

constexpr double kLongestDeadline = 1e9;  // seconds
constexpr double kAsideWhileServing = 0.1;

double secondsSince(Clock::time_point start) {
    return std::chrono::duration<double>(Clock::now() - start).count();
}

}  // namespace

Scheduler::Scheduler(Hooks hooks, Context& context, Scoreboard& board, Schedule schedule)
    : hooks_(std::move(hooks)), context_(context), board_(board), schedule_(std::move(schedule)) {
    if (const double seconds = schedule_.secondsLeft.value_or(kLongestDeadline); seconds < kLongestDeadline)
        deadline_ = Clock::now() +
                    std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
}

void Scheduler::noteSolution(const Tuple& values, Cost cost) {
    if (cost >= known_.best.cost) return;
    known_.best = {.values = values, .cost = cost};
    odds_.improvedAt = odds_.primalWork;
}

void Scheduler::noteLpHint(LpHint lpHint) {
    if (!known_.lpHint) known_.quickLp = odds_.primalWork - setUpWork_ <= kQuickLpWork;
    known_.lpHint = std::move(lpHint);
}

void Scheduler::noteRemoved(std::span<const int> indicators) {
    for (const int indicator : indicators) {
        known_.removed.resize(std::max(count(known_.removed), indicator + 1));
        known_.removed[indicator] = true;
    }
}

// If the LP is the whole model, a good solution now lets its reduced costs fix values for good.
void Scheduler::noteRoot(bool wholeLp) {
    if (odds_.rootWork) return;
    odds_.rootWork = odds_.exactWork;
    if (!wholeLp || !known_.lpHint) return;
    while (primalTurn(parameters.sliceMost) && hearClaims() > 0) continue;
    flush();
}

Engines* Scheduler::engines() {
    if (std::exchange(loaded_, true)) return engines_.get();
    LoadedModel model = schedule_.load();
    if (!model.structure || context_.stopped()) return nullptr;
    structure_ = std::move(model.structure);
    engines_ = std::make_unique<Engines>(*structure_, schedule_.engines, context_);
    judge_ = std::make_unique<Judge>(*structure_, std::move(model.definition), schedule_.recomputed);
    for (const std::unique_ptr<Engine>& engine : engines_->all) {
        const int account = board_.enrol(engine->name);
        const std::array seats{&forSolutions_, &forBound_, &forBoth_};
        seats.at(static_cast<int>(engine->goal))->push_back({.engine = engine.get(), .account = account});
        if (engine->goal == Engine::Goal::Solutions) shares_.add(0);
        board_.noteObstacles(account, engine->obstacles());
    }
    odds_.primalWork = setUpWork_ = kWorkPerSetUp * structure_->size();
    owed_ -= static_cast<double>(setUpWork_);
    return engines_.get();
}

std::int64_t Scheduler::slice() const {
    if (parameters.eagerHeuristics) return parameters.eagerSlice;
    return std::clamp(work() / kSlicesSoFar, kSliceLeast, parameters.sliceMost);
}

// Returns the greatest urgency among the engines for solutions that have work, if any has.
std::optional<int> Scheduler::hearClaims() {
    std::optional<int> urgency;
    for (int at = 0; at < count(forSolutions_); ++at) {
        const Engine::Claim claim = forSolutions_[at].claim = forSolutions_[at].engine->claim(known_);
        shares_.setFloor(at, claim.share);
        if (claim.share > 0) urgency = std::max(urgency.value_or(0), claim.urgency);
    }
    return urgency;
}

Turn Scheduler::run(Seat& seat, std::int64_t work) {
    const Clock::time_point start = Clock::now();
    if (deadline_) known_.secondsLeft = std::max(0.0, -secondsSince(*deadline_));
    Turn turn = seat.engine->run(known_, work);
    turn.work = std::max<std::int64_t>(1, turn.work);
    board_.noteTurn(seat.account, secondsSince(start));
    if (turn.endsRound || seat.engine->goal != Engine::Goal::Solutions)
        board_.noteObstacles(seat.account, seat.engine->obstacles());
    if (turn.lpHint) noteLpHint(std::move(*turn.lpHint));
    noteRemoved(turn.removed);
    hasRemoved_ = hasRemoved_ || !turn.removed.empty();
    if (turn.bound > known_.bound) hooks_.publish(known_.bound = turn.bound, seat.account);
    return turn;
}

// Its work counts as the tree's does.
void Scheduler::boundTurn(Seat& seat) {
    const std::int64_t work = run(seat, slice()).work;
    odds_.exactWork += work;
    seat.owed -= static_cast<double>(work);
    owed_ += rate_ * static_cast<double>(work);
}

// Clause learning and the steps of a huge LP are hard to count. So under a time limit, which ends exact
// repetition anyway, a nanosecond is their unit.
std::int64_t Scheduler::asideClock() const {
    return deadline_ ? std::chrono::nanoseconds(Clock::now() - start_).count() : work();
}

// Returns whether an engine for both is owed a turn. It earns `part` of its claim.
bool Scheduler::oweAside(double part) {
    known_.work = work();
    known_.age = asideClock();
    const double fresh = part * static_cast<double>(known_.age - std::exchange(earnedUpTo_, known_.age));
    bool owes = false;
    for (Seat& seat : forBoth_) {
        seat.claim = seat.engine->claim(known_);
        seat.owed = seat.claim.share > 0 ? seat.owed + (seat.claim.share * fresh) : 0;
        owes = owes || seat.owed >= static_cast<double>(slice());
    }
    return owes;
}

void Scheduler::payAside() {
    while (!isOver() && oweAside()) {
        Seat& seat = *std::ranges::max_element(forBoth_, {}, &Seat::owed);
        flush();
        Turn turn = run(seat, slice());
        asideWork_ += turn.work;
        if (turn.proposal)
            judge_->waiting = {.tuple = std::move(*turn.proposal), .estimate = 0, .engine = seat.account};
        flush();
        const std::int64_t began = std::exchange(earnedUpTo_, asideClock());
        seat.owed -= static_cast<double>(earnedUpTo_ - began);
        hooks_.poll();
    }
}

// Returns whether another turn can follow.
bool Scheduler::primalTurn(std::int64_t work) {
    hooks_.poll();
    if (!schedule_.engines.solutions || isOver() || engines() == nullptr) return false;
    const std::optional<int> urgency = hearClaims();
    if (!urgency) {
        flush();
        return false;
    }
    const int chosen = shares_.next([&](int at) {
        return forSolutions_[at].claim.share > 0 && forSolutions_[at].claim.urgency == *urgency;
    });
    Seat& seat = forSolutions_[chosen];
    Turn turn = run(seat, work);
    odds_.primalWork += turn.work;
    owed_ -= static_cast<double>(turn.work);

    std::optional<Judge::Proposal>& waiting = judge_->waiting;
    const double toBeat = waiting ? waiting->estimate : static_cast<double>(kMaxCost);
    const double best = std::min(static_cast<double>(known_.best.cost), toBeat);
    const bool better = turn.proposal && turn.estimate < toBeat;
    const double gain = better && turn.estimate > 0 ? std::max(0.0, best - turn.estimate) : 0;
    shares_.record(chosen, turn.work, known_.best.exists() ? gain : 0);
    if (better)
        waiting = {.tuple = std::move(*turn.proposal), .estimate = turn.estimate, .engine = seat.account};

    const bool inRounds = seat.engine->leastShare > 0;
    const Cost before = known_.best.cost;
    const std::int64_t interval = (inRounds && turn.endsRound ? 1 : kSearchPerCheck) * judge_->usualWork;
    if (!known_.best.exists() || (waiting && waiting->estimate <= static_cast<double>(known_.bound)) ||
        odds_.primalWork - judge_->judgedAt > interval)
        flush();
    if (inRounds) noteRound(seat, better && (turn.estimate > 0 || known_.best.cost < before), turn.endsRound);
    return true;
}

// If a round beats the best solution, what others had made of that was in vain. So the shares of the engines
// that work in rounds follow from how these have ended. The last winner keeps a whole share, since only the
// polishing of its own solution has beaten it, and a longer round may beat that.
void Scheduler::noteRound(Seat& seat, bool better, bool ended) {
    const auto scale = [](Engine& engine, double factor) {
        engine.share = std::clamp(engine.share * factor, engine.leastShare, parameters.shareMost);
    };
    seat.wins = seat.wins || better;
    if (!ended) return;
    if (seat.wins) lastWinner_ = &seat;
    if (lastWinner_ != &seat || seat.wins || seat.engine->share >= 2)
        scale(*seat.engine, seat.wins ? 3 : 0.5);
    for (const Seat& rival : forSolutions_) {
        if (seat.wins && &rival != &seat && rival.rounds > 1) scale(*rival.engine, 0.5);
    }
    ++seat.rounds;
    seat.wins = false;
}

void Scheduler::flush() {
    std::optional<Judge::Proposal> proposal =
        judge_ ? std::exchange(judge_->waiting, std::nullopt) : std::nullopt;
    if (!proposal) return;
    const std::int64_t before = odds_.primalWork;
    const Cost cost = judge_->cost(proposal->tuple, odds_.primalWork);
    owed_ -= static_cast<double>(odds_.primalWork - before);
    if (cost >= known_.best.cost) return;
    odds_.gained += known_.best.exists() ? known_.best.cost - cost : 0;
    hooks_.take({.values = std::move(proposal->tuple), .cost = cost}, proposal->engine);
}

// An LP's time grows faster than its size, and neither its set-up nor its presolve can give way. An opening
// that was asked for goes on after the first solution.
void Scheduler::open() {
    if (parameters.eagerHeuristics && parameters.clausesAfter == 0 && engines() != nullptr) {
        hooks_.poll();
        payAside();
    }
    const double deserved = parameters.opening * std::pow(static_cast<double>(schedule_.lpSize), 1.5);
    const double setUp =
        (kLoadingWork * static_cast<double>(schedule_.size)) + static_cast<double>(kSliceLeast);
    const double ample = kOpeningAmple * setUp;
    const double least = schedule_.first ? std::max(kOpeningLeast * setUp, std::min(kOpeningMost, ample)) : 0;
    const bool urgent =
        schedule_.engines.infeasibleStart || (parameters.eagerHeuristics && schedule_.engines.seed % 2 == 0);
    const double budget = std::max(std::min(kOpeningMost, deserved), urgent ? ample : least);
    if (std::max(budget, deserved) < kOpeningLeast * setUp) return;
    const double onceSolved = std::max(least, std::min(kOpeningMost, deserved / kOpeningOnceSolved));
    const auto wanted = [&] { return known_.best.exists() ? onceSolved : budget; };
    while (static_cast<double>(odds_.primalWork) < wanted() && primalTurn(slice())) payAside();
    flush();
    owed_ = 0;
}

bool Scheduler::tick(std::int64_t treeWork) {
    const auto fresh = static_cast<double>(treeWork - treeWork_);
    odds_.exactWork += treeWork - std::exchange(treeWork_, treeWork);
    const auto least = static_cast<double>(slice());
    bool owes = oweAside();
    for (Seat& seat : forBound_) {
        seat.owed += seat.engine->claim(known_).share * (parameters.eagerHeuristics ? least : fresh);
        owes = owes || seat.owed >= least;
    }
    rate_ = std::max(leastOdds, odds_.weigh(known_));
    if (parameters.eagerHeuristics && odds_.primalWork < kEagerMostWork) owed_ = least;
    owed_ += rate_ * fresh;
    if (loaded_) return owes || (!forSolutions_.empty() && owed_ >= least);
    if (!schedule_.engines.solutions && schedule_.engines.whole && !parameters.clauseLearning) return false;
    return parameters.eagerHeuristics ||
           owed_ >= (kLoadingWork * static_cast<double>(schedule_.size)) + static_cast<double>(kSliceLeast);
}

void Scheduler::pay() {
    if (isOver() || engines() == nullptr) return;
    for (Seat& seat : forBound_) {
        while (seat.owed > 0 && !isOver() && seat.engine->claim(known_).share > 0) boundTurn(seat);
        seat.owed = std::min(seat.owed, 0.0);
    }
    paySolutions();
    payAside();
}

void Scheduler::paySolutions() {
    while (owed_ > 0 && primalTurn(slice())) continue;
    owed_ = std::min(owed_, 0.0);
}

// A bound that the tree asks for is sure to come, and is worth waiting for.
void Scheduler::serve(const Engine& engine, const std::function<bool()>& wanted) {
    Seat& seat = *std::ranges::find(forBound_, &engine, &Seat::engine);
    for (hooks_.poll(); !isOver() && wanted(); hooks_.poll()) {
        const double most = parameters.oddsForHulls + (static_cast<double>(odds_.exactWork) / kOddsHullsAge);
        rate_ = known_.best.exists() ? std::min(most, odds_.weigh(known_)) : odds_.weigh(known_);
        boundTurn(seat);
        if (owed_ >= static_cast<double>(slice())) paySolutions();
        if (oweAside(known_.best.exists() ? kAsideWhileServing : 1)) payAside();
    }
}

bool Scheduler::improve(double seconds) {
    const Clock::time_point start = Clock::now();
    bool busy = true;
    while (busy && secondsSince(start) < seconds) busy = primalTurn(parameters.sliceMost / 2);
    owed_ = 0;
    return busy;
}

}  // namespace tb2lp
