#include "learning/values.hpp"

#include <algorithm>

namespace tb2lp::learning {
namespace {

/// Terms on fewer than one in so many values are taken as they stand, which keeps the formula linear in size.
constexpr int kSparse = 16;

}  // namespace

void LiteralSum::add(Literal literal, Integer weight) {
    if (weight < 0) constant += weight;
    const Weighted term{.literal = weight < 0 ? -literal : literal, .weight = std::abs(weight)};
    if (term.literal == kTrue) constant += term.weight;
    if (std::abs(literal) != kTrue && weight != 0) terms.push_back(term);
}

Values::Values(const Form& form, Formula& formula)
    : form(form), formula_(formula), literals_(form.indicators(), kFalse) {
    for (int variable = 0; variable < form.variables(); ++variable) {
        std::vector<int> allowed;
        for (int column = form.begin(variable); column < form.end(variable); ++column) {
            if (form.uppers[column] > 0) allowed.push_back(column);
        }
        if (allowed.size() == 1) {
            literals_[allowed[0]] = kTrue;
        } else if (allowed.size() == 2) {
            literals_[allowed[0]] = -(literals_[allowed[1]] = formula.fresh());
        } else {
            std::vector<Weighted> all;
            all.reserve(allowed.size());
            for (const int column : allowed)
                all.push_back({.literal = literals_[column] = formula.fresh(), .weight = 1});
            formula.addAtLeast(kTrue, all, 1);
            formula.addAtMost(kTrue, std::move(all), 1);
        }
    }
}

// Per step from one rank of `key_` to the next, a literal for "the rank is above it".
std::span<const Literal> Values::ladder(int variable, int steps) {
    key_.push_back(variable);
    const int number = keys_.of(key_);
    if (number < count(ladders_)) return ladders_[number];
    std::vector<std::vector<Literal>> ranks(steps + 1);
    for (int value = 0; value < form.size(variable); ++value) {
        if (key_[value] >= 0) ranks[key_[value]].push_back(of(variable, value));
    }
    std::vector<Literal> above(steps + 1, kFalse);
    for (int step = steps - 1; step >= 0; --step) {
        std::vector<Literal> reasons = ranks[step + 1];
        reasons.push_back(above[step + 1]);
        if (step == 0 && ranks[0].size() == 1) {
            above[0] = -ranks[0][0];
            reasons.push_back(ranks[0][0]);
            if (steps > 1) formula_.addClause(reasons);
            if (steps > 1) formula_.addClause({-above[1], above[0]});
            break;
        }
        above[step] = formula_.anyOf(reasons);
        if (step == steps - 1 && ranks[steps].size() == 1) continue;
        for (const Literal value : ranks[step]) formula_.addClause({-value, -above[step]});
        if (step > 0) continue;
        ranks[0].push_back(above[0]);
        formula_.addClause(ranks[0]);
    }
    ladders_.add(std::span(above).first(steps));
    return ladders_[number];
}

// Amounts that fall are those that rise, read from the other end.
void Values::add(LiteralSum& sum, int variable, std::span<const Integer> amounts) {
    levels_.clear();
    for (int value = 0; value < count(amounts); ++value) {
        if (of(variable, value) != kFalse) levels_.push_back(amounts[value]);
    }
    if (levels_.empty()) return;
    const Integer first = levels_[0];
    const auto second = std::ranges::find_if(levels_, [&](Integer level) { return level != first; });
    const bool falls = second != levels_.end() && *second < first;
    std::ranges::sort(levels_);
    levels_.erase(std::ranges::unique(levels_).begin(), levels_.end());
    sum.constant += levels_[0];
    const int steps = count(levels_) - 1;
    if (steps == 0) return;
    key_.clear();
    for (int value = 0; value < count(amounts); ++value) {
        const Integer rank = std::ranges::lower_bound(levels_, amounts[value]) - levels_.begin();
        key_.push_back(of(variable, value) == kFalse ? -1 : falls ? steps - rank : rank);
    }
    const std::span<const Literal> above = ladder(variable, steps);
    for (int step = 0; step < steps; ++step)
        sum.add(falls ? -above[steps - 1 - step] : above[step], levels_[step + 1] - levels_[step]);
}

Literal Values::among(int variable, std::span<const Integer> amounts) {
    amounts_.clear();
    for (const Integer amount : amounts) amounts_.push_back(amount > 0 ? 1 : 0);
    LiteralSum sum;
    add(sum, variable, amounts_);
    return sum.constant > 0 ? kTrue : sum.terms.empty() ? kFalse : sum.terms[0].literal;
}

LiteralSum Values::sum(std::span<const Term> terms) {
    LiteralSum sum;
    forEachVariable(form, writer_.grouped(terms), [&](int variable, std::span<const Term> own) {
        if (own.size() == 1 || kSparse * count(own) < form.size(variable)) {
            for (const auto [column, coefficient] : own) sum.add(of(column), coefficient);
            return;
        }
        amounts_.assign(form.size(variable), 0);
        for (const auto [column, coefficient] : own) amounts_[column - form.begin(variable)] += coefficient;
        add(sum, variable, amounts_);
    });
    return sum;
}

}  // namespace tb2lp::learning
