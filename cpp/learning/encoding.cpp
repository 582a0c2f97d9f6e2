// The whole of a model, and its sums.
#include "learning/encoding.hpp"

#include <algorithm>
#include <numeric>

namespace tb2lp::learning {
namespace {

constexpr int kUnarySteps = 16;      // of a priced sum; further ones are counted in binary
constexpr int kMostExclusions = 64;  // per literal

LiteralSum negated(const LiteralSum& sum) {
    LiteralSum other{.terms = {}, .constant = -sum.constant};
    for (const auto [literal, weight] : sum.terms) other.add(literal, -weight);
    return other;
}

}  // namespace

bool Encoding::hasRoom(std::int64_t size, int origin) {
    const bool fits = formula.size + size <= parameters.clausesMostSize;
    if (!fits) obstacles.insert({.reason = "many clauses", .origin = origin});
    return fits;
}

void Encoding::require(std::vector<Literal> clause) {
    clause.push_back(-condition);
    formula.addClause(clause);
}

// Their sums are the numbers from 0 to `upper`.
std::vector<Weighted> Encoding::digits(Integer upper) {
    std::vector<Weighted> digits;
    for (Integer weight = 1; upper > 0; weight = std::min(2 * weight, upper -= weight))
        digits.push_back({.literal = formula.fresh(), .weight = weight});
    return digits;
}

void Encoding::limit(LiteralSum sum, Wide lower, Wide upper, int origin) {
    const bool above = formula.addAtLeast(condition, sum.terms, lower - sum.constant);
    if (!formula.addAtMost(condition, std::move(sum.terms), upper - sum.constant) || !above)
        obstacles.insert({.reason = "rounded amounts", .origin = origin});
}

// Takes a hard sum that allows one of its literals at most, or one of their negations.
bool Encoding::addExclusion(const PricedSum& sum, const LiteralSum& literals) {
    if (!sum.isHard() || literals.terms.size() < 2) return false;
    const Integer least = std::ranges::min(literals.terms, {}, &Weighted::weight).weight;
    Wide most = literals.constant;
    for (const Weighted& term : literals.terms) most += term.weight;
    const int sign = sum.upper - literals.constant < 2 * Wide{least} ? 1 : -1;
    if (sign < 0 && most - sum.lower >= 2 * Wide{least}) return false;
    Exclusion& exclusion = exclusions_.emplace_back();
    for (const Weighted& term : literals.terms) {
        std::vector<int>& own = exclusionsOf_[exclusion.members.emplace_back(sign * term.literal)];
        if (count(own) < kMostExclusions) own.push_back(count(exclusions_) - 1);
    }
    limit(literals, sum.lower, sum.upper, sum.origin);
    return true;
}

// Terms of one weight that exclude each other become one. Many sums are then plain clauses.
void Encoding::mergeExclusive(LiteralSum& sum) {
    std::vector<int> whole;
    const auto forEachExclusion = [&](const auto& visit) {
        for (const Weighted& term : sum.terms) {
            for (const Literal literal : {term.literal, -term.literal}) {
                const auto found = exclusionsOf_.find(literal);
                if (found != exclusionsOf_.end()) std::ranges::for_each(found->second, visit);
            }
        }
    };
    forEachExclusion([&](int at) {
        if (++exclusions_[at].met == count(exclusions_[at].members)) whole.push_back(at);
    });
    forEachExclusion([&](int at) { exclusions_[at].met = 0; });
    if (whole.empty()) return;

    std::unordered_map<Literal, Integer> gains;  // per variable of the formula
    Wide constant = sum.constant;
    for (const auto [literal, weight] : sum.terms) {
        gains[std::abs(literal)] += literal > 0 ? weight : -weight;
        constant += literal > 0 ? 0 : weight;
    }
    const auto gain = [&](Literal literal) { return literal > 0 ? gains[literal] : -gains[-literal]; };
    LiteralSum merged{.terms = {}, .constant = constant};
    std::ranges::stable_sort(whole, {}, [&](int at) { return -count(exclusions_[at].members); });
    for (const int at : whole) {
        Exclusion& exclusion = exclusions_[at];
        const Integer each = gain(exclusion.members[0]);
        if (each == 0 ||
            !std::ranges::all_of(exclusion.members, [&](Literal one) { return gain(one) == each; }))
            continue;
        for (const Literal member : exclusion.members) {
            gains[std::abs(member)] = 0;
            merged.constant -= member > 0 ? 0 : each;
        }
        if (exclusion.any == 0) exclusion.any = formula.anyOf(exclusion.members);
        merged.add(exclusion.any, each);
    }
    for (const Weighted& term : sum.terms)
        merged.add(std::abs(term.literal), std::exchange(gains[std::abs(term.literal)], 0));
    sum = std::move(merged);
}

// What `priced` charges for a `sum` that is too high, or with a negative `sign` for one that is too low.
// Each step of the sum's unit beyond the free ones is paid for by a slack.
void Encoding::addSide(const PricedSum& priced, LiteralSum sum, int sign) {
    if (sign < 0) sum = negated(sum);
    Integer unit = 0;
    Wide range = 0;
    for (const Weighted& term : sum.terms) {
        unit = std::gcd(unit, term.weight);
        range += term.weight;
    }
    unit = std::max<Integer>(1, unit);
    const Wide edge = sign * Wide{sign < 0 ? priced.lower : priced.upper};
    const Wide end = sign * Wide{sign < 0 ? priced.floor() : priced.ceiling()};
    const Wide last = floorDivide(std::min(range, end - sum.constant), unit);
    const Wide free = std::min(last, std::max<Wide>(0, floorDivide(edge - sum.constant, unit)));
    const auto price = [&](Wide steps) {
        const Wide value = sum.constant + (steps * unit);
        return value > edge ? priced.at(sign * value).cost : 0;
    };
    if (free >= 0) cost.constant += price(free);
    LiteralSum excess{.terms = sum.terms, .constant = 0};
    Literal previous = kTrue;
    for (Wide step = free; step < last && price(step + 1) < kMaxCost;) {
        const Wide each = price(step + 1) - price(step);
        Wide run = 0;  // of the steps at this price
        for (Wide more = Wide{1} << 62; more > 0; more /= 2) {
            const Wide until = step + run + more;
            if (until <= last && price(until) < kMaxCost && price(until) - price(step) == each * (run + more))
                run += more;
        }
        if (step == 0 && run * unit == range) {
            for (const auto [literal, weight] : sum.terms)
                cost.add(literal, clampCost(each * (weight / unit)));
            return;
        }
        const bool unary = step - free < kUnarySteps;
        const auto length = static_cast<Integer>(unary ? 1 : run);
        for (const auto [slack, weight] : digits(length)) {
            excess.add(slack, -weight * unit);
            cost.add(slack, clampCost(each * weight));
            if (unary) formula.addClause({-slack, std::exchange(previous, slack)});
        }
        step += length;
    }
    limit(std::move(excess), -kInfinity, free * unit, priced.origin);
}

void Encoding::addRow(const Row& row, const Form& form, const std::vector<int>* scope, Digits& extra) {
    std::vector<Term> indicators;
    for (auto [column, coefficient] : row.terms) {
        if (column >= form.indicators()) continue;
        const int variable = form.owner[column];
        if (scope != nullptr) column += values.form.begin((*scope)[variable]) - form.begin(variable);
        indicators.push_back({.column = column, .coefficient = coefficient});
    }
    LiteralSum sum = values.sum(indicators);
    for (const auto [column, coefficient] : row.terms) {
        if (column < form.indicators()) continue;
        if (magnitude(coefficient) * form.uppers[column] >= kUnbounded) {
            obstacles.insert({.reason = "rounded amounts", .origin = row.origin});
            return;
        }
        const auto [own, isNew] = extra.try_emplace(column);
        if (isNew) own->second = digits(form.uppers[column]);
        for (const auto [digit, weight] : own->second) sum.add(digit, weight * coefficient);
    }
    mergeExclusive(sum);
    limit(std::move(sum), row.lower > -kUnbounded ? row.lower : -kInfinity,
          row.upper < kUnbounded ? row.upper : kInfinity, row.origin);
}

void Encoding::addComponent(const Component& component) {
    const Form& form = component.form;
    std::int64_t size = 0;
    for (const int row : component.rows) size += count(form.rows[row].terms);
    Digits extra;
    if (hasRoom(size, form.rows[component.rows[0]].origin)) {
        for (const int row : component.rows) addRow(form.rows[row], form, nullptr, extra);
    }
    for (const int column : component.columns) {
        const Cost price = form.costs[column];
        if (price < 0) cost.constant += Wide{price} * form.uppers[column];
        for (const auto [digit, weight] : extra[column])
            cost.add(price < 0 ? -digit : digit, clampCost(magnitude(price) * weight));
    }
}

void Encoding::add(const Structure& structure, const std::function<bool()>& stopped) {
    const Form& own = values.form;
    if (structure.impossible) require({});
    cost.constant += structure.form.constant + structure.unavoidable + structure.offset;
    for (int variable = 0; variable < own.variables(); ++variable)
        values.add(cost, variable, std::span(own.costs).subspan(own.begin(variable), own.size(variable)));
    std::vector<std::pair<const PricedSum*, LiteralSum>> later;
    std::int64_t waiting = 0;
    for (const PricedSum& sum : structure.sums) {
        if (stopped() || !hasRoom(waiting + count(sum.terms), sum.origin)) continue;
        LiteralSum literals = values.sum(sum.terms);
        if (addExclusion(sum, literals)) continue;
        waiting += count(literals.terms);
        later.emplace_back(&sum, std::move(literals));
    }
    for (auto& [sum, literals] : later) {
        if (stopped()) break;
        mergeExclusive(literals);
        if (sum->lower > sum->least) addSide(*sum, literals, -1);
        if (sum->upper < sum->most) addSide(*sum, std::move(literals), 1);
    }
    const auto addEach = [&](const auto& rules) {
        for (const auto& rule : rules) {
            if (!stopped()) add(rule);
        }
    };
    addEach(structure.form.tables);
    addEach(structure.sparseTables);
    addEach(structure.automata);
    for (const auto* components : {&structure.others, &structure.flows}) {
        for (const int index : *components) addComponent(structure.components[index]);
    }
}

void Encoding::add(const Form& part, const std::vector<int>& scope) {
    for (int column = 0; column < part.indicators(); ++column) {
        const int variable = part.owner[column];
        if (part.uppers[column] == 0) require({-values.of(scope[variable], column - part.begin(variable))});
    }
    Digits extra;
    for (const Row& row : part.rows) {
        if (hasRoom(count(row.terms), row.origin)) addRow(row, part, &scope, extra);
    }
    const auto addEach = [&](const auto& rules) {
        for (auto rule : rules) {
            for (int& variable : rule.variables) variable = scope[variable];
            add(rule);
        }
    };
    addEach(part.tables);
    addEach(part.automata);
}

std::vector<signed char> Encoding::truths(const Tuple& tuple) const {
    std::vector<signed char> truths(formula.variables + 1, 0);
    for (int column = 0; column < values.form.begin(count(tuple)); ++column) {
        const int variable = values.form.owner[column];
        const bool taken = column == values.form.begin(variable) + tuple[variable];
        truths[std::abs(values.of(column))] = taken == (values.of(column) > 0) ? 1 : -1;
    }
    formula.derive(truths);
    return truths;
}

}  // namespace tb2lp::learning
