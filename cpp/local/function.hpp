// A part of the cost that is no plain row, and that keeps its own value up to date as variables change.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "structure/structure.hpp"

namespace tb2lp {

/// A cost, and by how much hard rules are broken. Doubles are exact up to 2^53, and only guide beyond it.
struct Charge {
    double cost = 0;
    double violation = 0;
    double guidance = 0;  // the search counts it as a cost, although it is none
};

struct Assignment {
    int variable;
    int value;
};

class Function {
public:
    Function() = default;
    Function(const Function&) = delete;
    Function& operator=(const Function&) = delete;
    virtual ~Function() = default;

    /// Starts afresh from `values`, which has a value for each variable of the model.
    virtual Charge reset(const Tuple& values) = 0;

    /// The charge of `values`, which differ from the last committed ones only at these `places` of the scope.
    virtual Charge trial(const Tuple& values, std::span<const int> places) = 0;

    /// Makes the values of the last trial the committed ones.
    virtual void commit(const Tuple& values, std::span<const int> places) = 0;

    /// Whether `propose` has anything to say.
    [[nodiscard]] virtual bool proposes() const { return false; }

    /// Lists changes that lead to a cheap tuple near the committed one; to another one, if `elsewhere`.
    virtual void propose(bool /*elsewhere*/, Random& /*random*/, std::vector<Assignment>& /*changes*/) {}

    std::vector<int> scope;
    std::int64_t work = 0;  // since the caller last cleared it
};

/// The cheapest unit of flow through a graph or a hypergraph, as in grammars and edit distances.
[[nodiscard]] std::unique_ptr<Function> makeFlow(const Component& component);

/// Any rows. It completes the extra columns by propagation and greedy choices, which can miss their optimum.
[[nodiscard]] std::unique_ptr<Function> makeCompletion(const Component& component);

[[nodiscard]] std::unique_ptr<Function> makeRun(const Automaton& automaton);
[[nodiscard]] std::unique_ptr<Function> makeSum(const Form& form, const PricedSum& sum);
[[nodiscard]] std::unique_ptr<Function> makeTable(const Form& form, const Table& table);
[[nodiscard]] std::unique_ptr<Function> makeTable(const SparseTable& table);

}  // namespace tb2lp
