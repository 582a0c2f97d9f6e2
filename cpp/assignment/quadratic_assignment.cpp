#include "assignment/quadratic_assignment.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace tb2lp {
namespace {

constexpr Integer kNo = LinearAssignment::kForbidden;
constexpr int kFinestPlaces = 16;

/// Lowering a cost that is out of range keeps every bound valid.
Integer held(Wide cost) { return static_cast<Integer>(std::min<Wide>(cost, LinearAssignment::kLargest)); }

Integer plus(Integer first, Integer second) {
    return first + second >= kNo ? kNo : std::min(first + second, LinearAssignment::kLargest);
}

int positionIn(const std::vector<int>& sorted, int item) {
    const auto found = std::ranges::lower_bound(sorted, item);
    return found != sorted.end() && *found == item ? static_cast<int>(found - sorted.begin()) : -1;
}

}  // namespace

Places::Places(const Form& form) : of(form.indicators(), -1) {
    bool fits = form.columns() == form.indicators();
    for (const Row& row : form.rows) {
        std::vector<bool> seen(form.variables());
        fits = fits && row.upper == 1 && row.lower <= 1;
        for (const auto& [column, coefficient] : row.terms) {
            fits = fits && coefficient == 1 && of[column] < 0 && !seen[form.owner[column]];
            if (!fits) break;
            seen[form.owner[column]] = true;
            of[column] = count(needed);
        }
        needed.push_back(row.lower == 1);
    }
    for (int& place : of) {
        if (place >= 0) continue;
        place = count(needed);
        needed.push_back(false);
    }
    size = std::max(count(needed), form.variables());
    needed.resize(size);
    double total = 1;
    for (const Table& table : form.tables) {
        fits = fits && table.variables.size() == 2 && table.variables[0] != table.variables[1];
        Cost largest = 0;
        for (const Cost cell : table.cells) largest = cell < kMaxCost ? std::max(largest, cell) : largest;
        total += static_cast<double>(largest);
    }
    for (const Cost cost : form.costs) total += std::abs(static_cast<double>(cost));
    if (!fits || size > LinearAssignment::kMostRows) throw std::invalid_argument("the form is no assignment");
    shift = std::clamp(std::ilogb(LinearAssignment::kLargest / total), 0, kFinestPlaces);
}

QuadraticAssignment::QuadraticAssignment(const Form& form, const Places& places)
    : form_(&form),
      places_(&places),
      rows_(places.size),
      singles_(static_cast<std::size_t>(places.size) * places.size, kNo),
      pairs_(singles_.size() * singles_.size(), 0),
      costs_(form.indicators(), 0),
      favourite_(form.variables(), 0) {
    std::iota(rows_.begin(), rows_.end(), 0);
    open_ = rows_;
    for (int column = 0; column < form.indicators(); ++column) singles_[choiceOf(column)] = 0;
    for (int choice = form.variables() * size(); choice < count(singles_); ++choice)
        singles_[choice] = places.needed[choice % size()] ? kNo : 0;
    for (const Table& table : form.tables) {
        auto cell = table.cells.begin();
        for (int first = form.begin(table.variables[0]); first < form.end(table.variables[0]); ++first) {
            for (int second = form.begin(table.variables[1]); second < form.end(table.variables[1]);
                 ++second) {
                const Cost cost = *cell++;
                Integer& own = pair(choiceOf(first), choiceOf(second));
                own = plus(own, cost >= kMaxCost ? kNo : held(Wide{cost} << places.shift));
            }
        }
    }
    for (int first = 0; first < count(singles_); ++first) {
        for (int second = 0; second < first; ++second) {
            const Integer cost = both(first, second);
            pair(first, second) = pair(second, first) = cost == kNo ? kNo : cost / 2;
        }
    }
}

int QuadraticAssignment::choiceOf(int column) const {
    const int row = positionIn(rows_, form_->owner[column]);
    const int place = positionIn(open_, places_->of[column]);
    return row < 0 || place < 0 ? -1 : (row * size()) + place;
}

Integer QuadraticAssignment::single(int column) const {
    if (const int choice = choiceOf(column); choice >= 0) return singles_[choice];
    const int variable = form_->owner[column];
    return positionIn(rows_, variable) < 0 && column == form_->begin(variable) + favourite_[variable] ? 0
                                                                                                      : kNo;
}

Wide QuadraticAssignment::boundWith(int column) const {
    const Integer own = single(column);
    return own == kNo ? kInfinity : roundUp(constant_ + own);
}

double QuadraticAssignment::roughBound() const {
    return std::ldexp(static_cast<double>(constant_), -places_->shift);
}

Integer QuadraticAssignment::both(int first, int second) const {
    return plus(pairs_[(first * singles_.size()) + second], pairs_[(second * singles_.size()) + first]);
}

void QuadraticAssignment::setCosts(const std::vector<Cost>& costs) {
    std::vector<std::pair<int, Wide>> own;
    for (int variable = 0; variable < form_->variables(); ++variable) {
        own.clear();
        Wide least = kInfinity;
        for (int column = form_->begin(variable); column < form_->end(variable); ++column) {
            const int choice = choiceOf(column);
            const Integer before = single(column);
            if (choice >= 0) singles_[choice] = kNo;
            if (costs[column] < 0 || before == kNo) continue;
            own.emplace_back(choice, before + (Wide{costs[column] - costs_[column]} * (1 << places_->shift)));
            least = std::min(least, own.back().second);
        }
        empty_ = empty_ || own.empty();
        constant_ += own.empty() ? 0 : least;
        for (const auto& [choice, cost] : own) {
            if (choice >= 0) singles_[choice] = held(cost - least);
        }
    }
    costs_ = costs;
}

