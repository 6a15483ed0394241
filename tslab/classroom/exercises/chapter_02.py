"""Moving averages."""

import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.programs import Program
from tslab.classroom.exercises.question import Draw, Question, Slip, mape_over_forecast
from tslab.core.notation import format_number
from tslab.core.speech import later, say
from tslab.fits.accuracy import accuracy
from tslab.fits.comparison import compare, split
from tslab.fits.moving_averages import double_moving_average, moving_average, naive

_MEASURES = "SSE", "MSE", "MAPE"
_COUNT = later(
    "The first weeks have no forecast. Divide by the number of errors, not by the number of weeks."
)


def single_by_hand(draw: Draw) -> Question:
    y = draw.vary(datasets.load("profit"), by=2)
    fit = moving_average(y, 4)
    smoothed = fit.table["S"]
    return Question(
        text=say(
            "*By hand.* Use a single moving average with $m = 4$ on these monthly profits. "
            "What is the forecast for month 11?"
        ),
        data=y,
        answer=fit.forecast(1).iloc[0],
        slips=[
            Slip(
                smoothed[9], say("That is the forecast for month 10. The one for month 11 includes month 10.")
            ),
            Slip(y.iloc[-3:].mean(), say("You averaged three values. The window is 4.")),
        ],
        hint=say("The forecast for month 11 is $S_{10}$, the mean of the last four values."),
        solution=[say("Average the last four months:"), fit.explain("S", 10), fit.explain("forecast", 11)],
    )


def double_by_hand(draw: Draw) -> Question:
    y = draw.vary(datasets.load("revenue"), by=0.3, decimals=1)
    fit = double_moving_average(y, 4)
    last = fit.table.loc[9]
    return Question(
        text=say(
            "*By hand.* Use a double moving average with $m = 4$ on these monthly revenues. "
            "Find $A_9$, $B_9$, and the forecast $F$ for month 12."
        ),
        data=y,
        decimals=3,
        answer={"A": last["A"], "B": last["B"], "F": fit.forecast(3).iloc[-1]},
        tolerance={"A": 0.011, "B": 0.007, "F": 0.03},
        slips=[
            Slip(
                {"B": last["S1"] - last["S2"]}, say("You left out the factor 2/(m − 1), which is 2/3 here.")
            ),
            Slip(
                {"F": last["A"] + last["B"]}, say("That is month 10. Month 12 is h = 3 months after month 9.")
            ),
        ],
        hint=say("$S_{2,9}$ is the mean of $S_{1,6}$ to $S_{1,9}$, so find those four first."),
        solution=[
            say("The second average needs the last four values of the first:"),
            *(fit.explain("S1", t) for t in range(6, 10)),
            *(fit.explain(column, 9) for column in ("S2", "A", "B")),
            say("Month 12 is $h = 3$ months after the last observation:"),
            fit.explain("forecast", 12),
        ],
    )


def lag_behind_a_line(draw: Draw) -> Question:
    m, slope = draw.pick("window", (7, 5, 6, 8, 9, 12)), draw.pick("slope", (4, 3, 5, 6, 8, 10))
    error = moving_average([slope * t for t in range(m + 1)], m).residuals.iloc[-1]
    return Question(
        text=say(
            "*By hand.* Sales rise by exactly {slope} units every month. You forecast one month ahead with "
            "a single moving average of $m = {m}$. By how many units is each forecast too low?"
        ).format(slope=slope, m=m),
        answer=error,
        slips=[
            Slip(
                slope * (m - 1) / 2,
                say("That is the gap in the same month. The forecast is for one month later."),
            )
        ],
        hint=say("The average lags $(m-1)/2$ months behind. It is then used one month later still."),
        solution=[
            say("""$S_t$ lags $(m-1)/2 = {lag:g}$ months behind $y_t$, and it is the forecast of $y_{{t+1}}$.
            So it is ${age:g}$ months out of date, and the error is
            ${age:g} \\times {slope} = {error}$ units, every month.""").format(
                slope=slope, lag=(m - 1) / 2, age=(m + 1) / 2, error=format_number(error)
            )
        ],
    )


def pharma_single(draw: Draw) -> Question:
    return _pharma(draw, double=False)


def pharma_double(draw: Draw) -> Question:
    return _pharma(draw, double=True)


