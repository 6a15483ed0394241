"""Hand-ins of chapter 02 from a real kernel, and a class of 80 whose marks and problems are known by design."""

import copy
import csv
import json
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

import nbformat
import openpyxl
from nbclient import NotebookClient

import tslab as ts

ROOT = Path(__file__).parents[3]
NAME = "02_moving_averages.ipynb"
IDS = [f"2.{k}" for k in range(1, 12)]
FUNCTION = """def moving_means(y, m):
    return [sum(y[t - m : t]) / m for t in range(m, len(y) + {})]


q11.check(moving_means)"""


def shipped():
    return json.loads((ROOT / "notebooks" / NAME).read_text(encoding="utf-8"))


def released():
    with zipfile.ZipFile(ROOT / "tests/classroom/released/notebooks_664cef7.zip") as archive:
        return json.loads(archive.read(NAME))


def source(cell):
    return "".join(cell["source"])


def typed(student, answers, notebook=None):
    """The chapter, with the id set, and with the code of `answers` in the cells that check those exercises."""
    notebook = notebook or shipped()
    for cell in (cell for cell in notebook["cells"] if cell["cell_type"] == "code"):
        if source(cell).startswith("student ="):
            cell["source"] = f'student = {student!r}  # for example "G1401231001"'
        for id, code in answers.items():
            if f"q{id[2:]}.check(" in source(cell):
                cell["source"] = code
    return notebook


def run(notebooks, folder):
    """Runs each notebook from its id on, in place. They share one kernel, whose record is cleared between them."""
    fresh = "import tslab as ts\nts.classroom.exercises.record._since_start.clear()"
    cells, places = [], []
    for notebook in notebooks:
        code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
        start = next(k for k, cell in enumerate(code) if source(cell).startswith("student ="))
        own = [cell for cell in code[start:] if not source(cell).startswith("double.")]
        cells += [nbformat.v4.new_code_cell(text) for text in [fresh, *map(source, own)]]
        places += [{}, *own]
    whole = nbformat.v4.new_notebook(cells=cells)
    NotebookClient(whole, timeout=600, allow_errors=True, resources={"metadata": {"path": folder}}).execute()
    for place, cell in zip(places, whole.cells, strict=True):
        place["outputs"] = json.loads(json.dumps(cell.outputs, sort_keys=True))  # as Jupyter saves them
    return notebooks


def table_of(student):
    """Exercise 2.8, worked out with pandas."""
    y = ts.exercise("2.8", student).data
    table = y.rename("y").rename_axis("t").to_frame()
    table["S1"] = y.rolling(2).mean()
    table["S2"] = table["S1"].rolling(2).mean()
    table["A"], table["B"] = 2 * table["S1"] - table["S2"], 2 * (table["S1"] - table["S2"])
    table["forecast"] = (table["A"] + table["B"]).shift()
    return table.assign(error=y - table["forecast"]).round(6)


CELLS = 8 + 7 + 7 + 7 + 6 + 6  # that exercise 2.8 asks for


def mark_for_a_copy(student, classmate):
    """Of exercise 2.8, by docs/class.md. Every cell that differs follows from the classmate's observations."""
    differs = (table_of(student) - table_of(classmate)).abs() > 1e-5
    miscopied, consequences = differs["y"].sum(), differs.drop(columns="y").sum().sum()
    return round(1 - (miscopied + consequences / 2) / CELLS, 2)


def right_answers(student):
    """Those of the exercises in numbers and words."""
    answers = {id: ts.exercise(id, student).question.answer for id in IDS if id not in ("2.8", "2.11")}
    return json.loads(json.dumps(answers))


def call(id, answer):
    named = isinstance(answer, dict) and ", ".join(f"{name}={part!r}" for name, part in answer.items())
    return f"q{id[2:]}.check({named or repr(answer)})"


def sheet_rows(path, sheet):
    headings, *others = openpyxl.load_workbook(path)[sheet].values
    return [dict(zip(headings, row, strict=True)) for row in others]


@dataclass
class Student:
    """`code` is what they type, and `marks` and `problems` are what the lecturer must find."""

    id: str
    name: str
    number: int
    code: dict = field(default_factory=dict)
    marks: dict = field(default_factory=dict)
    problems: set = field(default_factory=set)

    @property
    def folder(self):
        """Moodle's three layouts take turns."""
        return f"{self.name}_{self.number}_assignsubmission_file" + ("/", "_/", "_")[self.number % 3]

    def has_no_marks(self, problem):
        self.marks, self.problems = dict.fromkeys(IDS), {(problem, None)}


def _student(k, folder):
    student = Student(f"G1401231{k:03}", f"Mahasiswa {chr(65 + k // 26)}{chr(97 + k % 26)}", 500 + 7 * k)
    answers, table, marks = right_answers(student.id), table_of(student.id), dict.fromkeys(IDS, 1)
    if k % 2:  # B without its factor 2/3
        answers["2.2"]["B"], marks["2.2"] = answers["2.2"]["B"] * 1.5, 0.67
    if k % 3 == 0:
        answers["2.1"], marks["2.1"] = -5, 0
    if k % 4 == 0:  # one value in one of eight parts, and a part that is left out
        answers["2.5"]["F4"][1], marks["2.5"] = 1, round(1 - 1 / 40 - 1 / 8, 2)
        del answers["2.5"]["SSE6"]
    if k % 5 == 0:
        answers["2.7"], marks["2.7"] = "a", 0
    if k % 6 == 0:
        marks["2.9"] = 0
        del answers["2.9"]
    if k % 7 == 0:  # a wrong cell on which nothing rests, and a blank one
        table.loc[9, "error"], table.loc[8, "error"], marks["2.8"] = 99, None, round(1 - 2 / CELLS, 2)
    table.to_excel(folder / f"{student.id}.xlsx")
    student.code = {id: call(id, answer) for id, answer in answers.items()}
    student.code |= {"2.8": f'q8.check("{student.id}.xlsx")', "2.11": FUNCTION.format(int(k % 8 > 0))}
    student.marks = marks | {"2.11": int(k % 8 > 0)}
    return student


