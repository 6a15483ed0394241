"""What a fitted model prints, with the conventions that a reader of other programs needs."""

from typing import TYPE_CHECKING, Any

from tslab.box_jenkins.estimation.criterion import METHODS
from tslab.box_jenkins.process import SIGNS
from tslab.core.report import Block, Frame, Heading, Pairs, take_care
from tslab.core.symbols import Marked

if TYPE_CHECKING:
    from tslab.box_jenkins.estimation.fit import ArimaFit

_DICKEY_FULLER = 14  # n(1 - φ) of a random walk with a fitted mean stays below this 95 times in 100
_CONVENTIONS = {
    "ml": "The likelihood is exact, as in R's arima. σ^2 = SSE/{n}.",
    "uls": "As with Minitab's backforecasts, which SSE leaves out. σ^2 = SSE/({n} − {k}), Minitab's MS.",
    "css": "{given}Earlier errors count as 0, as in R's method CSS. σ^2 = SSE/{n}.",
}


def blocks(fit: "ArimaFit") -> list[Block]:
    estimate = fit.estimate
    model, method = estimate.model, estimate.criterion.method
    table = [Frame(fit.coefficients, most_rows=len(model.terms))] if model.terms else []
    forms = [estimate.recursion.backshift] * bool(model.size + model.lost)
    return [
        Heading(f"{fit.title}, by {METHODS[method]}"),
        *table,
        *forms,
        fit.equation,
        Pairs(_figures(fit)),
        *take_care(" ".join(estimate.doubts)),
        _unit_root(fit),
        Marked(f"{_search(fit)} {_conventions(fit)}".strip()),
    ]


def _figures(fit: "ArimaFit") -> dict[str, Any]:
    model, statistics = fit.estimate.model, fit.statistics
    figures = {"constant c": fit.constant} if model.constant else {}
    figures |= {Marked("σ^2"): statistics["sigma2"], "SSE": statistics["sse"]}
    figures |= {
        "log-likelihood": statistics["log_likelihood"],
        "AIC": statistics["aic"],
        "BIC": statistics["bic"],
    }
    verdicts = {
        "stationary after differencing" if model.lost else "stationary": (model.ar_span, fit.is_stationary),
        "invertible": (model.ma_span, fit.is_invertible),
    }
    return figures | {
        name: "yes" if clear else "borderline" for name, (used, clear) in verdicts.items() if used
    }


def _unit_root(fit: "ArimaFit") -> str:
    """Every fit is stationary by construction, even that of a random walk."""
    estimate = fit.estimate
    if estimate.model.lost or not estimate.model.p or not fit.is_stationary:
        return ""
    if len(fit.y) * estimate.nearest_to_one("ar") > _DICKEY_FULLER:
        return ""
    return (
        "The fitted model is stationary, but a series with a unit root can give such a fit too. See ts.adf."
    )


def _search(fit: "ArimaFit") -> str:
    if not fit.estimate.model.size or not fit.converged:
        return ""
    return f"The search converged, starting from {fit.estimate.descent.origin}."


def _conventions(fit: "ArimaFit") -> str:
    estimate = fit.estimate
    model, n = estimate.model, len(estimate.errors.scaled)
    skipped = len(fit.y) - n
    given = f"The first {f'{skipped} values are' if skipped > 1 else 'value is'} taken as given. " * bool(
        skipped
    )
    words = _CONVENTIONS[estimate.criterion.method].format(n=n, k=len(model.terms), given=given)
    if model.constant:
        words += (
            " The drift is the mean of the differences." if model.lost else " R prints the mean as intercept."
        )
    return f"{words} AIC and BIC count σ^2. {SIGNS}"
