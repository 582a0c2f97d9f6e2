// Gives each of many short keys a number.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "util/integers.hpp"

namespace tb2lp {

/// Numbers equally long keys in the order in which they first come.
template <typename Item>
class Numbering {
public:
    explicit Numbering(std::size_t length) : length_(length) {}

    int of(std::span<const Item> key) {
        if (2 * size_ >= count(slots_)) grow();
        int& slot = find(key);
        if (slot >= 0) return slot;
        keys.insert(keys.end(), key.begin(), key.end());
        return slot = size_++;
    }

    [[nodiscard]] int size() const { return size_; }
    [[nodiscard]] std::span<const Item> operator[](int number) const {
        return std::span(keys).subspan(number * length_, length_);
    }

    std::vector<Item> keys;

private:
    int& find(std::span<const Item> key) {
        std::uint64_t hash = 0;
        for (const Item item : key) hash = (hash + static_cast<std::uint64_t>(item)) * 0x9e3779b97f4a7c15ULL;
        for (std::size_t at = hash >> 40U;; ++at) {
            int& slot = slots_[at & (slots_.size() - 1)];
            if (slot < 0 || std::ranges::equal((*this)[slot], key, std::equal_to())) return slot;
        }
    }

    void grow() {
        slots_.assign(std::max<std::size_t>(64, 4 * slots_.size()), -1);
        for (int number = 0; number < size_; ++number) find((*this)[number]) = number;
    }

    std::size_t length_;
    int size_ = 0;
    std::vector<int> slots_;
};

}  // namespace tb2lp
