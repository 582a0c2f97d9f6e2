#include "primal/annealer.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include "primal/tune.hpp"

namespace tb2lp::primal {
namespace {

constexpr double kFirstWorkPerVariable = 50'000;
constexpr double kLeastRound = 2'000'000;
constexpr double kGrowth = 2.5;
constexpr double kLongestLastRound = 6;  // in lengths that it would have had
constexpr double kShareOfTimeUsed = 0.96;
constexpr double kClosingShare = 0.1;  // of a round, at most, to get rid of the rules still broken

}  // namespace

Furnace::Furnace(const Landscape& landscape, std::uint64_t seed) : landscape(landscape), walk(landscape, seed), cooling(walk.sampleSteps()) {}

void Annealer::repair(const Tuple& tuple) {
    position_ = tuple;
    phase_ = Phase::Repairing;
    furnace_.user = nullptr;
}

bool Annealer::ready(const Knowledge& known) const {
    if (start_ == Start::Hot) return !last_ || phase_ != Phase::Between;
    return start_ == Start::Best ? known.best.exists() : known.advice.has_value();
}

void Annealer::begin(const Knowledge& known) {
    Walk& walk = furnace_.walk;
    const double unit = std::max(kLeastRound, kFirstWorkPerVariable * count(furnace_.landscape.searched));
    done_ = 0;
    phase_ = Phase::Cooling;
    if (start_ == Start::Hot) {
        if (!known.best.exists() && length_ == 0) {
            phase_ = Phase::Mending;
        } else if (rounds_++ > 0) {
            furnace_.cooling.revise();
            if (P("V", 0)) { printf("round %d length %.0fM best %.0f:", rounds_ - 1, length_ / 1e6, walk.bestCost()); furnace_.cooling.dump(); }
            last_ = known.secondsLeft < kLongestLastRound * kGrowth * (secondsAtStart_ - known.secondsLeft);
        }
        length_ = rounds_ <= 1 ? unit : length_ * kGrowth;
        secondsAtStart_ = known.secondsLeft;
    } else {
        // The ruler sequence 1, 2, 1, 4, ... gives each length the same share of the work.
        length_ = P("SHORT", 0.5) * unit * (1U << std::countr_zero(++rounds_));
        firstProgress_ = P("FROM", 0.4) + (P("SPREAD", 0.4) * walk.random().unit());
        walk.jump(start_ == Start::Lp && known.advice ? walk.follow(*known.advice) : known.best.values);
    }
    progress_ = firstProgress_;
    walk.forgetBest();
    proposed_ = std::numeric_limits<double>::infinity();
}

// Far above the temperatures of a round the walk sees hard rules alone. A repair stays cold instead, so that the
// cheapest ways of mending are the first that the rising weights allow.
std::int64_t Annealer::mend() {
    Walk& walk = furnace_.walk;
    const bool repairing = phase_ == Phase::Repairing;
    const double temperature = repairing ? furnace_.cooling.temperature(1) : P("MT", 100) * furnace_.cooling.temperature(0);
    const std::int64_t work = walk.advance({.temperature = temperature, .pressure = repairing ? 100 : P("MP", 5), .mending = true});
    done_ += static_cast<double>(work);
    const double unit = std::max(kLeastRound, kFirstWorkPerVariable * count(furnace_.landscape.searched));
    if (walk.hasBest() || done_ > P("MENDING", 20) * unit) {
        phase_ = Phase::Between;
        walk.forgetWeights(furnace_.cooling.temperature(0));
    }
    return work;
}

std::int64_t Annealer::advance(const Knowledge& known) {
    if (phase_ == Phase::Mending || phase_ == Phase::Repairing) return mend();
    Walk& walk = furnace_.walk;
    const bool closing = phase_ == Phase::Closing;
    const std::int64_t work = walk.advance({.temperature = furnace_.cooling.temperature(progress_), .pressure = 1 + (P("CP", 10) * std::max(0.0, 1 - ((1 - progress_) / P("CS", 0.1))))});
    done_ += static_cast<double>(work);
    if (closing) {
        if (walk.state().broken().empty() || done_ > kClosingShare * length_) phase_ = Phase::Between;
        return work;
    }
    if (start_ == Start::Hot) furnace_.cooling.observe(progress_, walk.state().cost(), walk.takeClimbs(), work);
    const double share = last_ ? (1 - (known.secondsLeft / secondsAtStart_)) / kShareOfTimeUsed : done_ / length_;
    progress_ = std::min(1.0, firstProgress_ + ((1 - firstProgress_) * share));
    if (!(share < 1)) {
        phase_ = Phase::Closing;
        length_ = std::exchange(done_, 0);
    }
    return work;
}

Turn Annealer::run(const Knowledge& known, std::int64_t work) {
    Walk& walk = furnace_.walk;
    if (position_.empty()) position_ = walk.state().kept();
    if (std::exchange(furnace_.user, this) != this && (start_ == Start::Hot || phase_ != Phase::Between)) {
        walk.jump(position_);
    }
    if (phase_ == Phase::Between) begin(known);
    const double enough = known.best.exists() ? static_cast<double>(known.bound) : std::numeric_limits<double>::max();
    Turn turn;
    do {
        turn.work += advance(known);
    } while (turn.work < work && phase_ != Phase::Between && (walk.bestCost() > enough || walk.bestCost() >= proposed_));
    position_ = walk.state().kept();
    // Beyond 2^53 the estimate is too rough to be compared with the best known cost.
    if (walk.bestCost() < proposed_ && walk.bestCost() < static_cast<double>(known.best.cost) * (1 + 1e-13) - 0.5) {
        turn.proposal = walk.best();
        turn.estimate = proposed_ = walk.bestCost();
    }
    return turn;
}

}  // namespace tb2lp::primal
