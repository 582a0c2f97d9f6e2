// The small containers and the random numbers of the inner loops.
#pragma once

#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "util/integers.hpp"

namespace tb2lp {

/// Many short lists in one array.
template <typename Item>
class Lists {
public:
    Lists() = default;

    /// Puts each item in the list that its pair names, keeping their order.
    Lists(int lists, const std::vector<std::pair<int, Item>>& pairs)
        : ends_(lists + 1, 0), items_(pairs.size()) {
        for (const auto& [list, item] : pairs) ++ends_[list + 1];
        std::partial_sum(ends_.begin(), ends_.end(), ends_.begin());
        std::vector<int> next = ends_;
        for (const auto& [list, item] : pairs) items_[next[list]++] = item;
    }

    void add(std::span<const Item> list) {
        items_.insert(items_.end(), list.begin(), list.end());
        ends_.push_back(count(items_));
    }

    [[nodiscard]] std::span<const Item> operator[](int list) const {
        return {items_.data() + ends_[list], items_.data() + ends_[list + 1]};
    }
    [[nodiscard]] std::size_t size() const { return ends_.size() - 1; }
    [[nodiscard]] int items() const { return count(items_); }

private:
    std::vector<int> ends_{0};
    std::vector<Item> items_;
};

/// A subset of 0..n-1 that can be changed and sampled in constant time.
class IndexSet {
public:
    explicit IndexSet(int size) : places_(size, -1) {}

    void put(int index, bool member) {
        if (member == contains(index)) return;
        if (member) {
            places_[index] = count(members_);
            members_.push_back(index);
            return;
        }
        const int last = members_[places_[index]] = members_.back();
        places_[last] = places_[index];
        places_[index] = -1;
        members_.pop_back();
    }
    void clear() {
        while (!members_.empty()) put(members_.back(), false);
    }

    [[nodiscard]] bool contains(int index) const { return places_[index] >= 0; }
    [[nodiscard]] const std::vector<int>& members() const { return members_; }

private:
    std::vector<int> places_;
    std::vector<int> members_;
};

/// A linear congruential generator, of which only the high bits are used. It is the same on every platform.
class Random {
public:
    explicit Random(std::uint64_t seed) : state_(scramble(seed)) {}

    std::uint32_t bits() {
        state_ = (state_ * 6364136223846793005ULL) + 1442695040888963407ULL;
        return static_cast<std::uint32_t>(state_ >> 32U);
    }
    int below(int limit) { return static_cast<int>((std::uint64_t{bits()} * limit) >> 32U); }
    bool coin() { return below(2) == 0; }
    double unit() { return (bits() + 0.5) * 0x1p-32; }

    template <typename Container>
    auto among(const Container& items) {
        return items[below(count(items))];
    }

    template <typename Item>
    void shuffle(std::vector<Item>& items) {
        for (int at = count(items); at > 1; --at) std::swap(items[at - 1], items[below(at)]);
    }

private:
    std::uint64_t state_;
};

}  // namespace tb2lp
