#include "structure/helpers.hpp"

#include <algorithm>
#include <array>
#include <tuple>

#include "linear/sums.hpp"
#include "structure/structure.hpp"

namespace tb2lp {
namespace {

/// A way of defining a variable: by the rules that push it up its domain, down it, or by an equation.
enum Way : std::uint8_t { kUp, kDown, kEquation };

struct Candidate {
    std::array<bool, 2> possible{true, true};
    std::array<std::vector<int>, 3> rules;
};

/// A variable's part in one rule.
struct Part {
    int variable;
    Integer span;
    bool rises;
    bool falls;
};

class Finder {
public:
    Finder(const Structure& structure, std::span<const int> unsuited)
        : structure_(structure), form_(structure.variables), candidates_(form_.variables()) {
        std::vector<int> values;
        for (int variable = 0; variable < form_.variables(); ++variable) {
            values.clear();
            for (int value = 0; value < form_.size(variable); ++value) {
                if (form_.uppers[form_.begin(variable) + value] > 0) values.push_back(value);
            }
            values_.add(values);
            const auto cost = [&](int value) { return form_.costs[form_.begin(variable) + value]; };
            candidates_[variable].possible = {std::ranges::is_sorted(values, {}, cost),
                                              std::ranges::is_sorted(values, std::greater(), cost)};
        }
        for (const int variable : unsuited) candidates_[variable].possible = {false, false};
        for (int rule = 0; rule < count(structure.sums); ++rule) notePushes(rule);
        for (int rule = 0; rule < count(structure.sums); ++rule) settleClaims(rule);
    }

    /// The variable's way and its defining rules, if it has any.
    [[nodiscard]] std::pair<Way, std::span<const int>> choice(int variable) const {
        const Candidate& candidate = candidates_[variable];
        if (!candidate.rules[kEquation].empty())
            return {kEquation, std::span(candidate.rules[kEquation]).first(1)};
        for (const Way way : {kUp, kDown}) {
            if (candidate.possible.at(way) && !candidate.rules.at(way).empty() && !outbid(variable, way))
                return {way, candidate.rules.at(way)};
        }
        return {kUp, {}};
    }

    [[nodiscard]] std::span<const int> values(int variable) const { return values_[variable]; }

    /// The coefficient of each of the variable's values in `terms`.
    const std::vector<Integer>& dense(int variable, std::span<const Term> terms) {
        dense_.assign(form_.size(variable), 0);
        for (const auto& [column, coefficient] : terms) {
            if (form_.owner[column] == variable) dense_[column - form_.begin(variable)] = coefficient;
        }
        return dense_;
    }

private:
    [[nodiscard]] bool isOpen(int variable) const {
        return candidates_[variable].possible[kUp] || candidates_[variable].possible[kDown];
    }

    Part part(int variable, std::span<const Term> terms) {
        const std::vector<Integer>& coefficients = dense(variable, terms);
        const auto coefficient = [&](int value) { return coefficients[value]; };
        return {.variable = variable,
                .span = spanOf(terms),
                .rises = std::ranges::is_sorted(values_[variable], {}, coefficient),
                .falls = std::ranges::is_sorted(values_[variable], std::greater(), coefficient)};
    }

    static Integer spanOf(std::span<const Term> terms) {
        const auto [low, high] = std::ranges::minmax(terms, {}, &Term::coefficient);
        return std::max<Integer>(0, high.coefficient) - std::min<Integer>(0, low.coefficient);
    }

    static Way push(const PricedSum& rule, const Part& part) {
        return (rule.lower > rule.least) == part.rises ? kUp : kDown;
    }

    void notePushes(int index) {
        const PricedSum& rule = structure_.sums[index];
        const bool plain = structure_.isPlain(rule);
        forEachVariable(form_, rule.terms, [&](int variable, std::span<const Term> terms) {
            if (!isOpen(variable)) return;
            Candidate& candidate = candidates_[variable];
            const Part own = part(variable, terms);
            if (!plain || rule.isTwoSided() || own.rises == own.falls) {
                candidate.possible = {false, false};
            } else if (rule.isHard()) {
                candidate.rules.at(push(rule, own)).push_back(index);
            } else {
                candidate.possible.at(push(rule, own)) = false;
            }
        });
        if (plain && rule.isHard() && rule.lower == rule.upper) noteEquation(index);
    }

    // An equation defines the variable that weighs most in it, if no two of its values weigh the same.
    void noteEquation(int index) {
        struct Contender {
            Integer span;
            bool distinct;
            int variable;
        };
        std::vector<Contender> contenders;
        forEachVariable(form_, structure_.sums[index].terms, [&](int variable, std::span<const Term> terms) {
            std::vector<Integer> coefficients{0};
            for (const Term& term : terms) coefficients.push_back(term.coefficient);
            std::ranges::sort(coefficients);
            const bool distinct = count(coefficients) >= count(values_[variable]) &&
                                  std::ranges::adjacent_find(coefficients) == coefficients.end();
            contenders.push_back({.span = spanOf(terms), .distinct = distinct, .variable = variable});
        });
        if (contenders.size() < 2) return;
        const auto rank = [](const Contender& one) {
            return std::tuple(one.span, one.distinct, one.variable);
        };
        std::ranges::partial_sort(contenders, contenders.begin() + 2, std::greater(), rank);
        const Contender& best = contenders[0];
        const bool wide = best.span > contenders[1].span && values_[best.variable].size() > 2;
        if (best.distinct && (wide || contenders.size() == 2))
            candidates_[best.variable].rules[kEquation].push_back(index);
    }

