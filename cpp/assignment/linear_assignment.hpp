// The linear assignment problem in integers, by shortest augmenting paths (Jonker and Volgenant).
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "util/integers.hpp"

namespace tb2lp {

class LinearAssignment {
public:
    /// A cell is kForbidden, or from 0 to kLargest.
    static constexpr Integer kForbidden = Integer{1} << 61;
    static constexpr Integer kLargest = Integer{1} << 50;
    static constexpr int kMostRows = 128;

    /// Returns the least cost of a cell in each row and column of a square matrix, if any such choice is
    /// allowed, and leaves in each cell no more than its reduced cost.
    [[nodiscard]] std::optional<Integer> reduce(std::span<Integer> cells, int size);

    /// Per row, in a cheapest choice.
    [[nodiscard]] const std::vector<int>& columns() const { return columnOf_; }

    std::int64_t work = 0;

private:
    [[nodiscard]] bool augment(std::span<const Integer> cells, int free);
    void balance(std::span<Integer> cells, int row);

    std::vector<Integer> prices_;  // per column
    std::vector<int> columnOf_;
    std::vector<int> rowOf_;
    std::vector<Integer> distances_;
    std::vector<int> from_;
    std::vector<int> order_;
};

}  // namespace tb2lp
