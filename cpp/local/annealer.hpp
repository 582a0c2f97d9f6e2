// Simulated annealing in rounds, none of which needs to know how long the search will last.
#pragma once

#include <cstdint>

#include "engine/engine.hpp"
#include "local/cooling.hpp"
#include "local/walk.hpp"

namespace tb2lp {

/// What the annealers of one search take turns with.
struct SharedWalk {
    /// The landscape must have a variable to search.
    SharedWalk(const Landscape& landscape, std::uint64_t seed);

    const Landscape& landscape;
    Walk walk;
    std::vector<double> steps;  // the sizes of some changes in cost, in order
    Cooling cooling;
    const Engine* user = nullptr;
};

class Annealer final : public Engine {
public:
    enum class Start : std::uint8_t {
        Hot,   // each round is longer than the last; the one that a time limit would cut is fitted to it
        Best,  // short, cool rounds from the best solution
        Lp,    // the same from the LP's rounded solution
    };

    /// The first turns mend the hard rules that `broken` breaks, with few changes. A worker may `favour` one.
    Annealer(SharedWalk& shared, Start start, const std::optional<Tuple>& broken = {}, bool favoured = false);

    [[nodiscard]] Claim claim(const Known& known) override;
    Turn run(const Known& known, std::int64_t work) override;

private:
    enum class Phase : std::uint8_t { Between, Mending, Repairing, Cooling, Closing };

    [[nodiscard]] double unit() const;
    void begin(const Known& known);
    std::int64_t advance(const Known& known);
    std::int64_t mend();

    SharedWalk& shared_;
    Start start_;
    bool heardLp_ = false;
    bool followsLp_ = false;  // its first round from a quick LP is under way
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

}  // namespace tb2lp
