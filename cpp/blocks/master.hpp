// The LP over the paths of the blocks' diagrams (Dantzig and Wolfe), solved roughly by column generation.
//
// No simplex is involved. The links are in an augmented Lagrangian, and each block in turn shifts weight
// between two of its known paths (block-coordinate pairwise Frank-Wolfe steps). So a round costs little more
// than the shortest paths, and a solve can start anywhere. Nothing here is trusted: it yields multipliers.
#pragma once

#include <span>
#include <vector>

#include "blocks/decomposition.hpp"

namespace tb2lp {

class Master {
public:
    /// The ratio of two costs beyond which the smaller is lost in the rounding of the larger.
    static constexpr double kWidestCosts = 1e9;

    /// `decomposition` must outlive this object. `unit` is the size of a small cost. `start` is a good tuple,
    /// or empty.
    Master(const Decomposition& decomposition, double unit, const Tuple& start, Context& context);

    /// Takes a cost per indicator, negative for a value that has been removed. Starts from `multipliers`.
    void load(std::span<const Cost> costs, const std::vector<double>& multipliers);

    /// Prices each block, then improves the weights and the multipliers. Returns false if one has no path.
    bool round();

    /// The best Lagrangian bound since `load`, and the multipliers that gave it.
    [[nodiscard]] double bound() const { return bound_; }
    [[nodiscard]] const std::vector<double>& multipliers() const { return best_; }

    /// Roughly how far the LP's optimum may lie above `bound`.
    [[nodiscard]] double doubt() const { return doubt_; }

    /// The weight of each indicator.
    [[nodiscard]] std::vector<double> point() const;

private:
    struct Entry {
        int link;
        float amount;
    };
    struct Column {
        std::vector<int> path;
        std::vector<Entry> entries;
        double arcCost = 0;
        double cost = 0;  // with that of its values
        double weight = 0;
        int idle = 0;  // rounds without weight
        bool allowed = true;
    };
    struct Link {
        double lower;
        double upper;
        double leastPenalty;
        double penalty = leastPenalty;
        double unit = 1;  // its largest coefficient
        int streak = 0;   // rounds in a row that it has been over, or minus those under
        double multiplier = 0;
        double sum = 0;
    };

    [[nodiscard]] double slope(int link) const;
    [[nodiscard]] double support(int link, double multiplier) const;
    [[nodiscard]] bool price();
    void addColumn(int block);
    void shift(Column& column, double weight);
    void adaptPenalty(int link);
    void descend(std::vector<Column>& columns);

    const Decomposition* decomposition_;
    Context* context_;
    std::vector<Link> links_;
    std::vector<double> slopes_;                // per link, of the augmented Lagrangian
    std::vector<std::vector<Column>> columns_;  // per block
    std::vector<double> costs_;
    std::vector<double> best_;
    double bound_ = 0;
    double doubt_ = 0;
    std::int64_t work_ = 0;

    std::vector<float> prices_;
    std::vector<float> distances_;
    std::vector<int> path_;
    std::vector<double> scratch_;  // per link, all zero
};

}  // namespace tb2lp
