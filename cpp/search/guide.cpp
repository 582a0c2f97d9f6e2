#include "search/guide.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "cuts/strengthen.hpp"
#include "tune.hpp"

namespace tb2lp {

Guide::Guide(host::Engine& engine, PlpsFunction& function, ReducedCosts& consistency, std::vector<int> scope,
             Offer offer, const GuideSettings& settings)
    : engine_(engine),
      function_(function),
      consistency_(consistency),
      context_(function.relaxation().context()),
      scope_(std::move(scope)),
      offer_(std::move(offer)),
      settings_(settings),
      brancher_(function, consistency) {
    const auto& penalties = function.evaluator().penalties();
    if (offer_ && settings.localSearch && penalties && LocalSearch::suits(function.form(), *penalties)) {
        localSearch_ = std::make_unique<LocalSearch>(function.form(), *penalties, settings.seed);
    }
}

bool Guide::ready() {
    if (!consistency_.isCurrent() || !consistency_.solved() || context_.stopped()) return false;
    function_.readDomains();
    for (int variable = 0; variable < function_.form().variables(); ++variable) {
        if (!function_.assigned(variable)) return true;
    }
    return false;
}

void Guide::resolve() {
    consistency_.invalidate();
    engine_.propagate();
}

bool Guide::tryTuple(const Tuple& tuple) {
    const Cost cost = function_.evaluator().cost(tuple);
    if (cost >= engine_.upperBound()) return false;
    if (TUNE("VERB", 0)) printf("sol %lld at node %ld work %ld\n", cost, nodes_, context_.counters.work / 1000);
    offer_(tuple, cost);
    return true;
}

// Returns whether the upper bound has fallen.
bool Guide::findSolutions(std::int64_t moves) {
    if (!offer_) return false;
    const Form& form = function_.form();
    const std::vector<double>& point = consistency_.point();
    const Tuple rounded = form.round(point);
    const bool integral = std::all_of(point.begin(), point.begin() + form.indicators(),
                                      [](double value) { return std::min(value, 1 - value) < 1e-4; });
    if (integral) return tryTuple(rounded);
    if (!localSearch_ || moves == 0) return false;

    appeal_.resize(form.indicators());
    const auto gap = static_cast<double>(function_.room());
    for (int column = 0; column < form.indicators(); ++column) {
        appeal_[column] = function_.relaxation().globalUppers()[column] == 0 ? 0 : 1;
        if (function_.alive(column)) appeal_[column] += TUNE("APRC", 4) / (1 + function_.unary(column)) + (point[column] > 1e-4 ? TUNE("APX", 4) : 0) + 0 * gap;
    }
    const std::int64_t start = context_.counters.work;
    const Tuple improved = localSearch_->improve(rounded, appeal_, moves, TUNE("HEAT", 0.15), context_);
    localSearchWork_ += context_.counters.work - start;
    return tryTuple(improved);
}

void Guide::tighten() {
    if (globalCosts_ != function_.relaxation().lp().costVersion() || engine_.upperBound() == tightenedFor_) return;
    tightenedFor_ = engine_.upperBound();
    function_.relaxation().tightenGlobal(consistency_.cutoff());
}

void Guide::cut(int rounds, int cutsPerRound, double patience) {
    if (!canCut() || !ready()) return;
    const std::int64_t start = context_.counters.work;
    Relaxation& relaxation = function_.relaxation();
    consistency_.invalidate();
    if (relaxation.solve(consistency_.cutoff()) == Relaxation::Outcome::Solved) {
        strengthen(relaxation, consistency_.cutoff(), {.rounds = rounds, .cutsPerRound = cutsPerRound, .patience = patience});
    }
    cutWork_ += context_.counters.work - start;
    resolve();
}

void Guide::settleRoot() {
    if (!offer_ || !ready()) return;
    findSolutions(static_cast<std::int64_t>(TUNE("LS0", 100) * function_.form().variables()));
    resolve();
    if (!ready()) return;
    function_.relaxation().makeGlobal();
    globalCosts_ = function_.relaxation().lp().costVersion();
    tightenedFor_ = kMaxCost;
    tighten();
}

std::int64_t Guide::patience() const { return static_cast<std::int64_t>(TUNE("QUICK", 10) * context_.counters.work); }

void Guide::strengthenRoot() {
    if (TUNE("VERB", 0)) printf("root obj %.3f rows %d work %ld\n", consistency_.objective(), function_.relaxation().lp().rows(), context_.counters.work / 1000);
    resolve();
    for (int pass = 0; pass < TUNE("PASSES", 2); ++pass) {
        cut(TUNE("ROUNDS", 10), TUNE("PERROUND", 50), TUNE("CUTPAT", 0.2));
        settleRoot();
    }
    function_.relaxation().forgetIdleCuts();
    cutWork_ = 0;
    strengthened_ = true;
}

std::optional<std::pair<int, int>> Guide::decide() {
    ++nodes_;
    const Form& form = function_.form();
    const auto owed = [&](std::int64_t spent, double share) { return spent < share * context_.counters.work; };
    if (strengthened_ && owed(cutWork_, TUNE("NODECUT", 0))) cut(TUNE("NODEROUNDS", 1), TUNE("NODEPER", 10), 0);
    while (ready()) {
        tighten();
        if (findSolutions(owed(localSearchWork_, TUNE("LSSHARE", 0.1)) ? TUNE("LS2", 100) * form.variables() : 0)) {
            resolve();
            continue;
        }
        if (!settings_.branching) break;
        const Brancher::Choice choice = brancher_.choose();
        const auto locate = [&](int column) {
            return std::pair(scope_[form.owner[column]], column - form.begin(form.owner[column]));
        };
        if (choice.refuted.empty()) {
            if (choice.column < 0) break;
            brancher_.expect(choice.column);
            return locate(choice.column);
        }
        for (const int column : choice.refuted) engine_.remove(locate(column).first, locate(column).second);
        resolve();
    }
    return std::nullopt;
}

}  // namespace tb2lp
