#include "lp/faults.hpp"

#include <algorithm>
#include <limits>
#include <random>

namespace tb2lp {

void injectFault(const Context& context, LpAnswer& answer) {
    if (context.fault == Fault::None || context.counters.solves % context.faultPeriod != 0) return;
    std::mt19937 random(static_cast<unsigned>(context.counters.solves));
    const auto scramble = [&](std::vector<double>& numbers, double size) {
        std::uniform_real_distribution<double> noise(-size, size);
        for (double& number : numbers) number += noise(random);
    };
    switch (context.fault) {
        case Fault::Error:
            answer.status = LpStatus::Failed;
            std::ranges::fill(answer.duals, std::numeric_limits<double>::quiet_NaN());
            break;
        case Fault::Stall:
            answer.status = LpStatus::Limit;
            std::ranges::fill(answer.duals, 0);
            break;
        case Fault::Duals:
            scramble(answer.duals, random() % 4 == 0 ? 1e30 : 10);
            break;
        case Fault::Objective:
            answer.objective += 1e6;
            answer.status = random() % 2 == 0 ? LpStatus::Cutoff : LpStatus::Optimal;
            break;
        case Fault::Infeasible:
            answer.status = LpStatus::Infeasible;
            break;
        case Fault::Primal:
            scramble(answer.point, 1);
            break;
        case Fault::None:
            break;
    }
}

}  // namespace tb2lp
