"""Decomposition."""

import numpy as np
import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.answers import spelled
from tslab.classroom.exercises.question import Draw, Question, Slip, mape_over_forecast
from tslab.core.notation import format_number
from tslab.core.speech import say
from tslab.fits.comparison import compare, split
from tslab.fits.decomposition import decompose


def centred_by_hand(draw: Draw) -> Question:
    sales = pd.Series([30, 52, 66, 41, 42, 66, 83, 55], pd.RangeIndex(1, 9, name="t"), float, "sales")
    y, t = draw.vary(sales, by=2), draw.pick("t", (3, 4, 5, 6))
    fit = decompose(y, 4, "multiplicative")
    row = fit.table.loc[t]
    return Question(
        text=say(
            "*By hand.* For these quarterly sales, find the centred moving average $M_{t}$, and the detrended "
            "value $d_{t}$ of a multiplicative decomposition."
        ).format(t=t),
        data=y,
        decimals=3,
        answer={"M": row["moving_average"], "d": row["detrended"]},
        tolerance={"d": 0.0005},
        slips=[
            Slip(
                {"M": y.loc[t - 2 : t + 1].mean()},
                say("Four values have no middle. Use five, with half of each end."),
            ),
            Slip(
                {"M": y.loc[t - 2 : t + 2].mean()},
                say("The two ends are the same quarter, so each counts half."),
            ),
            Slip(
                {"d": row["y"] - row["moving_average"]},
                say("In a multiplicative decomposition, divide by M."),
            ),
        ],
        hint=say(
            "Use $y_{first}$ to $y_{last}$. The first and the last count half, and the total is divided by 4."
        ).format(first=t - 2, last=t + 2),
        solution=[fit.explain("moving_average", t), fit.explain("detrended", t)],
    )


def normalise_by_hand(draw: Draw) -> Question:
    averages = np.array(
        [
            draw.pick("first", (0.74, 0.72, 0.76, 0.78)),
            1.15,
            draw.pick("third", (1.36, 1.32, 1.34, 1.38)),
            0.91,
        ]
    )
    mean = averages.mean()
    indices = averages / mean
    return Question(
        text=say(
            "*By hand.* In a multiplicative decomposition, the detrended values of quarters 1 to 4 have the "
            "averages {averages}. Give the four seasonal indices."
        ).format(averages=", ".join(map(format_number, averages))),
        decimals=3,
        answer=indices.tolist(),
        tolerance=0.0007,
        slips=[
            Slip(
                (4 * indices).tolist(), say("These average 4. The indices must add up to 4, and average 1.")
            ),
            Slip((indices / 4).tolist(), say("These add up to 1. The indices must average 1.")),
            Slip(averages.tolist(), say("These are the averages themselves. They do not yet average 1.")),
            Slip(
                (averages - mean).tolist(),
                say("Subtracting the mean is for an additive season. Divide by it."),
            ),
        ],
        hint=say("Divide each average by the mean of the four."),
        solution=[
            say(
                "The mean of the four averages is $g = {mean}$. Dividing each by $g$ gives "
                "{indices}. As a check, these add up to 4."
            ).format(mean=format_number(mean), indices=", ".join(map(format_number, indices)))
        ],
    )


def additive_indices(draw: Draw) -> Question:
    y = draw.vary(datasets.load("mountain_bike").iloc[:12], by=2)
    fit = decompose(y, 4)
    with_zeros = fit.table["detrended"].fillna(0).to_numpy().reshape(-1, 4).mean(axis=0)
    return Question(
        text=say("*By hand, or in Excel.* Find the four additive seasonal indices of these quarterly sales."),
        decimals=2,
        data=y,
        answer=fit.indices.tolist(),
        tolerance=0.01,
        slips=[
            Slip(
                (with_zeros - with_zeros.mean()).tolist(),
                say("You counted the blank ends as zeros. Each quarter has two detrended values, not three."),
            )
        ],
        hint=say(
            "$M_t$ exists for $t = 3$ to 10. Subtract it from $y_t$, average by quarter, and make the sum 0."
        ),
        solution=[
            say("For example, for quarter 3:"),
            *(fit.explain(column, t) for t in (3, 7) for column in ("moving_average", "detrended")),
            fit.explain("average", 3),
            say("With all four averages:"),
            fit.explain("average_mean"),
            fit.seasonal_table,
        ],
    )


