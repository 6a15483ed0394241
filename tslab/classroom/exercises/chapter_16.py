"""Bootstrap forecast intervals."""

import numpy as np
import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.question import Convention, Draw, Question, Slip
from tslab.classroom.exercises.writing import signed
from tslab.core.notation import format_number
from tslab.core.speech import say
from tslab.fits.bootstrap_forecast import bootstrap_forecast
from tslab.methods import Floats


def rebuild_by_hand(draw: Draw) -> Question:
    phi, start = draw.pick("phi", (0.5, 0.4, 0.6, 0.8)), draw.pick("start", (6, 3, 7, 8, 9))
    shocks = draw.pick("shocks", ((0.4, -1.2, 0.4), (-0.6, 1.5, -0.6), (1.1, 1.1, -0.8), (-0.9, 0.3, 0.3)))
    path, lines = [float(start)], []
    for t, shock in enumerate(shocks, 2):
        path.append(2 + phi * path[-1] + shock)
        lines.append(f"$y^*_{t} = 2 + {phi} \\times {path[-2]:.6g} + ({shock}) = {path[-1]:.6g}$")
    return Question(
        text=say(
            "*By hand.* A fitted model is $y_t = 2 + {phi}\\,y_{{t-1}} + a_t$, and $y_1 = {start}$. The residuals "
            "drawn for $t = 2, 3, 4$ are ${shocks}$. Find $y^*_2$, $y^*_3$ and $y^*_4$, as a list."
        ).format(phi=phi, start=start, shocks=", ".join(map(str, shocks))),
        answer=path[1:],
        tolerance=0.005,
        slips=[
            Slip(
                [2 + phi * start + a for a in shocks],
                say("Each step starts from the rebuilt value before it."),
            )
        ],
        hint=say("Start from $y^*_1 = y_1$. Put each new value into the equation for the next one."),
        solution=lines,
    )


def future_by_hand(draw: Draw) -> Question:
    phi, last = draw.pick("phi", (0.6, 0.3, 0.4, 0.7)), draw.pick("last", (7, 6, 8, 9))
    shock = draw.pick("shock", (-0.5, 0.8, -1.1, 0.3))
    future = 1.5 + phi * last + shock
    return Question(
        text=say(
            "*By hand.* The data give $c = 2$ and $\\phi = 0.9$, and end with $y_n = {last}$. One rebuilt series "
            "ends with $y^*_n = 3$ and gives $c^* = 1.5$ and $\\phi^* = {phi}$. The next residual drawn is ${shock}$. "
            "What is this replicate's future value for period $n + 1$?"
        ).format(last=last, phi=phi, shock=shock),
        answer=future,
        slips=[
            Slip(1.5 + phi * 3 + shock, say("Start from the observed last value, not from the rebuilt one.")),
            Slip(
                2 + 0.9 * last + shock,
                say("Use the refitted coefficients, which carry the error of estimation."),
            ),
            Slip(1.5 + phi * last, say("Add the drawn residual. A future value has an error of its own.")),
        ],
        hint=say("Take the coefficients from the replicate, and the starting value from the real data."),
        solution=[
            f"$f^*_{{n+1}} = c^* + \\phi^* y_n + a^* = 1.5 + {phi} \\times {last} + ({shock}) = {future:.6g}$"
        ],
    )


def percentile_by_hand(draw: Draw) -> Question:
    values = [12.4, 9.1, 15.8, 10.6, 8.2, 11.5, 20.3, 9.9, 13.6, 11.0, 10.2]
    futures = draw.vary(pd.Series(values, pd.RangeIndex(1, 12, name="b"), name="future"), by=0.3, decimals=1)
    ordered = np.sort(futures)
    return Question(
        text=say(
            "*By hand.* These are the futures of $B = 11$ replicates. (A real study needs far more.) "
            "Find the limits of the 80% percentile interval."
        ),
        data=futures,
        answer=dict(zip(("lower", "upper"), np.quantile(futures, [0.1, 0.9]), strict=True)),
        slips=[
            Slip(
                {"lower": ordered[2], "upper": ordered[8]},
                say("The 20% outside is shared: 10% on each side."),
            )
        ],
        conventions=[
            Convention(
                dict(
                    zip(("lower", "upper"), np.quantile(futures, [0.1, 0.9], method="weibull"), strict=True)
                ),
                say(
                    "You used the place (B + 1)q, as Minitab and Excel's PERCENTILE.EXC do. "
                    "tslab and R use the place 1 + (B − 1)q."
                ),
            )
        ],
        hint=say("Sort the values. The percentile for the share $q$ stands at place $1 + (B - 1)\\,q$."),
        solution=[
            say(
                "In order: {ordered}. The shares are 0.1 and 0.9, so the places "
                "are $1 + 10 \\times 0.1 = 2$ and $1 + 10 \\times 0.9 = 10$: the limits are {lower:g} and "
                "{upper:g}."
            ).format(ordered=", ".join(f"{value:g}" for value in ordered), lower=ordered[1], upper=ordered[9])
        ],
    )


