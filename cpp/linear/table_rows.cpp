#include "linear/table_rows.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace tb2lp {
namespace {

/// Taking two of the `terms` costs `price`, or is forbidden if that is kMaxCost.
struct Clash {
    std::vector<Term> terms;
    Cost price;
};

// The values of one variable that pay alike with each value of the other share their rows: one for each step
// up in that cost. Returns false once `room` terms are spent.
bool listClashes(const Form& form, const Table& table, bool turned, std::int64_t& room,
                 std::vector<Clash>& clashes) {
    const int one = table.variables[turned ? 1 : 0];
    const int other = table.variables[turned ? 0 : 1];
    std::map<std::vector<Cost>, std::vector<Term>> classes;
    for (int value = 0; value < form.size(one); ++value) {
        std::vector<Cost> line;
        for (int partner = 0; partner < form.size(other); ++partner) {
            const int cell =
                turned ? (partner * form.size(one)) + value : (value * form.size(other)) + partner;
            line.push_back(std::min(table.cells[cell], kMaxCost));
        }
        classes[std::move(line)].push_back({.column = form.begin(one) + value, .coefficient = 1});
    }
    for (const auto& [line, own] : classes) {
        std::vector<Cost> levels = line;
        std::ranges::sort(levels);
        Cost paid = 0;
        for (const Cost level : levels) {
            if (level == paid) continue;
            const Cost step = level - std::exchange(paid, level);
            Clash clash{.terms = own, .price = level == kMaxCost ? kMaxCost : step};
            for (int partner = 0; partner < count(line); ++partner) {
                if (line[partner] >= level)
                    clash.terms.push_back({.column = form.begin(other) + partner, .coefficient = 1});
            }
            room -= count(clash.terms);
            if (room < 0) return false;
            clashes.push_back(std::move(clash));
        }
    }
    return true;
}

}  // namespace

std::optional<Form> withTablesAsRows(const Form& form, std::int64_t mostTerms) {
    std::vector<Clash> clashes;
    for (const Table& table : form.tables) {
        if (table.variables.size() != 2 || table.variables[0] == table.variables[1] ||
            std::ranges::min(table.cells) < 0)
            return std::nullopt;
        std::vector<Clash> fewest;
        std::int64_t left = -1;
        for (const bool turned : {false, true}) {
            std::vector<Clash> own;
            std::int64_t room = mostTerms;
            if (!listClashes(form, table, turned, room, own) || room <= left) continue;
            fewest = std::move(own);
            left = room;
        }
        if (left < 0) return std::nullopt;
        mostTerms = left;
        std::ranges::move(fewest, std::back_inserter(clashes));
    }
    Form rows = form;
    rows.tables.clear();
    for (Clash& clash : clashes) {
        if (clash.price < kMaxCost)
            clash.terms.push_back({.column = rows.addColumn(clash.price, 1), .coefficient = -1});
        std::ranges::sort(clash.terms, {}, &Term::column);
        rows.rows.push_back({.terms = std::move(clash.terms), .upper = 1});
    }
    return rows;
}

}  // namespace tb2lp
