// Reads the sums, the automata, the helpers and the axes off a model's rows.
#include <algorithm>
#include <numeric>
#include <unordered_set>

#include "linear/bounds.hpp"
#include "linear/sums.hpp"
#include "structure/flow_graph.hpp"
#include "structure/structure.hpp"

namespace tb2lp {
namespace {

constexpr Integer kLargestSearchedColumn = 64;

class Recogniser {
public:
    explicit Recogniser(Structure& structure)
        : structure_(structure), form_(structure.form), own_(structure.variables) {}

    void run() {
        declareVariables();
        structure_.components = Components(form_);
        const std::vector<int> sumOf = addSums(form_, form_.rows);
        for (int index = 0; index < count(structure_.components); ++index) {
            const Component component = structure_.components[index];
            if (sumOf[component.rows[0]] == MergedRows::kOther) {
                sortRows(component, index);
            } else {
                noteScope(form_.rows[component.rows[0]]);
            }
        }
        addSums(own_, ofColumns_);
        while (count(structure_.symbols) < own_.indicators())
            structure_.symbols.push_back(-count(structure_.symbols));
        for (int column = form_.indicators(); column < form_.columns(); ++column) {
            if (structure_.components.uses[column] == 0)
                structure_.offset += Wide{std::min<Cost>(0, form_.costs[column])} * form_.uppers[column];
        }
        for (const Automaton& automaton : form_.automata) {
            structure_.automata.push_back(automaton);
            noteWhole(automaton.variables, true);
        }
        for (const Table& table : form_.tables) noteWhole(table.variables, table.variables.size() > 2);
        for (const SparseTable& table : structure_.sparseTables) noteWhole(table.variables, true);
        notePrices();
        structure_.helpers = Helpers(structure_, unsuited_);
        listScopes();
    }

private:
    void declareVariables() {
        const std::vector<Integer> uppers = narrowedUppers(form_, RowChoice::Hard);
        std::copy_n(uppers.begin(), form_.indicators(), form_.uppers.begin());
        for (int variable = 0; variable < form_.variables(); ++variable) {
            const auto allowed = std::span(form_.uppers).subspan(form_.begin(variable), form_.size(variable));
            if (std::ranges::max(allowed) == 0) {
                structure_.impossible = true;
                allowed.back() = 1;
            }
            own_.addVariable(form_.size(variable));
            for (int column = form_.begin(variable); column < form_.end(variable); ++column)
                own_.addColumn(form_.costs[column], form_.uppers[column]);
        }
    }

    std::vector<int> addSums(const Form& columns, std::span<const Row> rows) {
        MergedRows merged(columns, rows);
        std::ranges::move(merged.sums, std::back_inserter(structure_.sums));
        structure_.unavoidable += merged.constant;
        structure_.impossible = structure_.impossible || merged.constant >= kMaxCost;
        return std::move(merged.ofRow);
    }

    void sortRows(const Component& component, int index) {
        const std::optional<FlowGraph> graph =
            component.rows.size() > 1 ? FlowGraph::read(component) : std::nullopt;
        if (!graph && isVariable(component)) {
            addVariable(component);
            return;
        }
        if (auto automaton = graph ? graph->asAutomaton(form_, structure_.offset) : std::nullopt) {
            automaton->origin = form_.rows[component.rows[0]].origin;
            noteWhole(structure_.automata.emplace_back(std::move(*automaton)).variables, true);
            return;
        }
        (graph ? structure_.flows : structure_.others).push_back(index);
        std::vector<int> scope;
        std::unordered_set<int> listed;
        for (const int row : component.rows) {
            for (const Term& term : form_.rows[row].terms) {
                if (term.column < form_.indicators() && listed.insert(form_.owner[term.column]).second)
                    scope.push_back(form_.owner[term.column]);
            }
            if (!graph) noteScope(form_.rows[row]);
        }
        std::ranges::copy_if(scope, std::back_inserter(unsuited_),
                             [&](int variable) { return variable < structure_.firstHelper; });
        if (graph) noteScope({.variables = std::move(scope), .uniform = true});
    }

    [[nodiscard]] bool isVariable(const Component& component) const {
        if (component.columns.size() != 1) return false;
        const Integer upper = form_.uppers[component.columns[0]];
        const auto isSmall = [&](int row) {
            return form_.rows[row].lower <= form_.rows[row].upper &&
                   std::ranges::all_of(form_.rows[row].terms, [](Term term) {
                       return magnitude(term.coefficient) * kLargestSearchedColumn <= kLargestMerged;
                   });
        };
        return upper <= kLargestSearchedColumn &&
               magnitude(form_.costs[component.columns[0]]) * upper <= kMaxCost &&
               std::ranges::all_of(component.rows, isSmall);
    }

