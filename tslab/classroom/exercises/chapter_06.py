"""Regression on time."""

import math

import numpy as np
import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.question import Draw, Question, Slip
from tslab.core.distributions import chi_squared, student_t
from tslab.core.notation import format_number
from tslab.core.report import Frame
from tslab.fits.comparison import compare, split
from tslab.fits.correlogram import box_pierce, ljung_box, mcleod_li
from tslab.fits.diagnostics import jarque_bera
from tslab.fits.regression import regress
from tslab.fits.trend import trend_regression
from tslab.output.reports import Report


def line_by_hand(draw: Draw) -> Question:
    y = draw.vary(pd.Series([12.0, 15, 19, 20, 26], pd.RangeIndex(1, 6, name="t"), name="sales"), by=2)
    fit = trend_regression(y)
    b0, b1 = fit.parameters.values()
    return Question(
        text="*By hand.* Fit the line $b_0 + b_1 t$ to these five made-up months of sales by least squares. "
        "Give $b_0$, $b_1$, and the forecast $F$ for month 7.",
        data=y,
        answer={"b0": b0, "b1": b1, "F": fit.forecast(2).iloc[-1]},
        slips=[
            Slip({"b0": y.mean()}, "That is the mean of y. Subtract b1 times the mean of t."),
            Slip({"F": b0 + 2 * b1}, "Put t = 7 into the line, not the horizon h = 2."),
        ],
        hint=r"The mean of $t$ is 3, so $t - \bar t$ is $-2, -1, 0, 1, 2$. Then $b_1 = S_{xy}/S_{xx}$.",
        solution=[
            "Here $x$ is $t$, whose mean is 3.",
            *(fit.explain(name) for name in ("mean_y", "Sxy", "Sxx", "b1", "b0")),
            "Month 7 is $h = 2$ months after the data:",
            fit.explain("fitted", 7),
        ],
    )


def read_the_dummies(draw: Draw) -> Question:
    b0, slope = draw.pick("intercept", range(40, 61)), draw.pick("slope", (1.5, 0.5, 2.5, 3.5))
    effects, t = {2: 12, 3: 25, 4: -6}, draw.pick("t", (23, 22, 24, 26, 27, 28))
    quarter = (t - 1) % 4 + 1
    line = b0 + slope * t
    return Question(
        text=f"*By hand.* Twenty quarters, starting in a first quarter, gave $\\hat y_t = {b0} + {slope}\\,t + "
        f"12 D_{{2,t}} + 25 D_{{3,t}} - 6 D_{{4,t}}$. What is the forecast for $t = {t}$?",
        answer=line + effects[quarter],
        slips=[
            Slip(line, "That is the line of quarter 1. Add the coefficient of this quarter's dummy."),
            Slip(line + sum(effects.values()), "Only one dummy is 1 in any period. The others are 0."),
        ],
        hint="Periods 1, 5, 9, ..., 21 are first quarters. Count on from there.",
        solution=[
            f"Period 21 is a first quarter, so period {t} is quarter {quarter}. Only $D_{quarter}$ is 1: "
            f"${b0} + {slope} \\times {t} {effects[quarter]:+} = {line + effects[quarter]:g}$."
        ],
    )


def finish_the_anova(draw: Draw) -> Question:
    n, sse, total = draw.pick("n", range(22, 41)), draw.pick("SSE", range(180, 400, 10)), 1200
    mse = sse / (n - 2)
    r_squared, f = 1 - sse / total, (total - sse) / mse
    return Question(
        text=f"*By hand.* A straight line fitted to $n = {n}$ values has SST = {total} and SSE = {sse}. "
        "Find $R^2$ (between 0 and 1), the standard error $s$, and the $F$ statistic.",
        answer={"R2": r_squared, "s": math.sqrt(mse), "F": f},
        tolerance={"F": 0.002 * f},
        slips=[
            Slip({"R2": sse / total}, "That is the share that is left unexplained."),
            Slip({"s": math.sqrt(sse / n)}, "Divide SSE by n − 2: the line has two coefficients."),
        ],
        hint="SSR = SST − SSE has 1 degree of freedom, and SSE has $n - 2$.",
        solution=[
            f"$R^2 = 1 - {sse}/{total} = {r_squared:.4f}$.",
            f"$s^2 = {sse}/{n - 2} = {mse:.4f}$, so $s = {math.sqrt(mse):.4f}$.",
            f"$F = ({total} - {sse})/{mse:.4f} = {f:.2f}$.",
        ],
    )


