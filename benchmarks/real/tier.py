"""The members of the `real` tier, their files and their best known costs."""

from __future__ import annotations

from benchmarks.real import Family, assignment, cars, courses, exams, nurses, rosters

PREFIX = "real "

FAMILIES: dict[str, tuple[str, Family]] = {
    "nurses": ("nurse_rostering/NurseRostering-{:0>2}.json", nurses),
    "rosters": ("nurse_rostering/NurseRostering-{:0>2}.json", rosters),
    "courses": ("course_timetabling/{}.ctt", courses),
    "exams": ("exam_timetabling/{}.stu", exams),
    "cars": ("car_sequencing/cars200to400/pb_{}.txt", cars),
    "assignment": ("quadratic_assignment/{}.txt", assignment),
}

_BEST: dict[str, dict[int, int] | dict[str, int]] = {
    "nurses": {
        4: 1716,
        6: 1950,
        9: 439,
        11: 3443,
        13: 1348,
        14: 1278,
        15: 3828,
        16: 3225,
        18: 4459,
        20: 4769,
    },
    "courses": {"comp02": 24, "comp05": 284, "comp08": 37, "comp12": 294, "comp14": 51, "comp20": 4},
    "exams": {"ute-s-92": 68090, "ear-f-83": 36473, "lse-f-91": 26643, "tre-s-92": 33094},
    "cars": {"200_01": 0, "300_01": 0, "400_06": 0, "400_10": 0},
    "assignment": {"nug12": 578, "nug15": 1150, "chr15a": 9896, "els19": 17212548, "lipa20a": 3683},
}

BEST = {f"{PREFIX}{family} {name}": cost for family, costs in _BEST.items() for name, cost in costs.items()}
"""By member. Those of the rosters and the timetables are upper bounds from the literature."""

BOUNDS = {
    f"{PREFIX}exams {name}": bound
    for name, bound in {"ute-s-92": 59398, "ear-f-83": 20542, "lse-f-91": 9147, "tre-s-92": 3750}.items()
}
"""The best published bounds. Like the exams' costs, they come from rounded means per student."""

PROVEN = {member for member in BEST if member.split()[1] in ("cars", "assignment")}
"""The members whose best known cost is the optimum."""

AUTOMATA = {f"nurses {number}": BEST[f"{PREFIX}nurses {number}"] for number in (4, 6, 9, 11, 13, 14, 15, 16)}
"""The same rosters in the model of `benchmarks.public.nurses`."""

STATED = {f"{PREFIX}rosters {number}": cost for number, cost in _BEST["nurses"].items()}
"""The same rosters in the modelling language."""

KNOWN = BEST | AUTOMATA | STATED


def family_of(member: str) -> str:
    return member.removeprefix(PREFIX).partition(" ")[0]
