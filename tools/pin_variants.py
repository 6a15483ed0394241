"""Record the numbers that some student ids get for new exercises. What is already recorded stays.

python -m tools.pin_variants
"""

import json

from tests.classroom.exercises.pins import FOLDER, STUDENTS, fingerprint
from tslab.classroom.exercises import chapter_numbers, exercise, questions


def main() -> None:
    for chapter in chapter_numbers():
        path = FOLDER / f"chapter_{chapter:02}.json"
        pins = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
        for id in questions(chapter):
            pins.setdefault(id, {student: fingerprint(exercise(id, student)) for student in STUDENTS})
        lines = ",\n".join(f" {json.dumps(id)}: {json.dumps(pin)}" for id, pin in pins.items())
        path.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
