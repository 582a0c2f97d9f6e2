#include "linear/presolve.hpp"

#include <algorithm>
#include <numeric>

#include "linear/bounds.hpp"
#include "linear/priced_sums.hpp"
#include "linear/sums.hpp"

namespace tb2lp {
namespace {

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

// A value under which the row holds whatever the other variables take needs no more room than just that.
void tighten(const Form& form, Row& row) {
    if (row.upper == kUnbounded && row.lower > -kUnbounded) {
        negate(row);
        tighten(form, row);
        negate(row);
        return;
    }
    if (row.lower > -kUnbounded) return;
    const auto most = [](std::span<const Term> own) {
        return std::max<Integer>(0, std::ranges::max(own, {}, &Term::coefficient).coefficient);
    };
    Integer excess = -row.upper;
    forEachVariable(form, row.terms, [&](int /*variable*/, auto own) { excess += most(own); });
    if (excess <= 0) return;
    std::vector<Term> terms;
    forEachVariable(form, row.terms, [&](int /*variable*/, std::span<const Term> own) {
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

}  // namespace

Form presolve(const Form& form) {
    Form columns = form.withoutRules();
    columns.uppers = narrowedUppers(form, RowChoice::All);
    const MergedRows merged(columns, form.rows);
    Form made = columns;
    made.costs.resize(form.indicators());
    made.uppers.resize(form.indicators());
    made.tables = form.tables;
    const bool possible = form.constant + merged.constant < kMaxCost || merged.constant == 0;
    made.constant += possible ? static_cast<Cost>(merged.constant) : 0;
    if (!possible) made.rows.push_back({.terms = {}, .lower = 1});

    std::vector<int> numbers(form.columns(), -1);
    std::iota(numbers.begin(), numbers.begin() + form.indicators(), 0);
    const auto keep = [&](int column) {
        if (numbers[column] < 0) numbers[column] = made.addColumn(form.costs[column], columns.uppers[column]);
        return numbers[column];
    };
    for (int index = 0; index < count(form.rows); ++index) {
        if (const int number = merged.ofRow[index]; number >= 0) {
            Row& row = made.rows.emplace_back(merged.sums[number].write(made));
            if (!merged.sums[number].isHard()) continue;
            tighten(made, row);
            divideByCommonFactor(row);
        } else if (number == MergedRows::kOther) {
            Row row = form.rows[index];
            std::erase_if(row.terms, [&](Term term) { return columns.uppers[term.column] == 0; });
            for (Term& term : row.terms) term.column = keep(term.column);
            if (!row.terms.empty() || row.lower > 0 || row.upper < 0) made.rows.push_back(std::move(row));
        }
    }
    for (int column = form.indicators(); column < form.columns(); ++column) {
        if (form.costs[column] < 0) keep(column);
    }
    return made;
}

}  // namespace tb2lp
