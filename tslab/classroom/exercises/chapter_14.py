"""Forecasting with ARIMA models."""

import math
from itertools import accumulate

import numpy as np
import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.question import Convention, Draw, Question, Slip
from tslab.classroom.exercises.writing import equation, lagged, signed
from tslab.core.notation import format_number
from tslab.core.speech import say
from tslab.fits.arima import arima
from tslab.fits.box_cox import fit_transformed
from tslab.fits.comparison import compare, rolling_origin
from tslab.fits.moving_averages import naive
from tslab.fits.process import ArimaProcess


def arma_by_hand(draw: Draw) -> Question:
    phi, theta = draw.pick("phi", (0.6, 0.5, 0.7, 0.8)), draw.pick("theta", (0.3, 0.2, 0.4, -0.3, -0.4))
    last, shock = draw.pick("y", range(58, 70)), draw.pick("a", (2, 3, 4, -2, -3))
    constant = 50 * (1 - phi)

    def forecasts(correction: float) -> list[float]:
        return [50 + phi**k * (phi * (last - 50) + correction) for k in range(3)]

    right, c = forecasts(-theta * shock), format_number(constant)
    f1, f2, f3 = map(format_number, right)
    return Question(
        text=say(
            "*By hand.* An ARMA(1,1) has $\\mu = 50$, $\\phi_1 = {phi}$ and $\\theta_1 = {theta}$. The last "
            "observation is $y_n = {last}$ and the last residual is $a_n = {shock}$. Give the next three forecasts."
        ).format(phi=phi, theta=theta, last=last, shock=shock),
        answer=right,
        tolerance=0.01,
        slips=[
            Slip(
                forecasts(theta * shock),
                say("You used R's sign. Here the equation subtracts θ times the shock."),
            ),
            Slip(
                forecasts(0),
                say("The last shock is known, so it enters the first forecast. Only future shocks are 0."),
            ),
        ],
        hint=say(
            "$F_{n+1} = c + \\phi_1 y_n - \\theta_1 a_n$, with $c = \\mu(1 - \\phi_1)$. After that no shock is known."
        ),
        solution=[
            f"$c = 50(1 - {phi}) = {c}$.",
            f"$F_{{n+1}} = {c} + {phi} \\times {last} - ({theta})({shock}) = {f1}$",
            f"$F_{{n+2}} = {c} + {phi} \\times {f1} = {f2}$",
            say(
                "$F_{{n+3}} = {c} + {phi} \\times {f2} = {f3}$. The forecasts move towards the mean, 50."
            ).format(c=c, phi=phi, f2=f2, f3=f3),
        ],
    )


def two_differences(draw: Draw) -> Question:
    phi, y1 = draw.pick("phi", (0.4, 0.2, 0.3, 0.5, 0.6)), draw.pick("y", range(100, 140))
    y2, y3 = y1 + 4, y1 + draw.pick("rise", (11, 10, 12, 13, 14))
    factors = [2 + phi, -(1 + 2 * phi), phi]
    forecast = factors[0] * y3 + factors[1] * y2 + factors[2] * y1
    first, second = format_number(factors[0]), format_number(-factors[1])
    return Question(
        text=say(
            "*By hand.* Write the ARIMA(1,2,0) model $(1 - {phi}B)(1-B)^2 y_t = a_t$ as $y_t = b_1 y_{{t-1}} + b_2 "
            "y_{{t-2}} + b_3 y_{{t-3}} + a_t$. Give the list $b$. The last three observations, oldest first, are "
            "{y1}, {y2} and {y3}. What is the next forecast $F$?"
        ).format(phi=phi, y1=y1, y2=y2, y3=y3),
        answer={"b": factors, "F": forecast},
        slips=[
            Slip(
                {"b": [-value for value in factors]},
                say("Each term changes sign when it moves to the right side."),
            ),
            Slip({"b": [phi, 1, -phi]}, say("That uses 1 − B². Two differences are (1 − B)² = 1 − 2B + B².")),
        ],
        hint=say("$(1-B)^2 = 1 - 2B + B^2$. As a check, the three factors must add up to 1."),
        solution=[
            say("$(1 - {phi}B)(1 - 2B + B^2) = 1 - {first}B + {second}B^2 - {phi}B^3$, so").format(
                phi=phi, first=first, second=second
            ),
            f"$y_t = {first}\\,y_{{t-1}} - {second}\\,y_{{t-2}} + {phi}\\,y_{{t-3}} + a_t$.",
            f"$F = {first} \\times {y3} - {second} \\times {y2} + {phi} \\times {y1} = {format_number(forecast)}$",
        ],
    )


