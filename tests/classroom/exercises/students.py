"""A large class, and the versions of an exercise that it gets."""

from unittest.mock import patch

import tslab as ts
from tslab.classroom.exercises.question import Draw

CLASS = [
    None,
    "007",
    "Siti 7",
    *(f"G1401231{k:03}" for k in range(1, 151)),
    *map(str, range(20260001, 20260049)),
]


def versions(id, students=CLASS):
    """Students who draw the same numbers get the same question, so it is built only once."""
    drawn, whole = {}, Draw._whole  # for each series of draws, the outcomes that were seen
    for student in students:
        draw = Draw(id, student and student.upper())
        if student and any(tuple(whole(draw, *call) for call in calls) in drawn[calls] for calls in drawn):
            continue
        with patch.object(Draw, "_whole", autospec=True, side_effect=whole) as spy:
            exercise = ts.exercise(id, student)
        if student:
            calls = tuple(call.args[1:] for call in spy.call_args_list)
            drawn.setdefault(calls, set()).add(tuple(whole(draw, *call) for call in calls))
        yield exercise
