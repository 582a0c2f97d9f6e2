#include "learning/clause_engine.hpp"

#include <cmath>

namespace tb2lp::learning {
namespace {

constexpr std::int64_t kWorkPerLiteral = 60;  // of encoding
constexpr double kLeastSize = 50'000;  // loading the library takes as long as loading so many coefficients
constexpr double kEasySize =
    600'000;  // with a solution, it waits as for such a model: easy searches end sooner
constexpr int kMostValues = 2'000'000;  // of all variables; each takes clingo several hundred bytes
constexpr double kLeastShare = 0.01;
constexpr double kHopeOfTrying = 0.25;
constexpr double kHopeOfClosing = 3;
constexpr double kOldSearch = 3e9;       // work
constexpr std::int64_t kCallsSoFar = 8;  // a call takes at most this part of the whole search's work
constexpr double kLevelPatience = 10;

// A rise of its bound is a gain if it is this part of the way to the best bound, and this part of the gap.
constexpr Cost kCatchingUp = 5;
constexpr Cost kClosing = 25;

}  // namespace

// What it may hope for follows from how much of the gap it has closed, and from how much the others leave.
// An old search can afford to try it in any case.
double ClauseEngine::hope(const Known& known) const {
    if (!known.best.exists()) return 1;
    const auto below = [&](Cost bound) {
        return static_cast<double>(std::max<Cost>(1, known.best.cost - bound));
    };
    const double left = std::min(1.0, below(known.bound) / below(bound_));
    const double closed = std::max(0.0, 1 - (below(bound_) / below(first_)));
    const double tried = std::clamp(static_cast<double>(known.age) / kOldSearch, left * left / 4, 1.0);
    return std::max(kHopeOfTrying * tried, kHopeOfClosing * left * closed * std::sqrt(closed));
}

// It keeps its share for as long as it went on gaining, and a while more. That while is longer if its bound
// is as good as any, or nobody has a solution: its next answer may then end the search.
Engine::Claim ClauseEngine::claim(const Known& known) {
    if (structure_.form.indicators() > kMostValues) return {};
    const double start = parameters.clausesAfter * (size_ + kLeastSize);
    const double easy = known.best.exists() && !optimiser_ ? parameters.clausesAfter * kEasySize : 0;
    if (static_cast<double>(known.age) < std::max(start, easy) || (optimiser_ && optimiser_->isDone()))
        return {};
    if (known.best.cost < std::exchange(proposedAt_, 0)) gainedAt_ = work_;
    const bool level = !known.best.exists() || (bound_ > first_ && bound_ >= known.bound);
    const double patience = (parameters.clausesPatience * (level ? kLevelPatience : 1)) + start + gainedAt_;
    const double waited = (work_ - gainedAt_) / patience;
    return {.share = parameters.clausesShare * std::max(kLeastShare, hope(known) / (1 + (waited * waited)))};
}

Obstacles ClauseEngine::obstacles() const {
    if (structure_.form.indicators() > kMostValues) return {{.reason = "many values", .origin = -1}};
    return encoding_ ? encoding_->obstacles : Obstacles{};
}

void ClauseEngine::shareRemovals(const Known& known, Turn& turn) {
    for (int column = 0; column < count(removed_); ++column) {
        const Literal taken = encoding_->values.of(column);
        const bool told = column < count(known.removed) && known.removed[column];
        if (removed_[column] || taken == kFalse || !(told || optimiser_->solver().isRuledOut(taken)))
            continue;
        removed_[column] = true;
        if (told) encoding_->formula.addClause({-taken});
        if (!told) turn.removed.push_back(column);
    }
}

Turn ClauseEngine::run(const Known& known, std::int64_t work) {
    Turn turn;
    if (!optimiser_) {
        const auto stopped = [this] { return context_.stopped(); };
        encoding_ = std::make_unique<Encoding>(structure_.variables);
        encoding_->add(structure_, stopped);
        optimiser_ = std::make_unique<Optimiser>(*encoding_, structure_.form.variables(), seed_, stopped);
        gainedTo_ = first_ = optimiser_->bound();
        removed_.resize(structure_.form.indicators());
        turn.work = kWorkPerLiteral * encoding_->formula.size;
    }
    const std::int64_t before = optimiser_->solver().work;
    optimiser_->beat(known.toBeat());
    while (!turn.proposal && !optimiser_->isDone() && !context_.stopped() &&
           optimiser_->solver().work - before < work)
        turn.proposal = optimiser_->advance(known.best.values, work + (known.age / kCallsSoFar));
    shareRemovals(known, turn);
    turn.work += optimiser_->solver().work - before;
    turn.bound = bound_ = optimiser_->bound();
    work_ += static_cast<double>(turn.work);
    const Cost gap = known.best.exists() ? known.best.cost - gainedTo_ : 0;
    if (turn.bound - gainedTo_ > std::max((known.bound - gainedTo_) / kCatchingUp, gap / kClosing))
        std::tie(gainedAt_, gainedTo_) = std::pair(work_, turn.bound);
    if (turn.proposal) proposedAt_ = known.best.cost;
    return turn;
}

}  // namespace tb2lp::learning