def price_interval(draw: Draw) -> Question:
    data, price = datasets.load("toothpaste"), draw.pick("price", [cents / 100 for cents in range(80, 96)])
    data["share"] = draw.vary(data["share"], by=0.1, decimals=2)
    fit = regress(data["share"], data["price"])
    limits = fit.forecast_interval(x=price)
    middle, upper = limits.iloc[0][["forecast", "upper"]]
    t, s = student_t(len(data) - 2).quantile(0.975), fit.statistics["std_error"]
    se = (upper - middle) / t

    def around(half: float) -> dict[str, float]:
        return {"lower": middle - half, "upper": middle + half}

    return Question(
        text="*With code.* Regress this toothpaste's market share on its price. Give the slope, and the lower "
        f"and upper limit of the 95% prediction interval when the price is {price:.2f}.",
        data=data,
        answer={"slope": fit.parameters["price"], **limits.iloc[0][["lower", "upper"]]},
        tolerance={"lower": 0.002, "upper": 0.002},
        slips=[
            Slip(
                around(1.96 * se),
                "You used the normal 1.96. A regression's interval uses t, with n − 2 degrees of freedom.",
            ),
            Slip(
                around(t * math.sqrt(se**2 - s**2)),
                "That is the confidence interval of the mean. A new value has an error of its own too.",
            ),
        ],
        hint='Start with `fit = ts.regress(q.data["share"], q.data["price"])`, where `q` is this exercise. '
        "Then use `fit.forecast_interval(x=[...])`.",
        solution=[
            f"""```python
            fit = ts.regress(q.data["share"], q.data["price"])
            fit.coefficients, fit.forecast_interval(x=[{price}])
            ```""",
            Report([Frame(fit.coefficients), Frame(limits)]),
            f"A price that is 0.01 higher goes with a share {format_number(-fit.parameters['price'] / 100)} lower.",
        ],
    )


def season_on_held_out_data(draw: Draw) -> Question:
    y = draw.vary(datasets.load("sports_drink"), by=3)
    train, test = split(y, 4)
    fits = {"line": trend_regression(train), "dummies": trend_regression(train, period=4)}
    scores = compare(fits | {"wave": trend_regression(train, period=4, harmonics=1)}, test)
    return Question(
        text="*With code.* The exercise's `.data` holds eight years of a sports drink's quarterly sales. Hold out "
        "the last year. Give the held-out RMSE of a straight `line`, of a line with seasonal `dummies`, and of a "
        "line with one harmonic (`wave`).",
        data=y,
        answer=scores["RMSE"].to_dict(),
        hint="Use `ts.split(q.data, test=4)`. The seasonal fits need `period=4`, and the last also `harmonics=1`.",
        solution=[
            """```python
            train, test = ts.split(q.data, test=4)
            fits = {
                "line": ts.trend_regression(train),
                "dummies": ts.trend_regression(train, period=4),
                "wave": ts.trend_regression(train, period=4, harmonics=1),
            }
            ts.compare(fits, test)
            ```""",
            scores,
            "The line alone misses the whole season, so its errors are by far the largest.",
        ],
    )


def waves_in_the_residuals(draw: Draw) -> Question:
    return Question(
        text="*Interpret.* A straight trend has a slope with a p-value of 0.01. Its residuals stay above 0 for many "
        "months, then below 0 for many months, again and again. What can you say?",
        options=[
            "The slope is certainly real, because 0.01 is below 0.05.",
            "The slope is biased upwards.",
            "The errors are not normal, so take logarithms.",
            "The standard error is probably too small, so the p-value cannot be trusted.",
        ],
        answer="d",
        slips=[
            Slip("a", "That p-value assumes independent errors. Do these look independent?"),
            Slip("b", "In the simulation, the slopes were right on average for every ρ."),
            Slip("c", "Normality is about the sizes of the errors. Long waves are about their order."),
        ],
        hint="Which of the four assumptions do long waves break? Look again at the simulation.",
        solution=[
            "**(d)**. Long waves show positive autocorrelation. If the trend really is a line, the slope is still "
            "right on average. But it varies more than its standard error says, so the p-value is probably too small."
        ],
    )


