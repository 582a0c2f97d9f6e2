#include "finite_domain/tree.hpp"

#include <algorithm>

namespace tb2lp::fd {
namespace {

constexpr int kMostCandidates = 4096;  // that one choice of a term compares
constexpr int kMostBlamed = 256;
constexpr Integer kMostTriedSingly = 64;
constexpr double kGrowthOfBump = 1.002;
constexpr double kLargestBump = 1e100;

}  // namespace

void Tree::begin(Run run) {
    while (store_.depth() > 0) store_.pop();
    run_ = std::move(run);
    path_.clear();
    cursor_ = {};
    lastConflict_ = -1;
}

Tree::End Tree::search(std::int64_t until) {
    const std::int64_t listed = known_.solutions;
    bool holds = applyCutoff();
    while (true) {
        if (!holds && !backtrack()) return End::Exhausted;
        if (!holds && --run_.failures < 0 && store_.depth() > 0) return End::OutOfFailures;
        if (store_.work >= until || (known_.listing && known_.solutions > listed)) return End::Paused;
        const int term = store_.takeWaiting();
        holds = term < 0 ? advance() : propagators_.run(term);
        store_.endRun();
        if (!holds && term >= 0) blame(term);
    }
}

// The root of a neighbourhood outlasts it, and the next one may go sideways.
bool Tree::applyCutoff() {
    const bool ties = run_.sideways || (!run_.fixed.empty() && store_.depth() == 0);
    return store_.lower(known_.objective, known_.cutoff - (ties ? 0 : 1));
}

// Takes one step from a fixed point. Returns false if the search must turn back.
bool Tree::advance() {
    if (!run_.fixed.empty() && store_.depth() == 0) return fixNeighbours();
    const int term = chooseTerm();
    if (term < 0) {
        record();
        return false;
    }
    const auto [from, to] = chooseRange(term, run_.phases[cursor_.phase].value);
    path_.push_back({.term = term, .from = from, .to = to, .cursor = cursor_});
    ++known_.nodes;
    store_.work += 100;
    store_.push();
    return store_.clip(term, from, to);
}

bool Tree::fixNeighbours() {
    store_.push();
    return std::ranges::all_of(run_.fixed,
                               [&](int term) { return store_.fix(term, known_.solution[term]); }) &&
           applyCutoff();
}

bool Tree::backtrack() {
    ++known_.failures;
    if (lastConflict_ < 0 && !path_.empty()) lastConflict_ = path_.back().term;
    while (!path_.empty()) {
        const Decision last = path_.back();
        path_.pop_back();
        store_.pop();
        cursor_ = last.cursor;
        if (store_.remove(last.term, last.from, last.to) && applyCutoff()) return true;
    }
    return false;
}

int Tree::chooseTerm() {
    for (; cursor_.phase < count(run_.phases); cursor_ = {.phase = cursor_.phase + 1}) {
        const Phase& phase = run_.phases[cursor_.phase];
        int& place = cursor_.place;
        for (; place < count(phase.terms) && store_.isFixed(phase.terms[place]); ++place) store_.work += 2;
        if (place == count(phase.terms)) continue;
        int best = phase.terms[place];
        if (phase.variable == VariableChoice::InputOrder) return best;
        if (phase.variable == VariableChoice::DomWDeg && lastConflict_ >= 0 && !store_.isFixed(lastConflict_))
            return lastConflict_;
        lastConflict_ = -1;
        double least = rank(best, phase.variable);
        for (int at = place + 1, seen = 0; at < count(phase.terms) && seen < kMostCandidates; ++at) {
            store_.work += 2;
            if (store_.isFixed(phase.terms[at])) continue;
            store_.work += 5;
            ++seen;
            if (const double own = rank(phase.terms[at], phase.variable); own < least) {
                least = own;
                best = phase.terms[at];
            }
        }
        return best;
    }
    return -1;
}

double Tree::rank(int term, VariableChoice choice) const {
    if (choice == VariableChoice::Smallest) return static_cast<double>(store_.low(term));
    if (choice == VariableChoice::Largest) return -static_cast<double>(store_.high(term));
    const auto size = static_cast<double>(store_.size(term));
    if (choice == VariableChoice::DomWDeg) return size / known_.weights[term];
    return choice == VariableChoice::FirstFail ? size : -size;
}

std::pair<Integer, Integer> Tree::chooseRange(int term, ValueChoice choice) {
    const Integer low = store_.low(term);
    const Integer high = store_.high(term);
    const Integer middle = low + ((high - low) / 2);
    if (run_.noise > 0 && known_.random.unit() < run_.noise) {
        choice = ValueChoice::Random;
    } else if (run_.guided && !known_.solution.empty() && store_.has(term, known_.solution[term])) {
        return around(term, known_.solution[term]);
    } else if (known_.solution.empty() && store_.has(term, known_.hint[term])) {
        return around(term, known_.hint[term]);
    }
    if (choice == ValueChoice::Preferred) {
        const bool few = store_.size(term) <= kMostTriedSingly;
        const ValueChoice down = few ? ValueChoice::Min : ValueChoice::Split;
        const ValueChoice up = few ? ValueChoice::Max : ValueChoice::ReverseSplit;
        choice = known_.prefersHigh[term] ? up : down;
    }
    switch (choice) {
        case ValueChoice::Max:
            return {high, high};
        case ValueChoice::Median:
            return around(term, store_.next(term, middle));
        case ValueChoice::Random: {
            const auto offset =
                static_cast<Integer>(known_.random.unit() * static_cast<double>(high - low + 1));
            return around(term, store_.next(term, std::min(high, low + offset)));
        }
        case ValueChoice::Split:
            return {low, middle};
        case ValueChoice::ReverseSplit:
            return {middle + 1, high};
        default:
            return {low, low};
    }
}

// The value alone, if the other branch can do without it.
std::pair<Integer, Integer> Tree::around(int term, Integer value) const {
    return {store_.holdsGaps(term) || value == store_.high(term) ? value : store_.low(term), value};
}

void Tree::record() {
    known_.solution.resize(store_.graph().terms.size());
    for (int term = 0; term < count(known_.solution); ++term) known_.solution[term] = store_.low(term);
    store_.work += 2 * std::ssize(known_.solution);
    known_.solutions += store_.low(known_.objective) < known_.cutoff ? 1 : 0;
    if (!known_.listing) known_.cutoff = store_.low(known_.objective);
    run_.sideways = false;
    while (run_.projects && !path_.empty() && path_.back().cursor.phase == count(run_.phases) - 1) {
        path_.pop_back();
        store_.pop();
    }
}

// The weights of dom/wdeg go down to the arguments, and on through those that have just been narrowed.
void Tree::blame(int failed) {
    blamed_.assign(1, failed);
    for (int at = 0; at < std::min(count(blamed_), kMostBlamed); ++at) {
        const std::vector<int>& args = store_.graph().terms[blamed_[at]].args;
        store_.work += 4 * std::ssize(args);
        for (const int arg : args) {
            known_.weights[arg] += known_.bump / (store_.isFresh(arg) ? 1 : count(args));
            if (store_.isFresh(arg)) blamed_.push_back(arg);
        }
    }
    known_.bump *= kGrowthOfBump;
    if (known_.bump < kLargestBump) return;
    for (double& weight : known_.weights) weight = std::max(weight, 1.0) / known_.bump;
    known_.bump = 1;
}

}  // namespace tb2lp::fd