def _pharma(draw: Draw, double: bool) -> Question:
    y = datasets.load("pharma_sales").iloc[: draw.pick("weeks", range(120, 79, -1))]
    method = double_moving_average if double else moving_average
    fits = {m: method(y, m) for m in (4, 6)}
    answer: dict = {}
    slips = []
    for m, fit in fits.items():
        forecasts = fit.forecast(5).tolist()
        answer |= {f"F{m}": forecasts if double else forecasts[0]}
        answer |= {f"{name}{m}": fit.accuracy[name] for name in _MEASURES}
        score = fit.accuracy
        slips += [
            mape_over_forecast(f"MAPE{m}", score),
            Slip({f"MSE{m}": score["SSE"] / len(y)}, say(_COUNT)),
            Slip({f"MAPE{m}": score["MAPE"] * score.count / len(y)}, say(_COUNT)),
            Slip(
                {f"MAPE{m}": score["MPE"]}, say("That is MPE. For MAPE, drop the minus signs before you add.")
            ),
        ]
        if double:
            a, s1, s2 = fit.table.iloc[-1][["A", "S1", "S2"]]
            line = [a + (s1 - s2) * h for h in range(1, 6)]
            slips.append(Slip({f"F{m}": line}, say("You left out the factor 2/(m − 1) of B.")))
        else:
            slips.append(
                Slip(
                    {f"F{m}": fit.fitted.iloc[-1]}, say("That is the forecast for the last week of the data.")
                )
            )
    if double:
        text = say(
            "*With code.* The exercise's `.data` holds {count} weeks of `pharma_sales`. Forecast the next five "
            "weeks with a double moving average, for $m = 4$ and for $m = 6$. For each window give the five "
            "forecasts as a list, SSE, MSE and MAPE."
        )
    else:
        text = say(
            "*With code.* The exercise's `.data` holds {count} weeks of `pharma_sales`. Forecast the next five "
            "weeks with a single moving average, for $m = 4$ and for $m = 6$. For each window give the forecast (it "
            "is the same for all five weeks), SSE, MSE and MAPE."
        )
    again = say("and again with window=6")
    solution: list = [
        f"""```python
        fit = ts.{method.__name__}(q.data, window=4)  # {again}
        fit.forecast(5), fit.accuracy
        ```"""
    ]
    for m, fit in fits.items():
        shown = ", ".join(format_number(value) for value in fit.forecast(5))
        solution += [
            say("With $m = {m}$ the forecasts are {forecasts}.").format(m=m, forecasts=shown),
            fit.accuracy,
        ]
    return Question(
        needs_code=True,
        text=text.format(count=len(y)),
        data=y,
        answer=answer,
        tolerance={"F4": 0.05, "F6": 0.05},
        slips=slips,
        hint=say(
            "Start with `fit = ts.{name}(q.data, window=4)`, where `q` is this exercise. "
            'Then use `fit.forecast({h})` and `fit.accuracy["SSE"]`.'
        ).format(name=method.__name__, h=5 if double else 1),
        solution=[
            *solution,
            say(
                "The two SSEs add different numbers of errors, so do not compare them. MSE and MAPE are fairer, but "
                "they too cover different weeks. `ts.compare` scores both fits on the same weeks."
            ),
        ],
    )


def best_window(draw: Draw) -> Question:
    y = datasets.load("nile").iloc[: draw.pick("years", range(100, 59, -1))]
    train, test = split(y, 10)
    scores = compare(
        {"naive": naive(train)} | {f"m = {m}": moving_average(train, m) for m in (3, 10, 20)}, test
    )
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds {count} years of the Nile's flow. Hold out the last 10. "
            "Compare the naive forecast and single moving averages with $m$ = 3, 10 and 20. "
            "What is the smallest RMSE on the held-out years?"
        ).format(count=len(y)),
        data=y,
        answer=scores.table["RMSE"].min(),
        hint=say(
            "Use `train, test = ts.split(q.data, test=10)`, fit on `train`, and pass `test` to `ts.compare`."
        ),
        solution=[
            """```python
            train, test = ts.split(q.data, test=10)
            fits = {f"m = {m}": ts.moving_average(train, m) for m in (3, 10, 20)}
            ts.compare({"naive": ts.naive(train), **fits}, test)
            ```""",
            scores,
        ],
    )


def errors_of_one_sign(draw: Draw) -> Question:
    return Question(
        text=say(
            "*Interpret.* A shop forecasts with a single moving average of $m = 6$. Its last twelve errors "
            "(actual − forecast) are all positive. What should it do?"
        ),
        options=[
            say("Use a larger window, to smooth the errors away."),
            say("Nothing. Positive errors mean that the forecasts are safe."),
            say("Use a double moving average, because sales have a rising trend."),
            say("Subtract the mean error from each forecast."),
        ],
        answer="c",
        slips=[
            Slip("a", say("A larger window lags further behind, so the errors would grow.")),
            Slip("b", say("Good forecasts miss on both sides. These are always too low.")),
            Slip("d", say("The forecasts are already too low. Subtracting makes them lower.")),
        ],
        hint=say(
            "A positive error means that sales were above the forecast. When does that happen every time?"
        ),
        solution=[
            say(
                "**(c)**. Twelve forecasts in a row were too low, which is what the lag behind a rising trend looks "
                "like. The double moving average measures that lag and adds it back."
            )
        ],
    )


