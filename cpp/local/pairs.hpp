// The cost of all tables on two variables. Where domains are small, it keeps for each value what its variable
// would pay with it, so that a trial does not visit the neighbours.
#pragma once

#include <span>
#include <vector>

#include "linear/form.hpp"
#include "util/containers.hpp"

namespace tb2lp {

class Pairs {
public:
    /// No two `tables` have the same scope.
    Pairs(const Form& form, const std::vector<Table>& tables);

    [[nodiscard]] bool empty() const { return edges_.items() == 0; }

    /// Starts afresh, and returns the cost.
    double reset(const Tuple& values);

    /// What it costs to go from `kept` to `values`, which differ at the variables of `changed` alone.
    [[nodiscard]] double trial(const Tuple& kept, const Tuple& values, std::span<const int> changed);
    void commit(const Tuple& kept, const Tuple& values, std::span<const int> changed);

    std::int64_t work = 0;

private:
    struct Edge {
        int other;
        int cells;  // where its table begins, in which the other's value changes fastest
    };

    [[nodiscard]] const double* row(const Edge& edge, int value) const {
        return &cells_[edge.cells + (value * form_.size(edge.other))];
    }
    [[nodiscard]] double interaction(int variable, const Edge& edge, const Tuple& kept,
                                     const Tuple& values) const;

    const Form& form_;
    Lists<Edge> edges_;
    std::vector<double> cells_;
    std::vector<int> between_;  // the `cells` of each pair of variables or -1, if they are few
    std::vector<double> sums_;  // per indicator, if they are kept
};

}  // namespace tb2lp
