// Turns approximate multipliers of the links into an exact lower bound: the sum of the blocks' shortest
// paths. Poor multipliers weaken the bound; they cannot make it wrong.
#pragma once

#include <span>
#include <vector>

#include "blocks/decomposition.hpp"

namespace tb2lp {

class PathCertificate {
public:
    /// Stands for no path. The length of a path is below an eighth of it in magnitude.
    static constexpr Integer kFar = Integer{1} << 61;

    /// Takes a cost per indicator, negative for a value that has been removed. Only `bound` may be read
    /// afterwards, unless it is `byValue`. Returns the work done.
    std::int64_t compute(const Decomposition& decomposition, std::span<const Cost> costs,
                         std::span<const double> multipliers, bool byValue);

    /// No tuple costs less than this; kInfinity if some block has no path left.
    [[nodiscard]] Wide bound() const { return roundUp(base_); }

    /// No tuple with this value costs less than this.
    [[nodiscard]] Wide boundWith(int column) const {
        return through_[column] >= kFar ? kInfinity : roundUp(base_ + through_[column]);
    }

    /// Every tuple costs at least bound() plus the sum of splitCost() over its indicators.
    [[nodiscard]] Cost splitCost(int column) const { return split_[column] >> shift_; }

    /// The master's `point` with the reduced costs, for the first so many indicators.
    [[nodiscard]] LpHint hint(std::vector<double> point, int indicators) const;

private:
    [[nodiscard]] Wide roundUp(Wide scaled) const { return empty_ ? kInfinity : -(-scaled >> shift_); }
    void price(const Decomposition& decomposition, std::span<const Cost> costs,
               std::span<const double> multipliers);
    [[nodiscard]] std::vector<Integer> pricesOf(const Diagram::Layer& layer) const;
    void measure(const Diagram& diagram);
    void spread(const Diagram& diagram);

    int shift_ = 0;
    bool empty_ = false;
    Wide base_ = 0;
    std::vector<Integer> prices_;
    std::vector<Integer> through_;  // by how much the shortest path with a value exceeds the shortest of all
    std::vector<Integer> split_;    // the least reduced length of an arc with that value
    std::vector<Integer> behind_;   // the distances to the goal
    std::vector<Integer> ahead_;    // and the excesses from the root
};

}  // namespace tb2lp
