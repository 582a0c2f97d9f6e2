// States a table as rows with slacks. Every tuple keeps its cost.
#pragma once

#include "linear/form.hpp"

namespace tb2lp {

/// Adds the rows to `form`, and takes their terms from `room`. If that does not suffice, nothing changes and
/// it returns false.
bool addAsRows(Form& form, const Table& table, std::int64_t& room);

}  // namespace tb2lp
