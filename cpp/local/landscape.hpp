// What the local search knows of a model's structure. Nothing here changes during a search.
//
// Moves land anywhere, so their speed depends on how much of this stays in the processor's cache. Hence an
// entry is one word, and lists that repeat from variable to variable are held once.
#pragma once

#include <cstdint>
#include <vector>

#include "local/function.hpp"

namespace tb2lp {

/// One bound or one price on each side of a sum. A convex price is a few of these, one where each piece
/// begins.
struct Hinge {
    const PricedSum* sum;
    Integer lower;
    Integer upper;
    double below = 0;  // both are zero if it is hard
    double above = 0;

    [[nodiscard]] bool isHard() const { return below == 0 && above == 0; }
};

struct MeasuredAxis : Axis {
    /// If each soft row lies on one line: the most places that one spans, and the first and the last of each.
    int window = 0;
    std::vector<std::pair<int, int>> extents;

    void measure(const Form& form, std::span<const Hinge> softRows);
};

/// A row in its low bits, and above them what a value adds to it. Rows are numbered: hard, soft, defining.
using Entry = std::int32_t;

/// A value's entries in each sort of row.
struct Entries {
    std::span<const Entry> defining;
    std::span<const Entry> soft;
    std::span<const Entry> hard;
};

/// A term of a row, with its coefficient held to 16 bits.
struct Member {
    int variable;
    std::int16_t value;
    std::int16_t coefficient;
};

class Landscape {
public:
    /// `structure` must outlive this object.
    explicit Landscape(const Structure& structure);

    [[nodiscard]] bool isHelper(int variable) const { return variables_[variable].helper; }
    [[nodiscard]] bool isSearched(int variable) const { return variables_[variable].searched; }
    [[nodiscard]] bool allows(int variable, int value) const { return about(variable, value).allowed; }
    [[nodiscard]] int symbol(int variable, int value) const { return about(variable, value).symbol; }
    [[nodiscard]] double cost(int variable, int value) const { return about(variable, value).cost; }

    /// Whether a hard rule keeps the variable's `conflicts` from sharing this value with it.
    [[nodiscard]] bool isContested(int variable, int value) const { return about(variable, value).contested; }

    /// The values that the variable may take.
    [[nodiscard]] std::span<const int> choices(int variable) const {
        return choices_[variables_[variable].profile];
    }

    /// The value of `to` that means what `value` of `from` does, or -1 if `to` cannot take it.
    [[nodiscard]] int translate(int from, int value, int to) const {
        if (variables_[from].domain != variables_[to].domain) value = find(to, symbol(from, value));
        return value >= 0 && allows(to, value) ? value : -1;
    }

    [[nodiscard]] Entries entries(int variable, int value) const {
        const int indicator = variables_[variable].first + value;
        const Entry* first = entries_.data() + records_[indicator];
        const Entry* soft = first + 2 + first[0];
        const Entry* hard = soft + first[1];
        return {.defining = {first + 2, soft},
                .soft = {soft, hard},
                .hard = {hard, entries_.data() + records_[indicator + 1]}};
    }
    [[nodiscard]] int rowOf(Entry entry) const { return entry & ((1 << rowBits) - 1); }
    [[nodiscard]] int amountOf(Entry entry) const { return entry >> rowBits; }

    /// The symbol that most searched variables have in `tuple`, if any has a majority.
    [[nodiscard]] int commonSymbol(const Tuple& tuple) const;

    /// A variable that shares a scope with this one, or itself.
    [[nodiscard]] int neighbour(int variable, Random& random) const {
        return scopesOf[variable].empty() ? variable : random.among(scopes[random.among(scopesOf[variable])]);
    }

    /// All that is neither one of `rows` nor of `pairs`. Each state has its own.
    [[nodiscard]] std::vector<std::unique_ptr<Function>> makeFunctions() const;

    const Structure& structure;
    const Form& form;
    const Helpers& helpers;
    double constant;
    bool impossible;           // some hard rule can never hold
    std::vector<Hinge> rows;   // hard ones first
    std::vector<Table> pairs;  // no two on one scope, and no cell forbidden
    int hardRows = 0;
    int rowBits = 0;
    int modelVariables;

    std::vector<int> searched;  // the variables that have a choice and are no helpers
    std::vector<MeasuredAxis> axes;
    const Lists<int>& scopes;
    Lists<int> scopesOf;
    Lists<int> conflicts;
    Lists<Member> members;  // per row

private:
    struct VariableFacts {
        int first;   // its first indicator
        int values;  // where its profile begins in `values_`
        int profile;
        int domain : 30;
        bool helper : 1;
        bool searched : 1;
    };
    struct ValueFacts {
        double cost;
        int symbol;
        bool allowed;
        bool contested;

        auto operator<=>(const ValueFacts&) const = default;
    };

    [[nodiscard]] const ValueFacts& about(int variable, int value) const {
        return values_[variables_[variable].values + value];
    }
    [[nodiscard]] std::vector<Row> sortTables();
    void addCells(Table& sum, const Table& table) const;
    void addHinges(const PricedSum& sum);
    [[nodiscard]] std::vector<bool> indexConflicts();
    void indexValues(const std::vector<bool>& contested);
    void indexScopes();
    void indexRows();
    [[nodiscard]] int find(int variable, int symbol) const;

    std::vector<PricedSum> forbidden_;  // the cells that `pairs` lack
    std::vector<PricedSum> cliques_;
    std::vector<const Table*> lookedUp_;  // the tables that are not in `pairs`
    std::vector<VariableFacts> variables_;
    std::vector<ValueFacts> values_;
    Lists<int> choices_;                  // per profile
    Lists<std::pair<int, int>> domains_;  // the sorted symbols of each, with their values
    std::vector<int> records_;            // per indicator: where two counts and then its entries begin
    std::vector<Entry> entries_;
};

}  // namespace tb2lp
