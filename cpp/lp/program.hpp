// The LP that the solvers see, and what they answer. Every column and row has two finite bounds, so
// any basis becomes dual feasible by flipping bounds, and any multipliers give a finite bound.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "linear/form.hpp"

namespace tb2lp {

enum class RowKind : std::uint8_t { Model, Table, Cut };

/// An exact row with its scaled floating-point copy.
struct LpRow : Row {
    struct Entry {
        int index;
        double value;
    };

    /// `uppers` are bounds on the columns that hold for as long as the row lives.
    LpRow(Row row, RowKind kind, const Form& form, const std::vector<Integer>& uppers);

    RowKind kind;
    std::vector<Entry> scaled;  // coefficients times `scale`
    double scale = 1;
    double low = 0;  // bounds times `scale`
    double high = 0;
    double norm = 0;   // Euclidean, of `scaled`
    double reach = 0;  // no partial sum of terms, nor a finite bound, is larger in magnitude

    /// By how much `point` breaks the scaled row; negative if it does not.
    [[nodiscard]] double violation(const std::vector<double>& point) const;
};

using RowPointer = std::shared_ptr<const LpRow>;

enum class LpStatus : std::uint8_t { Optimal, Infeasible, Cutoff, Limit, Failed };

/// A solver's word, which nothing trusts. `duals` go with the unscaled rows; after Infeasible they are a ray.
struct LpAnswer {
    LpStatus status = LpStatus::Failed;
    double objective = 0;
    std::vector<double> point;
    std::vector<double> duals;
};

}  // namespace tb2lp