def interval_by_hand(draw: Draw) -> Question:
    phi, variance = draw.pick("phi", (0.5, 0.2, 0.3, 0.4, 0.6, 0.7)), draw.pick("variance", (4, 9, 16, 25))
    working = ArimaProcess(ar=[phi], d=1).psi_table(3)
    psi = working.table["psi"].tolist()
    se = math.sqrt(variance * sum(weight**2 for weight in psi))
    return Question(
        text=say(
            "*By hand.* An ARIMA(1,1,0) has $\\phi_1 = {phi}$ and $\\sigma^2 = {variance}$. Its forecast three "
            "periods ahead is 200. Find the list $[\\psi_1, \\psi_2]$, the standard error of that forecast, and the "
            "upper limit of its 95% interval."
        ).format(phi=phi, variance=variance),
        answer={"psi": psi[1:], "se": se, "upper": 200 + 1.96 * se},
        tolerance={"se": 0.01, "upper": 0.03},
        slips=[
            Slip(
                {"psi": [phi, phi**2]},
                say("Those are the weights of the differences. Multiply by 1 − B first."),
            ),
            Slip({"se": se**2}, say("That is the variance. Take its square root.")),
            Slip({"se": math.sqrt(se**2 - variance)}, say("The sum starts with ψ0 = 1.")),
            Slip(
                {"upper": 200 + 1.645 * se},
                say("1.645 gives a 90% interval. A 95% interval leaves 2.5% in each tail."),
            ),
        ],
        conventions=[Convention({"upper": 200 + 2 * se}, say("You used 2 for 1.96, as is common by hand."))],
        hint=say(
            "Multiplied out, $y_t = (1 + \\phi_1)y_{t-1} - \\phi_1 y_{t-2} + a_t$. Then use $\\psi_0$ to $\\psi_2$."
        ),
        solution=[
            say("Multiplied out, the factors of $y_{{t-1}}$ and $y_{{t-2}}$ are {factor} and −{phi}.").format(
                phi=phi, factor=format_number(1 + phi)
            ),
            *(working.explain("psi", j) for j in (1, 2)),
            say(
                "$se = \\sqrt{{{variance}(1 + {psi1}^2 + {psi2}^2)}} = "
                "{se}$, and the upper limit is $200 + 1.96\\,se = {upper}$."
            ).format(
                variance=variance,
                psi1=format_number(psi[1]),
                psi2=format_number(psi[2]),
                se=format_number(se),
                upper=format_number(200 + 1.96 * se),
            ),
        ],
    )


def airline(draw: Draw) -> Question:
    y = datasets.load("air_passengers").iloc[: draw.pick("months", range(120, 145))]
    table = fit_transformed(arima, y, order=(0, 1, 1), seasonal_order=(0, 1, 1, 12)).forecast_interval(6, 0.9)
    forecast, lower, upper = table.iloc[-1]

    def widened(by: float) -> dict[str, float]:
        """The limits when their distances from the forecast, in logarithms, are so many times as large."""
        return {"lower": forecast * (lower / forecast) ** by, "upper": forecast * (upper / forecast) ** by}

    differences = len(y) - 13
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds {count} months of `air_passengers`. Fit "
            "ARIMA(0,1,1)(0,1,1)[12] to the logarithm. Give the forecast six months ahead and its 90% limits, "
            "in thousands of passengers."
        ).format(count=len(y)),
        data=y,
        answer=dict(table.iloc[-1]),
        decimals=2,
        tolerance=0.15,
        slips=[
            Slip({"forecast": math.log(forecast)}, say("That is still a logarithm. Undo it.")),
            Slip(widened(1.96 / 1.645), say("Those are the 95% limits. Ask for the level 0.9.")),
        ],
        conventions=[
            Convention(
                widened(math.sqrt(differences / (differences - 2))),
                say(
                    "Your limits follow R's forecast::Arima, which takes the two coefficients off the divisor of σ². "
                    "Those of tslab and of R's arima are a little narrower."
                ),
            )
        ],
        hint=say("Use `ts.fit_transformed`, and then `.forecast_interval(6, level=0.9)`."),
        solution=[
            """```python
            fit = ts.fit_transformed(ts.arima, q.data, order=(0, 1, 1), seasonal_order=(0, 1, 1, 12))
            fit.forecast_interval(6, level=0.9)
            ```""",
            say("The last row has {values}.").format(
                values=", ".join(f"{name} = {value:.2f}" for name, value in table.iloc[-1].items())
            ),
        ],
    )


