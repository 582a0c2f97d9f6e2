#include "local/landscape.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <unordered_set>

#include "local/cliques.hpp"

namespace tb2lp {

void MeasuredAxis::measure(const Form& form, std::span<const Hinge> softRows) {
    for (const Hinge& rule : softRows) {
        const int start = form.owner[rule.sum->terms.front().column];
        auto& [first, last] = extents.emplace_back(placeOf[start], placeOf[start]);
        for (const Term& term : rule.sum->terms) {
            const int variable = form.owner[term.column];
            if (lineOf[variable] < 0 || lineOf[variable] != lineOf[start]) {
                window = 0;
                extents.clear();
                return;
            }
            first = std::min(first, placeOf[variable]);
            last = std::max(last, placeOf[variable]);
        }
        window = std::max(window, last - first + 1);
    }
}

Landscape::Landscape(const Structure& structure)
    : structure(structure),
      form(structure.variables),
      helpers(structure.helpers),
      constant(static_cast<double>(structure.form.constant + structure.unavoidable + structure.offset)),
      modelVariables(structure.form.variables()),
      scopes(structure.scopes) {
    MergedRows merged(form, sortTables());
    impossible = structure.impossible || merged.constant > 0;
    forbidden_ = std::move(merged.sums);
    std::vector<const PricedSum*> sums;
    for (int at = 0; at < count(structure.sums); ++at) {
        if (!helpers.satisfied[at] && structure.isPlain(structure.sums[at]))
            sums.push_back(&structure.sums[at]);
    }
    for (const PricedSum& sum : forbidden_) sums.push_back(&sum);
    if (parameters.cliques) cliques_ = mergeCliques(structure, sums);
    for (const PricedSum* sum : sums) addHinges(*sum);
    for (const PricedSum& sum : cliques_) addHinges(sum);
    hardRows = static_cast<int>(std::ranges::stable_partition(rows, &Hinge::isHard).begin() - rows.begin());
    indexValues(indexConflicts());
    indexScopes();
    indexRows();
}

// Returns the forbidden cells of the pair tables as rows. A table with many is looked up instead.
std::vector<Row> Landscape::sortTables() {
    std::vector<Row> forbidding;
    std::map<std::pair<int, int>, int> byScope;
    std::int64_t copied = 0;
    for (const Table& table : structure.form.tables) {
        const int one = table.variables[0];
        const int other = table.variables[1];
        const auto forbidden = std::ranges::count(table.cells, kMaxCost);
        if (table.variables.size() != 2 || copied + count(table.cells) > parameters.copiedCellsMost ||
            forbidden > parameters.forbiddenPerValue * std::min(form.size(one), form.size(other))) {
            lookedUp_.push_back(&table);
            continue;
        }
        for (int row = 0; forbidden > 0 && row < form.size(one); ++row) {
            std::vector<Term> terms{{.column = form.begin(one) + row, .coefficient = 1}};
            for (int column = 0; column < form.size(other); ++column) {
                if (table.cells[(row * form.size(other)) + column] >= kMaxCost)
                    terms.push_back({.column = form.begin(other) + column, .coefficient = 1});
            }
            forbidding.push_back({.terms = std::move(terms), .upper = 1});
        }
        copied += count(table.cells);
        const auto [known, fresh] = byScope.try_emplace(std::minmax(one, other), count(pairs));
        if (fresh)
            pairs.push_back({.variables = table.variables, .cells = std::vector<Cost>(table.cells.size())});
        addCells(pairs[known->second], table);
    }
    return forbidding;
}

void Landscape::addCells(Table& sum, const Table& table) const {
    const int height = form.size(table.variables[0]);
    const int width = form.size(table.variables[1]);
    const bool turned = sum.variables != table.variables;
    for (int row = 0; row < height; ++row) {
        for (int column = 0; column < width; ++column) {
            const Cost cell = table.cells[(row * width) + column];
            Cost& total = sum.cells[turned ? (column * height) + row : (row * width) + column];
            total = std::min(kMaxCost, total + (cell < kMaxCost ? cell : 0));
        }
    }
}

void Landscape::addHinges(const PricedSum& sum) {
    Integer lower = sum.lower;
    Integer upper = sum.upper;
    for (int at = 0; at < std::max(count(sum.below), count(sum.above)); ++at) {
        const auto rise = [&](const std::vector<PricedSum::Piece>& pieces) {
            return static_cast<double>(pieces[at].price - (at > 0 ? pieces[at - 1].price : 0));
        };
        Hinge hinge{.sum = &sum, .lower = sum.least, .upper = sum.most};
        if (at < count(sum.below)) {
            hinge.below = rise(sum.below);
            hinge.lower = std::exchange(lower, lower - sum.below[at].length);
        }
        if (at < count(sum.above)) {
            hinge.above = rise(sum.above);
            hinge.upper = std::exchange(upper, upper + sum.above[at].length);
        }
        if (!hinge.isHard()) rows.push_back(hinge);
    }
    if (lower > sum.least || upper < sum.most) rows.push_back({.sum = &sum, .lower = lower, .upper = upper});
}

std::vector<std::unique_ptr<Function>> Landscape::makeFunctions() const {
    std::vector<std::unique_ptr<Function>> functions;
    for (const PricedSum& sum : structure.sums) {
        if (!structure.isPlain(sum)) functions.push_back(makeSum(form, sum));
    }
    for (const Automaton& automaton : structure.automata) functions.push_back(makeRun(automaton));
    for (const int flow : structure.flows) functions.push_back(makeFlow(structure.components[flow]));
    for (const int other : structure.others) functions.push_back(makeCompletion(structure.components[other]));
    for (const Table* table : lookedUp_) functions.push_back(makeTable(form, *table));
    for (const SparseTable& table : structure.sparseTables) functions.push_back(makeTable(table));
    return functions;
}

void Landscape::indexValues(const std::vector<bool>& contested) {
    const std::vector<int>& symbols = structure.symbols;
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

void Landscape::indexScopes() {
    std::vector<std::pair<int, int>> memberships;
    for (int scope = 0; scope < count(scopes); ++scope) {
        for (const int variable : scopes[scope]) {
            if (scopes[scope].size() > 1) memberships.emplace_back(variable, scope);
        }
    }
    scopesOf = Lists(form.variables(), memberships);
    for (const Axis& axis : structure.axes)
        axes.emplace_back(MeasuredAxis{axis, 0, {}}).measure(form, std::span(rows).subspan(hardRows));
}

void Landscape::indexRows() {
    const int ruleRows = count(rows);
    const int all = ruleRows + count(helpers.definitions);
    const auto termsOf = [&](int row) -> const std::vector<Term>& {
        return row < ruleRows ? rows[row].sum->terms : helpers.definitions[row - ruleRows].inputs;
    };
    rowBits = std::max(1, static_cast<int>(std::bit_width(static_cast<unsigned>(all))));
    // An amount that is too large for one entry takes several.
    const Integer largest = (Integer{1} << (31 - rowBits)) - 1;
    const auto forEachEntry = [&](auto visit) {
        for (int row = 0; row < all; ++row) {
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
    for (int row = 0; row < all; ++row) {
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

// Returns, per indicator, whether it is contested.
std::vector<bool> Landscape::indexConflicts() {
    std::vector<bool> contested(form.indicators());
    std::vector<std::vector<int>> lists(form.variables());
    std::unordered_set<std::uint64_t> known;
    std::int64_t size = 0;
    for (const Hinge& hinge : std::span(rows).first(hardRows)) {
        const PricedSum& rule = *hinge.sum;
        if (!isExclusive(rule, structure.symbols)) continue;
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

}  // namespace tb2lp
