// Integer bounds on columns, kept consistent with each of a set of rows, and undone in reverse order.
#pragma once

#include <cstdint>
#include <vector>

#include "linear/form.hpp"

namespace tb2lp {

class Bounds {
public:
    /// Each column starts between zero and its entry of `uppers`. No row may reach kUnbounded.
    Bounds(std::vector<Row> rows, std::vector<Integer> uppers);

    [[nodiscard]] Integer lower(int column) const { return lowers_[column]; }
    [[nodiscard]] Integer upper(int column) const { return uppers_[column]; }

    /// Sets a column to a value within its bounds. `propagate` must follow.
    void fix(int column, Integer value);

    /// Draws the consequences of each row. Returns false if one cannot hold, or once `work` passes `budget`.
    [[nodiscard]] bool propagate(std::int64_t budget);

    /// The number of changes so far, to which `undo` returns. It must be read when all is propagated.
    [[nodiscard]] int changes() const { return count(trail_); }
    void undo(int changes);

    /// Coefficients touched.
    [[nodiscard]] std::int64_t work() const { return work_; }

private:
    struct Entry {
        int row;
        Integer coefficient;
    };
    struct Change {
        int column;
        Integer lower;
        Integer upper;
    };
    /// The room left between a row's bounds and the least and the greatest sum of its terms.
    struct Room {
        Integer above = 0;
        Integer below = 0;
        Integer widestTerm = 0;
        bool queued = true;
    };

    void narrow(int column, Integer lower, Integer upper);
    void move(int column, Integer lower, Integer upper, bool wake);
    [[nodiscard]] bool revise(int row);

    std::vector<Row> rows_;
    std::vector<Integer> lowers_;
    std::vector<Integer> uppers_;
    std::vector<std::vector<Entry>> columns_;
    std::vector<Room> rooms_;
    std::vector<int> queue_;
    std::vector<Change> trail_;
    std::int64_t work_ = 0;
};

enum class RowChoice : std::uint8_t { Hard, All };

/// The upper bounds of a form's columns, lowered by its rows. If these clash, or take long, they stay.
[[nodiscard]] std::vector<Integer> narrowedUppers(const Form& form, RowChoice choice);

}  // namespace tb2lp
