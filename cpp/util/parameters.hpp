// The values of the parameters in util/parameter_table.hpp. Each thread has its own, as it has of Toulbar2's
// options, and a search sets them before it starts.
#pragma once

#include <cstdint>

namespace tb2lp {

struct Parameters {
    using Work = std::int64_t;
#define PARAMETER(type, name, standard, least, most, help) type name = standard;
#include "util/parameter_table.hpp"
#undef PARAMETER
};

inline constinit thread_local Parameters parameters;

}  // namespace tb2lp
