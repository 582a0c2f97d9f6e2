// The temperatures of a round of annealing, and the share of the round that each gets.
//
// They span the sizes of the model's steps in cost. A level's share grows with the fall in cost that the last
// round saw there for its temperature, and with the work that a move uphill took: a hot walk mixes at once,
// and a frozen one gains nothing.
#pragma once

#include <cstdint>
#include <vector>

namespace tb2lp {

class Cooling {
public:
    /// `steps` are the sizes of some changes in cost, in order.
    explicit Cooling(const std::vector<double>& steps);

    /// `progress` runs from 0 to 1.
    [[nodiscard]] double temperature(double progress) const;

    /// Takes note of the cost at this point of the round, and of the moves uphill that some work has made.
    void observe(double progress, double cost, int climbs, std::int64_t work);

    /// Shares out the next round by what has been observed.
    void revise();

private:
    [[nodiscard]] double position(double progress) const;

    double hottest_;
    double ratio_;              // from one level to the next
    std::vector<double> ends_;  // of the levels, as progress
    std::vector<double> lengths_;

    struct Level {
        double costs = 0;
        int samples = 0;
        double climbs = 0;
        double work = 0;
    };
    std::vector<Level> levels_;
};

}  // namespace tb2lp
