"""Time series data, and the measures of accuracy."""

import math

import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.question import Draw, Question, Slip, mape_over_forecast
from tslab.core.notation import format_number
from tslab.fits.accuracy import accuracy
from tslab.fits.comparison import compare, split
from tslab.fits.moving_averages import naive
from tslab.fits.series import fill_missing


def _monthly(values: list[int], name: str) -> pd.Series:
    return pd.Series(values, index=pd.RangeIndex(1, len(values) + 1, name="t"), name=name, dtype=float)


def measures_by_hand(draw: Draw) -> Question:
    # However they vary, the errors keep their signs, and the largest is positive.
    actual = draw.vary(_monthly([40, 50, 80, 60], "actual"), by=2)
    forecast = draw.vary(_monthly([45, 44, 50, 66], "forecast"), by=2)
    score, errors = accuracy(actual, forecast), actual - forecast
    return Question(
        text="*By hand.* A shop forecast its sales for four months. Find MAE, RMSE and MAPE (in percent).",
        data=pd.concat([actual, forecast], axis=1),
        answer={name: score[name] for name in ("MAE", "RMSE", "MAPE")},
        decimals=2,
        tolerance={"MAPE": 0.09},
        slips=[
            mape_over_forecast("MAPE", score),
            Slip({"MAPE": score["MPE"]}, "That is MPE. For MAPE, drop the minus signs before you add."),
            Slip({"MAE": errors.mean()}, "For MAE, drop the minus signs before you add."),
            Slip({"RMSE": score["MSE"]}, "That is MSE. RMSE is its square root."),
        ],
        hint="Make a column of errors, actual − forecast. Then add columns for $|e_t|$, $e_t^2$ and $100\\,e_t/y_t$.",
        solution=[score.show(), *(score.explain(name) for name in ("MAE", "MSE", "RMSE", "MAPE"))],
    )


def naive_by_hand(draw: Draw) -> Question:
    y = draw.vary(_monthly([20, 26, 21, 30, 24, 33], "sales"), by=2)
    fit = naive(y)
    return Question(
        text="*By hand.* Use the naive method on these six months. Find its MSE, and its forecast $F$ for month 9.",
        data=y,
        answer={"MSE": fit.accuracy["MSE"], "F": fit.forecast(3).iloc[-1]},
        slips=[
            Slip(
                {"MSE": fit.accuracy["SSE"] / 6}, "Month 1 has no forecast, so divide by 5 errors, not by 6."
            ),
            Slip({"MSE": fit.accuracy["SSE"]}, "That is SSE. Divide it by the number of errors."),
        ],
        hint="Each forecast is the month before. After the data end, there is nothing newer than month 6.",
        solution=[fit.accuracy.show(), fit.explain("SSE"), fit.explain("MSE"), fit.explain("forecast", 9)],
    )


def gap_by_hand(draw: Draw) -> Question:
    before, step = draw.pick("before", range(52, 70)), draw.pick("step", (3, 2, 4, 5, -2, -3, -4))
    after = before + 3 * step
    filled = fill_missing([before, math.nan, math.nan, after]).tolist()[1:3]
    return Question(
        text=f"*By hand.* A kilogram of chillies cost {before} thousand rupiah on Monday and {after} thousand on "
        "Thursday. Nobody recorded Tuesday or Wednesday. Fill the two days by linear interpolation.",
        answer=filled,
        slips=[
            Slip([(before + after) / 2] * 2, "A straight line changes every day, so the two values differ.")
        ],
        hint="From Monday to Thursday there are three steps of equal size.",
        solution=[
            f"Each of the three steps is $({after} - {before})/3 = {step}$. So Tuesday is "
            f"{format_number(filled[0])} and Wednesday is {format_number(filled[1])}.",
            f"In Python: `ts.fill_missing([{before}, None, None, {after}])`.",
        ],
    )


