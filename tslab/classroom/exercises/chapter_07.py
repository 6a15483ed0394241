"""Autocorrelated errors."""

import math

import numpy as np
import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.answers import spelled
from tslab.classroom.exercises.programs import Program
from tslab.classroom.exercises.question import Convention, Draw, Options, Question, Slip
from tslab.core.notation import format_number
from tslab.core.report import Frame
from tslab.core.speech import later, say
from tslab.fits.corrections import CorrectedRegression, cochrane_orcutt, hildreth_lu
from tslab.fits.durbin_watson import durbin_watson, durbin_watson_bounds
from tslab.fits.printed_tables import printed_table
from tslab.fits.regression import regress
from tslab.fits.trend import trend_regression
from tslab.output.reports import Report

_ONE_ITERATION = later("You stopped after one iteration. Repeat until ρ no longer changes.")


def d_by_hand(draw: Draw) -> Question:
    # Both patterns add up to 0 and have no trend, so they are the exact residuals of a line.
    a, b = draw.pick("bend", (3, 4, 5, 6, 7)), draw.pick("wobble", (-1, 1, -2, 2))
    half = [a, b, -b, -a]
    e = pd.Series([*half, *half[::-1]], pd.RangeIndex(1, 9, name="t"), float, "residual")
    test = durbin_watson(trend_regression(e))
    return Question(
        text=say(
            "*By hand.* These made-up numbers are the residuals of a straight line. Find the Durbin-Watson $d$."
        ),
        data=e,
        answer=test.statistic,
        slips=[Slip(1 / test.statistic, say("The fraction is upside down. The squared changes go on top."))],
        hint=say("There are seven changes $e_t - e_{t-1}$ to square and add, and eight residuals."),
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
        text=say(
            "*By hand.* A regression on {n} periods has an intercept and {k} regressors, and $d = {d}$. Look up "
            '$d_L$ and $d_U$ at 5%, one-sided. Which `zone` is $d$ in: "positive", "negative", "none" or '
            '"inconclusive"?'
        ).format(n=n, k=k, d=d),
        exhibits=[printed_table("durbin_watson", list(printed) or [n])],
        answer={"dL": bounds.lower, "dU": bounds.upper, "zone": zone},
        decimals=3,
        tolerance=0.003,
        conventions=[
            Convention(
                {"dL": near.lower, "dU": near.upper},
                say(
                    "You read the row n = {row}, as a printed table has none for n = {n}. The exact bounds are "
                    "{lower:.3f} and {upper:.3f}."
                ).format(row=row, n=n, lower=bounds.lower, upper=bounds.upper),
            )
            for row, near in printed.items()
        ],
        slips=[Slip({"dL": one_more.lower, "dU": one_more.upper}, say("k does not count the intercept."))],
        words=("positive", "negative", "none", "inconclusive"),
        hint=say("Take the table's nearest row. When $d$ is above 2, compare $4 - d$ with the bounds."),
        solution=[
            bounds,
            say(
                "The zones change at {lower:.3f}, {upper:.3f}, {mirrored_upper:.3f} and "
                "{mirrored_lower:.3f}. From the left they are positive, inconclusive, none, inconclusive and "
                "negative. So {d} is in the zone **{zone}**."
            ).format(
                d=d,
                zone=spelled(zone),
                lower=bounds.lower,
                upper=bounds.upper,
                mirrored_upper=4 - bounds.upper,
                mirrored_lower=4 - bounds.lower,
            ),
        ],
    )


