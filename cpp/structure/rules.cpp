#include "structure/rules.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <unordered_map>
#include <unordered_set>

#include "linear/bounds.hpp"
#include "linear/penalties.hpp"
#include "structure/cliques.hpp"

namespace tb2lp::primal {
namespace {

constexpr Integer kLargestReach = Integer{1} << 22;
constexpr Integer kLargestCoefficientByRows = Integer{1} << 32;  // about what the landscape packs in a word
constexpr Integer kLargestSearchedColumn = 64;
constexpr int kMostPieces = 3;

class Sorter {
public:
    Sorter(const Instance& instance, Rules& rules)
        : instance_(instance),
          form_(instance.form),
          rules_(rules),
          own_(rules.variables),
          components_(form_) {}

    void run() {
        declareVariables();
        for (int component = 0; component < count(components_.rows); ++component) {
            sortRows({.form = form_,
                      .rows = components_.rows[component],
                      .columns = components_.columns[component],
                      .uses = components_.uses});
        }
        for (int column = form_.indicators(); column < form_.columns(); ++column) {
            if (components_.uses[column] == 0 && form_.costs[column] < 0)
                rules_.constant +=
                    static_cast<double>(form_.costs[column]) * static_cast<double>(form_.uppers[column]);
        }
        sortTables();
    }

private:
    // Values that the hard rows rule out are never tried.
    void declareVariables() {
        const std::vector<Integer> uppers = narrowedUppers(form_, RowChoice::Hard);
        for (int variable = 0; variable < form_.variables(); ++variable) {
            own_.addVariable(form_.size(variable));
            for (int column = form_.begin(variable); column < form_.end(variable); ++column)
                own_.addColumn(form_.costs[column], uppers[column]);
            if (std::count(own_.uppers.begin() + own_.begin(variable), own_.uppers.end(), 1) > 0) continue;
            rules_.impossible = true;
            own_.uppers.back() = 1;
        }
        rules_.constant = static_cast<double>(form_.constant);
    }

    void sortRows(const Component& component) {
        const bool plain =
            std::ranges::all_of(component.rows, [&](int row) { return isSmall(form_.rows[row]); });
        if (component.rows.size() == 1 && plain) {
            const std::optional<Penalty> penalty = asPenalty(form_, form_.rows[component.rows[0]]);
            if (penalty && count(penalty->below) <= kMostPieces && count(penalty->above) <= kMostPieces) {
                noteScope(penalty->terms);
                addPenalty(*penalty);
                return;
            }
        }
        if (std::unique_ptr<Function> flow = component.rows.size() > 1 ? makeFlow(component) : nullptr) {
            addFunction(std::move(flow));
        } else if (plain && component.columns.size() == 1 && isSearchable(component.columns[0])) {
            searchColumn(component);
        } else {
            addFunction(makeCompletion(component));
        }
    }

    // The state holds a row's sum in a float.
    [[nodiscard]] bool isSmall(const Row& row) const {
        Wide reach = 0;
        Wide widest = 0;
        int last = -1;
        for (const auto& [column, coefficient] : row.terms) {
            const int variable = column < form_.indicators() ? form_.owner[column] : -column;
            const Wide extent = magnitude(coefficient) * (variable >= 0 ? 1 : kLargestSearchedColumn);
            if (std::exchange(last, variable) != variable) reach += std::exchange(widest, 0);
            widest = std::max(widest, extent);
            if (extent * count(form_.rows) > kLargestCoefficientByRows) return false;
        }
        return reach + widest <= kLargestReach;
    }

    [[nodiscard]] bool isSearchable(int column) const {
        return form_.uppers[column] <= kLargestSearchedColumn &&
               magnitude(form_.costs[column]) * form_.uppers[column] <= kMaxCost;
    }

    void searchColumn(const Component& component) {
        const int column = component.columns[0];
        const int first = own_.indicators();
        const int size = static_cast<int>(form_.uppers[column]) + 1;
        own_.addVariable(size);
        for (int value = 0; value < size; ++value) own_.addColumn(value * form_.costs[column], 1);
        for (const int index : component.rows) {
            Row row = form_.rows[index];
            const auto term = std::ranges::find(row.terms, column, &Term::column);
            const Integer coefficient = term->coefficient;
            row.terms.erase(term);
            noteScope(row.terms);
            for (int value = 1; value < size; ++value)
                row.terms.push_back({.column = first + value, .coefficient = value * coefficient});
            addRule(writer_.normalised(row.terms), row.lower, row.upper);
        }
    }

    // A convex price is a sum of hinges, one where each piece begins.
    void addPenalty(const Penalty& penalty) {
        const Sum sum = writer_.normalised(penalty.terms);
        Wide lower = penalty.lower;
        Wide upper = penalty.upper;
        for (const bool below : {true, false}) {
            Cost price = 0;
            for (const Penalty::Piece& piece : below ? penalty.below : penalty.above) {
                const auto rise = static_cast<double>(piece.price - std::exchange(price, piece.price));
                if (rise > 0) addRule(sum, below ? lower : -kInfinity, below ? kInfinity : upper, rise);
                (below ? lower : upper) += below ? -piece.length : piece.length;
            }
        }
        addRule(sum, lower, upper);
    }

