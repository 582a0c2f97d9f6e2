#include <algorithm>

#include "finite_domain/propagators.hpp"

namespace tb2lp::fd {

namespace {

bool isInside(std::span<const Integer> edges, Integer value) {
    return (std::ranges::upper_bound(edges, value) - edges.begin()) % 2 == 1;
}

}  // namespace

// The fixed arguments use some values, and each open one may add another.
bool Propagators::valuesUsed(int number, const Term& term) {
    auto& [used, open, unused] = values_;
    used.clear();
    open.clear();
    store_.work += 15 * std::ssize(term.args);
    for (const int arg : term.args) {
        if (!store_.isFixed(arg)) {
            open.push_back(arg);
        } else if (!isInside(term.data, store_.low(arg))) {
            used.push_back(store_.low(arg));
        }
    }
    std::ranges::sort(used);
    used.erase(std::ranges::unique(used).begin(), used.end());
    if (!store_.clip(number, std::ssize(used), std::ssize(used) + std::ssize(open))) return false;
    const bool noMore = store_.high(number) == std::ssize(used);
    if (!noMore && store_.low(number) < std::ssize(used) + std::ssize(open)) return true;
    for (const Integer place : open) {
        const auto arg = static_cast<int>(place);
        store_.work += 5 * std::ssize(used);
        if (!noMore) {
            for (const Integer value : used) {
                if (!store_.remove(arg, value, value)) return false;
            }
            continue;
        }
        // What lies between the values that are used or do not count goes.
        Integer from = -kUnbounded;
        auto value = used.begin();
        for (auto edge = term.data.begin(); value != used.end() || edge != term.data.end();) {
            const bool isUsed = edge == term.data.end() || (value != used.end() && *value < *edge);
            const Integer to = (isUsed ? *value : *edge) - 1;
            if (from <= to && !store_.remove(arg, from, to)) return false;
            from = isUsed ? *value++ + 1 : *(edge + 1);
            edge += isUsed ? 0 : 2;
        }
        if (!store_.lower(arg, from - 1)) return false;
    }
    return true;
}

// What was fixed at an earlier level has been taken from the others already.
bool Propagators::allDifferent(const Term& term) {
    store_.work += 3 * std::ssize(term.args);
    for (const int& arg : term.args) {
        if (!store_.isFixed(arg) || !store_.isFresh(arg)) continue;
        const Integer value = store_.low(arg);
        if (isInside(term.data, value)) continue;
        store_.work += 5 * std::ssize(term.args);
        for (const int& other : term.args) {
            if (&other != &arg && store_.has(other, value) && !store_.remove(other, value, value))
                return false;
        }
    }
    return !term.data.empty() || fillPermutation(term);
}

// If there are just as many values as arguments, one that a single argument can take is its value.
bool Propagators::fillPermutation(const Term& term) {
    constexpr Integer kNobody = -1;
    constexpr Integer kSeveral = -2;
    Integer first = kUnbounded;
    Integer last = -kUnbounded;
    for (const int arg : term.args) {
        first = std::min(first, store_.low(arg));
        last = std::max(last, store_.high(arg));
    }
    if (last - first >= 2 * std::ssize(term.args)) return true;
    std::vector<Integer>& takers = values_[0];
    takers.assign(last - first + 1, kNobody);
    for (const int arg : term.args) {
        for (Integer value = store_.low(arg); value <= store_.high(arg);
             value = store_.next(arg, value + 1)) {
            store_.work += 5;
            takers[value - first] = takers[value - first] == kNobody ? arg : kSeveral;
        }
    }
    const auto spare = std::ssize(takers) - std::ranges::count(takers, kNobody) - std::ssize(term.args);
    for (int at = 0; at < count(takers) && spare == 0; ++at) {
        if (takers[at] >= 0 && !store_.fix(static_cast<int>(takers[at]), first + at)) return false;
    }
    return spare >= 0;
}

// Time-tabling. The arguments are the starts, the durations, the demands and the capacity.
bool Propagators::cumulative(const Term& term) {
    const int tasks = count(term.args) / 3;
    const int capacity = term.args.back();
    std::vector<Integer>& latest = values_[0];
    std::vector<Integer>& earliestEnds = values_[1];
    std::vector<Integer>& demands = values_[2];
    for (std::vector<Integer>& values : values_) values.clear();
    profile_.clear();
    for (int task = 0; task < tasks; ++task) {
        latest.push_back(store_.high(term.args[task]));
        earliestEnds.push_back(store_.low(term.args[task]) + store_.low(term.args[tasks + task]));
        demands.push_back(store_.low(term.args[(2 * tasks) + task]));
        if (latest[task] >= earliestEnds[task] || demands[task] <= 0) continue;
        profile_.push_back({.time = latest[task], .load = demands[task]});
        profile_.push_back({.time = earliestEnds[task], .load = -demands[task]});
    }
    store_.work += (15LL * tasks) + (25 * std::ssize(profile_));
    std::ranges::sort(profile_, {}, &Step::time);
    Integer load = 0;
    Integer peak = 0;
    int steps = 0;
    for (int at = 0; at < count(profile_); ++at) {
        load += profile_[at].load;
        if (at + 1 < count(profile_) && profile_[at + 1].time == profile_[at].time) continue;
        profile_[steps++] = {.time = profile_[at].time, .load = load};
        peak = std::max(peak, load);
    }
    profile_.resize(steps);
    if (!store_.raise(capacity, peak)) return false;

    for (int task = 0; task < tasks; ++task) {
        const int start = term.args[task];
        const Integer duration = store_.low(term.args[tasks + task]);
        const Integer room = store_.high(capacity) - demands[task];
        if (duration <= 0 || demands[task] <= 0 || room >= peak) continue;
        if (room < 0) return false;
        if (!store_.isFixed(start) && !fitTask(start, duration, room, {latest[task], earliestEnds[task]}))
            return false;
    }
    return true;
}

// Keeps a task off the steps whose load passes `room`, but for those of its own sure part.
bool Propagators::fitTask(int start, Integer duration, Integer room, std::pair<Integer, Integer> own) {
    const auto avoid = [&](int at) {
        const Step& step = profile_[at];
        if (step.load <= room || (own.first <= step.time && step.time < own.second)) return true;
        const Integer from = step.time - duration + 1;
        const Integer to = profile_[at + 1].time - 1;
        return (from > store_.low(start) && to < store_.high(start)) || store_.remove(start, from, to);
    };
    store_.work += 4 * std::ssize(profile_);
    for (int at = 0; at + 1 < count(profile_); ++at) {
        if (!avoid(at)) return false;
    }
    for (int at = count(profile_) - 2; at >= 0; --at) {
        if (!avoid(at)) return false;
    }
    return true;
}

// Lists the arcs that the start reaches, layer by layer, and keeps the symbols of those that reach an end.
bool Propagators::regular(const Term& term) {
    const Machine& machine = store_.graph().machines[term.data[0]];
    for (std::vector<std::int64_t>& marks : marks_)
        marks.resize(std::max(marks.size(), machine.moves.size()));
    auto& [states, firstArcs, symbols] = values_;
    states.assign(1, 0);
    firstArcs.clear();
    arcs_.clear();
    std::size_t next = 0;
    for (const int letter : term.args) {
        firstArcs.push_back(count(arcs_));
        ++mark_;
        for (const std::size_t end = states.size(); next < end; ++next) {
            const auto source = static_cast<int>(states[next]);
            store_.work += 10 * (1 + std::ssize(machine.moves[source]));
            for (const auto& [symbol, target] : machine.moves[source]) {
                if (!store_.has(letter, symbol)) continue;
                arcs_.push_back({.source = source, .target = target, .symbol = symbol});
                if (std::exchange(marks_[0][target], mark_) != mark_) states.push_back(target);
            }
        }
    }
    ++mark_;
    for (const int end : machine.ends) marks_[0][end] = mark_;
    for (int layer = count(term.args) - 1; layer >= 0; --layer) {
        symbols.clear();
        for (; count(arcs_) > firstArcs[layer]; arcs_.pop_back()) {
            const Arc& arc = arcs_.back();
            // A letter that stands twice may have lost the symbol by now.
            if (marks_[0][arc.target] != mark_ || !store_.has(term.args[layer], arc.symbol)) continue;
            marks_[1][arc.source] = mark_ + 1;
            symbols.push_back(arc.symbol);
        }
        if (!store_.keep(term.args[layer], symbols)) return false;
        std::swap(marks_[0], marks_[1]);
        ++mark_;
    }
    return marks_[0][0] == mark_;
}

}  // namespace tb2lp::fd