def rolling(draw: Draw) -> Question:
    y = datasets.load("lake_huron").iloc[: draw.pick("years", range(98, 59, -1))]
    scores = rolling_origin({"AR(2)": lambda past: arima(past, (2, 0, 0)), "naive": naive}, y, test=10)
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds {count} years of the level of Lake Huron. Forecast each of "
            "the last 10 years one year ahead, from a rolling origin. Give the RMSE of AR(2) as `ar`, and that of the "
            "`naive` forecast."
        ).format(count=len(y)),
        data=y,
        answer={"ar": scores.loc["AR(2)", "RMSE"], "naive": scores.loc["naive", "RMSE"]},
        tolerance=0.001,
        hint=say("`ts.rolling_origin(ts.naive, q.data, test=10)` gives one of the two."),
        solution=[
            """```python
            methods = {"AR(2)": lambda y: ts.arima(y, order=(2, 0, 0)), "naive": ts.naive}
            ts.rolling_origin(methods, q.data, test=10)
            ```""",
            scores,
        ],
    )


def shape_of_the_fan(draw: Draw) -> Question:
    return Question(
        text=say(
            "*Interpret.* A model's 95% intervals have widths 10, 20 and 30 at horizons 1, 4 and 9. "
            "Its forecasts are flat. Which model is it?"
        ),
        options=[
            say("White noise around a mean."),
            "MA(1).",
            say("AR(1) with $\\phi_1 = 0.5$."),
            say("A random walk."),
        ],
        answer="d",
        slips=[
            Slip("a", say("For white noise the width is the same at every horizon.")),
            Slip("b", say("For MA(1) the width stops growing after horizon 2.")),
            Slip("c", say("For this AR(1) the width can grow by only 15%, however far ahead.")),
        ],
        hint=say("Compare the widths with $\\sqrt{h}$. Which $\\psi$ weights would give that?"),
        solution=[
            say(
                r"**(d)**. The widths grow as $\sqrt{h}$, so $\psi_0^2 + \dots + \psi_{h-1}^2 = h$. Every weight is "
                "1: no shock is ever forgotten, as in a random walk."
            )
        ],
    )


def one_step_by_hand(draw: Draw) -> Question:
    c, phi = draw.pick("model", ((20, 0.6), (25, 0.5), (15, 0.7), (10, 0.8)))
    last = draw.pick("last", range(60, 70))
    test = draw.vary(pd.Series([48.0, 57, 44], pd.RangeIndex(41, 44, name="t"), name="y"), by=3)
    before = [last, *test.iloc[:-1]]
    right = [c + phi * value for value in before]
    many = list(accumulate(range(2), lambda f, _: c + phi * f, initial=right[0]))
    errors = test - right
    sse = float((errors**2).sum())
    return Question(
        text=say(
            "*By hand.* An AR(1) with $c = {c}$ and $\\phi_1 = {phi}$ was fitted to 40 values. The last of them is "
            "{last}. These three made-up test values follow. Keep the coefficients, and give the list `F` of their "
            "one-step forecasts, and the RMSE."
        ).format(c=c, phi=phi, last=last),
        data=test,
        answer={"F": right, "RMSE": math.sqrt(sse / 3)},
        decimals=2,
        tolerance={"RMSE": 0.005},
        slips=[
            Slip({"F": many}, say("Those are many-step forecasts. Use the actual value before each period.")),
            Slip(
                {"F": (c + phi * test).tolist()}, say("A forecast must not use the value that it forecasts.")
            ),
            Slip({"RMSE": sse / 3}, say("That is the MSE. Take its square root.")),
        ],
        hint=say("$F_t = c + \\phi_1 y_{t-1}$, with the actual $y_{t-1}$ each time."),
        solution=[
            *(
                f"$F_{{{t}}} = {c} + {phi} \\times {value:g} = {f:g}$"
                for t, value, f in zip(test.index, before, right, strict=True)
            ),
            say("The errors are {errors}, so the RMSE is $\\sqrt{{{sse:g}/3}} = {rmse:.2f}$.").format(
                sse=sse, errors=", ".join(f"${round(e, 1) + 0:g}$" for e in errors), rmse=math.sqrt(sse / 3)
            ),
        ],
    )


