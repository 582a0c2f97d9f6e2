#include "search/heuristics.hpp"

#include <algorithm>
#include <bit>

#include "cuts/strengthen.hpp"
#include "search/diving.hpp"

namespace tb2lp {
namespace {

constexpr double kShareWhilePaying = 0.2;
constexpr double kShareWhileFlat = 0.7;
constexpr int kFlatNodes = 5;
constexpr double kShareOtherwise = 0.06;
constexpr int kMemory = 3;  // a success counts until this many times its work has been spent
constexpr double kFavour = 4;
constexpr int kMovesPerVariable = 250;

}  // namespace

Heuristics::Heuristics(PlpsFunction& function, ReducedCosts& consistency, unsigned seed)
    : function_(function),
      consistency_(consistency),
      context_(function.relaxation().context()),
      random_(seed) {
    const auto& penalties = function.evaluator().penalties();
    if (penalties && LocalSearch::suits(function.form(), *penalties)) {
        localSearch_ = std::make_unique<LocalSearch>(function.form(), *penalties, seed);
    }
}

void Heuristics::notice() {
    if (flatNodes_ == 0) firstObjective_ = consistency_.objective();
    const bool flat = flatNodes_ >= 0 && consistency_.objective() < firstObjective_ + kLeastBoundGain;
    flatNodes_ = flat ? flatNodes_ + 1 : -1;
}

bool Heuristics::due() const {
    const bool paying = rewardedAt_ == 0 || work_ < kMemory * rewardedAt_;
    double share = paying ? kShareWhilePaying : kShareOtherwise;
    if (flatNodes_ > kFlatNodes) share = kShareWhileFlat;
    return static_cast<double>(work_) < share * static_cast<double>(context_.counters.work);
}

// Moves favour the values that the LP uses or prices low. Lengths follow the ruler sequence 1, 2, 1, 4, ...,
// which gives each length the same share of the work.
Tuple Heuristics::anneal() {
    const Form& form = function_.form();
    const std::vector<double>& point = consistency_.point();
    std::vector<double> appeal(form.indicators());
    for (int column = 0; column < form.indicators(); ++column) {
        appeal[column] = function_.relaxation().globalUppers()[column] == 0 ? 0 : 1;
        if (appeal[column] == 0 || !function_.alive(column)) continue;
        appeal[column] += kFavour / static_cast<double>(1 + function_.unary(column));
        appeal[column] += point[column] > 1e-4 ? kFavour : 0;
    }
    const std::int64_t length = std::int64_t{1} << std::countr_zero(++attempts_);
    return localSearch_->improve(form.round(point), appeal, length * kMovesPerVariable * form.variables(),
                                 context_);
}

bool Heuristics::attempt(const std::function<bool(const Tuple&)>& accept) {
    const std::int64_t start = context_.counters.work;
    std::optional<Tuple> proposal;
    if (localSearch_) {
        proposal = anneal();
    } else {
        function_.loadDomains();
        proposal = dive(function_.relaxation(), consistency_.point(), consistency_.cutoff(), random_);
    }
    const bool accepted = proposal && accept(*proposal);
    work_ += std::max<std::int64_t>(1, context_.counters.work - start);
    if (accepted) rewardedAt_ = work_;
    return accepted;
}

}  // namespace tb2lp
