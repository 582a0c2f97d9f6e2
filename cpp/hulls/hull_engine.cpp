#include "hulls/hull_engine.hpp"

namespace tb2lp {

HullBound::HullBound(Decomposition& decomposition, Counters& counters, bool reserved)
    : Engine("hulls", Goal::Bound), decomposition_(decomposition), counters_(counters), reserved_(reserved) {}

bool HullBound::resolves() const {
    const Structure& structure = decomposition_.structure;
    return static_cast<double>(structure.greatestPrice) <=
           Master::kWidestCosts * static_cast<double>(structure.leastPrice);
}

Engine::Claim HullBound::claim(const Known& /*known*/) {
    return {.share = !reserved_ && hasWork() ? 1.0 : 0};
}

Obstacles HullBound::obstacles() const {
    Obstacles all = decomposition_.obstacles();
    if (decomposition_.hasBlocks && !decomposition_.holdsEnough()) all.insert({.reason = "little held"});
    if (decomposition_.hasBlocks && !resolves()) all.insert({.reason = "wide prices"});
    return all;
}

Turn HullBound::run(const Known& known, std::int64_t work) {
    Turn turn;
    while (turn.work < work && hasWork()) {
        if (!decomposition_.isCompiled()) {
            turn.work += decomposition_.compileNext();
            continue;
        }
        Master& master = master_ ? *master_ : master_.emplace(decomposition_, known.best.values, counters_);
        if (refining_ >= 0) {
            refine(master, turn);
            continue;
        }
        solved_ = !master.round();
        converged_ = solved_ || master.hasConverged(static_cast<double>(known.best.cost - base()), true);
        turn.work += master.takeWork();
        // A rough solution already shows which side sums bind.
        const bool rough = refinements_ == 0 && master.isRoughlySolved();
        if (converged_ || rough) refining_ = 0;
        if (solved_ || master.rounds() >= certifyAt_) certify(master, turn);
    }
    work_ += turn.work;
    return turn;
}

void HullBound::refine(Master& master, Turn& turn) {
    refined_ = decomposition_.refine(refining_, master.multipliers(), turn.work) || refined_;
    if (++refining_ < count(decomposition_.diagrams)) return;
    refining_ = -1;
    ++refinements_;
    if (std::exchange(refined_, false)) {
        master.forgetLostPaths();
        certifyAt_ = 4;
    } else if (converged_) {
        solved_ = true;
        certify(master, turn);
    }
}

void HullBound::certify(const Master& master, Turn& turn) {
    PathCertificate certificate;
    turn.work += certificate.compute(decomposition_, master.costs(), master.multipliers(), solved_);
    turn.bound = bound_ = std::max(bound_, clampCost(base() + certificate.bound()));
    certifyAt_ += 4 + (certifyAt_ / 4);
    ++counters_.solves;
    if (solved_ && bound_ < kMaxCost)
        turn.lpHint = certificate.hint(master.point(), decomposition_.structure.form.indicators());
}

HullDives::HullDives(const HullBound& hulls, std::uint64_t seed)
    : Engine("dives"), hulls_(hulls), random_(seed) {
    share = parameters.shareDives;
    leastShare = parameters.shareBlocksLeast;
}

Turn HullDives::run(const Known& known, std::int64_t work) {
    Turn turn;
    Dive& dive = dive_ ? *dive_ : dive_.emplace(*hulls_.master(), ++dives_);
    while (turn.work < work && !turn.endsRound) {
        turn.endsRound = !dive.advance(static_cast<double>(known.best.cost - hulls_.base()), random_);
        turn.work += dive.takeWork();
    }
    turn.proposal = dive.tuple();
    if (turn.endsRound) dive_.reset();
    return turn;
}

}  // namespace tb2lp
