#include "lp/program.hpp"

#include <algorithm>
#include <cmath>

namespace tb2lp {

LpRow::LpRow(Row row, RowKind kind, const Form& form, const std::vector<Integer>& uppers)
    : Row(std::move(row)), kind(kind) {
    if (!std::ranges::is_sorted(terms, {}, &Term::column)) std::ranges::sort(terms, {}, &Term::column);

    // At most one indicator of a variable is on, so each variable adds only its extreme coefficient.
    Wide least = 0;
    Wide most = 0;
    double largest = 0;
    for (auto term = terms.begin(); term != terms.end();) {
        const int last =
            term->column < form.indicators() ? form.end(form.owner[term->column]) : term->column + 1;
        Wide down = 0;
        Wide up = 0;
        for (; term != terms.end() && term->column < last; ++term) {
            const Wide extent = Wide{term->coefficient} * uppers[term->column];
            down = std::min(down, extent);
            up = std::max(up, extent);
            const double size = std::abs(static_cast<double>(term->coefficient));
            largest = std::max(largest, size);
            reach += size * static_cast<double>(std::max<Integer>(1, uppers[term->column]));
        }
        least = std::max(-kInfinity, least + down);
        most = std::min(kInfinity, most + up);
    }
    // An impossible row keeps its own bound on both sides, so that the LP stays infeasible.
    if (least > lower) lower = static_cast<Integer>(std::min<Wide>(least, upper));
    if (most < upper) upper = static_cast<Integer>(std::max<Wide>(most, lower));
    reach += std::max(std::abs(static_cast<double>(lower)), std::abs(static_cast<double>(upper)));

    scale = largest > 0 ? 1 / largest : 1;
    low = static_cast<double>(lower) * scale;
    high = static_cast<double>(upper) * scale;
    scaled.reserve(terms.size());
    for (const Term& term : terms) {
        scaled.push_back({.index = term.column, .value = static_cast<double>(term.coefficient) * scale});
        norm += scaled.back().value * scaled.back().value;
    }
    norm = std::sqrt(norm);
}

double LpRow::violation(const std::vector<double>& point) const {
    double sum = 0;
    for (const Entry& entry : scaled) sum += entry.value * point[entry.index];
    return std::max(low - sum, sum - high);
}

}  // namespace tb2lp
