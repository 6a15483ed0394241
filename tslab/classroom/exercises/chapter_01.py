"""Time series data, and the measures of accuracy."""

import math

import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.question import Draw, Question, Slip, mape_over_forecast
from tslab.core.notation import format_number
from tslab.core.speech import say
from tslab.fits.accuracy import accuracy, mase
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
        text=say(
            "*By hand.* A shop forecast its sales for four months. Find MAE, RMSE and MAPE (in percent)."
        ),
        data=pd.concat([actual, forecast], axis=1),
        answer={name: score[name] for name in ("MAE", "RMSE", "MAPE")},
        decimals=2,
        tolerance={"MAPE": 0.09},
        slips=[
            mape_over_forecast("MAPE", score),
            Slip({"MAPE": score["MPE"]}, say("That is MPE. For MAPE, drop the minus signs before you add.")),
            Slip({"MAE": errors.mean()}, say("For MAE, drop the minus signs before you add.")),
            Slip({"RMSE": score["MSE"]}, say("That is MSE. RMSE is its square root.")),
        ],
        hint=say(
            "Make a column of errors, actual − forecast. Then add columns for $|e_t|$, $e_t^2$ and $100\\,e_t/y_t$."
        ),
        solution=[score.show(), *(score.explain(name) for name in ("MAE", "MSE", "RMSE", "MAPE"))],
    )


def naive_by_hand(draw: Draw) -> Question:
    y = draw.vary(_monthly([20, 26, 21, 30, 24, 33], "sales"), by=2)
    fit = naive(y)
    return Question(
        text=say(
            "*By hand.* Use the naive method on these six months. Find its MSE, and its forecast $F$ for month 9."
        ),
        data=y,
        answer={"MSE": fit.accuracy["MSE"], "F": fit.forecast(3).iloc[-1]},
        slips=[
            Slip(
                {"MSE": fit.accuracy["SSE"] / 6},
                say("Month 1 has no forecast, so divide by 5 errors, not by 6."),
            ),
            Slip({"MSE": fit.accuracy["SSE"]}, say("That is SSE. Divide it by the number of errors.")),
        ],
        hint=say(
            "Each forecast is the month before. After the data end, there is nothing newer than month 6."
        ),
        solution=[fit.accuracy.show(), fit.explain("SSE"), fit.explain("MSE"), fit.explain("forecast", 9)],
    )


def gap_by_hand(draw: Draw) -> Question:
    before, step = draw.pick("before", range(52, 70)), draw.pick("step", (3, 2, 4, 5, -2, -3, -4))
    after = before + 3 * step
    filled = fill_missing([before, math.nan, math.nan, after]).tolist()[1:3]
    return Question(
        text=say(
            "*By hand.* A kilogram of chillies cost {before} thousand rupiah on Monday and {after} thousand on "
            "Thursday. Nobody recorded Tuesday or Wednesday. Fill the two days by linear interpolation."
        ).format(before=before, after=after),
        answer=filled,
        slips=[
            Slip(
                [(before + after) / 2] * 2,
                say("A straight line changes every day, so the two values differ."),
            )
        ],
        hint=say("From Monday to Thursday there are three steps of equal size."),
        solution=[
            say(
                "Each of the three steps is $({after} - {before})/3 = {step}$. So Tuesday is "
                "{tuesday} and Wednesday is {wednesday}."
            ).format(
                after=after,
                before=before,
                step=step,
                tuesday=format_number(filled[0]),
                wednesday=format_number(filled[1]),
            ),
            say("In Python: `ts.fill_missing([{before}, None, None, {after}])`.").format(
                before=before, after=after
            ),
        ],
    )


def two_baselines(draw: Draw) -> Question:
    y = datasets.load("air_passengers").iloc[: draw.pick("months", range(144, 83, -1))]
    train, test = split(y, 12)
    fits = {"naive": naive(train), "seasonal": naive(train, 12)}
    scores = compare(fits, test)
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds {count} months of `air_passengers`. Hold out the last 12. "
            "Give the MAPE on the held-out months of the naive forecast, and of the seasonal naive forecast."
        ).format(count=len(y)),
        data=y,
        answer=scores.table["MAPE"].to_dict(),
        slips=[
            *(
                Slip(
                    {name: fit.accuracy["MAPE"]},
                    say("That is the MAPE on the training data. Pass test to ts.compare."),
                )
                for name, fit in fits.items()
            ),
            *(mape_over_forecast(name, score) for name, score in scores.scores.items()),
        ],
        hint=say(
            "Start with `train, test = ts.split(q.data, test=12)`, where `q` is this exercise. "
            "Then follow the chapter's example of `ts.compare`."
        ),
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
        text=say(
            "*Interpret.* The price of palm oil is high for some years and then low for some years. Its peaks "
            "came three, then six, then four years apart. Over thirty years it has no lasting direction. "
            "Which pattern is this?"
        ),
        options=[
            say("Seasonal."),
            say("Cyclical."),
            say("A trend."),
            say("Horizontal, with nothing but noise."),
        ],
        answer="b",
        slips=[
            Slip("a", say("A season repeats after a fixed number of periods. These peaks do not.")),
            Slip("c", say("A trend is a lasting rise or fall.")),
            Slip("d", say("Noise does not stay high for years.")),
        ],
        hint=say("Could you mark the next peak on a calendar?"),
        solution=[say("**(b)**. The waves last for years, and their length changes. That is a cycle.")],
    )


