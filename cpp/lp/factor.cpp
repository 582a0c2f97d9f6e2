#include "lp/factor.hpp"

#include <util/HFactor.h>

#include <cmath>

namespace tb2lp {
namespace {

constexpr double kNegligible = 1e-11;

}  // namespace

// HiGHS is shown the basic columns only.
struct Factor::Lu {
    HFactor factor;
    std::vector<int> starts;
    std::vector<int> rows;
    std::vector<double> values;
    std::vector<int> basic;
    std::vector<int> original;
};

Factor::Factor() : lu_(std::make_unique<Lu>()) {}

Factor::~Factor() = default;

void Factor::build(const std::vector<std::vector<Entry>>& columns, std::vector<int>& basic) {
    Lu& lu = *lu_;
    lu.starts.assign(1, 0);
    lu.rows.clear();
    lu.values.clear();
    lu.original.clear();
    lu.basic.clear();
    for (const int variable : basic) {
        if (variable >= count(columns)) continue;
        lu.basic.push_back(count(lu.original));
        lu.original.push_back(variable);
        for (const Entry& entry : columns[variable]) {
            lu.rows.push_back(entry.index);
            lu.values.push_back(entry.value);
        }
        lu.starts.push_back(count(lu.rows));
    }
    const int shown = count(lu.original);
    for (const int variable : basic) {
        if (variable >= count(columns)) lu.basic.push_back(variable - count(columns) + shown);
    }
    lu.factor.refactor_info_.clear();
    lu.factor.setup(shown, count(basic), lu.starts.data(), lu.rows.data(), lu.values.data(), lu.basic.data());
    lu.factor.build();
    for (int position = 0; position < count(basic); ++position) {
        const int variable = lu.basic[position];
        basic[position] = variable < shown ? lu.original[variable] : variable - shown + count(columns);
    }
    factorSize_ = lu.factor.invert_num_el + count(basic);
    listSteps();
    updates_.clear();
    entries_.clear();
    ++build_;
}

// The pivots are divided out of U, and come last; in a transposed solve, first.
void Factor::listSteps() {
    const InvertibleRepresentation lu = lu_->factor.getInvert();
    const int size = count(lu.u_pivot_index);
    forward_.clear();
    transposed_.clear();
    inversePivots_.clear();
    for (int pivot = 0; pivot < size; ++pivot) {
        for (int at = lu.l_start[pivot]; at < lu.l_start[pivot + 1]; ++at)
            forward_.push_back(
                {.from = lu.l_pivot_index[pivot], .to = lu.l_index[at], .value = lu.l_value[at]});
        for (int at = lu.ur_start[pivot]; at < lu.ur_lastp[pivot]; ++at) {
            const double value = lu.ur_value[at] / lu.u_pivot_value[lu.u_pivot_lookup[lu.ur_index[at]]];
            transposed_.push_back({.from = lu.u_pivot_index[pivot], .to = lu.ur_index[at], .value = value});
        }
    }
    for (int pivot = size - 1; pivot >= 0; --pivot) {
        const double inverse = 1 / lu.u_pivot_value[pivot];
        if (inverse != 1) inversePivots_.push_back({.index = lu.u_pivot_index[pivot], .value = inverse});
        for (int at = lu.u_start[pivot]; at < lu.u_last_p[pivot]; ++at)
            forward_.push_back(
                {.from = lu.u_pivot_index[pivot], .to = lu.u_index[at], .value = lu.u_value[at] * inverse});
        for (int at = lu.lr_start[pivot]; at < lu.lr_start[pivot + 1]; ++at)
            transposed_.push_back(
                {.from = lu.l_pivot_index[pivot], .to = lu.lr_index[at], .value = lu.lr_value[at]});
    }
}

void Factor::replaceColumn(int position, std::span<const double> solved) {
    const int begin = count(entries_);
    entries_.resize(begin + solved.size());
    int end = begin;
    for (int index = 0; index < count(solved); ++index) {
        entries_[end] = {.index = index, .value = solved[index]};
        end += static_cast<int>(std::abs(solved[index]) > kNegligible && index != position);
    }
    entries_.resize(end);
    updates_.push_back(
        {.position = position, .begin = begin, .end = end, .pivot = solved[position], .serial = ++serial_});
}

void Factor::appendRow(int position, std::span<const Entry> entries) {
    const int begin = count(entries_);
    entries_.insert(entries_.end(), entries.begin(), entries.end());
    updates_.push_back(
        {.position = position, .begin = begin, .end = count(entries_), .pivot = 0, .serial = ++serial_});
}

template <typename Number>
Number Factor::gather(const Update& update, const Number* vector) const {
    // Two sums halve the chain of dependent additions.
    Number even{};
    Number odd{};
    int at = update.begin;
    for (; at + 1 < update.end; at += 2) {
        even += entries_[at].value * vector[entries_[at].index];
        odd += entries_[at + 1].value * vector[entries_[at + 1].index];
    }
    if (at < update.end) even += entries_[at].value * vector[entries_[at].index];
    return even + odd;
}

template <typename Number>
void Factor::scatter(const Update& update, Number factor, Number* vector) const {
    if constexpr (std::is_same_v<Number, double>) {
        if (std::abs(factor) <= kNegligible) return;
    } else {
        if (std::abs(factor[0]) + std::abs(factor[1]) <= kNegligible) return;
    }
    for (const Entry& entry : std::span(entries_).subspan(update.begin, update.end - update.begin))
        vector[entry.index] -= factor * entry.value;
}

template <typename Number>
void Factor::solveFor(Number* vector) const {
    for (const Step& step : forward_) vector[step.to] -= step.value * vector[step.from];
    for (const Entry& pivot : inversePivots_) vector[pivot.index] *= pivot.value;
    for (const Update& update : updates_) {
        Number& entry = vector[update.position];
        if (update.pivot == 0) {
            entry -= gather(update, vector);
        } else {
            entry /= update.pivot;
            scatter(update, entry, vector);
        }
    }
}

void Factor::solve(std::vector<double>& vector) { solveFor(vector.data()); }

void Factor::solve(std::vector<double>& first, std::vector<double>& second) {
    twins_.resize(first.size());
    for (int at = 0; at < count(first); ++at) twins_[at] = Twin{first[at], second[at]};
    solveFor(twins_.data());
    for (int at = 0; at < count(first); ++at) {
        first[at] = twins_[at][0];
        second[at] = twins_[at][1];
    }
}

void Factor::solveTransposed(std::vector<double>& vector) {
    for (auto update = updates_.rbegin(); update != updates_.rend(); ++update) {
        double& entry = vector[update->position];
        if (update->pivot == 0) {
            scatter(*update, entry, vector.data());
        } else {
            entry = (entry - gather(*update, vector.data())) / update->pivot;
        }
    }
    for (const Entry& pivot : inversePivots_) vector[pivot.index] *= pivot.value;
    for (const Step& step : transposed_) vector[step.to] -= step.value * vector[step.from];
}

Factor::Mark Factor::mark() const {
    return {
        .build = build_, .updates = count(updates_), .last = updates_.empty() ? 0 : updates_.back().serial};
}

bool Factor::rewind(const Mark& mark) {
    if (mark.build != build_ || mark.updates > count(updates_)) return false;
    if (mark.updates > 0 && updates_[mark.updates - 1].serial != mark.last) return false;
    updates_.resize(mark.updates);
    entries_.resize(updates_.empty() ? 0 : updates_.back().end);
    return true;
}

}  // namespace tb2lp
