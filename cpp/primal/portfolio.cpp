#include "primal/portfolio.hpp"

#include <algorithm>
#include <cmath>

#include "primal/probing.hpp"
#include "primal/tune.hpp"

namespace tb2lp::primal {
namespace {

// Work per column, coefficient and cell.
constexpr std::int64_t kSetUp = 100;
constexpr std::int64_t kJudgingBySums = 3;
constexpr std::int64_t kJudgingByDefinitions = 200;

constexpr std::int64_t kWorkPerJudging = 15;  // in units of its own work

}  // namespace

Portfolio::Portfolio(Problem problem, ExactSearch exact, const PortfolioSettings& settings)
    : problem_(std::move(problem)),
      size_(problem_.instance->size()),
      landscape_(*problem_.instance),
      evaluator_(problem_.instance->form, problem_.definition, context_),
      work_(kSetUp * size_) {
    const Form& form = problem_.instance->form;
    const bool slow = settings.recomputed || !evaluator_.penalties();
    judgingWork_ = (slow ? kJudgingByDefinitions : kJudgingBySums) * (form.size() + (10L * count(form.tables)));
    if (landscape_.rules.impossible || landscape_.searched.empty()) return;
    furnace_ = std::make_unique<Furnace>(landscape_, settings.seed);
    auto hot = std::make_unique<Annealer>(*furnace_, Annealer::Start::Hot);
    annealer_ = hot.get();
    add(std::move(hot), P("S_HOT", 1));
    add(std::make_unique<Annealer>(*furnace_, Annealer::Start::Lp), P("S_LP", 0.05));
    add(std::make_unique<Annealer>(*furnace_, Annealer::Start::Best), P("S_BEST", 0.05));
    add(std::make_unique<Probing>(form), P("S_PROBE", 0.05));
    if (settings.neighbourhoods)
        add(std::make_unique<NeighbourhoodSearch>(*problem_.instance, landscape_, std::move(exact), settings.seed), P("S_LNS", 0.05));
}

void Portfolio::add(std::unique_ptr<Heuristic> heuristic, double leastShare) {
    heuristics_.push_back(std::move(heuristic));
    shares_.add(leastShare);
    tw.push_back(0); tg.push_back(0);
}

void Portfolio::repair(const Tuple& tuple) {
    if (annealer_ != nullptr) annealer_->repair(tuple);
}

bool Portfolio::ready(const Knowledge& known) const {
    return std::ranges::any_of(heuristics_, [&](const auto& heuristic) { return heuristic->ready(known); });
}

std::optional<Solution> Portfolio::run(const Knowledge& known, std::int64_t work) {
    const int chosen = shares_.next([&](int at) { return heuristics_[at]->ready(known); });
    if (chosen < 0) return flush(known);
    Turn turn = heuristics_[chosen]->run(known, work);
    work_ += std::max<std::int64_t>(1, turn.work);

    const double best = std::min(static_cast<double>(known.best.cost), waiting_ ? waiting_->estimate : static_cast<double>(kMaxCost));
    const double gap = known.best.exists() ? best - static_cast<double>(known.bound) : 0;
    double gain = turn.progress * gap;
    const bool better = turn.proposal && (!waiting_ || turn.estimate < waiting_->estimate);
    if (better && known.best.exists() && turn.estimate > 0) {
        // A hot round owes nothing to the best solution, so it also earns what others made of its last one.
        const bool hot = heuristics_[chosen].get() == annealer_;
        gain += std::max(0.0, (hot && std::isfinite(annealed_) ? annealed_ : best) - turn.estimate);
    }
    if (better && heuristics_[chosen].get() == annealer_) annealed_ = turn.estimate;
    shares_.record(chosen, turn.work, gain);
    tw[chosen] += turn.work; tg[chosen] += gain;
    if (better) waiting_ = {.tuple = std::move(*turn.proposal), .estimate = turn.estimate};

    const bool urgent = !known.best.exists() || (waiting_ && waiting_->estimate <= static_cast<double>(known.bound));
    return urgent || work_ - judgedAt_ > kWorkPerJudging * judgingWork_ ? flush(known) : std::nullopt;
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

void Portfolio::dump() const { for (int i = 0; i < count(tw); i++) printf("  [%d] work %.1fM gain %.0f", i, tw[i] / 1e6, tg[i]); printf("\n"); if (P("V", 0) > 1 && furnace_) furnace_->walk.dump(); }

}  // namespace tb2lp::primal
