// Re-solves one block after another, against prices on the rules that link them: an augmented Lagrangian.
//
// A link's price is its multiplier, plus a penalty for each unit that the other blocks leave it short or
// over. While the penalty is low the multipliers settle near the duals of the LP over the blocks' hulls. It
// rises through a round, until the blocks agree. Rounds grow longer, and each starts with the last one's
// multipliers.
#pragma once

#include <vector>

#include "lns/block_solver.hpp"
#include "local/heuristic.hpp"

namespace tb2lp::primal {

class BlockSearch final : public Heuristic {
public:
    /// `steps` are the sizes of some changes in cost, in order.
    BlockSearch(const Landscape& landscape, Partition partition, const std::vector<double>& steps,
                std::uint64_t seed);

    [[nodiscard]] bool holdsAllHardRules() const;

    [[nodiscard]] bool ready(const SharedState& /*known*/) const override { return applies_; }
    Turn run(const SharedState& known, std::int64_t work) override;

private:
    /// The prices of a hard one are infinite.
    struct Link {
        float lower;
        float upper;
        float below;
        float above;
        float sensitivity;  // one over the square of its smallest coefficient
        float sum = 0;
        Multiplier multiplier;

        /// The slope of its augmented cost where its sum is `at`.
        [[nodiscard]] float slope(float at, float penalty) const {
            const float own = penalty * sensitivity;
            return std::clamp(multiplier.value + (own * (at - upper)), 0.0F, above) +
                   std::clamp(multiplier.value + (own * (at - lower)), -below, 0.0F);
        }
    };
    struct Share {
        int link;
        float amount;
    };

    void compileNext();
    void indexLinks();
    void begin(const SharedState& known);
    void add(int column, float sign);
    void improve(BlockSolver& block);
    void endSweep(const SharedState& known, Turn& turn);
    [[nodiscard]] std::optional<double> cost() const;
    [[nodiscard]] Tuple tuple() const;

    const Landscape& landscape_;
    Random random_;
    float smallestStep_;
    float lastPenalty_;
    Partition partition_;
    bool applies_;
    std::vector<BlockSolver> blocks_;
    BlockSolver::Room room_;
    std::vector<Link> links_;
    Lists<Share> shares_;  // per indicator

    std::vector<int> waiting_;  // the blocks that this sweep has yet to re-solve
    std::vector<int> before_;
    double sweeps_ = 0;  // of this round
    double progress_ = 0;
    float penalty_ = 0;
    bool inRound_ = false;
    double lastCost_ = 0;
    int stillSweeps_ = 0;
    std::int64_t work_ = 0;
};

}  // namespace tb2lp::primal
