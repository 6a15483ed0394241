"""The project's ARIMA model: candidates with their coefficients, its checks, and what a failed check means."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tslab.classroom.project.evidence import differenced, quietly
from tslab.core import SeriesLike, checks, frozen
from tslab.core.checks import InputError, warn
from tslab.core.notation import format_number
from tslab.core.report import Block, Frame, Heading, Notice
from tslab.core.series import as_numbers
from tslab.core.speech import ENGLISH, later, say, speaking
from tslab.fits.arima import ArimaFit, remark, table_note
from tslab.fits.box_cox import fit_transformed, usual_shift
from tslab.fits.comparison import Method
from tslab.fits.forecaster import Forecaster
from tslab.fits.identification import Selection, select_arima
from tslab.fits.result import Scene
from tslab.output.reports import Report

_SHOWN = 5
_NEAR = 4  # a gap in AICc that a fault outweighs
_LONG_SEASON = 24  # beyond it, each fit is slow
_LEVEL = 0.05


def untransformed(fit: Any) -> Any:
    return getattr(fit, "inner", fit)


@frozen
class Candidates(Scene):
    """`selection` holds every fit, and `table` the best few with their coefficients."""

    best: ArimaFit
    selection: Selection
    table: pd.DataFrame


def candidates(y: SeriesLike, d: int, D: int = 0, period: int | None = None, most: int = 2) -> Candidates:
    """Fit each ARIMA model with p and q up to `most`, and P and Q up to 1. A short series gets lower limits.

    They are ranked by AICc. Of those near the top, `.best` has the least serious faults.
    """
    left = len(differenced(y, d, D, period))
    most = min(checks.whole_number(most, "most", 0, 5), left // 10, 1 if (period or 0) > _LONG_SEASON else 5)
    seasonal = int(bool(period) and left >= (period or 0) + max(period or 0, 8))
    season: dict[str, Any] = (
        {"seasonal_order": (seasonal, D, seasonal, period), "search_seasonal": True} if period else {}
    )
    drift = (most + 1) ** 2 * (seasonal + 1) ** 2 <= 60
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the table has the notes
        try:
            selection = select_arima(y, d, most, most, "aicc", search_drift=drift, **season)
        except InputError as error:
            return _stand_in(y, say("{error} (Here y stands for the training data.)").format(error=error))
    fits, anchor = list(selection.fits.values()), selection.best.statistics["aicc"]
    faults = {
        fit: _faults(fit) for fit in fits if fit in fits[:_SHOWN] or fit.statistics["aicc"] < anchor + _NEAR
    }
    near = [fit for fit in faults if fit.statistics["aicc"] < anchor + _NEAR]
    best = min(near, key=lambda fit: tuple(map(bool, faults[fit])))
    shown = [*[fit for fit in fits[:_SHOWN] if fit is not best][: _SHOWN - 1], best]
    shown.sort(key=fits.index)
    terms = sorted({term for fit in shown for term in fit.parameters}, key=_term_order)
    named = [[*filter(None, faults[fit])] or [later("none")] for fit in shown]
    with speaking(ENGLISH):
        titles = [fit.estimate.model.title for fit in shown]
    rows = {
        title: [
            *(_starred(fit, term) for term in terms),
            round(fit.statistics["aicc"], 2),
            "; ".join(names),
        ]
        for title, fit, names in zip(titles, shown, named, strict=True)
    }
    table = pd.DataFrame.from_dict(rows, orient="index", columns=[*terms, "AICc", "faults"]).rename_axis(
        "model"
    )
    displayed = table.drop(columns="faults").set_axis(
        pd.Index([fit.title for fit in shown], name=say("model"))
    )
    displayed[say("faults")] = ["; ".join(map(say, names)) for names in named]
    gap = best.statistics["aicc"] - fits[0].statistics["aicc"]
    words = (
        say("It has the least AICc.")
        if best is fits[0]
        else say(
            "Its AICc is {gap:.2f} above the least, but each model above it has a more serious fault."
        ).format(gap=gap)
    )
    heading = (
        say("Models fitted: {count}, with p and q up to {most}, and P and Q up to 1")
        if seasonal
        else say("Models fitted: {count}, with p and q up to {most}")
    )
    blocks: list[Block] = [
        Heading(heading.format(count=len(fits), most=most)),
        Frame(displayed, [(best.title, "AICc")]),
        say(
            "A star marks a coefficient that is significant at the 5% level. MA terms have the opposite sign in R."
        ),
        Notice(words, say("Suggested: {choice}.").format(choice=best.title)),
    ]
    return Candidates(picture=selection.chart(), blocks=blocks, best=best, selection=selection, table=table)


def _stand_in(y: SeriesLike, reason: str) -> Candidates:
    """A series with no noise suits no ARIMA model, but other methods may forecast it."""
    if not (selection := quietly(select_arima, y, 0, 0, 0)):
        raise InputError(reason) from None
    notice = Notice(
        say("{reason} So {title} stands in.").format(reason=reason, title=selection.best.title),
        say("The search failed."),
        "doubt",
    )
    return Candidates(
        picture=selection.chart(),
        blocks=[notice],
        best=selection.best,
        selection=selection,
        table=selection.table,
    )


def fitted_to(model: object, w: pd.Series) -> ArimaFit:
    """The model, once it is known to be an ARIMA fit to w. Any other would be fitted again as a different model."""
    if not isinstance(model, ArimaFit):
        raise InputError(
            say("The model is {model}. Give a fit, such as ts.arima(w, order=(1, 1, 0)).").format(
                model=checks.shown(model)
            )
        )
    if len(model.y) != len(w) or not np.array_equal(model.y, w):
        raise InputError(
            say(
                "The model was not fitted to w, the training data on the chosen scale. Fit it to w, and put the "
                "differences in its order, as in ts.arima(w, order=(1, 1, 0))."
            )
        )
    return model


def _faults(fit: ArimaFit) -> tuple[str, str, str]:
    """The most serious first."""
    white, p_values = quietly(fit.ljung_box), fit.coefficients["p_value"].drop("mean", errors="ignore")
    return (
        table_note(fit),
        later("autocorrelated residuals") * bool(white and white.reject),
        later("a weak term") * bool((p_values >= _LEVEL).any()),
    )


def _term_order(term: str) -> tuple[int, str]:
    return ["ar", "ma", "sar", "sma", "mean", "drift"].index(term.rstrip("0123456789")), term


def _starred(fit: ArimaFit, term: str) -> str:
    if term not in fit.parameters:
        return ""
    estimate, p_value = fit.coefficients.loc[term, ["estimate", "p_value"]]
    number = format_number(estimate) if term in ("mean", "drift") else f"{estimate:.2f}"
    return number + "*" * bool(p_value < _LEVEL)


@frozen
class Overfitting(Scene):
    best: Forecaster


def overfit(fit: Forecaster) -> Overfitting:
    """Try one more term of each kind. `.best` is a larger model if its term is significant and its AICc is lower."""
    model = untransformed(fit)
    if not isinstance(model, ArimaFit) or not (tried := quietly(model.overfit)):
        words = (
            say("The series is too short for one more term.")
            if isinstance(model, ArimaFit)
            else say("This method is no ARIMA model, so it has no term to add.")
        )
        return Overfitting(picture=fit.chart(), blocks=[words], best=fit)
    best = min([model, *(tried.fits[term] for term in tried.needed)], key=lambda fit: fit.statistics["aicc"])
    kept = say("No model with a significant added term has a lower AICc.") * bool(
        tried.needed and best is model
    )
    return Overfitting(picture=tried.chart(), blocks=[*tried.report(), kept], best=best)


_MEANINGS = {
    later("independence"): (
        later("The residuals are autocorrelated."),
        later(
            "A pattern is left unused, so better forecasts may exist, and the intervals can have the wrong width."
        ),
    ),
    later("zero mean"): (
        later("The residuals do not average 0."),
        later("The past forecasts leaned to one side, so the next ones may lean the same way."),
    ),
    later("constant variance"): (
        later("The variance seems to change."),
        later(
            "The intervals assume one size of error, so they can be too wide in calm times and too narrow in wild ones."
        ),
    ),
    later("normality"): (
        later("The residuals are not normal."),
        later(
            "The forecasts can still be used, but the intervals may hold more or fewer than 95% of the new values."
        ),
    ),
}


def meaning(fit: Forecaster) -> Report:
    """What the checks of a fit's residuals mean for its forecasts."""
    if not (found := quietly(fit.diagnostics)):
        return Report(
            [
                Notice(
                    say("So nothing shows that the intervals can be trusted."),
                    say("The residuals cannot be tested."),
                    "doubt",
                )
            ]
        )
    notices = [
        Notice(say(words), say(lead), "doubt")
        for name, (lead, words) in _MEANINGS.items()
        if name in found.in_doubt
    ]
    if isinstance(model := untransformed(fit), ArimaFit) and (note := remark(model)):
        notices.append(
            Notice(
                say("Its standard errors and p-values cannot be trusted."),
                say("The fit has a note: {note}.").format(note=note),
                "doubt",
            )
        )
    if notices:
        return Report(notices)
    if len(found.residuals) < 30:
        return Report(
            [
                Notice(
                    say("With {count} residuals, though, the tests miss most faults.").format(
                        count=len(found.residuals)
                    ),
                    say("No check fails."),
                )
            ]
        )
    return Report(
        [
            Notice(
                say("Nothing here speaks against the forecasts or their intervals."),
                say("No check fails."),
                "good",
            )
        ]
    )


