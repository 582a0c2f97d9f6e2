#include "lp/vectors.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace tb2lp::vectors {

namespace {

using Four = double __attribute__((vector_size(4 * sizeof(double)), may_alias));

Four* fours(double* numbers) { return reinterpret_cast<Four*>(numbers); }
const Four* fours(const double* numbers) { return reinterpret_cast<const Four*>(numbers); }

}  // namespace

TB2LP_WIDE double dot(const double* left, const double* right, int size) {
    Four even{};
    Four odd{};
    for (int at = 0; at < size / 4; at += 2) {
        even += fours(left)[at] * fours(right)[at];
        odd += fours(left)[at + 1] * fours(right)[at + 1];
    }
    even += odd;
    return (even[0] + even[2]) + (even[1] + even[3]);
}

TB2LP_WIDE void subtract(double* target, double factor, const double* source, int size) {
    for (int at = 0; at < size / 4; at += 2) {
        fours(target)[at] -= factor * fours(source)[at];
        fours(target)[at + 1] -= factor * fours(source)[at + 1];
    }
}

TB2LP_WIDE void subtract(double* first, double firstFactor, double* second, double secondFactor,
                         const double* source, int size) {
    for (int at = 0; at < size / 4; ++at) {
        const Four shared = fours(source)[at];
        fours(first)[at] -= firstFactor * shared;
        fours(second)[at] -= secondFactor * shared;
    }
}

TB2LP_WIDE int copyClean(double* __restrict target, const double* __restrict source, double noise, int size) {
    std::int64_t kept = 0;
    for (int at = 0; at < size; ++at) {
        const bool keep = std::abs(source[at]) > noise;
        target[at] = keep ? source[at] : 0;
        kept += static_cast<std::int64_t>(keep);
    }
    return static_cast<int>(kept);
}

TB2LP_WIDE int listAbove(int* __restrict places, const double* left, const double* right, double sign,
                         double least, int size) {
    int listed = 0;
    for (int begin = 0; begin < size; begin += 64) {
        const std::uint64_t length = std::min(64, size - begin);
        const double* const lefts = left + begin;
        const double* const rights = right + begin;
        std::uint64_t above = 0;
        for (std::uint64_t at = 0; at < length; ++at)
            above |= static_cast<std::uint64_t>(sign * lefts[at] * rights[at] > least) << at;
        for (; above != 0; above &= above - 1) places[listed++] = begin + std::countr_zero(above);
    }
    return listed;
}

TB2LP_WIDE void subtractAny(double* __restrict target, double factor, const double* source, int size) {
    for (int at = 0; at < size; ++at) target[at] -= factor * source[at];
}

TB2LP_WIDE void updateWeights(double* __restrict weights, const double* column, const double* products,
                              double inversePivot, double weight, double least, int size) {
    for (int at = 0; at < size; ++at) {
        const double ratio = column[at] * inversePivot;
        const double updated = weights[at] + (ratio * ((ratio * weight) - (2 * products[at])));
        weights[at] = updated > least ? updated : least;
    }
}

// Doubles that are not negative are ordered as their bits, whose maximum the compiler may take in any order.
TB2LP_WIDE int worstMiss(double* __restrict merits, const double* values, const double* floors,
                         const double* ceilings, const double* weights, double tolerance, int size) {
    for (int at = 0; at < size; ++at) {
        const double miss = std::max(floors[at] - values[at], values[at] - ceilings[at]);
        const double merit = miss * miss / weights[at];
        merits[at] = miss > tolerance ? merit : 0;
    }
    std::int64_t best = 0;
    for (int at = 0; at < size; ++at) best = std::max(best, std::bit_cast<std::int64_t>(merits[at]));
    if (best == 0) return -1;
    int place = 0;
    while (std::bit_cast<std::int64_t>(merits[place]) != best) ++place;
    return place;
}

TB2LP_WIDE int countBits(const std::uint64_t* words, int size) {
    int bits = 0;
    for (int at = 0; at < size; ++at) bits += std::popcount(words[at]);
    return bits;
}

}  // namespace tb2lp::vectors
