// With huge costs that differ by little, EDAC and VAC can raise the bound by one at a time, for ever.
// Toulbar2 then prints a notice and gives up EDAC, and never gives up VAC. This watch gives up both, silently
// and sooner.
#pragma once

#include "util/integers.hpp"

namespace tb2lp::host {

class CreepWatch {
public:
    /// Takes note of a rise of the lower bound at the node numbered `node`.
    void notice(long long node, Cost lower, Cost upper, long long variables);

private:
    long long node_ = -1;
    Cost lower_ = 0;
    long long tinyRises_ = 0;
};

}  // namespace tb2lp::host
