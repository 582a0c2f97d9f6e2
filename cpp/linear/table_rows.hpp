// States pair tables as rows with slacks, for the engines that take only rows. Every tuple keeps its cost.
#pragma once

#include <optional>

#include "linear/form.hpp"

namespace tb2lp {

/// The same form with rows, after its own, in place of its tables. Nothing if a table is wider than a pair,
/// or if the rows would have more than `mostTerms`.
[[nodiscard]] std::optional<Form> withTablesAsRows(const Form& form, std::int64_t mostTerms);

}  // namespace tb2lp
