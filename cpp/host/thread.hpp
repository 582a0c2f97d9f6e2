// Threads with a stack as deep as Toulbar2 needs. It recurses once per decision, and each of those frames
// reserves sixteen bytes for every value of the variable, which it seldom touches.
#pragma once

#include <pthread.h>

#include <cstddef>
#include <functional>

namespace tb2lp::host {

class Thread {
public:
    /// Runs `body` on a stack of `bytes`, or of less if the system has no more. Only the pages that it
    /// reaches take memory. Throws std::bad_alloc if it cannot start.
    Thread(std::size_t bytes, std::function<void()> body);
    ~Thread() = default;  // After a fork the thread is gone, so it is not even detached.
    Thread(const Thread&) = delete;
    Thread& operator=(const Thread&) = delete;

    /// Waits for the end, and frees the stack. A thread that is never joined keeps it.
    void join();

private:
    pthread_t thread_{};
    void* stack_ = nullptr;
    std::size_t bytes_;
};

/// Allocates the calling thread's variables of every library, or returns false if memory is short. The system
/// would do that at their first use, such as the first exception, and abort if it could not.
[[nodiscard]] bool claimThreadStorage();

/// Whether the calling thread's stack has room for a decision on a variable with so many values.
[[nodiscard]] bool hasStackFor(std::size_t values);

}  // namespace tb2lp::host