def choose_the_measure(draw: Draw) -> Question:
    return Question(
        text=say(
            "*Interpret.* You forecast daily rainfall. Many days have 0 mm. One large miss, before a flood, is "
            "much worse than several small ones. Which measure should choose your method?"
        ),
        options=["MAPE.", "MPE.", "MAE.", "RMSE."],
        answer="d",
        slips=[
            Slip("a", say("MAPE divides by the actual value, which is often 0 here.")),
            Slip("b", say("MPE divides by the actual value, and it lets high and low misses cancel.")),
            Slip("c", say("MAE can be computed, but it counts one miss of 30 the same as ten misses of 3.")),
        ],
        hint=say("Which measures divide by $y_t$? Which one squares the errors?"),
        solution=[
            say(
                "**(d)**. The dry days make both percentage measures impossible. Of the other two, RMSE squares each "
                "error, so it punishes one large miss most."
            )
        ],
    )


def too_good_to_be_true(draw: Draw) -> Question:
    return Question(
        text=say(
            "*Interpret.* Method A has a MAPE of 1% on the training data and 14% on the held-out data. Method B "
            "has 5% and 6%. Which should forecast next year?"
        ),
        options=[
            say("B, because it did better on data that it had not seen."),
            say("A, because 1% is the smallest of the four numbers."),
            say("A, because the training data are longer, so they count for more."),
        ],
        answer="a",
        slips=[Slip(letter, say("A method can copy the noise of data that it has seen.")) for letter in "bc"],
        hint=say("Next year is data that neither method has seen."),
        solution=[
            say(
                "**(a)**. Method A has probably learned the noise of the training data, and noise does not repeat. "
                "Only the held-out errors are errors of real forecasts."
            )
        ],
    )


def scaled_error_and_interval(draw: Draw) -> Question:
    y = draw.vary(_monthly([30, 37, 32, 42, 36, 44, 52, 37], "sales"), by=2)
    train, test = split(y, 2)
    fit = naive(train)
    steps, score = fit.forecast_steps(2), accuracy(test, fit.forecast(2))
    last, s, scale = train.iloc[-1], fit.accuracy["RMSE"], fit.accuracy["MAE"]
    scaled = mase(test, fit.forecast(2), train)

    def limits(reach: float) -> dict[str, float]:
        return {"lower": last - reach, "upper": last + reach}

    return Question(
        text=say(
            "*By hand.* Hold out months 7 and 8, and forecast both from month 6 by the naive method. Find the "
            "MASE of the two forecasts, with $m = 1$. Then find the limits of the 95% interval for month 8."
        ),
        data=y,
        answer={"MASE": scaled, **steps.intervals.iloc[-1][["lower", "upper"]].to_dict()},
        decimals=2,
        tolerance={"MASE": 0.006, "lower": 0.06, "upper": 0.06},
        slips=[
            Slip({"MASE": score["MAE"]}, say("That is the held-out MAE. Divide it by the training MAE.")),
            Slip({"MASE": scaled * 6 / 5}, say("Six training months have 5 changes, so Q divides by 5.")),
            Slip(limits(1.96 * s), say("Month 8 is two months ahead, so multiply s by √2.")),
            Slip(limits(1.96 * s * 2), say("The standard error grows with √h, not with h.")),
            Slip(limits(s * 2**0.5), say("Multiply the standard error by 1.96.")),
        ],
        hint=say("Write down the five changes in months 1 to 6. Their MAE is $Q$, and their RMSE is $s$."),
        solution=[
            say("On the training months:"),
            fit.explain("MAE"),
            say("On the held-out months:"),
            score.explain("MAE"),
            say("So MASE is {MAE}/{scale} = {scaled}.").format(
                MAE=format_number(score["MAE"]), scale=format_number(scale), scaled=format_number(scaled)
            ),
            steps.explain("s"),
            say("Two months ahead, the standard error is $s\\sqrt 2 = {se}$.").format(
                se=format_number(s * 2**0.5)
            ),
            *(steps.explain(name, 8) for name in ("lower", "upper")),
        ],
    )


