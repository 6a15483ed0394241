"""What a reading was asked for, and what it assumed on the way."""

from dataclasses import dataclass, field


@dataclass
class Record:
    date: tuple[str, ...] | None = None  # the names of the date columns; () for none, None to find them
    decimal: str | None = None
    dayfirst: bool | None = None
    notes: dict[str, bool] = field(default_factory=dict)  # each sentence, and whether it is a doubt

    def note(self, *sentences: str) -> None:
        self.notes |= {text: False for text in sentences if text and text not in self.notes}

    def doubt(self, *sentences: str) -> None:
        self.notes |= {text: True for text in sentences if text}


def some(items: list[str], most: int = 3) -> str:
    """The first few of a list, and how many more there are."""
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")
