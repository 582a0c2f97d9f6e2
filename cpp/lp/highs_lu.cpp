#include <util/HFactor.h>

#include "lp/lu.hpp"

namespace tb2lp {
namespace {

void listHighsSteps(const InvertibleRepresentation& found, Lu& lu) {
    const int size = count(found.u_pivot_index);
    lu.forward.clear();
    lu.transposed.clear();
    lu.inversePivots.clear();
    for (int pivot = 0; pivot < size; ++pivot) {
        for (int at = found.l_start[pivot]; at < found.l_start[pivot + 1]; ++at)
            lu.forward.push_back(
                {.from = found.l_pivot_index[pivot], .to = found.l_index[at], .value = found.l_value[at]});
        for (int at = found.ur_start[pivot]; at < found.ur_lastp[pivot]; ++at) {
            const int to = found.ur_index[at];
            const double value = found.ur_value[at] / found.u_pivot_value[found.u_pivot_lookup[to]];
            lu.transposed.push_back({.from = found.u_pivot_index[pivot], .to = to, .value = value});
        }
    }
    for (int pivot = size - 1; pivot >= 0; --pivot) {
        const int row = found.u_pivot_index[pivot];
        const double inverse = 1 / found.u_pivot_value[pivot];
        if (inverse != 1) lu.inversePivots.push_back({.index = row, .value = inverse});
        for (int at = found.u_start[pivot]; at < found.u_last_p[pivot]; ++at)
            lu.forward.push_back(
                {.from = row, .to = found.u_index[at], .value = found.u_value[at] * inverse});
        for (int at = found.lr_start[pivot]; at < found.lr_start[pivot + 1]; ++at)
            lu.transposed.push_back(
                {.from = found.l_pivot_index[pivot], .to = found.lr_index[at], .value = found.lr_value[at]});
    }
}

}  // namespace

// HiGHS is shown the basic columns only.
void factoriseByHighs(const Columns& columns, std::vector<int>& basic, Lu& lu) {
    std::vector<int> starts{0};
    std::vector<int> rows;
    std::vector<double> values;
    std::vector<int> original;
    std::vector<int> renamed;
    for (const int variable : basic) {
        if (variable >= count(columns)) continue;
        renamed.push_back(count(original));
        original.push_back(variable);
        for (const LpRow::Entry& entry : columns[variable]) {
            rows.push_back(entry.index);
            values.push_back(entry.value);
        }
        starts.push_back(count(rows));
    }
    const int shown = count(original);
    for (const int variable : basic) {
        if (variable >= count(columns)) renamed.push_back(variable - count(columns) + shown);
    }
    HFactor factor;
    factor.setup(shown, count(basic), starts.data(), rows.data(), values.data(), renamed.data());
    factor.build();
    for (int position = 0; position < count(basic); ++position) {
        const int variable = renamed[position];
        basic[position] = variable < shown ? original[variable] : variable - shown + count(columns);
    }
    listHighsSteps(factor.getInvert(), lu);
}

}  // namespace tb2lp
