#include "primal/cooling.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <span>

#include "linear/integers.hpp"
#include "primal/tune.hpp"

namespace tb2lp::primal {
namespace {

constexpr double kLevelRatio = 1.4;
constexpr int kMostLevels = 40;

}  // namespace

Cooling::Cooling(const std::vector<double>& steps) {
    const double smallest = steps.empty() ? 1 : steps.front();
    hottest_ = P("HOT", 1) * (steps.empty() ? 1 : steps[steps.size() * 3 / 4]);
    const double range = std::log(hottest_ / (P("COLD", 0.1) * smallest));
    const int levels = std::clamp(static_cast<int>(std::ceil(range / std::log(kLevelRatio))), 1, kMostLevels);
    ratio_ = std::exp(-range / levels);
    for (int level = 1; level <= levels; ++level) ends_.push_back(static_cast<double>(level) / levels);
    lengths_.resize(levels);
    levels_.resize(levels);
}

double Cooling::position(double progress) const {
    const auto level = std::upper_bound(ends_.begin(), ends_.end() - 1, progress) - ends_.begin();
    const double start = level == 0 ? 0 : ends_[level - 1];
    return static_cast<double>(level) + std::clamp((progress - start) / (ends_[level] - start), 0.0, 0.999);
}

double Cooling::temperature(double progress) const { return hottest_ * std::pow(ratio_, position(progress)); }

void Cooling::observe(double progress, double cost, int climbs, std::int64_t work) {
    Level& level = levels_[static_cast<int>(position(progress))];
    level.costs += cost;
    ++level.samples;
    level.climbs += climbs;
    level.work += static_cast<double>(work);
}

void Cooling::revise() {
    const int levels = count(ends_);
    std::vector<double> lowest;  // of the levels' mean costs so far
    for (const Level& level : levels_) {
        const double before = lowest.empty() ? std::numeric_limits<double>::infinity() : lowest.back();
        lowest.push_back(level.samples == 0 ? before : std::min(before, level.costs / level.samples));
    }
    for (int at = 0; at < levels; ++at) {
        const int hotter = std::max(0, at - 1);
        const int colder = std::min(levels - 1, at + 1);
        if (levels_[at].samples == 0 || hotter == colder || !std::isfinite(lowest[hotter])) continue;
        const double capacity = (lowest[hotter] - lowest[colder]) / ((colder - hotter) * std::pow(ratio_, at));
        const double slowness = levels_[at].work / (levels_[at].climbs + P("C0", 20));
        lengths_[at] = (lengths_[at] * 0.5) + (std::pow(capacity, P("A", 0.5)) * std::pow(slowness, P("B", 0.5)));
    }
    std::ranges::fill(levels_, Level{});
    const double total = std::accumulate(lengths_.begin(), lengths_.end(), 0.0);
    if (!(total > 0)) return;
    double end = 0;
    for (int level = 0; level < levels; ++level) {
        const double around = lengths_[std::max(0, level - 1)] + lengths_[std::min(levels - 1, level + 1)];
        ends_[level] = end += ((2 * lengths_[level]) + around) / (4 * total) + (P("LEVEN", 0.1) / levels);
    }
    for (double& own : ends_) own /= end;
}

void Cooling::dump() const { for (int i = 0; i <= 10; i++) printf(" %.3g", temperature(i / 10.0)); printf("\n"); }

}  // namespace tb2lp::primal
