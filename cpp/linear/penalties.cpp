#include "linear/penalties.hpp"

#include <algorithm>

namespace tb2lp {

Penalty::Price Penalty::at(Wide sum) const {
    Wide gap = std::max(lower - sum, sum - upper);
    Wide cost = 0;
    for (const Piece& piece : sum < lower ? below : above) {
        if (gap <= 0) break;
        cost = std::min(kInfinity, cost + (std::min<Wide>(gap, piece.length) * piece.price));
        gap -= piece.length;
    }
    return {.cost = cost, .unabsorbed = std::max<Wide>(0, gap)};
}

std::optional<Penalty> asPenalty(const Form& form, const Row& row) {
    if (row.lower > row.upper) return std::nullopt;
    Penalty penalty{.terms = {}, .lower = row.lower, .upper = row.upper, .below = {}, .above = {}};
    penalty.terms.reserve(row.terms.size());
    for (const Term& term : row.terms) {
        if (term.column < form.indicators()) {
            penalty.terms.push_back(term);
            continue;
        }
        if (form.costs[term.column] < 0 || magnitude(term.coefficient) != 1) return std::nullopt;
        (term.coefficient > 0 ? penalty.below : penalty.above)
            .push_back({.price = form.costs[term.column], .length = form.uppers[term.column]});
    }
    std::ranges::sort(penalty.below, {}, &Penalty::Piece::price);
    std::ranges::sort(penalty.above, {}, &Penalty::Piece::price);
    return penalty;
}

std::optional<std::vector<Penalty>> asPenalties(const Form& form) {
    if (std::any_of(form.costs.begin() + form.indicators(), form.costs.end(), [](Cost c) { return c < 0; })) {
        return std::nullopt;
    }
    std::vector<bool> used(form.columns(), false);
    std::vector<Penalty> penalties;
    for (const Row& row : form.rows) {
        for (const Term& term : row.terms) {
            if (term.column >= form.indicators() && used[term.column]) return std::nullopt;
            used[term.column] = true;
        }
        std::optional<Penalty> penalty = asPenalty(form, row);
        if (!penalty) return std::nullopt;
        penalties.push_back(std::move(*penalty));
    }
    return penalties;
}

}  // namespace tb2lp