def class_of_80(folder):
    """Writes submissions.zip and roster.csv. Returns the students, and the problems that are nobody's."""
    (work := folder / "work").mkdir()
    everyone = [_student(k, work) for k in range(80)]
    absent, twice, mistyped, nameless, cut, idle, old, copier, forger, mover, late, hasty, astray, reader = (
        everyone[:14]
    )
    everyone[14].name, everyone[15].name = "=1+1 <b>Budi", "Siti Nur'aini Ç"

    copier.code |= {"2.4": forger.code["2.4"], "2.8": forger.code["2.8"].replace(forger.id, "G1401231020")}
    forger.code |= {"2.3": "q3.check(-1)", "2.6": "open('ran', 'w').close()\nq6.check(-1)"}
    forger.marks |= {"2.3": 0, "2.6": 0}
    mover.code["2.10"] = f"print({mover.code['2.10']})"
    mover.code["2.3"] = f"mine = {mover.code['2.3']}\nq3.check(-1)"
    late.code["2.1"] = 'ts.exercise("2.1").check(7.5)'
    late.marks["2.1"], late.problems = None, {("other numbers", "2.1")}

    ids = {mistyped.id: "G140123I002", nameless.id: None}
    notebooks = {s.id: typed(ids.get(s.id, s.id), s.code) for s in everyone}
    second = typed(twice.id, {"2.2": call("2.2", right_answers(twice.id)["2.2"])})
    stranger = typed("X99", {"2.7": 'q7.check("c")'})
    run(
        [*(notebooks[s.id] for s in everyone if s not in (absent, idle, old, reader)), second, stranger], work
    )

    for cell in notebooks[hasty.id]["cells"]:
        if "q3.check(" in source(cell) or "ts.progress" in source(cell):
            cell["outputs"] = []
    hasty.marks["2.3"], hasty.problems = None, {("answer not run", "2.3")}
    cells = [cell for cell in notebooks[mover.id]["cells"] if "ts.progress" not in source(cell)]
    notebooks[mover.id]["cells"] = [{**cell, "metadata": {}, "source": "# mine"} for cell in reversed(cells)]
    notebooks[old.id] = typed(old.id, old.code, released())
    for cell in notebooks[old.id]["cells"]:
        if ".check(" in source(cell) and cell["cell_type"] == "code":
            cell["outputs"] = [
                {"output_type": "execute_result", "data": {"text/plain": "Correct. Well done."}}
            ]

    texts = {id: json.dumps(notebook) for id, notebook in notebooks.items()}
    texts[cut.id] = texts[cut.id][:50_000]
    texts[forger.id] = texts[forger.id].replace("Not yet.", "Correct.")
    texts[astray.id] = (ROOT / "notebooks/03_exponential_smoothing.ipynb").read_text(encoding="utf-8")
    texts[reader.id] = json.dumps(_book_file(reader))
    with zipfile.ZipFile(folder / "submissions.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for student in everyone[1:]:
            name = "answers.json" if student is reader else NAME
            archive.writestr(student.folder + name, texts[student.id])
        archive.writestr(f"{twice.folder}revisi.ipynb", json.dumps(second))
        archive.writestr(f"{mover.folder}table.xlsx", (work / f"{mover.id}.xlsx").read_bytes())
        archive.writestr(f"__MACOSX/{mover.folder}._{NAME}", b"\0\5")
        archive.writestr("tugas.ipynb", json.dumps(stranger))

    for student, problem in [
        (absent, "no hand-in"),
        (mistyped, "unknown id"),
        (nameless, "missing id"),
        (cut, "damaged file"),
        (idle, "never run"),
        (old, "older tslab"),
        (astray, "other chapter"),
    ]:
        student.has_no_marks(problem)
    twice.marks["2.2"], twice.problems = 1, {("two hand-ins", None)}
    copier.problems = {("fits a classmate's numbers", id) for id in ("2.4", "2.8")}
    copier.marks |= {"2.4": 0, "2.8": mark_for_a_copy(copier.id, "G1401231020")}
    with (folder / "roster.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("NIM", "Nama"), *((s.id, s.name) for s in everyone)])
    (work / "ran").unlink()
    return everyone, [("unknown id", "tugas.ipynb")]


def _book_file(reader):
    """Its states claim the opposite of the truth."""
    mean = ts.exercise("2.1", "BOOK-2").data.iloc[-4:].mean()
    entries = [
        ("2.1", None, "1", "solved"),
        ("2.1", "BOOK-2", f"{mean}".replace(".", ","), "tried"),
        ("2.7", None, "b", "solved"),
    ]
    reader.marks = dict.fromkeys(IDS, 0) | {"2.1": 1}
    record = json.loads((ROOT / "tests/classroom/released/answers_1.json").read_text(encoding="utf-8"))
    names, model = ("exercise", "variant", "answer", "state"), copy.copy(record["answers"][0])
    answers = [model | dict(zip(names, entry, strict=True)) for entry in entries]
    return record | {"student": reader.id.lower(), "answers": answers}
