// The ways of choosing which variables a neighbourhood search sets free, and over which values.
#pragma once

#include <cstdint>
#include <vector>

#include "engine/engine.hpp"
#include "lns/shrink.hpp"
#include "local/landscape.hpp"

namespace tb2lp {

struct Neighbourhood {
    enum class Kind : std::uint8_t {
        Lines,         // whole lines of an axis, such as some nurses
        Window,        // the same places on some lines, such as a week of some nurses
        Scopes,        // scopes that overlap, from a row that costs something
        Values,        // the variables that have one of a few values, over just those
        RareValues,    // some of the variables that lack the commonest value, over the other values
        Disagreement,  // where the LP's solution differs, over the values that it uses
        ReducedCosts,  // the values that the LP prices lowest
    };

    Kind kind;
    int axis = 0;

    [[nodiscard]] bool needsLpHint() const {
        return kind == Kind::Disagreement || kind == Kind::ReducedCosts;
    }
};

class Neighbourhoods {
public:
    Neighbourhoods(const Landscape& landscape, Random& random);

    [[nodiscard]] std::vector<Neighbourhood> catalogue() const;

    /// Returns domains with about `size` values in all, each with its value in `tuple`, and those of the
    /// helpers that depend on them.
    [[nodiscard]] std::vector<Domain> choose(Neighbourhood neighbourhood, int size, const Tuple& tuple,
                                             const Known& known);

private:
    [[nodiscard]] bool full() const { return room_ <= 0; }
    template <typename Admits>
    void open(int variable, Admits admits);
    void open(int variable);
    [[nodiscard]] int costlyVariable();
    [[nodiscard]] std::vector<int> relatedOrder();

    void openLines(const Axis& axis);
    void openWindow(const Axis& axis);
    void openValues();
    void openRareValues();
    void openByLpHint(const LpHint& lpHint, bool byPoint);
    void openHelpers();

    const Landscape& landscape_;
    Random& random_;
    const Tuple* tuple_ = nullptr;
    int room_ = 0;
    std::vector<Domain> domains_;
    std::vector<bool> isOpen_;
};

}  // namespace tb2lp
