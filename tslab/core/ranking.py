"""Which candidate has the least score, and whether it is alone there."""

from collections.abc import Mapping
from typing import Any

from tslab.core import checks
from tslab.core.digits import clear_of

WEAK_GAP = 2  # between two values of AIC or BIC
_SAME_SHARE = 1e-6  # a search for constants is no more exact than this
_SAME_CRITERION = 0.005  # criteria are shown to two decimals


def least(scores: Mapping[Any, float], noise: float = 0.0) -> list[Any]:
    """The names that share the least size of error, in the order given, so that rounding noise never decides."""
    lowest = min(map(abs, scores.values()))
    return [name for name, score in scores.items() if abs(score) <= lowest * (1 + _SAME_SHARE) + noise]


def runner_up(criteria: Mapping[str, float], chosen: str) -> str:
    """How near the next model comes to the chosen one, by AIC or the like. Empty when there is no next one."""
    gaps = {name: value - criteria[chosen] for name, value in criteria.items() if name != chosen}
    if tied := [name for name, gap in gaps.items() if abs(gap) < _SAME_CRITERION]:
        return f"It is in a tie with {checks.listed(tied)}."
    if not (behind := [name for name, gap in gaps.items() if gap > 0]):
        return ""
    name = min(behind, key=gaps.__getitem__)
    gap = clear_of(gaps[name], [WEAK_GAP], 2)
    if gaps[name] < WEAK_GAP:
        return f"Next comes {name}, only {gap} higher. A gap of less than {WEAK_GAP} is weak evidence."
    return f"Next comes {name}, {gap} higher."
