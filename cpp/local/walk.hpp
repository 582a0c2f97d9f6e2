// A Metropolis walk at a given temperature. It learns which moves pay, and what each hard rule must weigh.
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <vector>

#include "engine/engine.hpp"
#include "local/moves.hpp"

namespace tb2lp {

class Walk {
public:
    struct Conditions {
        double temperature;
        double pressure = 1;   // how much faster than usual the weights of broken rules rise
        bool mending = false;  // every move starts in a broken rule
    };

    /// Starts from a random tuple.
    Walk(const Landscape& landscape, std::uint64_t seed);

    [[nodiscard]] const State& state() const { return state_; }
    [[nodiscard]] Random& random() { return random_; }

    /// Goes on from `tuple`, with the weights and the shares of the moves as they are.
    void jump(const Tuple& tuple);

    /// Favours the values that an LP uses or prices low. Returns its solution, rounded.
    [[nodiscard]] Tuple follow(const LpHint& lpHint);

    /// Makes a fixed, small number of steps, and returns their work. The landscape must have a variable to
    /// search.
    [[nodiscard]] std::int64_t advance(const Conditions& conditions);

    /// The moves that have raised the cost since the last call.
    int takeClimbs() { return std::exchange(climbs_, 0); }

    /// The sizes of some changes in cost that single moves would make, in order.
    [[nodiscard]] std::vector<double> sampleSteps();

    /// Lets every hard rule weigh as little as it may at this temperature.
    void forgetWeights(double temperature);

    /// The cheapest tuple without a broken rule since `forgetBest`, and its cost.
    [[nodiscard]] bool hasBest() const { return bestCost_ < std::numeric_limits<double>::infinity(); }
    [[nodiscard]] const Tuple& best() const { return best_; }
    [[nodiscard]] double bestCost() const { return bestCost_; }
    void forgetBest() {
        bestCost_ = std::numeric_limits<double>::infinity();
        noteBest();
    }

private:
    struct Arm {
        Move move;
        // These fade.
        double work = 0;
        double gain = 0;
        double uses = 0;
        // The most that each part of a trial has lately gained.
        double hardRelief = 0;
        double softRelief = 0;
        double functionRelief = 0;
        std::array<double, 2> effort{};  // of a use that prices the soft rows first, and the hard ones first
    };

    [[nodiscard]] double drawTolerance();
    void step(Arm& arm, const Conditions& conditions, bool hardFirst);
    [[nodiscard]] std::optional<double> price(Arm& arm, double tolerance, bool hardFirst);
    [[nodiscard]] double merit();
    void noteBest();
    void adaptWeights(const Conditions& conditions, double feasibleShare);
    void shareWork();

    const Landscape& landscape_;
    Random random_;
    State state_;
    Moves moves_;
    std::vector<int> leftAt_;  // per indicator, the advance in which it was last left
    std::vector<Arm> arms_;
    std::vector<std::uint16_t> deck_;  // arms, each as often as it should be drawn
    std::vector<std::uint16_t> mendingDeck_;
    std::vector<float> tolerances_;  // quantiles of the exponential distribution
    std::int64_t advances_ = 0;
    int climbs_ = 0;
    double leastWeight_ = 0;
    double dearest_ = 1;  // of the steps sampled

    Tuple best_;
    double bestCost_ = std::numeric_limits<double>::infinity();
};

}  // namespace tb2lp
