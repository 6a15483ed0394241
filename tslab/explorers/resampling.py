"""The controls of the generator and the bootstraps."""

from typing import Any

from tslab.core import checks
from tslab.core.monte_carlo import CHUNK
from tslab.core.series import as_series
from tslab.explorers.plan import Control, Menu, Plan, Slider
from tslab.resampling.forecast import bootstrap_forecast
from tslab.resampling.generator import Generated, lcg
from tslab.resampling.resamples import NAMED, bootstrap, checked_sample

SEED = Slider("seed", "seed", 1, 50, 1)
_QUICK = CHUNK // 5  # numbers that can be drawn and used while a slider is still moving


def replicates(value: int, counts: tuple[int, ...] = (50, 100, 200, 500, 1000, 2000, 5000)) -> Menu:
    return Menu("replicates", "replicates B", counts, value, sliding=True)


def order(length: int) -> Slider:
    return Slider("order", "order p", 1, max(1, min(length // 2 - 1, 6)), 1)


def _whole_cycle(multiplier: int, increment: int, modulus: int, seed: int, n: int | None = None) -> Generated:
    """Enough numbers to close the cycle, so that the lattice is complete."""
    return lcg(
        multiplier,
        increment,
        modulus,
        seed,
        min(checks.whole_number(modulus, "modulus", 2) + 1, 2000) if n is None else n,
    )


def _lcg(**fixed: Any) -> Plan:
    controls: list[Control] = [
        Slider("multiplier", "multiplier a", 1, 127, 6),
        Slider("increment", "increment c", 0, 31, 1),
        Slider("modulus", "modulus m", 2, 256, 17),
        Slider("seed", "seed Z_0", 0, 31, 8),
    ]
    return Plan(controls, _whole_cycle, column="Z")


def _bootstrap(x: Any, **fixed: Any) -> Plan:
    sample = checked_sample(x)
    costly = len(sample) * 5000 > _QUICK or "replicates" in fixed or callable(fixed.get("statistic"))
    controls: list[Control] = [replicates(1000), Menu("statistic", "Statistic", list(NAMED)), SEED]
    return Plan(controls, data={"x": sample}, costly=costly, column="value")


def _bootstrap_forecast(y: Any, **fixed: Any) -> Plan:
    series = as_series(y)
    controls: list[Control] = [
        Menu("level", "level", (0.5, 0.8, 0.9, 0.95, 0.99), 0.9, sliding=True),
        order(len(series)),
        Slider("horizon", "horizon", 1, 12, 5),
        replicates(2000),
        SEED,
    ]
    return Plan(controls, data={"y": series}, costly=True, column="normal_upper")


PLANS = {lcg: _lcg, bootstrap: _bootstrap, bootstrap_forecast: _bootstrap_forecast}
