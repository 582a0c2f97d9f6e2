// The inverse of a simplex basis: its LU factors, followed by a list of elementary updates.
// Dropping the end of that list returns to an earlier basis without factorising again.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lp/lu.hpp"
#include "lp/vectors.hpp"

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

    /// Factorises. `basic` is reordered, and logicals replace dependent columns.
    void build(const Columns& columns, std::vector<int>& basic);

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

    /// The work of one solve, in the factors and in the updates.
    [[nodiscard]] int factorSize() const { return factorSize_; }
    [[nodiscard]] int updateSize() const { return updates_.empty() ? 0 : updates_.back().work; }

private:
    /// Its coefficients are either `entries_` from `begin` to `end`, or that many numbers of `full_`.
    struct Update {
        int position;
        bool full;
        int begin;
        int end;
        double inverse;  // of the pivot; zero for an appended row
        int work;        // up to and with this one
        std::int64_t serial;
    };
    using Twin = double __attribute__((vector_size(2 * sizeof(double))));

    void push(int position, bool full, int begin, int end, double inverse);
    template <typename Number>
    void solveLu(Number* vector) const;
    void apply(const Update& update, double* vector) const;
    [[nodiscard]] double gather(const Update& update, const double* vector) const;
    void scatter(const Update& update, double factor, double* vector) const;

    Lu lu_;
    SmallLu smallLu_;
    std::vector<Twin> twins_;
    std::vector<Update> updates_;
    std::vector<Entry> entries_;
    vectors::Padded full_;
    vectors::Padded first_;
    vectors::Padded second_;
    int entriesUsed_ = 0;
    int fullUsed_ = 0;
    std::int64_t build_ = 0;
    std::int64_t serial_ = 0;
    int factorSize_ = 0;
};

}  // namespace tb2lp
