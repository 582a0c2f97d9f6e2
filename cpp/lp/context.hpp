// What all LPs of one search share: counters and the stop flag.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <limits>

namespace tb2lp {

struct LpAnswer;

struct Counters {
    std::int64_t solves = 0;
    std::int64_t pivots = 0;
    std::int64_t failures = 0;
    std::int64_t cuts = 0;
    std::int64_t columns = 0;  // paths that column generation has added
    double seconds = 0;
    double pausedSeconds = 0;  // which `seconds` leaves out
    /// Coefficients touched, roughly: a clock that gives the same reading on every run.
    std::int64_t work = 0;
};

struct Context {
    Counters counters;
    std::int64_t hostWork = 0;  // an estimate of the work around the LPs, in the primal searches' units
    bool draining = false;      // open nodes are being listed, not solved
    mutable std::atomic<bool> stop = false;
    bool* hostStop = nullptr;  // a flag of someone else's search, which stops this too

    std::function<void()> interrupt;  // stops the tree search too

    // Only a test build sets these. They see each LP answer, and each place at which a stop can land.
    std::function<void(LpAnswer&)> onAnswer;
    std::function<void()> onStep;

    /// A long LP gives way to `pause` once the work reaches `pauseAt`, which that moves on.
    std::function<void()> pause;
    std::int64_t pauseAt = std::numeric_limits<std::int64_t>::max();

    void step() const {
        if (onStep) onStep();
    }

    [[nodiscard]] bool stopped() const {
        step();
        return stop.load(std::memory_order_relaxed) ||
               (hostStop != nullptr && std::atomic_ref(*hostStop).load(std::memory_order_relaxed));
    }

    /// Pauses if that is due, and returns whether to stop.
    [[nodiscard]] bool interrupted() {
        if (counters.work >= pauseAt) {
            const auto start = std::chrono::steady_clock::now();
            pause();
            counters.pausedSeconds +=
                std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
        }
        return stopped();
    }
};

}  // namespace tb2lp
