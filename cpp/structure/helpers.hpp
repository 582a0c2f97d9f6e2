// Finds the variables that are better computed than searched, such as "works this weekend" or a total.
//
// A helper is either fixed by one hard equation, or pushed one way by some hard rules while all else prefers
// the other way. It takes the first of its values that its defining rules accept, which loses no optimum.
#pragma once

#include <vector>

#include "linear/form.hpp"

namespace tb2lp {

struct Structure;

/// The sum of `inputs`, plus the gain of the helper's level, must reach `need`.
struct DefiningRow {
    std::vector<Term> inputs;
    Integer need;
    std::vector<double> gains;  // per level, never falling

    /// The first level that gains what is `missing`, or else the last.
    [[nodiscard]] int level(double missing) const {
        return static_cast<int>(std::lower_bound(gains.begin(), gains.end() - 1, missing) - gains.begin());
    }
};

struct Helper {
    int variable;
    int firstDefinition;
    int endDefinition;
    int first;  // the values of its lowest level and of its highest
    int last;
    std::vector<int> values;  // per level
};

struct Helpers {
    Helpers() = default;

    /// Reads the structure's sums. `unsuited` lists the variables of other rules.
    Helpers(const Structure& structure, std::span<const int> unsuited);

    std::vector<Helper> helpers;  // each after those that it depends on
    std::vector<DefiningRow> definitions;
    std::vector<bool> satisfied;  // per sum: it defines a helper, which can always satisfy it
    std::vector<int> ofDefinition;
    std::vector<int> ofVariable;  // -1 for one that is no helper
};

}  // namespace tb2lp
