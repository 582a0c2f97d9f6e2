#include "search/scoreboard.hpp"

namespace tb2lp {

int Scoreboard::enrol(std::string_view engine) {
    const std::scoped_lock lock(mutex_);
    now_.accounts.push_back({.engine = engine});
    return count(now_.accounts) - 1;
}

void Scoreboard::noteTurn(int account, double seconds) {
    const std::scoped_lock lock(mutex_);
    now_.accounts[account].seconds += seconds;
}

void Scoreboard::noteObstacles(int account, Obstacles obstacles) {
    const std::scoped_lock lock(mutex_);
    now_.accounts[account].obstacles = std::move(obstacles);
}

bool Scoreboard::record(const Tuple& values, Cost cost, int source, bool inAnyCase) {
    const std::scoped_lock lock(mutex_);
    if (cost >= now_.cost && !inAnyCase) return false;
    ++now_.solutions;
    if (source != kOutside) {
        ++now_.accounts[source].solutions;
        now_.accounts[source].costGain += now_.best ? std::max<Cost>(0, now_.cost - cost) : 0;
    }
    if (cost < now_.cost) std::tie(now_.best, now_.cost) = std::pair(values, cost);
    return true;
}

void Scoreboard::publish(Cost bound, int source, long long nodes, long long backtracks,
                         const Counters& counters) {
    const std::scoped_lock lock(mutex_);
    now_.accounts[source].boundGain += std::max<Cost>(0, bound - now_.bound);
    now_.bound = std::max(now_.bound, bound);
    now_.nodes = nodes;
    now_.backtracks = backtracks;
    now_.counters = counters;
    history_->add(secondsSpent_ + elapsed(), now_.cost, now_.bound, nodes, backtracks);
}

void Scoreboard::noteRoot() {
    const std::scoped_lock lock(mutex_);
    if (!now_.rootBound || now_.nodes == 0) now_.rootBound = now_.bound;
}

void Scoreboard::tell(std::optional<Solution> solution, Cost bound) {
    const std::scoped_lock lock(mutex_);
    if (solution) toldSolution_ = std::move(solution);
    toldBound_ = bound;
}

std::pair<std::optional<Solution>, Cost> Scoreboard::takeNews(double primalShare) {
    const std::scoped_lock lock(mutex_);
    now_.primalShare = primalShare;
    return {std::exchange(toldSolution_, std::nullopt), std::max(toldBound_, now_.bound)};
}

double Scoreboard::elapsed() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

// The tree has had the time that no engine has.
Snapshot Scoreboard::snapshot() const {
    const std::scoped_lock lock(mutex_);
    Snapshot now = now_;
    double left = elapsed();
    for (const Account& account : now.accounts) left -= account.seconds;
    now.accounts[kTree].seconds = left;
    return now;
}

}  // namespace tb2lp
