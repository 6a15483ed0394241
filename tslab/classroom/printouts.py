"""A fit laid out as R, Minitab or EViews would print it, so that a student can practise reading each."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import zip_longest

import numpy as np
import pandas as pd

from tslab.core import checks, frozen
from tslab.core.checks import InputError
from tslab.core.distributions import chi_squared
from tslab.core.guidance import Guided
from tslab.core.speech import say
from tslab.fits.arima import ArimaFit
from tslab.fits.arima_likelihood import METHODS
from tslab.fits.arima_model import KINDS, Model, inverse_roots
from tslab.fits.corrections import CorrectedRegression
from tslab.fits.lags import Koyck
from tslab.fits.least_squares import coefficient_table, fit_statistics, require_residuals
from tslab.fits.regression import Regression

# Takes an entry's name and its text, and gives that text or a question mark.
Entry = Callable[[str, str], str]


@frozen
class Printout(Guided):
    """It shows as fixed-width text. `entries` has the text of each, under the name that `hide` takes."""

    text: str
    entries: Mapping[str, str]

    def __repr__(self) -> str:
        return self.text

    def numbers(self, *names: str) -> list[float]:
        """These entries with the digits that are printed, which is all that a reader has to work with."""
        return [
            float(self.entries[checks.choice(name, say("An entry's name"), self.entries)]) for name in names
        ]

    @property
    def markdown(self) -> str:
        fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", self.text))])
        return f"{fence}text\n{self.text}\n{fence}"


def printout(fit: ArimaFit | Regression, layout: str, hide: Sequence[str] = ()) -> Printout:
    """Lay out a fit as R, Minitab or EViews would print it.

    Parameters
    ----------
    fit : result
        What ts.arima gives, or a regression such as that of ts.regress or ts.trend_regression.
    layout : {"R", "Minitab", "EViews"}
        Whose labels, signs and degrees of freedom to use. The estimates stay those of the fit.
    hide : list of str, optional
        Entries to print as "?", such as "ar1 t" or "aic". The result's `.entries` names them all.

    Notes
    -----
    Chapter 13. R and EViews print an MA coefficient with the opposite sign to tslab and Minitab. R's
    intercept and EViews' C are the mean μ, and Minitab's Constant is μ(1 - φ_1 - ... - φ_p).
    Minitab itself estimates as method="uls" does.

    Examples
    --------
    >>> import tslab as ts
    >>> fit = ts.arima(ts.datasets.load("lake_huron"), order=(1, 0, 1))
    >>> print(ts.printout(fit, "R", hide=["aic"]).text.splitlines()[-3])
    sigma^2 estimated as 0.4749:  log likelihood = -103.25,  aic = ?
    """
    layout = {name.lower(): name for name in _LAYOUTS}.get(str(layout).lower(), layout)
    of_arima, of_regression = _LAYOUTS[checks.choice(layout, "layout", _LAYOUTS)]
    hidden = [*map(str, hide)] if isinstance(hide, list | tuple | set | Mapping) else [str(hide)]
    entries: dict[str, str] = {}

    def entry(name: str, text: str) -> str:
        entries[name] = "?" if name in hidden else text
        return entries[name]

    if isinstance(fit, ArimaFit):
        lines, method = of_arima(fit, entry), say(METHODS[fit.estimate.criterion.method])
    elif isinstance(fit, CorrectedRegression):
        raise InputError(
            say("The programs print the regression on the transformed data. Give fit.transformed.")
        )
    elif isinstance(fit, Koyck) and fit.method == "iv":
        raise InputError(
            say('These layouts are for least squares, and this fit uses an instrument. Use method="ols".')
        )
    elif isinstance(fit, Regression):
        require_residuals(fit.least_squares)
        lines, method = of_regression(fit, entry), say("least squares")
    else:
        raise InputError(
            say(
                "fit must be an ARIMA fit or a regression, but it is {fit}. "
                'Fit one first, as in ts.printout(ts.arima(y, order=(1, 0, 0)), "R").'
            ).format(fit=checks.shown(fit))
        )
    for name in hidden:
        checks.choice(name, say("Each entry of hide"), entries)
    last = say("The numbers are tslab's, by {method}, in the layout of {layout}.").format(
        method=method, layout=layout
    )
    return Printout(text="\n".join([*lines, "", last]), entries=entries)


def _name(name: object) -> str:
    return "y" if name is None else " ".join(str(name).split())


def _grid(rows: Iterable[Sequence[str]], gap: int = 2, left: Sequence[int] = (0,)) -> list[str]:
    columns = list(zip_longest(*rows, fillvalue=""))
    padded = [
        [(cell.ljust if j in left else cell.rjust)(max(map(len, column))) for cell in column]
        for j, column in enumerate(columns)
    ]
    return [(" " * gap).join(row).rstrip() for row in zip(*padded, strict=True)]


def _rows(table: pd.DataFrame, labels: Iterable[str], texts: Iterable[Iterable[str]], entry: Entry) -> list:
    """A row for each term, from the texts of each column."""
    return [
        [_name(label), *(entry(f"{term} {name}", cell) for name, cell in zip(table, cells, strict=False))]
        for term, label, *cells in zip(table.index, labels, *texts, strict=True)
    ]


def _fixed(values: Iterable[float], decimals: int = 4, figures: int = 3, missing: str = "*") -> list[str]:
    """With more decimals where a small value would be left with fewer than `figures` figures."""
    wanted = [figures - 1 - math.floor(math.log10(abs(v))) if abs(v) > 0 < figures else 0 for v in values]
    texts = (f"{v:.{max(decimals, more)}f}" for v, more in zip(values, wanted, strict=True))
    return [text.replace("nan", missing) for text in texts]


def _lags(model: Model) -> dict[str, tuple[str, int]]:
    """The kind and the lag of each AR and MA term, in the order of Minitab and EViews."""
    return {
        f"{kind}{j}": (kind.upper(), j * (model.m if kind[0] == "s" else 1))
        for kind in ("ar", "sar", "ma", "sma")
        for j in range(1, model.parts[kind].stop - model.parts[kind].start + 1)
    }


def _table(fit: ArimaFit, ma_sign: int, df: int) -> pd.DataFrame:
    model = fit.estimate.model
    signs = np.ones(len(model.terms))
    for kind in KINDS:
        signs[model.parts[kind]] = ma_sign if "ma" in kind else 1
    return coefficient_table(model.terms, signs * fit.estimate.values, fit.estimate.std_errors, df)


# ── R: print of stats::arima, and summary of lm.


def _r(values: Iterable[float], digits: int) -> list[str]:
    """R's format(): the fewest decimals that give every value its digits, or powers of ten if that is narrower."""
    parts = [f"{abs(v):.{digits - 1}e}".split("e") for v in values if math.isfinite(v)] or [["0", "0"]]
    needed = [(len(mantissa[2:].rstrip("0")), int(power)) for mantissa, power in parts]
    styles = f".{max(0, *(n - power for n, power in needed))}f", f".{max(needed)[0]}e"
    forms = [[format(v + 0.0, style).replace("nan", "NaN") for v in values] for style in styles]
    return min(forms, key=lambda texts: max(map(len, texts)))


