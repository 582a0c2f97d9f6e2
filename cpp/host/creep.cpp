#include "host/creep.hpp"

#include <algorithm>
#include <utility>

#include "host/library.hpp"

namespace tb2lp::host {
namespace {

constexpr Cost kRisesToClose = 1'000'000'000;  // a rise is tiny if the gap would take more of them
constexpr long long kTinyRisesTolerated = 2'000;
constexpr long long kTinyRisesPerVariable = 50;
constexpr int kFullDirectionalLevel = 3;

}  // namespace

void CreepWatch::notice(long long node, Cost lower, Cost upper, long long variables) {
    if (std::exchange(node_, node) != node) tinyRises_ = 0;
    if (lower - std::exchange(lower_, lower) >= (upper - lower) / kRisesToClose) return;
    if (++tinyRises_ < kTinyRisesTolerated + (kTinyRisesPerVariable * variables)) return;
    tinyRises_ = 0;
    int& level = *option<int>("LcLevel");
    level = std::min(level, kFullDirectionalLevel);
    *option<int>("vac") = 0;
}

}  // namespace tb2lp::host