def two_baselines(draw: Draw) -> Question:
    y = datasets.load("air_passengers").iloc[: draw.pick("months", range(144, 83, -1))]
    train, test = split(y, 12)
    fits = {"naive": naive(train), "seasonal": naive(train, 12)}
    scores = compare(fits, test)
    return Question(
        text=f"*With code.* The exercise's `.data` holds {len(y)} months of `air_passengers`. Hold out the last 12. "
        "Give the MAPE on the held-out months of the naive forecast, and of the seasonal naive forecast.",
        data=y,
        answer=scores.table["MAPE"].to_dict(),
        slips=[
            *(
                Slip(
                    {name: fit.accuracy["MAPE"]},
                    "That is the MAPE on the training data. Pass test to ts.compare.",
                )
                for name, fit in fits.items()
            ),
            *(mape_over_forecast(name, score) for name, score in scores.scores.items()),
        ],
        hint="Start with `train, test = ts.split(q.data, test=12)`, where `q` is this exercise. "
        "Then follow the chapter's example of `ts.compare`.",
        solution=[
            """```python
            train, test = ts.split(q.data, test=12)
            fits = {"naive": ts.naive(train), "seasonal": ts.naive(train, period=12)}
            ts.compare(fits, test)
            ```""",
            scores,
        ],
    )


def name_the_pattern(draw: Draw) -> Question:
    return Question(
        text="*Interpret.* The price of palm oil is high for some years and then low for some years. Its peaks "
        "came three, then six, then four years apart. Over thirty years it has no lasting direction. "
        "Which pattern is this?",
        options=["Seasonal.", "Cyclical.", "A trend.", "Horizontal, with nothing but noise."],
        answer="b",
        slips=[
            Slip("a", "A season repeats after a fixed number of periods. These peaks do not."),
            Slip("c", "A trend is a lasting rise or fall."),
            Slip("d", "Noise does not stay high for years."),
        ],
        hint="Could you mark the next peak on a calendar?",
        solution=["**(b)**. The waves last for years, and their length changes. That is a cycle."],
    )


def choose_the_measure(draw: Draw) -> Question:
    return Question(
        text="*Interpret.* You forecast daily rainfall. Many days have 0 mm. One large miss, before a flood, is "
        "much worse than several small ones. Which measure should choose your method?",
        options=["MAPE.", "MPE.", "MAE.", "RMSE."],
        answer="d",
        slips=[
            Slip("a", "MAPE divides by the actual value, which is often 0 here."),
            Slip("b", "MPE divides by the actual value, and it lets high and low misses cancel."),
            Slip("c", "MAE can be computed, but it counts one miss of 30 the same as ten misses of 3."),
        ],
        hint="Which measures divide by $y_t$? Which one squares the errors?",
        solution=[
            "**(d)**. The dry days make both percentage measures impossible. Of the other two, RMSE squares each "
            "error, so it punishes one large miss most."
        ],
    )


def too_good_to_be_true(draw: Draw) -> Question:
    return Question(
        text="*Interpret.* Method A has a MAPE of 1% on the training data and 14% on the held-out data. Method B "
        "has 5% and 6%. Which should forecast next year?",
        options=[
            "B, because it did better on data that it had not seen.",
            "A, because 1% is the smallest of the four numbers.",
            "A, because the training data are longer, so they count for more.",
        ],
        answer="a",
        slips=[Slip(letter, "A method can copy the noise of data that it has seen.") for letter in "bc"],
        hint="Next year is data that neither method has seen.",
        solution=[
            "**(a)**. Method A has probably learned the noise of the training data, and noise does not repeat. "
            "Only the held-out errors are errors of real forecasts."
        ],
    )


QUESTIONS = {
    "1.1": measures_by_hand,
    "1.2": naive_by_hand,
    "1.3": gap_by_hand,
    "1.4": two_baselines,
    "1.5": name_the_pattern,
    "1.6": choose_the_measure,
    "1.7": too_good_to_be_true,
}
