"""Splitting CSV, TSV and plain text into cells."""

import csv
import io
import itertools
import re
from collections import Counter

from tslab.core.problems import InputError
from tslab.files.labels import read_label
from tslab.files.numbers import is_number
from tslab.files.sheet import MAX_CELLS, Sheet, rectangle, require_size

_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_DECLARED = re.compile(r'"?sep=([^\n])"?[;,]*\n', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_WORD = re.compile(r'"([^"]*)"|((?:Rp\.? )?\S+(?: %)?)')
_SAMPLE = 200_000  # characters that decide the separator


def split_text(text: str, name: str, decimal: str | None) -> Sheet:
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    require_size(text.count("\n"), 1)
    if text.lstrip()[:2] in ('{"', "[{", "{\n", "[\n"):
        raise InputError(f"{name} is JSON, not a table. Download or save the data as .xlsx or .csv.")
    lines = [line for line in _QUOTED.sub('"', text[:_SAMPLE]).split("\n") if line.strip()]
    doubts: tuple[str, ...] = ()
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(lines)
        if separator in (",", "") and _spaces_separate(lines) and not _commas_separate(lines):
            separator = " "
        elif separator == "," and _commas_are_in_numbers(lines, decimal):
            separator = ""
            if decimal is None and is_number(lines[0].strip()):
                doubts = (
                    f"A line such as {lines[0].strip()!r} was read as one number. If it is two columns, "
                    'pass decimal="."; if it is one number, pass decimal=",".',
                )
    if separator and text.count(separator) > (10 if separator == " " else 1) * MAX_CELLS:
        raise InputError(
            f"{name} has over {MAX_CELLS:,} cells: too large. Keep only the columns that you need."
        )
    rows = _split_at_spaces(text) if separator == " " else _split_at(separator, text, name)
    _match_headings(rows, separator, name)
    notes = (f"Columns are separated by {_NAMES.get(separator, repr(separator))}.",) if separator else ()
    return Sheet(name, rectangle(rows), separator, notes, doubts)


def _separator(lines: list[str]) -> str:
    """A comma may be a decimal mark, so any other separator that most lines have comes first."""
    counts = {mark: sum(mark in line.strip(" ") for line in lines) for mark in "\t;|,"}
    most = max(counts.values())
    if not most or (len(lines) > 3 and most < len(lines) / 10):
        return ""
    if counts[","] == len(lines) and len({line.count(",") for line in lines}) == 1:
        counts = {mark: count for mark, count in counts.items() if mark in lines[0]}
    return next(mark for mark, count in counts.items() if count >= 0.6 * most)


def _commas_separate(lines: list[str]) -> bool:
    """The line Jan 2020,15 is a month and a number, although 2020,15 could be a number too."""
    first = next((k for k, line in enumerate(lines) if is_number(line.split()[-1])), 0)
    label = lines[first].split(",")[0]
    is_date = "," in lines[first] and any(map(str.isalpha, label)) and read_label(label) is not None
    return is_date or (first > 0 and lines[first - 1].count(",") == lines[first].count(",") > 0)


def _commas_are_in_numbers(lines: list[str], decimal: str | None) -> bool:
    """One column of 12,5 or 1,250.5, rather than two columns such as 2020,15."""
    first = next((i for i, line in enumerate(lines) if is_number(line.strip())), None)
    if first is None or (first and "," in lines[first - 1]):
        return False
    with_comma = [line.strip() for line in lines[first:] if "," in line]
    if not all(map(is_number, with_comma)):
        return False
    if decimal == ",":
        return True
    starts = [line.split(",")[0] for line in lines[first:]]
    if len(starts) > 2 and all(start.strip().isdecimal() and len(start) < 9 for start in starts):
        steps = {int(b) - int(a) for a, b in itertools.pairwise(starts)}
        if steps in ({1}, {-1}):
            return False
    return first > 0 or decimal is None


def _spaces_separate(lines: list[str]) -> bool:
    """Most lines are several words that end in a number, and any comma is inside a number."""
    # "1 250" is one number, unless the lines begin 1, 2, 3.
    numbered, count = "|1|2|3|" in "|{}|".format("|".join(line.split()[0] for line in lines[:4])), 0
    for line in lines:
        words = line.split()
        count += (
            len(words) > 1
            and is_number(words[-1])
            and all(is_number(word) or ("," not in word) for word in words)
            and not (is_number(" ".join(words)) and not (numbered or len(words) > 4))
        )
    return count > 0 and count >= len(lines) / 2


def _split_at(separator: str, text: str, name: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator or "\x1f", skipinitialspace=True)
    rows, line = [], 0
    try:
        for row in reader:
            # An unclosed quote swallows the lines after it, which would silently lose their rows.
            if reader.line_num > line + 1 and _swallowed(row, separator, text):
                raise csv.Error
            rows.append(row)
            line = reader.line_num
    except (csv.Error, ValueError):
        raise InputError(
            f'Line {line + 1} of {name} has a quote (") that is not closed, or a very long cell. Mend that line.'
        ) from None
    return rows


def _match_headings(rows: list[list[str]], separator: str, name: str) -> None:
    """Rows that are longer than their headings hold R's row names, or numbers cut at their commas."""
    first = next((k for k, row in enumerate(rows) if row and is_number(row[-1].strip())), 0)
    heading = rows[first - 1] if first else []
    if not heading or not all(heading) or any(map(is_number, heading)) or not rows[first][0]:
        return
    longer = [
        k
        for k, row in enumerate(rows)
        if k >= first and len(row) > len(heading) and row[len(heading)].strip()
    ]
    if separator != ",":
        numbered = [row[:1] for row in rows[first : first + 3]] == [["1"], ["2"], ["3"]]
        if numbered and first == 1 and len(rows[first]) == len(heading) + 1 > 2:
            heading.insert(0, "")
    elif cut := [
        k for k in longer if len(heading) > 1 and is_number(",".join(rows[k][len(heading) - 1 :][:2]))
    ]:
        raise InputError(
            f"Line {cut[0] + 1} of {name} has more cells than its headings: {','.join(rows[cut[0]])[:60]!r}. "
            "If a comma there belongs to a number, separate the columns with semicolons. If not, add a heading."
        )


def _swallowed(row: list[str], separator: str, text: str) -> bool:
    inside = [line for cell in row for line in cell.split("\n")[1:]]
    as_rows = sum(
        bool(re.search(rf"\d{re.escape(separator)}[^ ]", line)) or is_number(line) for line in inside
    )
    return as_rows > 1 or (any(cell.endswith("\n") for cell in row) and text.count('"') % 2 == 1)


def _split_at_spaces(text: str) -> list[list[str]]:
    lines = text.split("\n")
    rows = [[quoted or word for quoted, word in _WORD.findall(line)] for line in lines]
    width = Counter(len(row) for row in rows if row and is_number(row[-1])).most_common(1)
    start = next(
        (i for i, row in enumerate(rows) if width and len(row) == width[0][0] and is_number(row[-1])), 0
    )
    if not start or not rows[start - 1] or len(heading := rows[start - 1]) == len(rows[start]):
        return rows
    aligned = [re.split(r" {2,}", line.strip()) for line in lines]
    if len(aligned[start - 1]) == len(aligned[start]) > 1:
        return aligned
    extra = len(rows[start]) - len(heading)
    if extra > 0 and len(heading) > 1 and not all(map(is_number, rows[start][: extra + 1])):
        # A date with spaces in it, such as "Jan 2020", under one heading.
        return rows[:start] + [[" ".join(row[: extra + 1]), *row[extra + 1 :]] for row in rows[start:]]
    # R leaves the column of row names without a heading. Anything else is a title.
    rows[start - 1] = ["", *heading] if extra == 1 else [" ".join(heading)]
    return rows
