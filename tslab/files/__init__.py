"""Reading students' files."""

from tslab.files.reading import read_series, read_table, reading_notes

__all__ = ["read_series", "read_table", "reading_notes"]
