#include "linear/penalties.hpp"

#include <algorithm>

namespace tb2lp {

Wide Penalty::at(Wide sum, Wide unabsorbed) const {
    Wide gap = std::max(lower - sum, sum - upper);
    Wide cost = 0;
    for (const Piece& piece : sum < lower ? below : above) {
        if (gap <= 0) break;
        cost = std::min(kInfinity, cost + (std::min<Wide>(gap, piece.length) * piece.price));
        gap -= piece.length;
    }
    return gap > 0 ? cost + (std::min<Wide>(gap, 1 << 20) * unabsorbed) : cost;
}

std::optional<std::vector<Penalty>> asPenalties(const Form& form) {
    if (std::any_of(form.costs.begin() + form.indicators(), form.costs.end(), [](Cost c) { return c < 0; })) {
        return std::nullopt;
    }
    std::vector<bool> used(form.columns(), false);
    std::vector<Penalty> penalties;
    for (const Row& row : form.rows) {
        if (row.lower > row.upper) return std::nullopt;
        Penalty penalty{.terms = {}, .lower = row.lower, .upper = row.upper, .below = {}, .above = {}};
        for (const Term& term : row.terms) {
            if (term.column < form.indicators()) {
                penalty.terms.push_back(term);
                continue;
            }
            if (used[term.column] || magnitude(term.coefficient) != 1) return std::nullopt;
            used[term.column] = true;
            (term.coefficient > 0 ? penalty.below : penalty.above)
                .push_back({.price = form.costs[term.column], .length = form.uppers[term.column]});
        }
        std::ranges::sort(penalty.below, {}, &Penalty::Piece::price);
        std::ranges::sort(penalty.above, {}, &Penalty::Piece::price);
        penalties.push_back(std::move(penalty));
    }
    return penalties;
}

}  // namespace tb2lp