def _r_name(name: object) -> str:
    """As a formula needs it: there t^2 would mean only t, and y(t-1) would call a function."""
    text = _name(name)
    if re.fullmatch(r"t\^\d+", text):
        return f"I({text})"
    return text if re.fullmatch(r"[^\W\d_][\w.]*", text) else f"`{text}`"


def _r_p_values(p: np.ndarray, digits: int, tiny: str) -> np.ndarray:
    texts = np.full(len(p), tiny, dtype=object)
    for group in (p >= 1e-4, (p < 1e-4) & (p >= np.finfo(float).eps)):
        if group.any():
            texts[group] = _r(p[group], digits)
    return texts


def _r_arima(fit: ArimaFit, entry: Entry) -> list[str]:
    model, method, figures = fit.estimate.model, fit.estimate.criterion.method, fit.statistics
    # R estimates no mean after differencing, so a drift is the intercept of the differenced series.
    (d, seasonal_d), around = (model.d, model.D), "{}"
    if model.constant:
        for lag in [""] * d + [f", {model.m}"] * seasonal_d:
            around = f"diff({around}{lag})"
        d = seasonal_d = 0
    call = [f"x = {around.format(_r_name(fit.y.name))}", f"order = c({model.p}, {d}, {model.q})"]
    season = f"seasonal = list(order = c({model.P}, {seasonal_d}, {model.Q}), period = {model.m})"
    call += [season] * model.is_seasonal + [f"xreg = {around.format('x')}"] * bool(model.regressors)
    call += ["include.mean = FALSE"] * (not model.constant and not model.lost)
    call += ['method = "CSS"'] * (method == "css")
    lines = ["Call:", f"arima({', '.join(call)})", ""]
    if model.terms:
        table = _table(fit, -1, 1).iloc[:, :2]
        labels = [*model.terms[: model.size], *["intercept"] * model.constant, *model.regressors]
        texts = zip(*(_r(pair, 7) for pair in table.to_numpy().round(4)), strict=True)
        columns = [["", "", "s.e."], *_rows(table, labels, texts, entry)]
        lines += ["Coefficients:", *_grid(zip(*columns, strict=True)), ""]
    last = f"sigma^2 estimated as {entry('sigma2', *_r([figures['sigma2']], 4))}"
    if method == "ml":
        likelihood, aic = (entry(n, *_r([round(figures[n], 2)], 7)) for n in ("log_likelihood", "aic"))
        last += f":  log likelihood = {likelihood},  aic = {aic}"
    return [*lines, last]


