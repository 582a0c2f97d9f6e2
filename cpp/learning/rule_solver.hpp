// Tells which of many hard rules can hold together. Each is stated once, under a literal that switches it on.
#pragma once

#include "learning/encoding.hpp"
#include "learning/solver.hpp"

namespace tb2lp::learning {

class RuleSolver {
public:
    /// It starts with variables that have so many values, and no rule.
    RuleSolver(const std::vector<int>& sizes, std::uint64_t seed, std::function<bool()> stopped)
        : variables_(formOf(sizes)), solver(encoding.formula, seed, std::move(stopped)) {}

    /// Has `condition` imply a rule, as `Encoding::add` takes it. Returns false if it now allows more.
    template <typename... Rule>
    bool add(Literal condition, const Rule&... rule) {
        encoding.condition = condition;
        encoding.add(rule...);
        return std::exchange(encoding.obstacles, {}).empty();
    }

    /// Has the solver try these literals first, in place of any earlier ones.
    void prefer(const std::vector<Literal>& literals) {
        solver.phases.assign(encoding.formula.variables + 1, 0);
        for (const Literal literal : literals) solver.phases.at(std::abs(literal)) = literal > 0 ? 1 : -1;
    }

    /// The values with which the formula was last satisfied.
    [[nodiscard]] Tuple tuple() const {
        Tuple tuple(variables_.variables(), 0);
        for (int column = 0; column < variables_.indicators(); ++column) {
            const int variable = variables_.owner[column];
            if (solver.holds(encoding.values.of(column)))
                tuple[variable] = column - variables_.begin(variable);
        }
        return tuple;
    }

private:
    static Form formOf(const std::vector<int>& sizes) {
        Form form;
        for (const int size : sizes) form.addVariable(size);
        form.costs.assign(form.indicators(), 0);
        form.uppers.assign(form.indicators(), 1);
        return form;
    }

    Form variables_;

public:
    Encoding encoding{variables_};
    Solver solver;
};

}  // namespace tb2lp::learning