def forecast_by_hand(draw: Draw) -> Question:
    intercept, slope = draw.pick("intercept", range(80, 120, 2)), draw.pick("slope", (2.5, 1.5, 2, 3))
    indices, t = (0.7, 1.1, 1.3, 0.9), draw.pick("t", (23, 22, 24, 25, 26, 27))
    quarter = (t - 1) % 4 + 1
    index, trend = indices[quarter - 1], intercept + slope * t
    return Question(
        text=say(
            "*By hand.* A multiplicative decomposition of 20 quarters has the trend "
            "$T_t = {intercept} + {slope}\\,t$ and the indices {indices}. "
            "The data begin in quarter 1. Forecast $t = {t}$."
        ).format(intercept=intercept, slope=slope, t=t, indices=", ".join(map(str, indices))),
        answer=float(trend * index),
        slips=[
            Slip(float(trend), say("That is the trend alone. Put the season back.")),
            Slip(trend + index, say("Multiply by the index. Do not add it.")),
            Slip(
                float(intercept + slope * (t - 20)) * index,
                say("The trend needs t itself, not the horizon h."),
            ),
        ],
        hint=say("Which quarter is $t = {t}$? The periods 1, 5, 9, … are first quarters.").format(t=t),
        solution=[
            say(
                "$t = {t}$ is quarter {quarter}. So $F_{{{t}}} = ({intercept} + {slope} \\times {t}) \\times {index} "
                "= {forecast}$."
            ).format(
                t=t,
                quarter=quarter,
                intercept=intercept,
                slope=slope,
                index=index,
                forecast=format_number(trend * index),
            )
        ],
    )


def three_trends(draw: Draw) -> Question:
    y = datasets.load("air_passengers").iloc[: draw.pick("months", range(108, 145))]
    train, test = split(y, 12)
    trends = "linear", "quadratic", "exponential"
    scores = compare({trend: decompose(train, 12, "multiplicative", trend) for trend in trends}, test)
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds {count} months of `air_passengers`. Hold out the last 12. "
            "Fit multiplicative decompositions with a linear, a quadratic and an exponential trend. "
            "Give the MAPE of each on the held-out months."
        ).format(count=len(y)),
        data=y,
        answer=scores.table["MAPE"].to_dict(),
        slips=[mape_over_forecast(trend, score) for trend, score in scores.scores.items()],
        hint=say(
            'Fit `ts.decompose(train, seasonal="multiplicative", trend="linear")` and the two others. '
            "Then use `ts.compare`."
        ),
        solution=[
            """```python
            train, test = ts.split(q.data, test=12)
            fits = {}
            for trend in ["linear", "quadratic", "exponential"]:
                fits[trend] = ts.decompose(train, seasonal="multiplicative", trend=trend)
            ts.compare(fits, test)
            ```""",
            scores,
        ],
    )


def good_or_bad_quarter(draw: Draw) -> Question:
    return Question(
        text=say(
            "*Interpret.* A hotel had 1,100 guests in quarter 2 and 1,170 in quarter 3. The seasonal indices of "
            "those quarters are 1.1 and 1.3. What should the manager conclude?"
        ),
        options=[
            say("Business improved by about 6%."),
            say("Business improved by about 26%, after seasonal adjustment."),
            say("Business fell by 10%, after seasonal adjustment."),
            say("Two different quarters can never be compared."),
        ],
        answer="c",
        slips=[
            Slip("a", say("Quarter 3 is always busier. Take the season out first.")),
            Slip("b", say("To take a season out, divide by its index. You multiplied.")),
            Slip("d", say("Seasonal adjustment exists to make that comparison.")),
        ],
        hint=say("Divide each number of guests by its index."),
        solution=[
            say(
                "**(c)**. The adjusted values are $1100/1.1 = 1000$ and $1170/1.3 = 900$. Guests increased, but by "
                "much less than is usual for quarter 3."
            )
        ],
    )


def pattern_left_over(draw: Draw) -> Question:
    return Question(
        text=say(
            "*Interpret.* After an additive decomposition of a rising series, the irregular part has yearly waves. "
            "They are large in the first years, almost absent in the middle, and large but upside down in the "
            "last years. What should you try?"
        ),
        options=[
            say("A multiplicative season."),
            say("A quadratic trend."),
            say("Nothing. The irregular part is always like that."),
        ],
        answer="a",
        slips=[
            Slip("b", say("A wrong trend leaves one slow curve. It does not leave yearly waves.")),
            Slip("c", say("A good irregular part has no pattern at all.")),
        ],
        hint=say("The same indices were subtracted in every year. In which years were they too large?"),
        solution=[
            say(
                "**(a)**. Additive indices have the size of an average year. They fit the middle, and are too large at "
                "one end and too small at the other. So the swing changes with the level."
            )
        ],
    )


def whole_table(draw: Draw) -> Question:
    y = draw.vary(datasets.load("sports_drink").iloc[:12], by=4)
    fit = decompose(y, 4, "multiplicative")
    return Question(
        text=say(
            "Fill in the whole step table of a multiplicative decomposition of these quarterly sales, "
            "with a straight trend. Keep at least four decimals in ratios and two elsewhere."
        ),
        data=y,
        answer=fit,
        hint=say(
            "The moving average runs from $t = 3$ to 10, so each season has two detrended values. "
            "Excel's INTERCEPT and SLOPE give the line through the adjusted series."
        ),
        solution=[
            say("The first moving average, and the indices that the detrended values give:"),
            fit.explain("moving_average", 3),
            fit.seasonal_table,
            fit,
        ],
    )


