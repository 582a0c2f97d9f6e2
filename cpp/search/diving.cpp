#include "search/diving.hpp"

namespace tb2lp {
namespace {

constexpr double kNoise = 0.2;

int nearestToOne(const Form& form, const std::vector<double>& point, std::mt19937& random) {
    std::uniform_real_distribution<double> noise(0, kNoise);
    int best = -1;
    double bestValue = 0;
    for (int column = 0; column < form.indicators(); ++column) {
        if (!isFractional(point[column])) continue;
        if (const double value = point[column] + noise(random); value > bestValue) {
            best = column;
            bestValue = value;
        }
    }
    return best;
}

}  // namespace

std::optional<Tuple> dive(Relaxation& relaxation, std::vector<double> point, Wide cutoff,
                          std::mt19937& random) {
    const Form& form = relaxation.form();
    DualSimplex::State start;
    DualSimplex::State step;
    relaxation.lp().save(start);
    std::optional<Tuple> found;
    for (int steps = 0; steps < form.indicators(); ++steps) {
        const int column = nearestToOne(form, point, random);
        if (column < 0) {
            found = form.round(point);
            break;
        }
        relaxation.lp().save(step);
        relaxation.decide(column, true);
        Relaxation::Outcome outcome = relaxation.solve(cutoff);
        if (outcome == Relaxation::Outcome::Pruned) {
            relaxation.restore(step);
            relaxation.decide(column, false);
            outcome = relaxation.solve(cutoff);
        }
        if (outcome != Relaxation::Outcome::Solved) break;
        point = relaxation.point();
        relaxation.tightenLocal(cutoff);
    }
    relaxation.restore(start);
    return found;
}

}  // namespace tb2lp
