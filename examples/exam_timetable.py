"""An exam timetable: one exam a day for each degree, few rooms, and a rest before the hard papers."""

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
    day = model.add_array("day", [sorted({exam for exams in DEGREES.values() for exam in exams})], DAYS)

    model.require((tb2lp.count(day, one) <= ROOMS for one in DAYS), name="rooms")
    for exams in DEGREES.values():
        model.add(tb2lp.SoftAllDifferent(day[exams], "dec", weight=10, name="clashes"))
    for one, other in KEEP_APART:
        model.add_cost(4 * (abs(day[one] - day[other]) <= 1), name="no rest")
    model.add_cost(sum(scripts * (day[exam] - 1) for exam, scripts in SCRIPTS.items()), name="late marking")
    return model


if __name__ == "__main__":
    print(build_model().solve(time_limit=60))
