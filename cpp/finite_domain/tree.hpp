// A depth-first search with propagation, which can pause at any point and go on.
#pragma once

#include <limits>
#include <vector>

#include "finite_domain/propagators.hpp"
#include "util/containers.hpp"

namespace tb2lp::fd {

/// These two have the names of MiniZinc's search annotations.
enum class VariableChoice : std::uint8_t { InputOrder, FirstFail, AntiFirstFail, Smallest, Largest, DomWDeg };
enum class ValueChoice : std::uint8_t { Min, Max, Median, Random, Split, ReverseSplit, Preferred };

struct Phase {
    std::vector<int> terms;
    VariableChoice variable;
    ValueChoice value;
};

/// What the trees of one program share.
struct Knowledge {
    bool listing;  // all solutions are wanted, so none lowers the cutoff
    int objective;
    Integer cutoff;                 // what a solution must beat
    std::vector<Integer> solution;  // of all terms; it costs `cutoff`, or is empty
    std::vector<Integer> hint;      // per term: a value to try first, or one that it lacks
    std::vector<double> weights;    // per term: its part in recent failures
    std::vector<bool> prefersHigh;  // per term
    Random random;
    double bump = 1;
    std::int64_t solutions = 0;  // that are listed, or better than all before
    std::int64_t nodes = 0;
    std::int64_t failures = 0;
};

/// One descent from the root.
struct Run {
    std::span<const Phase> phases;  // the last has all unknowns
    std::int64_t failures = std::numeric_limits<std::int64_t>::max();
    std::vector<int> fixed;  // terms that keep the values of the known solution
    bool sideways = false;   // a solution as good as that one may take its place
    bool guided = false;     // its values are tried first
    bool projects = false;   // once all phases but the last are fixed, one solution will do
    double noise = 0;        // the share of the decisions that take any value
};

class Tree {
public:
    /// Exhausted means that no solution of the run is left below the cutoff.
    enum class End : std::uint8_t { Paused, Exhausted, OutOfFailures };

    Tree(const Graph& graph, Knowledge& known) : store_(graph), known_(known) {}

    /// The last run must have ended.
    void begin(Run run);

    /// Goes on until `work` reaches `until`, or a solution is to be listed.
    End search(std::int64_t until);

    [[nodiscard]] std::int64_t work() const { return store_.work; }

private:
    /// All terms before this place in the phases are fixed.
    struct Cursor {
        int phase = 0;
        int place = 0;
    };
    /// That a term lies in a range, or else outside it.
    struct Decision {
        int term;
        Integer from;
        Integer to;
        Cursor cursor;
    };

    bool applyCutoff();
    bool advance();
    bool fixNeighbours();
    bool backtrack();
    [[nodiscard]] int chooseTerm();
    [[nodiscard]] double rank(int term, VariableChoice choice) const;
    [[nodiscard]] std::pair<Integer, Integer> chooseRange(int term, ValueChoice choice);
    [[nodiscard]] std::pair<Integer, Integer> around(int term, Integer value) const;
    void record();
    void blame(int failed);

    Store store_;
    Propagators propagators_{store_};
    Knowledge& known_;
    Run run_;
    std::vector<Decision> path_;
    Cursor cursor_;
    int lastConflict_ = -1;
    std::vector<int> blamed_;
};

}  // namespace tb2lp::fd
