// The whole model, as every engine sees it. Python hands over its parts, `recognise` reads the plain rows
// among them, and from then on nothing changes.
#pragma once

#include <map>
#include <vector>

#include "linear/priced_sums.hpp"
#include "structure/axes.hpp"
#include "structure/components.hpp"
#include "structure/helpers.hpp"

namespace tb2lp {

/// A table that lists some of its tuples. kMaxCost forbids.
struct SparseTable {
    std::vector<int> variables;
    std::map<Tuple, Cost> listed;
    Cost otherwise = 0;
    int origin = -1;

    /// `own` has a value for each of `variables`.
    [[nodiscard]] Cost cell(const Tuple& own) const {
        const auto found = listed.find(own);
        return found == listed.end() ? otherwise : found->second;
    }

    /// `tuple` has a value for each variable of the model.
    [[nodiscard]] Cost cost(const Tuple& tuple) const;
};

/// A tuple costs `form.constant`, `unavoidable` and `offset`, plus what its values, the sums, the automata,
/// the tables and the other rows charge.
struct Structure {
    /// `symbols` has a number per indicator, which is the same for values that mean the same. The variables
    /// from `firstHelper` on are known to follow from the others.
    Structure(const std::vector<int>& sizes, std::vector<int> symbols, int firstHelper);

    /// One form alone, recognised, in which no two values mean the same.
    explicit Structure(Form whole);

    Structure(const Structure&) = delete;
    Structure& operator=(const Structure&) = delete;

    /// Adds a form whose variables are those of `scope`. Returns false if the costs leave the range.
    bool add(const Form& part, const std::vector<int>& scope);

    void recognise();

    /// Columns and coefficients, with the cells of tables by what they take to set up.
    [[nodiscard]] std::int64_t size() const;

    /// Whether a sum has small numbers and few prices. Only such sums define helpers.
    [[nodiscard]] bool isPlain(const PricedSum& sum) const;

    // What was handed over. The values that hard rows rule out get an upper bound of zero.
    Form form;
    std::vector<SparseTable> sparseTables;
    std::vector<int> symbols;
    int firstHelper;

    /// The model's variables, then the small extra columns that act like variables. It has no rules.
    Form variables;
    std::vector<PricedSum> sums;
    std::vector<Automaton> automata;
    Components components;
    std::vector<int>
        flows;  // the components that are cheapest derivations, or paths that no automaton states
    std::vector<int> others;  // and those of any other shape
    Wide unavoidable = 0;     // what the sums cost at least
    Wide offset = 0;          // of the extra columns that are in none of these
    bool impossible = false;  // some hard rule can never hold
    Cost leastPrice = 0;      // of a value, a unit of a sum or an arc, among those that are not free
    Cost greatestPrice = 0;
    Cost costStep = 0;  // each tuple costs a multiple of it

    Helpers helpers;
    Lists<int> scopes;  // no two alike, and without helpers
    std::vector<Axis> axes;
};

}  // namespace tb2lp
