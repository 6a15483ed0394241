"""Non-stationary models: differences, transformations and unit-root tests."""

import math

import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.question import Draw, Question, Slip
from tslab.core.notation import format_number
from tslab.fits.box_cox import box_cox
from tslab.fits.differencing import difference, undifference
from tslab.fits.unit_roots import adf


def _numbers(values: pd.Series) -> str:
    return ", ".join(map(format_number, values))


def second_differences(draw: Draw) -> Question:
    y = draw.vary(pd.Series([10.0, 15, 23, 32, 46, 61], pd.RangeIndex(1, 7, name="t"), name="y"), by=2)
    return Question(
        text=r"*By hand.* Find the four second differences $\nabla^2 y_t$ of this series. Give them as a list.",
        data=y,
        answer=difference(y, 2).tolist(),
        slips=[
            Slip(
                difference(y, lag=2).tolist(),
                "You took one difference at lag 2. A second difference is the difference of the differences.",
            )
        ],
        hint="Find the five first differences, and then difference those.",
        solution=[
            f"The first differences are {_numbers(difference(y))}.",
            f"Their differences are {_numbers(difference(y, 2))}.",
        ],
    )


def back_from_differences(draw: Draw) -> Question:
    last = draw.pick("last", range(120, 200))
    changes = [draw.pick("w1", (4, 5, 6, 7)), draw.pick("w2", (2, 1, 3)), draw.pick("w3", (-1, -2, -3))]
    levels = undifference(changes, last).iloc[1:]
    return Question(
        text=f"*By hand.* The last value of a series is {last}. The forecasts of its next three first "
        f"differences are {changes[0]}, {changes[1]} and {changes[2]}. Give the three forecasts of the series.",
        answer=levels.tolist(),
        slips=[
            Slip(
                [float(last + change) for change in changes],
                "Add each difference to the forecast before it, not to the last observation.",
            )
        ],
        hint=r"$y_t = y_{t-1} + \nabla y_t$, one period at a time.",
        solution=[f"Keep a running total that starts from {last}: {_numbers(levels)}."],
    )


def back_from_box_cox(draw: Draw) -> Question:
    power, w = draw.pick("power", (0.5, 0.25)), draw.pick("w", (14, 10, 11, 12, 13, 15, 16, 18))
    y = box_cox([1.0], power).inverse(w)
    return Question(
        text=rf"*By hand.* A series was transformed by Box-Cox with $\lambda = {power}$. The forecast of the "
        f"transformed series is {w}. What is the forecast in the original unit?",
        answer=y,
        slips=[
            Slip(w ** (1 / power), "You undid the power only. Box-Cox also subtracts 1 and divides by λ.")
        ],
        hint=r"Solve $w = (y^\lambda - 1)/\lambda$ for $y$.",
        solution=[
            rf"$y = (1 + \lambda w)^{{1/\lambda}} = {1 + power * w:g}^{{{1 / power:g}}} = {format_number(y)}$"
        ],
    )


def tau_by_hand(draw: Draw) -> Question:
    phi = draw.pick("phi", (0.88, 0.87, 0.89, 0.8, 0.82, 0.79))
    error = draw.pick("error", (0.05, 0.048, 0.052, 0.055))
    tau = (phi - 1) / error
    verdict = "yes" if tau < -2.89 else "no"
    return Question(
        text=f"*By hand.* You regress $y_t$ on $y_{{t-1}}$ and a constant, with 100 rows. The slope is {phi}, with "
        rf"standard error {error}. Find $\tau$. The 5% critical value is $-2.89$: do you reject the unit root? "
        'Answer `"yes"` or `"no"`.',
        answer={"tau": tau, "reject": verdict},
        slips=[Slip({"tau": phi / error}, "That tests φ = 0. A unit root is φ = 1, so subtract 1 first.")],
        hint=r"$\gamma = \phi - 1$ has the same standard error as $\phi$. Reject when $\tau$ is below the limit.",
        solution=[
            rf"$\tau = ({phi} - 1)/{error} = {tau:.4f}$. This is {'' if verdict == 'yes' else 'not '}below "
            f"$-2.89$, so the answer is **{verdict}**."
        ],
    )


def adf_with_code(draw: Draw) -> Question:
    y = datasets.load("us_macro")["dpi"].iloc[: draw.pick("quarters", range(204, 149, -1))]
    logs = box_cox(y, 0).transformed
    level, change = adf(logs, "linear", lags=2), adf(difference(logs), lags=2)
    return Question(
        text=f"*With code.* The exercise's `.data` holds {len(y)} quarters of US disposable income. Take logs. "
        r"With 2 lags, find the ADF statistic $\tau$ of the logs (with a linear trend), and that of their first "
        "differences (with a constant).",
        data=y,
        answer={"level": level.statistic, "change": change.statistic},
        slips=[
            Slip({"level": adf(logs, lags=2).statistic}, 'The logs rise, so use trend="linear".'),
            Slip(
                {"change": adf(difference(logs), "linear", lags=2).statistic},
                "That test has a trend, which R's adf.test always adds. Test the differences with a constant only.",
            ),
        ],
        hint='Start with `logs = ts.box_cox(q.data, power=0).transformed` and `ts.adf(logs, "linear", lags=2)`.',
        solution=[
            '`ts.adf(logs, "linear", lags=2)` gives:',
            level,
            "`ts.adf(ts.difference(logs), lags=2)` gives:",
            change,
        ],
    )


