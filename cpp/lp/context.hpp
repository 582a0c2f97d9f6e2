// What all LPs of one search share: switches, counters and the stop flag.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <limits>

namespace tb2lp {

/// A way in which tests make the LP solver misbehave.
enum class Fault : std::uint8_t { None, Error, Stall, Duals, Objective, Infeasible, Primal };

struct Counters {
    std::int64_t solves = 0;
    std::int64_t pivots = 0;
    std::int64_t failures = 0;
    std::int64_t cuts = 0;
    double seconds = 0;
    /// Coefficients touched, roughly: a clock that gives the same reading on every run.
    std::int64_t work = 0;
};

struct Context {
    bool cuts = true;
    bool briefSearch = true;
    bool fastResolve = true;
    Fault fault = Fault::None;
    int faultPeriod = 1;  // one answer in this many is spoilt

    Counters counters;
    bool draining = false;  // open nodes are being listed, not solved
    std::atomic<bool> stop = false;

    /// A long LP gives way to `pause` once the work reaches `pauseAt`, which that moves on.
    std::function<void()> pause;
    std::int64_t pauseAt = std::numeric_limits<std::int64_t>::max();

    [[nodiscard]] bool stopped() const { return stop.load(std::memory_order_relaxed); }

    /// Pauses if that is due, and returns whether to stop.
    [[nodiscard]] bool interrupted() const {
        if (counters.work >= pauseAt) pause();
        return stopped();
    }
};

}  // namespace tb2lp
