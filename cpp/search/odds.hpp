// How much work the engines for solutions deserve for each unit of the exact search's: by the share of the
// gap that the cost, or the bound, has lately closed.
#pragma once

#include <deque>
#include <optional>

#include "engine/engine.hpp"

namespace tb2lp {

class Odds {
public:
    [[nodiscard]] double weigh(const Known& known);

    std::int64_t exactWork = 0;            // of the tree and the engines for the bound
    std::int64_t primalWork = 0;           // of the engines for solutions, setting up included
    std::optional<std::int64_t> rootWork;  // the exact work until the root's first bound
    std::int64_t improvedAt = 0;           // in primal work
    Cost gained = 0;                       // by the engines

private:
    /// Values over a growing amount of work, to tell how they have moved lately.
    struct Trend {
        std::deque<std::pair<std::int64_t, Cost>> points;

        /// Notes the present value, and returns its distance from the one at a quarter of this work.
        double change(std::int64_t work, Cost value);
    };

    Trend gains_;
    Trend bounds_;
};

}  // namespace tb2lp
