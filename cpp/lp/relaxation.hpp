// The LP relaxation of a form. Whatever it says in integers is certified; its floats are advice.
#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <vector>

#include "linear/form.hpp"
#include "lp/certificate.hpp"
#include "lp/context.hpp"
#include "lp/dual_simplex.hpp"
#include "lp/highs_solver.hpp"
#include "lp/tables.hpp"

namespace tb2lp {

/// Whether an indicator's value in an LP solution is neither zero nor one.
constexpr bool isFractional(double value) { return value > 1e-4 && value < 1 - 1e-4; }

class Relaxation {
public:
    enum class Outcome : std::uint8_t {
        Solved,      // to optimality, as far as floats can tell
        Unfinished,  // the certificate is valid but may be weak
        Pruned,      // proved: no integer point costs less than the cutoff
    };
    static constexpr std::int64_t kNoLimit = std::numeric_limits<std::int64_t>::max();

    /// `form` has no automata.
    Relaxation(Form form, Context& context);

    /// The form with the columns and rows of its tables.
    [[nodiscard]] const Form& form() const { return form_; }
    [[nodiscard]] Context& context() const { return context_; }
    [[nodiscard]] DualSimplex& lp() { return lp_; }
    [[nodiscard]] const DualSimplex& lp() const { return lp_; }

    /// Bounds that hold throughout the search, and under which every cut is derived.
    [[nodiscard]] const std::vector<Integer>& globalUppers() const { return globalUppers_; }

    void allow(int indicator, bool allowed) {
        lp_.setUpper(indicator, allowed ? globalUppers_[indicator] : 0);
    }

    /// Fixes an indicator at one or at zero, until `restore`.
    void decide(int indicator, bool taken);

    /// Solves, adding the table rows and known cuts that are violated. The objective includes the constant.
    Outcome solve(Wide cutoff, std::int64_t pivotLimit = kNoLimit);

    /// The same before the first solve, which still counts as the first and so goes to the same solver.
    Outcome rehearse(Wide cutoff, std::int64_t pivotLimit) {
        const Outcome outcome = solve(cutoff, pivotLimit);
        started_ = false;
        return outcome;
    }

    /// For the last solve, as long as no row has been added or taken out since.
    const Certificate& certificate();
    [[nodiscard]] const std::vector<double>& point() const { return answer_.point; }
    [[nodiscard]] double objective() const { return answer_.objective + static_cast<double>(form_.constant); }

    [[nodiscard]] RowPointer makeRow(Row row, RowKind kind) const;

    /// Adds a cut that holds for all integer points within the global bounds, and remembers it.
    void addCut(const RowPointer& cut);

    /// Forgets the cuts that are not in the LP now.
    void forgetIdleCuts();

    /// Declares that the present bounds and objective hold for the rest of the search.
    void makeGlobal();

    /// Tightens the global bounds for points that cost less than `cutoff`, by the certificate of makeGlobal.
    void tightenGlobal(Wide cutoff);

    /// Tightens the bounds of the extra columns for points that cost less than `cutoff`, until `restore`.
    void tightenLocal(Wide cutoff);

    /// Fixes the cells of the values that are not allowed, until `restore`.
    void fixCells() { tables_.fixCells(lp_); }

    void restore(const DualSimplex::State& state);

    /// If set, it is told of certified bounds during the first LP and the rounds of cuts at the root.
    std::function<void(Wide)> onEarlyBound;

private:
    struct PooledCut {
        RowPointer row;
        int idle = 0;
    };

    void run(bool useHighs, double cutoff, std::int64_t pivotLimit);
    [[nodiscard]] bool provesPruning(Wide cutoff);
    Outcome solveOnce(Wide cutoff, std::int64_t pivotLimit);
    bool addViolatedRows(bool usePool);

    Form form_;
    Context& context_;
    TableRows tables_;
    std::vector<Integer> globalUppers_;
    DualSimplex lp_;
    std::unique_ptr<HighsSolver> highs_;
    bool started_ = false;
    bool contradictory_ = false;

    LpAnswer answer_;
    Certificate certificate_;
    bool certified_ = false;
    std::optional<Certificate> global_;
    std::vector<PooledCut> pool_;
};

}  // namespace tb2lp
