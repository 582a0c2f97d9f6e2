"""An exam timetable: one exam a day for each degree, few rooms, and a rest before the hard papers."""

import math

import tb2lp

DAYS = range(1, 6)
ROOMS = 3
DEGREES = {
    "mathematics": ["algebra", "analysis", "logic", "mechanics", "statistics"],
    "physics": ["analysis", "chemistry", "mechanics", "optics", "programming"],
    "computing": ["algebra", "databases", "logic", "programming", "statistics"],
    "biology": ["chemistry", "ecology", "genetics", "optics", "statistics"],
}
SCRIPTS = {"analysis": 3, "statistics": 4, "programming": 2, "chemistry": 2}  # In hundreds.
KEEP_APART = [("algebra", "analysis"), ("analysis", "mechanics"), ("chemistry", "genetics")]


def build_model() -> tb2lp.Model:
    model = tb2lp.Model("exams")
    names = sorted({name for syllabus in DEGREES.values() for name in syllabus})
    exam = {name: model.add_variable(name, DAYS) for name in names}

    clashes = [
        tb2lp.SoftAllDifferent([exam[name] for name in syllabus], "dec", weight=10)
        for syllabus in DEGREES.values()
    ]
    rooms = tb2lp.SoftGlobalCardinality(model.variables, dict.fromkeys(DAYS, (0, ROOMS)), weight=math.inf)
    model.add(tb2lp.conjoin(clashes, name="clashes"), rooms)

    for name, scripts in SCRIPTS.items():
        model.add_table([exam[name]], [scripts * (day - 1) for day in DAYS], name="late marking")
    too_close = [[4 if abs(one - other) <= 1 else 0 for other in DAYS] for one in DAYS]
    for one, other in KEEP_APART:
        model.add_table([exam[one], exam[other]], too_close, name="no rest")
    return model


def main() -> None:
    result = build_model().solve(time_limit=60)
    print(result.status, result.cost)
    for day in DAYS:
        print(f"day {day}:", ", ".join(name for name, taken in result.values.items() if taken == day))
    for name, cost in result.costs.items():
        print(f"{cost:4}  {name}")


if __name__ == "__main__":
    main()