def intervals_for_the_nile(draw: Draw) -> Question:
    y = datasets.load("nile").iloc[: draw.pick("years", range(100, 59, -1))]
    result = bootstrap_forecast(y, 1, 3, 0.9, seed=1)
    row = result.table.loc[3]
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds {count} years of the Nile's flow. Fit AR(1), with "
            "`horizon=3`, `level=0.9` and `seed=1`. Give the bootstrap limits at $h = 3$, and the width of the "
            "normal interval there."
        ).format(count=len(y)),
        data=y,
        answer={
            "lower": row["lower"],
            "upper": row["upper"],
            "width": row["normal_upper"] - row["normal_lower"],
        },
        decimals=2,
        tolerance=0.02,
        slips=[Slip({"width": row["normal_upper"] - row["forecast"]}, say("That is half of the width."))],
        hint=say(
            "Read row 3 of `ts.bootstrap_forecast(q.data, order=1, horizon=3, level=0.9, seed=1).table`."
        ),
        solution=[
            result,
            say("The width is $U_3 - L_3 = {width}$.").format(
                width=format_number(row["normal_upper"] - row["normal_lower"])
            ),
        ],
    )


def monte_carlo_error(draw: Draw) -> Question:
    series, share = draw.pick("series", (400, 200, 250, 500, 1000)), draw.pick("share", (92, 90, 94))
    error = (share * (100 - share) / series) ** 0.5
    verdict = (
        say("That is more than two, which is good evidence that the interval covers too little.")
        if 95 - share > 2 * error
        else say("That is under two, so by this rough rule the gap may be chance.")
    )
    return Question(
        text=say(
            "*By hand.* A study tries a 95% interval on {series} simulated series, with one future each. The "
            "interval holds the future in {share}% of them. What is the Monte Carlo standard error of that figure, "
            "in percentage points?"
        ).format(series=series, share=share),
        answer=error,
        tolerance=0.005,
        slips=[
            Slip(
                (95 * 5 / series) ** 0.5,
                say("You used the promised 95%. The figure found was {share}%.").format(share=share),
            )
        ],
        hint=say("The standard error of a share $q$ from $M$ independent trials is $\\sqrt{q(1-q)/M}$."),
        solution=[
            say(
                "$100\\sqrt{{{inside} \\times {outside}/{series}}} = {error}$ points. "
                "The gap from 95% is {gap:.2f} standard errors. {verdict}"
            ).format(
                series=series,
                verdict=verdict,
                inside=share / 100,
                outside=(100 - share) / 100,
                error=format_number(error),
                gap=(95 - share) / error,
            )
        ],
    )


def one_tail(draw: Draw) -> Question:
    return Question(
        text=say(
            "*Interpret.* A hospital stocks blood up to the upper limit of a normal 95% interval. Over many weeks, "
            "demand was inside the interval 94.5% of the time, above it 5.5%, and never below it. What follows?"
        ),
        options=[
            say("The interval is fine, because 94.5% is close to 95%."),
            say("The errors are skewed to the left, so it stocks too much."),
            say("The errors are normal, but it should use more replicates."),
            say("The errors are skewed to the right, and it runs short twice as often as it planned."),
        ],
        answer="d",
        slips=[
            Slip("a", say("The total is right, but the hospital planned to run short in 2.5% of weeks.")),
            Slip("b", say("All the misses are above the interval, so the long tail is on the right.")),
            Slip(
                "c", say("Normal errors would miss on both sides, and the normal interval has no replicates.")
            ),
        ],
        hint=say("How often should demand be above a 95% interval?"),
        solution=[
            say(
                "**(d)**. Each tail should hold 2.5%. A symmetric interval cannot follow a long right tail. "
                "The percentile bootstrap can, so its upper limit would be a safer level of stock."
            )
        ],
    )


