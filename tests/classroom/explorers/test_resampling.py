import pytest

import tslab as ts
from tests.support import drive_to_the_ends

TRUCKS = ts.datasets.load("truck_defects")
EXPLORERS = {
    "lcg": lambda: ts.explore(ts.lcg),
    "bootstrap": lambda: ts.explore(ts.bootstrap, TRUCKS),
    "bootstrap_forecast": lambda: ts.explore(ts.bootstrap_forecast, TRUCKS),
    "detect_outliers": lambda: ts.explore(ts.detect_outliers, TRUCKS),
    "bootstrap_convergence": ts.demos.bootstrap_convergence,
    "error_shapes": ts.demos.error_shapes,
    "outlier_effect": ts.demos.outlier_effect,
}


@pytest.mark.parametrize("name", EXPLORERS)
def test_every_setting_shows_something(name):
    drive_to_the_ends(EXPLORERS[name]())


def test_the_generator_follows_its_sliders():
    explorer = ts.explore(ts.lcg, modulus=64)
    assert explorer.set(multiplier=5, increment=3).result.period == 64
    assert explorer.set(multiplier=6).result.period == 1


def test_an_additive_outlier_pulls_the_estimate_down_more_than_an_innovation():
    explorer = ts.demos.outlier_effect()
    additive, innovation = (explorer.set(type=kind, size=10).result.blocks[0].frame for kind in ("AO", "IO"))
    assert (
        additive.loc["estimate of φ", "with outlier"] < innovation.loc["estimate of φ", "with outlier"] - 0.2
    )
    unchanged = explorer.set(size=0).result.blocks[0].frame
    assert unchanged["clean"].equals(unchanged["with outlier"])
