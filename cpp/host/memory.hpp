#pragma once

#include <new>

namespace tb2lp::host {

/// A lack of memory that says what it was for. Python sees a MemoryError.
class OutOfMemory final : public std::bad_alloc {
public:
    explicit OutOfMemory(const char* cause) : cause_(cause) {}
    [[nodiscard]] const char* what() const noexcept override { return cause_; }

private:
    const char* cause_;
};

}  // namespace tb2lp::host
