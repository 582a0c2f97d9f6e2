// Multipliers for an LP on which the simplex method takes long, at any moment.
//
// It is the primal-dual hybrid gradient method with Pock and Chambolle's steps, Halpern's anchor, reflection
// and restarts (Lu and Yang). HiGHS has such a solver, but that one can neither pause nor show its duals on
// the way. Nothing here is trusted: the multipliers are certified like any others.
#pragma once

#include <vector>

#include "lp/dual_simplex.hpp"

namespace tb2lp {

class FirstOrder {
public:
    /// Copies the costs and the bounds of `lp`, and its first `rows` rows.
    FirstOrder(const DualSimplex& lp, int rows);

    /// Takes some steps. Returns the work done.
    std::int64_t advance();

    /// For the unscaled rows.
    [[nodiscard]] std::vector<double> duals() const;

    /// The cost of the present point, which breaks no scaled row by more than `violation`.
    [[nodiscard]] double objective() const;
    [[nodiscard]] double violation() const;

private:
    struct Entry {
        int index;
        float value;
    };
    struct Matrix {
        std::vector<int> starts{0};
        std::vector<Entry> entries;

        [[nodiscard]] double times(int line, const std::vector<double>& vector) const;
    };
    /// The columns, or the rows.
    struct Side {
        Matrix lines;
        std::vector<double> norms;  // each line's sum of magnitudes
        std::vector<double> anchor;
        std::vector<double> now;
        std::vector<double> stepped;

        void start();
        void reflect(double weight);
        [[nodiscard]] double distance(const std::vector<double>& from) const;
    };

    void step();
    void restart();

    Side primal_;
    Side dual_;
    std::vector<double> costs_;
    std::vector<double> uppers_;
    std::vector<RowPointer> rows_;
    std::vector<std::pair<double, double>> ranges_;  // of the scaled rows
    std::vector<double> ahead_;

    double weight_ = 1;  // of the primal side against the dual one
    int steps_ = 0;      // since the restart
    int allSteps_ = 0;
    double firstResidual_ = 0;
    double lastResidual_ = 0;
};

}  // namespace tb2lp