def whole_table(draw: Draw) -> Question:
    y = draw.vary(datasets.load("revenue"), by=0.4, decimals=1)
    fit = double_moving_average(y, 2)
    return Question(
        text=say(
            "Fill in the whole step table of a double moving average with $m = 2$ for these monthly "
            "revenues: $S_1$, $S_2$, $A$, $B$, the forecast and the error. Keep at least two decimals."
        ),
        data=y,
        answer=fit,
        hint=say(
            "$S_1$ starts at $t = 2$ and $S_2$ at $t = 3$, so the first forecast is for $t = 4$. "
            "The factor $2/(m-1)$ is 2 here."
        ),
        solution=[
            say("The first full row, and the forecast that it gives:"),
            *(fit.explain(column, 3) for column in ("S1", "S2", "A", "B")),
            fit.explain("forecast", 4),
            say("The other rows follow in the same way."),
            fit,
        ],
    )


def one_step_and_interval(draw: Draw) -> Question:
    values = pd.Series(
        [20, 23, 22, 28, 31, 37, 35, 41, 49, 52], pd.RangeIndex(1, 11, name="t"), float, "sales"
    )
    y = draw.vary(values, by=2)
    train, test = split(y, 2)
    fit = moving_average(train, 3)
    many, one = accuracy(test, fit.forecast(2)), accuracy(test, fit.one_step(test))
    steps, carried = fit.forecast_steps(2), fit.continued(test)
    forecast, se, _, upper = steps.intervals.iloc[-1]
    errors = (train.shift(-2) - fit.table["S"]).dropna()
    by_root = fit.accuracy["RMSE"] * 2**0.5  # for some data, too near the answer to be told from rounding
    root_rule = say("√h is the naive forecast's rule. Here, find the past errors two months ahead.")
    return Question(
        text=say(
            "*By hand.* Hold out months 9 and 10, and use a single moving average with $m = 3$. Give the held-out "
            "MAE of the many-step forecasts (`many`) and of the one-step forecasts (`one`). Then, from months 1 to 8 "
            "only, find the standard error `se` and the `upper` 95% limit for month 10. There are five origins, so "
            "$t^* = 2.571$."
        ),
        data=y,
        answer={"many": many["MAE"], "one": one["MAE"], "se": se, "upper": upper},
        decimals=2,
        tolerance={"many": 0.04, "one": 0.04, "se": 0.03, "upper": 0.1},
        slips=[
            Slip({"one": many["MAE"]}, say("The one-step forecast for month 10 also uses month 9.")),
            Slip(
                {"one": (test - carried.table["S"]).abs().mean()},
                say("A forecast may not contain its own observation. Use the average of the month before."),
            ),
            Slip(
                {"se": fit.accuracy["RMSE"]},
                say("That is for one month ahead. Month 10 is two months ahead."),
            ),
            *([Slip({"se": by_root}, root_rule)] if abs(by_root - se) > 0.1 else []),
            Slip({"upper": forecast + 1.96 * se}, say("With so few errors, use t* in place of 1.96.")),
        ],
        hint=say(
            "Find $S_3$ to $S_9$. The many-step forecasts are both $S_8$, and the one-step forecasts are $S_8$ "
            "and $S_9$. The past errors two months ahead run from $y_5 - S_3$ to $y_8 - S_6$."
        ),
        solution=[
            *(carried.explain("S", t) for t in (8, 9)),
            say("Many steps, with $S_8$ for both months:"),
            many.explain("MAE"),
            say("One step, with $S_8$ and then $S_9$:"),
            one.explain("MAE"),
            say("The four past errors $y_{{t+2}} - S_t$ are {errors}. Their RMSE is {se}.").format(
                errors=", ".join(map(format_number, errors)), se=format_number(se)
            ),
            steps.explain("upper", 10),
            say(
                "The errors are large and positive, because these sales rise. A double average would suit them better."
            ),
        ],
    )


