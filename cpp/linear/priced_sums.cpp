#include "linear/priced_sums.hpp"

#include <algorithm>
#include <unordered_map>

#include "linear/sums.hpp"

namespace tb2lp {
namespace {

/// A sum of convex prices, as the places at which its slope rises.
struct Hinges {
    struct Hinge {
        Wide place;
        Cost rise;
        bool below;  // it charges the sums below its place, not those above
    };

    /// Adds the price of `given`, whose sum is `offset` more than `sign` times this one.
    void add(const PricedSum& given, Integer offset, int sign) {
        for (const int side : {-1, 1}) {
            Wide place = Wide{side < 0 ? given.lower : given.upper} - offset;
            Cost price = 0;
            for (const PricedSum::Piece& piece : side < 0 ? given.below : given.above) {
                hinges.push_back({.place = sign * place,
                                  .rise = piece.price - std::exchange(price, piece.price),
                                  .below = side != sign});
                place += side * Wide{piece.length};
            }
            if (side != sign) floor = std::max(floor, sign * place);
            if (side == sign) ceiling = std::min(ceiling, sign * place);
        }
    }

    /// Gives `sum` its bounds and pieces, and returns the least price.
    Wide settle(PricedSum& sum) {
        if (floor > ceiling) return kInfinity;
        Wide slope = 0;
        for (const Hinge& hinge : hinges) slope -= hinge.below ? hinge.rise : 0;
        hinges.push_back({.place = ceiling, .rise = 0, .below = false});
        std::ranges::sort(hinges, {}, &Hinge::place);
        auto from = sum.lower = sum.upper = static_cast<Integer>(floor);
        for (const Hinge& hinge : hinges) {
            const auto to = static_cast<Integer>(std::clamp(hinge.place, floor, ceiling));
            if (slope < 0) sum.lower = to;
            if (slope <= 0) sum.upper = to;
            if (to > from && slope != 0 && magnitude(slope) < kMaxCost)
                (slope < 0 ? sum.below : sum.above).push_back({clampCost(magnitude(slope)), to - from});
            from = to;
            slope += hinge.rise;
        }
        std::ranges::reverse(sum.below);
        Wide least = 0;
        for (const auto& [place, rise, below] : hinges) {
            const Wide gap = below ? place - sum.lower : sum.lower - place;
            least = std::min(kInfinity, least + (Wide{clampCost(gap)} * rise));
        }
        return least;
    }

    Wide floor;
    Wide ceiling;
    std::vector<Hinge> hinges = {};
};

Integer lengthOf(const std::vector<PricedSum::Piece>& pieces) {
    Integer length = 0;
    for (const PricedSum::Piece& piece : pieces) length += piece.length;
    return length;
}

}  // namespace

Integer PricedSum::floor() const { return lower - lengthOf(below); }
Integer PricedSum::ceiling() const { return upper + lengthOf(above); }

Integer PricedSum::unit() const {
    const auto size = [](Term term) { return std::abs(term.coefficient); };
    return size(std::ranges::min(terms, {}, size));
}

Row PricedSum::write(Form& form) const {
    Row row{.terms = terms,
            .lower = lower > least ? lower : -kUnbounded,
            .upper = upper < most ? upper : kUnbounded};
    for (const auto& [price, length] : below)
        row.terms.push_back({.column = form.addColumn(price, length), .coefficient = 1});
    for (const auto& [price, length] : above)
        row.terms.push_back({.column = form.addColumn(price, length), .coefficient = -1});
    return row;
}

PricedSum::Price PricedSum::at(Wide sum) const {
    Wide gap = std::max(lower - sum, sum - upper);
    Wide cost = 0;
    for (const Piece& piece : sum < lower ? below : above) {
        if (gap <= 0) break;
        cost = std::min(kInfinity, cost + (std::min<Wide>(gap, piece.length) * piece.price));
        gap -= piece.length;
    }
    return {.cost = cost, .unabsorbed = std::max<Wide>(0, gap)};
}

std::optional<PricedSum> asPricedSum(const Form& form, const Row& row) {
    if (row.lower > row.upper) return std::nullopt;
    PricedSum penalty{.terms = {}, .lower = row.lower, .upper = row.upper, .origin = row.origin};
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
    std::ranges::sort(penalty.below, {}, &PricedSum::Piece::price);
    std::ranges::sort(penalty.above, {}, &PricedSum::Piece::price);
    return penalty;
}

std::optional<std::vector<PricedSum>> asPricedSums(const Form& form) {
    if (std::any_of(form.costs.begin() + form.indicators(), form.costs.end(), [](Cost c) { return c < 0; })) {
        return std::nullopt;
    }
    std::vector<bool> used(form.columns(), false);
    std::vector<PricedSum> penalties;
    for (const Row& row : form.rows) {
        for (const Term& term : row.terms) {
            if (term.column >= form.indicators() && used[term.column]) return std::nullopt;
            used[term.column] = true;
        }
        std::optional<PricedSum> penalty = asPricedSum(form, row);
        if (!penalty) return std::nullopt;
        penalties.push_back(std::move(*penalty));
    }
    return penalties;
}

MergedRows::MergedRows(const Form& form, std::span<const Row> rows) : ofRow(rows.size(), kOther) {
    const std::vector<int> uses = usesOf(rows, form.columns());
    const auto suits = [&](Term term) {
        return term.column < form.indicators() ? magnitude(term.coefficient) <= kLargestMerged
                                               : uses[term.column] == 1;
    };
    SumWriter writer(form);
    std::vector<Hinges> prices;
    std::unordered_map<std::uint64_t, int> byHash;
    for (int index = 0; index < count(rows); ++index) {
        const std::optional<PricedSum> given =
            std::ranges::all_of(rows[index].terms, suits) ? asPricedSum(form, rows[index]) : std::nullopt;
        if (!given) continue;
        ofRow[index] = kGone;
        Sum sum = writer.normalised(given->terms);
        if (given->lower <= Wide{sum.offset} + sum.least && given->upper >= Wide{sum.offset} + sum.most)
            continue;
        const int sign = sum.terms.empty() || sum.terms.front().coefficient > 0 ? 1 : -1;
        std::uint64_t hash = 0;
        for (Term& term : sum.terms) hash = scramble(hash + term.column) + (term.coefficient *= sign);
        if (sign < 0) sum.least = -std::exchange(sum.most, -sum.least);
        int& twin = byHash.try_emplace(hash, count(sums)).first->second;
        if (twin == count(sums) || sums[twin].terms != sum.terms) {
            twin = ofRow[index] = count(sums);
            prices.push_back({.floor = sum.least, .ceiling = sum.most});
            sums.push_back({.terms = std::move(sum.terms),
                            .lower = 0,
                            .upper = 0,
                            .least = sum.least,
                            .most = sum.most,
                            .origin = given->origin});
        }
        prices[twin].add(*given, sum.offset, sign);
    }
    int kept = 0;
    for (int& number : ofRow) {
        if (number < 0) continue;
        PricedSum sum = std::move(sums[number]);
        const Wide least = prices[number].settle(sum);
        constant = std::min(kInfinity, constant + least);
        const bool binds = least < kMaxCost && (sum.lower > sum.least || sum.upper < sum.most);
        number = binds ? kept++ : kGone;
        if (binds) sums[number] = std::move(sum);
    }
    sums.resize(kept);
}

}  // namespace tb2lp
