#include "blocks/table_rows.hpp"

#include <algorithm>
#include <map>

namespace tb2lp {
namespace {

/// Taking one of the `terms` for each variable of the table costs `price`, or is forbidden if that is
/// kMaxCost.
struct Box {
    std::vector<Term> terms;
    Cost price;
};

// The values of a variable that pay alike with all later ones share their boxes. Those of the last variable
// get one for each step up in the cost. Returns false once `room` terms are spent.
bool listBoxes(const Form& form, std::span<const int> variables, std::span<const Cost> cells,
               const std::vector<Term>& before, std::int64_t& room, std::vector<Box>& boxes) {
    const int variable = variables.front();
    const std::size_t part = cells.size() / form.size(variable);
    std::map<std::vector<Cost>, std::vector<Term>> classes;
    for (int value = 0; value < form.size(variable); ++value) {
        const std::span<const Cost> own = cells.subspan(value * part, part);
        if (form.uppers[form.begin(variable) + value] > 0 && std::ranges::max(own) > 0)
            classes[{own.begin(), own.end()}].push_back(
                {.column = form.begin(variable) + value, .coefficient = 1});
    }
    Cost paid = 0;
    for (auto one = classes.begin(); one != classes.end(); ++one) {
        std::vector<Term> terms = before;
        for (auto other = one; other != (variables.size() > 1 ? std::next(one) : classes.end()); ++other)
            terms.insert(terms.end(), other->second.begin(), other->second.end());
        if (variables.size() > 1) {
            if (!listBoxes(form, variables.subspan(1), one->first, terms, room, boxes)) return false;
            continue;
        }
        room -= count(terms);
        if (room < 0) return false;
        const Cost level = one->first[0];
        boxes.push_back({.terms = std::move(terms), .price = level >= kMaxCost ? kMaxCost : level - paid});
        paid = level;
    }
    return true;
}

}  // namespace

bool addAsRows(Form& form, const Table& table, std::int64_t& room) {
    std::vector<int> distinct = table.variables;
    std::ranges::sort(distinct);
    std::vector<Box> boxes;
    std::int64_t left = room;
    if (std::ranges::adjacent_find(distinct) != distinct.end() ||
        !listBoxes(form, table.variables, table.cells, {}, left, boxes))
        return false;
    room = left;
    for (auto& [terms, price] : boxes) {
        std::ranges::sort(terms, {}, &Term::column);
        if (price < kMaxCost) terms.push_back({.column = form.addColumn(price, 1), .coefficient = -1});
        form.rows.push_back(
            {.terms = std::move(terms), .upper = count(distinct) - 1, .origin = table.origin});
    }
    return true;
}

}  // namespace tb2lp