def _r_regression(fit: Regression, entry: Entry) -> list[str]:
    found, table = fit.least_squares, fit.coefficients
    slopes, p = [*map(_r_name, found.terms[1:])], table["p_value"].to_numpy()
    if found.df > 5:
        heads, residuals = ["Min", "1Q", "Median", "3Q", "Max"], np.quantile(found.residuals, np.r_[:5] / 4)
        residuals = residuals.round(max(0, round(5 - math.log10(np.abs(residuals).max()))))
    else:
        heads, residuals = [str(t + 1) for t in range(len(found.y))], found.residuals
    both = table.iloc[:, :2].to_numpy().T.ravel()
    decimals = max(1, 3 - math.floor(math.log10(np.abs(both[both != 0]).min())))
    texts = [*np.reshape(_r(both.round(decimals), 4), (2, -1)), _r(table["t"].round(3), 4)]
    tiny = "< 2e-16" if max(map(len, _r_p_values(p, 3, ""))) > 6 else "<2e-16"
    rows = _rows(table, ["(Intercept)", *slopes], [*texts, _r_p_values(p, 3, tiny)], entry)
    for row, value in zip(rows, p, strict=True):  # stars would give a hidden p-value away
        row.append(
            ["***", "**", "*", ".", ""][4 if "?" in row[-1] else sum(value > (0.001, 0.01, 0.05, 0.1))]
        )

    def figure(name: str) -> str:
        return entry(name, f"{fit.statistics[name]:.4g}")

    df, s = (
        entry("df", str(found.df)),
        entry("std_error", *_r([float(f"{fit.statistics['std_error']:.4g}")], 7)),
    )
    lines = [
        *("Call:", f"lm(formula = {_r_name(fit.y.name)} ~ {' + '.join(slopes) or 1})", ""),
        *("Residuals:", *_grid([heads, _r(residuals, 4)], 1, ()), "", "Coefficients:"),
        *_grid([["", "Estimate", "Std. Error", "t value", "Pr(>|t|)"], *rows], 1, (0, 5)),
        *["---", "Signif. codes:  0 '***' 0.001 '**' 0.01 '*' 0.05 '.' 0.1 ' ' 1"] * any(r[5] for r in rows),
        *("", f"Residual standard error: {s} on {df} degrees of freedom"),
    ]
    if slopes:
        p_value = entry("f_p_value", *_r_p_values(np.array([fit.statistics["f_p_value"]]), 4, "< 2.2e-16"))
        lines += [
            f"Multiple R-squared:  {figure('r_squared')},  Adjusted R-squared:  {figure('adj_r_squared')}",
            f"F-statistic: {figure('f')} on {len(slopes)} and {df} DF,  p-value: {p_value}",
        ]
    return lines


# ── Minitab.


def _minitab_rows(table: pd.DataFrame, labels: Iterable[str], entry: Entry) -> list:
    estimate, std_error, t, p = table.to_numpy().T
    return _rows(
        table, labels, [_fixed(estimate), _fixed(std_error), _fixed(t, 2, 0), _fixed(p, 3, 0)], entry
    )


