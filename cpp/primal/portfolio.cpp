#include "primal/portfolio.hpp"

#include <algorithm>
#include <cmath>

#include "primal/block_search.hpp"
#include "primal/probing.hpp"

namespace tb2lp::primal {
namespace {

// Work per unit of the instance's size.
constexpr std::int64_t kSetUp = 100;
constexpr std::int64_t kJudgingBySums = 3;
constexpr std::int64_t kJudgingByDefinitions = 200;

constexpr std::int64_t kWorkPerJudging = 15;  // in units of its own work
constexpr std::int64_t kWorkBeforeQuickLp = 50'000'000;

enum Place : std::uint8_t { kHot, kFromLp, kFromBest, kProbing, kBlocks };

// What each search gets in any case. One more share is divided by gain.
constexpr double kShareFromLp = 0.2;
constexpr double kShareFromQuickLp = 2;
constexpr double kShareFromBest = 0.05;
constexpr double kShareOfProbing = 0.1;
constexpr double kShareOfNeighbourhoods = 0.1;
constexpr double kFirstHotShare = 1;
constexpr double kLeastHotShare = 0.2;
constexpr double kFirstShareOfBlocks = 0.3;
constexpr double kLeastShareOfBlocks = 0.05;
constexpr double kFavouredShare = 16;

}  // namespace

Portfolio::Portfolio(Problem problem, ExactSearch exact, const PortfolioSettings& settings)
    : problem_(std::move(problem)),
      size_(problem_.instance->size()),
      landscape_(*problem_.instance),
      evaluator_(problem_.instance->form, problem_.definition, context_),
      work_(kSetUp * size_) {
    const Form& form = problem_.instance->form;
    const bool slow = settings.recomputed || !evaluator_.penalties();
    judgingWork_ =
        (slow ? kJudgingByDefinitions : kJudgingBySums) * (form.size() + (10L * count(form.tables)));
    if (landscape_.rules.impossible || landscape_.searched.empty()) return;
    shared_ = std::make_unique<SharedWalk>(landscape_, settings.seed);
    auto hot = std::make_unique<Annealer>(*shared_, Annealer::Start::Hot);
    annealer_ = hot.get();
    add(std::move(hot), kFirstHotShare);
    add(std::make_unique<Annealer>(*shared_, Annealer::Start::Lp), kShareFromLp);
    add(std::make_unique<Annealer>(*shared_, Annealer::Start::Best),
        settings.variant % 4 == 3 ? kFavouredShare : kShareFromBest);
    add(std::make_unique<Probing>(form), kShareOfProbing);
    auto blocks = std::make_unique<BlockSearch>(
        landscape_, settings.blocks ? findBlocks(landscape_) : Partition{}, shared_->steps, settings.seed);
    favoursBlocks_ = blocks->holdsAllHardRules();
    add(std::move(blocks), kFirstShareOfBlocks);
    if (settings.neighbourhoods)
        add(std::make_unique<NeighbourhoodSearch>(*problem_.instance, landscape_, std::move(exact),
                                                  settings.seed),
            settings.variant > 0 && settings.variant % 2 == 0 ? kFavouredShare : kShareOfNeighbourhoods);
}

void Portfolio::add(std::unique_ptr<Heuristic> heuristic, double leastShare) {
    heuristics_.push_back(std::move(heuristic));
    shares_.add(leastShare);
}

void Portfolio::repair(const Tuple& tuple) {
    if (annealer_ != nullptr) annealer_->repair(tuple);
}

bool Portfolio::ready(const Knowledge& known) const {
    return std::ranges::any_of(heuristics_, [&](const auto& heuristic) { return heuristic->ready(known); });
}

// A model whose LP is solved early on is small, and the LP's solution is then the best start.
void Portfolio::noteFirstAdvice() {
    if (annealer_ == nullptr || work_ - (kSetUp * size_) > kWorkBeforeQuickLp) return;
    shares_.setFloor(kHot, kLeastHotShare);
    shares_.setFloor(kFromLp, kShareFromQuickLp);
    shares_.setFloor(kBlocks, kLeastShareOfBlocks);
    favoursBlocks_ = false;
    followsLp_ = true;
}

int Portfolio::choose(const Knowledge& known) {
    // The annealer is quicker to a first solution, but blocks that only soft rules link then promise more.
    if (known.best.exists() && std::exchange(favoursBlocks_, false))
        shares_.setFloor(kBlocks, kFavouredShare);
    const bool repairing = annealer_ != nullptr && annealer_->isRepairing();
    return shares_.next([&](int at) {
        return repairing || followsLp_ ? at == (repairing ? kHot : kFromLp) : heuristics_[at]->ready(known);
    });
}

std::optional<Solution> Portfolio::run(const Knowledge& known, std::int64_t work) {
    if (known.advice && !std::exchange(advised_, true)) noteFirstAdvice();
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
    if (chosen == kProbing) scaleShare(kProbing, turn.deduces ? 2 : 0.95, kShareOfProbing);
    shares_.record(chosen, turn.work, gain);
    if (better) waiting_ = {.tuple = std::move(*turn.proposal), .estimate = turn.estimate};

    const bool urgent =
        !known.best.exists() || (waiting_ && waiting_->estimate <= static_cast<double>(known.bound));
    const std::int64_t interval =
        ((chosen == kHot || chosen == kBlocks) && turn.endsRound ? 1 : kWorkPerJudging) * judgingWork_;
    return urgent || work_ - judgedAt_ > interval ? flush(known) : std::nullopt;
}

void Portfolio::scaleShare(int search, double factor, double least) {
    shares_.setFloor(search, std::clamp(shares_.floor(search) * factor, least, kFavouredShare));
}

// A round of hot annealing or of the block search shows nothing until it ends, and if it then beats the best
// solution, what others had made of that was in vain. So their shares follow from how their rounds have
// ended.
void Portfolio::noteRound(int search, bool better, bool ended) {
    const auto record = [&](int one) -> Rounds& { return one == kHot ? hotRounds_ : blockRounds_; };
    const auto least = [](int one) { return one == kHot ? kLeastHotShare : kLeastShareOfBlocks; };
    Rounds& own = record(search);
    own.wins = own.wins || better;
    if (!ended) return;
    const int rival = search == kHot ? kBlocks : kHot;
    scaleShare(search, own.wins ? 3 : 0.5, least(search));
    if (own.wins && record(rival).ended > 1) scaleShare(rival, 0.5, least(rival));
    own = {.ended = own.ended + 1, .wins = false};
}

std::optional<Solution> Portfolio::flush(const Knowledge& known) {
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
