"""Reading students' files."""

__all__: list[str] = []
