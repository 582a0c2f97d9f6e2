// A program as the finite-domain search sees it: numbered terms, each a function of earlier ones.
//
// python/tb2lp/translation/terms.py defines the functions. The caller sees to it that no sum or product of
// the terms' bounds passes 2^61.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "util/integers.hpp"

namespace tb2lp::fd {

/// The last three are constraints that must hold.
enum class Kind : std::uint8_t {
    Unknown,
    Sum,  // `data` has the factors, then the constant
    Maximum,
    Member,  // `data` has the edges of a set: the first value of each range, and the first after it
    Product,
    Quotient,
    Remainder,
    Element,
    ValuesUsed,    // `data` has the edges of the values that do not count
    AllDifferent,  // `data` has the edges of the values that may be shared
    Cumulative,
    Regular,  // `data` has the number of a machine
};

struct Term {
    Kind kind;
    std::vector<int> args;
    std::vector<Integer> data;
    Integer low;
    Integer high;
    int firstWord = -1;  // of the bits of its values; without any, only its bounds are known
    bool isIndex = false;
    std::vector<int> users;
    std::vector<int> usersByValue;  // those that can use the loss of an inner value

    /// Whether its propagator looks at more than bounds.
    [[nodiscard]] bool readsValues() const {
        return kind == Kind::Sum ? args.size() <= 3 : kind != Kind::Maximum && kind != Kind::Cumulative;
    }
};

/// A deterministic automaton that starts in the state 0.
struct Machine {
    std::vector<std::vector<std::pair<Integer, int>>> moves;  // per state: a symbol and its target
    std::vector<int> ends;
};

struct Graph {
    static constexpr Integer kMostValues = 1 << 14;  // of a term that has a bit for each

    /// Returns the new term's number. An unknown with one value is a constant.
    int add(Kind kind, std::vector<int> args, std::vector<Integer> data, Integer low, Integer high) {
        const int number = count(terms);
        Term term{.kind = kind,
                  .args = std::move(args),
                  .data = std::move(data),
                  .low = low,
                  .high = high,
                  .users = {},
                  .usersByValue = {}};
        if (term.readsValues() && high - low > 1 && high - low < kMostValues) {
            term.firstWord = words;
            words += static_cast<int>((high - low) / 64) + 1;
        }
        for (const int arg : term.args) {
            Term& used = terms.at(arg);
            if (used.low == used.high) continue;
            used.users.push_back(number);
            if (term.readsValues()) used.usersByValue.push_back(number);
        }
        if (kind == Kind::Element) markIndex(term.args.at(0));
        terms.push_back(std::move(term));
        return number;
    }

    std::vector<Term> terms;
    std::vector<Machine> machines;
    int words = 0;

private:
    void markIndex(int index) {
        Term& term = terms[index];
        terms[term.kind == Kind::Sum && term.args.size() == 1 ? term.args[0] : index].isIndex = true;
    }
};

}  // namespace tb2lp::fd
