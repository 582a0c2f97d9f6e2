#include "propagation/hull_consistency.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

namespace tb2lp {
namespace {

double smallestCost(const Form& form) {
    Cost least = kMaxCost;
    for (const Cost cost : form.costs) least = cost > 0 ? std::min(least, cost) : least;
    return least == kMaxCost ? 1 : static_cast<double>(least);
}

}  // namespace

bool hullsResolve(const Form& form) {
    return static_cast<double>(std::ranges::max(form.costs)) <= Master::kWidestCosts * smallestCost(form);
}

double hullPrecisionAt(double bound) { return parameters.hullPrecision * (1 + (1e-3 * std::abs(bound))); }

HullConsistency::HullConsistency(PlpsFunction& function, std::unique_ptr<Decomposition> decomposition,
                                 const Tuple& start)
    : function_(function),
      context_(function.context()),
      decomposition_(std::move(decomposition)),
      master_(*decomposition_, smallestCost(function.form()), start, context_),
      multipliers_{master_.multipliers()} {}

bool HullConsistency::isCurrent() {
    function_.trail().unwind();
    return solves_ > 0 && stamp_ == solves_;
}

bool HullConsistency::pointStands() const {
    for (int column = 0; column < count(point_); ++column) {
        if (point_[column] > parameters.hullLeastWeight && !function_.alive(column)) return false;
    }
    return true;
}

// Below the root, only progress towards the cutoff is worth waiting for.
bool HullConsistency::hasConverged(double cutoff) const {
    const double bound = master_.bound();
    const double gap = cutoff - 1 - bound;
    if (gap < -0.01) return true;
    const double fine = hullPrecisionAt(bound);
    const double enough =
        unfinished_
            ? fine
            : std::max(fine, parameters.hullNodePrecision * std::min(gap, 1 + (0.01 * std::abs(bound))));
    if (master_.doubt() < enough) return true;
    // At first the bound stands still while the multipliers swing wide.
    if (unfinished_ && course_.back().leastDoubt > parameters.hullStallDoubt * (1 + std::abs(bound)))
        return false;
    const int rounds = count(course_);
    const int window =
        std::max(unfinished_ ? parameters.hullRootStall : parameters.hullNodeStall, rounds / 3);
    if (rounds <= window) return false;
    return bound - course_[rounds - 1 - window].bound < enough;
}

void HullConsistency::solve(double cutoff) {
    const auto start = std::chrono::steady_clock::now();
    const double paused = context_.counters.pausedSeconds;
    const int last = unfinished_ ? count(course_) + 4 + (count(course_) / 4) : parameters.hullNodeRounds;
    bool converged = false;
    while (!converged && count(course_) < last) {
        converged = !master_.round() || context_.interrupted();
        const double doubt =
            course_.empty() ? master_.doubt() : std::min(master_.doubt(), course_.back().leastDoubt);
        course_.push_back({.bound = master_.bound(), .leastDoubt = doubt});
        converged = converged || hasConverged(cutoff);
    }
    unfinished_ = unfinished_ && !converged && count(course_) < parameters.hullRootRounds;
    context_.counters.seconds +=
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() -
        (context_.counters.pausedSeconds - paused);
}

void HullConsistency::enforce(bool first) {
    function_.readDomains();
    const bool current = isCurrent();
    const bool stands = current && pointStands();
    if (!first && (stands || (current && unfinished_))) return;

    const std::vector<Cost> before = std::move(costs_);
    const Wide offset = function_.listCosts(costs_);
    base_ = function_.scope().lowerBound() + offset;
    const Wide cutoff = function_.scope().upperBound() - base_;
    if (!stands || unfinished_) {
        if (!unfinished_) course_.clear();
        if (costs_ != before || !current) master_.load(costs_, multipliers_[savedDepth_]);
        solve(static_cast<double>(cutoff));
        point_ = master_.point();
        ++context_.counters.solves;
        function_.trail().set(stamp_, ++solves_);
        function_.trail().set(savedDepth_, function_.scope().depth());
        multipliers_.resize(std::max<std::size_t>(multipliers_.size(), savedDepth_ + 1));
        multipliers_[savedDepth_] = master_.multipliers();
    }
    moveCosts(offset, cutoff);
}

void HullConsistency::moveCosts(Wide offset, Wide cutoff) {
    context_.counters.work += certificate_.compute(*decomposition_, costs_, master_.multipliers()) /
                              parameters.workPerLpCoefficient;
    if (certificate_.bound() >= cutoff) function_.fail();
    function_.moveCosts(
        certificate_.bound() + offset, [&](int column) { return certificate_.boundWith(column) >= cutoff; },
        [&](int column) { return certificate_.splitCost(column); }, function_.form().round(point_));
}

}  // namespace tb2lp