// Negative if the row is no variable's, or has another number of choices than one.
int QuadraticAssignment::onlyChoice(int row) const {
    const auto own = std::span(singles_).subspan(static_cast<std::size_t>(row) * size(), size());
    if (rows_[row] >= form_->variables() || std::ranges::count(own, kNo) != size() - 1) return -1;
    return (row * size()) + static_cast<int>(std::ranges::min_element(own) - own.begin());
}

int QuadraticAssignment::sizeOnceFixed() const {
    int left = 0;
    for (int row = 0; row < size(); ++row) left += onlyChoice(row) < 0 ? 1 : 0;
    return left;
}

void QuadraticAssignment::fix(const QuadraticAssignment& parent) {
    form_ = parent.form_;
    places_ = parent.places_;
    constant_ = parent.constant_;
    empty_ = parent.empty_;
    rounds_ = parent.rounds_;
    costs_ = parent.costs_;
    favourite_ = parent.favourite_;
    const int before = parent.size();
    std::vector<int> fixed;
    std::vector<bool> taken(before, false);
    rows_.clear();
    for (int row = 0; row < before; ++row) {
        const int choice = parent.onlyChoice(row);
        if (choice < 0) {
            rows_.push_back(parent.rows_[row]);
            continue;
        }
        Integer cost = taken[choice % before] ? kNo : parent.singles_[choice];
        for (const int other : fixed) cost = plus(cost, parent.both(choice, other));
        empty_ = empty_ || cost == kNo;
        constant_ += cost;
        taken[choice % before] = true;
        fixed.push_back(choice);
        const int variable = parent.rows_[row];
        for (int column = form_->begin(variable); column < form_->end(variable); ++column) {
            if (places_->of[column] == parent.open_[choice % before])
                favourite_[variable] = column - form_->begin(variable);
        }
    }
    if (empty_) rows_.clear();
    open_.clear();
    for (int place = 0; place < before && !empty_; ++place) {
        if (!taken[place]) open_.push_back(parent.open_[place]);
    }
    std::vector<int> kept;
    for (const int row : rows_) {
        for (const int place : open_)
            kept.push_back((positionIn(parent.rows_, row) * before) + positionIn(parent.open_, place));
    }
    singles_.clear();
    pairs_.resize(kept.size() * kept.size());
    auto cell = pairs_.begin();
    for (const int choice : kept) {
        Integer& cost = singles_.emplace_back(parent.singles_[choice]);
        for (const int other : fixed) cost = plus(cost, parent.both(choice, other));
        for (const int other : kept) *cell++ = parent.pairs_[(choice * parent.singles_.size()) + other];
    }
}

// Each other row takes one place, so a share on all of its cells comes to that share.
void QuadraticAssignment::spread(int choice) {
    if (singles_[choice] == kNo) return;
    const Integer share = singles_[choice] / (size() - 1);
    singles_[choice] -= share * (size() - 1);
    for (int other = 0; share > 0 && other < count(singles_); ++other)
        pair(choice, other) = plus(pair(choice, other), share);
}

// At first each choice has its own half of a pair's cost. Later it takes all, and the choices take turns to
// go first.
void QuadraticAssignment::gather(int choice, LinearAssignment& solver) {
    if (singles_[choice] == kNo) return;
    const auto forEachOther = [&, size = size()](auto visit) {
        auto cell = scratch_.begin();
        for (int row = 0; row < size; ++row) {
            for (int place = 0; place < size && row != choice / size; ++place) {
                if (place != choice % size) visit((row * size) + place, *cell++);
            }
        }
    };
    forEachOther([&](int other, Integer& cell) {
        cell = singles_[other] == kNo ? kNo : pair(choice, other);
        if (cell != kNo && rounds_ > 0) cell = plus(cell, std::exchange(pair(other, choice), 0));
    });
    const std::optional<Integer> gain = solver.reduce(scratch_, size() - 1);
    singles_[choice] = gain ? plus(singles_[choice], *gain) : kNo;
    if (gain) forEachOther([&](int other, Integer cell) { pair(choice, other) = cell; });
}

void QuadraticAssignment::round(Wide cutoff, LinearAssignment& solver) {
    if (empty_) return;
    scratch_.resize(static_cast<std::size_t>(size() - 1) * (size() - 1));
    const int choices = size() > 1 ? count(singles_) : 0;
    for (int choice = 0; choice < choices; ++choice) spread(choice);
    for (int at = 0; at < choices; ++at) gather(rounds_ % 2 == 0 ? at : choices - 1 - at, solver);
    ++rounds_;
    solver.work += count(pairs_);
    const std::optional<Integer> gain = solver.reduce(singles_, size());
    empty_ = !gain;
    if (empty_) return;
    constant_ += *gain;
    for (Integer& cost : singles_) cost = roundUp(constant_ + cost) >= cutoff ? kNo : cost;
    for (int column = 0; column < form_->indicators(); ++column) {
        const int choice = choiceOf(column);
        if (choice >= 0 && solver.columns()[choice / size()] == choice % size())
            favourite_[form_->owner[column]] = column - form_->begin(form_->owner[column]);
    }
}

}  // namespace tb2lp
