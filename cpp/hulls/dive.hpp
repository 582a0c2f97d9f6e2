// Rounds the solution of the LP over the hulls a few values at a time, and solves it again after each step.
#pragma once

#include <optional>

#include "hulls/master.hpp"

namespace tb2lp {

class Dive {
public:
    /// Goes on from a copy of `master`. Each later dive, by its `number`, takes smaller steps.
    Dive(Master master, double number) : master_(std::move(master)), number_(number) { master_.focus(); }

    /// Keeps the values of `tuple` at the variables that are not `free`, and solves the LP again before it
    /// starts.
    void restrict(const Tuple& tuple, const std::vector<bool>& free);

    /// Whether it has fixed any value itself.
    [[nodiscard]] bool hasBegun() const { return begun_; }

    /// Returns false once it has ended. It fails if the master's objective comes within one of `cutoff`.
    bool advance(double cutoff, Random& random);

    /// The values of the model's variables that it has ended with, if it has not failed.
    [[nodiscard]] const std::optional<Tuple>& tuple() const { return tuple_; }

    [[nodiscard]] std::int64_t takeWork() { return master_.takeWork(); }

private:
    bool fixSome(const std::vector<double>& point, Random& random);

    Master master_;
    double number_;
    int roundsLeft_ = 0;
    bool begun_ = false;
    std::optional<Tuple> tuple_;
};

}  // namespace tb2lp
