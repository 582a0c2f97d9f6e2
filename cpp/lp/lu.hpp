// The LU factors of a simplex basis, and two ways to compute them.
//
// The factors' columns have two or three entries, so loops over them would be mispredicted all the time. A
// solve runs through one flat list of their entries instead, zeros and all.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "lp/program.hpp"

namespace tb2lp {

/// The pivots are divided out of U, and come last; in a transposed solve, first.
struct Lu {
    /// Takes `value` times the entry `from` off the entry `to`.
    struct Step {
        int from;
        int to;
        double value;
    };

    std::vector<Step> forward;
    std::vector<LpRow::Entry> inversePivots;  // those that are not one
    std::vector<Step> transposed;
};

/// A basis names a column, or columns.size() + i for the logical of row i. Factorising reorders it.
using Columns = std::vector<std::vector<LpRow::Entry>>;

/// Factorises any basis with HiGHS. Logicals replace dependent columns.
void factoriseByHighs(const Columns& columns, std::vector<int>& basic, Lu& lu);

/// Markowitz's elimination for a basis that is nearly triangular. Its kernel, which is what remains once the
/// singletons are gone, is held as a full matrix with bit sets. That spares the linked lists on which HiGHS
/// spends most of its time.
class SmallLu {
public:
    /// Returns false, with `basic` as it was, if the kernel is too large or seems singular.
    [[nodiscard]] bool factorise(const Columns& columns, std::vector<int>& basic, Lu& lu);

private:
    /// The rows or the columns of the kernel.
    struct Lines {
        std::vector<int> names;
        std::vector<std::int16_t> counts;  // of entries in open lines; kClosed after its own pivot
        std::vector<std::uint64_t> patterns;
        std::vector<std::uint64_t> open;
    };
    struct Pivot {
        int row;
        int variable;
        double value;
        int line;  // its column in the kernel, or -1
    };

    void index(const Columns& columns, const std::vector<int>& basic);
    [[nodiscard]] bool takeSingletons(const Columns& columns);
    void take(Pivot pivot);
    [[nodiscard]] bool loadKernel(const Columns& columns);
    [[nodiscard]] double& cell(int row, int column) { return cells_[(row * count(rows_.names)) + column]; }
    template <typename Visit>
    void forOpen(const Lines& lines, int line, const Lines& others, Visit visit) const;
    [[nodiscard]] double leastPivot(int column);
    [[nodiscard]] std::pair<int, int> choosePivot();
    void eliminate(int row, int column);
    void listSteps(const Columns& columns, Lu& lu);
    void transpose(Lu& lu, int lower);

    std::vector<int> variables_;  // the basic columns
    std::vector<int> rank_;       // by row: 0 for a basic logical, else one more than its pivot's place
    std::vector<int> rowStarts_;
    std::vector<int> rowMembers_;  // places in `variables_`
    std::vector<int> rowCounts_;
    std::vector<int> columnCounts_;  // negative after the column's pivot
    std::vector<int> queue_;
    std::vector<Pivot> pivots_;

    Lines rows_;
    Lines columns_;
    int words_ = 0;
    std::vector<double> cells_;  // all zero between two calls
    std::vector<LpRow::Entry> pivotRow_;
    std::vector<Lu::Step> upper_;
};

}  // namespace tb2lp
