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
    updates_.clear();
    entries_.clear();
    ++build_;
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

double Factor::gather(const Update& update, const std::vector<double>& vector) const {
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

void Factor::scatter(const Update& update, double factor, std::vector<double>& vector) const {
    if (std::abs(factor) <= kNegligible) return;
    for (int at = update.begin; at < update.end; ++at)
        vector[entries_[at].index] -= factor * entries_[at].value;
}

void Factor::solve(std::vector<double>& vector) {
    lu_->factor.ftranCall(vector);
    for (const Update& update : updates_) {
        double& entry = vector[update.position];
        if (update.pivot == 0) {
            entry -= gather(update, vector);
        } else if (entry != 0) {
            entry /= update.pivot;
            scatter(update, entry, vector);
        }
    }
}

void Factor::solveTransposed(std::vector<double>& vector) {
    for (auto update = updates_.rbegin(); update != updates_.rend(); ++update) {
        double& entry = vector[update->position];
        if (update->pivot == 0) {
            scatter(*update, entry, vector);
        } else {
            entry = (entry - gather(*update, vector)) / update->pivot;
        }
    }
    lu_->factor.btranCall(vector);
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
