// The moves of the local search, read off the structure of the model. Each stages changes in a state.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/engine.hpp"
#include "local/state.hpp"

namespace tb2lp {

enum class MoveKind : std::uint8_t {
    Change,         // one variable
    ChangeAndMend,  // then others, each to mend a hard row that has just been broken
    Swap,           // the values of two variables
    Kempe,          // two values trade places along a chain of variables that must differ
    ValueChain,     // the same along any hard rows
    SwapRuns,       // two short runs, on parallel lines or on the same one
    LineChain,      // two parallel lines trade values, at as many places as the hard rows need
    Fill,           // a short run takes one value
    Reverse,        // a run of any length
    Propose,        // a function names a tuple that it likes
};

/// Where a move takes its first variable from.
enum class Origin : std::uint8_t { Anywhere, Broken, Costly, RareValue, LpHint };

struct Move {
    static constexpr int kAnyScope = -1;

    MoveKind kind;
    Origin origin = Origin::Anywhere;
    int across = kAnyScope;  // the axis on which the second variable is sought
    int along = 0;           // the axis of the runs or lines
};

class Moves {
public:
    Moves(const Landscape& landscape, State& state, Random& random);

    /// Every move that can do something in this model.
    [[nodiscard]] std::vector<Move> catalogue() const;

    /// Stages a random move of this sort, which may be no change at all. One that is foreseen to cost
    /// more than `tolerance` may be left out.
    void stage(const Move& move, double tolerance);

    /// Notes the values that an LP uses or prices low.
    void favour(const LpHint& lpHint);
    [[nodiscard]] bool hasLpHint() const { return !favourites_.empty(); }

    /// Notes which values are common in the state as it is now.
    void survey();

    std::int64_t work = 0;

private:
    /// A variable, with the value that it should take; -1 stands for any other.
    using Wish = Assignment;

    [[nodiscard]] std::optional<Wish> first(Origin origin);
    [[nodiscard]] std::optional<Wish> inRule(int rule);
    [[nodiscard]] std::optional<Wish> toLower(int row, int sign);
    [[nodiscard]] std::optional<Wish> throughHelpers(Wish wish);
    [[nodiscard]] int otherValue(int variable);
    [[nodiscard]] int partner(Wish wish, int axis);

    void change(Wish wish);
    bool copy(int from, int to);
    bool swap(int one, int other);
    void mend(int steps);
    template <typename Image>
    void closeChain(int longest, Image image);
    void kempe(Wish wish);
    void valueChain(Wish wish);
    void lineChain(int one, int other, const MeasuredAxis& axis);
    void swapRuns(int one, int other, const MeasuredAxis& axis);
    void fill(Wish wish, const MeasuredAxis& axis);
    void reverse(int variable, const MeasuredAxis& axis);
    [[nodiscard]] double priceAtEnds(std::span<const int> run, const MeasuredAxis& axis);
    void propose(Origin origin);

    const Landscape& landscape_;
    State& state_;
    Random& random_;
    std::vector<int> proposers_;
    std::vector<Assignment> proposal_;
    std::vector<Wish> favourites_;  // each as often as it should be drawn
    int commonSymbol_ = 0;
    double tolerance_ = 0;
    std::vector<int> shifts_;  // per row
    std::vector<int> shifted_;
};

}  // namespace tb2lp
