#include "lns/neighbourhood_search.hpp"

#include <algorithm>
#include <cmath>

namespace tb2lp {
namespace {

constexpr double kLnsLeastSize = 8;            // values freed at least
constexpr double kLnsLeastStep = 0.15;         // least relative change of a neighbourhood's size
constexpr double kLnsWorkPerCoefficient = 20;  // work of one search, per coefficient of the model
constexpr double kLnsLeastWork = 500'000;      // least work of one search
constexpr double kLnsMostWork = 300'000'000;   // most work of one search
constexpr double kLnsWorkGrowth = 1.04;        // growth of a search's work when it runs out
constexpr double kLnsLeastShare = 0.04;        // share that each kind of neighbourhood gets

}  // namespace

NeighbourhoodSearch::NeighbourhoodSearch(const Landscape& landscape, ExactSearch exact, std::uint64_t seed,
                                         bool favoured)
    : Engine("neighbourhood search"),
      structure_(landscape.structure),
      landscape_(landscape),
      exact_(std::move(exact)),
      random_(seed),
      neighbourhoods_(landscape, random_),
      budget_(std::clamp(kLnsWorkPerCoefficient * static_cast<double>(structure_.size()), kLnsLeastWork,
                         kLnsMostWork)) {
    share = favoured ? parameters.shareMost : parameters.shareNeighbourhoods;
    for (const Neighbourhood neighbourhood : neighbourhoods_.catalogue()) {
        arms_.push_back({.neighbourhood = neighbourhood, .size = parameters.lnsFirstSize});
        shares_.add(kLnsLeastShare);
    }
}

Engine::Claim NeighbourhoodSearch::claim(const Known& known) {
    return {.share = known.best.exists() || known.lpHint ? share : 0};
}

// Without a solution, the search starts from the LP's.
Tuple NeighbourhoodSearch::centre(const Known& known) {
    if (known.best.cost <= current_.cost) current_ = known.best;
    return current_.exists() || !known.lpHint ? current_.values : structure_.form.round(known.lpHint->point);
}

Turn NeighbourhoodSearch::run(const Known& known, std::int64_t /*work*/) {
    Turn turn;
    if (!shrinker_) {
        shrinker_ = std::make_unique<Shrinker>(structure_);
        turn.work += 10 * structure_.size();
    }
    const Tuple tuple = centre(known);
    const int chosen = shares_.next([&](int arm) {
        const Neighbourhood neighbourhood = arms_[arm].neighbourhood;
        return neighbourhood.needsLpHint() ? known.lpHint.has_value() : current_.exists();
    });
    Arm& arm = arms_[chosen];
    const int size = current_.exists() ? static_cast<int>(arm.size) : structure_.form.indicators();
    std::optional<Shrunk> shrunk =
        shrinker_->shrink(tuple, neighbourhoods_.choose(arm.neighbourhood, size, tuple, known));
    ExactResult result{.better = {}, .complete = shrunk.has_value()};
    if (shrunk && shrunk->form.variables() > 0) {
        const std::optional<Tuple> own = current_.exists() ? shrunk->project(tuple) : std::nullopt;
        result = exact_(std::move(shrunk->form), own, static_cast<std::int64_t>(budget_));
    }
    const std::int64_t work =
        result.work + std::exchange(shrinker_->work, 0) + (30L * structure_.form.variables());
    turn.work += work;
    shares_.record(chosen, work, result.better ? std::sqrt(static_cast<double>(result.gain) + 1) : 0);

    const double step = 1 + std::max(kLnsLeastStep, 1 / std::sqrt(++arm.changes));
    const bool roomy = result.complete && 2 * static_cast<double>(result.work) < budget_;
    if (roomy || !result.complete)
        arm.size = std::clamp<double>(roomy ? arm.size * step : arm.size / step, kLnsLeastSize,
                                      kLnsLeastSize + structure_.form.indicators());
    if (!result.better || !shrunk) {
        if (!roomy) budget_ = std::min(kLnsMostWork, budget_ * kLnsWorkGrowth);
        return turn;
    }
    turn.proposal = shrunk->expand(*result.better);
    if (result.gain > 0) {
        current_ = {.values = *turn.proposal, .cost = current_.cost - result.gain};
        turn.estimate = static_cast<double>(current_.cost);
    }
    return turn;
}

}  // namespace tb2lp
