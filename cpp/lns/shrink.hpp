// Makes the small form that is left of a model once most of its variables are fixed.
#pragma once

#include <optional>
#include <vector>

#include "structure/structure.hpp"

namespace tb2lp {

/// A variable that is not fixed, with the values that it may take, in order.
struct Domain {
    int variable;
    std::vector<int> values;
};

/// The tuples of `form` cost what they do in the model, less a constant.
struct Shrunk {
    Form form;
    std::vector<Domain> domains;  // per variable of `form`
    Tuple fixed;                  // the model's variables, with any value for those of `domains`

    [[nodiscard]] Tuple expand(const Tuple& tuple) const;

    /// The tuple of `form` that stands for one of the model, if there is one.
    [[nodiscard]] std::optional<Tuple> project(const Tuple& tuple) const;
};

class Shrinker {
public:
    explicit Shrinker(const Structure& structure);

    /// Fixes all but the `open` variables at their values in `tuple`, and takes out what follows from that.
    /// Returns nothing if no solution is left, or a wide table would grow too large.
    [[nodiscard]] std::optional<Shrunk> shrink(const Tuple& tuple, std::vector<Domain> open);

    std::int64_t work = 0;

private:
    const Structure& structure_;
    // Per variable.
    Lists<int> componentsOf_;
    Lists<int> automataOf_;
    Lists<int> tablesOf_;  // the sparse ones are numbered after the form's
};

}  // namespace tb2lp
