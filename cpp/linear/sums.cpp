#include "linear/sums.hpp"

#include <algorithm>
#include <utility>

namespace tb2lp {

Sum SumWriter::normalised(std::span<const Term> given) {
    for (int variable = count(allowed_); variable < form_.variables(); ++variable) {
        const auto uppers = std::span(form_.uppers).subspan(form_.begin(variable), form_.size(variable));
        allowed_.push_back(count(uppers) - static_cast<int>(std::ranges::count(uppers, 0)));
    }
    Sum sum;
    forEachVariable(form_, grouped(given), [&](int variable, std::span<const Term> terms) {
        Integer common = 0;
        int lead = 0;
        int listed = 0;
        for (const auto& [column, coefficient] : terms) {
            if (form_.uppers[column] == 0) continue;
            ++listed;
            if (lead == 0) common = coefficient;
            lead += coefficient == common ? 1 : -1;
        }
        const auto isCommon = [&](Term term) {
            return form_.uppers[term.column] > 0 && term.coefficient == common;
        };
        const std::size_t first = sum.terms.size();
        if (std::ranges::count_if(terms, isCommon) > allowed_[variable] - listed) {
            sum.offset += common;
            dense_.assign(form_.size(variable), 0);
            for (const Term& term : terms) dense_[term.column - form_.begin(variable)] = term.coefficient;
            for (int value = 0; value < count(dense_); ++value)
                append(sum, form_.begin(variable) + value, dense_[value] - common);
        } else {
            for (const Term& term : terms) append(sum, term.column, term.coefficient);
        }
        const auto own = std::span(sum.terms).subspan(first);
        if (own.empty()) return;
        const auto [low, high] = std::ranges::minmax(own, {}, &Term::coefficient);
        sum.least += std::min<Integer>(0, low.coefficient);
        sum.most += std::max<Integer>(0, high.coefficient);
    });
    return sum;
}

void SumWriter::append(Sum& sum, int column, Integer coefficient) const {
    if (coefficient == 0 || form_.uppers[column] == 0) return;
    sum.terms.push_back({.column = column, .coefficient = coefficient});
}

std::span<const Term> SumWriter::grouped(std::span<const Term> terms) {
    seen_.resize(form_.variables(), 0);
    ++stamp_;
    bool together = true;
    forEachVariable(form_, terms, [&](int variable, auto /*own*/) {
        together = std::exchange(seen_[variable], stamp_) != stamp_ && together;
    });
    if (together) return terms;
    sorted_.assign(terms.begin(), terms.end());
    std::ranges::sort(sorted_, {}, &Term::column);
    return sorted_;
}

}  // namespace tb2lp
