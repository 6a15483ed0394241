"""Finding things in an exported workbook by their labels, as a student does."""

from itertools import pairwise


def labelled(book, name):
    """The cell to the right of a constant's label, or None."""
    for sheet in book:
        for row in sheet.iter_rows(min_row=6):
            for label, cell in pairwise(row):
                is_words = isinstance(cell.value, str) and not cell.value.startswith("=")
                if str(label.value).split(" (")[0] == name and not is_words:
                    return cell
    return None


def column(book, name):
    """The cells under a heading, by the row numbers to their left."""
    for sheet in book:
        headings = [cell.value for cell in sheet[5]]
        if name in headings:
            place = headings.index(name)
            numbers = max(k for k in range(place) if headings[k] in ("t", "k", "j", "i"))
            rows = sheet.iter_rows(min_row=6)
            return {row[numbers].value: row[place] for row in rows if row[numbers].value is not None}
    raise KeyError(name)
