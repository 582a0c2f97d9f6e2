#include "structure/components.hpp"

#include "util/disjoint_sets.hpp"

namespace tb2lp {

Components::Components(const Form& form) : uses(usesOf(form.rows, form.columns())), form_(&form) {
    DisjointSets sets(count(form.rows));
    std::vector<int> firstRow(form.columns(), -1);
    for (int row = 0; row < count(form.rows); ++row) {
        for (const Term& term : form.rows[row].terms) {
            if (term.column < form.indicators()) continue;
            if (firstRow[term.column] < 0) firstRow[term.column] = row;
            sets.join(row, firstRow[term.column]);
        }
    }
    std::vector<int> ofRow;
    rows_ = sets.list(ofRow);
    std::vector<std::pair<int, int>> pairs;
    for (int column = form.indicators(); column < form.columns(); ++column) {
        if (firstRow[column] >= 0) pairs.emplace_back(ofRow[firstRow[column]], column);
    }
    columns_ = Lists(count(rows_), pairs);
}

}  // namespace tb2lp