def _minitab_arima(fit: ArimaFit, entry: Entry) -> list[str]:
    model, n, sse = fit.estimate.model, len(fit.estimate.errors.scaled), fit.statistics["sse"]
    if model.regressors:
        raise InputError(say('Minitab\'s ARIMA takes no regressors. Use the layout "R" or "EViews".'))
    k, lags = len(model.terms), _lags(model)
    table = _table(fit, 1, n - k)
    rows = _minitab_rows(table.loc[[*lags]], [f"{kind:<3} {lag:>2}" for kind, lag in lags.values()], entry)
    if model.constant:
        # Minitab scales the mean's standard error as it scales the mean, so the two have the same T.
        scale = 1 - fit.estimate.recursion.arma[0].sum()
        constant = table.tail(1).set_axis(["constant"]) * [scale, scale, 1, 1]
        rows += _minitab_rows(constant, ["Constant"], entry)
        if not model.lost:
            mean = table.tail(1).iloc[:, :2]
            rows += _rows(mean, ["Mean"], map(_fixed, mean.to_numpy().T), entry)
    count = [f"Number of observations: {len(fit.y)}"]
    if model.lost:
        kinds = f"{model.d} regular difference{'s' * (model.d > 1)}"
        if model.D:
            kinds = f"{model.d} regular, {model.D} seasonal of order {model.m}"
        sizes = f"Original series {len(fit.y)}, after differencing {len(fit.y) - model.lost}"
        count = [f"Differencing: {kinds}", f"Number of observations: {sizes}"]
    tests = [["Lag", "Chi-Square", "DF", "P-Value"]]
    for lag in (12, 24, 36, 48):
        cells = ["*"] * 3
        if k < lag < n:  # Minitab also takes a degree of freedom for the constant
            q = fit.ljung_box(lag).statistic
            texts = {"q": f"{q:.1f}", "df": str(lag - k), "p_value": f"{chi_squared(lag - k).above(q):.3f}"}
            cells = [entry(f"lag{lag} {name}", text) for name, text in texts.items()]
        tests.append([str(lag), *cells])
    ss, ms = map(entry, ("sse", "mse"), _fixed([sse, sse / (n - k)], 4, 4))
    return [
        *(f"ARIMA Model: {_name(fit.y.name)}", "", "Final Estimates of Parameters", ""),
        *(*_grid([["Type", "Coef", "SE Coef", "T", "P"], *rows]), "", *count),
        f"Residuals: SS = {ss}{' (backforecasts excluded)' * (fit.estimate.criterion.method == 'uls')}",
        f"           MS = {ms}  DF = {entry('df', str(n - k))}",
        *("", "Modified Box-Pierce (Ljung-Box) Chi-Square statistic", "", *_grid(zip(*tests, strict=True))),
    ]


def _minitab_regression(fit: Regression, entry: Entry) -> list[str]:
    figures, y, slopes = fit.statistics, _name(fit.y.name), [*map(_name, fit.least_squares.terms[1:])]
    rows = _minitab_rows(fit.coefficients, ["Constant", *slopes], entry)
    terms = "".join(f" + {b} {name}".replace(" + -", " - ", 1) for name, b, *_ in rows[1:])
    r2, adjusted = (entry(name, f"{figures[name]:.1%}") for name in ("r_squared", "adj_r_squared"))
    anova = [["Source", "DF", "SS", "MS", "F", "P"]]
    for label, (source, row) in zip(
        ("Regression", "Residual Error", "Total"), fit.anova.iterrows(), strict=True
    ):
        cells = zip(row.dropna().items(), [(0, 0), (4, 3), (4, 3), (2, 0), (3, 0)], strict=False)
        anova.append(
            [label, *(entry(f"{source} {name}", *_fixed([v], *style)) for (name, v), style in cells)]
        )
    return [
        f"Regression Analysis: {y}{' versus ' * bool(slopes)}{', '.join(slopes)}",
        *("", "The regression equation is", f"{y} = {rows[0][1]}{terms}", ""),
        *(*_grid([["Predictor", "Coef", "SE Coef", "T", "P"], *rows]), ""),
        f"S = {entry('std_error', *_fixed([figures['std_error']]))}   R-Sq = {r2}   R-Sq(adj) = {adjusted}",
        *("", "Analysis of Variance", "", *_grid(anova), ""),
        f"Durbin-Watson statistic = {entry('durbin_watson', *_fixed([figures['durbin_watson']]))}",
    ]


# ── EViews.

_EVIEWS_FIGURES = (
    {"r_squared": "R-squared", "mean_y": "Mean dependent var"},
    {"adj_r_squared": "Adjusted R-squared", "sd_y": "S.D. dependent var"},
    {"std_error": "S.E. of regression", "aic_per_obs": "Akaike info criterion"},
    {"sse": "Sum squared resid", "bic_per_obs": "Schwarz criterion"},
    {"log_likelihood": "Log likelihood", "hqc_per_obs": "Hannan-Quinn criter."},
    {"f": "F-statistic", "durbin_watson": "Durbin-Watson stat"},
    {"f_p_value": "Prob(F-statistic)"},
)


