"""Lagged variables."""

import math

import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.question import Draw, Question, Slip
from tslab.classroom.exercises.writing import signed
from tslab.core.notation import format_number
from tslab.core.speech import say, say_in
from tslab.fits.encompassing import encompassing_test
from tslab.fits.lags import LagRegression, ardl, distributed_lag, koyck, select_lags


def add_the_effects(draw: Draw) -> Question:
    now, past, last = draw.pick("b0", (0.4, 0.5, 0.6, 0.7)), draw.pick("b1", (0.3, 0.25, 0.35)), 0.1
    rise = draw.pick("rise", (20, 30, 40, 50, 60, 80))
    second, final = rise * (now + past), rise * (now + past + last)
    return Question(
        text=say(
            "*By hand.* Monthly sales follow $\\hat y_t = 12 + {now}\\,x_t + {past}\\,x_{{t-1}} + "
            "{last}\\,x_{{t-2}}$, where $x$ is advertising. In March, $x$ rises by {rise} and stays there. How much "
            "higher than before are sales in `April`, and in the `long_run`?"
        ).format(now=now, past=past, last=last, rise=rise),
        answer={"April": second, "long_run": final},
        slips=[
            Slip({"April": rise * past}, say("x stays high, so April's own x has an effect too.")),
            Slip(
                {"long_run": now + past + last},
                say("That is the effect of one unit. x rose by {rise}.").format(rise=rise),
            ),
        ],
        hint=say("In April, both $x_t$ and $x_{t-1}$ are higher than before. From May on, all three are."),
        solution=[
            say("April: ${rise} \\times ({now} + {past}) = {second:g}$.").format(
                rise=rise, now=now, past=past, second=second
            ),
            say("From May on: ${rise} \\times ({now} + {past} + {last}) = {final:g}$.").format(
                rise=rise, now=now, past=past, last=last, final=final
            ),
        ],
    )


def undo_koyck(draw: Draw) -> Question:
    a, c, b = (
        draw.pick("a", range(6, 16)),
        draw.pick("C", (0.6, 0.2, 0.4, 0.75, 0.8)),
        draw.pick("b", (2, 3, 5)),
    )
    answer = {"alpha": a / (1 - c), "beta2": b * c**2, "long_run": b / (1 - c), "mean_lag": c / (1 - c)}
    return Question(
        text=say(
            "*By hand.* Koyck's regression gave $\\hat y_t = {a} + {c}\\,y_{{t-1}} + {b}\\,x_t$. Find $\\alpha$, "
            "the weight $\\beta_2$ of $x_{{t-2}}$, the long-run effect, and the mean lag."
        ).format(a=a, c=c, b=b),
        answer=answer,
        tolerance={"beta2": 0.003},
        slips=[
            Slip({"alpha": float(a)}, say("The fitted intercept is α(1 − C), not α.")),
            Slip({"beta2": b * c}, say("That is β1. The weight of lag j is β0 times C to the power j.")),
        ],
        hint=say(r"Match the equation with $y_t = \alpha(1 - C) + C\,y_{t-1} + \beta_0 x_t$."),
        solution=[
            say(
                "$C = {c}$ and $\\beta_0 = {b}$, so $\\alpha = {a}/(1 - {c}) = {alpha:g}$ and "
                "$\\beta_2 = {b} \\times {c}^2 = {beta2:g}$."
            ).format(c=c, b=b, a=a, alpha=answer["alpha"], beta2=answer["beta2"]),
            say(
                "The long-run effect is ${b}/(1 - {c}) = {long_run:g}$, and the mean lag is "
                "${c}/(1 - {c}) = {mean_lag:g}$ periods."
            ).format(b=b, c=c, long_run=answer["long_run"], mean_lag=answer["mean_lag"]),
        ],
    )


