// Sums of indicators, written with the fewest terms.
//
// A variable takes one value, so its commonest coefficient can become a constant. A count of all shifts
// becomes one of the days off. Values that are not allowed, and so variables that have no choice, drop out.
#pragma once

#include <span>
#include <vector>

#include "linear/form.hpp"

namespace tb2lp {

/// Calls `visit` with the variable and the terms of each run of `terms` that belongs to one variable.
template <typename Visit>
void forEachVariable(const Form& form, std::span<const Term> terms, Visit visit) {
    for (std::size_t first = 0, last = 0; first < terms.size(); first = last) {
        const int variable = form.owner[terms[first].column];
        while (last < terms.size() && form.owner[terms[last].column] == variable) ++last;
        visit(variable, terms.subspan(first, last - first));
    }
}

/// One variable's terms are neighbours, and leave out some value that it may take.
struct Sum {
    std::vector<Term> terms;
    Integer offset = 0;
    Integer least = 0;  // of the terms
    Integer most = 0;
};

class SumWriter {
public:
    /// `form` must outlive this object. It may gain variables, but their values must stay as they are.
    explicit SumWriter(const Form& form) : form_(form) {}

    [[nodiscard]] Sum normalised(std::span<const Term> given);

    /// The same terms, with each variable's as neighbours. The next call may overwrite them.
    [[nodiscard]] std::span<const Term> grouped(std::span<const Term> terms);

private:
    void append(Sum& sum, int column, Integer coefficient) const;

    const Form& form_;
    std::vector<int> allowed_;  // values, per variable
    std::vector<int> seen_;
    int stamp_ = 0;
    std::vector<Term> sorted_;
    std::vector<Integer> dense_;
};

}  // namespace tb2lp