def _seven(value: float) -> str:
    """EViews gives a number seven digits."""
    if value and not 1e-4 <= abs(value) < 1e8:
        return f"{value:.2E}".replace("NAN", "NA")
    return f"{value:.{max(0, 7 - len(str(int(abs(value)))))}f}"


def _eviews_rows(table: pd.DataFrame, labels: Iterable[str], entry: Entry) -> list:
    *numbers, p = table.to_numpy().T
    return _rows(table, labels, [*(map(_seven, column) for column in numbers), _fixed(p, 4, 0, "NA")], entry)


def _eviews(y: str, method: str, n: int, total: int, rows: list, figures: dict, entry: Entry) -> list[str]:
    texts = {name: f"{v:.6f}" if name == "f_p_value" else _seven(v) for name, v in figures.items()}
    known = [[name for name in row if math.isfinite(figures[name])] for row in _EVIEWS_FIGURES]
    pairs = [
        [cell for name in names for cell in (row[name], entry(name, texts[name]))]
        for row, names in zip(_EVIEWS_FIGURES, known, strict=True)
    ]
    return [
        *(f"Dependent Variable: {y}", f"Method: {method}"),
        *(f"Included observations: {n}{' after adjustments' * (n < total)}", ""),
        *(*_grid([["Variable", "Coefficient", "Std. Error", "t-Statistic", "Prob."], *rows], 4), ""),
        *_grid(filter(None, pairs), 3, (0, 2)),
    ]


def _root(z: complex) -> str:
    real, imaginary = round(z.real, 2) + 0.0, round(z.imag, 2)
    return re.sub(r"\b0\.", ".", f"{real:.2f}" + f"{imaginary:+.2f}i" * bool(imaginary))


def _differenced(name: str, model: Model) -> str:
    if model.D == 1:
        return f"D({name},{model.d},{model.m})"
    name = "D(" * model.D + name + f",0,{model.m})" * model.D
    return {0: name, 1: f"D({name})"}.get(model.d, f"D({name},{model.d})")


def _eviews_arima(fit: ArimaFit, entry: Entry) -> list[str]:
    estimate, y = fit.estimate, _differenced(_name(fit.y.name).upper(), fit.estimate.model)
    model, method, errors = estimate.model, estimate.criterion.method, estimate.errors.scaled
    # EViews counts σ² as a coefficient, SIGMASQ, under maximum likelihood only.
    n, k, lags = len(errors), len(model.terms) + (method == "ml"), _lags(model)
    labels = ["C"] * model.constant + [_differenced(name.upper(), model) for name in model.regressors]
    labels += [f"{kind}({lag})" for kind, lag in lags.values()]
    rows = _eviews_rows(_table(fit, -1, n - k).loc[[*model.terms[model.size :], *lags]], labels, entry)
    if method == "ml":
        rows.append(["SIGMASQ", entry("sigma2", _seven(estimate.sigma2))])
    figures = fit_statistics(estimate.criterion.w[-n:], errors, k, estimate.log_likelihood, k)
    if not model.constant or len(model.terms) == 1:
        figures |= {"f": math.nan, "f_p_value": math.nan}
    lines = _eviews(y, f"ARMA {METHODS[method].title()}", n, len(fit.y), rows, figures, entry)
    roots = []
    for kind, block in zip(("ar", "ma"), estimate.recursion.arma, strict=True):
        ordered = sorted(inverse_roots(block), key=lambda z: (-round(z.real, 6), z.imag))
        for j in range(0, len(ordered), 4):
            cells = [entry(f"{kind} roots", _root(z)) for z in ordered[j : j + 4]]
            roots.append([f"Inverted {kind.upper()} Roots" * (j == 0), *cells])
    return [*lines, *[""] * bool(roots), *_grid(roots, 3)]


def _eviews_regression(fit: Regression, entry: Entry) -> list[str]:
    found, y = fit.least_squares, _name(fit.y.name).upper()
    labels = [re.sub(r"\(t(-\d+)\)$", r"(\1)", term).removesuffix("(t)").upper() for term in found.terms[1:]]
    rows = _eviews_rows(fit.coefficients, ["C", *labels], entry)
    return _eviews(y, "Least Squares", len(found.y), len(fit.all_periods), rows, {**fit.statistics}, entry)


_LAYOUTS = {
    "R": (_r_arima, _r_regression),
    "Minitab": (_minitab_arima, _minitab_regression),
    "EViews": (_eviews_arima, _eviews_regression),
}
