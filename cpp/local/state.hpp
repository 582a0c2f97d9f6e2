// A full assignment with its cost, and a move that is being tried on it.
//
// Hard rules may be broken, each at a weight of its own. A move stages changes with `set`. They are priced in
// three parts, so that a bad move can be dropped after the cheapest; then the move is committed or undone.
// Rules are numbered as the landscape's hard and soft rows, then its functions.
#pragma once

#include <span>
#include <vector>

#include "local/landscape.hpp"
#include "local/pairs.hpp"

namespace tb2lp {

class State {
public:
    explicit State(const Landscape& landscape);

    /// Starts afresh from a tuple of the model. Helpers are computed, and values that are ruled out replaced.
    void reset(const Tuple& tuple);

    [[nodiscard]] const std::vector<std::unique_ptr<Function>>& functions() const { return owned_; }

    /// With the staged changes, and without them.
    [[nodiscard]] const Tuple& values() const { return values_; }
    [[nodiscard]] const Tuple& kept() const { return kept_; }

    /// The symbol of a variable's committed value.
    [[nodiscard]] int symbol(int variable) const { return symbols_[variable]; }

    [[nodiscard]] bool isChanged(int variable) const { return isChanged_[variable] != Flag::No; }
    [[nodiscard]] std::span<const int> changed() const { return changed_; }
    [[nodiscard]] int changes() const { return count(changed_); }

    /// Stages a value that the landscape allows.
    void set(int variable, int value) {
        pending_.push_back(
            {.variable = variable, .from = std::exchange(values_[variable], value), .to = value});
        if (std::exchange(isChanged_[variable], Flag::Yes) == Flag::No) changed_.push_back(variable);
    }

    /// Stages the helpers' values that follow from the changes so far.
    void settle() {
        if (hasHelpers_) recomputeHelpers();
    }

    /// Brings the hard rows up to the changes so far, and returns what those add to their weighted violation.
    double tryHardRows();

    /// What the changes add to the cost of values, soft rows and pair tables. Call it once, after `settle`.
    double trySoftRows();

    /// What they add to the functions' cost and weighted violation. Call it once, after `trySoftRows`.
    double tryFunctions();

    /// About the cost that these two have found.
    [[nodiscard]] double costChange() const { return softChange_ + otherChange_; }

    /// All three parts must have been tried.
    void commit();
    void undo();

    /// What `tryHardRows` has added to the rows, in order.
    [[nodiscard]] std::span<const Entry> touched() const { return hardTrail_.entries(); }

    /// Positive if a row's sum is too large, negative if it is too small, else zero.
    [[nodiscard]] int excess(int row) const {
        return static_cast<int>(rows_[row][kOver] > 0) - static_cast<int>(rows_[row][kUnder] > 0);
    }

    /// What it would cost to add `amount` to a soft row.
    [[nodiscard]] double priceOf(int row, int amount) const {
        const Lanes price = priced(rows_[row], rows_[row] + (kAdding * static_cast<float>(amount)));
        return price[kUnder] + price[kOver];
    }

    // These describe the committed values.
    [[nodiscard]] double cost() const { return cost_; }
    [[nodiscard]] double violation() const;
    [[nodiscard]] const std::vector<int>& broken() const { return broken_.members(); }
    [[nodiscard]] const std::vector<int>& costly() const { return costly_.members(); }

    [[nodiscard]] int rules() const { return count(weights_); }
    [[nodiscard]] double weight(int rule) const { return weights_[rule]; }

    /// Sets the price of breaking a hard rule by its smallest coefficient.
    void weigh(int rule, double weight);

    /// Work since the last call.
    std::int64_t takeWork();

private:
    /// A row: by how much its sum is under the lower bound and over the upper one, then the price of each.
    using Lanes = float __attribute__((vector_size(16)));
    enum Lane : std::uint8_t { kUnder, kOver, kUnderPrice, kOverPrice };
    static constexpr Lanes kAdding{-1, 1, 0, 0};

    /// Unlike a char, it cannot alias what the loops keep in registers.
    enum class Flag : std::uint8_t { No, Yes };

    struct Step {
        int variable;
        int from;
        int to;
    };
    struct Trail {
        std::vector<Entry> room;
        int size = 0;

        [[nodiscard]] std::span<const Entry> entries() const { return std::span(room).first(size); }
        [[nodiscard]] Entry* extend(int more) {
            if (size + more > count(room)) room.resize(2L * (size + more));
            return room.data() + std::exchange(size, size + more);
        }
    };
    struct SoftRow {
        double below;
        double above;
        double paid;
    };
    /// A variable's place in a function's scope.
    struct Membership {
        int function;
        int place;
    };
    struct FunctionState {
        Charge charge;
        Charge trial;
        std::vector<int> places;
    };

    static Lanes priced(Lanes before, Lanes after) {
        const auto positive = [](Lanes gaps) { return gaps > Lanes{} ? gaps : Lanes{}; };
        return (positive(after) - positive(before)) *
               Lanes{before[kUnderPrice], before[kOverPrice], before[kUnderPrice], before[kOverPrice]};
    }

    template <bool kTaken, typename Visit>
    void shift(std::span<const Entry> entries, Trail& trail, Visit visit);
    void takeBack(const Trail& trail);
    void recomputeHelpers();
    [[nodiscard]] int valueOf(const Helper& helper) const;
    [[nodiscard]] Integer sumOf(const std::vector<Term>& terms);
    void noteSoftRow(int row);
    void noteFunction(int function, Charge charge);
    void finish();

    const Landscape& landscape_;
    const Form& form_;
    int ruleRows_;
    bool hasHelpers_;
    Pairs pairs_;

    Tuple values_;
    Tuple kept_;
    std::vector<int> symbols_;
    std::vector<Lanes> rows_;    // a defining row is under by what its helper's first level lacks
    std::vector<double> units_;  // per hard row, one over its smallest coefficient
    std::vector<SoftRow> softRows_;
    std::vector<std::unique_ptr<Function>> owned_;
    Lists<Membership> memberships_;  // per variable
    std::vector<FunctionState> functions_;
    std::vector<double> weights_;
    IndexSet broken_;
    IndexSet costly_;
    double cost_ = 0;

    std::vector<int> changed_;
    std::vector<Flag> isChanged_;
    std::vector<Step> pending_;
    int hardened_ = 0;          // the steps that the hard rows have seen
    int settled_ = 0;           // and the defining rows
    std::vector<int> stirred_;  // definitions whose helper may have to change
    Trail hardTrail_;
    Trail softTrail_;
    Trail definingTrail_;
    std::vector<int> triedFunctions_;
    double hardChange_ = 0;
    double softChange_ = 0;
    double otherChange_ = 0;
    std::int64_t work_ = 0;
};

}  // namespace tb2lp