    /// The rule is hard unless it has a price, and then it has one bound.
    void addRule(const Sum& sum, Wide lower, Wide upper, double price = 0) {
        lower -= sum.offset;
        upper -= sum.offset;
        const bool hard = price == 0;
        if (lower <= sum.least && upper >= sum.most) return;
        if (lower > sum.most || upper < sum.least || lower > upper) {
            rules_.impossible = rules_.impossible || hard;
            if (hard) return;
            rules_.constant += price * static_cast<double>(std::max(lower - sum.most, sum.least - upper));
        }
        if (sum.terms.empty()) return;
        Rule rule;
        rule.lower = static_cast<Integer>(std::clamp<Wide>(lower, sum.least, sum.most));
        rule.upper = static_cast<Integer>(std::clamp<Wide>(upper, sum.least, sum.most));
        rule.hard = hard;
        rule.below = rule.lower > sum.least ? price : 0;
        rule.above = rule.upper < sum.most ? price : 0;
        rule.least = sum.least;
        rule.most = sum.most;
        const auto [twin, fresh] = byTerms_.try_emplace(sum.hash + (hard ? 1 : 0), count(rules_.rows));
        if (!fresh && merge(rules_.rows[twin->second], rule)) return;
        rule.terms = sum.terms;
        rules_.rows.push_back(std::move(rule));
    }

    static bool merge(Rule& kept, const Rule& rule) {
        if (kept.below * rule.below > 0 || kept.above * rule.above > 0) return false;
        if (kept.lower > rule.upper || rule.lower > kept.upper) return false;
        kept.lower = std::max(kept.lower, rule.lower);
        kept.upper = std::min(kept.upper, rule.upper);
        kept.below += rule.below;
        kept.above += rule.above;
        return true;
    }

    void sortTables() {
        std::map<std::pair<int, int>, int> byScope;
        std::int64_t copied = 0;
        for (const Table& table : form_.tables) {
            if (table.variables.size() != 2 || copied + count(table.cells) > parameters.copiedCellsMost ||
                !forbidByRules(table)) {
                addFunction(makeTable(form_, table));
                continue;
            }
            copied += count(table.cells);
            noteScope({.variables = table.variables});
            const auto [first, second] = std::minmax(table.variables[0], table.variables[1]);
            const auto [known, fresh] = byScope.try_emplace({first, second}, count(rules_.pairs));
            if (fresh)
                rules_.pairs.push_back(
                    {.variables = table.variables, .cells = std::vector<Cost>(table.cells.size())});
            addCells(rules_.pairs[known->second], table);
        }
        for (const SparseTable& table : instance_.sparseTables) addFunction(makeTable(table));
    }

    void addCells(Table& sum, const Table& table) const {
        const int height = form_.size(table.variables[0]);
        const int width = form_.size(table.variables[1]);
        const bool turned = sum.variables != table.variables;
        for (int row = 0; row < height; ++row) {
            for (int column = 0; column < width; ++column) {
                const Cost cell = table.cells[(row * width) + column];
                Cost& total = sum.cells[turned ? (column * height) + row : (row * width) + column];
                total = std::min(kMaxCost, total + (cell < kMaxCost ? cell : 0));
            }
        }
    }

    /// States a pair table's forbidden cells as hard rules, unless they are many.
    bool forbidByRules(const Table& table) {
        const int first = table.variables[0];
        const int second = table.variables[1];
        const auto forbidden = std::ranges::count(table.cells, kMaxCost);
        if (forbidden > parameters.forbiddenPerValue * std::min(form_.size(first), form_.size(second)))
            return false;
        for (int row = 0; forbidden > 0 && row < form_.size(first); ++row) {
            std::vector<Term> terms{{.column = form_.begin(first) + row, .coefficient = 1}};
            for (int column = 0; column < form_.size(second); ++column) {
                if (table.cells[(row * form_.size(second)) + column] >= kMaxCost)
                    terms.push_back({.column = form_.begin(second) + column, .coefficient = 1});
            }
            addRule(writer_.normalised(terms), -kInfinity, 1);
        }
        return true;
    }

    void addFunction(std::unique_ptr<Function> function) {
        noteScope({.variables = function->scope, .uniform = true});
        rules_.functions.push_back(std::move(function));
    }

    void noteScope(std::span<const Term> terms) {
        Sequence scope{.variables = {}, .uniform = true};
        forEachVariable(own_, writer_.grouped(terms), [&](int variable, std::span<const Term> own) {
            scope.variables.push_back(variable);
            scope.uniform = scope.uniform && (own.front().coefficient > 0) == (terms.front().coefficient > 0);
        });
        noteScope(std::move(scope));
    }

    void noteScope(Sequence scope) {
        std::uint64_t hash = 0;
        for (const int variable : scope.variables) hash += scramble(variable);
        if (scope.variables.size() > 1 && scopes_.insert(hash).second)
            rules_.scopes.push_back(std::move(scope));
    }

    const Instance& instance_;
    const Form& form_;
    Rules& rules_;
    Form& own_;
    Components components_;
    SumWriter writer_{own_};
    std::unordered_map<std::uint64_t, int> byTerms_;
    std::unordered_set<std::uint64_t> scopes_;
};

}  // namespace

Integer Rule::unit() const {
    const auto size = [](Term term) { return std::abs(term.coefficient); };
    return size(std::ranges::min(terms, {}, size));
}

Rules::Rules(const Instance& instance)
    : modelVariables(instance.form.variables()), symbols(instance.symbols) {
    Sorter(instance, *this).run();
    while (count(symbols) < variables.indicators()) symbols.push_back(-count(symbols));
    mergeCliques(*this);
}

double Rules::smallestPrice() const {
    double smallest = 0;
    const auto note = [&](double price) {
        smallest = price > 0 && (smallest == 0 || price < smallest) ? price : smallest;
    };
    for (const Rule& rule : rows) {
        note(rule.below);
        note(rule.above);
    }
    for (const Cost cost : variables.costs) note(static_cast<double>(cost));
    return smallest;
}

}  // namespace tb2lp::primal
