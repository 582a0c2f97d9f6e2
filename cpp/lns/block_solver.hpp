// Finds a cheap tuple of one block, given a price for each value.
//
// The block's rules are compiled to a decision diagram, whose shortest path is the optimum. Those that would
// make it too large stay aside. If the path breaks one, a beam search that carries their sums follows, guided
// by the diagram's distances. Each of them also has a multiplier, which steers the next path.
#pragma once

#include <vector>

#include "blocks/diagram.hpp"
#include "blocks/partition.hpp"

namespace tb2lp::primal {

/// A Lagrange multiplier. Its steps should be `gain` times as long as usual: more while they go one way.
struct Multiplier {
    float value = 0;
    float gain = 1;
    float lastMove = 0;

    void moveTo(float next, float mostGain) {
        const float move = next - std::exchange(value, next);
        if (move == 0) return;
        gain = std::clamp(gain * (move * std::exchange(lastMove, move) > 0 ? 1.2F : 0.5F), 1.0F, mostGain);
    }
};

class BlockSolver {
public:
    /// What the solvers of one search take turns with.
    struct Room {
        std::vector<float> prices;  // per indicator; `improve` changes those of its block
        std::vector<float> tolls;   // what the multipliers add to them, per choice
        std::vector<float> distances;
        std::vector<int> path;
    };

    BlockSolver(const Form& form, const Block& block, std::int64_t mostArcs);

    /// Whether the diagram holds the short rules, and has a path.
    [[nodiscard]] bool isUsable() const { return usable_; }

    [[nodiscard]] const std::vector<Diagram::Layer>& layers() const { return diagram_.layers(); }

    /// The indicators of the present tuple, by layer, and whether it keeps the block's rules.
    [[nodiscard]] const std::vector<int>& path() const { return path_; }
    [[nodiscard]] bool isFeasible() const { return feasible_; }

    /// What the automata charge for a path of the diagram.
    [[nodiscard]] Cost arcCost(std::span<const int> path) const {
        return priced_ ? diagram_.cost(path).value_or(0) : 0;
    }

    /// Variables that `tuple` lacks take their first value.
    void reset(const Form& form, const Tuple& tuple);

    /// Takes a tuple that is no dearer, or a feasible one. The multipliers move by `step` per unit broken.
    void improve(Room& room, float step);

    std::int64_t work = 0;

private:
    struct SideRule {
        float lower;
        float upper;
        float sensitivity;  // one over the square of its smallest coefficient
        Multiplier multiplier;
    };
    struct Range {
        float least = 0;
        float most = 0;
    };
    struct Label {
        float length;  // so far, without the multipliers
        float rank;    // so far with them, and on to the goal
        int node;
        int parent;
        int choice;
    };

    void indexSideRules(const Form& form, const std::vector<const Row*>& aside);
    [[nodiscard]] std::span<const float> amounts(int depth, int choice) const {
        return std::span(amounts_).subspan((firstChoice_[depth] + choice) * sides_.size(), sides_.size());
    }
    [[nodiscard]] std::vector<float> sumsOf(std::span<const int> path) const;
    [[nodiscard]] bool canHold(std::span<const float> sums, int depth) const;
    [[nodiscard]] float lengthOf(std::span<const int> path, const Room& room) const;
    void addTolls(Room& room) const;
    [[nodiscard]] bool beam(Room& room, float limit);

    Diagram diagram_;
    std::int64_t arcs_ = 0;
    bool usable_ = false;
    bool priced_ = false;  // some arcs have costs
    std::vector<int> path_;
    bool feasible_ = false;

    std::vector<SideRule> sides_;
    std::vector<int> firstChoice_;  // per layer
    std::vector<float> amounts_;    // per choice, then per side rule
    std::vector<Range> ahead_;      // per layer, then per side rule: what the later layers can add
};

}  // namespace tb2lp::primal
