// Spoils LP answers and lands stops on purpose, so that tests can show that no result depends on them.
#include <random>

#include "bindings/bindings.hpp"

namespace tb2lp::bindings {
namespace {

void spoil(const std::string& fault, unsigned seed, LpAnswer& answer) {
    std::mt19937 random(seed);
    const auto scramble = [&](std::vector<double>& numbers, double size) {
        std::uniform_real_distribution<double> noise(-size, size);
        for (double& number : numbers) number += noise(random);
    };
    if (fault == "error") {
        answer.status = LpStatus::Failed;
        std::ranges::fill(answer.duals, std::numeric_limits<double>::quiet_NaN());
    } else if (fault == "stall") {
        answer.status = LpStatus::Limit;
        std::ranges::fill(answer.duals, 0);
    } else if (fault == "objective") {
        answer.objective += 1e6;
        answer.status = random() % 2 == 0 ? LpStatus::Cutoff : LpStatus::Optimal;
    }
    if (fault == "duals") scramble(answer.duals, random() % 4 == 0 ? 1e30 : 10);
    if (fault == "infeasible") answer.status = LpStatus::Infeasible;
    if (fault == "primal") scramble(answer.point, 1);
}

}  // namespace

void bindFaults(py::module_& module) {
    module.def("spoil_answers", [](Context& context, const std::string& fault, int period) {
        context.onAnswer = [&solves = context.counters.solves, fault, period](LpAnswer& answer) {
            if (solves % period == 0) spoil(fault, static_cast<unsigned>(solves), answer);
        };
    });
    // Returns a reader of the steps taken.
    module.def("stop_at_step", [](Context& context, std::int64_t last) {
        const auto steps = std::make_shared<std::int64_t>();
        context.onStep = [&context, steps, last] {
            if ((*steps)++ != last) return;
            context.stop = true;
            if (context.interrupt) context.interrupt();
        };
        return py::cpp_function([steps] { return *steps; });
    });
}

}  // namespace tb2lp::bindings