def overfit_the_season(draw: Draw) -> Question:
    months = draw.pick("months", range(120, 145))
    y = draw.vary(datasets.load("air_passengers").iloc[:months], by=2)
    larger = arima(y.map(math.log), (0, 1, 0), (0, 1, 0, 12)).overfit()
    added, aic = larger.loc["ARIMA(0,1,0)(0,1,1)[12]"], larger["aic"].iloc[0]
    ordinary = larger.loc["ARIMA(0,1,1)(0,1,0)[12]"]
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds {months} months of `air_passengers`. Fit "
            "ARIMA(0,1,0)(0,1,0)[12] to the logarithm, and overfit it. When a seasonal MA term is added, what is its "
            "estimate $\\Theta_1$, and by how much does AIC `fall`?"
        ).format(months=months),
        data=y,
        answer={"Theta": added["estimate"], "fall": aic - added["aic"]},
        decimals=3,
        tolerance={"Theta": 0.002, "fall": 0.011},
        slips=[
            Slip({"Theta": -added["estimate"]}, say("That is R's sign. Our model subtracts its MA terms.")),
            Slip(
                {"Theta": ordinary["estimate"], "fall": aic - ordinary["aic"]},
                say("That is the row of ma1. The seasonal MA term is sma1."),
            ),
        ],
        hint=say(
            "Use `ts.fit_transformed` with `seasonal_order=(0, 1, 0, 12)`, and then `.inner.overfit()`."
        ),
        solution=[
            """```python
            fit = ts.fit_transformed(ts.arima, q.data, order=(0, 1, 0), seasonal_order=(0, 1, 0, 12))
            fit.inner.overfit()
            ```""",
            larger,
            say("In the row of `sma1`, AIC is {fall:.3f} lower than in the first row.").format(
                fall=aic - added["aic"]
            ),
        ],
    )


def counts_with_zeros(draw: Draw) -> Question:
    noise = list(accumulate(draw.normal("shocks", 72), lambda z, shock: 0.6 * z + shock))
    y = pd.Series(np.floor(np.exp(1.4 + np.array(noise))), pd.RangeIndex(1, 73, name="t"), name="cases")
    y[y.iloc[:59].idxmin()] = 0  # every student needs the shift
    train, test = y.iloc[:60], y.iloc[60:]
    fit = fit_transformed(arima, train, shift=1, order=(1, 0, 0))
    w, _, _, top = fit.inner.forecast_interval(1).iloc[0]
    forecast, upper = math.exp(w) - 1, math.exp(top) - 1
    scores = compare({"logged": fit}, test, one_step=True)
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds 72 simulated monthly counts. Hold out the last 12. Fit an "
            "AR(1) to $\\ln(y + 1)$. Give the forecast `F` for month 61, its `upper` 95% limit, and the `MAE` of the "
            "one-step forecasts of the held-out months. Give all three as counts, not as logarithms."
        ),
        data=y,
        answer={"F": forecast, "upper": upper, "MAE": scores["MAE"].iloc[0]},
        decimals=2,
        tolerance={"F": 0.01, "upper": 0.001 * upper + 0.005, "MAE": 0.005},
        slips=[
            Slip({"F": forecast + 1, "upper": upper + 1}, say("Those still hold the shift. Subtract 1.")),
            Slip({"F": w, "upper": top}, say("Those are still logarithms. Transform them back.")),
            Slip(
                {"MAE": compare({"logged": fit}, test)["MAE"].iloc[0]},
                say("That is the MAE of the many-step forecasts. Add one_step=True."),
            ),
        ],
        conventions=[
            Convention(
                {"upper": math.exp(w + (top - w) * math.sqrt(60 / 58)) - 1},
                say(
                    "Your limit follows R's forecast::Arima, which takes the two coefficients off the divisor of σ²."
                ),
            )
        ],
        hint=say("Use `ts.fit_transformed` with `shift=1`, and `ts.compare` with `one_step=True`."),
        solution=[
            """```python
            train, test = ts.split(q.data, test=12)
            fit = ts.fit_transformed(ts.arima, train, shift=1, order=(1, 0, 0))
            fit.forecast_interval(1), ts.compare({"logged": fit}, test, one_step=True)
            ```""",
            say(
                "The forecast is $e^{{{w:.4f}}} - 1 = {forecast:.2f}$, and its upper limit is "
                "$e^{{{top:.4f}}} - 1 = {upper:.2f}$."
            ).format(w=w, forecast=forecast, top=top, upper=upper),
            scores,
        ],
    )


def _away_from(centre: int, draw: Draw, label: str, usual: int) -> int:
    """A whole number that differs from the centre, so that its deviation counts."""
    return centre + draw.pick(f"side of {label}", (1, -1)) * draw.between(label, usual, 2, 9)


