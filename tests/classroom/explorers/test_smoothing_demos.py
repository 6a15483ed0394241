import pytest
from pytest import approx

import tslab as ts
from tests.support import drive_to_the_ends


def layers(explorer):
    return explorer.result.chart().panels[0].layers


@pytest.mark.parametrize(
    ("sizes", "words"),
    [
        ((0, 0, 0), "= horizontal"),
        ((-0.2, 0, 0), "= trend"),
        ((0, 0, 5), "= cyclical"),
        ((0.2, 5, 0), "= mixed (trend and seasonal)"),
    ],
)
def test_the_mixer_names_its_pattern(sizes, words):
    assert words in repr(
        ts.demos.pattern_mixer().set(**dict(zip(("trend", "season", "cycle"), sizes, strict=True)))
    )


def test_the_weights_are_those_that_the_methods_use():
    equal, fading = layers(ts.demos.smoothing_weights().set(alpha=0.4, window=3))
    for age in range(5):
        pulse = [0] * 5 + [1] + [0] * age
        assert ts.moving_average(pulse, 3).forecast().iloc[0] == approx(equal.y[age])
        assert ts.exponential_smoothing(pulse, 0.4).forecast().iloc[0] == approx(fading.y[age])


@pytest.mark.parametrize(("initial", "sse_in_r"), [("first", 6338093.137), ("mean", 6064201.591)])
def test_the_sse_curve_passes_through_rs_value(initial, sse_in_r):
    curve, here, least = layers(ts.demos.sse_curve().set(alpha=0.1, initial=initial))
    assert here.y == approx(sse_in_r)
    assert least.y <= curve.y.min() * (1 + 1e-9)


@pytest.mark.parametrize("y", [[4, 4, 4], range(200), [1e-90, 3e-90, 2e-90]])
def test_the_sse_curve_takes_a_students_series(y):
    drive_to_the_ends(ts.demos.sse_curve(y))


def test_the_two_seasons_agree_only_without_a_trend():
    demo = ts.demos.season_kinds()
    assert "additive = 25   multiplicative = 25" in repr(demo.set(slope=0))
    assert "additive = 25   multiplicative = 82.5" in repr(demo.set(slope=10))


def test_a_window_of_twelve_gives_rs_trend():
    assert layers(ts.demos.centred_window().set(window=12))[1].y[6:8] == approx([126.7916667, 127.25])