def recheck(model: ArimaFit, larger: ArimaFit) -> Report:
    """Name the model that goes on. If overfitting changed it, also show its coefficients and its checks."""
    blocks: list[Block] = [say("The ARIMA model that goes on: {title}.").format(title=larger.title)]
    if larger is not model:
        found = quietly(larger.diagnostics)
        blocks += [Frame(larger.coefficients), *(found.report() if found else [])]
    return Report(blocks)


def on_scale(methods: Mapping[str, Method], power: float, shift: float = 0) -> dict[str, Method]:
    """The same methods, each fitted on the Box-Cox scale and forecasting in the unit of the data.

    A series with zeros and no negative value, such as rainfall, gets no forecast or limit below 0.
    """

    def transforming(method: Method) -> Method:
        def fit(y: SeriesLike) -> Forecaster:
            series, added = as_numbers(y), shift
            if series.min() + shift <= 0:  # later data can go lower than the training data did
                added = usual_shift(series)
                warn(
                    say("The series reaches {least:g}, so the shift was raised to {shift:g}.").format(
                        least=series.min(), shift=added
                    )
                )
            found = fit_transformed(method, series, power, shift=added)
            return replace(found, floor=0.0) if series.min() == 0 else found

        return fit

    return {
        name: method if checks.number(power, "power") == 1 else transforming(method)
        for name, method in methods.items()
    }
