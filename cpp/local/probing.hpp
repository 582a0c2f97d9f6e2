// A depth-first search with no LP, which propagates bounds through the rows and probes every open value
// before each decision. It suits models so tight that no walk stumbles on their solutions.
//
// It first holds every priced column at its cheaper bound, so a tuple that it finds meets the bound. If there
// is none, and no solution is known, it starts again with the hard rows alone. It does not look at tables.
#pragma once

#include <memory>
#include <vector>

#include "engine/engine.hpp"
#include "linear/bounds.hpp"

namespace tb2lp {

class Probing final : public Engine {
public:
    explicit Probing(const Form& form);

    [[nodiscard]] Claim claim(const Known& known) override;
    Turn run(const Known& known, std::int64_t work) override;

private:
    enum class Aim : std::uint8_t { NoCost, Feasibility, None };
    enum class Status : std::uint8_t { Open, Solved, Failed };
    struct Decision {
        int column;
        int changes;
    };

    Status start();
    void forbidPrices();
    bool set(int column, Integer value);
    bool guessAll();
    Status step();
    Status backtrack();
    void restartProbing();
    [[nodiscard]] Tuple tuple() const;

    const Form& given_;
    Form form_;  // with the columns of the automata
    Aim aim_;

    std::unique_ptr<Bounds> bounds_;
    std::int64_t size_ = 0;
    std::vector<Decision> decisions_;
    int cursor_ = 0;
    int probed_ = 0;   // since a value was last removed
    int refuted_ = 0;  // in this turn, before any decision
    int choice_ = -1;
    int mostFixed_ = 0;
    double deepest_ = 0;  // the largest share of the indicators that has been fixed
};

}  // namespace tb2lp