def ar2_and_update(draw: Draw) -> Question:
    phi1, phi2 = draw.between("phi1", 1.1, 0.5, 1.1, 0.1), draw.between("phi2", -0.4, -0.6, -0.2, 0.1)
    mean, variance = draw.between("mean", 40, 20, 60, 10), draw.between("variance", 3, 2, 12)
    before, last = _away_from(mean, draw, "before", 2), _away_from(mean, draw, "last", 6)
    c, path = round(mean * (1 - phi1 - phi2)), [float(before), float(last)]
    for _ in range(3):
        path.append(c + phi1 * path[-1] + phi2 * path[-2])
    right, psi = path[2:], [phi1, phi1**2 + phi2]
    new = _away_from(round(right[0]), draw, "new", 3)
    shock, se = new - right[0], math.sqrt(variance * (1 + phi1**2))
    updated = [f + weight * shock for f, weight in zip(right[1:], psi, strict=True)]
    return Question(
        text=say(
            r"*By hand.* {equation}, with $\sigma^2 = {variance}$, $y_{{49}} = {before}$ and $y_{{50}} = {last}$. "
            "Give the list `F` of the next three forecasts, and the `lower` 95% limit for $y_{{52}}$. Use 1.96. "
            "Then $y_{{51}} = {new}$ arrives. Give the list `updated` of the new forecasts of $y_{{52}}$ and "
            "$y_{{53}}$."
        ).format(
            variance=variance, before=before, last=last, new=new, equation=equation([phi1, phi2], [], c)
        ),
        answer={"F": right, "lower": right[1] - 1.96 * se, "updated": updated},
        tolerance={"F": 0.001, "lower": 0.002, "updated": 0.001},
        slips=[
            Slip(
                {"lower": right[1] - 1.96 * math.sqrt(variance)},
                say("Two steps ahead, the error holds two shocks."),
            ),
            Slip(
                {"updated": [right[1] + shock, right[2] + phi1 * shock]},
                say(
                    "The forecast one period after the new value moves by ψ1 times the shock, and the next by ψ2 "
                    "times it."
                ),
            ),
        ],
        hint=say(
            "$\\psi_1 = \\phi_1$ and $\\psi_2 = \\phi_1^2 + \\phi_2$. The new shock is $y_{51} - F_{51}$."
        ),
        solution=[
            *(
                f"$F_{{{51 + k}}} = {c} + {phi1:g}({path[k + 1]:g}){signed(phi2)}({path[k]:g}) = {right[k]:g}$"
                for k in range(3)
            ),
            say(
                "$se = \\sqrt{{{variance}(1 + {phi1:g}^2)}} = {se}$, so the lower limit is "
                "${forecast:g} - 1.96\\,se = {lower}$."
            ).format(
                variance=variance,
                phi1=phi1,
                se=format_number(se),
                forecast=right[1],
                lower=format_number(right[1] - 1.96 * se),
            ),
            say(
                "The new shock is ${new} - {forecast:g} = {shock:g}$. With $\\psi_1 = {phi1:g}$ and "
                "$\\psi_2 = {psi2:g}$, add $\\psi_j$ times it to the old forecasts: ${f52:g}$ and "
                "${f53:g}$."
            ).format(
                new=new,
                shock=shock,
                phi1=phi1,
                forecast=right[0],
                psi2=round(psi[1], 9),
                f52=updated[0],
                f53=updated[1],
            ),
        ],
    )


def ma2_from_the_data(draw: Draw) -> Question:
    theta1 = draw.pick("sign", (1, -1)) * draw.between("theta1", 0.6, 0.2, 0.6, 0.1)
    theta2, variance = draw.between("theta2", -0.2, -0.7, -0.1, 0.1), draw.between("variance", 5, 2, 12)
    y = [_away_from(30, draw, f"y{t}", usual) for t, usual in enumerate((4, 2, 5))]
    a = [0.0, 0.0]
    for value in y:
        a.append(value - 30 + theta1 * a[-1] + theta2 * a[-2])

    def forecasts(last: float, before: float) -> list[float]:
        return [30 - theta1 * last - theta2 * before, 30 - theta2 * last, 30.0]

    right, spread = forecasts(a[4], a[3]), variance * (1 + theta1**2 + theta2**2)
    return Question(
        text=say(
            "*By hand.* {equation}, with "
            "$\\sigma^2 = {variance}$. The data are $y_1 = {y1}$, $y_2 = {y2}$ and $y_3 = {y3}$. Take the "
            "shocks before $t = 1$ as 0, and the residuals as the true shocks. Give the list `F` of the "
            "next three forecasts, and the "
            "error `variance` of the forecast ten periods ahead."
        ).format(
            variance=variance,
            equation=equation([], [theta1, theta2], 30),
            y1=y[0],
            y2=y[1],
            y3=y[2],
        ),
        answer={"F": right, "variance": spread},
        tolerance={"F": 0.001},
        slips=[
            Slip(
                {"F": forecasts(y[2] - 30, y[1] - 30)},
                say("A residual is the value minus its one-step forecast, not minus the mean."),
            ),
            Slip(
                {"variance": 10.0 * variance},
                say("That is a random walk's. Here every ψ weight after ψ2 is 0."),
            ),
        ],
        hint=say("First find $a_1$, $a_2$ and $a_3$ in turn, by solving the equation for $a_t$."),
        solution=[
            say("$a_t = y_t - 30{lagged}$ gives $a_1 = {a1:g}$, $a_2 = {a2:g}$ and $a_3 = {a3:g}$.").format(
                lagged=lagged("a", [theta1, theta2]), a1=a[2], a2=round(a[3], 9), a3=round(a[4], 9)
            ),
            say(
                "$F_4 = 30{terms4} = {f4:g}$, and $F_5 = 30{terms5} = {f5:g}$. Then no known shock is left, so $F_6 "
                "= 30$."
            ).format(
                terms4=signed(-theta1, "a_3") + signed(-theta2, "a_2"),
                f4=right[0],
                terms5=signed(-theta2, "a_3"),
                f5=right[1],
            ),
            say(
                "From three steps on, the error variance is ${variance}(1 + {square1:g} + {square2:g}) = {spread:g}$."
            ).format(variance=variance, spread=spread, square1=theta1**2, square2=theta2**2),
        ],
    )


