// Finds a cheap tuple of one block, given a price for each value.
//
// The shortest path of the block's diagram is the optimum, but for the side sums that the diagram lacks. If
// the path pays for one, a beam search that carries their sums follows, guided by the diagram's distances.
// On a long line the beam seldom ends well, so the path is also spliced into the present one where the sums
// allow. Each side sum has a multiplier, which steers the next path.
#pragma once

#include <vector>

#include "blocks/decomposition.hpp"
#include "blocks/paths.hpp"

namespace tb2lp {

/// A Lagrange multiplier. Its steps should be `gain` times as long as usual: more while they go one way.
struct PacedMultiplier {
    double value = 0;
    double gain = 1;
    double lastMove = 0;

    void moveTo(double next, double mostGain) {
        const double move = next - std::exchange(value, next);
        if (move == 0) return;
        gain = std::clamp(gain * (move * std::exchange(lastMove, move) > 0 ? 1.2 : 0.5), 1.0, mostGain);
    }
};

class BlockSolver {
public:
    /// What the solvers of one search take turns with.
    struct Room {
        std::vector<float> prices;  // per indicator
        Paths paths;
        std::vector<int> path;
    };

    BlockSolver(const Decomposition& decomposition, int block);

    [[nodiscard]] const std::vector<Diagram::Layer>& layers() const { return diagram_->layers(); }

    /// The indicators of the present tuple, by layer, and what the block's rules charge for it, which is
    /// infinite if it breaks one.
    [[nodiscard]] const std::vector<int>& path() const { return path_; }
    [[nodiscard]] double cost() const { return cost_; }

    /// Variables that `tuple` lacks take their first value.
    void reset(const Form& form, const Tuple& tuple);

    /// Takes a tuple that is no dearer, or a feasible one. The multipliers move by `step` per unit broken.
    /// Returns false if `diagram`, which is the block's or a part of it, has no path.
    bool improve(const Diagram& diagram, Room& room, double step);

    std::int64_t work = 0;

private:
    struct Range {
        float least = 0;
        float most = 0;
    };
    struct Label {
        float rank;  // the length so far with the multipliers, and on to the goal
        int node;
        int count;  // of the diagram's total
        int parent;
        int choice;
    };
    /// Layers in which two paths part and meet again, and what it changes to take the other one there.
    struct Detour {
        int first = 0;
        int end = 0;
        double length = 0;
        double toll = 0;
        int count = 0;
        std::vector<float> sums = {};
        bool taken = false;
    };

    [[nodiscard]] std::span<const float> amounts(int choice) const {
        return std::span(amounts_).subspan(choice * sides_.size(), sides_.size());
    }
    [[nodiscard]] std::vector<float> sumsOf(std::span<const int> path) const;
    [[nodiscard]] double priceOf(std::span<const float> sums) const;
    [[nodiscard]] double costOf(std::span<const int> path) const;
    [[nodiscard]] bool canHold(std::span<const float> sums, int depth) const;
    void consider(const Room& room);
    [[nodiscard]] std::vector<Detour> detours(const Room& room) const;
    [[nodiscard]] bool splice(Room& room);
    [[nodiscard]] bool beam(const Diagram& diagram, Room& room);

    const Diagram* diagram_;
    std::vector<int> path_;
    double cost_ = 0;
    double length_ = 0;  // with the prices of its values, during `improve`

    std::span<const Link> sides_;
    std::vector<PacedMultiplier> multipliers_;
    std::vector<float> amounts_;  // per choice, then per side sum
    std::vector<Range> allowed_;  // per layer, then per side sum: the sums after it that can end well
};

}  // namespace tb2lp
