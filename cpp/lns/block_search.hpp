// Re-solves one block after another, against prices on the rules that link them: an augmented Lagrangian.
//
// A link's price is its multiplier, plus a penalty for each unit that the other blocks leave it short or
// over. While the penalty is low the multipliers settle near the duals of the LP over the blocks' hulls. It
// rises through a round, until the blocks agree. Rounds grow longer, and each starts with the last one's
// multipliers.
#pragma once

#include <vector>

#include "lns/block_solver.hpp"
#include "local/state.hpp"

namespace tb2lp {

class BlockSearch final : public Engine {
public:
    /// `steps` are the sizes of some changes in cost, in order.
    BlockSearch(Decomposition& decomposition, const Landscape& landscape, const std::vector<double>& steps,
                std::uint64_t seed);

    [[nodiscard]] Claim claim(const Known& known) override;
    Turn run(const Known& known, std::int64_t work) override;
    [[nodiscard]] Obstacles obstacles() const override { return decomposition_.obstacles(); }

private:
    struct LinkState {
        double sensitivity;    // one over the square of its smallest coefficient
        bool dormant = false;  // for the block in hand
        double sum = 0;
        PacedMultiplier multiplier = {};
    };

    void setUp();
    void noteLengthyLinks();
    void begin(const Known& known);
    [[nodiscard]] double slope(int link, double more) const {
        const LinkState& own = links_[link];
        return decomposition_.links[link].slope(own.multiplier.value, penalty_ * own.sensitivity,
                                                own.sum + more);
    }
    void add(int column, double weight);
    void focus(int block, const Known& known);
    void improve(int block);
    void level(int variable);
    void endSweep(const Known& known, Turn& turn);
    [[nodiscard]] double cost() const;
    [[nodiscard]] Tuple tuple() const;

    Decomposition& decomposition_;
    const Form& form_;
    const Landscape& landscape_;
    Random random_;
    double smallestStep_;
    double lastPenalty_;
    bool applies_;
    bool awaitsSolution_;  // to take most of the work
    bool heardLp_ = false;
    std::vector<BlockSolver> blocks_;
    BlockSolver::Room room_;
    std::vector<LinkState> links_;        // but for the side sums
    Lists<Decomposition::Share> shares_;  // the same
    std::vector<int> lengthy_;            // the links with several variables of one block
    std::vector<double> levels_;          // per continuous variable, the weight of its upper end
    std::optional<State> whole_;          // costs a tuple if the decomposition is not exact

    std::vector<int> waiting_;  // the blocks that this sweep has yet to re-solve
    std::vector<int> before_;
    double breadth_ = 1;          // a factor on the slack of the paths that this round takes
    Cost costBefore_ = kMaxCost;  // the best, before this round
    double sweeps_ = 0;           // of this round
    double progress_ = 0;
    double penalty_ = 0;
    bool inRound_ = false;
    double lastCost_ = 0;
    int stillSweeps_ = 0;
    std::int64_t work_ = 0;
};

}  // namespace tb2lp
