// A polynomially linear projection-safe (PLPS) cost function inside Toulbar2 (Lee, Leung and Shum).
//
// It stands for form(t) - sum of moved[i, t[i]] - projected, which is never negative. Projections and
// extensions change only those two terms, and so only the LP's objective. Both survive no backtrack; the LP's
// rows, cuts and basis do, as they hold at every node.
#pragma once

#include <memory>
#include <vector>

#include "lp/evaluator.hpp"
#include "lp/relaxation.hpp"
#include "propagation/scope.hpp"
#include "propagation/trail.hpp"

namespace tb2lp {

/// A way of moving costs between a function and its variables.
class Consistency {
public:
    Consistency() = default;
    Consistency(const Consistency&) = delete;
    Consistency& operator=(const Consistency&) = delete;
    virtual ~Consistency() = default;

    /// Called each time the tables have settled; `first` is true once per propagation.
    /// This one moves nothing, so that its function is costed only at full tuples.
    virtual void enforce(bool /*first*/) {}

    // Toulbar2's existential consistency asks every function of a variable in turn.
    virtual void forgetProviders() {}
    virtual void addProvider(int /*variable*/, int /*provider*/) {}
    [[nodiscard]] virtual bool isExistential() const { return false; }
    [[nodiscard]] virtual bool hasExistentialSupport(int /*variable*/, int /*value*/) { return true; }
    virtual void findExistentialSupport(int /*variable*/) {}
};

class PlpsFunction {
public:
    /// `rewrite`, if any, gives the form of the LP. It must keep the indicators, and raise no tuple's cost.
    PlpsFunction(Form form, Definition definition, std::shared_ptr<Context> context,
                 Form (*rewrite)(const Form&) = nullptr);
    PlpsFunction(const PlpsFunction&) = delete;
    PlpsFunction& operator=(const PlpsFunction&) = delete;
    virtual ~PlpsFunction() = default;

    /// Whether the LP's minimum can lie below the true one, so that cuts can help.
    [[nodiscard]] virtual bool hasGap() const { return true; }

    void connect(Scope& scope);

    /// The function keeps each consistency that it was given, and can return to an earlier one at the root.
    void use(std::unique_ptr<Consistency> consistency) {
        use(*consistencies_.emplace_back(std::move(consistency)));
    }
    void use(Consistency& consistency) { consistency_ = &consistency; }

    // What Toulbar2 calls.
    void beginPropagation();
    void propagate();
    void endPropagation();
    [[nodiscard]] Cost remainingCost(const Tuple& tuple);
    [[nodiscard]] Consistency& consistency();
    [[nodiscard]] bool isExistential() const { return consistency_->isExistential(); }

    // What a consistency calls. Values are named by their indicator columns.
    [[nodiscard]] const Form& form() const { return form_; }
    [[nodiscard]] Context& context() { return *context_; }
    [[nodiscard]] Scope& scope() { return *scope_; }
    [[nodiscard]] Trail& trail() { return *trail_; }
    [[nodiscard]] Evaluator& evaluator() { return evaluator_; }

    /// The LP is written when it is first asked for.
    [[nodiscard]] Relaxation& relaxation() { return relaxation_ ? *relaxation_ : writeLp(); }

    /// Its rows and columns at first; those of the form until it is written.
    [[nodiscard]] std::pair<int, int> lpSize() const { return lpSize_; }

    /// Reads domains and unary costs. Values that cost too much count as removed.
    void readDomains();
    void readDomain(int variable);
    [[nodiscard]] bool alive(int column) const { return unary_[column] != Scope::kRemoved; }
    [[nodiscard]] Cost unary(int column) const { return unary_[column]; }
    [[nodiscard]] const std::vector<Cost>& unaryCosts() const { return unary_; }
    [[nodiscard]] bool assigned(int variable) const { return assigned_[variable] != 0; }

    /// What the function charges for an indicator now, and in all.
    [[nodiscard]] Wide price(int column) const { return form_.costs[column] - moved_[column]; }
    [[nodiscard]] Wide projected() const { return projected_; }

    /// Gives the LP the domains last read.
    void loadDomains();

    /// Gives the LP the domains, and the function's objective plus the unary costs of the variables that
    /// `extended` marks. Returns what must be added to the LP's objective to get that cost.
    Wide loadObjective(const std::vector<char>& extended);

    /// Lists what the function and the unary costs charge for each indicator, less its variable's least; -1
    /// for a value that has been removed. Returns what must be added to get their whole charge.
    Wide listCosts(std::vector<Cost>& costs) const;

    /// Acts on a proof that the function and the unary costs come to at least `gain` plus `splitCost` for
    /// each indicator, and that no solution has an `excluded` one.
    template <typename Excluded, typename SplitCost>
    void moveCosts(Wide gain, Excluded excluded, SplitCost splitCost, const Tuple& favourite) {
        // After a poor solve the bound can be below what has been projected already. Then costs stay put.
        for (int column = 0; column < form_.indicators(); ++column) {
            if (!alive(column)) continue;
            if (excluded(column)) {
                remove(column);
            } else if (gain >= 0 && !assigned(form_.owner[column])) {
                project(column, splitCost(column) - unary(column));
            }
        }
        projectToBound(gain);
        for (int variable = 0; variable < form_.variables(); ++variable) {
            if (assigned(variable)) continue;
            scope_->normalise(variable);
            if (!favourite.empty()) scope_->suggest(variable, favourite[variable]);
        }
    }

    /// Projects onto a value, or extends from it if `amount` is negative. The caller normalises afterwards.
    void project(int column, Wide amount);
    void projectToBound(Wide amount);
    void remove(int column);
    void fail() { scope_->raiseLowerBound(room()); }

    /// The least cost that leaves no solution.
    [[nodiscard]] Cost room() const { return std::max<Cost>(1, scope_->upperBound() - scope_->lowerBound()); }

private:
    enum Phase : std::uint8_t { kOutside, kBegun, kWaiting, kRunning };

    Relaxation& writeLp();

    std::shared_ptr<Context> context_;
    Form form_;
    Form (*rewrite_)(const Form&);
    std::unique_ptr<Relaxation> relaxation_;
    std::pair<int, int> lpSize_;
    Evaluator evaluator_;
    Scope* scope_ = nullptr;
    std::unique_ptr<Trail> trail_;
    std::vector<std::unique_ptr<Consistency>> consistencies_;
    Consistency* consistency_ = nullptr;

    std::vector<Wide> moved_;
    Wide projected_ = 0;
    Wide phase_ = kOutside;
    std::vector<Cost> unary_;
    std::vector<char> assigned_;
};

/// A PLPS function whose LP is exact (PILPS). Relaxed consistencies on it are the standard ones.
class PilpsFunction final : public PlpsFunction {
public:
    using PlpsFunction::PlpsFunction;

    [[nodiscard]] bool hasGap() const override { return false; }
};

}  // namespace tb2lp
