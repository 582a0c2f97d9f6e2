#include "propagation/relaxed_consistency.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tb2lp {

RelaxedConsistency::RelaxedConsistency(PlpsFunction& function, Level level)
    : function_(function),
      level_(level),
      extended_(function.form().variables(), 0),
      directional_(function.form().indicators()),
      existential_(function.form().indicators()),
      providers_(function.form().variables()) {}

void RelaxedConsistency::forgetProviders() {
    for (std::vector<int>& providers : providers_) providers.clear();
    lastUnary_.clear();
    moves_ = 0;
}

bool RelaxedConsistency::mayExtend() const { return moves_ < 100 + (5 * function_.form().indicators()); }

// This test is in floats, which can only make it skip a projection. Under huge costs it skips those that
// are smaller than the LP can resolve.
bool RelaxedConsistency::holds(const Support* support) const {
    if (support == nullptr) return false;
    double cost = support->rest - static_cast<double>(function_.projected());
    double size = std::abs(support->rest);
    for (const auto& [column, value] : support->indicators) {
        if (!function_.alive(column)) return false;
        const Cost unary = extended_[function_.form().owner[column]] != 0 ? function_.unary(column) : 0;
        cost += value * static_cast<double>(function_.price(column) + unary);
        size = std::max(size, std::abs(cost));
    }
    return cost <= 1e-6 + (1e-10 * size);
}

void RelaxedConsistency::remember(Supports& supports) {
    const Form& form = function_.relaxation().form();
    const std::vector<double>& point = function_.relaxation().point();
    auto support = std::make_shared<Support>();
    support->rest = static_cast<double>(form.constant);
    for (int column = 0; column < form.columns(); ++column) {
        if (point[column] < 1e-9) continue;
        if (column < form.indicators()) {
            support->indicators.push_back({.index = column, .value = point[column]});
        } else {
            support->rest += point[column] * static_cast<double>(form.costs[column]);
        }
    }
    for (const auto& [column, value] : support->indicators) {
        if (value > 1 - 1e-9 && !holds(supports[column].get())) supports[column] = support;
    }
}

Wide RelaxedConsistency::minimumWith(int column, Supports& supports) {
    Relaxation& relaxation = function_.relaxation();
    if (holds(supports[column].get()) || relaxation.context().stopped()) return 0;
    if (!loaded_) offset_ = function_.loadObjective(extended_);
    loaded_ = true;
    const Form& form = function_.form();
    const int variable = form.owner[column];
    for (int other = form.begin(variable); other < form.end(variable); ++other)
        relaxation.allow(other, other == column);
    const Cost tooMuch = function_.room() - function_.unary(column);
    const Relaxation::Outcome outcome = relaxation.solve(tooMuch - offset_);
    if (outcome == Relaxation::Outcome::Pruned) return tooMuch;
    if (outcome == Relaxation::Outcome::Solved) remember(supports);
    return std::max<Wide>(0, relaxation.certificate().bound() + offset_);
}

// Projects onto `variable` what its values lack, after the extensions that this needs. Returns whether it
// did.
bool RelaxedConsistency::findSupports(int variable, Supports& supports) {
    const Form& form = function_.form();
    std::vector<Wide> minima(form.size(variable), 0);
    loaded_ = false;
    for (int column = form.begin(variable); column < form.end(variable); ++column) {
        if (function_.alive(column)) minima[column - form.begin(variable)] = minimumWith(column, supports);
    }
    if (std::ranges::max(minima) == 0) return false;
    ++moves_;

    for (int column = 0; column < form.indicators(); ++column) {
        if (extended_[form.owner[column]] != 0 && function_.alive(column)) {
            function_.project(column, -function_.unary(column));
        }
    }
    for (int value = 0; value < form.size(variable); ++value)
        function_.project(form.begin(variable) + value, minima[value]);
    function_.scope().normalise(variable);
    function_.scope().wake(variable);
    function_.readDomains();
    return true;
}

void RelaxedConsistency::enforce(bool /*first*/) {
    ++moves_;
    function_.readDomains();
    std::vector<int> order(function_.form().variables());
    std::iota(order.begin(), order.end(), 0);
    std::erase_if(order, [&](int variable) { return function_.assigned(variable); });
    std::ranges::sort(order, {}, [&](int variable) { return function_.scope().rank(variable); });

    extendOnly(level_ == Level::Gac || !mayExtend() ? std::vector<int>{} : order);
    for (const int variable : order) {
        extended_[variable] = 0;
        findSupports(variable, directional_);
    }

    // Toulbar2 revisits existential supports only when a unary cost leaves zero, but any rise can break a
    // fractional one.
    if (level_ == Level::Edgac && mayExtend() && lastUnary_ != function_.unaryCosts()) {
        lastUnary_ = function_.unaryCosts();
        for (const int variable : order) function_.scope().wake(variable);
    }
}

void RelaxedConsistency::extendOnly(const std::vector<int>& variables) {
    std::ranges::fill(extended_, 0);
    for (const int variable : variables) extended_[variable] = 1;
    loaded_ = false;
}

bool RelaxedConsistency::hasExistentialSupport(int variable, int value) {
    if (level_ != Level::Edgac || !mayExtend()) return true;
    function_.readDomains();
    extendOnly(providers_[variable]);
    const int column = function_.form().begin(variable) + value;
    return !function_.alive(column) || minimumWith(column, existential_) == 0;
}

// What is extended and not needed returns to the providers at the next call of enforce.
void RelaxedConsistency::findExistentialSupport(int variable) {
    if (level_ != Level::Edgac || !mayExtend()) return;
    ++moves_;
    function_.readDomains();
    if (function_.assigned(variable)) return;
    extendOnly(providers_[variable]);
    findSupports(variable, existential_);
}

}  // namespace tb2lp