def shape_by_hand(draw: Draw) -> Question:
    x = draw.vary(pd.Series([4.0, 8, 5, 7, 6, 18], pd.RangeIndex(1, 7, name="t"), name="x"), by=4)
    x.iloc[-1] += -x.sum() % 6  # a whole mean keeps the powers short
    test = jarque_bera(x)
    s, k = test.skewness, test.kurtosis
    z = x - x.mean()
    return Question(
        text="*By hand.* Find the skewness $S$, the kurtosis $K$ and the Jarque-Bera statistic of these six "
        "made-up values.",
        data=x,
        answer={"S": s, "K": k, "JB": test.statistic},
        decimals=3,
        tolerance={"S": 0.003, "K": 0.004, "JB": 0.012},
        slips=[
            Slip({"S": (z**3).mean() / x.std() ** 3}, "Divide the sum of squares by n, not by n − 1."),
            Slip({"S": s * math.sqrt(30) / 4}, "That is Excel's SKEW, which corrects for n. Use SKEW.P."),
            Slip({"K": (7 * k - 15) * 5 / 12}, "That is Excel's KURT, which corrects for n and subtracts 3."),
            Slip({"K": k - 3}, "That is the excess kurtosis, K − 3. Give K itself."),
            Slip({"JB": s**2 + k**2 / 4}, "Subtract 3 from K before you square it."),
        ],
        hint="Subtract the mean. Then average the squares, the cubes and the fourth powers, each over $n = 6$.",
        solution=[test.show(), *(test.explain(name) for name in ("m2", "m3", "m4", "S", "K", "JB"))],
    )


def calm_and_wild_months(draw: Draw) -> Question:
    start, months = draw.pick("start", range(40)), draw.pick("months", range(115, 75, -1))
    lags = draw.pick("lags", (10, 6, 8, 12))
    y = (100 * datasets.load("rupiah")["rupiah"].pct_change()).dropna().round(2).iloc[start : start + months]
    e = trend_regression(y).residuals
    shape, test = jarque_bera(e), mcleod_li(e, lags)
    limit = chi_squared(lags).quantile(0.95)
    return Question(
        text=f"*With code.* The exercise's `.data` holds {months} monthly changes, in percent, of the price of a "
        "dollar in rupiah. Fit a straight trend. For its residuals, give the Jarque-Bera statistic `JB`, and the "
        f"McLeod-Li statistic `Q` with {lags} lags. At the 5% level, does that test find variance `clusters`? "
        'Answer `"yes"` or `"no"`.',
        data=y,
        answer={"JB": shape.statistic, "Q": test.statistic, "clusters": "yes" if test.reject else "no"},
        decimals=3,
        slips=[
            Slip({"JB": jarque_bera(y).statistic}, "You tested the series. Test the residuals of the trend."),
            Slip({"Q": ljung_box(e, lags).statistic}, "McLeod-Li uses the squares of the residuals."),
            Slip(
                {"Q": box_pierce(np.square(e), lags).statistic},
                'That is the default of Box.test in R. Add type = "Ljung-Box".',
            ),
        ],
        hint="Start with `e = ts.trend_regression(q.data).residuals`, where `q` is this exercise. "
        "`ts.mcleod_li` squares them for you.",
        solution=[
            f"""```python
            e = ts.trend_regression(q.data).residuals
            ts.jarque_bera(e), ts.mcleod_li(e, lags={lags})
            ```""",
            shape,
            test,
            f"$Q$ is {'above' if test.reject else 'below'} the 5% limit for {lags} lags, {limit:.2f}.",
        ],
    )


QUESTIONS = {
    "6.1": line_by_hand,
    "6.2": read_the_dummies,
    "6.3": finish_the_anova,
    "6.4": price_interval,
    "6.5": season_on_held_out_data,
    "6.6": waves_in_the_residuals,
    "6.7": shape_by_hand,
    "6.8": calm_and_wild_months,
}