def transform_by_hand(draw: Draw) -> Question:
    data = datasets.load("serial_regression")
    rho, t = draw.pick("rho", (0.4, 0.2, 0.3, 0.6, 0.7)), draw.pick("t", range(5, 25))
    fit = hildreth_lu(data["y"], data["x"], [rho])
    star, intercept = fit.transformed, round(fit.transformed.parameters["intercept"], 2)
    return Question(
        text=say(
            "*By hand.* Transform these data with $\\rho = {rho}$. Give $y^*_{{{t}}}$ and $x^*_{{{t}}}$. The "
            "regression of $y^*$ on $x^*$ has the intercept $b_0^* = {intercept}$. What is $b_0$ on the original scale?"
        ).format(rho=rho, t=t, intercept=intercept),
        data=data,
        answer={
            "y": star.table.loc[t, "y_star"],
            "x": star.table.loc[t, "x_star"],
            "b0": intercept / (1 - rho),
        },
        slips=[
            Slip({"b0": intercept * (1 - rho)}, say("Divide by 1 − ρ. Do not multiply.")),
            Slip({"x": data["x"][t]}, say("x must be transformed too, in the same way as y.")),
        ],
        hint=say(r"$y^*_t = y_t - \rho\,y_{t-1}$, and $b_0^* = b_0(1 - \rho)$."),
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
        how = say("Hildreth-Lu, with $\\rho$ in steps of 0.01")
        coarse = hildreth_lu(y, x, [tenths / 10 for tenths in range(1, 10)])
        too_rough = Slip(_corrected(coarse), say("Your grid has steps of 0.1. Use steps of 0.01."))
    else:
        how = say("Cochrane-Orcutt, repeated until it converges")
        too_rough = Slip(_corrected(cochrane_orcutt(y, x, iterations=1)), say(_ONE_ITERATION))
    return Question(
        needs_code=True,
        text=say(
            "*With code.* These are the `{name}` data. Regress `{y}` on `{x}`, and give the "
            "Durbin-Watson `d`. Then use {method}. Give `rho`, `b0` and `b1` on the original scale, and `d_after`, the "
            "$d$ of the transformed regression."
        ).format(name=name, method=how, y=y.name, x=x.name),
        data=data,
        answer={"d": before.statistic, **right},
        tolerance={"d": 0.001, "rho": 0.0005, "b0": 0.0012 * right["b0"], "b1": 0.003, "d_after": 0.001},
        slips=[
            Slip(
                {"b0": right["b0"] * (1 - fit.rho)},
                say("That is the transformed intercept. Divide it by 1 − ρ."),
            ),
            too_rough,
        ],
        hint=say(
            'Start with `y, x = q.data["{y}"], q.data["{x}"]`, where `q` is this exercise. You need '
            "`ts.regress`, `ts.durbin_watson` and `ts.{method}`."
        ).format(y=y.name, x=x.name, method=method.__name__),
        solution=[
            f"""```python
            y, x = q.data["{y.name}"], q.data["{x.name}"]
            ts.durbin_watson(ts.regress(y, x))
            fit = ts.{method.__name__}(y, x)
            ts.durbin_watson(fit.transformed)
            ```""",
            say(
                "Before the correction, $d = {statistic:.4f}$, with $d_L = {lower:.3f}$ and a p-value "
                "of {p_value:.4f}. {conclusion}"
            ).format(
                statistic=before.statistic,
                lower=before.lower,
                p_value=before.p_value,
                conclusion=before.conclusion,
            ),
            fit,
            say("Afterwards, $d = {statistic:.4f}$, with a p-value of {p_value:.4f}. {conclusion}").format(
                statistic=after.statistic, p_value=after.p_value, conclusion=after.conclusion
            ),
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
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds 40 years of `sales` and `advertising`. Give the standard "
            "error of the slope by least squares (`se_before`) and by Cochrane-Orcutt, repeated until it converges "
            "(`se_after`). Give `rho`, and the corrected forecast `F` for 2015 if advertising will be {spend}."
        ).format(spend=spend),
        data=data,
        answer={
            "se_before": before["std_error"],
            "se_after": after["std_error"],
            "rho": fit.rho,
            "F": forecast,
        },
        tolerance={"se_after": 0.0003, "rho": 0.0005, "F": 0.003},
        slips=[
            Slip({"F": line}, say("That is the line alone. Add ρ times the last distance from the line.")),
            Slip(
                {
                    "se_after": once.coefficients.loc["advertising", "std_error"],
                    "rho": once.rho,
                    "F": once.forecast(x=spend).iloc[0],
                },
                say(_ONE_ITERATION),
            ),
        ],
        hint=say("Look at `.coefficients` of both fits. The forecast is `fit.forecast(x=[{spend}])`.").format(
            spend=spend
        ),
        solution=[
            f"""```python
            y, x = q.data["sales"], q.data["advertising"]
            ts.regress(y, x).coefficients
            fit = ts.cochrane_orcutt(y, x)
            fit.coefficients, fit.rho, fit.forecast(x=[{spend}])
            ```""",
            say("Least squares has $d = {d:.3f}$, which is very far from 2:").format(
                d=plain.statistics["durbin_watson"]
            ),
            Report([Frame(plain.coefficients)]),
            fit,
            say(
                "The standard error is now {ratio:.1f} times as large: least squares "
                "was far too sure. The line gives {line:.4f} for 2015. With the part of the error of 2014 that carries "
                "over, the forecast is {forecast:.4f}."
            ).format(line=line, forecast=forecast, ratio=after["std_error"] / before["std_error"]),
        ],
    )


def season_in_the_errors(draw: Draw) -> Question:
    return Question(
        text=say(
            "*Interpret.* A regression on quarterly data has $d = 1.97$. Its residuals are high in every fourth "
            "quarter. What is the best next step?"
        ),
        options=[
            say("Nothing. A $d$ near 2 proves that the errors are independent."),
            say("Run Breusch-Godfrey with `order=4`, and add seasonal dummies to the model."),
            say("Use Cochrane-Orcutt."),
            say("Repeat the Durbin-Watson test for negative autocorrelation."),
        ],
        answer="b",
        slips=[
            Slip("a", say("d compares each residual only with the one just before it.")),
            Slip("c", say("Cochrane-Orcutt removes autocorrelation at lag 1. Here ρ would be about 0.")),
            Slip("d", say("That is still a test at lag 1, and d is near 2.")),
        ],
        hint=say("How many periods apart are the residuals that resemble each other?"),
        solution=[
            say(
                "**(b)**. The pattern is at lag 4, which $d$ cannot see. Its cause is a season that the model "
                "lacks, so mend the model."
            )
        ],
    )


def d_against_the_table(draw: Draw) -> Question:
    n, k, sse = draw.between("n", 28, 18, 38), draw.between("k", 2, 1, 3), draw.between("SSE", 250, 120, 480)
    negative, table = (
        draw.pick("negative", (True, False)),
        printed_table("durbin_watson", range(n - 2, n + 3)),
    )
    row = table.table.loc[n]
    lower, upper = float(row[f"dL k={k}"]), float(row[f"dU k={k}"])
    zones = {"reject": lower - 0.2, "inconclusive": (lower + upper) / 2, "do not reject": upper + 0.15}
    decision = draw.pick("decision", list(zones))
    aim = zones[decision] + draw.between("shift", 0.01, -0.02, 0.02, 0.01)
    ssd = round(sse * (4 - aim if negative else aim), 1)
    d = ssd / sse
    finding = {
        "reject": say("${statistic}$ is below $d_L$, so the decision is **{decision}**."),
        "inconclusive": say("${statistic}$ is between the bounds, so the decision is **{decision}**."),
        "do not reject": say("${statistic}$ is above $d_U$, so the decision is **{decision}**."),
    }[decision]
    return Question(
        text=say(
            "*By hand.* A regression on {n} periods has {count} coefficients, one of them the intercept. Its "
            r"residuals have $\sum e_t^2 = {sse}$ and $\sum (e_t - e_{{t-1}})^2 = {ssd:g}$. "
            r"Test $H_0\!: \rho = 0$ against "
            r"$H_1\!: \rho {side} 0$ at the 5% level. Give $d$, and `dL` and `dU` as the table prints "
            'them. Is your `decision` "reject", "do not reject" or "inconclusive"?'
        ).format(n=n, sse=sse, ssd=ssd, count=k + 1, side="<" if negative else ">"),
        exhibits=[table],
        answer={"d": d, "dL": lower, "dU": upper, "decision": decision},
        decimals=2,
        conventions=[
            Convention(
                dict(zip(("dL", "dU"), durbin_watson_bounds(n, k), strict=True)),
                say("Your bounds come from a table with more decimals."),
            )
        ],
        slips=[
            Slip({"d": 1 / d}, say("The fraction is upside down. The squared changes go on top.")),
            Slip(
                {"dL": row[f"dL k={k + 1}"], "dU": row[f"dU k={k + 1}"]},
                say("k does not count the intercept."),
            ),
        ],
        words=("reject", "do not reject", "inconclusive"),
        hint=say(r"Against $\rho > 0$, compare $d$ with the bounds. Against $\rho < 0$, compare $4 - d$."),
        solution=[
            say(
                "$d = {ssd:g}/{sse} = {d:.4f}$. "
                "With $n = {n}$ and $k = {k}$, $d_L = {lower:.2f}$ and $d_U = {upper:.2f}$."
            ).format(ssd=ssd, sse=sse, d=d, n=n, k=k, lower=lower, upper=upper),
            finding.format(statistic=f"4 - d = {4 - d:.4f}" if negative else "d", decision=spelled(decision)),
        ],
    )


def lm_against_the_table(draw: Draw) -> Question:
    n, k, p = draw.between("n", 40, 30, 90), draw.between("k", 2, 1, 3), draw.between("p", 4, 1, 4)
    level, table = draw.pick("level", (0.05, 0.10, 0.01)), printed_table("chi2", range(1, 9))
    critical, reject = float(table.table.loc[p, level]), draw.pick("reject", (True, False))
    r2 = round(critical * (draw.between("size", 0.6, 0.4, 0.8, 0.01) + 0.8 * reject) / n, 3)
    lags = ", ".join(f"$e_{{t-{j}}}$" for j in range(1, p + 1))
    return Question(
        text=say(
            "*By hand.* A regression on {n} periods has {count} coefficients, one of them the intercept. Its "
            "residuals $e_t$ are regressed on the same terms and on {lags}. Residuals before the first row count as 0, "
            "so all {n} rows are used. "
            "This gives $R^2 = {r2}$. Find the Breusch-Godfrey `LM`, and the `critical` value at the {level:.0%} "
            'level as the table prints it. Do you `reject` the hypothesis of no autocorrelation: "yes" or "no"?'
        ).format(n=n, lags=lags, r2=r2, level=level, count=k + 1),
        exhibits=[table],
        answer={"LM": n * r2, "critical": critical, "reject": "yes" if reject else "no"},
        decimals=3,
        slips=[
            Slip({"LM": (n - p) * r2}, say("All {n} rows are used here, so multiply R² by {n}.").format(n=n)),
            Slip(
                {"critical": table.table.loc[p + k, level]},
                say("The degrees of freedom count only the lagged residuals."),
            ),
            Slip(
                {"critical": table.table.loc[p, level / 2]},
                say("Use the column {level}. The test has only one tail, so the level is not halved.").format(
                    level=level
                ),
            ),
        ],
        hint=say("The degrees of freedom are the number of lagged residuals."),
        solution=[
            say(
                r"$\mathrm{{LM}} = {n} \times {r2} = {lm:.3f}$. "
                "The row {p} and the column {level} give {critical:.3f}."
            ).format(n=n, r2=r2, p=p, level=level, critical=critical, lm=n * r2),
            say("LM is above that, so we reject.")
            if reject
            else say("LM is below that, so we do not reject."),
        ],
    )


def pacf_of_the_residuals(draw: Draw) -> Question:
    n, r1 = draw.between("n", 100, 60, 160), draw.between("r1", 0.6, 0.45, 0.75, 0.01)
    order, limit = draw.pick("order", (2, 1)), 1.96 / math.sqrt(n)
    size = draw.between("size", 0.5, 0.2, 0.7, 0.05) + 1.2 * (order - 1)
    r2 = round(r1**2 + draw.pick("sign", (-1, 1)) * size * limit * (1 - r1**2), 2) + 0.0
    pacf = (r2 - r1**2) / (1 - r1**2)
    return Question(
        text=say(
            "*By hand.* The {n} residuals of a regression have a fading ACF, with $r_1 = {r1}$ and $r_2 = {r2}$. "
            r"Find their PACF at lag 2 (`pacf2`), and the `limit` $1.96/\sqrt{{n}}$. No later PACF is significant. "
            "Which `order` of AR errors does this suggest: 1 or 2?"
        ).format(n=n, r1=r1, r2=r2),
        answer={"pacf2": pacf, "limit": limit, "order": order},
        tolerance={"pacf2": 0.0001, "limit": 0.0001},
        slips=[
            Slip({"pacf2": r2 - r1**2}, say("That is only the top of the fraction. Divide it by 1 − r1².")),
            Slip({"pacf2": (r2 - r1) / (1 - r1)}, say("Square r1, both above and below the line.")),
        ],
        hint=say(
            "Lag 1 alone would make $r_2$ equal to $r_1^2$. Compare the PACF with the limit, whatever its sign."
        ),
        solution=[
            say(
                r"$\hat\phi_{{22}} = ({r2} - {r1}^2)/(1 - {r1}^2) = {pacf:.4f}$, and $1.96/\sqrt{{{n}}} = {limit:.4f}$."
            ).format(r2=r2, r1=r1, pacf=pacf, n=n, limit=limit),
            say("Lag 1 is significant, and lag 2 is too. That suggests AR(2).")
            if order == 2
            else say("Lag 1 is significant, and lag 2 is not. That suggests AR(1)."),
        ],
    )


def what_is_left_of_blue(draw: Draw) -> Question:
    x, slope = draw.shuffled("x", range(1, 6)), draw.between("slope", 1.5, 0.5, 4.0, 0.1)
    rho, variance = draw.between("rho", 0.4, 0.2, 0.8, 0.1), draw.between("variance", 6, 2, 12)
    w = (np.array(x) - 3) / 10
    sums = [round(float(w[j:] @ w[:-j]), 2) + 0.0 for j in range(1, 5)]
    pairs = round(sum(rho**j * total for j, total in enumerate(sums, 1)), 8) + 0.0
    true = variance * (0.1 + 2 * pairs)
    options = Options(
        draw,
        right=say("It is unbiased, but it need not be BLUE."),
        wrong={
            say("It is biased, and so it cannot be BLUE."): say(
                "With fixed x, the errors add 0 to the mean of b1."
            ),
            say("It is unbiased, and so it must be BLUE."): say(
                "The proof that it is best needs uncorrelated errors."
            ),
            say("It is biased, but its usual variance is right."): say(
                "Look again at the mean and the two variances."
            ),
        },
    )
    return Question(
        text=say(
            r"*By hand.* The true model is $y_t = 10 + {slope:g}\,x_t + \varepsilon_t$, and $x$ is fixed at "
            r"{x}, in this order. The errors are AR(1), with $\rho = {rho}$ and "
            r"$\mathrm{{Var}}(\varepsilon_t) = {variance}$. For the least-squares slope, give its `mean`, the "
            r"`usual` variance $\sigma^2/S_{{xx}}$, and its `true` variance. Which `choice` describes it?"
        ).format(slope=slope, rho=rho, variance=variance, x=", ".join(map(str, x))),
        options=options.texts,
        answer={"mean": slope, "usual": variance / 10, "true": true, "choice": options.letter},
        tolerance={"true": 0.0004 * variance},
        slips=[
            Slip({"mean": slope / (1 - rho)}, say("The errors have mean 0, whatever ρ is.")),
            Slip({"true": variance * (0.1 + pairs)}, say("Each pair of errors counts twice.")),
            *options.slips("choice"),
        ],
        hint=say(
            r"The weights are $w_t = (x_t - 3)/10$. Add the products of weights that lie 1, 2, 3 and 4 periods apart."
        ),
        solution=[
            say(
                "The mean is the true slope, {slope:g}. The usual variance is ${variance}/10 = {usual:g}$."
            ).format(slope=slope, variance=variance, usual=variance / 10),
            say(
                "The weights are {weights}. At lags 1 to 4, their products add up to "
                "{sums}. Multiply each sum by $2\\rho^j$ and add, to get {extra:.6f}."
            ).format(
                weights=", ".join(f"{v:g}" for v in w),
                sums=", ".join(f"{v:g}" for v in sums),
                extra=2 * pairs,
            ),
            say(r"The true variance is ${variance}\,(0.1 {extra:+.6f}) = {true:.4f}$.").format(
                variance=variance, true=true, extra=2 * pairs
            ),
            say(
                "**({letter})**. The errors add 0 to the mean, but they are correlated, so BLUE is not promised."
            ).format(letter=options.letter),
        ],
    )


def transform(y: list[float], e: list[float]) -> list[float]:
    products, squares = 0.0, 0.0
    for i in range(1, len(e)):  # position 1 is period 2
        products = products + e[i] * e[i - 1]
        squares = squares + e[i - 1] ** 2
    rho = products / squares
    return [y[i] - rho * y[i - 1] for i in range(1, len(y))]


def write_the_transformation(draw: Draw) -> Question:
    inputs = [([10, 12, 16, 14], [3, 1, 0, -4])]
    for n in 6, 7, 9, 12:
        y = draw.vary(pd.Series(20.0 + np.arange(n) ** 2, name=f"y{n}"), by=3)
        inputs.append((y.tolist(), trend_regression(y).residuals.round(1).tolist()))

    def over_sse(y: list[float], e: list[float]) -> np.ndarray:
        return np.array(y[1:]) - np.dot(e[1:], e[:-1]) / np.dot(e, e) * np.array(y[:-1])

    return Question(
        text=say(
            "*Write a function.* Transform a series as Cochrane-Orcutt does. The list `y` holds the series, and `e` "
            r"its regression's residuals. Estimate $\hat\rho = \sum e_t e_{t-1} \big/ \sum e_{t-1}^2$, with both "
            r"sums from $t = 2$. Return the list of $y^*_t = y_t - \hat\rho\,y_{t-1}$, from $t = 2$ to $n$."
        ),
        answer=Program(solution=transform, inputs=inputs, symbol="y*", first_row=lambda y, e: 2),
        slips=[
            Slip(over_sse, say("You divided by all of SSE. Leave out the square of the last residual.")),
            Slip(
                lambda y, e: [y[0], *transform(y, e)],
                say("The first row is lost, because it has no row before it."),
            ),
        ],
        hint=say(
            "Python counts from 0, so `for i in range(1, len(e))` goes through periods 2 to $n$. Use one loop for "
            "the two sums, and another for the list."
        ),
        solution=[say("The first loop finds $P$ and $Q$. The same $\\hat\\rho$ would then transform $x$.")],
    )


QUESTIONS = {
    "7.1": d_by_hand,
    "7.2": find_the_zone,
    "7.3": transform_by_hand,
    "7.4": toothpaste,
    "7.5": stepped,
    "7.6": advertising,
    "7.7": season_in_the_errors,
    "7.8": d_against_the_table,
    "7.9": lm_against_the_table,
    "7.10": pacf_of_the_residuals,
    "7.11": what_is_left_of_blue,
    "7.12": write_the_transformation,
}
