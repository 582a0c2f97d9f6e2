// Fixes most variables of the best solution, and searches the rest exactly on a shrunken form.
//
// A neighbourhood grows when its search ends within the budget, and shrinks when it does not. The budget
// grows while nothing is found. Each kind of neighbourhood gets work by what it has gained.
#pragma once

#include <functional>
#include <memory>

#include "lns/neighbourhoods.hpp"
#include "util/shares.hpp"

namespace tb2lp {

struct ExactResult {
    std::optional<Tuple> better;
    Cost gain = 0;  // over the tuple given, if there was one
    bool complete = false;
    std::int64_t work = 0;
};

/// Searches a form, within some work, for a tuple that beats the one given.
using ExactSearch = std::function<ExactResult(Form, const std::optional<Tuple>&, std::int64_t)>;

class NeighbourhoodSearch final : public Engine {
public:
    NeighbourhoodSearch(const Landscape& landscape, ExactSearch exact, std::uint64_t seed, bool favoured);

    [[nodiscard]] Claim claim(const Known& known) override;

    /// Searches one neighbourhood, whatever `work` is.
    Turn run(const Known& known, std::int64_t work) override;

private:
    struct Arm {
        Neighbourhood neighbourhood;
        double size;
        int changes = 0;
    };

    [[nodiscard]] Tuple centre(const Known& known);

    const Structure& structure_;
    const Landscape& landscape_;
    ExactSearch exact_;
    Random random_;
    Neighbourhoods neighbourhoods_;
    std::unique_ptr<Shrinker> shrinker_;
    std::vector<Arm> arms_;
    Shares shares_;
    double budget_;
    Solution current_;  // it runs ahead of the best known while proposals wait to be judged
};

}  // namespace tb2lp
