#include "local/probing.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace tb2lp {
namespace {

// The flows that read a variable add up to one, as its indicators do. So if no flow may exceed the indicators
// of its letter, each equals them; but bounds on single rows cannot tell. A row that only looks like this
// loses solutions, which a heuristic may.
bool capsFlow(const Form& form, const Row& row) {
    int variable = -1;
    bool flow = false;
    bool priced = false;
    for (const auto& [column, coefficient] : row.terms) {
        if (column < form.indicators()) {
            if (coefficient != -1 || (variable >= 0 && variable != form.owner[column])) return false;
            variable = form.owner[column];
        } else {
            (coefficient > 0 ? flow : priced) = true;
        }
    }
    return variable >= 0 && flow && priced && row.upper == 0;
}

std::vector<Row> takeRows(Form& form) {
    std::vector<Row> rows = std::move(form.rows);
    for (Row& row : rows) row.lower = capsFlow(form, row) ? 0 : row.lower;
    for (int variable = 0; variable < form.variables(); ++variable) rows.push_back(form.oneValue(variable));
    return rows;
}

}  // namespace

// It would take long to set up on a form that is too large for an LP.
Probing::Probing(const Form& form)
    : Engine("probing"),
      given_(form),
      aim_(form.writtenRows() == 0 || form.size() > parameters.lpMostSize ? Aim::None : Aim::NoCost) {
    share = parameters.shareProbing;
}

Engine::Claim Probing::claim(const Known& known) {
    return {.share = aim_ == Aim::NoCost || (aim_ == Aim::Feasibility && !known.best.exists()) ? share : 0};
}

Turn Probing::run(const Known& /*known*/, std::int64_t work) {
    Turn turn;
    const std::int64_t before = bounds_ ? bounds_->work() : 0;
    const bool fresh = !bounds_;
    Status status = fresh ? start() : Status::Open;
    while (status == Status::Open && parameters.workPerProbed * (bounds_->work() - before) < work)
        status = step();
    turn.work =
        parameters.workPerProbed * (bounds_->work() - before + (fresh ? 4 * size_ : form_.indicators()));

    int fixed = 0;
    for (int column = 0; column < form_.indicators(); ++column)
        fixed += bounds_->lower(column) == bounds_->upper(column) ? 1 : 0;
    const double depth = std::max(deepest_, static_cast<double>(fixed) / form_.indicators());
    turn.progress = depth - std::exchange(deepest_, depth);
    const bool deduces = std::exchange(refuted_, 0) > 0 && aim_ == Aim::NoCost;
    share = std::clamp(share * (deduces ? 2 : 0.95), parameters.shareProbing, parameters.shareMost);
    if (status == Status::Open) return turn;
    if (status == Status::Solved) turn.proposal = tuple();
    turn.progress = 0;
    aim_ = aim_ == Aim::NoCost ? Aim::Feasibility : Aim::None;
    bounds_.reset();
    return turn;
}

Probing::Status Probing::start() {
    form_ = given_.withoutRules();
    form_.rows = given_.rows;
    form_.automata = given_.automata;
    form_.writeAutomata();
    size_ = form_.size();
    bounds_ = std::make_unique<Bounds>(takeRows(form_), form_.uppers);
    decisions_.clear();
    deepest_ = 0;
    restartProbing();
    if (aim_ == Aim::NoCost) forbidPrices();
    if (!bounds_->propagate(parameters.probingPasses * size_)) return Status::Failed;
    return guessAll() ? Status::Solved : Status::Open;
}

void Probing::forbidPrices() {
    for (int variable = 0; variable < form_.variables(); ++variable) {
        Cost least = kMaxCost;
        for (int column = form_.begin(variable); column < form_.end(variable); ++column) {
            if (form_.uppers[column] > 0) least = std::min(least, form_.costs[column]);
        }
        for (int column = form_.begin(variable); column < form_.end(variable); ++column) {
            if (form_.costs[column] > least) bounds_->fix(column, 0);
        }
    }
    for (int column = form_.indicators(); column < form_.columns(); ++column) {
        if (form_.costs[column] != 0)
            bounds_->fix(column, form_.costs[column] > 0 ? 0 : form_.uppers[column]);
    }
}

bool Probing::set(int column, Integer value) {
    bounds_->fix(column, value);
    return bounds_->propagate(bounds_->work() + (parameters.probingPasses * size_));
}

// Takes the first open value of each variable, which is enough for a loose model.
bool Probing::guessAll() {
    const int before = bounds_->changes();
    for (int column = 0; column < form_.indicators(); ++column) {
        if (bounds_->lower(column) == bounds_->upper(column) || set(column, 1)) continue;
        bounds_->undo(before);
        return false;
    }
    return true;
}

void Probing::restartProbing() {
    probed_ = mostFixed_ = 0;
    choice_ = -1;
}

// Probes the next open value, and removes it if it fails. Once none does, takes the value that fixed most.
Probing::Status Probing::step() {
    while (probed_++ < form_.indicators()) {
        const int column = cursor_ = (cursor_ + 1) % form_.indicators();
        if (bounds_->lower(column) == bounds_->upper(column)) continue;
        const int before = bounds_->changes();
        const bool holds = set(column, 1);
        const int fixed = bounds_->changes() - before;
        bounds_->undo(before);
        if (!holds) {
            restartProbing();
            refuted_ += decisions_.empty() ? 1 : 0;
            return set(column, 0) ? Status::Open : backtrack();
        }
        if (fixed > mostFixed_) {
            mostFixed_ = fixed;
            choice_ = column;
        }
        return Status::Open;
    }
    if (choice_ < 0) return Status::Solved;
    decisions_.push_back({.column = choice_, .changes = bounds_->changes()});
    restartProbing();
    return set(decisions_.back().column, 1) ? Status::Open : backtrack();
}

Probing::Status Probing::backtrack() {
    while (!decisions_.empty()) {
        const Decision last = decisions_.back();
        decisions_.pop_back();
        bounds_->undo(last.changes);
        if (set(last.column, 0)) return Status::Open;
    }
    return Status::Failed;
}

Tuple Probing::tuple() const {
    std::vector<double> point(form_.indicators());
    for (int column = 0; column < form_.indicators(); ++column)
        point[column] = static_cast<double>(bounds_->lower(column));
    return form_.round(point);
}

}  // namespace tb2lp
