#include "cuts/strengthen.hpp"

#include <algorithm>
#include <cstdio>

#include "cuts/round.hpp"
#include "tune.hpp"

namespace tb2lp {

Relaxation::Outcome strengthen(Relaxation& relaxation, Wide cutoff, const CutEffort& effort) {
    Relaxation::Outcome outcome = Relaxation::Outcome::Solved;
    const double start = relaxation.objective();
    double recent = 0;
    for (int round = 1; round <= effort.rounds && outcome == Relaxation::Outcome::Solved; ++round) {
        const double before = relaxation.objective();
        if (addCuts(relaxation, effort.cutsPerRound) == 0) break;
        outcome = relaxation.solve(cutoff);
        recent = (recent / 2) + ((relaxation.objective() - before) / 2);
        if (TUNE("VERB", 0)) printf("round %d obj %.3f rows %d work %ld\n", round, relaxation.objective(), relaxation.lp().rows(), relaxation.context().counters.work / 1000);
        if (round > 2 && recent <= effort.patience * (relaxation.objective() - start) / round) break;
    }
    return outcome;
}

}  // namespace tb2lp
