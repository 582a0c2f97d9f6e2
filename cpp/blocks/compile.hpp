// Chooses which of a block's rows its diagram holds, within a budget of arcs.
#pragma once

#include <optional>

#include "blocks/diagram.hpp"

namespace tb2lp {

/// The least and the greatest sum of terms on indicators, over the values that `form` allows.
[[nodiscard]] std::pair<Wide, Wide> rangeOf(const Form& form, std::vector<Term> terms);

/// Returns the rows that stay aside, or nothing if the automata and the short rows do not fit.
[[nodiscard]] std::optional<std::vector<const Row*>> compile(Diagram& diagram, const Form& form,
                                                             std::span<const Automaton* const> automata,
                                                             std::span<const Row* const> rows,
                                                             std::int64_t mostArcs);

}  // namespace tb2lp