def two_steps_ahead(draw: Draw) -> Question:
    last, x = draw.pick("y", range(40, 50)), draw.pick("x", range(12, 20))
    first = 4 + 0.5 * last + 2 * x
    second = 4 + 0.5 * first + 2 * (x + 1)
    return Question(
        text=say(
            "*By hand.* A model is $\\hat y_t = 4 + 0.5\\,y_{{t-1}} + 2\\,x_t$, and the last observation is "
            "$y_n = {last}$. The next two values of $x$ will be {x} and {next_x}. Give the two forecasts, as a list."
        ).format(last=last, x=x, next_x=x + 1),
        answer=[first, second],
        slips=[
            Slip(
                [first, first + 2],
                say("The second forecast needs y at n + 1. Use the first forecast for it."),
            )
        ],
        hint=say("$y_{n+1}$ is not known yet, so its forecast takes its place."),
        solution=[
            f"$F_{{n+1}} = 4 + 0.5 \\times {last} + 2 \\times {x} = {first:g}$",
            f"$F_{{n+2}} = 4 + 0.5 \\times {first:g} + 2 \\times {x + 1} = {second:g}$",
        ],
    )


def koyck_both_ways(draw: Draw) -> Question:
    data = datasets.load("equipment")
    data["y"] = draw.vary(data["y"], by=1.5, decimals=1)
    ols, iv = (koyck(data["y"], data["x"], method) for method in ("ols", "iv"))
    return Question(
        needs_code=True,
        text=say(
            "*With code.* Fit Koyck's model of `y` on `x` to these equipment data by least squares. Give `C`, the "
            r"`median_lag` by the formula $-\ln 2/\ln C$, and the effect `beta3` of $x_{t-3}$. Then give `C_iv`, "
            "the $C$ found with instruments."
        ),
        data=data,
        answer={
            "C": ols.decay,
            "median_lag": ols.median_lag,
            "beta3": ols.lag_weights(4)[3],
            "C_iv": iv.decay,
        },
        tolerance={"median_lag": 0.004, "beta3": 0.001},
        slips=[
            Slip(
                {"beta3": ols.lag_weights(3)[2]}, say("The weights start at lag 0, so lag 3 is the fourth.")
            ),
            # At C = 0.5 the two lags are the same number.
            *[Slip({"median_lag": ols.mean_lag}, say("That is the mean lag, C/(1 − C)."))]
            * (abs(ols.decay - 0.5) > 0.01),
        ],
        hint=say('Start with `fit = ts.koyck(q.data["y"], q.data["x"])`, where `q` is this exercise.'),
        solution=[
            """```python
            fit = ts.koyck(q.data["y"], q.data["x"])
            fit.decay, fit.median_lag, fit.lag_weights(4)
            ts.koyck(q.data["y"], q.data["x"], method="iv").decay
            ```""",
            ols,
            say("$\\beta_3 = \\beta_0 C^3 = {beta3}$. With instruments, $C = {decay}$.").format(
                beta3=format_number(ols.lag_weights(4)[3]), decay=format_number(iv.decay)
            ),
        ],
    )


def choose_the_lags(draw: Draw) -> Question:
    start = draw.pick("start", range(1960, 1981))
    data = datasets.load("us_macro").diff().loc[str(start) :].round(1)
    choice = select_lags(data["consumption"], data["dpi"], 6)
    kept = data.iloc[6 - choice.lags :]
    shared_rows = distributed_lag(kept["consumption"], kept["dpi"], choice.lags)
    (_, least), (rival, second) = choice.table["aic"].nsmallest(2).items()
    close = say(
        "With `lags = {rival}` the AIC is only {gap:.2f} higher, so the choice is a close one."
    ).format(rival=rival, gap=second - least)
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds the quarterly changes in US `consumption` and income (`dpi`) "
            "from {start}, in billions of dollars. Of 0 to 6 lags of income, how many `lags` does AIC choose, when "
            "all are compared on the same rows? Fit that model to all the rows it can use, and give its `long_run` "
            "effect."
        ).format(start=start),
        data=data,
        answer={"lags": choice.lags, "long_run": choice.fit.long_run},
        tolerance={"long_run": 0.002},
        slips=[
            Slip(
                {"long_run": shared_rows.long_run},
                say(
                    "You kept the rows of the comparison. Fit the chosen model again, to all the rows it can use."
                ),
            )
        ],
        hint=say("Use `ts.select_lags(..., max_lags=6)`. Its `.fit` is the chosen model."),
        solution=[
            """```python
            choice = ts.select_lags(q.data["consumption"], q.data["dpi"], max_lags=6)
            choice.lags, choice.fit.long_run
            ```""",
            choice,
            *([close] if second - least < 2 else []),
            say("In the end, a dollar more income goes with {long_run:.4f} dollars more spending.").format(
                long_run=choice.fit.long_run
            ),
        ],
    )


