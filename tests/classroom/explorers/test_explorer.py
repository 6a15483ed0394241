import pytest

import tslab as ts
from tests.support import drive_to_the_ends

DRINK = ts.datasets.load("sports_drink")


SMOOTHING = [
    ts.naive,
    ts.moving_average,
    ts.double_moving_average,
    ts.exponential_smoothing,
    ts.brown,
    ts.holt,
    ts.damped_holt,
    ts.holt_winters,
    ts.decompose,
]


@pytest.mark.parametrize("method", SMOOTHING, ids=lambda method: method.__name__)
@pytest.mark.parametrize("name", ["mountain_bike", "air_passengers"])
def test_every_smoothing_explorer_works_at_the_ends_of_its_controls(method, name):
    drive_to_the_ends(ts.explore(method, ts.datasets.load(name)))


@pytest.mark.parametrize("name", ts.demos.__all__)
def test_every_demo_works_at_the_ends_of_its_controls(name):
    drive_to_the_ends(getattr(ts.demos, name)())


def test_a_move_changes_only_its_own_explorer():
    first, second = (ts.explore(ts.moving_average, [2, 4, 6, 8, 10, 12]) for _ in range(2))
    first.controls["window"].value = 5
    assert (first.result.forecast(1).iloc[0], second.result.forecast(1).iloc[0]) == (8, 10)


def test_the_chosen_cell_and_its_sources_are_marked_and_explained():
    explorer = ts.explore(ts.moving_average, [2, 4, 6, 8, 10, 12])
    explorer.t.value = 5
    assert "S5 = (y3 + y4 + y5)/m = (6 + 8 + 10)/3 = 24/3 = 8" in repr(explorer)
    assert explorer.still().count("86,180,233") == 3


def test_a_fixed_setting_has_no_control():
    explorer = ts.explore(ts.holt, DRINK, beta=0.4)
    assert list(explorer.controls) == ["alpha", "initial"]
    assert explorer.result.parameters["beta"] == 0.4


def test_an_impossible_setting_shows_its_message_and_can_be_undone():
    explorer = ts.explore(ts.holt_winters, DRINK - 72, period=4)
    explorer.controls["seasonal"].value = "multiplicative"
    assert explorer.result is None
    assert "needs positive values" in explorer.still()
    explorer.controls["seasonal"].value = "additive"
    assert explorer.result is not None


def test_the_button_finds_rs_least_sse():
    explorer = ts.explore(ts.exponential_smoothing, ts.datasets.load("pharma_sales"))
    explorer.fit()
    assert explorer.result.accuracy["SSE"] <= 6331556.6


def test_one_bundle_holds_the_widget_and_a_still():
    bundle = ts.explore(ts.naive, DRINK)._repr_mimebundle_()
    assert "application/vnd.jupyter.widget-view+json" in bundle
    assert "<img" in bundle["text/html"]
    assert "<table" in bundle["text/html"]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ts.explore(ts.naive(DRINK), DRINK), "without brackets"),
        (lambda: ts.explore(ts.holt), "Give the data too"),
        (lambda: ts.explore(ts.holt, DRINK, window=3), "window"),
        (lambda: ts.explore(ts.holt, [1, None, 3]), "fill_missing"),
    ],
)
def test_a_wrong_call_is_explained(call, words):
    with pytest.raises(ValueError, match=words):
        call()
