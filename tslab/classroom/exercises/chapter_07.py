"""Autocorrelated errors."""

import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.question import Convention, Draw, Question, Slip
from tslab.core.notation import format_number
from tslab.core.report import Frame
from tslab.fits.corrections import CorrectedRegression, cochrane_orcutt, hildreth_lu
from tslab.fits.durbin_watson import durbin_watson, durbin_watson_bounds
from tslab.fits.regression import regress
from tslab.fits.trend import trend_regression
from tslab.output.reports import Report

_ONE_ITERATION = "You stopped after one iteration. Repeat until ρ no longer changes."


def d_by_hand(draw: Draw) -> Question:
    # Both patterns add up to 0 and have no trend, so they are the exact residuals of a line.
    a, b = draw.pick("bend", (3, 4, 5, 6, 7)), draw.pick("wobble", (-1, 1, -2, 2))
    half = [a, b, -b, -a]
    e = pd.Series([*half, *half[::-1]], pd.RangeIndex(1, 9, name="t"), float, "residual")
    test = durbin_watson(trend_regression(e))
    return Question(
        text="*By hand.* These made-up numbers are the residuals of a straight line. Find the Durbin-Watson $d$.",
        data=e,
        answer=test.statistic,
        slips=[Slip(1 / test.statistic, "The fraction is upside down. The squared changes go on top.")],
        hint="There are seven changes $e_t - e_{t-1}$ to square and add, and eight residuals.",
        solution=[test.show()],
    )


def find_the_zone(draw: Draw) -> Question:
    n, k = draw.pick("n", range(30, 51)), draw.pick("k", (2, 3, 4))
    bounds, one_more = durbin_watson_bounds(n, k), durbin_watson_bounds(n, k + 1)
    middle = (bounds.lower + bounds.upper) / 2
    d = round(draw.pick("d", (4 - middle, middle, bounds.lower - 0.2, 4.2 - bounds.lower, 2.1)), 2)
    zone = bounds.zone(d)
    # Printed tables go from 40 on in steps of 5.
    printed = {
        row: durbin_watson_bounds(row, k) for row in (40, 45, 50) if n > 40 and n % 5 and abs(row - n) < 5
    }
    return Question(
        text=f"*By hand.* A regression on {n} periods has an intercept and {k} regressors, and $d = {d}$. Look up "
        '$d_L$ and $d_U$ at 5%, one-sided. Which `zone` is $d$ in: "positive", "negative", "none" or "inconclusive"?',
        answer={"dL": bounds.lower, "dU": bounds.upper, "zone": zone},
        decimals=3,
        tolerance=0.003,
        conventions=[
            Convention(
                {"dL": near.lower, "dU": near.upper},
                f"You read the row n = {row}, as a printed table has none for n = {n}. The exact bounds are "
                f"{bounds.lower:.3f} and {bounds.upper:.3f}.",
            )
            for row, near in printed.items()
        ],
        slips=[Slip({"dL": one_more.lower, "dU": one_more.upper}, "k does not count the intercept.")],
        hint="`ts.durbin_watson_bounds(n, k)` is the table. When $d$ is above 2, compare $4 - d$ with the bounds.",
        solution=[
            bounds,
            f"The zones change at {bounds.lower:.3f}, {bounds.upper:.3f}, {4 - bounds.upper:.3f} and "
            f"{4 - bounds.lower:.3f}. From the left they are positive, inconclusive, none, inconclusive and "
            f"negative. So {d} is in the zone **{zone}**.",
        ],
    )


