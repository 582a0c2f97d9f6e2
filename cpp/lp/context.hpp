// What all LPs of one search share: switches, counters and the stop flag.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <limits>

namespace tb2lp {

/// A way in which tests make the LP solver misbehave.
enum class Fault : std::uint8_t { None, Error, Stall, Duals, Objective, Infeasible, Primal };

/// What a unit of `Counters::work` takes, in the units of the primal searches.
constexpr std::int64_t kLpWork = 2;

struct Counters {
    std::int64_t solves = 0;
    std::int64_t pivots = 0;
    std::int64_t failures = 0;
    std::int64_t cuts = 0;
    double seconds = 0;
    double pausedSeconds = 0;  // which `seconds` leaves out
    /// Coefficients touched, roughly: a clock that gives the same reading on every run.
    std::int64_t work = 0;
};

struct Context {
    bool cuts = true;
    bool briefSearch = true;
    bool fastResolve = true;
    bool eager =
        false;  // for tests: the primal searches take a turn at every chance, however small the model
    Fault fault = Fault::None;
    int faultPeriod = 1;  // one answer in this many is spoilt

    Counters counters;
    std::int64_t hostWork = 0;  // an estimate of the work around the LPs, in the primal searches' units
    bool draining = false;      // open nodes are being listed, not solved
    mutable std::atomic<bool> stop = false;
    bool* hostStop = nullptr;  // a flag of someone else's search, which stops this too

    /// For tests: if not negative, a stop lands after so many more looks at the flag, and `interrupt` is
    /// called.
    mutable std::int64_t stepsToStop = -1;
    std::function<void()> interrupt;

    /// A long LP gives way to `pause` once the work reaches `pauseAt`, which that moves on.
    std::function<void()> pause;
    std::int64_t pauseAt = std::numeric_limits<std::int64_t>::max();

    /// A place at which a stop can land.
    void step() const {
        if (stepsToStop < 0) return;
        if (--stepsToStop >= 0) return;
        stop = true;
        if (interrupt) interrupt();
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
