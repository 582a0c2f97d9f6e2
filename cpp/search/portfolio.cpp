#include "search/portfolio.hpp"

#include <algorithm>
#include <cmath>

#include "lns/block_search.hpp"
#include "local/probing.hpp"

namespace tb2lp::primal {
namespace {

enum Place : std::uint8_t { kHot, kFromLp, kFromBest, kProbing, kBlocks };

}  // namespace

Portfolio::Portfolio(Problem problem, ExactSearch exact, const PortfolioSettings& settings)
    : problem_(std::move(problem)),
      size_(problem_.instance->size()),
      landscape_(*problem_.instance),
      evaluator_(problem_.instance->form, problem_.definition, context_),
      work_(parameters.workPerSetUp * size_) {
    const Form& form = problem_.instance->form;
    const bool slow = settings.recomputed || !evaluator_.penalties();
    judgingWork_ = (slow ? parameters.workPerDefinitionCheck : parameters.workPerSumCheck) *
                   (form.size() + (10L * count(form.tables)));
    if (landscape_.rules.impossible || landscape_.searched.empty()) return;
    shared_ = std::make_unique<SharedWalk>(landscape_, settings.seed);
    auto hot = std::make_unique<Annealer>(*shared_, Annealer::Start::Hot);
    annealer_ = hot.get();
    add(std::move(hot), parameters.shareAnnealing);
    add(std::make_unique<Annealer>(*shared_, Annealer::Start::Lp), parameters.shareFromLp);
    add(std::make_unique<Annealer>(*shared_, Annealer::Start::Best),
        settings.variant % 4 == 3 ? parameters.shareMost : parameters.shareFromBest);
    add(std::make_unique<Probing>(form), parameters.shareProbing);
    auto blocks = std::make_unique<BlockSearch>(
        landscape_, parameters.blockSearch ? findBlocks(*problem_.instance, landscape_) : Partition{},
        shared_->steps, settings.seed);
    favoursBlocks_ = blocks->holdsAllHardRules();
    add(std::move(blocks), parameters.shareBlocks);
    if (parameters.neighbourhoodSearch)
        add(std::make_unique<NeighbourhoodSearch>(*problem_.instance, landscape_, std::move(exact),
                                                  settings.seed),
            settings.variant > 0 && settings.variant % 2 == 0 ? parameters.shareMost
                                                              : parameters.shareNeighbourhoods);
}

void Portfolio::add(std::unique_ptr<Heuristic> heuristic, double leastShare) {
    heuristics_.push_back(std::move(heuristic));
    shares_.add(leastShare);
}

void Portfolio::repair(const Tuple& tuple) {
    if (annealer_ != nullptr) annealer_->repair(tuple);
}

bool Portfolio::ready(const SharedState& known) const {
    return std::ranges::any_of(heuristics_, [&](const auto& heuristic) { return heuristic->ready(known); });
}

// A model whose LP is solved early on is small, and the LP's solution is then the best start.
void Portfolio::noteFirstLpHint() {
    if (annealer_ == nullptr || work_ - (parameters.workPerSetUp * size_) > parameters.quickLpWork) return;
    shares_.setFloor(kHot, parameters.shareAnnealingLeast);
    shares_.setFloor(kFromLp, parameters.shareFromQuickLp);
    shares_.setFloor(kBlocks, parameters.shareBlocksLeast);
    favoursBlocks_ = false;
    followsLp_ = true;
}

int Portfolio::choose(const SharedState& known) {
    // The annealer is quicker to a first solution, but blocks that only soft rules link then promise more.
    if (known.best.exists() && std::exchange(favoursBlocks_, false))
        shares_.setFloor(kBlocks, parameters.shareMost);
    const bool repairing = annealer_ != nullptr && annealer_->isRepairing();
    return shares_.next([&](int at) {
        return repairing || followsLp_ ? at == (repairing ? kHot : kFromLp) : heuristics_[at]->ready(known);
    });
}

std::optional<Solution> Portfolio::run(const SharedState& known, std::int64_t work) {
    if (known.lpHint && !std::exchange(advised_, true)) noteFirstLpHint();
    const int chosen = choose(known);
    if (chosen < 0) return flush(known);
    Turn turn = heuristics_[chosen]->run(known, work);
    work_ += std::max<std::int64_t>(1, turn.work);

    const double best = std::min(static_cast<double>(known.best.cost),
                                 waiting_ ? waiting_->estimate : static_cast<double>(kMaxCost));
    const double gap = known.best.exists() ? best - static_cast<double>(known.bound) : 0;
    double gain = turn.progress * gap;
    const bool better = turn.proposal && (!waiting_ || turn.estimate < waiting_->estimate);
    if (better && known.best.exists() && turn.estimate > 0) gain += std::max(0.0, best - turn.estimate);
    if (chosen == kHot || chosen == kBlocks) noteRound(chosen, better, turn.endsRound);
    if (chosen == kFromLp && turn.endsRound) followsLp_ = false;
    if (chosen == kProbing) scaleShare(kProbing, turn.deduces ? 2 : 0.95, parameters.shareProbing);
    shares_.record(chosen, turn.work, gain);
    if (better) waiting_ = {.tuple = std::move(*turn.proposal), .estimate = turn.estimate};

    const bool urgent =
        !known.best.exists() || (waiting_ && waiting_->estimate <= static_cast<double>(known.bound));
    const std::int64_t interval =
        ((chosen == kHot || chosen == kBlocks) && turn.endsRound ? 1 : parameters.searchPerCheck) *
        judgingWork_;
    return urgent || work_ - judgedAt_ > interval ? flush(known) : std::nullopt;
}

void Portfolio::scaleShare(int search, double factor, double least) {
    shares_.setFloor(search, std::clamp(shares_.floor(search) * factor, least, parameters.shareMost));
}

// A round of hot annealing or of the block search shows nothing until it ends, and if it then beats the best
// solution, what others had made of that was in vain. So their shares follow from how their rounds have
// ended.
void Portfolio::noteRound(int search, bool better, bool ended) {
    const auto record = [&](int one) -> Rounds& { return one == kHot ? hotRounds_ : blockRounds_; };
    const auto least = [](int one) {
        return one == kHot ? parameters.shareAnnealingLeast : parameters.shareBlocksLeast;
    };
    Rounds& own = record(search);
    own.wins = own.wins || better;
    if (!ended) return;
    const int rival = search == kHot ? kBlocks : kHot;
    scaleShare(search, own.wins ? 3 : 0.5, least(search));
    if (own.wins && record(rival).ended > 1) scaleShare(rival, 0.5, least(rival));
    own = {.ended = own.ended + 1, .wins = false};
}

std::optional<Solution> Portfolio::flush(const SharedState& known) {
    if (!waiting_) return std::nullopt;
    Solution solution{.values = std::move(waiting_->tuple)};
    waiting_.reset();
    solution.cost = judge(solution.values);
    work_ += judgingWork_ + std::exchange(context_.counters.work, 0);
    judgedAt_ = work_;
    return solution.cost < known.best.cost ? std::optional(std::move(solution)) : std::nullopt;
}

Cost Portfolio::judge(const Tuple& tuple) {
    Wide cost = evaluator_.cost(tuple);
    for (const SparseTable& table : problem_.instance->sparseTables) cost += table.cost(tuple);
    return clampCost(cost);
}

}  // namespace tb2lp::primal