def transform_by_hand(draw: Draw) -> Question:
    data = datasets.load("serial_regression")
    rho, t = draw.pick("rho", (0.4, 0.2, 0.3, 0.6, 0.7)), draw.pick("t", range(5, 25))
    fit = hildreth_lu(data["y"], data["x"], [rho])
    star, intercept = fit.transformed, round(fit.transformed.parameters["intercept"], 2)
    return Question(
        text=f"*By hand.* Transform these data with $\\rho = {rho}$. Give $y^*_{{{t}}}$ and $x^*_{{{t}}}$. The "
        f"regression of $y^*$ on $x^*$ has the intercept $b_0^* = {intercept}$. What is $b_0$ on the original scale?",
        data=data,
        answer={
            "y": star.table.loc[t, "y_star"],
            "x": star.table.loc[t, "x_star"],
            "b0": intercept / (1 - rho),
        },
        slips=[
            Slip({"b0": intercept * (1 - rho)}, "Divide by 1 − ρ. Do not multiply."),
            Slip({"x": data["x"][t]}, "x must be transformed too, in the same way as y."),
        ],
        hint=r"$y^*_t = y_t - \rho\,y_{t-1}$, and $b_0^* = b_0(1 - \rho)$.",
        solution=[
            star.explain("y_star", t),
            star.explain("x_star", t),
            f"$b_0 = {intercept}/(1 - {rho}) = {format_number(intercept / (1 - rho))}$",
        ],
    )


def _varied(draw: Draw, name: str, by: float) -> tuple[pd.DataFrame, pd.Series, pd.Series]:
    data = datasets.load(name)
    response, regressor = data.columns
    data[response] = draw.vary(data[response], by, decimals=2)
    return data, data[response], data[regressor]


def _corrected(fit: CorrectedRegression) -> dict[str, float]:
    b0, b1 = fit.coefficients["estimate"]
    return {"rho": fit.rho, "b0": b0, "b1": b1, "d_after": fit.transformed.statistics["durbin_watson"]}


def _test_and_correct(draw: Draw, name: str, by: float, search: bool) -> Question:
    data, y, x = _varied(draw, name, by)
    method = hildreth_lu if search else cochrane_orcutt
    before, fit = durbin_watson(regress(y, x)), method(y, x)
    after, right = durbin_watson(fit.transformed), _corrected(fit)
    if search:
        how = "Hildreth-Lu, with $\\rho$ in steps of 0.01"
        coarse = hildreth_lu(y, x, [tenths / 10 for tenths in range(1, 10)])
        too_rough = Slip(_corrected(coarse), "Your grid has steps of 0.1. Use steps of 0.01.")
    else:
        how = "Cochrane-Orcutt, repeated until it converges"
        too_rough = Slip(_corrected(cochrane_orcutt(y, x, iterations=1)), _ONE_ITERATION)
    return Question(
        text=f"*With code.* These are the `{name}` data. Regress `{y.name}` on `{x.name}`, and give the "
        f"Durbin-Watson `d`. Then use {how}. Give `rho`, `b0` and `b1` on the original scale, and `d_after`, the "
        "$d$ of the transformed regression.",
        data=data,
        answer={"d": before.statistic, **right},
        tolerance={"d": 0.001, "rho": 0.0005, "b0": 0.0012 * right["b0"], "b1": 0.003, "d_after": 0.001},
        slips=[
            Slip(
                {"b0": right["b0"] * (1 - fit.rho)}, "That is the transformed intercept. Divide it by 1 − ρ."
            ),
            too_rough,
        ],
        hint=f'Start with `y, x = q.data["{y.name}"], q.data["{x.name}"]`, where `q` is this exercise. You need '
        f"`ts.regress`, `ts.durbin_watson` and `ts.{method.__name__}`.",
        solution=[
            f"""```python
            y, x = q.data["{y.name}"], q.data["{x.name}"]
            ts.durbin_watson(ts.regress(y, x))
            fit = ts.{method.__name__}(y, x)
            ts.durbin_watson(fit.transformed)
            ```""",
            f"Before the correction, $d = {before.statistic:.4f}$, with $d_L = {before.lower:.3f}$ and a p-value "
            f"of {before.p_value:.4f}. {before.conclusion}",
            fit,
            f"Afterwards, $d = {after.statistic:.4f}$, with a p-value of {after.p_value:.4f}. {after.conclusion}",
        ],
    )


