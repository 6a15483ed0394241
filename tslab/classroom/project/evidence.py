"""The evidence for the project's early decisions: the season, the transformation and the differences."""

import math
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tslab.classroom.project.data import checked_period, with_spoken_headings
from tslab.core import SeriesLike, checks, frozen
from tslab.core.chart import Chart, Line, Panel, Points, observed, time_panel
from tslab.core.checks import InputError
from tslab.core.distributions import fisher_f
from tslab.core.report import Block, Frame, Notice, Pairs
from tslab.core.series import as_numbers, as_series, in_order, is_flat
from tslab.core.speech import joined, later, say
from tslab.core.timeindex import season_length
from tslab.fits.box_cox import USUAL_REACH, box_cox, usual_shift
from tslab.fits.correlogram import Correlogram, correlogram, usual_lags
from tslab.fits.least_squares import least_squares
from tslab.fits.result import Scene, draw
from tslab.fits.seasons import Seasons, dated_period
from tslab.fits.unit_roots import adf, kpss
from tslab.methods import lagged, periods
from tslab.methods.autocorrelation import autocorrelations
from tslab.methods.moving_averages import centred_average
from tslab.methods.regression import more_terms_f, with_intercept
from tslab.methods.stationarity import difference
from tslab.methods.winters import ADDITIVE, seasonal_indices
from tslab.output.grid import pair_text
from tslab.output.reports import Report


def quietly(method: Callable, *arguments: Any, **options: Any) -> Any:
    """The result without its warnings, or None where the data do not suit the method."""
    with warnings.catch_warnings(action="ignore", category=UserWarning), suppress(InputError):
        return method(*arguments, **options)
    return None


def _number(value: float, decimals: int = 2) -> str:
    return f"{value:.{decimals}f}".replace("-", "−")


def _series_picture(y: pd.Series, title: str) -> Chart:
    return Chart([time_panel(y, [observed(y)], title)])


# ── Is there a season?

_SEASON_LEVEL = 0.01  # stricter than usual, since a false season costs m coefficients
_UNDATED_PERIODS = 4, 7, 12


def season_plots(y: SeriesLike, period: int | None = None) -> Any:
    """The season plot beside the box plot, or a note where there is no season to draw."""
    series = as_numbers(y)
    if not (m := checked_period(period) or dated_period(series.index)):
        return Report(
            [say("The labels of this series name no months, quarters or days, so there is no season plot.")]
        )
    if len(series) <= m:
        return Report(
            [
                say(
                    "The series covers no more than one season of {m} periods, so there is no season plot."
                ).format(m=m)
            ]
        )
    latest = Seasons.of(series.iloc[-200 * m :], m)
    panels = [
        replace(p, xticks=p.xticks[:: 1 + (m > 7)]) for p in (latest.lines(most_labels=3), latest.boxes())
    ]
    return draw(Chart(panels, columns=2), None)


@frozen
class SeasonTest(Scene):
    period: int | None


def season_test(y: SeriesLike) -> SeasonTest:
    """Test for the season that the dates allow. Without dates, seasons of 4, 7 and 12 periods are tried.

    The test is the F test of seasonal dummies, in a regression of y on t and on its two earlier values.
    """
    series = as_numbers(y)
    dated, is_undated = dated_period(series.index), not in_order(series.index)
    lengths = _UNDATED_PERIODS if is_undated else [dated] if dated else []
    tests = {m: found for m in lengths if (found := _seasonal_f(series, m))}
    period, blocks = None, list[Block]()
    if tests:
        m = min(tests, key=lambda m: tests[m][1])
        period = m if tests[m][1] < _SEASON_LEVEL / len(tests) else None
        table = pd.DataFrame(tests.values(), pd.Index(tests, name=say("season length")), ["F", "p_value"])
        blocks = [
            say("Do seasonal dummies add to a regression on t and on the two earlier values?"),
            Frame(table),
        ]
    level = f"{100 * _SEASON_LEVEL / max(len(tests), 1):.2g}%"
    if period:
        words = say("The seasons differ by more than chance, at the {level} level.").format(level=level)
    elif tests:
        tried = checks.listed([str(m) for m in tests], "or")
        words = say(
            "The data show no pattern that repeats every {tried} periods, at the {level} level."
        ).format(tried=tried, level=level)
    elif lengths:
        words = say("The training data have too few real values to test a season of {least} periods.").format(
            least=min(lengths)
        )
    else:
        words = say("These dates have no shorter cycle that could be a season.")
    if dated and dated <= 7 and (dates := in_order(series.index)) and "day" in dates[1].unit:
        blocks.append(say("This is a test of the weekly pattern. A yearly one is not tested."))
    blocks.append(Notice(words, say("Suggested: period = {period}.").format(period=period)))
    return SeasonTest(picture=_series_picture(series, say("Training data")), blocks=blocks, period=period)


