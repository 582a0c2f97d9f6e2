#include "learning/optimiser.hpp"

#include <algorithm>

namespace tb2lp::learning {
namespace {

// The library forgets much at the end of a call, so calls grow with the work done.
constexpr std::int64_t kLeastCall = 30;  // in calls that decide nothing
constexpr std::int64_t kFirstCall = 200'000'000;
constexpr std::int64_t kCallGrowth = 4;

constexpr int kTrimmings = 3;
constexpr std::int64_t kTrimmingCall = 3;

// The descent's work per unit of that on cores, before there is a solution and after.
constexpr double kOddsOfAny = 1;
constexpr double kOddsOfBetter = 0.2;

}  // namespace

Optimiser::Optimiser(Encoding& encoding, int variables, std::uint64_t seed, std::function<bool()> stopped)
    : encoding_(encoding),
      formula_(encoding.formula),
      solver_(formula_, seed, std::move(stopped)),
      variables_(variables),
      bound_(encoding.cost.constant) {
    for (const auto [literal, weight] : encoding.cost.terms) charge(literal, weight, -1);
    lowerStratum(false);
}

void Optimiser::charge(Literal literal, Cost price, int counter) {
    if (const auto opposite = places_.find(-literal); opposite != places_.end()) {
        const Cost both = std::min(price, priced_[opposite->second].price);
        priced_[opposite->second].price -= both;
        price -= both;
        bound_ += both;
    }
    const auto [place, isNew] = places_.try_emplace(literal, count(priced_));
    if (isNew) priced_.push_back({.literal = literal, .price = 0, .counter = counter});
    priced_[place->second].price = clampCost(Wide{priced_[place->second].price} + price);
}

// A literal that is known to be true is a core. One whose price closes the gap is false in every better
// tuple.
void Optimiser::harden() {
    for (Priced& own : priced_) {
        if (own.price > 0 && solver_.isRuledOut(-own.literal)) relax({-own.literal});
        if (own.price == 0 || bound_ + own.price < cutoff_) continue;
        formula_.addClause({-own.literal});
        own.price = 0;
    }
}

// Solving a core again, from its other end, often gives a part of it.
std::vector<Literal> Optimiser::trimmed(std::vector<Literal> core) {
    for (int round = 0; round < kTrimmings && core.size() > 1; ++round) {
        std::ranges::reverse(core);
        if (solver_.solve(core, kTrimmingCall * solver_.leastWork()) != Solver::Answer::Refuted) break;
        const std::set<Literal> kept(solver_.core().begin(), solver_.core().end());
        if (std::erase_if(core, [&](Literal one) { return !kept.contains(one); }) == 0) break;
    }
    return core;
}

void Optimiser::relax(const std::vector<Literal>& core) {
    Counter counter{.inputs = {}, .price = kMaxCost};
    for (const Literal assumed : core) {
        counter.price = std::min(counter.price, priced_[places_.at(-assumed)].price);
        counter.inputs.push_back({.literal = -assumed, .weight = 1});
    }
    bound_ += counter.price;
    for (const Literal assumed : core) {
        Priced& own = priced_[places_.at(-assumed)];
        own.price -= counter.price;
        if (own.counter >= 0) waiting_.push_back(std::exchange(own.counter, -1));
    }
    formula_.addAtLeast(kTrue, counter.inputs, 1);
    if (core.size() < 2) return;
    waiting_.push_back(count(counters_));
    counters_.push_back(std::move(counter));
}

// Returns whether any was waiting.
bool Optimiser::addCounters() {
    for (const int index : waiting_) {
        Counter& counter = counters_[index];
        if (counter.reach >= count(counter.inputs)) continue;
        const Literal more = formula_.fresh();
        formula_.addAtMost(-more, counter.inputs, counter.reach++);
        charge(more, counter.price, index);
    }
    return !std::exchange(waiting_, {}).empty();
}

// Returns false if no cheaper literal is left, or none that the last tuple pays for.
bool Optimiser::lowerStratum(bool paidOnly) {
    Cost dearest = 0;
    for (const Priced& own : priced_) {
        if (own.price < stratum_ && (!paidOnly || solver_.holds(own.literal)))
            dearest = std::max(dearest, own.price);
    }
    if (dearest > 0) stratum_ = (dearest / 2) + 1;
    return dearest > 0;
}

// After a call in vain it assumes more, which has easier cores.
bool Optimiser::seekCore(std::int64_t budget) {
    std::vector<Literal> assumptions;
    for (const Priced& own : priced_) {
        if (own.price >= stratum_ && !solver_.isRuledOut(own.literal)) assumptions.push_back(-own.literal);
    }
    solver_.phases.clear();
    const Solver::Answer answer = solver_.solve(assumptions, budget);
    if (answer == Solver::Answer::Refuted) relax(trimmed(solver_.core()));
    if (answer == Solver::Answer::Unknown && !lowerStratum(false)) (void)addCounters();
    if (answer != Solver::Answer::Satisfiable) return false;
    solved_ = !addCounters() && !lowerStratum(true);
    return true;
}

bool Optimiser::descend(const Tuple& best, std::int64_t budget) {
    const LiteralSum& cost = encoding_.cost;
    if (cutoff_ < asked_) {
        if (better_ != kTrue) formula_.addClause({-better_});
        asked_ = cutoff_;
        formula_.addAtMost(better_ = formula_.fresh(), cost.terms, Wide{cutoff_} - 1 - cost.constant);
    }
    solver_.phases = best.empty() ? std::vector<signed char>() : encoding_.truths(best);
    for (const Weighted& term : std::span(cost.terms).first(best.empty() ? 0 : cost.terms.size())) {
        signed char& phase = solver_.phases[std::abs(term.literal)];
        if (phase == 0) phase = term.literal > 0 ? -1 : 1;
    }
    const Solver::Answer answer = solver_.solve({&better_, better_ == kTrue ? 0U : 1U}, budget);
    if (answer == Solver::Answer::Refuted) bound_ = std::max<Wide>(bound_, cutoff_);
    return answer == Solver::Answer::Satisfiable;
}

std::optional<Tuple> Optimiser::advance(const Tuple& best, std::int64_t most) {
    harden();
    if (isDone()) return std::nullopt;
    const std::int64_t before = solver_.work;
    const std::int64_t budget =
        std::min(most, std::max(kLeastCall * solver_.leastWork() + kFirstCall, solver_.work / kCallGrowth));
    const double odds = best.empty() ? kOddsOfAny : kOddsOfBetter;
    const bool descends = best.empty() ? owed_ >= 0 : owed_ > static_cast<double>(budget) / 2;
    const bool found = descends ? descend(best, budget) : seekCore(budget);
    owed_ += static_cast<double>(solver_.work - before) * (descends ? -1 : odds);
    if (!found) return std::nullopt;
    Wide cost = encoding_.cost.constant;
    for (const auto [literal, weight] : encoding_.cost.terms) cost += solver_.holds(literal) ? weight : 0;
    if (cost >= cutoff_ && !solved_) return std::nullopt;
    Tuple tuple(variables_);
    for (int variable = 0; variable < variables_; ++variable) {
        while (!solver_.holds(encoding_.values.of(variable, tuple[variable]))) ++tuple[variable];
    }
    return tuple;
}

}  // namespace tb2lp::learning
