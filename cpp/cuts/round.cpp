#include "cuts/round.hpp"

#include <algorithm>
#include <cmath>

#include "cuts/gomory.hpp"
#include "cuts/zero_half.hpp"
#include "tune.hpp"

namespace tb2lp {

int addCuts(Relaxation& relaxation, int most) {
    Rounding rounding(relaxation);
    std::vector<Row> rows;
    if (TUNE("GOMORY", 1) > 0) rows = gomoryCuts(relaxation, rounding, static_cast<int>(TUNE("GOMORY", 1) * most));
    if (TUNE("ZH", 1) > 0) {
        for (Row& row : zeroHalfCuts(relaxation, rounding, static_cast<int>(TUNE("ZH", 1) * most))) rows.push_back(std::move(row));
    }

    struct Scored {
        RowPointer row;
        double score;
    };
    std::vector<Scored> scored;
    for (Row& row : rows) {
        if (row.terms.empty() || count(row.terms) > TUNE("MAXLEN", 500)) continue;
        RowPointer cut = relaxation.makeRow(std::move(row), RowKind::Cut);
        const double depth = cut->violation(relaxation.point()) / cut->norm;
        if (depth > TUNE("MINEFF", 0.01)) scored.push_back({.row = cut, .score = depth / std::pow(count(cut->terms), TUNE("LENPOW", 0.25))});
    }
    std::ranges::stable_sort(scored, std::greater{}, &Scored::score);

    std::vector<RowPointer> chosen;
    std::vector<double> dense(relaxation.form().columns(), 0);
    for (const Scored& candidate : scored) {
        if (count(chosen) >= most || candidate.score < TUNE("RELSCORE", 0.2) * scored.front().score) break;
        for (const LpRow::Entry& entry : candidate.row->scaled) dense[entry.index] = entry.value;
        const bool parallel = std::ranges::any_of(chosen, [&](const RowPointer& other) {
            double product = 0;
            for (const LpRow::Entry& entry : other->scaled) product += entry.value * dense[entry.index];
            return product > TUNE("PARALLEL", 0.7) * other->norm * candidate.row->norm;
        });
        for (const LpRow::Entry& entry : candidate.row->scaled) dense[entry.index] = 0;
        if (!parallel) chosen.push_back(candidate.row);
    }
    for (const RowPointer& cut : chosen) relaxation.addCut(cut);
    return count(chosen);
}

}  // namespace tb2lp
