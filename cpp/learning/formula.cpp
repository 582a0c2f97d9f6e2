#include "learning/formula.hpp"

#include <algorithm>
#include <numeric>

namespace tb2lp::learning {
namespace {

constexpr Wide kMostWeight = Wide{1} << 29;  // of all terms; with a condition's, they fit in 31 bits
constexpr int kFewTerms = 5;

}  // namespace

void Formula::addClause(std::span<const Literal> literals) {
    if (std::ranges::find(literals, kTrue) != literals.end()) return;
    clause_.clear();
    std::ranges::remove_copy(literals, std::back_inserter(clause_), kFalse);
    clauses.add(clause_);
    size += count(clause_);
}

Literal Formula::anyOf(std::vector<Literal> literals) {
    if (std::ranges::find(literals, kTrue) != literals.end()) return kTrue;
    std::erase(literals, kFalse);
    if (literals.size() < 2) return literals.empty() ? kFalse : literals[0];
    const Literal any = fresh();
    for (const Literal literal : literals) addClause({-literal, any});
    literals.push_back(-any);
    addClause(literals);
    definitions_.add(literals);
    return any;
}

void Formula::derive(std::vector<signed char>& truths) const {
    const auto holds = [&](Literal literal) { return truths[std::abs(literal)] * literal > 0; };
    for (int at = 0; at < count(definitions_); ++at) {
        const std::span<const Literal> own = definitions_[at];
        truths[-own.back()] = std::ranges::any_of(own.first(own.size() - 1), holds) ? 1 : -1;
    }
}

// A term that suffices alone is a way out. The others may be of no use, or be needed all, or all but one.
bool Formula::addAsClauses(Literal condition, const std::vector<Weighted>& terms, Integer need) {
    std::vector<Literal> waysOut{-condition};
    std::vector<Weighted> rest;
    Integer spare = -need;
    for (const Weighted& term : terms) {
        if (term.weight >= need) {
            waysOut.push_back(term.literal);
        } else {
            rest.push_back(term);
            spare += term.weight;
        }
    }
    if (spare < 0) {
        addClause(waysOut);
        return true;
    }
    const auto [least, most] = std::ranges::minmax(rest, {}, &Weighted::weight);
    const bool pairs = least.weight <= spare;
    if (pairs && (count(rest) > kFewTerms || most.weight > spare || 2 * least.weight <= spare)) return false;
    if (count(waysOut) > kFewTerms) waysOut = {anyOf(std::move(waysOut))};
    waysOut.resize(waysOut.size() + 2, kFalse);
    for (int at = 0; at < count(rest); ++at) {
        waysOut.back() = rest[at].literal;
        if (!pairs) addClause(waysOut);
        for (int other = 0; pairs && other < at; ++other) {
            waysOut[waysOut.size() - 2] = rest[other].literal;
            addClause(waysOut);
        }
    }
    return true;
}

bool Formula::addAtLeast(Literal condition, std::vector<Weighted> terms, Wide need) {
    for (const Weighted& term : terms) need -= term.literal == kTrue ? term.weight : 0;
    std::erase_if(terms, [](Weighted term) { return std::abs(term.literal) == kTrue; });
    if (need <= 0 || condition == kFalse) return true;
    Wide total = 0;
    Wide unit = 0;
    for (Weighted& term : terms) {
        total += term.weight = static_cast<Integer>(std::min<Wide>(term.weight, need));
        if (term.weight < need) unit = std::gcd(static_cast<Integer>(unit), term.weight);
    }
    if (total < need) {
        addClause({-condition});
        return true;
    }
    unit = unit == 0 ? need : unit;
    const bool exact = total / unit <= kMostWeight;
    unit = exact ? unit : (total / kMostWeight) + 1;
    for (Weighted& term : terms) term.weight = static_cast<Integer>(-floorDivide(-term.weight, unit));
    const auto units = static_cast<Integer>(-floorDivide(-need, unit));
    if (!addAsClauses(condition, terms, units)) {
        // A condition is one more term: clingo mistakes an implication whose premise is already false.
        if (condition != kTrue) terms.push_back({.literal = -condition, .weight = units});
        size += count(terms);
        thresholds.push_back({.terms = std::move(terms), .need = units});
    }
    return exact;
}

bool Formula::addAtMost(Literal condition, std::vector<Weighted> terms, Wide room) {
    Wide total = 0;
    for (Weighted& term : terms) {
        term.literal = -term.literal;
        total += term.weight;
    }
    return addAtLeast(condition, std::move(terms), total - room);
}

}  // namespace tb2lp::learning
