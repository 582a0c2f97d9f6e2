// Puts tables into an LP, with the strength of Koster's encoding (the local polytope).
//
// Either a table gets that encoding in full: a column per cell, and rows that tie their sums to the
// indicators. Or a binary table gets one column for its cost, and only those inequalities
// cost >= sum u[a] x[a] + sum v[b] y[b] that the LP's solution violates. Such a row is valid when
// u[a] + v[b] <= cell(a, b) everywhere, which is made true in integers; the best u and v are the duals of
// the transport problem between the two variables' fractional values.
#pragma once

#include <vector>

#include "linear/form.hpp"
#include "lp/dual_simplex.hpp"

namespace tb2lp {

class TableRows {
public:
    /// Adds the tables' columns and permanent rows to `form`, which must outlive this object.
    explicit TableRows(Form& form);

    /// The inequalities that `point` violates.
    [[nodiscard]] std::vector<Row> separate(const std::vector<double>& point, const DualSimplex& lp);

    /// Fixes at zero the cells of the values that are fixed at zero.
    void fixCells(DualSimplex& lp) const;

    [[nodiscard]] bool empty() const { return lazy_.empty(); }

private:
    struct Lazy {
        int table;
        int column;
    };
    struct Side {
        int variable = 0;
        std::vector<int> values;  // those in the LP's solution
        std::vector<double> mass;
        std::vector<Cost> price;  // u or v, by value
        std::vector<char> priced;
    };

    [[nodiscard]] Cost cell(int first, int second) const { return cells_[(first * width_) + second]; }
    void load(Side& side, int variable, const std::vector<double>& point) const;
    double transport();
    void startTransport();
    bool augment();
    void lift(bool first, bool alive, const DualSimplex& lp);
    void appendTerms(const Side& side, Row& row) const;

    const Form& form_;
    int firstMarginal_;  // the rows from here on tie an indicator, their first term, to its cells
    std::vector<Lazy> lazy_;

    const Cost* cells_ = nullptr;
    int width_ = 0;
    Side first_;
    Side second_;
    std::vector<Cost> lengths_;  // of the transport problem, less `least_` and each row's least
    std::vector<Cost> least_;    // by column
    std::vector<double> flow_;
    std::vector<double> open_;
    std::vector<Cost> distance_;
    std::vector<int> parent_;
};

}  // namespace tb2lp
