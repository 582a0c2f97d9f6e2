#include "search/guide.hpp"

#include <algorithm>
#include <utility>

#include "search/flawless.hpp"

namespace tb2lp {
namespace {

constexpr int kRootPasses = 2;
constexpr CutEffort kNodeEffort{.rounds = 1, .cutsPerRound = 10};
constexpr double kCutShare = 0.1;  // of all work, for cuts below the root
constexpr std::int64_t kBriefSearchInRoots = 20;
constexpr std::int64_t kLongestBriefSearch = 40'000'000;
constexpr int kRowsOfSlowLp = 10'000;

}  // namespace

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
    if (offer_ && settings.localSearch)
        heuristics_ = std::make_unique<Heuristics>(function, consistency, settings.seed);
}

void Guide::guess() {
    const Form& form = function_.form();
    if (!heuristics_ || count(form.rows) < kRowsOfSlowLp) return;
    std::vector<double> gains(form.indicators());
    for (int column = 0; column < form.indicators(); ++column)
        gains[column] = -static_cast<double>(form.costs[column]);
    tryTuple(form.round(gains));
    if (!form.tables.empty() || function_.evaluator().penalties()) return;
    if (const std::optional<Tuple> flawless = findFlawless(form, context_)) tryTuple(*flawless);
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
    offer_(tuple, cost);
    return true;
}

// Returns whether the upper bound has fallen.
bool Guide::findSolutions(bool insist) {
    if (!offer_) return false;
    const Form& form = function_.form();
    const std::vector<double>& point = consistency_.point();
    if (std::none_of(point.begin(), point.begin() + form.indicators(), isFractional))
        return tryTuple(form.round(point));
    if (heuristics_) heuristics_->notice();
    while (heuristics_ && !context_.stopped() && (std::exchange(insist, false) || heuristics_->due())) {
        if (heuristics_->attempt([this](const Tuple& tuple) { return tryTuple(tuple); })) return true;
    }
    return false;
}

void Guide::tighten() {
    if (globalCosts_ != function_.relaxation().lp().costVersion() || engine_.upperBound() == tightenedFor_)
        return;
    tightenedFor_ = engine_.upperBound();
    function_.relaxation().tightenGlobal(consistency_.cutoff());
}

void Guide::cut(const CutEffort& effort) {
    if (!canCut() || !ready()) return;
    const std::int64_t start = context_.counters.work;
    Relaxation& relaxation = function_.relaxation();
    consistency_.invalidate();
    if (relaxation.solve(consistency_.cutoff()) == Relaxation::Outcome::Solved) {
        strengthen(relaxation, consistency_.cutoff(), effort);
    }
    cutWork_ += context_.counters.work - start;
    resolve();
}

void Guide::settleRoot() {
    if (!offer_ || !ready()) return;
    findSolutions(true);
    resolve();
    if (!ready()) return;
    function_.relaxation().makeGlobal();
    globalCosts_ = function_.relaxation().lp().costVersion();
    tightenedFor_ = kMaxCost;
    tighten();
}

std::int64_t Guide::patience() const {
    if (!context_.briefSearch) return 0;
    const std::int64_t work = context_.counters.work;
    return std::min(kBriefSearchInRoots * work, kLongestBriefSearch - work);
}

void Guide::strengthenRoot() {
    resolve();
    for (int pass = 0; pass < kRootPasses; ++pass) {
        const double before = consistency_.objective();
        cut(kRootEffort);
        settleRoot();
        if (consistency_.objective() < before + kLeastBoundGain) break;
    }
    function_.relaxation().forgetIdleCuts();
    cutWork_ = 0;
    strengthened_ = true;
}

std::optional<std::pair<int, int>> Guide::decide() {
    const Form& form = function_.form();
    if (strengthened_ &&
        static_cast<double>(cutWork_) < kCutShare * static_cast<double>(context_.counters.work))
        cut(kNodeEffort);
    while (ready()) {
        tighten();
        if (findSolutions(false)) {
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
