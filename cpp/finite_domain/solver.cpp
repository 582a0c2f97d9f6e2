#include "finite_domain/solver.hpp"

#include <algorithm>
#include <bit>

namespace tb2lp::fd {
namespace {

constexpr std::int64_t kSlice = 1'000'000;
constexpr std::int64_t kFailuresPerRun = 100;
constexpr double kNoise = 0.1;
constexpr double kPatience = 10;
constexpr double kLeastHope = 0.25;

/// 1, 1, 2, 1, 1, 2, 4, ... from the place 1.
std::int64_t luby(std::uint64_t place) {
    while (!std::has_single_bit(place + 1)) place -= std::bit_floor(place) - 1;
    return static_cast<std::int64_t>((place + 1) / 2);
}

}  // namespace

Solver::Solver(std::shared_ptr<const Graph> graph, int objective, Integer cutoff, std::vector<Phase> given,
               std::uint64_t seed, bool listing)
    : graph_(std::move(graph)),
      known_{.listing = listing,
             .objective = objective,
             .cutoff = cutoff,
             .solution = {},
             .hint = std::vector<Integer>(graph_->terms.size(), kUnbounded),
             .weights = {},
             .prefersHigh = std::vector<bool>(graph_->terms.size()),
             .random = Random(seed)},
      given_(std::move(given)) {
    Phase unknowns{.terms = {}, .variable = VariableChoice::DomWDeg, .value = ValueChoice::Preferred};
    Phase named = unknowns;
    for (const Term& term : graph_->terms) {
        if (term.kind == Kind::Unknown && term.low < term.high)
            unknowns.terms.push_back(count(known_.weights));
        known_.weights.push_back(1);
    }
    std::vector<bool> seen(graph_->terms.size());
    seen.at(objective) = true;
    for (const Phase& phase : given_) {
        for (const int term : phase.terms) {
            if (!seen.at(term)) named.terms.push_back(term);
            seen[term] = true;
        }
    }
    notePreferences();
    given_.push_back(unknowns);
    if (given_.size() == 1) given_[0].variable = VariableChoice::InputOrder;
    if (!named.terms.empty()) free_.push_back(std::move(named));
    free_.push_back(std::move(unknowns));
    std::vector<std::span<const int>> pools;
    for (const Phase& phase : free_) {
        if (!phase.terms.empty()) pools.emplace_back(phase.terms);
    }
    if (!pools.empty() && !listing) neighbours_.emplace(*graph_, known_, pools);
}

// A term prefers the end that the model tries first, or else the one that lowers the objective.
void Solver::notePreferences() {
    std::vector<double> prices(graph_->terms.size());
    prices[known_.objective] = 1;
    for (int number = known_.objective; number >= 0; --number) {
        const Term& term = graph_->terms[number];
        known_.prefersHigh[number] = prices[number] < 0;
        if (term.kind != Kind::Sum && term.kind != Kind::Maximum) continue;
        for (int at = 0; at < count(term.args); ++at)
            prices[term.args[at]] +=
                prices[number] * static_cast<double>(term.data.empty() ? 1 : term.data[at]);
    }
    for (const Phase& phase : given_) {
        for (const int term : phase.terms)
            known_.prefersHigh[term] =
                phase.value == ValueChoice::Max || phase.value == ValueChoice::ReverseSplit;
    }
}

void Solver::tell(std::vector<Integer> solution) {
    if (known_.listing || solution.size() != graph_->terms.size() ||
        solution[known_.objective] >= known_.cutoff)
        return;
    known_.cutoff = solution[known_.objective];
    known_.solution = std::move(solution);
}

bool Solver::run(std::int64_t work) {
    const std::int64_t listed = known_.solutions;
    while (work > 0 && !isOver_ && !(known_.listing && known_.solutions > listed)) {
        const Role role = nextRole(std::min(work, kSlice));
        Lane& lane = lanes_.at(role);
        Tree& tree = lane.tree ? *lane.tree : lane.tree.emplace(*graph_, known_);
        std::int64_t spent = 1000 - tree.work();
        if (!lane.isRunning) tree.begin(nextRun(role, spent));
        const Tree::End end = tree.search(tree.work() + std::min(work, kSlice));
        spent += tree.work();
        work -= spent;
        work_ += spent;
        if (std::exchange(lastCutoff_, known_.cutoff) > known_.cutoff) improvedAt_ = work_;
        lane.owed -= static_cast<double>(spent);
        givenHasListed_ = givenHasListed_ || (role == kGiven && known_.listing && known_.solutions > listed);
        lane.isRunning = end == Tree::End::Paused;
        if (role != kNear) {
            isOver_ = end == Tree::End::Exhausted;
        } else if (!lane.isRunning && neighbours_) {
            neighbours_->adapt(end == Tree::End::Exhausted);
        }
    }
    return isOver_;
}

// The neighbourhoods get as much as the two trees that can prove something, and less once they stand still.
Solver::Role Solver::nextRole(std::int64_t work) {
    const double hope = std::clamp(
        kPatience * static_cast<double>(improvedAt_) / static_cast<double>(work_ + 1), kLeastHope, 1.0);
    while (true) {
        for (const Role role : {kGiven, kFree, kNear}) {
            if (lanes_.at(role).owed > 0) return role;
        }
        const auto share = static_cast<double>(work);
        lanes_[kGiven].owed += share;
        lanes_[kFree].owed += givenHasListed_ ? 0 : share;  // It would list the same again.
        lanes_[kNear].owed += neighbours_ && !known_.solution.empty() ? 2 * hope * share : 0;
    }
}

Run Solver::nextRun(Role role, std::int64_t& work) {
    Random& random = known_.random;
    const std::int64_t runs = ++lanes_.at(role).runs;
    if (role == kGiven) return {.phases = given_, .fixed = {}, .projects = known_.listing};
    const std::span<const Phase> free = std::span(free_).last(random.coin() ? 1 : free_.size());
    const double noise = runs > 1 && random.coin() ? kNoise : 0;
    if (role == kFree || !neighbours_) {
        // Short runs are good for a first solution, and ever longer ones for a proof.
        freeFailures_ =
            std::max(kFailuresPerRun * luby(runs), known_.solution.empty() ? 0 : freeFailures_ * 3 / 2);
        return {
            .phases = free, .failures = freeFailures_, .fixed = {}, .guided = random.coin(), .noise = noise};
    }
    const bool sideways = random.coin();
    return {.phases = random.coin() ? given_ : free,
            .failures = kFailuresPerRun,
            .fixed = neighbours_->chooseFixed(work),
            .sideways = sideways,
            .guided = !sideways && random.coin(),
            .noise = sideways && random.coin() ? 1 : noise};
}

}  // namespace tb2lp::fd