def toothpaste(draw: Draw) -> Question:
    return _test_and_correct(draw, "toothpaste", by=0.05, search=False)


def stepped(draw: Draw) -> Question:
    return _test_and_correct(draw, "stepped_regression", by=0.01, search=True)


def advertising(draw: Draw) -> Question:
    data, y, x = _varied(draw, "sales_advertising", by=0.05)
    spend = draw.pick("advertising", [tenths / 10 for tenths in range(225, 240)])
    plain, fit, once = regress(y, x), cochrane_orcutt(y, x), cochrane_orcutt(y, x, iterations=1)
    before, after = (f.coefficients.loc["advertising"] for f in (plain, fit))
    forecast, line = fit.forecast(x=spend).iloc[0], fit.parameters["intercept"] + after["estimate"] * spend
    return Question(
        text="*With code.* The exercise's `.data` holds 40 years of `sales` and `advertising`. Give the standard "
        "error of the slope by least squares (`se_before`) and by Cochrane-Orcutt, repeated until it converges "
        f"(`se_after`). Give `rho`, and the corrected forecast `F` for 2015 if advertising will be {spend}.",
        data=data,
        answer={
            "se_before": before["std_error"],
            "se_after": after["std_error"],
            "rho": fit.rho,
            "F": forecast,
        },
        tolerance={"se_after": 0.0003, "rho": 0.0005, "F": 0.003},
        slips=[
            Slip({"F": line}, "That is the line alone. Add ρ times the last distance from the line."),
            Slip(
                {
                    "se_after": once.coefficients.loc["advertising", "std_error"],
                    "rho": once.rho,
                    "F": once.forecast(x=spend).iloc[0],
                },
                _ONE_ITERATION,
            ),
        ],
        hint=f"Look at `.coefficients` of both fits. The forecast is `fit.forecast(x=[{spend}])`.",
        solution=[
            f"""```python
            y, x = q.data["sales"], q.data["advertising"]
            ts.regress(y, x).coefficients
            fit = ts.cochrane_orcutt(y, x)
            fit.coefficients, fit.rho, fit.forecast(x=[{spend}])
            ```""",
            f"Least squares has $d = {plain.statistics['durbin_watson']:.3f}$, which is very far from 2:",
            Report([Frame(plain.coefficients)]),
            fit,
            f"The standard error is now {after['std_error'] / before['std_error']:.1f} times as large: least squares "
            f"was far too sure. The line gives {line:.4f} for 2015. With the part of the error of 2014 that carries "
            f"over, the forecast is {forecast:.4f}.",
        ],
    )


def season_in_the_errors(draw: Draw) -> Question:
    return Question(
        text="*Interpret.* A regression on quarterly data has $d = 1.97$. Its residuals are high in every fourth "
        "quarter. What is the best next step?",
        options=[
            "Nothing. A $d$ near 2 proves that the errors are independent.",
            "Run Breusch-Godfrey with `order=4`, and add seasonal dummies to the model.",
            "Use Cochrane-Orcutt.",
            "Repeat the Durbin-Watson test for negative autocorrelation.",
        ],
        answer="b",
        slips=[
            Slip("a", "d compares each residual only with the one just before it."),
            Slip("c", "Cochrane-Orcutt removes autocorrelation at lag 1. Here ρ would be about 0."),
            Slip("d", "That is still a test at lag 1, and d is near 2."),
        ],
        hint="How many periods apart are the residuals that resemble each other?",
        solution=[
            "**(b)**. The pattern is at lag 4, which $d$ cannot see. Its cause is a season that the model lacks, so "
            "mend the model."
        ],
    )


QUESTIONS = {
    "7.1": d_by_hand,
    "7.2": find_the_zone,
    "7.3": transform_by_hand,
    "7.4": toothpaste,
    "7.5": stepped,
    "7.6": advertising,
    "7.7": season_in_the_errors,
}
