// The integer types in which every decision is taken.
#pragma once

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <utility>

#include "util/parameters.hpp"

namespace tb2lp {

using Cost = long long;  // Toulbar2's own type
using Integer = long long;
using Wide = __int128;

/// Toulbar2's largest cost. A tuple that costs this much is forbidden.
constexpr Cost kMaxCost = 512'409'557'603'043'100;

/// Stands for a missing row bound, and exceeds every coefficient and column bound.
constexpr Integer kUnbounded = Integer{1} << 62;

/// Exceeds every sum of costs, with room to add more.
constexpr Wide kInfinity = Wide{1} << 100;

template <typename Container>
constexpr int count(const Container& container) {
    return static_cast<int>(std::size(container));
}

/// Division that rounds down; `divisor` is positive.
constexpr Wide floorDivide(Wide dividend, Wide divisor) {
    const auto narrow = static_cast<Integer>(dividend);
    const Wide quotient = narrow == dividend && divisor < kUnbounded ? narrow / static_cast<Integer>(divisor)
                                                                     : dividend / divisor;
    return quotient * divisor > dividend ? quotient - 1 : quotient;
}

constexpr Wide magnitude(Wide number) { return number < 0 ? -number : number; }

constexpr Cost clampCost(Wide cost) { return static_cast<Cost>(std::clamp<Wide>(cost, 0, kMaxCost)); }

/// A row's bound once `constant` has been taken out of its sum. A missing one stays so.
constexpr Integer shiftedSide(Integer side, Wide constant) {
    if (magnitude(side) >= kUnbounded) return side;
    return static_cast<Integer>(std::clamp<Wide>(side - constant, -kUnbounded, kUnbounded));
}

/// Spreads the bits of `word` over all 64.
constexpr std::uint64_t scramble(std::uint64_t word) {
    word = (word + 0x9e3779b97f4a7c15ULL) * 0xbf58476d1ce4e5b9ULL;
    word = (word ^ (word >> 29U)) * 0x94d049bb133111ebULL;
    return word ^ (word >> 32U);
}

}  // namespace tb2lp
