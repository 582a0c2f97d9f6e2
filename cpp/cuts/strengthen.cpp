#include "cuts/strengthen.hpp"

#include "cuts/round.hpp"

namespace tb2lp {
namespace {

// Cutting stops when recent rounds gain less than this share of the average so far.
constexpr double kPatience = 0.2;

}  // namespace

Relaxation::Outcome strengthen(Relaxation& relaxation, Wide cutoff, const CutEffort& effort) {
    Relaxation::Outcome outcome = Relaxation::Outcome::Solved;
    const double start = relaxation.objective();
    double recent = 0;
    for (int round = 1; round <= effort.rounds && outcome == Relaxation::Outcome::Solved; ++round) {
        const double before = relaxation.objective();
        if (addCuts(relaxation, effort.cutsPerRound) == 0) break;
        outcome = relaxation.solve(cutoff);
        recent = (recent / 2) + ((relaxation.objective() - before) / 2);
        if (round > 1 && relaxation.objective() < start + kLeastBoundGain) break;
        if (round > 2 && recent <= kPatience * (relaxation.objective() - start) / round) break;
    }
    return outcome;
}

}  // namespace tb2lp
