// Registers a PLPS function in Toulbar2's propagation loop.
//
// Toulbar2 builds one of its own global functions on the scope, and that object is pointed at a copy of
// GlobalConstraint's virtual table in which our methods stand. Toulbar2 owns it, and the function with it.
#pragma once

#include <memory>
#include <vector>

#include "host/library.hpp"
#include "propagation/plps_function.hpp"

namespace tb2lp::host {

/// Resolves the slots. Throws if this build of Toulbar2 lays them out otherwise.
void checkGlobalFunctions();

/// The sum of the largest costs below the upper bound in Toulbar2's own functions, and of the largest unary
/// ones; kMaxCost if it cannot tell.
[[nodiscard]] Cost ownWorstCost(Wcsp* wcsp);

/// `scope` lists the function's variables, then any that pad it: assigned ones, or its first one again.
/// Toulbar2 turns a global function of three variables or fewer into a table.
void post(Wcsp* wcsp, std::vector<int> scope, std::shared_ptr<PlpsFunction> function);

}  // namespace tb2lp::host
