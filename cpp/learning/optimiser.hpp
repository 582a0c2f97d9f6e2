// Minimises the cost of an encoding, in turn from below by cores and from above by asking for a better tuple.
//
// A core is a set of priced literals of which one must be true. Its least price goes to the bound, and a
// counter charges for each further one (OLL). Dear literals are assumed false first, and the counters wait
// until no core is left among the literals that still have a price. Cores are trimmed, but not made minimal:
// on timetables that costs more than it gives.
#pragma once

#include <optional>

#include "learning/encoding.hpp"
#include "learning/solver.hpp"

namespace tb2lp::learning {

class Optimiser {
public:
    /// `encoding` must outlive this object. A tuple has its first `variables`.
    Optimiser(Encoding& encoding, int variables, std::uint64_t seed, std::function<bool()> stopped);

    /// From now on, only tuples that cost less are of interest.
    void beat(Cost cutoff) { cutoff_ = std::min(cutoff_, cutoff); }

    /// Calls the solver once, for `most` work at most. `best` is empty if no solution is known. A tuple that
    /// it returns beats the cutoff, unless the encoding is a relaxation.
    std::optional<Tuple> advance(const Tuple& best, std::int64_t most = kUnbounded);

    /// No tuple costs less.
    [[nodiscard]] Cost bound() const { return clampCost(std::min<Wide>(bound_, cutoff_)); }

    /// Whether the encoding has no more to give: the bound has met the cutoff, or the last tuple.
    [[nodiscard]] bool isDone() const { return solved_ || bound_ >= cutoff_; }

    [[nodiscard]] const Solver& solver() const { return solver_; }

private:
    struct Counter {
        std::vector<Weighted> inputs;
        Cost price;
        int reach = 1;  // of its last output
    };
    struct Priced {
        Literal literal;
        Cost price;
        int counter = -1;  // whose last output it is
    };

    void charge(Literal literal, Cost price, int counter);
    void harden();
    [[nodiscard]] std::vector<Literal> trimmed(std::vector<Literal> core);
    void relax(const std::vector<Literal>& core);
    [[nodiscard]] bool addCounters();
    bool lowerStratum(bool paidOnly);
    [[nodiscard]] bool seekCore(std::int64_t budget);
    [[nodiscard]] bool descend(const Tuple& best, std::int64_t budget);

    Encoding& encoding_;
    Formula& formula_;
    Solver solver_;
    int variables_;
    Wide bound_;
    Cost cutoff_ = kMaxCost;
    bool solved_ = false;

    std::vector<Priced> priced_;
    std::unordered_map<Literal, int> places_;  // in those
    std::vector<Counter> counters_;
    std::vector<int> waiting_;  // the counters that need one more output
    Cost stratum_ = kMaxCost;   // the least price that is assumed away

    Cost asked_ = kMaxCost;  // the cutoff that `better_` stands for
    Literal better_ = kTrue;
    double owed_ = 0;  // work, to the descent
};

}  // namespace tb2lp::learning
