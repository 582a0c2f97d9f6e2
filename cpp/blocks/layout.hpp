// Finds the blocks of a form, and the automata that its rows state. No bound depends on how good the blocks
// are.
#pragma once

#include <memory>
#include <optional>

#include "blocks/automaton.hpp"
#include "structure/landscape.hpp"

namespace tb2lp {

/// A form, cut up. Each of its rows is one of `rows`, or is stated by one of `automata`.
struct Layout {
    const Form* form = nullptr;            // the one that was given, or `restated`
    std::unique_ptr<const Form> restated;  // with rows for its tables, if it had any
    std::vector<std::vector<int>> blocks;  // their variables, in the order of their layers
    std::vector<Automaton> automata;
    std::vector<const Row*> rows;  // the extra columns of each are its own slacks

    /// Those that start in a block.
    [[nodiscard]] std::vector<const Automaton*> automataOf(int block) const;
};

/// The rows and the automata, without blocks. Nothing if the form has other extra columns than slacks and
/// arcs, or tables that would outweigh its rows. `form` must outlive it.
[[nodiscard]] std::optional<Layout> readLayout(const Form& form);

/// Adds the blocks, and returns whether there are any. `known`, if not null, is the landscape of the same
/// variables.
[[nodiscard]] bool placeBlocks(Layout& layout, const primal::Landscape* known);

}  // namespace tb2lp