    void addVariable(const Component& component) {
        const int column = component.columns[0];
        const int first = own_.indicators();
        const int size = static_cast<int>(form_.uppers[column]) + 1;
        const Cost least = std::min<Cost>(0, form_.costs[column] * (size - 1));
        structure_.offset += least;
        own_.addVariable(size);
        for (int value = 0; value < size; ++value) own_.addColumn((value * form_.costs[column]) - least, 1);
        for (const int index : component.rows) {
            noteScope(form_.rows[index]);
            Row& row = ofColumns_.emplace_back(form_.rows[index]);
            const auto term = std::ranges::find(row.terms, column, &Term::column);
            const Integer coefficient = term->coefficient;
            row.terms.erase(term);
            for (int value = 1; value < size; ++value)
                row.terms.push_back({.column = first + value, .coefficient = value * coefficient});
        }
    }

    void notePrices() {
        const auto divide = [&step = structure_.costStep](Cost cost) {
            if (step != 1 && cost < kMaxCost) step = std::gcd(step, cost);
        };
        divide(form_.constant);
        for (const Table& table : form_.tables) std::ranges::for_each(table.cells, divide);
        for (const SparseTable& table : structure_.sparseTables) {
            divide(table.otherwise);
            for (const auto& [tuple, cost] : table.listed) divide(cost);
        }
        const auto note = [&, &least = structure_.leastPrice](Cost price) {
            divide(price);
            if (price <= 0 || price >= kMaxCost) return;
            least = least == 0 ? price : std::min(least, price);
            structure_.greatestPrice = std::max(structure_.greatestPrice, price);
        };
        std::ranges::for_each(form_.costs, note);
        for (const Automaton& automaton : form_.automata) {
            note(automaton.misreading);
            for (const auto& step : automaton.steps)
                std::ranges::for_each(step->arcs, note, &Automaton::Arc::cost);
        }
    }

    /// Notes the scope of a rule through which no helper can be followed.
    void noteWhole(const std::vector<int>& variables, bool uniform) {
        unsuited_.insert(unsuited_.end(), variables.begin(), variables.end());
        noteScope({.variables = variables, .uniform = uniform});
    }

    void noteScope(const Row& row) {
        terms_.clear();
        std::ranges::copy_if(row.terms, std::back_inserter(terms_),
                             [&](Term term) { return term.column < form_.indicators(); });
        Sequence scope{.variables = {}, .uniform = true};
        forEachVariable(form_, writer_.grouped(terms_), [&](int variable, std::span<const Term> own) {
            scope.variables.push_back(variable);
            scope.uniform =
                scope.uniform && (own.front().coefficient > 0) == (terms_.front().coefficient > 0);
        });
        noteScope(std::move(scope));
    }

    void noteScope(Sequence scope) {
        std::uint64_t hash = 0;
        for (const int variable : scope.variables) hash += scramble(variable);
        if (scope.variables.size() > 1 && hashes_.insert(hash).second) scopes_.push_back(std::move(scope));
    }

    // A helper that one variable decides stands for that variable; any other is left out.
    void listScopes() {
        std::vector<int> standsFor(own_.variables());
        std::iota(standsFor.begin(), standsFor.end(), 0);
        for (const Helper& helper : structure_.helpers.helpers) {
            const std::vector<Term>& inputs = structure_.helpers.definitions[helper.firstDefinition].inputs;
            const bool single = helper.endDefinition == helper.firstDefinition + 1 && !inputs.empty() &&
                                own_.owner[inputs.front().column] == own_.owner[inputs.back().column];
            standsFor[helper.variable] = single ? standsFor[own_.owner[inputs.front().column]] : -1;
        }
        std::vector<const Sequence*> lastScope(own_.variables());
        for (Sequence& scope : scopes_) {
            for (int& variable : scope.variables) variable = standsFor[variable];
            std::erase_if(scope.variables, [&](int variable) {
                return variable < 0 || std::exchange(lastScope[variable], &scope) == &scope;
            });
            structure_.scopes.add(scope.variables);
        }
        structure_.axes = findAxes(std::move(scopes_), own_.variables());
    }

    Structure& structure_;
    Form& form_;
    Form& own_;
    SumWriter writer_{form_};
    std::vector<Row> ofColumns_;  // the rows of the columns that have become variables
    std::vector<int> unsuited_;   // to be helpers
    std::vector<Sequence> scopes_;
    std::unordered_set<std::uint64_t> hashes_;
    std::vector<Term> terms_;
};

}  // namespace

void Structure::recognise() { Recogniser(*this).run(); }

}  // namespace tb2lp
