#include "search/odds.hpp"

#include <algorithm>
#include <cmath>

namespace tb2lp {

double Odds::Trend::change(std::int64_t work, Cost value) {
    if (points.empty() || points.back().second != value) points.emplace_back(work, value);
    while (points.size() > 1 && 4 * points[1].first <= work) points.pop_front();
    return std::abs(static_cast<double>(points.front().second - value));
}

double Odds::weigh(const Known& known) {
    const double age = static_cast<double>(exactWork + primalWork) / parameters.oddsAge;
    const double most = std::min(parameters.oddsMost, parameters.oddsFirst + (age * age));
    if (!known.best.exists()) {
        const double fading = std::min(1.0, parameters.oddsFadeAfter / static_cast<double>(primalWork + 1));
        return std::min(most, std::max(parameters.oddsLeast, parameters.oddsWithoutSolution * fading));
    }
    const auto gap = static_cast<double>(std::max<Cost>(1, known.best.cost - known.bound));
    const double relativeGap = gap / static_cast<double>(known.best.cost + 1);
    const double fall = gains_.change(primalWork, gained);
    const double rise = rootWork ? bounds_.change(exactWork - *rootWork, known.bound) : 0;

    // Where neither side has moved, a wide gap speaks for the solutions, until these have long stood still.
    // The first LP shows nothing until it ends, and gets the benefit of the doubt for a while.
    const double sinceGain =
        static_cast<double>(primalWork + 1) / static_cast<double>(improvedAt + parameters.sliceMost);
    const double primalHope =
        parameters.hopePrimal * relativeGap * std::min(1.0, parameters.hopeFadesAfter / sinceGain);
    const double exactHope =
        parameters.hopeExactLeast +
        (parameters.hopeExactFirst / (1 + (static_cast<double>(exactWork) / parameters.oddsAge)));
    const double primal =
        primalHope + (std::min(1.0, std::sqrt(relativeGap / parameters.wideGap)) * fall / (fall + gap));
    return std::clamp(primal / (exactHope + (parameters.boundWorth * rise / (rise + gap))),
                      parameters.oddsLeast, most);
}

}  // namespace tb2lp
