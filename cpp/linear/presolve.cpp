#include "linear/presolve.hpp"

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "linear/bounds.hpp"
#include "linear/sums.hpp"

namespace tb2lp {
namespace {

constexpr Integer kLargestRewritten = Integer{1} << 30;  // so that no sum of differences leaves the range

void negate(Row& row) {
    for (Term& term : row.terms) term.coefficient = -term.coefficient;
    row.lower = -std::exchange(row.upper, -row.lower);
}

void divideByCommonFactor(Row& row) {
    Integer factor = 0;
    for (const Term& term : row.terms) factor = factor == 1 ? 1 : std::gcd(factor, term.coefficient);
    if (factor <= 1) return;
    for (Term& term : row.terms) term.coefficient /= factor;
    if (row.lower > -kUnbounded) row.lower = -static_cast<Integer>(floorDivide(-row.lower, factor));
    if (row.upper < kUnbounded) row.upper = static_cast<Integer>(floorDivide(row.upper, factor));
}

class Presolver {
public:
    explicit Presolver(const Form& form)
        : form_{.firstColumn = form.firstColumn,
                .owner = form.owner,
                .costs = form.costs,
                .uppers = narrowedUppers(form, RowChoice::All),
                .rows = {},
                .tables = form.tables,
                .constant = form.constant},
          uses_(form.uses()) {
        for (const Row& row : form.rows) {
            if (isModest(row)) add(row);
        }
        for (Row& row : form_.rows) {
            if (!form_.isHard(row)) continue;
            tighten(row);
            divideByCommonFactor(row);
        }
        std::ranges::copy_if(form.rows, std::back_inserter(form_.rows),
                             [&](const Row& row) { return !isModest(row); });
    }

    [[nodiscard]] Form take() { return std::move(form_); }

private:
    [[nodiscard]] bool isModest(const Row& row) const {
        return std::ranges::all_of(row.terms, [&](Term term) {
            return magnitude(term.coefficient) * std::max<Integer>(1, form_.uppers[term.column]) <=
                   kLargestRewritten;
        });
    }

    /// Whether each extra column of `row` is in no other row, gains nothing, and has a coefficient of `sign`.
    [[nodiscard]] bool hasOnlySlacks(const Row& row, int sign) const {
        return std::ranges::all_of(row.terms, [&](Term term) {
            return term.column < form_.indicators() ||
                   (uses_[term.column] == 1 && form_.costs[term.column] >= 0 &&
                    (sign == 0 || term.coefficient == sign));
        });
    }

    void add(const Row& given) {
        std::vector<Term> indicators;
        std::vector<Term> extras;
        for (const Term& term : given.terms) {
            if (form_.uppers[term.column] > 0)
                (term.column < form_.indicators() ? indicators : extras).push_back(term);
        }
        Sum sum = writer_.normalised(indicators);
        const auto shifted = [&](Integer side) {
            const Wide moved = magnitude(side) < kUnbounded ? Wide{side} - sum.offset : side;
            return static_cast<Integer>(std::clamp<Wide>(moved, -kUnbounded, kUnbounded));
        };
        Row row{.terms = std::move(sum.terms), .lower = shifted(given.lower), .upper = shifted(given.upper)};
        const std::size_t shared = row.terms.size();
        row.terms.insert(row.terms.end(), extras.begin(), extras.end());
        if (row.lower <= sum.least && row.upper >= sum.most && hasOnlySlacks(row, 0)) return;
        for (const auto& [column, coefficient] : extras)
            (coefficient < 0 ? sum.least : sum.most) += coefficient * form_.uppers[column];
        if (row.lower <= sum.least) row.lower = -kUnbounded;
        if (row.upper >= sum.most) row.upper = kUnbounded;
        if (row.lower == -kUnbounded && row.upper == kUnbounded) return;
        const auto [twin, fresh] = bySum_.try_emplace(sum.hash, count(form_.rows), shared);
        const auto [index, size] = twin->second;
        if (!fresh && shared > 0 &&
            std::ranges::equal(std::span(form_.rows[index].terms).first(size),
                               std::span(row.terms).first(shared)) &&
            merge(form_.rows[index], row, extras))
            return;
        form_.rows.push_back(std::move(row));
    }

    // A sum is never both short and over, so one row can hold the slacks of both sides.
    bool merge(Row& kept, const Row& row, const std::vector<Term>& extras) const {
        const auto faces = [&](const Row& low, const Row& high) {
            return low.upper == kUnbounded && high.lower == -kUnbounded && low.lower <= high.upper &&
                   hasOnlySlacks(low, 1) && hasOnlySlacks(high, -1);
        };
        if (!(extras.empty() && form_.isHard(kept)) && !faces(kept, row) && !faces(row, kept)) return false;
        kept.lower = std::max(kept.lower, row.lower);
        kept.upper = std::min(kept.upper, row.upper);
        kept.terms.insert(kept.terms.end(), extras.begin(), extras.end());
        return true;
    }

    // A value under which the row holds whatever the other variables take needs no more room than just that.
    void tighten(Row& row) const {
        if (row.upper == kUnbounded && row.lower > -kUnbounded) {
            negate(row);
            tighten(row);
            negate(row);
            return;
        }
        if (row.lower > -kUnbounded) return;
        const auto most = [](std::span<const Term> own) {
            return std::max<Integer>(0, std::ranges::max(own, {}, &Term::coefficient).coefficient);
        };
        Integer excess = -row.upper;
        forEachVariable(form_, row.terms, [&](int /*variable*/, auto own) { excess += most(own); });
        if (excess <= 0) return;
        std::vector<Term> terms;
        forEachVariable(form_, row.terms, [&](int /*variable*/, std::span<const Term> own) {
            const Integer floor = most(own) - excess;
            const Integer shift = std::max<Integer>(0, floor);
            row.upper -= shift;
            for (const auto& [column, coefficient] : own) {
                if (const Integer raised = std::max(coefficient, floor) - shift; raised != 0)
                    terms.push_back({.column = column, .coefficient = raised});
            }
        });
        row.terms = std::move(terms);
    }

    Form form_;
    SumWriter writer_{form_};
    std::vector<int> uses_;                                                 // per column, in the given form
    std::unordered_map<std::uint64_t, std::pair<int, std::size_t>> bySum_;  // a row, and its indicators
};

}  // namespace

Form presolve(const Form& form) { return Presolver(form).take(); }

}  // namespace tb2lp
