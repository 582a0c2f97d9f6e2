#include "structure/landscape.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <unordered_set>

#include "structure/cliques.hpp"

namespace tb2lp::primal {

Landscape::Landscape(const Instance& instance)
    : rules(instance), form(rules.variables), helpers(rules), modelVariables(instance.form.variables()) {
    hardRows =
        static_cast<int>(std::ranges::stable_partition(rules.rows, &Rule::hard).begin() - rules.rows.begin());
    indexValues(indexConflicts());
    indexScopes();
    indexRows();
    indexFunctions();
}

void Landscape::indexValues(const std::vector<bool>& contested) {
    const std::vector<int>& symbols = rules.symbols;
    std::map<std::vector<std::pair<int, int>>, int> domains;
    std::map<std::vector<ValueFacts>, std::pair<int, int>> profiles;
    for (int variable = 0; variable < form.variables(); ++variable) {
        std::vector<std::pair<int, int>> sorted;
        std::vector<ValueFacts> own;
        std::vector<int> allowed;
        for (int column = form.begin(variable); column < form.end(variable); ++column) {
            if (form.uppers[column] > 0) allowed.push_back(count(own));
            sorted.emplace_back(symbols[column], count(own));
            own.push_back({.cost = static_cast<double>(form.costs[column]),
                           .symbol = symbols[column],
                           .allowed = form.uppers[column] > 0,
                           .contested = contested[column]});
        }
        std::ranges::sort(sorted);
        const auto [domain, newDomain] = domains.try_emplace(sorted, count(domains));
        if (newDomain) domains_.add(sorted);
        const auto [profile, newProfile] = profiles.try_emplace(own, count(profiles), count(values_));
        if (newProfile) {
            values_.insert(values_.end(), own.begin(), own.end());
            choices_.add(allowed);
        }
        const bool helper = helpers.ofVariable[variable] >= 0;
        variables_.push_back({.first = form.begin(variable),
                              .values = profile->second.second,
                              .profile = profile->second.first,
                              .domain = domain->second,
                              .helper = helper,
                              .searched = allowed.size() > 1 && !helper});
        if (isSearched(variable)) searched.push_back(variable);
    }
}

int Landscape::commonSymbol(const Tuple& tuple) const {
    int common = 0;
    int lead = 0;
    for (const int variable : searched) {
        if (variable >= modelVariables) break;
        if (lead == 0) common = symbol(variable, tuple[variable]);
        lead += symbol(variable, tuple[variable]) == common ? 1 : -1;
    }
    return common;
}

int Landscape::find(int variable, int symbol) const {
    const auto domain = domains_[variables_[variable].domain];
    const auto found = std::ranges::lower_bound(domain, std::pair(symbol, 0));
    return found != domain.end() && found->first == symbol ? found->second : -1;
}

// A helper that one variable decides stands for that variable; any other is left out.
void Landscape::indexScopes() {
    std::vector<int> standsFor(form.variables());
    std::iota(standsFor.begin(), standsFor.end(), 0);
    for (const Helper& helper : helpers.helpers) {
        const std::vector<Term>& inputs = helpers.definitions[helper.firstDefinition].inputs;
        const bool single = helper.endDefinition == helper.firstDefinition + 1 && !inputs.empty() &&
                            form.owner[inputs.front().column] == form.owner[inputs.back().column];
        standsFor[helper.variable] = single ? standsFor[form.owner[inputs.front().column]] : -1;
    }
    std::vector<std::pair<int, int>> pairs;
    std::vector<int> lastScope(form.variables(), -1);
    for (Sequence& scope : rules.scopes) {
        std::vector<int> variables;
        for (const int given : scope.variables) {
            const int variable = standsFor[given];
            if (variable >= 0 && std::exchange(lastScope[variable], count(scopes)) != count(scopes))
                variables.push_back(variable);
        }
        for (const int variable : variables) {
            if (variables.size() > 1) pairs.emplace_back(variable, count(scopes));
        }
        scopes.add(variables);
        scope.variables = std::move(variables);
    }
    scopesOf = Lists(form.variables(), pairs);
    axes = findAxes(std::move(rules.scopes), form.variables());
    for (Axis& axis : axes) axis.measure(form, std::span(rules.rows).subspan(hardRows));
}

void Landscape::indexRows() {
    const int ruleRows = count(rules.rows);
    const int rows = ruleRows + count(helpers.definitions);
    const auto termsOf = [&](int row) -> const std::vector<Term>& {
        return row < ruleRows ? rules.rows[row].terms : helpers.definitions[row - ruleRows].inputs;
    };
    rowBits = std::max(1, static_cast<int>(std::bit_width(static_cast<unsigned>(rows))));
    // An amount that is too large for one entry takes several.
    const Integer largest = (Integer{1} << (31 - rowBits)) - 1;
    const auto forEachEntry = [&](auto visit) {
        for (int row = 0; row < rows; ++row) {
            const int sort = row < hardRows ? 2 : static_cast<int>(row < ruleRows);
            for (auto [column, rest] : termsOf(row)) {
                for (Integer amount = 0; rest != 0; rest -= amount) {
                    amount = std::clamp(rest, -largest, largest);
                    visit((3 * column) + sort, static_cast<Entry>((amount * (1 << rowBits)) + row));
                }
            }
        }
    };
    std::vector<int> next(3L * form.indicators(), 0);
    forEachEntry([&](int list, Entry /*entry*/) { ++next[list]; });
    for (int column = 0; column < form.indicators(); ++column) {
        records_.push_back(count(entries_));
        entries_.insert(entries_.end(), {next[3 * column], next[(3 * column) + 1]});
        for (int& place : std::span(next).subspan(3L * column, 3))
            entries_.resize(entries_.size() + std::exchange(place, count(entries_)));
    }
    records_.push_back(count(entries_));
    forEachEntry([&](int list, Entry entry) { entries_[next[list]++] = entry; });

    std::vector<Member> own;
    for (int row = 0; row < rows; ++row) {
        own.clear();
        for (const auto& [column, coefficient] : termsOf(row)) {
            own.push_back({.variable = form.owner[column],
                           .value = static_cast<std::int16_t>(column - form.begin(form.owner[column])),
                           .coefficient = static_cast<std::int16_t>(
                               std::clamp<Integer>(coefficient, -INT16_MAX, INT16_MAX))});
        }
        members.add(own);
    }
}

void Landscape::indexFunctions() {
    std::vector<std::pair<int, Membership>> pairs;
    for (int function = 0; function < count(rules.functions); ++function) {
        const std::vector<int>& scope = rules.functions[function]->scope;
        for (int place = 0; place < count(scope); ++place)
            pairs.emplace_back(scope[place], Membership{.function = function, .place = place});
    }
    memberships = Lists(form.variables(), pairs);
}

// Returns, per indicator, whether it is contested.
std::vector<bool> Landscape::indexConflicts() {
    std::vector<bool> contested(form.indicators());
    std::vector<std::vector<int>> lists(form.variables());
    std::unordered_set<std::uint64_t> known;
    std::int64_t size = 0;
    for (const Rule& rule : std::span(rules.rows).first(hardRows)) {
        if (!isExclusive(rule, rules.symbols)) continue;
        std::uint64_t hash = 0;
        for (const Term& term : rule.terms) {
            hash += scramble(form.owner[term.column]);
            contested[term.column] = true;
        }
        if (!known.insert(hash).second) continue;
        size += std::ssize(rule.terms) * count(rule.terms);
        if (size > parameters.conflictsMost) continue;
        for (const Term& one : rule.terms) {
            for (const Term& other : rule.terms)
                lists[form.owner[one.column]].push_back(form.owner[other.column]);
        }
    }
    for (std::vector<int>& list : lists) {
        std::ranges::sort(list);
        list.erase(std::ranges::unique(list).begin(), list.end());
        conflicts.add(list);
    }
    return contested;
}

}  // namespace tb2lp::primal
