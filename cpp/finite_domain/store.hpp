// The values that are left to each term, the trail that restores them, and the terms that wait to propagate.
#pragma once

#include <array>
#include <deque>
#include <vector>

#include "finite_domain/graph.hpp"

namespace tb2lp::fd {

/// Each method that narrows a domain returns false if no value is left.
class Store {
public:
    /// All terms wait at first. `graph` must outlive the store.
    explicit Store(const Graph& graph);

    [[nodiscard]] const Graph& graph() const { return graph_; }
    [[nodiscard]] Integer low(int term) const { return domains_[term].low; }
    [[nodiscard]] Integer high(int term) const { return domains_[term].high; }
    [[nodiscard]] bool isFixed(int term) const { return low(term) == high(term); }
    [[nodiscard]] bool mayHaveGaps(int term) const { return domains_[term].gaps; }
    [[nodiscard]] bool holdsGaps(int term) const { return graph_.terms[term].firstWord >= 0; }
    [[nodiscard]] bool has(int term, Integer value) const {
        return value >= low(term) && value <= high(term) && (!mayHaveGaps(term) || bit(term, value));
    }
    [[nodiscard]] Integer size(int term) const;

    /// Its least value from `value` up; one above `high` if it has none.
    [[nodiscard]] Integer next(int term, Integer value) const;

    /// Whether it has been narrowed since the last `push` or `pop`.
    [[nodiscard]] bool isFresh(int term) const { return domains_[term].changedAt == stamp_; }

    bool clip(int term, Integer from, Integer to) {
        return (from <= low(term) && high(term) <= to) || narrow(term, from, to);
    }
    bool fix(int term, Integer value) { return clip(term, value, value); }
    bool raise(int term, Integer from) { return clip(term, from, kUnbounded); }
    bool lower(int term, Integer to) { return clip(term, -kUnbounded, to); }

    /// Takes out a range. If the term holds no gaps, an inner range stays.
    bool remove(int term, Integer from, Integer to);

    /// Takes out all but these values, which are among those that it has, in any order.
    bool keep(int term, std::span<const Integer> values);

    /// The term's propagator has nothing more to say below this level.
    void retire(int term);

    /// The next term that waits, the cheapest first; -1 if there is none.
    int takeWaiting();

    /// That term's propagator has returned.
    void endRun() { running_ = -1; }

    /// Starts a level, at a fixed point.
    void push();
    void pop();
    [[nodiscard]] int depth() const { return count(levels_); }

    std::int64_t work = 0;

private:
    struct Domain {
        Integer low;
        Integer high;
        std::int64_t changedAt = 0;
        int savedAt = 0;  // a depth
        bool gaps = false;
    };
    struct Level {
        std::size_t domains;
        std::size_t words;
        std::size_t retired;
    };
    enum class State : std::uint8_t { Idle, Waiting, Retired };

    /// A term's values are bits from this place on, less its first `low`.
    [[nodiscard]] Integer shift(int term) const {
        return (Integer{graph_.terms[term].firstWord} * 64) - graph_.terms[term].low;
    }
    [[nodiscard]] bool bit(int term, Integer value) const {
        const auto place = static_cast<std::uint64_t>(value + shift(term));
        return ((words_[place / 64] >> (place % 64)) & 1U) != 0;
    }
    [[nodiscard]] Integer previous(int term, Integer value) const;
    bool narrow(int term, Integer from, Integer to);
    bool clear(std::size_t word, std::uint64_t mask);
    void noteGap(int term);
    Domain& saved(int term);
    void wake(int term, std::span<const int> users);
    void enqueue(int term);

    const Graph& graph_;
    std::vector<Domain> domains_;
    std::vector<std::uint64_t> words_;
    std::vector<std::uint64_t> kept_;  // scratch, beside `words_`
    std::vector<State> states_;
    std::vector<std::uint8_t> queueOf_;
    std::array<std::deque<int>, 3> queues_;
    int running_ = -1;
    std::int64_t stamp_ = 0;
    std::vector<Level> levels_;
    std::vector<std::pair<int, Domain>> oldDomains_;
    std::vector<std::pair<std::size_t, std::uint64_t>> oldWords_;
    std::vector<int> retired_;
};

}  // namespace tb2lp::fd
