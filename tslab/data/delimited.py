"""Splitting CSV, TSV and plain text into cells."""

import csv
import io
import itertools
import re
from collections import Counter

import numpy as np

from tslab.core.cells import cells_of
from tslab.core.checks import InputError
from tslab.core.labels import read_labels
from tslab.core.speech import later, say
from tslab.data.numbers import is_number
from tslab.data.sheet import MAX_CELLS, Sheet, folded, require_size

_SEPARATED = {
    "\t": later("Columns are separated by tabs."),
    ";": later("Columns are separated by semicolons."),
    "|": later("Columns are separated by bars."),
    ",": later("Columns are separated by commas."),
    " ": later("Columns are separated by spaces."),
}
_DECLARED = re.compile(r'"?sep=([^\n])"?[;,]*\n', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_WORD = re.compile(r'"([^"]*)"|((?:Rp\.? )?\S+(?: %)?)')
SAMPLE = 200  # lines that decide the separator


def split_text(text: str, name: str, decimal: str | None) -> Sheet:
    text = text.lstrip("\ufeff").replace("\0", "")
    text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    require_size(len(text) > MAX_CELLS and text.count("\n"), 1)
    if text.lstrip()[:2] in ('{"', "[{", "{\n", "[\n"):
        raise InputError(
            say("{name} is JSON, not a table. Download or save the data as .xlsx or .csv.").format(name=name)
        )
    start = "\n".join(text.lstrip("\n")[:200_000].split("\n", SAMPLE)[:SAMPLE])
    lines = [line for line in _QUOTED.sub('"', start).split("\n") if line.strip()]
    doubts: tuple[str, ...] = ()
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator, doubts = _guess(lines, decimal)
    most = 10 * MAX_CELLS if separator == " " else MAX_CELLS
    if separator and len(text) > most and text.count(separator) > most:
        raise InputError(
            say("{name} has over {most:,} cells: too large. Keep only the columns that you need.").format(
                name=name, most=MAX_CELLS
            )
        )
    if separator == " " and _has_plain_words(start, text):
        words = ("\t".join(line.split()) for line in text.split("\n"))
        cells, lengths = _split_at("\t", "\n".join(words), name)
    elif separator == " ":
        rows = [row or [""] for row in _split_at_spaces(text)]
        cells, lengths = "\0".join(map("\0".join, rows)), np.array(list(map(len, rows)))
    else:
        cells, lengths = _split_at(separator or "\x1f", text, name)
    if _has_row_names(cells, lengths, separator, name):
        cells, lengths[0] = f"\0{cells}", lengths[0] + 1
    note = _SEPARATED.get(separator, later("Columns are separated by {separator!r}."))
    notes = (say(note).format(separator=separator),) if separator else ()
    return Sheet(name, folded(cells, lengths), separator, notes, doubts)


def _guess(lines: list[str], decimal: str | None) -> tuple[str, tuple[str, ...]]:
    """The separator, which is empty for a lone column, and any doubt about it."""
    separator = _separator(lines)
    if separator in (",", "") and _spaces_separate(lines) and not _commas_separate(lines):
        return " ", ()
    if separator != "," or not _commas_are_in_numbers(lines, decimal):
        return separator, ()
    doubt = say(
        "A line such as {line!r} was read as one number. If it is two columns, "
        'pass decimal="."; if it is one number, pass decimal=",".'
    ).format(line=lines[0].strip())
    return "", (doubt,) if decimal is None and is_number(lines[0].strip()) else ()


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
    read = read_labels(cells_of([label]))
    is_date = "," in lines[first] and any(map(str.isalpha, label)) and np.any(read.part * read.year == 0)
    return bool(is_date) or (first > 0 and lines[first - 1].count(",") == lines[first].count(",") > 0)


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


def _split_at(separator: str, text: str, name: str) -> tuple[str, np.ndarray]:
    """All cells in one text, and how many of them each row has."""
    if '"' not in text and separator.isascii():
        # Padding is quicker to remove here than cell by cell.
        for padding in (" " * width for width in (16, 8, 4, 2, 1) if " " * width in text):
            text = text.replace(separator + padding, separator).replace(padding + separator, separator)
        letters = np.frombuffer(f"{text}\n".encode(errors="replace"), np.uint8)
        breaks = letters[np.flatnonzero((letters == ord("\n")) | (letters == ord(separator)))]
        ends = np.flatnonzero(breaks == ord("\n"))
        return text.replace("\n", "\0").replace(separator, "\0"), np.diff(ends, prepend=-1)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    cells, lengths, line = [], [], 0
    try:
        for row in reader:
            # An unclosed quote swallows the lines after it, which would silently lose their rows.
            if reader.line_num > line + 1 and _swallowed(row, separator.strip("\x1f"), text):
                raise csv.Error
            cells.append("\0".join(row))
            lengths.append(len(row) or 1)
            line = reader.line_num
    except (csv.Error, ValueError):
        raise InputError(
            say(
                'Line {line} of {name} has a quote (") that is not closed, or a very long cell. Mend that line.'
            ).format(name=name, line=line + 1)
        ) from None
    return "\0".join(cells), np.array(lengths or [1])


def _has_row_names(cells: str, lengths: np.ndarray, separator: str, name: str) -> bool:
    """Rows that are longer than their headings hold R's row names, or numbers cut at their commas."""

    def rows(count: int) -> list[list[str]]:
        ends = np.append(0, np.cumsum(lengths[:count])).tolist()
        line = cells.split("\0", ends[-1])
        return [line[start:end] for start, end in itertools.pairwise(ends)]

    top = rows(SAMPLE)
    first = next((k for k, row in enumerate(top) if is_number(row[-1].strip())), 0)
    heading = top[first - 1] if first else []
    if not heading or not all(heading) or any(map(is_number, heading)) or not top[first][0]:
        return False
    if separator != ",":
        numbered = [row[:1] for row in top[first : first + 3]] == [["1"], ["2"], ["3"]]
        return numbered and first == 1 and len(top[first]) == len(heading) + 1 > 2
    longer = (first + np.flatnonzero(lengths[first:] > len(heading))).tolist() if heading[1:] else []
    top = rows(longer[-1] + 1) if longer else top
    end = next((k for k in range(first, len(top)) if not any(top[k])), len(top))  # of a block of settings
    for k in (k for k in longer if k < end):
        if top[k][len(heading)].strip() and is_number(",".join(top[k][len(heading) - 1 :][:2])):
            raise InputError(
                say(
                    "Line {line} of {name} has more cells than its headings: {text!r}. "
                    "If a comma there belongs to a number, separate the columns with semicolons. If not, add a heading."
                ).format(name=name, line=k + 1, text=",".join(top[k])[:60])
            )
    return False


def _swallowed(row: list[str], separator: str, text: str) -> bool:
    inside = [line for cell in row for line in cell.split("\n")[1:]]
    as_rows = sum(
        bool(re.search(rf"\d{re.escape(separator)}[^ ]", line)) or is_number(line) for line in inside
    )
    return as_rows > 1 or (any(cell.endswith("\n") for cell in row) and text.count('"') % 2 == 1)


def _has_plain_words(start: str, text: str) -> bool:
    """No cell holds a space, so the quick way to split will do."""
    is_simple = not any(mark in text for mark in ('"', "Rp", "%"))
    return is_simple and _split_at_spaces(start) == [line.split() for line in start.split("\n")]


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