def arma_far_ahead(draw: Draw) -> Question:
    phi = draw.pick("sign", (1, -1)) * draw.between("phi", 0.8, 0.6, 0.9, 0.05)
    theta, variance = draw.between("theta", 0.2, 0.1, 0.4, 0.1), draw.between("variance", 6, 2, 12)
    last, shock, h = _away_from(50, draw, "y", 7), _away_from(0, draw, "a", 3), draw.between("h", 5, 4, 6)
    first, psi = phi * (last - 50) - theta * shock, phi - theta
    forecast, far = 50 + phi ** (h - 1) * first, variance * (1 + psi**2 / (1 - phi**2))
    third, link = variance * (1 + psi**2 * (1 + phi**2)), psi / math.sqrt(1 + psi**2)
    return Question(
        text=say(
            "*By hand.* An ARMA(1,1) has $\\mu = 50$, $\\phi_1 = {phi}$, $\\theta_1 = {theta}$ and "
            "$\\sigma^2 = {variance}$. Also $y_n = {last}$ and $a_n = {shock}$. Give the forecast `F` for {h} "
            "periods ahead. Give the error `variance` 3 periods ahead, its `limit` as the horizon "
            "grows, and the `correlation` of "
            "$e(1)$ and $e(2)$."
        ).format(phi=phi, theta=theta, variance=variance, last=last, shock=shock, h=h),
        answer={"F": forecast, "variance": third, "limit": far, "correlation": link},
        tolerance={"F": 0.002, "variance": 0.003, "limit": 0.005, "correlation": 0.0002},
        slips=[
            Slip({"F": 50 + phi**h * first}, say("From the first forecast there are only h − 1 more steps.")),
            Slip(
                {"limit": variance / (1 - phi**2)},
                say("That is the limit for an AR(1). The MA term changes it."),
            ),
            Slip(
                {"correlation": variance * psi},
                say("That is the covariance. Divide by both standard errors."),
            ),
        ],
        hint=say("$\\psi_1 = \\phi_1 - \\theta_1$, and each later weight is $\\phi_1$ times the one before."),
        solution=[
            say(
                "$F_{{n+1}} - 50 = {phi}({deviation}) - {theta}({shock}) = {first:g}$, so "
                "$F_{{n+{h}}} = 50 + ({phi})^{steps}({first:g}) = {forecast}$."
            ).format(
                phi=phi,
                theta=theta,
                shock=shock,
                h=h,
                deviation=last - 50,
                first=round(first, 9),
                steps=h - 1,
                forecast=format_number(forecast),
            ),
            say(
                "$\\psi_1 = {psi:g}$ and $\\psi_2 = {psi2:g}$, so the variance is "
                "${variance}(1 + \\psi_1^2 + \\psi_2^2) = {spread}$."
            ).format(psi=psi, variance=variance, psi2=phi * psi, spread=format_number(third)),
            say("Its limit is $\\gamma_0 = {variance}[1 + {psi_sq:g}/(1 - {phi_sq:g})] = {far}$.").format(
                variance=variance, psi_sq=psi**2, phi_sq=phi**2, far=format_number(far)
            ),
            say("The correlation is ${psi:g}/\\sqrt{{1 + {psi_sq:g}}} = {link}$.").format(
                psi=psi, psi_sq=psi**2, link=format_number(link)
            ),
        ],
    )


