#include "search/local_search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tb2lp {
namespace {

constexpr double kHeat = 0.2;     // the first temperature, as a share of the typical cost
constexpr double kCooling = 0.8;  // the share of it that is lost by the last move
constexpr int kSwapsTried = 2;
constexpr Cost kLargestCost = 1'000'000'000;
constexpr Wide kMostTabulated = 4'000'000;

/// Bounds on a sum of terms with at most one indicator of each variable on.
std::pair<Wide, Wide> range(const Form& form, const Penalty& penalty) {
    std::vector<Term> terms = penalty.terms;
    std::ranges::sort(terms, {}, &Term::column);
    Wide least = 0;
    Wide most = 0;
    for (auto term = terms.begin(); term != terms.end();) {
        Integer down = 0;
        Integer up = 0;
        for (const int end = form.end(form.owner[term->column]); term != terms.end() && term->column < end;
             ++term) {
            down = std::min(down, term->coefficient);
            up = std::max(up, term->coefficient);
        }
        least += down;
        most += up;
    }
    return {least, most};
}

Cost largestFiniteCost(const Form& form) {
    Cost largest = 1;
    for (const Cost cost : form.costs) largest = std::max(largest, std::abs(cost));
    for (const Table& table : form.tables) {
        for (const Cost cell : table.cells) largest = cell < kMaxCost ? std::max(largest, cell) : largest;
    }
    return largest;
}

}  // namespace

bool LocalSearch::suits(const Form& form, const std::vector<Penalty>& penalties) {
    Wide sums = 0;
    for (const Penalty& penalty : penalties) {
        const auto [least, most] = range(form, penalty);
        sums += most - least + 1;
    }
    return sums <= kMostTabulated && largestFiniteCost(form) <= kLargestCost;
}

LocalSearch::LocalSearch(const Form& form, const std::vector<Penalty>& penalties, unsigned seed)
    : form_(form),
      columns_(form.indicators()),
      tables_(form.variables()),
      forbidden_(4 * largestFiniteCost(form)),
      random_(seed) {
    for (const Penalty& penalty : penalties) {
        for (const Term& term : penalty.terms) {
            columns_[term.column].push_back(
                {.row = count(rowOrigins_), .amount = static_cast<int>(term.coefficient)});
        }
        const auto [least, most] = range(form, penalty);
        rowOrigins_.push_back(count(rowCosts_) - static_cast<int>(least));
        for (Wide sum = least; sum <= most; ++sum) {
            rowCosts_.push_back(
                static_cast<Cost>(std::min<Wide>(penalty.at(sum, forbidden_), 1'000 * kLargestCost)));
        }
    }
    for (int table = 0; table < count(form.tables); ++table) {
        int stride = count(form.tables[table].cells);
        for (const int variable : form.tables[table].variables) {
            stride /= form.size(variable);
            tables_[variable].push_back({.table = table, .stride = stride});
        }
    }
    double sum = 0;
    int positive = 0;
    for (const Cost cost : form.costs) {
        sum += static_cast<double>(std::abs(cost));
        positive += cost == 0 ? 0 : 1;
    }
    typicalCost_ = positive == 0 ? 1 : sum / positive;
}

std::uint32_t LocalSearch::below(std::size_t limit) {
    random_ = (random_ * 6364136223846793005ULL) + 1442695040888963407ULL;
    return static_cast<std::uint32_t>(((random_ >> 32U) * limit) >> 32U);
}

void LocalSearch::reset(const Tuple& tuple) {
    tuple_ = tuple;
    rowPlaces_ = rowOrigins_;
    cells_.assign(form_.tables.size(), 0);
    for (int variable = 0; variable < form_.variables(); ++variable) {
        for (const Effect& effect : columns_[form_.begin(variable) + tuple[variable]]) {
            rowPlaces_[effect.row] += effect.amount;
        }
        for (const Neighbour& neighbour : tables_[variable])
            cells_[neighbour.table] += neighbour.stride * tuple[variable];
    }
    cost_ = 0;
}

void LocalSearch::assign(int variable, int value) {
    const int from = form_.begin(variable) + tuple_[variable];
    const int to = form_.begin(variable) + value;
    Cost change = form_.costs[to] - form_.costs[from];
    const auto shift = [&](int row, int amount) {
        change -= rowCosts_[rowPlaces_[row]];
        change += rowCosts_[rowPlaces_[row] += amount];
    };
    for (const Effect& effect : columns_[from]) shift(effect.row, -effect.amount);
    for (const Effect& effect : columns_[to]) shift(effect.row, effect.amount);
    for (const Neighbour& neighbour : tables_[variable]) {
        const std::vector<Cost>& cells = form_.tables[neighbour.table].cells;
        int& cell = cells_[neighbour.table];
        change -= std::min(cells[cell], forbidden_);
        cell += neighbour.stride * (to - from);
        change += std::min(cells[cell], forbidden_);
    }
    work_ += 10 + (2L * (count(columns_[from]) + count(columns_[to]) + count(tables_[variable])));
    tuple_[variable] = value;
    cost_ += change;
}

Tuple LocalSearch::improve(const Tuple& start, const std::vector<double>& appeal, std::int64_t moves,
                           Context& context) {
    std::vector<int> targets;
    for (int column = 0; column < form_.indicators(); ++column) {
        targets.insert(targets.end(), static_cast<std::size_t>(std::ceil(appeal[column])), column);
    }
    if (targets.empty()) return start;
    reset(start);
    Tuple best = start;
    Cost bestCost = 0;
    for (std::int64_t move = 0; move < moves && !context.stopped(); ++move) {
        const int target = targets[below(targets.size())];
        const int variable = form_.owner[target];
        const int value = target - form_.begin(variable);
        const int old = tuple_[variable];
        if (value == old) continue;
        const double cooled = 1 - (kCooling * static_cast<double>(move) / static_cast<double>(moves));
        const double tolerated =
            -kHeat * typicalCost_ * cooled * std::log(static_cast<float>(below(1U << 24U) + 1) * 0x1p-24F);
        const Cost before = cost_;
        const auto accepted = [&] { return static_cast<double>(cost_ - before) <= tolerated; };

        assign(variable, value);
        // A change that breaks a count may be made good by a variable that gives the value up.
        const int first = static_cast<int>(below(form_.variables()));
        for (int step = 0, tried = 0; !accepted() && tried < kSwapsTried && step < form_.variables();
             ++step) {
            const int other =
                first + step < form_.variables() ? first + step : first + step - form_.variables();
            if (tuple_[other] != value || other == variable || old >= form_.size(other) ||
                appeal[form_.begin(other) + old] == 0) {
                continue;
            }
            ++tried;
            assign(other, old);
            if (!accepted()) assign(other, value);
        }
        if (!accepted()) {
            assign(variable, old);
        } else if (cost_ < bestCost) {
            bestCost = cost_;
            best = tuple_;
        }
    }
    context.counters.work += std::exchange(work_, 0) + (30 * moves);
    return best;
}

}  // namespace tb2lp
