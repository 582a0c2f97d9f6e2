#include <algorithm>

#include "finite_domain/propagators.hpp"

namespace tb2lp::fd {
namespace {

constexpr Integer kMostPairs = 1024;
constexpr Integer kWorkPerValue = 6;

Integer quotientOf(Integer dividend, Integer divisor) { return divisor == 0 ? 0 : dividend / divisor; }
Integer remainderOf(Integer dividend, Integer divisor) { return divisor == 0 ? 0 : dividend % divisor; }

/// The least and the greatest of some numbers.
struct Hull {
    Integer low = kUnbounded;
    Integer high = -kUnbounded;

    void add(Wide number) {
        const auto clamped = static_cast<Integer>(std::clamp<Wide>(number, -kUnbounded, kUnbounded));
        low = std::min(low, clamped);
        high = std::max(high, clamped);
    }
};

std::array<Integer, 2> ends(const Store& store, int term) { return {store.low(term), store.high(term)}; }

bool overlap(const Store& store, int one, int other) {
    if (store.isFixed(one)) return store.has(other, store.low(one));
    return store.next(one, store.low(other)) <= std::min(store.high(one), store.high(other));
}

}  // namespace

bool Propagators::run(int number) {
    const Term& term = store_.graph().terms[number];
    store_.work += 25;
    switch (term.kind) {
        case Kind::Sum:
            return sum(number, term) && (!term.readsValues() || sumByValues(number, term));
        case Kind::Maximum:
            return maximum(number, term);
        case Kind::Member:
            return member(number, term);
        case Kind::Product:
            return product(number, term.args[0], term.args[1]);
        case Kind::Quotient:
            return quotient(number, term.args[0], term.args[1]);
        case Kind::Remainder:
            return remainder(number, term.args[0], term.args[1]);
        case Kind::Element:
            return element(number, term);
        case Kind::ValuesUsed:
            return valuesUsed(number, term);
        case Kind::AllDifferent:
            return allDifferent(term);
        case Kind::Cumulative:
            return cumulative(term);
        case Kind::Regular:
            return regular(term);
        default:
            return true;
    }
}

bool Propagators::sum(int number, const Term& term) {
    store_.work += 3 * std::ssize(term.args);
    Integer least = term.data.back();
    Integer most = least;
    Integer widest = 0;
    for (int at = 0; at < count(term.args); ++at) {
        const Integer one = term.data[at] * store_.low(term.args[at]);
        const Integer other = term.data[at] * store_.high(term.args[at]);
        least += std::min(one, other);
        most += std::max(one, other);
        widest = std::max(widest, std::abs(one - other));
    }
    if (!store_.clip(number, least, most)) return false;
    const Integer rise = store_.high(number) - least;
    const Integer fall = most - store_.low(number);
    if (widest <= std::min(rise, fall)) return true;
    store_.work += 3 * std::ssize(term.args);
    for (int at = 0; at < count(term.args); ++at) {
        const int arg = term.args[at];
        const Integer size = std::abs(term.data[at]);
        if (size * (store_.high(arg) - store_.low(arg)) <= std::min(rise, fall)) continue;
        const auto [up, down] = term.data[at] > 0 ? std::pair(rise, fall) : std::pair(fall, rise);
        if (!store_.clip(arg, store_.high(arg) - (down / size), store_.low(arg) + (up / size))) return false;
    }
    return true;
}

// Two open terms pass their gaps on to each other. So do the axes of an array and the place in it.
bool Propagators::sumByValues(int number, const Term& term) {
    std::array<std::pair<int, Integer>, 3> open;
    int opened = 0;
    Integer rest = term.data.back();
    for (int at = 0; at < count(term.args); ++at) {
        if (store_.isFixed(term.args[at])) {
            rest += term.data[at] * store_.low(term.args[at]);
        } else {
            open.at(opened++) = {term.args[at], term.data[at]};
        }
    }
    const auto [one, factor] = open[0];
    if (opened == 1) return channel(one, factor, number, -1, -rest);
    if (opened != 2) return true;
    const auto [other, otherFactor] = open[1];
    if (store_.isFixed(number)) return channel(one, factor, other, otherFactor, store_.low(number) - rest);
    return !term.isIndex || pairs(number, one, other, [&](Integer first, Integer second) {
        return (open[0].second * first) + (open[1].second * second) + rest;
    });
}

// factor * one + otherFactor * other = total
bool Propagators::channel(int one, Integer factor, int other, Integer otherFactor, Integer total) {
    const bool alike = std::abs(factor) == std::abs(otherFactor);
    if (one == other || (alike && !store_.mayHaveGaps(one) && !store_.mayHaveGaps(other))) return true;
    if (store_.size(one) > store_.size(other)) return channel(other, otherFactor, one, factor, total);
    if (store_.size(one) > kMostPairs) return true;
    auto& [own, theirs, unused] = values_;
    own.clear();
    theirs.clear();
    const bool unit = std::abs(otherFactor) == 1;
    for (Integer value = store_.low(one); value <= store_.high(one); value = store_.next(one, value + 1)) {
        store_.work += 2 * kWorkPerValue;
        const Integer left = total - (factor * value);
        const Integer partner = unit ? left * otherFactor : left / otherFactor;
        if (partner * otherFactor != left || !store_.has(other, partner)) continue;
        own.push_back(value);
        theirs.push_back(partner);
    }
    return store_.keep(one, own) && store_.keep(other, theirs);
}

template <typename Function>
bool Propagators::pairs(int number, int one, int other, Function function) {
    if (Wide{store_.size(one)} * store_.size(other) > kMostPairs) return true;
    auto& [firsts, seconds, results] = values_;
    for (std::vector<Integer>& values : values_) values.clear();
    for (Integer first = store_.low(one); first <= store_.high(one); first = store_.next(one, first + 1)) {
        for (Integer second = store_.low(other); second <= store_.high(other);
             second = store_.next(other, second + 1)) {
            store_.work += 2 * kWorkPerValue;
            const Integer result = function(first, second);
            if ((one == other && first != second) || !store_.has(number, result)) continue;
            firsts.push_back(first);
            seconds.push_back(second);
            results.push_back(result);
        }
    }
    return store_.keep(number, results) && store_.keep(one, firsts) && store_.keep(other, seconds);
}

bool Propagators::maximum(int number, const Term& term) {
    store_.work += 5 * std::ssize(term.args);
    Integer least = -kUnbounded;
    Integer most = -kUnbounded;
    for (const int arg : term.args) {
        least = std::max(least, store_.low(arg));
        most = std::max(most, store_.high(arg));
    }
    if (!store_.clip(number, least, most)) return false;
    int able = 0;
    int last = term.args[0];
    for (const int arg : term.args) {
        if (!store_.lower(arg, store_.high(number))) return false;
        if (store_.high(arg) < store_.low(number)) continue;
        ++able;
        last = arg;
    }
    if (least == store_.high(number)) store_.retire(number);
    return able > 1 || store_.raise(last, store_.low(number));
}

// Stretch k lies between the edges k - 1 and k, and is in the set if k is odd.
bool Propagators::member(int number, const Term& term) {
    const int arg = term.args[0];
    const std::vector<Integer>& edges = term.data;
    const auto stretchOf = [&](Integer value) {
        return std::ranges::upper_bound(edges, value) - edges.begin();
    };
    const auto from = [&](auto stretch) { return stretch > 0 ? edges[stretch - 1] : -kUnbounded; };
    const auto to = [&](auto stretch) {
        return stretch < count(edges) ? edges[stretch] - 1 : kUnbounded - 1;
    };
    const auto first = stretchOf(store_.low(arg));
    const auto last = stretchOf(store_.high(arg));
    if (!store_.isFixed(number)) {
        for (auto stretch = first + 1; stretch <= last; stretch += 2) {
            store_.work += kWorkPerValue;
            if (store_.next(arg, from(stretch)) <= to(stretch)) return true;
        }
        store_.retire(number);
        return store_.fix(number, first % 2);
    }
    for (auto stretch = first + (first % 2 == store_.low(number) ? 1 : 0); stretch <= last; stretch += 2) {
        store_.work += kWorkPerValue;
        if (!store_.remove(arg, from(stretch), to(stretch))) return false;
    }
    if (store_.holdsGaps(arg) || last - first < 2) store_.retire(number);
    return true;
}

bool Propagators::product(int number, int one, int other) {
    Hull hull;
    for (const Integer first : ends(store_, one)) {
        for (const Integer second : ends(store_, other)) hull.add(Wide{first} * second);
    }
    return store_.clip(number, hull.low, hull.high) && pairs(number, one, other, std::multiplies()) &&
           divideInto(number, one, other) && divideInto(number, other, one);
}

// Narrows `factor`, whose product with `other` is the term.
bool Propagators::divideInto(int number, int factor, int other) {
    store_.work += 10 * kWorkPerValue;
    if (!store_.has(number, 0) && !store_.remove(other, 0, 0)) return false;
    if (store_.low(other) <= 0 && store_.high(other) >= 0) return true;
    Hull floors;
    Hull ceilings;
    for (const Integer result : ends(store_, number)) {
        for (const Integer divisor : ends(store_, other)) {
            const Integer dividend = divisor < 0 ? -result : result;
            floors.add(floorDivide(dividend, std::abs(divisor)));
            ceilings.add(-floorDivide(-dividend, std::abs(divisor)));
        }
    }
    return store_.clip(factor, ceilings.low, floors.high);
}

bool Propagators::quotient(int number, int dividend, int divisor) {
    store_.work += 10 * kWorkPerValue;
    Hull hull;
    for (const Integer first : ends(store_, dividend)) {
        for (const Integer second : {store_.low(divisor), store_.high(divisor), -1LL, 0LL, 1LL})
            hull.add(quotientOf(first, std::clamp(second, store_.low(divisor), store_.high(divisor))));
    }
    if (!store_.clip(number, hull.low, hull.high) || !pairs(number, dividend, divisor, quotientOf))
        return false;
    if (store_.low(divisor) <= 0) return true;
    Hull back;
    for (const Integer result : ends(store_, number)) {
        for (const Wide second : ends(store_, divisor)) {
            back.add((result * second) + (result >= 0 ? second - 1 : 0));
            back.add((result * second) - (result <= 0 ? second - 1 : 0));
        }
    }
    return store_.clip(dividend, back.low, back.high);
}

bool Propagators::remainder(int number, int dividend, int divisor) {
    const Integer most = std::max({1LL, -store_.low(divisor), store_.high(divisor)}) - 1;
    return store_.clip(number, std::clamp(store_.low(dividend), -most, 0LL),
                       std::clamp(store_.high(dividend), 0LL, most)) &&
           pairs(number, dividend, divisor, remainderOf);
}

// An index beyond an end stands for the item at that end.
bool Propagators::element(int number, const Term& term) {
    const int index = term.args[0];
    const Integer last = count(term.args) - 2;
    const auto itemAt = [&](Integer value) { return term.args[1 + std::clamp(value, 0LL, last)]; };
    std::vector<Integer>& results = values_[0];
    results.clear();
    Hull open;
    for (Integer value = store_.low(index); value <= store_.high(index);) {
        store_.work += 2 * kWorkPerValue;
        const int item = itemAt(value);
        const Integer end = value >= last ? store_.high(index) : std::max(value, 0LL);
        if (!overlap(store_, item, number)) {
            if (!store_.remove(index, value, end)) return false;
        } else if (store_.isFixed(item)) {
            results.push_back(store_.low(item));
        } else {
            for (const Integer bound : ends(store_, item)) open.add(bound);
        }
        value = store_.next(index, end + 1);
    }
    if (open.low > open.high) return store_.keep(number, results);
    for (const Integer result : results) open.add(result);
    if (!store_.clip(number, open.low, open.high)) return false;
    if (!store_.isFixed(index)) return true;
    const int item = itemAt(store_.low(index));
    return store_.clip(item, store_.low(number), store_.high(number)) && channel(item, 1, number, -1, 0);
}

}  // namespace tb2lp::fd