def ima_as_smoothing(draw: Draw) -> Question:
    theta, variance = draw.between("theta", 0.7, 0.15, 0.85, 0.05), draw.between("variance", 8, 2, 15)
    old, h = draw.between("old", 120, 100, 140), draw.between("h", 6, 4, 9)
    last, alpha = _away_from(old, draw, "y", 5), 1 - theta
    forecast, se = alpha * last + theta * old, math.sqrt(variance * (1 + (h - 1) * alpha**2))
    return Question(
        text=say(
            r"*By hand.* $y_t = y_{{t-1}} + a_t - {theta}\,a_{{t-1}}$, with $\sigma^2 = {variance}$. The one-step "
            "forecast of $y_n$ was {old}, and then $y_n = {last}$ was observed. Which `alpha` of exponential "
            "smoothing gives this model's forecasts? From origin $n$, give the forecast `F` for {h} periods ahead, "
            "and its standard error `se`."
        ).format(theta=theta, variance=variance, old=old, last=last, h=h),
        answer={"alpha": alpha, "F": forecast, "se": se},
        tolerance={"F": 0.001, "se": 0.0005},
        slips=[
            Slip(
                {"alpha": theta, "F": theta * last + alpha * old}, say("The new value gets the weight 1 − θ.")
            ),
            Slip(
                {"se": math.sqrt(variance * (1 + h * alpha**2))},
                say("After ψ0 = 1 there are only h − 1 weights."),
            ),
            Slip(
                {"se": math.sqrt(variance * h)},
                say("That is a random walk's. Here each later weight is 1 − θ."),
            ),
        ],
        hint=say(
            "The last residual is $a_n = y_n - F_n$. Every $\\psi_j$ after $\\psi_0$ is $1 - \\theta_1$."
        ),
        solution=[
            say(
                r"$\alpha = 1 - {theta} = {alpha:g}$, so $F_{{n+1}} = {alpha:g}({last}) + {theta}({old}) = "
                "{forecast:g}$. Every later forecast is the same."
            ).format(theta=theta, alpha=alpha, last=last, old=old, forecast=forecast),
            f"$se = \\sqrt{{{variance}(1 + {h - 1} \\times {alpha:g}^2)}} = {format_number(se)}$",
        ],
    )


def ari_levels_off(draw: Draw) -> Question:
    phi = draw.pick("sign", (1, -1)) * draw.between("phi", 0.6, 0.2, 0.8, 0.05)
    before, variance = draw.between("before", 210, 180, 240), draw.between("variance", 7, 2, 12)
    last = _away_from(before, draw, "change", 8)
    change = last - before
    right = list(accumulate((phi**k * change for k in (1, 2, 3)), initial=float(last)))[1:]
    level, spread = last + change * phi / (1 - phi), variance * (1 + (1 + phi) ** 2)
    return Question(
        text=say(
            "*By hand.* An ARIMA(1,1,0) has no constant, $\\phi_1 = {phi}$ and $\\sigma^2 = {variance}$. Also "
            "$y_{{n-1}} = {before}$ and $y_n = {last}$. Give the list `F` of the next three forecasts, the `level` "
            "that far forecasts approach, and the error `variance` two periods ahead."
        ).format(phi=phi, variance=variance, before=before, last=last),
        answer={"F": right, "level": level, "variance": spread},
        tolerance={"F": 0.001, "level": 0.002},
        slips=[
            Slip(
                {"level": level + change},
                say("The last change is already in the last value. Start the sum at φ."),
            ),
            Slip(
                {"variance": variance * (1 + phi**2)}, say("That is for the differences. For y, ψ1 = 1 + φ.")
            ),
        ],
        hint=say("Each forecast change is $\\phi_1$ times the change before it. Add the changes to $y_n$."),
        solution=[
            say(
                "The last change is ${change}$. Multiply it by ${phi}$ again and again, and keep a running total from "
                "{last}: ${forecasts}$."
            ).format(change=change, phi=phi, last=last, forecasts=", ".join(map(format_number, right))),
            say("The level is ${last} + ({change})({phi})/{divisor:g} = {level}$.").format(
                last=last, change=change, phi=phi, divisor=1 - phi, level=format_number(level)
            ),
            say("$\\psi_1 = {psi:g}$, so the variance is ${variance}(1 + {psi:g}^2) = {spread:g}$.").format(
                variance=variance, spread=spread, psi=1 + phi
            ),
        ],
    )


