#include "lp/factor.hpp"

#include <algorithm>
#include <cmath>

namespace tb2lp {
namespace {

constexpr double kNoise = 1e-11;

/// An update is held in full if at least one entry in so many is not zero. That is also its gain in speed.
constexpr int kFullRatio = 8;

}  // namespace

void Factor::build(const Columns& columns, std::vector<int>& basic) {
    if (!smallLu_.factorise(columns, basic, lu_)) factoriseByHighs(columns, basic, lu_);
    factorSize_ = count(lu_.forward) + (2 * count(basic));
    updates_.clear();
    entriesUsed_ = fullUsed_ = 0;
    ++build_;
}

void Factor::push(int position, bool full, int begin, int end, double inverse) {
    (full ? fullUsed_ : entriesUsed_) = end;
    updates_.push_back({.position = position,
                        .full = full,
                        .begin = begin,
                        .end = end,
                        .inverse = inverse,
                        .work = updateSize() + 8 + ((end - begin) / (full ? kFullRatio : 1)),
                        .serial = ++serial_});
}

void Factor::replaceColumn(int position, std::span<const double> solved) {
    const int size = vectors::Padded::sizeFor(count(solved));
    double* const clean = full_.place(fullUsed_, fullUsed_ + count(solved));
    const int kept = vectors::copyClean(clean, solved.data(), kNoise, count(solved));
    clean[position] = 0;
    if (kept * kFullRatio >= size) {
        push(position, true, fullUsed_, fullUsed_ + size, 1 / solved[position]);
        return;
    }
    if (count(entries_) <= entriesUsed_ + kept) entries_.resize(2 * (entriesUsed_ + kept + 1));
    int end = entriesUsed_;
    for (int index = 0; index < count(solved); ++index) {
        entries_[end] = {.index = index, .value = clean[index]};
        end += static_cast<int>(clean[index] != 0);
    }
    push(position, false, entriesUsed_, end, 1 / solved[position]);
}

void Factor::appendRow(int position, std::span<const Entry> entries) {
    const int end = entriesUsed_ + count(entries);
    if (count(entries_) < end) entries_.resize(2 * end);
    std::ranges::copy(entries, entries_.begin() + entriesUsed_);
    push(position, false, entriesUsed_, end, 0);
}

double Factor::gather(const Update& update, const double* vector) const {
    if (update.full) return vectors::dot(full_.at(update.begin), vector, update.end - update.begin);
    // Two sums halve the chain of dependent additions.
    double even = 0;
    double odd = 0;
    int at = update.begin;
    for (; at + 1 < update.end; at += 2) {
        even += entries_[at].value * vector[entries_[at].index];
        odd += entries_[at + 1].value * vector[entries_[at + 1].index];
    }
    if (at < update.end) even += entries_[at].value * vector[entries_[at].index];
    return even + odd;
}

void Factor::scatter(const Update& update, double factor, double* vector) const {
    if (std::abs(factor) <= kNoise) return;
    if (update.full) {
        vectors::subtract(vector, factor, full_.at(update.begin), update.end - update.begin);
        return;
    }
    for (const Entry& entry : std::span(entries_).subspan(update.begin, update.end - update.begin))
        vector[entry.index] -= factor * entry.value;
}

template <typename Number>
void Factor::solveLu(Number* vector) const {
    for (const Lu::Step& step : lu_.forward) vector[step.to] -= step.value * vector[step.from];
    for (const Entry& pivot : lu_.inversePivots) vector[pivot.index] *= pivot.value;
}

void Factor::apply(const Update& update, double* vector) const {
    double& entry = vector[update.position];
    if (update.inverse == 0) {
        entry -= gather(update, vector);
    } else {
        entry *= update.inverse;
        scatter(update, entry, vector);
    }
}

void Factor::solve(std::vector<double>& vector) {
    double* const work = first_.place(0, count(vector));
    std::ranges::copy(vector, work);
    solveLu(work);
    for (const Update& update : updates_) apply(update, work);
    std::copy_n(work, vector.size(), vector.begin());
}

void Factor::solve(std::vector<double>& first, std::vector<double>& second) {
    const int size = count(first);
    twins_.resize(size);
    for (int at = 0; at < size; ++at) twins_[at] = Twin{first[at], second[at]};
    solveLu(twins_.data());
    double* const one = first_.place(0, size);
    double* const other = second_.place(0, size);
    for (int at = 0; at < size; ++at) {
        one[at] = twins_[at][0];
        other[at] = twins_[at][1];
    }
    for (const Update& update : updates_) {
        if (update.full) {
            const double oneFactor = one[update.position] *= update.inverse;
            const double otherFactor = other[update.position] *= update.inverse;
            if (std::abs(oneFactor) + std::abs(otherFactor) > kNoise)
                vectors::subtract(one, oneFactor, other, otherFactor, full_.at(update.begin),
                                  update.end - update.begin);
        } else {
            apply(update, one);
            apply(update, other);
        }
    }
    std::copy_n(one, size, first.begin());
    std::copy_n(other, size, second.begin());
}

void Factor::solveTransposed(std::vector<double>& vector) {
    double* const work = first_.place(0, count(vector));
    std::ranges::copy(vector, work);
    for (auto update = updates_.rbegin(); update != updates_.rend(); ++update) {
        double& entry = work[update->position];
        if (update->inverse == 0) {
            scatter(*update, entry, work);
        } else {
            entry = (entry - gather(*update, work)) * update->inverse;
        }
    }
    for (const Entry& pivot : lu_.inversePivots) work[pivot.index] *= pivot.value;
    for (const Lu::Step& step : lu_.transposed) work[step.to] -= step.value * work[step.from];
    std::copy_n(work, vector.size(), vector.begin());
}

Factor::Mark Factor::mark() const {
    return {
        .build = build_, .updates = count(updates_), .last = updates_.empty() ? 0 : updates_.back().serial};
}

bool Factor::rewind(const Mark& mark) {
    if (mark.build != build_ || mark.updates > count(updates_)) return false;
    if (mark.updates > 0 && updates_[mark.updates - 1].serial != mark.last) return false;
    for (; count(updates_) > mark.updates; updates_.pop_back())
        (updates_.back().full ? fullUsed_ : entriesUsed_) = updates_.back().begin;
    return true;
}

}  // namespace tb2lp
