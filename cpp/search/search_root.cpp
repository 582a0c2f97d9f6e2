// What a search does at its root: a brief first search, then the choice between cuts and the blocks' hulls.
#include "blocks/layout.hpp"
#include "search/search.hpp"

namespace tb2lp {

// Easy problems are solved in less time than cuts take. On the others, the solutions and the branching
// statistics of this first search are not lost.
void Search::searchBriefly() {
    abandonAt_ = context_->counters.work + guide_->firstSearchWork();
    step([&] { searchOnce(); });
    abandonAt_.reset();
}

bool Search::startHulls() {
    const Form& form = whole_->form();
    if (!hullsResolve(form)) return false;
    std::optional<Layout> layout = readLayout(form);
    if (!layout || !Decomposition::suits(*layout) ||
        !placeBlocks(*layout, scheduler_ ? scheduler_->landscape() : nullptr))
        return false;
    noteHulls(Scheduler::Hulls::AtRoot);
    std::unique_ptr<Decomposition> decomposition = Decomposition::make(*layout, *context_);
    if (!decomposition) {
        noteHulls(Scheduler::Hulls::Unused);
        return false;
    }
    hulls_ = std::make_unique<HullGuide>(engine_, *whole_, std::move(decomposition),
                                         snapshot().best.value_or(Tuple()), offerer(), seed_);
    return true;
}

void Search::noteHulls(Scheduler::Hulls stage) {
    if (scheduler_) scheduler_->noteHulls(stage);
}

void Search::finishHulls() {
    while (hulls_->isUnfinished() && !context_->stopped() && hulls_->advance()) {
        publish(engine_.lowerBound());
        giveWayAtNode();
    }
    noteHulls(Scheduler::Hulls::InTree);
    publish(engine_.lowerBound());
    hulls_->dive();
    engine_.propagate();
}

// A node's LP is far quicker to solve, so it stays unless the hulls close much of its gap.
void Search::tryHulls() {
    const Cost before = engine_.lowerBound();
    if (!startHulls()) return;
    finishHulls();
    const auto gain = static_cast<double>(engine_.lowerBound() - before);
    if (gain < parameters.hullLeastGain * static_cast<double>(engine_.upperBound() - before)) dropHulls();
}

// The simplex method is more precise, and can be cut. So it takes over if it reaches the hulls' bound as
// quickly. It gets longer where they cannot resolve a unit of cost, or may have to show that there is no
// solution.
void Search::tryLp() {
    Relaxation& relaxation = whole_->relaxation();
    const DualSimplex& lp = relaxation.lp();
    if (lp.rows() > parameters.hullOnlyFromRows) return;
    const bool needed = !snapshot().best || hullPrecisionAt(static_cast<double>(engine_.lowerBound())) >= 1;
    const std::int64_t pivots =
        (needed ? parameters.hullRivalPivots : 0) + (context_->counters.work / HighsSolver::workPerPivot(lp));
    const Relaxation::Outcome outcome = relaxation.rehearse(engine_.upperBound(), pivots);
    if (outcome == Relaxation::Outcome::Pruned ||
        (outcome == Relaxation::Outcome::Solved && relaxation.certificate().bound() >= engine_.lowerBound()))
        dropHulls();
}

void Search::dropHulls() {
    noteHulls(Scheduler::Hulls::Unused);
    hulls_.reset();
    whole_->use(*wholeLp_);
    wholeLp_->invalidate();
    engine_.propagate();
    guide_->settleRoot();
}

void Search::publishRoot() {
    // A stop can leave Toulbar2 below the root, where its preprocessing tries values, or in a contradiction.
    const bool atRoot = engine_.depth() == 0 && !contradicted_;
    publish(exhausted_ ? kMaxCost : atRoot ? engine_.lowerBound() : 0);
    const std::scoped_lock lock(mutex_);
    if (!snapshot_.rootBound || snapshot_.nodes == 0) snapshot_.rootBound = snapshot_.bound;
}

bool Search::prepare() {
    const bool large = whole_ != nullptr && count(whole_->form().rows) >= parameters.hullFirstFromRows;
    step([&] {
        if (!engine_.isBranchAndBound()) {
            engine_.propagate();
            return;
        }
        if (large) startHulls();
        engine_.preprocess();
        publish(engine_.lowerBound());
        giveWayAtNode();
        if (scheduler_) scheduler_->noteRoot(guide_ && guide_->isWhole() && !hulls_);
        if (hulls_) {
            finishHulls();
            return;
        }
        if (applyCutoff()) engine_.propagate();
        if (guide_ && (!guide_->canCut() || guide_->firstSearchWork() > 0)) guide_->settleRoot();
    });
    publishRoot();
    const auto cuts = [&] { return guide_ && guide_->canCut() && !hulls_; };
    if (cuts() && hasGlobalBound() && guide_->firstSearchWork() > 0) searchBriefly();
    if (hulls_ || (whole_ != nullptr && !large)) {
        step([&] { hulls_ ? tryLp() : tryHulls(); });
        publishRoot();
    }
    if (cuts()) {
        step([&] { guide_->strengthenRoot(); });
        publishRoot();
    }
    return !exhausted_ && !context_->stopped();
}

}  // namespace tb2lp