def _seasonal_f(y: pd.Series, m: int) -> tuple[float, float] | None:
    """F and its p-value. Rows with a blank are left out, so no estimate can make a season."""
    placed = Seasons.of(y, m)
    values, season = placed.y.to_numpy() - y.mean(), placed.season[2:]
    plain = with_intercept(np.column_stack([periods(len(values) - 2), lagged(values, 2)]))
    rows = ~np.isnan(plain).any(axis=1) & ~np.isnan(values[2:])
    designs = plain[rows], np.column_stack([plain, season[:, None] == np.arange(1, m)])[rows]
    if y.count() < 2 * m or rows.sum() < m + 7 or not (size := float(np.nanstd(values))):
        return None
    response, ranks, sse = values[2:][rows] / size, [], []
    for design in designs:
        design = design / np.maximum(np.abs(design).max(axis=0), 1e-300)
        estimates, _, rank, _ = np.linalg.lstsq(design, response, rcond=1e-9)
        ranks.append(int(rank))
        sse.append(float(np.sum((response - design @ estimates) ** 2)) + 1e-18)
    q, df = ranks[1] - ranks[0], int(rows.sum()) - ranks[1]
    if q < 1:
        return None
    f = max(more_terms_f(sse[0], sse[1], q, df), 0.0)
    return f, float(fisher_f(q, df).above(f))


# ── Does the spread grow with the level?

_LEAST_RISE = 1.5  # below this ratio of levels, every power is nearly a straight line
_POWERS = {1: later("no transformation"), 0.5: later("the square root"), 0: later("the logarithm")}


@frozen
class SpreadTest(Scene):
    power: float
    shift: float