def units_not_percent(draw: Draw) -> Question:
    return Question(
        text=say(
            "*Interpret.* Spending $y$ and income $x$ are both in millions of rupiah, and "
            "$\\hat y_t = 1.2 + 0.5\\,x_t + 0.3\\,x_{t-1}$. Which statement is right?"
        ),
        options=[
            say("If income rises by 1 million and stays there, spending ends up 0.8 million higher."),
            say("If income rises by 1%, spending rises by 0.5% in the same period."),
            say("If income rises by 1 million, spending rises by 50% in the same period."),
            say("If income rises by 1 million and stays there, spending ends up 2.0 million higher."),
        ],
        answer="a",
        slips=[
            Slip("b", say("A slope reads in percent only when y and x are both logarithms or growth rates.")),
            Slip("c", say("The slope is in units of y: 0.5 million rupiah, not 50%.")),
            Slip(
                "d", say("The intercept is there before and after the rise, so it is no part of the effect.")
            ),
        ],
        hint=say("A slope is in units of $y$ for each unit of $x$."),
        solution=[
            say(
                "**(a)**. The long-run effect is $0.5 + 0.3 = 0.8$ million rupiah for each million of income."
            )
        ],
    )


def d_with_a_lagged_y(draw: Draw) -> Question:
    return Question(
        text=say(
            "*Interpret.* A regression of $y_t$ on $y_{t-1}$ and $x_t$ has $d = 1.9$. What does that show?"
        ),
        options=[
            say("The errors have no autocorrelation."),
            say("The errors have positive autocorrelation, because $d$ is below 2."),
            say("Little. A lagged $y$ pulls $d$ towards 2, so use Breusch-Godfrey."),
            say("The model needs more lags of $x$."),
        ],
        answer="c",
        slips=[
            Slip("a", say("Check the assumptions of the Durbin-Watson test against this model.")),
            Slip("b", say("d is never exactly 2. And does the test hold for this model at all?")),
            Slip("d", say("d is about the errors. AIC chooses the number of lags.")),
        ],
        hint=say("Which regressors does the Durbin-Watson test not allow?"),
        solution=[
            say(
                "**(c)**. The lagged $y$ takes up part of the autocorrelation, so the residuals look more independent "
                "than the errors are. The Breusch-Godfrey test allows for that."
            )
        ],
    )


