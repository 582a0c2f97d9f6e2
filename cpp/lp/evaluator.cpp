#include "lp/evaluator.hpp"

#include <algorithm>
#include <cmath>

namespace tb2lp {
namespace {

void fix(Relaxation& relaxation, const Tuple& tuple) {
    const Form& form = relaxation.form();
    for (int column = 0; column < form.indicators(); ++column) {
        relaxation.allow(column, column == form.begin(form.owner[column]) + tuple[form.owner[column]]);
    }
}

/// Lowers `best` to the minimum under the present rows. Returns false if that cannot be proved.
bool branch(Relaxation& relaxation, Wide& best, int& budget) {
    if (--budget < 0) return false;
    if (relaxation.solve(best) == Relaxation::Outcome::Pruned) return true;
    const std::vector<double> point = relaxation.point();
    best = std::min(best, checkedCost(relaxation, point).value_or(kInfinity));
    if (relaxation.certificate().bound() >= best) return true;
    const auto fractional =
        std::ranges::find_if(point, [](double value) { return std::abs(value - std::round(value)) > 1e-6; });
    if (fractional == point.end()) return false;

    const Term term{.column = static_cast<int>(fractional - point.begin()), .coefficient = 1};
    const auto below = static_cast<Integer>(std::floor(*fractional));
    for (const Row& side : {Row{.terms = {term}, .upper = below}, Row{.terms = {term}, .lower = below + 1}}) {
        Form narrowed = relaxation.form();
        narrowed.rows.push_back(side);
        for (int column = 0; column < narrowed.indicators(); ++column) {
            narrowed.uppers[column] = relaxation.lp().upper(column);
        }
        Relaxation child(std::move(narrowed), relaxation.context());
        if (!branch(child, best, budget)) return false;
    }
    return true;
}

}  // namespace

std::optional<Wide> checkedCost(const Relaxation& relaxation, const std::vector<double>& point) {
    const Form& form = relaxation.form();
    std::vector<Integer> values(form.columns());
    Wide cost = form.constant;
    for (int column = 0; column < form.columns(); ++column) {
        const double value = std::round(point[column]);
        if (!(value >= 0 && value <= static_cast<double>(relaxation.lp().upper(column)))) return std::nullopt;
        values[column] = static_cast<Integer>(value);
        cost += Wide{form.costs[column]} * values[column];
        if (magnitude(cost) > kInfinity) return std::nullopt;
    }
    for (int index = 0; index < relaxation.lp().rows(); ++index) {
        const LpRow& row = *relaxation.lp().row(index);
        Wide sum = 0;
        for (const Term& term : row.terms) {
            sum += Wide{term.coefficient} * values[term.column];
            if (magnitude(sum) > kInfinity) return std::nullopt;
        }
        if (sum < row.lower || sum > row.upper) return std::nullopt;
    }
    return cost;
}

std::optional<Wide> exactMinimum(Form form, const Tuple& tuple) {
    Context context;
    form.writeAutomata();
    Relaxation relaxation(std::move(form), context);
    fix(relaxation, tuple);
    Wide best = kInfinity;
    int budget = 2'000;
    return branch(relaxation, best, budget) ? std::optional(best) : std::nullopt;
}

Evaluator::Evaluator(const Form& form, Definition definition, Context& context)
    : form_(form), definition_(std::move(definition)), context_(context) {}

const std::optional<std::vector<PricedSum>>& Evaluator::sums() {
    if (!std::exchange(read_, true)) sums_ = asPricedSums(form_);
    return sums_;
}

Wide Evaluator::bySums(const std::vector<PricedSum>& sums, const Tuple& tuple) const {
    std::vector<char> taken(form_.indicators(), 0);
    Wide cost = form_.constant;
    for (int variable = 0; variable < form_.variables(); ++variable) {
        const int column = form_.begin(variable) + tuple[variable];
        taken[column] = 1;
        cost += form_.uppers[column] > 0 ? form_.costs[column] : kInfinity;
    }
    for (const PricedSum& penalty : sums) {
        Wide sum = 0;
        for (const Term& term : penalty.terms) sum += Wide{term.coefficient} * taken[term.column];
        const PricedSum::Price price = penalty.at(sum);
        if (price.unabsorbed > 0) return kInfinity;
        cost = std::min(kInfinity, cost + price.cost);
    }
    return cost;
}

std::optional<Wide> Evaluator::byLp(const Tuple& tuple) {
    if (count(form_.rows) > parameters.evaluateMostRows) return std::nullopt;
    if (!relaxation_) {
        Form functions = form_.withoutRules();
        functions.rows = form_.rows;
        relaxation_ = std::make_unique<Relaxation>(std::move(functions), context_);
    }
    fix(*relaxation_, tuple);
    if (relaxation_->solve(kMaxCost) == Relaxation::Outcome::Pruned) return kInfinity;
    const std::optional<Wide> above = checkedCost(*relaxation_, relaxation_->point());
    return above == relaxation_->certificate().bound() ? above : std::nullopt;
}

Cost Evaluator::cost(const Tuple& tuple) {
    Wide cost = 0;
    for (const Table& table : form_.tables) cost += form_.cell(table, tuple);
    for (const Automaton& automaton : form_.automata) cost += automaton.cost(tuple);
    if (cost >= kMaxCost) return kMaxCost;
    if (const auto& all = sums()) return clampCost(cost + bySums(*all, tuple));
    const std::optional<Wide> proved = byLp(tuple);
    return proved ? clampCost(cost + *proved) : definition_(tuple);
}

}  // namespace tb2lp
