#include "propagation/reduced_costs.hpp"

#include <utility>

#include "cuts/strengthen.hpp"

namespace tb2lp {

ReducedCosts::ReducedCosts(PlpsFunction& function, bool cutAtOnce)
    : function_(function),
      everyVariable_(function.form().variables(), 1),
      cutAtOnce_(cutAtOnce && function.hasGap() && parameters.cuts) {}

void ReducedCosts::start(Relaxation& relaxation) {
    relaxation.lp().save(saved_.emplace_back().state);
    if (!onEarlyBound) return;
    relaxation.onEarlyBound = [this](Wide bound) {
        if (function_.scope().depth() == 0)
            onEarlyBound(std::min(clampCost(base_ + bound), function_.scope().upperBound()));
    };
}

bool ReducedCosts::isCurrent() {
    function_.trail().unwind();
    return solves_ > 0 && stamp_ == solves_;
}

bool ReducedCosts::solutionStands() const {
    for (int column = 0; solved_ && column < function_.form().indicators(); ++column) {
        if (point_[column] > 1e-6 && !function_.alive(column)) return false;
    }
    return true;
}

void ReducedCosts::saveBasis() {
    const int depth = function_.scope().depth();
    if (saved_[savedCount_ - 1].depth != depth) {
        function_.trail().set(savedCount_, savedCount_ + 1);
    }
    if (savedCount_ > count(saved_)) saved_.emplace_back();
    saved_[savedCount_ - 1].depth = depth;
    function_.relaxation().lp().save(saved_[savedCount_ - 1].state);
}

void ReducedCosts::enforce(bool first) {
    Relaxation& relaxation = function_.relaxation();
    if (saved_.empty()) start(relaxation);
    function_.readDomains();
    const bool current = isCurrent();
    const bool stands = current && !std::exchange(forced_, false) && solutionStands() && (solved_ || !first);
    if (stands && !first) return;

    if (!current) relaxation.restore(saved_[savedCount_ - 1].state);
    const std::int64_t costs = relaxation.lp().costVersion();
    const Wide offset = function_.loadObjective(everyVariable_);
    base_ = function_.scope().lowerBound() + offset;
    if (stands && costs == relaxation.lp().costVersion()) return;

    ++solves_;
    relaxation.fixCells();
    Relaxation::Outcome outcome = relaxation.solve(cutoff());
    if (outcome == Relaxation::Outcome::Solved && std::exchange(cutAtOnce_, false)) {
        outcome = strengthen(relaxation, cutoff(), true);
    }
    const bool pruned = outcome == Relaxation::Outcome::Pruned;
    objective_ = pruned ? static_cast<double>(cutoff()) : relaxation.objective();
    if (observer) observer(objective_);
    if (pruned) function_.fail();
    solved_ = outcome == Relaxation::Outcome::Solved;
    point_ = relaxation.point();
    function_.trail().set(stamp_, solves_);
    moveCosts(offset);
    relaxation.tightenLocal(cutoff());
    saveBasis();
}

void ReducedCosts::moveCosts(Wide offset) {
    const Form& form = function_.form();
    const Certificate& certificate = function_.relaxation().certificate();
    const Wide limit = cutoff();
    if (certificate.bound() >= limit) function_.fail();

    const DualSimplex& lp = function_.relaxation().lp();
    function_.moveCosts(
        certificate.splitBound() + offset,
        [&](int column) { return lp.upper(column) == 0 || certificate.boundWith(column) >= limit; },
        [&](int column) { return certificate.splitCost(column); }, solved_ ? form.round(point_) : Tuple());
}

}  // namespace tb2lp