    // A rule defines one variable at most: an extra column, else the one that weighs most in it or, of two,
    // that more rules push.
    void settleClaims(int index) {
        const PricedSum& rule = structure_.sums[index];
        if (!rule.isHard()) return;
        struct Claim {
            Integer span;
            int rules;
            int variable;
            Way way;
        };
        std::vector<Claim> claims;
        forEachVariable(form_, rule.terms, [&](int variable, std::span<const Term> terms) {
            if (!isOpen(variable)) return;
            const Part own = part(variable, terms);
            const Way way = push(rule, own);
            const Candidate& candidate = candidates_[variable];
            if (candidate.possible.at(way))
                claims.push_back({.span = own.span,
                                  .rules = count(candidate.rules.at(way)),
                                  .variable = variable,
                                  .way = way});
        });
        const auto rank = [&](const Claim& claim) {
            return std::tuple(claim.variable >= structure_.form.variables(), claim.span,
                              claims.size() == 2 ? claim.rules : 0);
        };
        std::ranges::sort(claims, std::greater(), rank);
        for (int at = 0; at < count(claims); ++at) {
            if (at > 0 || (claims.size() > 1 && rank(claims[0]) == rank(claims[1])))
                outbid_[(2 * claims[at].variable) + claims[at].way] = true;
        }
    }

    [[nodiscard]] bool outbid(int variable, Way way) const { return outbid_[(2 * variable) + way]; }

    const Structure& structure_;
    const Form& form_;
    std::vector<Candidate> candidates_;
    std::vector<bool> outbid_ = std::vector<bool>(2 * candidates_.size());
    Lists<int> values_;
    std::vector<Integer> dense_;
};

/// The variables that have a choice, each after its inputs. Those on a cycle, or after one, are left out.
std::vector<int> orderByDependence(const Structure& structure, const Finder& finder) {
    const Form& form = structure.variables;
    std::vector<int> waiting(form.variables(), 0);
    std::vector<std::pair<int, int>> uses;
    std::vector<int> order;
    for (int variable = 0; variable < form.variables(); ++variable) {
        const std::span<const int> defining = finder.choice(variable).second;
        for (const int rule : defining) {
            forEachVariable(form, structure.sums[rule].terms, [&](int input, auto /*terms*/) {
                if (input == variable || finder.choice(input).second.empty()) return;
                uses.emplace_back(input, variable);
                ++waiting[variable];
            });
        }
        if (!defining.empty() && waiting[variable] == 0) order.push_back(variable);
    }
    const Lists<int> users(form.variables(), uses);
    for (std::size_t next = 0; next < order.size(); ++next) {
        for (const int user : users[order[next]]) {
            if (--waiting[user] == 0) order.push_back(user);
        }
    }
    return order;
}

/// Whether some level satisfies the rule, whatever the inputs add up to.
bool alwaysHolds(const PricedSum& rule, const DefiningRow& definition, bool equation) {
    const std::vector<double>& gains = definition.gains;
    const bool fromBelow = equation || rule.lower > rule.least;
    const double least =
        static_cast<double>(fromBelow ? rule.least : -rule.most) - std::min(0.0, gains.front());
    const double most = static_cast<double>(rule.most) - std::max(0.0, gains.back());
    const auto need = static_cast<double>(definition.need);
    if (least + gains.back() < need) return false;
    return !equation || (most + gains.front() <= need && gains.back() - gains.front() < count(gains));
}

}  // namespace

Helpers::Helpers(const Structure& structure, std::span<const int> unsuited)
    : satisfied(structure.sums.size()), ofVariable(structure.variables.variables(), -1) {
    Finder finder(structure, unsuited);
    for (const int variable : orderByDependence(structure, finder)) {
        const auto [way, defining] = finder.choice(variable);
        std::vector<int> values(finder.values(variable).begin(), finder.values(variable).end());
        if (way == kDown) std::ranges::reverse(values);
        for (const int index : defining) {
            const PricedSum& rule = structure.sums[index];
            const Integer sign = way == kEquation || rule.lower > rule.least ? 1 : -1;
            const std::vector<Integer>& coefficients = finder.dense(variable, rule.terms);
            if (way == kEquation)
                std::ranges::sort(values, {}, [&](int value) { return coefficients[value]; });
            DefiningRow definition{.inputs = {}, .need = sign > 0 ? rule.lower : -rule.upper, .gains = {}};
            for (const int value : values)
                definition.gains.push_back(static_cast<double>(sign * coefficients[value]));
            for (const auto& [column, coefficient] : rule.terms) {
                if (structure.variables.owner[column] != variable)
                    definition.inputs.push_back({.column = column, .coefficient = sign * coefficient});
            }
            if (alwaysHolds(rule, definition, way == kEquation)) satisfied[index] = true;
            definitions.push_back(std::move(definition));
            ofDefinition.push_back(count(helpers));
        }
        ofVariable[variable] = count(helpers);
        helpers.push_back({.variable = variable,
                           .firstDefinition = count(definitions) - count(defining),
                           .endDefinition = count(definitions),
                           .first = values.front(),
                           .last = values.back(),
                           .values = values});
    }
}

}  // namespace tb2lp