def two_rivals(draw: Draw) -> Question:
    start, held_out = draw.pick("start", range(48)), draw.pick("test", range(12, 25))
    oil, coffee = draw.pick("lags", ((1, 2), (1, 3), (2, 1), (2, 3), (3, 1), (3, 2)))
    data = (100 * datasets.load("rupiah").pct_change()).dropna().round(2).iloc[start:]
    train, lags = data.iloc[:-held_out], {"oil": oil, "coffee": coffee}

    def rivals(rows: pd.DataFrame, lags: dict[str, int]) -> tuple[LagRegression, LagRegression]:
        y, x = rows["rupiah"], rows[["oil", "coffee"]]
        return distributed_lag(y, x, lags), ardl(y, x, y_lags=1, x_lags=0)

    def answer(first: LagRegression, second: LagRegression) -> dict[str, float]:
        f1, f2 = encompassing_test(first, second).table["f"]
        weights = [value for name, value in first.parameters.items() if name.startswith("coffee")]
        return {"coffee": sum(weights), "F1": f1, "F2": f2}

    first, second = rivals(train, lags)
    right = answer(first, second)
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds monthly changes, in percent, of `rupiah`, `oil` and "
            "`coffee`. Hold out the last {held_out} months. On the rest, fit two models of `rupiah` on both prices. "
            "The first is a distributed lag, up to lag {oil} of oil and lag {coffee} of coffee. The second is "
            "ARDL(1, 0). Give the long-run effect of `coffee` in the first model. Then give the $F$ of the "
            "encompassing test for each model, `F1` and `F2`."
        ).format(held_out=held_out, oil=oil, coffee=coffee),
        data=data,
        answer=right,
        tolerance={"coffee": 0.0002, "F1": 0.002, "F2": 0.002},
        slips=[
            Slip(answer(*rivals(data, lags)), say("You used all the rows. Split the table first.")),
            Slip(
                answer(*rivals(train, {"oil": coffee, "coffee": oil})),
                say("You gave oil the lags of coffee, and coffee those of oil."),
            ),
            Slip(
                {"coffee": first.parameters["coffee"]},
                say("That is the short-run effect. Add all its weights."),
            ),
            Slip(
                {"F1": right["F2"], "F2": right["F1"]},
                say("F1 belongs to the distributed lag, and F2 to ARDL."),
            ),
        ],
        hint=say(
            "Start with `train, test = ts.split(q.data, test={held_out})`, where `q` is this exercise. "
            'Give the lags by name, as in `lags={{"oil": ..., "coffee": ...}}`.'
        ).format(held_out=held_out),
        solution=[
            f"""```python
            train, test = ts.split(q.data, test={held_out})
            y, x = train["rupiah"], train[["oil", "coffee"]]
            first = ts.distributed_lag(y, x, lags={{"oil": {oil}, "coffee": {coffee}}})
            ts.encompassing_test(first, ts.ardl(y, x, y_lags=1, x_lags=0))
            ```""",
            first,
            encompassing_test(first, second),
        ],
    )


def close_the_gap(draw: Draw) -> Question:
    a, b, x = (
        draw.between("a", 5, 2, 12),
        draw.between("b", 0.8, 0.4, 1.6, 0.1),
        draw.between("x", 50, 30, 80),
    )
    share = draw.pick("share", (90, 80, 95))
    waits = {
        c / 100: math.log(1 - share / 100) / math.log(c / 100) for c in (70, *range(35, 45), *range(56, 86))
    }
    c = draw.pick(
        "C", [c for c, wait in waits.items() if 0.1 < wait % 1 < 0.9]
    )  # never nearly a whole number
    target, periods = (a + b * x) / (1 - c), math.ceil(waits[c])
    last = round(target * draw.between("start", 0.8, 0.6, 0.9, 0.05))
    step = last + (1 - c) * (target - last)
    return Question(
        text=say(
            r"*By hand.* Koyck's regression gave $\hat y_t = {a} + {c}\,y_{{t-1}}{b}$, and the last observation is "
            "$y_n = {last}$. From period $n + 1$ on, $x$ stays at {x}. Give the `speed` of adjustment as a share of "
            "1, the `target` at which $y$ settles, and the forecast `next_y` for period $n + 1$. After how many "
            "whole `periods` is at least {share}% of the gap between $y_n$ and the target closed?"
        ).format(a=a, c=c, last=last, x=x, share=share, b=signed(b, "x_t")),
        answer={"speed": 1 - c, "target": target, "next_y": step, "periods": periods},
        tolerance={"target": 0.005, "next_y": 0.005},
        slips=[
            Slip({"speed": c}, say("C is the share of the gap that is left. The speed is 1 − C.")),
            Slip(
                {"target": a + b * x / (1 - c)},
                say("The fitted intercept is α(1 − C). Divide it by 1 − C too."),
            ),
            Slip(
                {"next_y": last + c * (target - last)},
                say("One period closes the share 1 − C of the gap, not C."),
            ),
            Slip({"periods": waits[c]}, say("Round that up to a whole number of periods.")),
            Slip(
                {"periods": periods - 1},
                say("That is not quite enough. Round up, and count period n + 1 as the first."),
            ),
        ],
        hint=say(
            "At the target, $y_t$ and $y_{t-1}$ are equal. After $j$ periods, the share $C^j$ of the gap is left."
        ),
        solution=[
            say(
                r"The speed is $1 - {c} = {speed:.2f}$. "
                r"The target is $({a} + {b:g} \times {x})/{speed:.2f} = {target:.4f}$."
            ).format(c=c, a=a, b=b, x=x, target=target, speed=1 - c),
            say(
                r"The forecast is ${last} + {speed:.2f} \times ({target:.4f} - {last}) = {step:.2f}$."
            ).format(last=last, target=target, step=step, speed=1 - c),
            say(
                r"${c}^j \le {left:.2f}$ needs $j \ge \ln {left:.2f}/\ln {c} = {wait:.2f}$, "
                "so it takes {periods} periods."
            ).format(c=c, periods=periods, left=1 - share / 100, wait=waits[c]),
        ],
    )