def season_and_gaps(draw: Draw) -> Question:
    peak, months = draw.pick("peak", (9, 10, 11, 12, 1, 2, 3, 4, 5, 6)), range(1, 73)
    shape = [200 + 30 * math.cos(math.pi * (t - peak) / 6) + 25 * (t % 12 == peak % 12) for t in months]
    index = pd.period_range("2018-01", periods=72, freq="M", name="month")
    y = pd.Series(shape + 6 * draw.normal("noise", 72), index, name="sales").round()
    y.iloc[[draw.pick("gap", range(50, 58)), draw.pick("held-out gap", range(62, 69))]] = math.nan
    train, test = split(y, 12)
    fit = naive(fill_missing(train), 12)
    scores, filled = compare({"seasonal": fit}, test), compare({"seasonal": fit}, fill_missing(test))
    mae = scores.table["MAE"].iloc[0]
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds six years of made-up monthly sales, with two gaps. Draw a "
            "season plot or a box plot, and give the number of the `peak` month (January is 1). Then hold out the last "
            "12 months, fill the training data by linear interpolation, and give the held-out MAE of the seasonal "
            "naive forecast."
        ),
        data=y,
        answer={"peak": peak, "MAE": mae},
        decimals=2,
        slips=[
            Slip(
                {"peak": (peak + 5) % 12 + 1}, say("That month is at the bottom of the season. Find the top.")
            ),
            Slip(
                {"MAE": filled.table["MAE"].iloc[0]},
                say("You scored a filled value. Split first, and leave the gap in the test data empty."),
            ),
            Slip({"MAE": mae * 11 / 12}, say("One held-out month is missing, so there are 11 errors.")),
            Slip(
                {"MAE": fit.accuracy["MAE"]},
                say("That is the MAE on the training data. Pass test to ts.compare."),
            ),
        ],
        hint=say(
            "`ts.season_boxplot(q.data)` works with gaps, where `q` is this exercise. Call `ts.split` first, "
            "and `ts.fill_missing` on the training part only."
        ),
        solution=[
            """```python
            ts.season_boxplot(q.data)
            train, test = ts.split(q.data, test=12)
            fit = ts.naive(ts.fill_missing(train), period=12)
            ts.compare({"seasonal": fit}, test)
            ```""",
            say("The highest box is that of month {peak}.").format(peak=peak),
            scores,
        ],
    )


def lead_time(draw: Draw) -> Question:
    y = draw.vary(_monthly([40, 52, 61, 75, 47, 84, 36], "X"), by=4)
    lead, t = draw.pick("lead", (2, 3)), draw.pick("month", (7, 4, 6))
    score = accuracy(y.iloc[lead:], y.shift(lead).iloc[lead:])
    errors, one_step = y.diff(lead).dropna(), naive(y).accuracy
    error = errors[t]
    return Question(
        text=say(
            "*By hand, in the slides' symbols.* Use the naive method on these sales $X_t$. Find the error "
            "$e_{t}({lead})$, and give it as `e`. Then find MAD and MSD over all the errors with lead time {lead}."
        ).format(t=t, lead=lead),
        data=y,
        answer={"e": error, "MAD": score["MAE"], "MSD": score["MSE"]},
        slips=[
            Slip({"e": -error}, say("An error is the actual value minus the forecast.")),
            Slip(
                {"e": y[t] - y[t - 1]},
                say("That is lead time 1. This forecast was made in month {origin}.").format(origin=t - lead),
            ),
            *(
                slip
                for theirs, ours in (("MAD", "MAE"), ("MSD", "MSE"))
                for slip in (
                    Slip(
                        {theirs: one_step[ours]},
                        say("That is lead time 1. Go back {lead} months for each forecast.").format(
                            lead=lead
                        ),
                    ),
                    Slip(
                        {theirs: score[ours] * score.count / 7},
                        say("Divide by the {count} errors, not by 7.").format(count=score.count),
                    ),
                )
            ),
        ],
        hint=say(
            "The naive forecast made in month $t - \\tau$ is $X_{t-\\tau}$. MAD is our MAE, and MSD is our MSE."
        ),
        solution=[
            f"$e_{t}({lead}) = X_{t} - X_{t - lead} = {y[t]:g} - {y[t - lead]:g} = {error:g}$.",
            say("In the same way, the errors of months {first} to 7 are {errors}.").format(
                first=lead + 1, errors=", ".join(map(format_number, errors))
            ),
            say("MAD is the mean of their sizes: ${total:g}/{count} = {MAE}$.").format(
                total=errors.abs().sum(), count=score.count, MAE=format_number(score["MAE"])
            ),
            say("MSD is the mean of their squares: ${SSE:g}/{count} = {MSE}$.").format(
                SSE=score["SSE"], count=score.count, MSE=format_number(score["MSE"])
            ),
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
    "1.8": scaled_error_and_interval,
    "1.9": season_and_gaps,
    "1.10": lead_time,
}
