#include "search/hull_guide.hpp"

#include <algorithm>
#include <cmath>

namespace tb2lp {

HullGuide::HullGuide(Tree& tree, PlpsFunction& function, std::unique_ptr<Decomposition> decomposition,
                     const Tuple& start, Guide::Offer offer, std::uint64_t seed)
    : tree_(tree),
      function_(function),
      context_(function.context()),
      offer_(std::move(offer)),
      random_(seed) {
    auto made = std::make_unique<HullConsistency>(function, std::move(decomposition), start);
    consistency_ = made.get();
    function.use(std::move(made));
}

bool HullGuide::advance() {
    const std::int64_t solves = context_.counters.solves;
    tree_.propagate();
    return context_.counters.solves > solves;
}

bool HullGuide::ready() {
    if (!consistency_->isCurrent() || isUnfinished() || context_.stopped()) return false;
    function_.readDomains();
    return true;
}

std::optional<primal::LpHint> HullGuide::lpHint() {
    if (!ready()) return std::nullopt;
    const PathCertificate& certificate = consistency_->certificate();
    primal::LpHint hint{.point = consistency_->point(), .reducedCosts = {}};
    for (int column = 0; column < count(hint.point); ++column) {
        const Wide excess = certificate.boundWith(column) - certificate.bound();
        hint.reducedCosts.push_back(function_.alive(column) ? clampCost(excess) : kMaxCost);
    }
    return hint;
}

// Returns whether the upper bound has fallen.
bool HullGuide::offerRounded(const std::vector<double>& point) {
    if (!offer_) return false;
    const Tuple tuple = function_.form().round(point);
    const Cost cost = function_.evaluator().cost(tuple);
    if (cost >= tree_.upperBound()) return false;
    offer_(tuple, cost);
    return true;
}

// Values whose shortfalls add up to less than one are all on some path of their block. Each dive takes
// smaller steps than the last. Returns false if no value is fractional.
bool HullGuide::fixSome(const std::vector<double>& point, std::vector<Cost>& costs) {
    const Form& form = function_.form();
    std::vector<std::pair<double, int>> fractional;
    double mass = 0;
    for (int column = 0; column < count(point); ++column) {
        if (std::abs(point[column] - 0.5) >= 0.5 - parameters.hullLeastWeight) continue;
        fractional.emplace_back(-point[column] - (parameters.diveNoise * random_.unit()), column);
        mass += point[column] * (1 - point[column]);
    }
    std::ranges::sort(fractional);
    const Decomposition& decomposition = consistency_->decomposition();
    std::vector<double> shortfalls(decomposition.blocks.size(), 0);
    double room = std::max(parameters.diveShortfall, parameters.diveHaste * mass / dives_);
    for (const auto& [negated, taken] : fractional) {
        const int variable = form.owner[taken];
        double& own = shortfalls[decomposition.blockOf[variable]];
        const double shortfall = 1 - point[taken];
        if (own > 0 && own + shortfall > parameters.diveShortfall) continue;
        own += shortfall;
        for (int column = form.begin(variable); column < form.end(variable); ++column)
            costs[column] = column == taken ? costs[column] : -1;
        room -= shortfall;
        if (room <= 0) break;
    }
    return !fractional.empty();
}

void HullGuide::dive() {
    if (!offer_ || !ready()) return;
    const std::int64_t start = context_.counters.work;
    Master master = consistency_->master();
    std::vector<Cost> costs = consistency_->costs();
    std::vector<double> point = consistency_->point();
    const auto cutoff = static_cast<double>(tree_.upperBound() - consistency_->base());
    ++dives_;
    bool open = true;
    while (open && fixSome(point, costs)) {
        master.load(costs, std::vector(master.multipliers()));
        for (int round = 0; open && round < parameters.diveRounds; ++round)
            open = master.round() && master.bound() < cutoff - 1 && !context_.interrupted();
        point = master.point();
    }
    if (open) offerRounded(point);
    divingWork_ += context_.counters.work - start;
}

std::optional<std::pair<int, int>> HullGuide::decide() {
    const Form& form = function_.form();
    const Cost upper = tree_.upperBound();
    if (static_cast<double>(divingWork_) < parameters.diveShare * static_cast<double>(context_.counters.work))
        dive();
    if (tree_.upperBound() < upper) tree_.propagate();
    while (ready()) {
        const std::vector<double>& point = consistency_->point();
        int best = -1;
        const auto merit = [&](int column) { return -std::abs(point[column] - parameters.hullBranchAt); };
        for (int column = 0; column < count(point); ++column) {
            if (!function_.alive(column) || function_.assigned(form.owner[column])) continue;
            if (point[column] > 0 && (best < 0 || merit(column) > merit(best))) best = column;
        }
        if (best < 0) break;
        if (std::abs(point[best] - 0.5) < 0.4 || !offerRounded(point))
            return std::pair(form.owner[best], best - form.begin(form.owner[best]));
        tree_.propagate();
    }
    return std::nullopt;
}

}  // namespace tb2lp