def weights_of_an_ardl(draw: Draw) -> Question:
    phi = draw.between("phi", 0.4, 0.2, 0.8, 0.05)
    now, past = draw.between("b0", 1.2, 0.5, 2.5, 0.1), draw.between("b1", 0.6, 0.2, 0.9, 0.05)
    independent = draw.pick("independent", (False, True))
    first, long_run = past + phi * now, (now + past) / (1 - phi)
    errors = say_in("errors", "independent") if independent else say(r"AR(1), with $\rho = 0.5$")
    return Question(
        text=say(
            r"*By hand.* A model is $y_t = 3 + {phi}\,y_{{t-1}}{now} + {past}\,x_{{t-1}} + \varepsilon_t$. Let $x$ "
            "be 1 higher for one period only. How much higher is $y$ one period later (`lag1`), and two periods "
            "later (`lag2`)? Give the `long_run` effect of a lasting rise of 1. The errors are {errors}, and $x$ is "
            'fixed. Is least squares `consistent` for this model: "yes" or "no"?'
        ).format(phi=phi, past=past, errors=errors, now=signed(now, "x_t")),
        answer={
            "lag1": first,
            "lag2": phi * first,
            "long_run": long_run,
            "consistent": "yes" if independent else "no",
        },
        slips=[
            Slip(
                {"lag1": past},
                say("The rise also acts through the lagged y. Add φ times the weight of lag 0."),
            ),
            Slip(
                {"lag1": now + first}, say("That is for a lasting rise. Here x falls back after one period.")
            ),
            Slip(
                {"lag2": phi**2 * now},
                say("Carry over the whole effect of lag 1, with the part from the lagged x."),
            ),
            Slip({"long_run": now + past}, say("Divide the sum of the weights of x by 1 − φ.")),
        ],
        hint=say(
            "Each period keeps $\\phi$ times the last period's effect. Is $y_{t-1}$ correlated with the error?"
        ),
        solution=[
            say(
                r"Lag 1: ${past} + {phi} \times {now:g} = {first:g}$. Lag 2: ${phi} \times {first:g} = {second:g}$."
            ).format(past=past, phi=phi, now=now, first=first, second=phi * first),
            say("The long-run effect is $({now:g} + {past})/(1 - {phi}) = {long_run}$.").format(
                now=now, past=past, phi=phi, long_run=format_number(long_run)
            ),
            say(
                "With independent errors, $y_{t-1}$ is not correlated with today's error, so least squares is "
                "consistent."
            )
            if independent
            else say(
                r"Both $y_{t-1}$ and $\varepsilon_t$ hold $\varepsilon_{t-1}$, so least squares is not consistent."
            ),
        ],
    )


QUESTIONS = {
    "8.1": add_the_effects,
    "8.2": undo_koyck,
    "8.3": two_steps_ahead,
    "8.4": koyck_both_ways,
    "8.5": choose_the_lags,
    "8.6": units_not_percent,
    "8.7": d_with_a_lagged_y,
    "8.8": two_rivals,
    "8.9": close_the_gap,
    "8.10": weights_of_an_ardl,
}
