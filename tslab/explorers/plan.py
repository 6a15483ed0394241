"""What an explorer offers, as plain data. Nothing here loads the widgets."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from tslab.core.result import Result

if TYPE_CHECKING:
    from tslab.explorers.explorer import Explorer


@dataclass(frozen=True)
class Slider:
    """Whole numbers when `step` is an int. A `fittable` setting is fitted by the method when it is None."""

    name: str
    label: str
    low: float
    high: float
    value: float
    step: float = 1
    fittable: bool = False

    @property
    def values(self) -> list[Any]:
        return [
            round(self.low + k * self.step, 10) for k in range(round((self.high - self.low) / self.step) + 1)
        ]


@dataclass(frozen=True)
class Menu:
    """`options` are values, or a mapping from the words shown to values. The first is the default.

    With `sliding`, the options lie along a slider.
    """

    name: str
    label: str
    options: Sequence[Any] | Mapping[str, Any]
    value: Any = None
    sliding: bool = False

    @property
    def choices(self) -> dict[str, Any]:
        return dict(self.options) if isinstance(self.options, Mapping) else {str(o): o for o in self.options}

    @property
    def values(self) -> list[Any]:
        return list(self.choices.values())


Control = Slider | Menu


@dataclass(frozen=True)
class Plan:
    """The first control is the main one: a slide deck shows its frames.

    `compute` takes every control's value by name. In a method's plan it may be left out for the
    method itself, and `data` holds checked copies of the student's series.
    A `costly` explorer updates when a slider is released. `column` is the first one to be explained.
    """

    controls: Sequence[Control]
    compute: Callable[..., Result] | None = None
    data: Mapping[str, Any] = field(default_factory=dict)
    costly: bool = False
    column: str | None = None

    def start(self) -> "Explorer":
        from tslab.explorers.explorer import Explorer

        return Explorer(self)
