#include "local/state.hpp"

#include <algorithm>
#include <cmath>

namespace tb2lp {

State::State(const Landscape& landscape)
    : landscape_(landscape),
      form_(landscape.form),
      ruleRows_(count(landscape.rows)),
      hasHelpers_(!landscape.helpers.helpers.empty()),
      pairs_(form_, landscape.pairs),
      symbols_(form_.variables()),
      rows_(landscape.members.size(), Lanes{}),
      owned_(landscape.makeFunctions()),
      functions_(owned_.size()),
      weights_(ruleRows_ + functions_.size(), 1),
      broken_(rules()),
      costly_(rules()),
      isChanged_(form_.variables(), Flag::No) {
    for (int row = 0; row < ruleRows_; ++row) {
        const Hinge& rule = landscape.rows[row];
        if (rule.isHard()) {
            units_.push_back(1 / static_cast<double>(rule.sum->unit()));
            weigh(row, 1);
        } else {
            rows_[row] = Lanes{0, 0, static_cast<float>(rule.below), static_cast<float>(rule.above)};
            softRows_.push_back({.below = rule.below, .above = rule.above, .paid = 0});
        }
    }
    std::vector<std::pair<int, Membership>> memberships;
    for (int function = 0; function < count(owned_); ++function) {
        const std::vector<int>& scope = owned_[function]->scope;
        for (int place = 0; place < count(scope); ++place)
            memberships.emplace_back(scope[place], Membership{.function = function, .place = place});
    }
    memberships_ = Lists(form_.variables(), memberships);
    // A helper with two levels changes only when one of its rows begins or ends to push. A price marks the
    // rest.
    for (int at = 0; at < count(landscape.helpers.definitions); ++at)
        rows_[ruleRows_ + at][kUnderPrice] = landscape.helpers.definitions[at].gains.size() > 2 ? 1 : 0;
}

void State::weigh(int rule, double weight) {
    weights_[rule] = weight;
    if (rule < landscape_.hardRows)
        rows_[rule][kUnderPrice] = rows_[rule][kOverPrice] = static_cast<float>(weight * units_[rule]);
}

Integer State::sumOf(const std::vector<Term>& terms) {
    Integer sum = 0;
    for (const auto& [column, coefficient] : terms) {
        const int variable = form_.owner[column];
        sum += column == form_.begin(variable) + values_[variable] ? coefficient : 0;
    }
    work_ += 20 + (4 * count(terms));
    return sum;
}

void State::reset(const Tuple& tuple) {
    values_ = tuple;
    values_.resize(form_.variables(), 0);
    for (int variable = 0; variable < form_.variables(); ++variable) {
        if (!landscape_.allows(variable, values_[variable]))
            values_[variable] = landscape_.choices(variable)[0];
    }
    for (const Helper& helper : landscape_.helpers.helpers) {
        for (int at = helper.firstDefinition; at < helper.endDefinition; ++at) {
            const DefiningRow& row = landscape_.helpers.definitions[at];
            rows_[ruleRows_ + at][kUnder] =
                static_cast<float>(static_cast<double>(row.need - sumOf(row.inputs)) - row.gains[0]);
        }
        values_[helper.variable] = valueOf(helper);
    }
    kept_ = values_;

    cost_ = landscape_.constant + pairs_.reset(values_);
    for (int variable = 0; variable < form_.variables(); ++variable) {
        cost_ += landscape_.cost(variable, values_[variable]);
        symbols_[variable] = landscape_.symbol(variable, values_[variable]);
    }
    for (SoftRow& row : softRows_) row.paid = 0;
    for (int row = 0; row < ruleRows_; ++row) {
        const Hinge& rule = landscape_.rows[row];
        const Integer sum = sumOf(rule.sum->terms);
        rows_[row][kUnder] = static_cast<float>(rule.lower - sum);
        rows_[row][kOver] = static_cast<float>(sum - rule.upper);
        if (rule.isHard()) {
            broken_.put(row, excess(row) != 0);
        } else {
            noteSoftRow(row);
        }
    }
    for (int function = 0; function < count(functions_); ++function) {
        noteFunction(function, owned_[function]->reset(values_));
        cost_ += functions_[function].charge.cost;
    }
}

// A trial prices the soft rows in floats; the cost is kept in doubles.
void State::noteSoftRow(int row) {
    SoftRow& soft = softRows_[row - landscape_.hardRows];
    const double price =
        (soft.below * std::max(0.0F, rows_[row][kUnder])) + (soft.above * std::max(0.0F, rows_[row][kOver]));
    cost_ += price - std::exchange(soft.paid, price);
    costly_.put(row, price > 0);
}

void State::noteFunction(int function, Charge charge) {
    functions_[function].charge = charge;
    broken_.put(ruleRows_ + function, charge.violation > 0);
    costly_.put(ruleRows_ + function, charge.cost > 0);
    work_ += std::exchange(owned_[function]->work, 0);
}

double State::violation() const {
    double total = 0;
    for (const int rule : broken()) {
        total += rule < ruleRows_ ? std::max(rows_[rule][kUnder], rows_[rule][kOver]) * units_[rule]
                                  : functions_[rule - ruleRows_].charge.violation;
    }
    return total;
}

/// Adds the entries of a value that is taken, or subtracts them. `visit` sees each row, before and after.
template <bool kTaken, typename Visit>
inline void State::shift(std::span<const Entry> entries, Trail& trail, Visit visit) {
    Entry* next = trail.extend(count(entries));
    Lanes* rows = rows_.data();
    const int bits = landscape_.rowBits;
    const int mask = (1 << bits) - 1;
    for (const Entry entry : entries) {
        const int row = entry & mask;
        const Lanes before = rows[row];
        const Lanes after = rows[row] =
            before + ((kTaken ? kAdding : -kAdding) * static_cast<float>(entry >> bits));
        visit(row, before, after);
        *next++ = kTaken ? entry : row - (entry - row);
    }
}

void State::takeBack(const Trail& trail) {
    Lanes* rows = rows_.data();
    const int bits = landscape_.rowBits;
    const int mask = (1 << bits) - 1;
    for (const Entry entry : trail.entries())
        rows[entry & mask] -= kAdding * static_cast<float>(entry >> bits);
}

int State::valueOf(const Helper& helper) const {
    int highest = 0;
    for (int at = helper.firstDefinition; at < helper.endDefinition; ++at) {
        const float lacking = rows_[ruleRows_ + at][kUnder];
        if (lacking <= 0) continue;
        if (rows_[ruleRows_ + at][kUnderPrice] == 0) return helper.last;
        const DefiningRow& row = landscape_.helpers.definitions[at];
        highest = std::max(highest, row.level(lacking + row.gains[0]));
    }
    return highest == 0 ? helper.first : helper.values[highest];
}

void State::recomputeHelpers() {
    const auto notice = [&](int row, Lanes before, Lanes after) {
        if ((before[kUnder] > 0) != (after[kUnder] > 0) || before[kUnderPrice] != 0)
            stirred_.push_back(row - ruleRows_);
    };
    while (settled_ < count(pending_)) {
        for (; settled_ < count(pending_); ++settled_) {
            const auto [variable, from, to] = pending_[settled_];
            shift<false>(landscape_.entries(variable, from).defining, definingTrail_, notice);
            shift<true>(landscape_.entries(variable, to).defining, definingTrail_, notice);
            work_ += 30;
        }
        for (const int definition : stirred_) {
            const Helper& helper = landscape_.helpers.helpers[landscape_.helpers.ofDefinition[definition]];
            const int value = valueOf(helper);
            work_ += 30 + (2 * (helper.endDefinition - helper.firstDefinition));
            if (value != values_[helper.variable]) set(helper.variable, value);
        }
        stirred_.clear();
    }
}

double State::tryHardRows() {
    Lanes change{};
    const auto price = [&](int /*row*/, Lanes before, Lanes after) { change += priced(before, after); };
    for (; hardened_ < count(pending_); ++hardened_) {
        const auto [variable, from, to] = pending_[hardened_];
        shift<false>(landscape_.entries(variable, from).hard, hardTrail_, price);
        shift<true>(landscape_.entries(variable, to).hard, hardTrail_, price);
    }
    return hardChange_ += change[kUnder] + change[kOver];
}

double State::trySoftRows() {
    std::erase_if(changed_, [&](int variable) {
        isChanged_[variable] = values_[variable] == kept_[variable] ? Flag::No : Flag::Yes;
        return !isChanged(variable);
    });
    double other = pairs_.empty() ? 0 : pairs_.trial(kept_, values_, changed_);
    Lanes change{};
    const auto price = [&](int /*row*/, Lanes before, Lanes after) { change += priced(before, after); };
    for (const int variable : changed_) {
        other += landscape_.cost(variable, values_[variable]) - landscape_.cost(variable, kept_[variable]);
        if (softRows_.empty()) continue;
        shift<false>(landscape_.entries(variable, kept_[variable]).soft, softTrail_, price);
        shift<true>(landscape_.entries(variable, values_[variable]).soft, softTrail_, price);
    }
    work_ += (softRows_.empty() ? 10 : 50) * count(changed_);
    otherChange_ = other;
    softChange_ = change[kUnder] + change[kOver];
    return costChange();
}

double State::tryFunctions() {
    if (functions_.empty()) return 0;
    for (const int variable : changed_) {
        for (const auto [function, place] : memberships_[variable]) {
            if (functions_[function].places.empty()) triedFunctions_.push_back(function);
            functions_[function].places.push_back(place);
        }
    }
    double weighted = 0;
    for (const int index : triedFunctions_) {
        FunctionState& state = functions_[index];
        Function& function = *owned_[index];
        state.trial = function.trial(values_, state.places);
        const double change = state.trial.cost - state.charge.cost;
        otherChange_ += change;
        weighted += change + state.trial.guidance - state.charge.guidance +
                    ((state.trial.violation - state.charge.violation) * weights_[ruleRows_ + index]);
        work_ += 40 + std::exchange(function.work, 0);
    }
    return weighted;
}

void State::commit() {
    for (const Entry entry : hardTrail_.entries())
        broken_.put(landscape_.rowOf(entry), excess(landscape_.rowOf(entry)) != 0);
    for (const Entry entry : softTrail_.entries()) noteSoftRow(landscape_.rowOf(entry));
    pairs_.commit(kept_, values_, changed_);
    for (const int index : triedFunctions_) {
        owned_[index]->commit(values_, functions_[index].places);
        noteFunction(index, functions_[index].trial);
    }
    for (const int variable : changed_) {
        kept_[variable] = values_[variable];
        symbols_[variable] = landscape_.symbol(variable, values_[variable]);
    }
    cost_ += otherChange_;
    work_ += 100 + (4 * hardTrail_.size) + (8 * softTrail_.size);
    finish();
}

void State::undo() {
    takeBack(hardTrail_);
    takeBack(softTrail_);
    takeBack(definingTrail_);
    for (const int variable : changed_) values_[variable] = kept_[variable];
    finish();
}

inline void State::finish() {
    work_ += (7 * (hardTrail_.size + softTrail_.size + definingTrail_.size)) + (50 * hardened_) +
             (20 * count(pending_));
    for (const int variable : changed_) isChanged_[variable] = Flag::No;
    for (const int index : triedFunctions_) functions_[index].places.clear();
    changed_.clear();
    pending_.clear();
    triedFunctions_.clear();
    hardTrail_.size = softTrail_.size = definingTrail_.size = hardened_ = settled_ = 0;
    hardChange_ = 0;
}

std::int64_t State::takeWork() { return std::exchange(work_, 0) + std::exchange(pairs_.work, 0); }

}  // namespace tb2lp