def noise_left(draw: Draw) -> Question:
    sigma, m = draw.between("sigma", 8.0, 5.0, 20.0, step=0.1), draw.between("window", 5, 3, 10)
    variance, needed = sigma**2, draw.between("needed", 13, 11, 24)
    limit = round(variance / (needed - 0.7), 2)  # so that σ²/limit is well clear of a whole number
    smoothed = variance / m
    whole, part, error = map(format_number, (variance, smoothed, variance + smoothed))
    return Question(
        text=say(
            "*By hand.* Weekly sales are a constant level plus independent noise, with the standard deviation "
            "$\\sigma = {sigma:g}$. You use a single moving average with $m = {m}$. Find the variance of $S_t$ "
            "(`smoothed`), and the variance of the one-step forecast `error`. Then find the smallest `window` for "
            "which $\\operatorname{{Var}}(S_t) \\le {limit:g}$."
        ).format(sigma=sigma, m=m, limit=limit),
        answer={"smoothed": smoothed, "error": variance + smoothed, "window": needed},
        slips=[
            Slip({"smoothed": sigma / m}, say("σ is the standard deviation. Square it to get the variance.")),
            Slip(
                {"smoothed": smoothed / m}, say("The sum of m values has the variance mσ², so one m cancels.")
            ),
            Slip(
                {"error": variance - smoothed}, say("The variances add, also when you subtract the values.")
            ),
            Slip({"error": variance}, say("The forecast is noisy too. Add the variance of the average.")),
            Slip(
                {"window": needed - 1},
                say("With that window the variance is still above the limit. Round up."),
            ),
        ],
        hint=say(
            "Section 3 shows that $\\operatorname{Var}(S_t) = \\sigma^2/m$. The error is $y_{t+1} - S_t$, and its "
            "two parts are independent."
        ),
        solution=[
            say("$\\sigma^2 = {whole}$, so $\\operatorname{{Var}}(S_t) = {whole}/{m} = {part}$.").format(
                whole=whole, m=m, part=part
            ),
            say("The error's variance is $\\sigma^2 + \\sigma^2/m = {whole} + {part} = {error}$.").format(
                whole=whole, part=part, error=error
            ),
            say(
                "${whole}/m \\le {limit:g}$ needs $m \\ge {whole}/{limit:g} = {ratio:.2f}$. "
                "Round up, to $m = {needed}$."
            ).format(whole=whole, limit=limit, needed=needed, ratio=variance / limit),
        ],
    )


def moving_means(y: list[float], m: int) -> list[float]:
    S = []
    for t in range(m, len(y) + 1):
        window = y[t - m : t]  # Python counts from 0, so this ends with period t
        S.append(sum(window) / m)
    return S


def write_the_average(draw: Draw) -> Question:
    sizes = (6, 2), (9, 4), (5, 5), (4, 1)
    inputs = [((50 + 10 * draw.normal(f"y{n}", n)).round(), m) for n, m in sizes]
    return Question(
        text=say(
            "*Write a function.* Write `moving_means(y, m)` in plain Python, without `ts`. It takes a "
            "list of observations and a window. It returns the list of the single moving averages "
            "$S_m, S_{m+1}, \\dots, S_n$, with no blanks in front. Chapter 01 shows how to write a function."
        ),
        answer=Program(moving_means, [([3, 6, 9, 3, 12], 3), *inputs], symbol="S", first_row=lambda y, m: m),
        slips=[
            Slip(
                lambda y, m: moving_means(y, m)[:-1],
                say("The last window is missing. A range stops before its second number."),
            ),
            Slip(
                lambda y, m: moving_means(y, m)[1:],
                say("The first window is missing. It holds the places 0 to m − 1."),
            ),
            Slip(lambda y, m: [m * S for S in moving_means(y, m)], say("Divide each window's sum by m.")),
            Slip(
                lambda y, m: moving_means(y, m)[:1],
                say("Your function stops after one window. Put return after the loop, in line with for."),
            ),
        ],
        hint=say(
            "Let `t` run from `m` to `len(y)`, with `range(m, len(y) + 1)`. The window that ends in period $t$ "
            "is the slice `y[t - m : t]`, and `sum` adds its values."
        ),
        solution=[say("Each pass of the loop takes one window, and appends its mean.")],
    )


QUESTIONS = {
    "2.1": single_by_hand,
    "2.2": double_by_hand,
    "2.3": lag_behind_a_line,
    "2.4": pharma_single,
    "2.5": pharma_double,
    "2.6": best_window,
    "2.7": errors_of_one_sign,
    "2.8": whole_table,
    "2.9": one_step_and_interval,
    "2.10": noise_left,
    "2.11": write_the_average,
}