def whole_replicate(draw: Draw) -> Question:
    ranges = (8, 6, 9), (5, 4, 7), (2, 1, 3), (-3, -5, -2)  # the residuals' mean is then well away from 0
    y = np.array([draw.between(f"y{t}", *limits) for t, limits in enumerate(ranges, 1)])
    picks = [draw.between(f"pick{k}", usual, 2, 4) for k, usual in enumerate((3, 2, 2, 4))]

    def fit(series: Floats) -> float:
        return float(series[:-1] @ series[1:] / (series[:-1] @ series[:-1]))

    def replicate(pool: Floats) -> tuple[Floats, float]:
        path = y.astype(float)
        for t in range(1, 4):
            path[t] = phi * path[t - 1] + pool[picks[t - 1] - 2]
        return path, pool[picks[3] - 2]

    def listed(values: Floats) -> str:
        return f"${', '.join(map(format_number, values.round(10) + 0))}$"

    phi = fit(y)
    residuals = y[1:] - phi * y[:-1]
    centred = residuals - residuals.mean()
    path, shock = replicate(centred)
    refitted, future = fit(path), fit(path) * y[-1] + shock
    drawn = [f"\\tilde a_{t}" for t in picks]
    return Question(
        text=say(
            "*By hand.* The series $y_1$ to $y_4$ is {y}. Fit AR(1) with **no constant** by least squares, "
            "which gives `phi`, and centre the residuals. One replicate draws ${drawn}$ for $t = 2, 3, 4$, "
            "and then ${last}$ for $t = 5$. Give its `refitted` coefficient $\\phi^*$ and its `future` $f^*_5$."
        ).format(y=listed(y), drawn=", ".join(drawn[:3]), last=drawn[3]),
        answer={"phi": phi, "refitted": refitted, "future": future},
        tolerance={"refitted": 0.0003, "future": 0.002},
        slips=[
            Slip(
                {"phi": y[:-1] @ y[1:] / (y @ y)},
                say("The last value is never a lag, so leave its square out."),
            ),
            Slip(
                {"refitted": fit(replicate(residuals)[0])},
                say("Subtract the residuals' mean before you draw."),
            ),
            Slip({"future": refitted * path[-1] + shock}, say("Run forward from the observed last value.")),
            Slip(
                {"future": future - shock}, say("Add the last draw. A future value has an error of its own.")
            ),
        ],
        hint=say("Use $\\sum y_{t-1} y_t / \\sum y_{t-1}^2$ twice: on the data, and on the rebuilt series."),
        solution=[
            f"$\\phi = {y[:-1] @ y[1:]}/{y[:-1] @ y[:-1]} = {format_number(phi)}$",
            say(
                "The residuals are {residuals}, with the mean ${mean}$. "
                "So $\\tilde a_2$ to $\\tilde a_4$ are {centred}."
            ).format(
                residuals=listed(residuals), mean=format_number(residuals.mean()), centred=listed(centred)
            ),
            say("From $y^*_t = \\phi\\,y^*_{{t-1}} + a^*_t$, the rebuilt series is {path}.").format(
                path=listed(path)
            ),
            f"$\\phi^* = {format_number(sum(path[:-1] * path[1:]))}/{format_number(sum(path[:-1] ** 2))} = "
            f"{format_number(refitted)}$",
            f"$f^*_5 = {format_number(refitted)} \\times ({y[-1]}){signed(round(shock, 4))} = {format_number(future)}$",
        ],
    )


QUESTIONS = {
    "16.1": rebuild_by_hand,
    "16.2": future_by_hand,
    "16.3": percentile_by_hand,
    "16.4": intervals_for_the_nile,
    "16.5": monte_carlo_error,
    "16.6": one_tail,
    "16.7": whole_replicate,
}