def what_was_tested(draw: Draw) -> Question:
    return Question(
        text="*Interpret.* A student runs the ADF test on the first differences of a price, and gets a p-value of "
        "0.001. The student has run no other test. What has been shown?",
        options=[
            "The price is stationary.",
            "The price has a unit root.",
            "The differences need to be differenced again.",
            "The differences seem to have no unit root. About the price itself, this test does not decide.",
        ],
        answer="d",
        slips=[
            Slip("a", "The test saw only the differences. Those of a random walk are stationary too."),
            Slip(
                "b", "Perhaps, but the differences of a stationary series are stationary too. Test the price."
            ),
            Slip("c", "A small p-value rejects the unit root in the differences."),
        ],
        hint="A test speaks only about the series that was given to it.",
        solution=[
            "**(d)**. So one difference seems to be enough. To choose between $d = 0$ and $d = 1$, "
            "test the price itself."
        ],
    )


def trend_in_r(draw: Draw) -> Question:
    return Question(
        text="*Interpret.* Sales rise steadily for ten years. R's `adf.test(sales)` prints a p-value of 0.01 and "
        '"alternative hypothesis: stationary". What does that tell you?',
        options=[
            "The sales have a constant mean, so an ARMA model fits them as they are.",
            "The sales seem to be stationary around a straight trend, which the model must still deal with.",
            "The sales have a unit root.",
            "R has made a mistake, because a rising series cannot pass the test.",
        ],
        answer="b",
        slips=[
            Slip(
                "a", "adf.test always puts a trend in its regression, so it says nothing of a constant mean."
            ),
            Slip("c", "The unit root is the null hypothesis, and it was rejected."),
            Slip("d", "It can, when the test includes a trend."),
        ],
        hint="Which of the three forms of the test does `adf.test` use?",
        solution=[
            '**(b)**. `adf.test` is our `trend="linear"`. Its "stationary" means stationary around a line.'
        ],
    )


def shift_there_and_back(draw: Draw) -> Question:
    y, shift = draw.pick("y", range(12, 60)), draw.pick("shift", (1, 2, 0.5))
    forecast = draw.pick("w", range(150, 330)) / 100
    logs = box_cox([0, y], 0, shift=shift)
    w, back = logs.transformed.iloc[1], logs.inverse(forecast)
    return Question(
        text=rf"*By hand.* Daily rainfall has zeros, so you transform it with $\lambda = 0$ and a shift of {shift}. "
        f"What is `w` for a day with {y} mm? A model forecasts {forecast} on the transformed scale. What is that "
        "forecast, `F`, in mm?",
        answer={"w": w, "F": back},
        decimals=3,
        slips=[
            Slip({"w": math.log(y) + shift}, "Add the shift first, and then take the logarithm."),
            Slip({"w": math.log10(y + shift)}, "Use the natural logarithm, ln."),
            Slip({"F": math.exp(forecast)}, "That still holds the shift. Subtract it."),
            Slip({"F": math.exp(forecast - shift)}, "Undo the logarithm first, and subtract the shift last."),
        ],
        hint=r"$w = \ln(y + c)$. For the way back, undo the two steps in the opposite order.",
        solution=[
            rf"$w = \ln({y} + {shift}) = {format_number(w)}$",
            f"$F = e^{{{forecast}}} - {shift} = {format_number(back)}$ mm",
        ],
    )


def adf_beside_r(draw: Draw) -> Question:
    name, what = draw.pick("series", (("lake_huron", "Lake Huron's level"), ("nile", "the Nile's flow")))
    lengths = [n for n in range(78, 39, -1) if n != 65]  # R rounds the cube root of 64 down to 3
    start, years = draw.pick("start", range(21)), draw.pick("years", lengths)
    y = datasets.load(name).iloc[start : start + years]
    ours, in_r = adf(y), adf(y, like_r=True)
    verdict = "does not reject" if ours.reject else "rejects"
    return Question(
        text=rf"*With code.* The exercise's `.data` holds {years} years of {what}. Give the $\tau$ of `ts.adf` with "
        r"its usual settings (`ours`), the $\tau$ that R's `adf.test` would print (`R`), and the number of `lags` "
        "that R takes.",
        data=y,
        answer={"ours": ours.statistic, "R": in_r.statistic, "lags": in_r.lags},
        slips=[
            Slip({"R": adf(y, "linear").statistic}, "That has R's trend, but BIC still chose the lags."),
            Slip({"R": adf(y, lags=in_r.lags).statistic}, "That has R's lags. R also adds a trend."),
            Slip({"lags": ours.lags}, "That is BIC's choice. R takes the cube root of n − 1, rounded down."),
        ],
        hint="Run `ts.adf(q.data)`, where `q` is this exercise. Then add `like_r=True`.",
        solution=[
            "`ts.adf(q.data)` gives:",
            ours,
            "`ts.adf(q.data, like_r=True)` gives:",
            in_r,
            "The two tests give the same verdict."
            if ours.reject == in_r.reject
            else f"Only R's test {verdict} the unit root, so the two would lead to different values of $d$.",
        ],
    )


QUESTIONS = {
    "11.1": second_differences,
    "11.2": back_from_differences,
    "11.3": back_from_box_cox,
    "11.4": tau_by_hand,
    "11.5": adf_with_code,
    "11.6": what_was_tested,
    "11.7": trend_in_r,
    "11.8": shift_there_and_back,
    "11.9": adf_beside_r,
}
