#include "finite_domain/store.hpp"

#include <algorithm>
#include <bit>

namespace tb2lp::fd {
namespace {

constexpr std::uint64_t kAllBits = ~std::uint64_t{0};
constexpr std::size_t kFewArguments = 4;

/// Calls `visit` with each word that has bits from `first` to `last`, and with the mask of those.
template <typename Visit>
void forEachWord(Integer first, Integer last, Visit visit) {
    const auto from = static_cast<std::size_t>(first);
    const auto to = static_cast<std::size_t>(last);
    for (std::size_t word = from / 64; word <= to / 64; ++word) {
        visit(word, (word == from / 64 ? kAllBits << (from % 64) : kAllBits) &
                        (word == to / 64 ? kAllBits >> (63 - (to % 64)) : kAllBits));
    }
}

}  // namespace

Store::Store(const Graph& graph)
    : graph_(graph), words_(graph.words, kAllBits), kept_(graph.words), states_(graph.terms.size()) {
    for (const Term& term : graph.terms) {
        const int number = count(domains_);
        domains_.push_back({.low = term.low, .high = term.high});
        const int local = term.args.size() <= kFewArguments ? 0 : 1;
        queueOf_.push_back(term.kind >= Kind::AllDifferent ? 2 : local);
        if (term.kind == Kind::Unknown) states_[number] = State::Retired;
        enqueue(number);
    }
}

Integer Store::size(int term) const {
    if (!mayHaveGaps(term)) return high(term) - low(term) + 1;
    Integer total = 0;
    forEachWord(low(term) + shift(term), high(term) + shift(term),
                [&](std::size_t word, std::uint64_t mask) { total += std::popcount(words_[word] & mask); });
    return total;
}

Integer Store::next(int term, Integer value) const {
    if (value <= low(term)) return low(term);
    if (value > high(term) || !mayHaveGaps(term)) return value;
    const auto place = static_cast<std::size_t>(value + shift(term));
    std::size_t word = place / 64;
    std::uint64_t bits = words_[word] & (kAllBits << (place % 64));
    while (bits == 0) bits = words_[++word];
    return static_cast<Integer>(word * 64) + std::countr_zero(bits) - shift(term);
}

// `value` is at least `low`.
Integer Store::previous(int term, Integer value) const {
    if (value >= high(term)) return high(term);
    if (!mayHaveGaps(term)) return value;
    const auto place = static_cast<std::size_t>(value + shift(term));
    std::size_t word = place / 64;
    std::uint64_t bits = words_[word] & (kAllBits >> (63 - (place % 64)));
    while (bits == 0) bits = words_[--word];
    return static_cast<Integer>(word * 64) + 63 - std::countl_zero(bits) - shift(term);
}

bool Store::narrow(int term, Integer from, Integer to) {
    from = next(term, from);
    if (from > std::min(to, high(term))) return false;
    to = previous(term, to);
    Domain& domain = saved(term);
    domain.low = from;
    domain.high = to;
    wake(term, graph_.terms[term].users);
    return true;
}

bool Store::remove(int term, Integer from, Integer to) {
    if (from <= low(term)) return raise(term, to + 1);
    if (to >= high(term)) return lower(term, from - 1);
    if (!holdsGaps(term)) return true;
    bool changed = false;
    forEachWord(from + shift(term), to + shift(term),
                [&](std::size_t word, std::uint64_t mask) { changed = clear(word, mask) || changed; });
    if (changed) noteGap(term);
    return true;
}

bool Store::keep(int term, std::span<const Integer> values) {
    if (values.empty()) return false;
    const auto [from, to] = std::ranges::minmax(values);
    if (!clip(term, from, to)) return false;
    if (!holdsGaps(term) || to - from < 2) return true;
    for (const Integer value : values) {
        const auto place = static_cast<std::size_t>(value + shift(term));
        kept_[place / 64] |= std::uint64_t{1} << (place % 64);
    }
    bool changed = false;
    forEachWord(from + shift(term), to + shift(term), [&](std::size_t word, std::uint64_t mask) {
        changed = clear(word, mask & ~std::exchange(kept_[word], 0)) || changed;
    });
    if (changed) noteGap(term);
    return true;
}

bool Store::clear(std::size_t word, std::uint64_t mask) {
    if ((words_[word] & mask) == 0) return false;
    oldWords_.emplace_back(word, words_[word]);
    words_[word] &= ~mask;
    return true;
}

void Store::noteGap(int term) {
    saved(term).gaps = true;
    wake(term, graph_.terms[term].usersByValue);
}

Store::Domain& Store::saved(int term) {
    Domain& domain = domains_[term];
    if (domain.savedAt < depth()) oldDomains_.emplace_back(term, domain);
    domain.savedAt = depth();
    domain.changedAt = stamp_;
    return domain;
}

// A propagator narrows its own term first, and so need not run again for that.
void Store::wake(int term, std::span<const int> users) {
    work += 10 + (2 * std::ssize(users));
    if (term != running_) enqueue(term);
    for (const int user : users) enqueue(user);
}

void Store::enqueue(int term) {
    if (states_[term] != State::Idle) return;
    states_[term] = State::Waiting;
    queues_.at(queueOf_[term]).push_back(term);
}

void Store::retire(int term) {
    states_[term] = State::Retired;
    retired_.push_back(term);
}

int Store::takeWaiting() {
    for (std::deque<int>& queue : queues_) {
        while (!queue.empty()) {
            running_ = queue.front();
            queue.pop_front();
            if (states_[running_] == State::Retired) continue;
            states_[running_] = State::Idle;
            return running_;
        }
    }
    return running_ = -1;
}

void Store::push() {
    levels_.push_back({.domains = oldDomains_.size(), .words = oldWords_.size(), .retired = retired_.size()});
    ++stamp_;
}

void Store::pop() {
    while (takeWaiting() >= 0) work += 2;
    const Level level = levels_.back();
    levels_.pop_back();
    for (; oldDomains_.size() > level.domains; oldDomains_.pop_back())
        domains_[oldDomains_.back().first] = oldDomains_.back().second;
    for (; oldWords_.size() > level.words; oldWords_.pop_back())
        words_[oldWords_.back().first] = oldWords_.back().second;
    for (; retired_.size() > level.retired; retired_.pop_back()) states_[retired_.back()] = State::Idle;
    ++stamp_;
}

}  // namespace tb2lp::fd