def trend_with_noise(draw: Draw) -> Question:
    start, slope = draw.between("start", 12, 5, 30), draw.between("slope", 1.5, 0.5, 3.0, 0.5)
    phi, variance = draw.between("phi", 0.7, 0.5, 0.9, 0.05), draw.between("variance", 4, 2, 12)
    now, h = round(start + 40 * slope), draw.between("h", 3, 3, 5)
    last, line = _away_from(now, draw, "y", 6), now + h * slope
    forecast, se = line + phi**h * (last - now), math.sqrt(variance * (1 - phi ** (2 * h)) / (1 - phi**2))
    return Question(
        text=say(
            r"*By hand.* $y_t = {start}{slope} + x_t$, where $x_t = {phi}\,x_{{t-1}} + a_t$ and $\sigma^2 = "
            "{variance}$. All the coefficients are known, and $y_{{40}} = {last}$. Give the forecast `F` of "
            "$y_{{{t}}}$, and its standard error `se`."
        ).format(start=start, phi=phi, variance=variance, last=last, slope=signed(slope, "t"), t=40 + h),
        answer={"F": forecast, "se": se},
        tolerance={"F": 0.001, "se": 0.001},
        slips=[
            Slip({"F": line}, say("That is the bare line. Part of the last deviation is still there.")),
            Slip(
                {"F": last + h * slope},
                say("That keeps the whole deviation, as a random walk with drift would."),
            ),
            Slip({"se": math.sqrt(variance / (1 - phi**2))}, say("That is the limit for a far horizon.")),
        ],
        hint=say("Find $x_{40}$, forecast it as an AR(1) with mean 0, and add the line."),
        solution=[
            say("$x_{{40}} = {last} - {now} = {deviation}$, and the line at $t = {t}$ is {line:g}.").format(
                last=last, now=now, line=line, deviation=last - now, t=40 + h
            ),
            f"$F = {line:g} + {phi}^{h}({last - now}) = {format_number(forecast)}$",
            f"$se = \\sqrt{{{variance}(1 - {phi}^{{{2 * h}}})/(1 - {phi}^2)}} = {format_number(se)}$",
        ],
    )


def logged_walk(draw: Draw) -> Question:
    drift, sigma = draw.between("drift", 0.03, 0.01, 0.06, 0.01), draw.between("sigma", 0.12, 0.1, 0.2, 0.01)
    last, h = draw.between("y", 45, 30, 80), draw.between("h", 4, 3, 6)
    w, se = math.log(last) + h * drift, sigma * math.sqrt(h)
    median, mean, upper = (math.exp(w + more) for more in (0, se**2 / 2, 1.96 * se))
    return Question(
        text=say(
            "*By hand.* The logarithm of a made-up price is a random walk with drift: $\\ln y_t = {drift} + "
            "\\ln y_{{t-1}} + a_t$. The shocks are normal, with $\\sigma = {sigma}$. The last price is {last}. For "
            "the price {h} periods ahead, give its `median`, its `mean`, and its `upper` 95% limit. Use 1.96."
        ).format(drift=drift, sigma=sigma, last=last, h=h),
        answer={"median": median, "mean": mean, "upper": upper},
        decimals=2,
        tolerance={"median": 0.01, "mean": 0.02, "upper": 0.06},
        slips=[
            Slip({"median": w}, say("That is still a logarithm. Apply exp.")),
            Slip(
                {"mean": median},
                say("That is the median. For the mean, add half the error variance before exp."),
            ),
            Slip(
                {"upper": median + 1.96 * math.exp(se)},
                say("Find the limit on the log scale, and then apply exp."),
            ),
        ],
        hint=say(
            "On the log scale, the forecast is $\\ln y_n + hc$, and its error variance is $h\\sigma^2$."
        ),
        solution=[
            say(
                "$W = \\ln {last} + {h}({drift}) = {w:.4f}$ and $se = {sigma}\\sqrt{{{h}}} = {se:.4f}$."
            ).format(last=last, h=h, drift=drift, w=w, sigma=sigma, se=se),
            say(
                "The median is $e^W = {median:.2f}$, and the mean is $e^{{W + se^2/2}} = {mean:.2f}$."
            ).format(median=median, mean=mean),
            say("The upper limit is $e^{{W + 1.96\\,se}} = {upper:.2f}$.").format(upper=upper),
        ],
    )


QUESTIONS = {
    "14.1": arma_by_hand,
    "14.2": two_differences,
    "14.3": interval_by_hand,
    "14.4": airline,
    "14.5": rolling,
    "14.6": shape_of_the_fan,
    "14.7": one_step_by_hand,
    "14.8": overfit_the_season,
    "14.9": counts_with_zeros,
    "14.10": ar2_and_update,
    "14.11": ma2_from_the_data,
    "14.12": arma_far_ahead,
    "14.13": ima_as_smoothing,
    "14.14": ari_levels_off,
    "14.15": trend_with_noise,
    "14.16": logged_walk,
}
