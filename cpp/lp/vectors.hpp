// Loops over whole vectors, compiled once more for processors with AVX2. Both versions round alike, as the
// order of the additions is fixed and none is fused, so a search repeats exactly on either.
#pragma once

#include <cstdint>
#include <vector>

#if defined(__x86_64__) && !defined(__SANITIZE_ADDRESS__)
#define TB2LP_WIDE __attribute__((target_clones("avx2", "default")))
#else
#define TB2LP_WIDE
#endif

namespace tb2lp::vectors {

/// Numbers in whole cache lines, with zeros after the last.
class Padded {
public:
    static constexpr int kLine = 8;

    static constexpr int sizeFor(int numbers) { return (numbers + kLine - 1) / kLine * kLine; }

    /// Makes room for the numbers from `begin`, the start of a line, to `end`. Returns the first of them.
    double* place(int begin, int end) {
        const auto lines = static_cast<std::size_t>(sizeFor(end) / kLine);
        if (lines_.size() <= lines) lines_.resize(lines + 1);
        if (end > begin) lines_[lines - 1] = {};
        return lines_[begin / kLine].numbers;
    }
    [[nodiscard]] const double* at(int begin) const { return lines_[begin / kLine].numbers; }

private:
    struct alignas(kLine * sizeof(double)) Line {
        double numbers[kLine];
    };
    std::vector<Line> lines_;
};

// These three take `Padded` numbers and sizes.
[[nodiscard]] double dot(const double* left, const double* right, int size);

/// Takes `factor` times `source` off `target`.
void subtract(double* target, double factor, const double* source, int size);
void subtract(double* first, double firstFactor, double* second, double secondFactor, const double* source,
              int size);

/// Copies, with zero for what is no larger than `noise`. Returns the number of other entries.
int copyClean(double* target, const double* source, double noise, int size);

/// Lists the places at which the product of `sign`, `left` and `right` exceeds `least`, and returns their
/// number.
int listAbove(int* places, const double* left, const double* right, double sign, double least, int size);

/// Takes `factor` times `source` off `target`, at any size.
void subtractAny(double* target, double factor, const double* source, int size);

/// Updates the weights of dual steepest edge by Forrest and Goldfarb's formula, keeping them at `least`.
void updateWeights(double* weights, const double* column, const double* products, double inversePivot,
                   double weight, double least, int size);

/// Writes, for each value that misses its bounds by more than `tolerance`, the squared miss over its weight,
/// and zero for the others. Returns the place of the first greatest, or -1 if all are zero.
int worstMiss(double* merits, const double* values, const double* floors, const double* ceilings,
              const double* weights, double tolerance, int size);

[[nodiscard]] int countBits(const std::uint64_t* words, int size);

}  // namespace tb2lp::vectors
