// Spoils an LP answer on purpose, so that tests can show that the search does not depend on it.
#pragma once

#include "lp/context.hpp"
#include "lp/program.hpp"

namespace tb2lp {

void injectFault(const Context& context, LpAnswer& answer);

}  // namespace tb2lp
