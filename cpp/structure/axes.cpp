#include "structure/axes.hpp"

#include <algorithm>
#include <numeric>

namespace tb2lp {
namespace {

constexpr int kTotalsPart = 4;  // a scope with more than this part of the variables may be a total

Axis emptyAxis(int variables) {
    return {.lines = {}, .lineOf = std::vector(variables, -1), .placeOf = std::vector(variables, 0)};
}

void extend(Axis& axis, int line, std::span<const int> variables) {
    axis.lines.resize(std::max(count(axis.lines), line + 1));
    for (const int variable : variables) {
        axis.lineOf[variable] = line;
        axis.placeOf[variable] = count(axis.lines[line]);
        axis.lines[line].push_back(variable);
    }
}

bool isFree(const Axis& axis, std::span<const int> variables) {
    return std::ranges::all_of(variables, [&](int variable) { return axis.lineOf[variable] < 0; });
}

/// Whether the scope lies on one line, once that has been made longer by a window that slides off its end.
bool follows(Axis& axis, std::span<const int> scope) {
    const int line = axis.lineOf[scope.front()];
    if (line < 0) return false;
    const auto off = std::ranges::find_if(scope, [&](int variable) { return axis.lineOf[variable] != line; });
    if (off == scope.end()) return true;
    const std::span<const int> rest(off, scope.end());
    if (2 * rest.size() > scope.size() || *(off - 1) != axis.lines[line].back() || !isFree(axis, rest))
        return false;
    extend(axis, line, rest);
    return true;
}

int covered(const Axis& axis) {
    int variables = 0;
    for (const std::vector<int>& line : axis.lines) variables += line.size() > 2 ? count(line) : 0;
    return variables;
}

int longestLine(const std::vector<Axis>& axes) {
    int longest = 0;
    for (const Axis& axis : axes) {
        for (const std::vector<int>& line : axis.lines) longest = std::max(longest, count(line));
    }
    return longest;
}

/// The axes of the scopes that have from `least` to `most` variables.
std::vector<Axis> axesOf(const std::vector<Sequence>& scopes, int variables, int least, int most) {
    std::vector<Axis> axes(parameters.axesMost, emptyAxis(variables));
    for (const Sequence& scope : scopes) {
        if (count(scope.variables) < least || count(scope.variables) > most) continue;
        if (std::ranges::any_of(axes, [&](Axis& axis) { return follows(axis, scope.variables); })) continue;
        const auto free =
            std::ranges::find_if(axes, [&](const Axis& axis) { return isFree(axis, scope.variables); });
        if (free != axes.end()) extend(*free, count(free->lines), scope.variables);
    }
    const int best = covered(std::ranges::max(axes, {}, covered));
    std::erase_if(axes, [&](const Axis& axis) { return parameters.axisCoverRatio * covered(axis) <= best; });
    return axes;
}

}  // namespace

// A total over much of a grid, such as a cap on the changes to a roster, would be one line that hides the
// rows and the columns within it. So it is passed over if the other scopes show such a grid.
std::vector<Axis> findAxes(std::vector<Sequence> scopes, int variables) {
    std::ranges::stable_sort(scopes, std::greater(), [](const Sequence& scope) {
        return std::pair(scope.uniform && scope.variables.size() > 2, scope.variables.size());
    });
    std::vector<Axis> axes = axesOf(scopes, variables, 2, variables);
    const int reach = axes.empty() ? 0 : covered(std::ranges::max(axes, {}, covered));
    if (const int narrow = reach / kTotalsPart; longestLine(axes) > narrow) {
        const std::vector<Axis> inner = axesOf(scopes, variables, 3, narrow);
        const auto spans = [&](const Axis& axis) { return covered(axis) >= reach - narrow; };
        if (std::ranges::count_if(inner, spans) > 1 && longestLine(inner) < longestLine(axes))
            axes = axesOf(scopes, variables, 2, narrow);
    }
    if (axes.empty()) {
        std::vector<int> declared(variables);
        std::iota(declared.begin(), declared.end(), 0);
        extend(axes.emplace_back(emptyAxis(variables)), 0, declared);
    }
    return axes;
}

}  // namespace tb2lp
