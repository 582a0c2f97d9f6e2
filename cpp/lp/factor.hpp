// The inverse of a simplex basis: HiGHS's LU factors, followed by a list of elementary updates.
// Dropping the end of that list returns to an earlier basis without factorising again.
//
// The factors' columns have two or three entries, so loops over them would be mispredicted all the time. A
// solve runs through one flat list of their entries instead, zeros and all.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "lp/program.hpp"

namespace tb2lp {

class Factor {
public:
    using Entry = LpRow::Entry;

    /// Identifies a state of the factors.
    struct Mark {
        std::int64_t build = -1;
        int updates = 0;
        std::int64_t last = 0;
    };

    Factor();
    ~Factor();
    Factor(const Factor&) = delete;
    Factor& operator=(const Factor&) = delete;

    /// Factorises. `basic` names a column, or columns.size() + i for the logical of row i. It is reordered,
    /// and logicals replace dependent columns.
    void build(const std::vector<std::vector<Entry>>& columns, std::vector<int>& basic);

    /// Puts the column whose solve gave `solved` in the place `position`.
    void replaceColumn(int position, std::span<const double> solved);

    /// Appends a row whose logical is basic. `entries` are its coefficients by basis position.
    void appendRow(int position, std::span<const Entry> entries);

    void solve(std::vector<double>& vector);
    void solve(std::vector<double>& first, std::vector<double>& second);  // in about the time of one
    void solveTransposed(std::vector<double>& vector);

    [[nodiscard]] Mark mark() const;

    /// Returns to `mark`, if its updates are still here.
    [[nodiscard]] bool rewind(const Mark& mark);

    /// The coefficients that one solve touches, in the factors and in the updates.
    [[nodiscard]] int factorSize() const { return factorSize_; }
    [[nodiscard]] int updateSize() const { return count(entries_) + (4 * count(updates_)); }

private:
    struct Update {
        int position;
        int begin;
        int end;
        double pivot;  // zero for an appended row
        std::int64_t serial;
    };
    /// Takes `value` times the entry `from` off the entry `to`.
    struct Step {
        int from;
        int to;
        double value;
    };
    struct Lu;
    using Twin = double __attribute__((vector_size(2 * sizeof(double))));

    void listSteps();
    template <typename Number>
    void solveFor(Number* vector) const;
    template <typename Number>
    [[nodiscard]] Number gather(const Update& update, const Number* vector) const;
    template <typename Number>
    void scatter(const Update& update, Number factor, Number* vector) const;

    std::unique_ptr<Lu> lu_;
    std::vector<Step> forward_;
    std::vector<Entry> inversePivots_;  // those that are not one
    std::vector<Step> transposed_;
    std::vector<Twin> twins_;
    std::vector<Update> updates_;
    std::vector<Entry> entries_;
    std::int64_t build_ = 0;
    std::int64_t serial_ = 0;
    int factorSize_ = 0;
};

}  // namespace tb2lp