def interval_from_the_past(draw: Draw) -> Question:
    y = draw.vary(datasets.load("mountain_bike").iloc[:15], by=3)
    origin = draw.pick("origin", (12, 10, 11, 13))
    fit, early = decompose(y, 4), decompose(y.iloc[:origin], 4)
    steps, actual, guess = fit.forecast_steps(2), y.iloc[origin + 1], early.forecast(2).iloc[-1]
    forecast, se, _, upper = steps.intervals.iloc[-1]
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds 15 quarters of bike sales. Use the additive form with a linear "
            "trend. First find one past `error`: that of the forecast for quarter {t}, from the origin {origin}. "
            "Then use all the data, and give the standard error `se` and the `upper` 95% limit for quarter 17."
        ).format(origin=origin, t=origin + 2),
        data=y,
        answer={"error": actual - guess, "se": se, "upper": upper},
        decimals=2,
        tolerance={"error": 0.01, "upper": 0.02},
        slips=[
            Slip(
                {"error": fit.residuals.iloc[origin + 1]},
                say(
                    "That is a residual of the fit to all the data. Decompose only quarters 1 to {origin}."
                ).format(origin=origin),
            ),
            Slip({"error": guess - actual}, say("An error is the actual value minus the forecast.")),
            Slip(
                {"se": fit.accuracy["RMSE"]},
                say("That is the RMSE of the residuals, which the fit has seen."),
            ),
            Slip({"upper": forecast + 1.96 * se}, say("With so few origins, use t* in place of 1.96.")),
        ],
        hint=say(
            "`q.data.loc[:{origin}]` keeps the quarters up to the origin, where `q` is this exercise. "
            "For the interval, use `.forecast_steps(2)` of the fit to all the data."
        ).format(origin=origin),
        solution=[
            f"""```python
            early = ts.decompose(q.data.loc[:{origin}], period=4)
            early.forecast(2)
            ts.decompose(q.data, period=4).forecast_steps(2)
            ```""",
            say(
                "The forecast for quarter {t} is {guess} and the sales were "
                "{actual}, so the error is {error}."
            ).format(
                t=origin + 2,
                guess=format_number(guess),
                actual=format_number(actual),
                error=format_number(actual - guess),
            ),
            steps,
        ],
    )


def form_from_the_checks(draw: Draw) -> Question:
    forms, t = ("additive", "multiplicative"), np.arange(1, 41)
    form, line, swing = draw.pick("form", forms), 100 + 6 * t, np.tile([-0.25, 0.05, 0.3, -0.1], 10)
    size = np.full(40, 220) if form == "additive" else line  # what the season and the noise are shares of
    values = line + size * (swing + 0.015 * draw.normal("noise", 40))
    y = pd.Series(values, pd.RangeIndex(1, 41, name="t"), name="sales").round()
    tests = {name: decompose(y, 4, name).diagnostics()["independence"] for name in forms}
    (other,) = set(forms) - {form}
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds 40 quarters of made-up sales. Decompose them in both forms, "
            "with a linear trend. For each, give the *statistic* of the test of independence. Which `form` suits the "
            'data, `"{additive}"` or `"{multiplicative}"`?'
        ).format(additive=spelled("additive"), multiplicative=spelled("multiplicative")),
        data=y,
        answer={**{name: test.statistic for name, test in tests.items()}, "form": form},
        decimals=2,
        slips=[
            Slip({form: tests[form].p_value}, say("That is the p-value. Read the column statistic.")),
            Slip(
                {"form": other}, say("A large statistic, with a small p-value, means that a pattern is left.")
            ),
        ],
        words=("additive", "multiplicative"),
        hint=say(
            'Read the first row of `ts.decompose(q.data, period=4, seasonal="additive").diagnostics()`, where `q` '
            "is this exercise. Then change the form."
        ),
        solution=[
            *(
                say("The {form} form has the statistic {statistic}.").format(
                    form=spelled(name), statistic=format_number(t.statistic)
                )
                for name, t in tests.items()
            ),
            say(
                "The {other} form leaves far more autocorrelation, and its residuals show yearly waves at both ends. "
                "So the **{form}** form suits these data."
            ).format(other=spelled(other), form=spelled(form)),
        ],
    )


QUESTIONS = {
    "5.1": centred_by_hand,
    "5.2": normalise_by_hand,
    "5.3": additive_indices,
    "5.4": forecast_by_hand,
    "5.5": three_trends,
    "5.6": good_or_bad_quarter,
    "5.7": pattern_left_over,
    "5.8": whole_table,
    "5.9": interval_from_the_past,
    "5.10": form_from_the_checks,
}
