// The primal searches of one model. They take turns by what each has lately gained, and their proposals are
// judged exactly.
#pragma once

#include <memory>
#include <vector>

#include "lns/neighbourhood_search.hpp"
#include "local/annealer.hpp"
#include "lp/evaluator.hpp"

namespace tb2lp::primal {

/// A model for the primal searches.
struct Problem {
    std::shared_ptr<Instance> instance;
    Definition definition;  // of all that `instance` holds, but for its sparse tables
};

struct PortfolioSettings {
    std::uint64_t seed = 1;
    int variant = 0;          // workers that share a search divide their work in different ways
    bool recomputed = false;  // each solution is also costed by its definitions, which takes long
};

class Portfolio {
public:
    Portfolio(Problem problem, ExactSearch exact, const PortfolioSettings& settings);

    /// Has the local search start from this tuple, and mend what it breaks.
    void repair(const Tuple& tuple);

    /// Gives one search a turn of about `work`. Returns a solution better than the best known, if one is due.
    [[nodiscard]] std::optional<Solution> run(const SharedState& known, std::int64_t work);

    /// Judges the proposal that waits, if any.
    [[nodiscard]] std::optional<Solution> flush(const SharedState& known);

    /// All work so far, setting up included.
    [[nodiscard]] std::int64_t work() const { return work_; }

    [[nodiscard]] const Landscape& landscape() const { return landscape_; }

    /// Whether any search can still run.
    [[nodiscard]] bool ready(const SharedState& known) const;

    /// Whether the first round from a quick LP is under way, which is worth waiting for.
    [[nodiscard]] bool followsLp() const { return followsLp_; }

private:
    void add(std::unique_ptr<Heuristic> heuristic, double leastShare);
    void noteFirstLpHint();
    [[nodiscard]] int choose(const SharedState& known);
    void scaleShare(int search, double factor, double least);
    void noteRound(int search, bool better, bool ended);
    [[nodiscard]] Cost judge(const Tuple& tuple);

    Problem problem_;
    std::int64_t size_;
    Landscape landscape_;
    std::unique_ptr<SharedWalk> shared_;
    Annealer* annealer_ = nullptr;
    std::vector<std::unique_ptr<Heuristic>> heuristics_;
    Shares shares_;
    Context context_;
    Evaluator evaluator_;

    struct Waiting {
        Tuple tuple;
        double estimate;
    };
    std::optional<Waiting> waiting_;
    bool advised_ = false;
    bool followsLp_ = false;
    bool favoursBlocks_ = false;
    struct Rounds {
        int ended = 0;
        bool wins = false;  // the present one
    };
    Rounds hotRounds_;
    Rounds blockRounds_;
    std::int64_t judgingWork_;
    std::int64_t judgedAt_ = 0;
    std::int64_t work_;
};

}  // namespace tb2lp::primal
