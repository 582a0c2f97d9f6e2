// States rules as clauses, and their costs as weights on literals.
//
// A tuple's cheapest way to satisfy the formula costs what the tuple does. Whatever is left out or rounded
// only lowers that, so a bound on the formula is one on the model.
#pragma once

#include <functional>
#include <unordered_map>

#include "engine/engine.hpp"
#include "learning/values.hpp"
#include "structure/structure.hpp"

namespace tb2lp::learning {

class Encoding {
public:
    /// It starts with the variables of `form`, which must outlive it, and no rule.
    explicit Encoding(const Form& form) : values(form, formula) {}

    /// Adds all of a model whose `variables` those are. It gives up once `stopped` says so.
    void add(const Structure& structure, const std::function<bool()>& stopped);

    /// Adds all that `part` forbids, over the variables of `scope`. Its extra columns have no price.
    void add(const Form& part, const std::vector<int>& scope);

    void add(const Table& table);
    void add(const SparseTable& table);

    /// The truth, 1 or -1, of each variable of the formula that a tuple decides; 0 for the others.
    [[nodiscard]] std::vector<signed char> truths(const Tuple& tuple) const;

    Formula formula;
    Values values;
    LiteralSum cost;
    Obstacles obstacles;

    /// The rules that are added next hold only if this does.
    Literal condition = kTrue;

private:
    using Digits = std::unordered_map<int, std::vector<Weighted>>;  // per extra column

    /// One literal for each finite cost of a rule, which is true if the rule costs that much or more.
    struct Levels {
        std::vector<Cost> costs;  // the least is free
        std::vector<Literal> reached;

        [[nodiscard]] Literal of(Cost cost) const;
    };

    [[nodiscard]] bool hasRoom(std::int64_t size, int origin);
    [[nodiscard]] Levels levels(std::vector<Cost> costs);
    [[nodiscard]] std::vector<Weighted> digits(Integer upper);
    void require(std::vector<Literal> clause);
    void limit(LiteralSum sum, Wide lower, Wide upper, int origin);
    [[nodiscard]] bool addExclusion(const PricedSum& sum, const LiteralSum& literals);
    void mergeExclusive(LiteralSum& sum);
    void addSide(const PricedSum& priced, LiteralSum sum, int sign);
    void addComponent(const Component& component);
    void addRow(const Row& row, const Form& form, const std::vector<int>* scope, Digits& extra);
    void add(const Automaton& automaton);
    void addLine(std::vector<Literal> clause, int variable, std::span<const Cost> cells,
                 const Levels& levels);

    /// Literals of which at most one is true.
    struct Exclusion {
        std::vector<Literal> members;
        Literal any = 0;  // until it is needed
        int met = 0;
    };
    std::vector<Exclusion> exclusions_;
    std::unordered_map<Literal, std::vector<int>> exclusionsOf_;
};

}  // namespace tb2lp::learning
