// The extra columns of some rows, where each is the greatest of what its rows ask for, as in a spread.
//
// A maximum is flat until its greatest term changes. So the search is also given the cost of a smooth
// version, which every term near the top raises.
#pragma once

#include <optional>

#include "local/function.hpp"

namespace tb2lp {

class Maxima {
public:
    /// Nothing unless no column gains, and each row has one bound and pushes at most its last column up.
    [[nodiscard]] static std::optional<Maxima> read(const Component& component);

    /// Takes each row's sum over the indicators.
    [[nodiscard]] Charge complete(const std::vector<Integer>& sums);

private:
    /// A row asks for `sign` times its sum, plus its `inputs`, less its `bound`, in units of `step`.
    struct Demand {
        int row;
        int sign;
        double bound;
        double step = 1;
        std::vector<Term> inputs = {};
    };
    struct Column {
        double cost = 0;
        double upper = 0;
        double width = 0;  // of its smooth version
        std::vector<Demand> demands = {};
        double value = 0;
        double smooth = 0;
    };

    std::vector<Column> columns_;  // the last one is held at zero by the rows that push none
    std::vector<double> asked_;
};

}  // namespace tb2lp
