// How a search's cost and bound move, and how close they must come. A split search uses these too.
#pragma once

#include <cmath>
#include <mutex>
#include <tuple>
#include <vector>

#include "util/integers.hpp"

namespace tb2lp {

struct Gap {
    Cost absolute = 0;
    double relative = 0;  // at most one
    Cost offset = 0;      // added to a cost before the relative gap is taken

    /// What a solution must undercut to beat `cost` by more than the gap. The product is exact.
    [[nodiscard]] Cost cutoff(Cost cost) const {
        int exponent = 0;
        const auto mantissa = static_cast<Wide>(std::ldexp(std::frexp(relative, &exponent), 53));
        const Wide share = (mantissa * magnitude(Wide{cost} + offset)) >> std::min(53 - exponent, 127);
        return static_cast<Cost>(std::max<Wide>(0, cost - std::max<Wide>(absolute, share)));
    }
};

/// The moments at which the cost or the bound changed. A long history loses every other one. Any thread may
/// use it.
class History {
public:
    using Moments = std::vector<std::tuple<double, Cost, Cost, long long, long long>>;

    void add(double seconds, Cost cost, Cost bound, long long nodes, long long backtracks) {
        constexpr std::size_t kLongest = 4'096;
        const std::scoped_lock lock(mutex_);
        if (!moments_.empty() && get<1>(moments_.back()) == cost && get<2>(moments_.back()) == bound) return;
        if (moments_.size() == kLongest) {
            for (std::size_t at = 0; at < kLongest / 2; ++at) moments_[at] = moments_[2 * at];
            moments_.resize(kLongest / 2);
        }
        moments_.emplace_back(seconds, cost, bound, nodes, backtracks);
    }

    [[nodiscard]] Moments moments() const {
        const std::scoped_lock lock(mutex_);
        return moments_;
    }

private:
    mutable std::mutex mutex_;
    Moments moments_;
};

}  // namespace tb2lp
