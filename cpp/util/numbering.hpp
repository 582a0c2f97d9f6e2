// Gives each of many short keys a number.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "util/containers.hpp"

namespace tb2lp {

/// Numbers keys in the order in which they first come.
class Numbering {
public:
    int of(std::span<const Integer> key) {
        if (2 * size() >= count(slots_)) grow();
        int& slot = find(key);
        if (slot >= 0) return slot;
        keys_.add(key);
        return slot = size() - 1;
    }

    [[nodiscard]] int size() const { return count(keys_); }
    [[nodiscard]] std::span<const Integer> operator[](int number) const { return keys_[number]; }

private:
    int& find(std::span<const Integer> key) {
        std::uint64_t hash = 0;
        for (const Integer item : key)
            hash = (hash + static_cast<std::uint64_t>(item)) * 0x9e3779b97f4a7c15ULL;
        for (std::size_t at = hash >> 40U;; ++at) {
            int& slot = slots_[at & (slots_.size() - 1)];
            if (slot < 0 || std::ranges::equal(keys_[slot], key, std::equal_to())) return slot;
        }
    }

    void grow() {
        slots_.assign(std::max<std::size_t>(64, 4 * slots_.size()), -1);
        for (int number = 0; number < size(); ++number) find(keys_[number]) = number;
    }

    Lists<Integer> keys_;
    std::vector<int> slots_;
};

}  // namespace tb2lp
