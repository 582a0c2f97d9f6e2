// Shares work among contenders by what each has lately gained for it. "Lately" grows with the work done.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "util/integers.hpp"

namespace tb2lp {

class Shares {
public:
    /// Adds a contender. Its share is `floor`, plus its part of the gain per work, which sums to one.
    void add(double floor) { accounts_.push_back({.floor = floor}); }

    /// The contender that is furthest behind its share, of those that `ready` accepts; -1 if there is none.
    template <typename Ready>
    [[nodiscard]] int next(Ready ready) {
        double rates = 0;
        for (int at = 0; at < count(accounts_); ++at) {
            accounts_[at].ready = ready(at);
            rates += accounts_[at].ready ? accounts_[at].rate() : 0;
        }
        int chosen = -1;
        for (int at = 0; at < count(accounts_); ++at) {
            Account& account = accounts_[at];
            account.share = account.ready ? account.floor + (rates > 0 ? account.rate() / rates : 0) : 0;
            if (account.ready && (chosen < 0 || account.standing() > accounts_[chosen].standing()))
                chosen = at;
        }
        return chosen;
    }

    /// Notes a turn of the contender that `next` has just returned.
    void record(int contender, std::int64_t work, double gain) {
        const auto spent = static_cast<double>(std::max<std::int64_t>(1, work));
        const double kept = total_ / (total_ + spent);
        total_ += spent;
        double shares = 0;
        for (const Account& account : accounts_) shares += account.share;
        for (Account& account : accounts_) {
            account.credit += spent * account.share / shares;
            account.work *= kept * kept;
            account.gain *= kept * kept;
        }
        accounts_[contender].credit -= spent;
        accounts_[contender].work += spent;
        accounts_[contender].gain += gain;
    }

    void setFloor(int contender, double floor) { accounts_[contender].floor = floor; }

private:
    struct Account {
        double floor;
        double credit = 0;
        double work = 0;
        double gain = 0;
        double share = 0;
        bool ready = false;

        [[nodiscard]] std::pair<double, double> standing() const { return {credit, share}; }
        [[nodiscard]] double rate() const { return gain / (work + 1); }
    };

    std::vector<Account> accounts_;
    double total_ = 0;
};

}  // namespace tb2lp
