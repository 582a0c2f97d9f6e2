// Simulated annealing in rounds, none of which needs to know how long the search will last.
#pragma once

#include <cstdint>

#include "local/cooling.hpp"
#include "local/heuristic.hpp"
#include "local/walk.hpp"

namespace tb2lp::primal {

/// What the annealers of one search take turns with.
struct SharedWalk {
    /// The landscape must have a variable to search.
    SharedWalk(const Landscape& landscape, std::uint64_t seed);

    const Landscape& landscape;
    Walk walk;
    std::vector<double> steps;  // the sizes of some changes in cost, in order
    Cooling cooling;
    const Heuristic* user = nullptr;
};

class Annealer final : public Heuristic {
public:
    enum class Start : std::uint8_t {
        Hot,   // each round is longer than the last; the one that a time limit would cut is fitted to it
        Best,  // short, cool rounds from the best solution
        Lp,    // the same from the LP's rounded solution
    };

    Annealer(SharedWalk& shared, Start start) : shared_(shared), start_(start) {}

    /// Has the next turn mend the hard rules that `tuple` breaks, with few changes.
    void repair(const Tuple& tuple);

    [[nodiscard]] bool isRepairing() const { return phase_ == Phase::Repairing; }

    [[nodiscard]] bool ready(const SharedState& known) const override;
    Turn run(const SharedState& known, std::int64_t work) override;

private:
    enum class Phase : std::uint8_t { Between, Mending, Repairing, Cooling, Closing };

    [[nodiscard]] double unit() const;
    void begin(const SharedState& known);
    std::int64_t advance(const SharedState& known);
    std::int64_t mend();

    SharedWalk& shared_;
    Start start_;
    Phase phase_ = Phase::Between;
    Tuple position_;
    double proposed_ = 0;
    unsigned rounds_ = 0;
    double length_ = 0;  // of this round, in work
    double done_ = 0;
    double firstProgress_ = 0;
    double progress_ = 0;
    double secondsAtStart_ = 0;  // that were left
    bool last_ = false;
};

}  // namespace tb2lp::primal