def spread_test(y: SeriesLike, period: int | None = None) -> SpreadTest:
    """Cut y into stretches, and see whether their standard deviations grow with their means.

    If the spread grows like mean^b, the power 1 - b steadies it. The nearest of 1, 0.5 and 0 is suggested.
    """
    series, m = as_series(y), checked_period(period)
    size = m if m and m >= 4 and len(series) >= 4 * m else max(4, len(series) // 8)
    stretches = series.to_numpy()[len(series) % size :].reshape(-1, size)
    means, spreads = stretches.mean(axis=1), stretches.std(axis=1, ddof=1)
    shift = usual_shift(series) if series.min() == 0 else 0.0
    varying = spreads > 1e-12 * np.abs(means)
    power, figures = 1.0, {say("stretches"): len(means), say("values in each"): size}
    if series.min() < 0:
        words = say("Some values are negative, so a power of y has no meaning.")
    elif varying.sum() < 4:
        words = say("Too few stretches vary to tell whether the spread grows with the level.")
    elif (rise := (means[varying].max() + shift) / (means[varying].min() + shift)) < _LEAST_RISE:
        gap = math.ceil(100 * (rise - 1))
        words = say(
            "The means of the stretches lie within {gap}% of each other, so a power would change little."
        ).format(gap=gap)
    else:
        line = least_squares(
            with_intercept(np.log(means[varying] + shift)), np.log(spreads[varying]), ["a", "b"]
        )
        b, error, _, p_value = line.coefficients.loc["b"]
        figures |= {say("slope b of ln spread on ln mean"): b, say("its standard error"): error}
        words = say("The spread does not clearly grow with the level.")
        if b > 0 and not p_value > 0.1:
            power = min(_POWERS, key=lambda power: abs(power - (1 - b)))
            words = say(
                "The spread grows with the level. The power 1 − b = {power} would steady it, "
                "and the nearest usual choice is {choice}."
            ).format(power=_number(1 - b), choice=say(_POWERS[power]))
    blocks: list[Block] = [Pairs(figures), _box_cox_opinion(series, shift, power)]
    shift = shift if power != 1 else 0.0
    zeros = say("The series has zeros, so {shift:g} is added first.").format(shift=shift) * bool(shift)
    blocks.append(
        Notice(
            joined(words, zeros),
            say("Suggested: power = {power:g}, shift = {shift:g}.").format(power=power, shift=shift),
        )
    )
    panel = Panel(
        [Points(means, spreads)],
        say("Spread against level"),
        say("mean of a stretch"),
        say("its standard deviation"),
    )
    return SpreadTest(picture=Chart([panel]), blocks=blocks, power=power, shift=shift)


def _box_cox_opinion(y: pd.Series, shift: float, power: float) -> str:
    if not (found := quietly(box_cox, y, trend="linear", shift=shift)):
        return ""
    if abs(found.power) > USUAL_REACH:
        return say("Box-Cox gives λ = {power}, which is too far from the usual −2 to 2 to be of use.").format(
            power=_number(found.power, 1)
        )
    lower, upper = found.interval()
    opening = say(
        "Box-Cox around a straight trend gives λ = {power}, with a 95% interval from {lower} to {upper}."
    ).format(power=_number(found.power), lower=_number(lower), upper=_number(upper))
    if lower <= power <= upper:
        verdict = say("That includes {power:g}.")
    else:
        verdict = say(
            "That leaves out {power:g}, but Box-Cox also reacts to skewness, and assumes independent noise."
        )
    return joined(opening, verdict.format(power=power))


def transformed(y: SeriesLike, power: float, shift: float = 0) -> pd.Series:
    """y on the Box-Cox scale. With the power 1 it stays as it is."""
    series = as_series(y)
    if checks.number(power, "power") == 1:
        return series
    return box_cox(series, power, shift=shift).transformed.rename(f"{series.name or 'y'}, transformed")


# ── How many differences?

_STRONG_SEASON = 0.64  # the limit of R's nsdiffs


@frozen
class SeasonalDifference(Scene):
    D: int


def seasonal_difference(y: SeriesLike, period: int | None) -> SeasonalDifference:
    """Suggest D from the season's strength: its share of the variance around a centred moving average."""
    series, m, D = as_series(y), checked_period(period), 0
    values, blocks = series.to_numpy(), list[Block]()
    if not m:
        words = say("No season is used, so there is no seasonal difference.")
    elif len(values) < max(2 * m, m + 8):
        words = say("The series is too short for a seasonal difference.")
    elif is_flat(difference(values, 1, m), np.abs(values).max()):
        D, words = (
            1,
            say(
                "Each season repeats exactly. Check that these are observations, and not long-term averages."
            ),
        )
    else:
        table = seasonal_indices(values, centred_average(values, m), m, ADDITIVE)
        left = table["detrended"] - np.resize(table["index"], len(values))
        strength = max(0.0, float(1 - np.nanvar(left) / np.nanvar(table["detrended"])))
        r = autocorrelations(np.diff(values), m)[-1]
        blocks, D = (
            [
                Pairs(
                    {
                        say("strength of the season"): strength,
                        say("ACF of the changes at lag {m}").format(m=m): r,
                    }
                )
            ],
            int(strength > _STRONG_SEASON),
        )
        share = say("The season explains {percent:.0f}% of the variance around the trend.").format(
            percent=100 * strength
        )
        advice = (
            say("Above 64%, a seasonal difference is usual.")
            if D
            else say("Up to 64%, seasonal AR and MA terms usually do.")
        )
        words = joined(share, advice)
    blocks.append(Notice(words, say("Suggested: D = {D}.").format(D=D)))
    return SeasonalDifference(picture=_series_picture(series, say("Training data")), blocks=blocks, D=D)


def differenced(y: SeriesLike, d: int, D: int = 0, period: int | None = None) -> pd.Series:
    """y after d ordinary and D seasonal differences."""
    series, d, D = as_series(y), checks.whole_number(d, "d", 0, 2), checks.whole_number(D, "D", 0, 2)
    if D and not period:
        raise InputError(say("A seasonal difference needs a season. Set both period and m, or write D = 0."))
    values = difference(difference(series.to_numpy(), D, checked_period(period) or 1), d)
    if len(values) < 3:
        raise InputError(
            say("These differences leave only {count} values. Take fewer, or use a longer series.").format(
                count=len(values)
            )
        )
    return pd.Series(values, series.index[-len(values) :], name=series.name)


def identify(z: SeriesLike, period: int | None = None) -> Correlogram:
    """The correlogram of a differenced series, far enough to show two seasons, or two of those that its dates allow."""
    series = as_numbers(z)
    n, m = len(series), checked_period(period)
    two_seasons = 2 * m if m else min(2 * (dated_period(series.index) or 0), n // 2)
    return correlogram(series, min(max(usual_lags(n), two_seasons), n - 1))


def seasonal_terms(z: SeriesLike, period: int | None = None) -> SeasonTest:
    """Suggest the season length of the ARIMA model.

    A series with no fixed pattern can still echo the values of one season ago, as year-on-year inflation does.
    """
    series, m = as_numbers(z), checked_period(period)
    dated = season_length(series.index)
    if m:
        words = say("A season is used, so the models may have seasonal terms.")
    elif not dated or len(series) < 4 * dated or not (found := quietly(correlogram, series, dated)):
        words = say("No season is used, so the models get no seasonal terms.")
    else:
        r, error = found.table.loc[dated, ["acf", "acf_se"]]
        m = dated if abs(r) > 2.58 * error else None
        words = (
            say(
                "At lag {lag} the ACF is {r}, which is significant at the 1% level. So seasonal terms are tried, "
                "though no fixed pattern is used."
            )
            if m
            else say(
                "At lag {lag} the ACF is {r}, which is not significant at the 1% level. So the models get no "
                "seasonal terms."
            )
        ).format(lag=dated, r=_number(r))
    return SeasonTest(
        picture=_series_picture(series, say("Differenced")),
        blocks=[Notice(words, say("Suggested: m = {m}.").format(m=m))],
        period=m,
    )


@frozen
class OrdinaryDifferences(Scene):
    d: int
    table: pd.DataFrame


# Whether ADF, and KPSS, speaks for a stationary series; None if either cannot be run.
_Votes = tuple[bool, bool] | None
_BOTH, _NEITHER = (True, True), (False, False)
_VERDICT = later("ADF and KPSS")
_VERDICTS: dict[_Votes, str] = {
    _BOTH: later("stationary"),
    _NEITHER: later("not stationary"),
    (True, False): later("disagree"),
    (False, True): later("disagree"),
    None: later("cannot be run"),
}


def ordinary_differences(y: SeriesLike, D: int = 0, period: int | None = None) -> OrdinaryDifferences:
    """Suggest d from the ADF and KPSS tests, after D seasonal differences.

    Where the tests disagree, a difference is taken if it lowers the standard deviation.
    """
    steps = [differenced(y, d, D, period) for d in range(3 - min(checks.whole_number(D, "D", 0, 2), 1))]
    spreads = [float(z.std()) for z in steps]
    tests = [(quietly(adf, z), quietly(kpss, z), quietly(adf, z, like_r=True)) for z in steps]
    votes = [(unit.reject, not level.reject) if unit and level else None for unit, level, _ in tests]
    d, reasons = 0, []
    while True:
        can_go_on = d + 1 < len(steps) and spreads[d + 1] > 1e-9 * spreads[0]
        helps = can_go_on and spreads[d + 1] < spreads[d]
        reasons.append(_reason(d, votes[d], helps if can_go_on else None))
        if votes[d] == _BOTH or not (helps or (can_go_on and votes[d] == _NEITHER and not d)):
            break
        d += 1
    rows = [
        (spread, unit.p_value if unit else math.nan, _p_of(level), _p_of(like_r), _VERDICTS[vote])
        for spread, (unit, level, like_r), vote in zip(spreads, tests, votes, strict=True)
    ]
    columns = [
        later("standard deviation"),
        later("ADF p-value"),
        later("KPSS p-value"),
        later("R's adf.test"),
        _VERDICT,
    ]
    table = pd.DataFrame(rows, pd.RangeIndex(len(rows), name="d"), columns)
    shown_table = with_spoken_headings(table.assign(**{_VERDICT: table[_VERDICT].map(say)}))
    other = [
        str(k)
        for k, (unit, _, like_r) in enumerate(tests[: d + 1])
        if unit and like_r and unit.reject != like_r.reject
    ]
    blocks: list[Block] = [
        say("The seasonal difference is taken first.") * bool(D),
        Frame(shown_table, [(d, say(_VERDICT))]),
        say("At d = {d}, R's adf.test differs from ADF: it adds a trend and fixes the lags.").format(
            d=checks.listed(other or [""])
        )
        * bool(other),
        Notice(joined(*reasons), say("Suggested: d = {d}.").format(d=d)),
    ]
    shown = range(max(0, d - 1), min(len(steps), max(d, 1) + 1))
    panels = [
        panel
        for k in shown
        for panel in _level_and_acf(steps[k], f"d = {k}" + f", D = {D}" * bool(D), period)
    ]
    return OrdinaryDifferences(picture=Chart(panels, columns=2), blocks=blocks, d=d, table=table)


def _p_of(test: Any) -> str:
    """As the test prints it, since a p-value from a table stops at the table's ends."""
    p_value = test._figures()[say("p-value")] if test else ""
    return p_value if isinstance(p_value, str) else pair_text("p_value", p_value)


def _reason(d: int, votes: _Votes, helps: bool | None) -> str:
    """`helps` is whether one more difference lowers the standard deviation; None if there can be no more."""
    if votes == _BOTH:
        return say("At d = {d} ADF rejects a unit root, and KPSS does not reject stationarity.").format(d=d)
    if votes == _NEITHER:
        found = say("At d = {d} ADF does not reject a unit root, and KPSS rejects stationarity.").format(d=d)
    elif votes is None:
        found = say("At d = {d} the series is too short or too regular for the tests.").format(d=d)
    elif votes[0]:
        found = say(
            "At d = {d} the tests disagree: ADF rejects a unit root, but KPSS rejects stationarity."
        ).format(d=d)
    else:
        found = say(
            "At d = {d} the tests disagree: ADF does not reject a unit root, nor does KPSS reject stationarity."
        ).format(d=d)
    if helps is None:
        return joined(found, say("More differences are seldom of use."))
    if votes == _NEITHER and not d:
        return found
    if helps:
        return joined(found, say("One more difference lowers the standard deviation."))
    return joined(
        found, say("One more difference would raise the standard deviation, a sign of over-differencing.")
    )


def _level_and_acf(z: pd.Series, title: str, period: int | None) -> list[Panel]:
    panel = time_panel(z, [Line(periods(len(z)), z.to_numpy())], title, ylabel="")
    found = quietly(identify, z, period)
    return [
        replace(panel, xticks=panel.xticks[::2]),
        found.chart().panels[0] if found else Panel([], say("No ACF")),
    ]
