// Chooses the next decision x = v from the bound gains that it has learnt (reliability branching, after
// Achterberg, Koch and Martin). A value that has not been seen on both sides is probed by a few pivots on
// each side.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "propagation/reduced_costs.hpp"

namespace tb2lp {

class Brancher {
public:
    struct Choice {
        int column = -1;           // the indicator to branch on; none if the LP's solution is integral
        std::vector<int> refuted;  // indicators that probing has proved to be zero
    };

    Brancher(PlpsFunction& function, ReducedCosts& consistency);

    /// The LP must be current and solved.
    [[nodiscard]] Choice choose();

    /// Notes that both children of this node come from a decision on `column`.
    void expect(int column);

private:
    struct Gain {
        double sum = 0;
        int observations = 0;
    };
    struct Decision {
        int column = 0;
        double value = 0;
        double objective = 0;
    };

    void observe(double objective);
    void learn(const Decision& decision, bool up, double objective);
    [[nodiscard]] double estimate(int column, bool up) const;

    /// The objective after some pivots on one side of a decision; nothing if that side is pruned.
    [[nodiscard]] std::optional<double> probe(int column, bool up);

    PlpsFunction& function_;
    ReducedCosts& consistency_;
    std::array<std::vector<Gain>, 2> gains_;  // per unit of change, down then up
    std::array<Gain, 2> overall_;
    DualSimplex::State node_;
    std::int64_t probingWork_ = 0;

    std::vector<Decision> decisions_;  // by depth
    Wide expected_ = -1;               // on the trail: the depth whose decision the next LP follows
};

}  // namespace tb2lp
