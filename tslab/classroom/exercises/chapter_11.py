"""Non-stationary models: differences, ARIMA equations, transformations and unit-root tests."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.question import Draw, Question, Slip
from tslab.classroom.exercises.writing import bracket, equation, signed
from tslab.core.notation import format_number
from tslab.core.speech import joined, say
from tslab.fits.box_cox import box_cox
from tslab.fits.differencing import difference, undifference
from tslab.fits.unit_roots import LAWS, adf


def _numbers(values: pd.Series) -> str:
    return ", ".join(map(format_number, values))


def second_differences(draw: Draw) -> Question:
    y = draw.vary(pd.Series([10.0, 15, 23, 32, 46, 61], pd.RangeIndex(1, 7, name="t"), name="y"), by=2)
    return Question(
        text=say(
            r"*By hand.* Find the four second differences $\nabla^2 y_t$ of this series. Give them as a list."
        ),
        data=y,
        answer=difference(y, 2).tolist(),
        slips=[
            Slip(
                difference(y, lag=2).tolist(),
                say(
                    "You took one difference at lag 2. A second difference is the difference of the differences."
                ),
            )
        ],
        hint=say("Find the five first differences, and then difference those."),
        solution=[
            say("The first differences are {differences}.").format(differences=_numbers(difference(y))),
            say("Their differences are {differences}.").format(differences=_numbers(difference(y, 2))),
        ],
    )


def back_from_differences(draw: Draw) -> Question:
    last = draw.pick("last", range(120, 200))
    changes = [draw.pick("w1", (4, 5, 6, 7)), draw.pick("w2", (2, 1, 3)), draw.pick("w3", (-1, -2, -3))]
    levels = undifference(changes, last).iloc[1:]
    return Question(
        text=say(
            "*By hand.* The last value of a series is {last}. The forecasts of its next three first "
            "differences are {first}, {second} and {third}. Give the three forecasts of the series."
        ).format(last=last, first=changes[0], second=changes[1], third=changes[2]),
        answer=levels.tolist(),
        slips=[
            Slip(
                [float(last + change) for change in changes],
                say("Add each difference to the forecast before it, not to the last observation."),
            )
        ],
        hint=say(r"$y_t = y_{t-1} + \nabla y_t$, one period at a time."),
        solution=[
            say("Keep a running total that starts from {last}: {levels}.").format(
                last=last, levels=_numbers(levels)
            )
        ],
    )


def back_from_box_cox(draw: Draw) -> Question:
    power, w = draw.pick("power", (0.5, 0.25)), draw.pick("w", (14, 10, 11, 12, 13, 15, 16, 18))
    y = box_cox([1.0], power).inverse(w)
    return Question(
        text=say(
            r"*By hand.* A series was transformed by Box-Cox with $\lambda = {power}$. The forecast of the "
            "transformed series is {w}. What is the forecast in the original unit?"
        ).format(power=power, w=w),
        answer=y,
        slips=[
            Slip(
                w ** (1 / power), say("You undid the power only. Box-Cox also subtracts 1 and divides by λ.")
            )
        ],
        hint=say(r"Solve $w = (y^\lambda - 1)/\lambda$ for $y$."),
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
        text=say(
            "*By hand.* You regress $y_t$ on $y_{{t-1}}$ and a constant, with 100 rows. The slope is {phi}, with "
            r"standard error {error}. Find $\tau$. The 5% critical value is $-2.89$: do you reject the unit root? "
            'Answer `"yes"` or `"no"`.'
        ).format(phi=phi, error=error),
        answer={"tau": tau, "reject": verdict},
        slips=[
            Slip({"tau": phi / error}, say("That tests φ = 0. A unit root is φ = 1, so subtract 1 first."))
        ],
        hint=say(
            r"$\gamma = \phi - 1$ has the same standard error as $\phi$. Reject when $\tau$ is below the limit."
        ),
        solution=[
            joined(
                rf"$\tau = ({phi} - 1)/{error} = {tau:.4f}$.",
                say("This is below $-2.89$, so the answer is **yes**.")
                if verdict == "yes"
                else say("This is not below $-2.89$, so the answer is **no**."),
            )
        ],
    )


def adf_with_code(draw: Draw) -> Question:
    y = datasets.load("us_macro")["dpi"].iloc[: draw.pick("quarters", range(204, 149, -1))]
    logs = box_cox(y, 0).transformed
    level, change = adf(logs, "linear", lags=2), adf(difference(logs), lags=2)
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds {quarters} quarters of US disposable income. Take logs. "
            r"With 2 lags, find the ADF statistic $\tau$ of the logs (with a linear trend), and that of their first "
            "differences (with a constant)."
        ).format(quarters=len(y)),
        data=y,
        answer={"level": level.statistic, "change": change.statistic},
        slips=[
            Slip({"level": adf(logs, lags=2).statistic}, say('The logs rise, so use trend="linear".')),
            Slip(
                {"change": adf(difference(logs), "linear", lags=2).statistic},
                say(
                    "That test has a trend, which R's adf.test always adds. Test the differences with a constant only."
                ),
            ),
        ],
        hint=say(
            'Start with `logs = ts.box_cox(q.data, power=0).transformed` and `ts.adf(logs, "linear", lags=2)`.'
        ),
        solution=[
            say('`ts.adf(logs, "linear", lags=2)` gives:'),
            level,
            say("`ts.adf(ts.difference(logs), lags=2)` gives:"),
            change,
        ],
    )


def what_was_tested(draw: Draw) -> Question:
    return Question(
        text=say(
            "*Interpret.* A student runs the ADF test on the first differences of a price, and gets a p-value of "
            "0.001. The student has run no other test. What has been shown?"
        ),
        options=[
            say("The price is stationary."),
            say("The price has a unit root."),
            say("The differences need to be differenced again."),
            say(
                "The differences seem to have no unit root. About the price itself, this test does not decide."
            ),
        ],
        answer="d",
        slips=[
            Slip("a", say("The test saw only the differences. Those of a random walk are stationary too.")),
            Slip(
                "b",
                say(
                    "Perhaps, but the differences of a stationary series are stationary too. Test the price."
                ),
            ),
            Slip("c", say("A small p-value rejects the unit root in the differences.")),
        ],
        hint=say("A test speaks only about the series that was given to it."),
        solution=[
            say(
                "**(d)**. So one difference seems to be enough. To choose between $d = 0$ and $d = 1$, "
                "test the price itself."
            )
        ],
    )


def trend_in_r(draw: Draw) -> Question:
    return Question(
        text=say(
            "*Interpret.* Sales rise steadily for ten years. R's `adf.test(sales)` prints a p-value of 0.01 and "
            '"alternative hypothesis: stationary". What does that tell you?'
        ),
        options=[
            say("The sales have a constant mean, so an ARMA model fits them as they are."),
            say(
                "The sales seem to be stationary around a straight trend, which the model must still deal with."
            ),
            say("The sales have a unit root."),
            say("R has made a mistake, because a rising series cannot pass the test."),
        ],
        answer="b",
        slips=[
            Slip(
                "a",
                say("adf.test always puts a trend in its regression, so it says nothing of a constant mean."),
            ),
            Slip("c", say("The unit root is the null hypothesis, and it was rejected.")),
            Slip("d", say("It can, when the test includes a trend.")),
        ],
        hint=say("Which of the three forms of the test does `adf.test` use?"),
        solution=[
            say(
                '**(b)**. `adf.test` is our `trend="linear"`. Its "stationary" means stationary around a line.'
            )
        ],
    )


def shift_there_and_back(draw: Draw) -> Question:
    y, shift = draw.pick("y", range(12, 60)), draw.pick("shift", (1, 2, 0.5))
    forecast = draw.pick("w", range(150, 330)) / 100
    logs = box_cox([0, y], 0, shift=shift)
    w, back = logs.transformed.iloc[1], logs.inverse(forecast)
    return Question(
        text=say(
            r"*By hand.* Daily rainfall has zeros, so you transform it with $\lambda = 0$ and a shift of {shift}. "
            "What is `w` for a day with {y} mm? A model forecasts {forecast} on the transformed scale. What is that "
            "forecast, `F`, in mm?"
        ).format(shift=shift, y=y, forecast=forecast),
        answer={"w": w, "F": back},
        decimals=3,
        slips=[
            Slip({"w": math.log(y) + shift}, say("Add the shift first, and then take the logarithm.")),
            Slip({"w": math.log10(y + shift)}, say("Use the natural logarithm, ln.")),
            Slip({"F": math.exp(forecast)}, say("That still holds the shift. Subtract it.")),
            Slip(
                {"F": math.exp(forecast - shift)},
                say("Undo the logarithm first, and subtract the shift last."),
            ),
        ],
        hint=say(r"$w = \ln(y + c)$. For the way back, undo the two steps in the opposite order."),
        solution=[
            rf"$w = \ln({y} + {shift}) = {format_number(w)}$",
            f"$F = e^{{{forecast}}} - {shift} = {format_number(back)}$ mm",
        ],
    )


def adf_beside_r(draw: Draw) -> Question:
    name, what = draw.pick(
        "series", (("lake_huron", say("Lake Huron's level")), ("nile", say("the Nile's flow")))
    )
    lengths = [n for n in range(78, 39, -1) if n != 65]  # R rounds the cube root of 64 down to 3
    start, years = draw.pick("start", range(21)), draw.pick("years", lengths)
    y = datasets.load(name).iloc[start : start + years]
    ours, in_r = adf(y), adf(y, like_r=True)
    if ours.reject == in_r.reject:
        verdict = say("The two tests give the same verdict.")
    elif in_r.reject:
        verdict = say(
            "Only R's test rejects the unit root, so the two would lead to different values of $d$."
        )
    else:
        verdict = say(
            "Only R's test does not reject the unit root, so the two would lead to different values of $d$."
        )
    return Question(
        needs_code=True,
        text=say(
            r"*With code.* The exercise's `.data` holds {years} years of {what}. Give the $\tau$ of `ts.adf` with "
            r"its usual settings (`ours`), the $\tau$ that R's `adf.test` would print (`R`), and the number of `lags` "
            "that R takes."
        ).format(years=years, what=what),
        data=y,
        answer={"ours": ours.statistic, "R": in_r.statistic, "lags": in_r.lags},
        slips=[
            Slip({"R": adf(y, "linear").statistic}, say("That has R's trend, but BIC still chose the lags.")),
            Slip({"R": adf(y, lags=in_r.lags).statistic}, say("That has R's lags. R also adds a trend.")),
            Slip(
                {"lags": ours.lags},
                say("That is BIC's choice. R takes the cube root of n − 1, rounded down."),
            ),
        ],
        hint=say("Run `ts.adf(q.data)`, where `q` is this exercise. Then add `like_r=True`."),
        solution=[
            say("`ts.adf(q.data)` gives:"),
            ours,
            say("`ts.adf(q.data, like_r=True)` gives:"),
            in_r,
            verdict,
        ],
    )


# Coefficients in hundredths. Those that are drawn together lie apart, so that no two factors nearly cancel.
_SIZES = [k / 100 for k in range(-85, 86) if abs(k) >= 15]


def _apart(draw: Draw, label: str, usual: float, *others: float, among: Sequence[float] = _SIZES) -> float:
    free = [v for v in among if all(abs(abs(v) - abs(other)) > 0.075 for other in others)]
    return draw.pick(label, sorted(free, key=lambda v: v != usual))


def _product(*factors: float) -> list[float]:
    """c_1, c_2, ... of (1 - gB)(1 - hB)... = 1 - c_1 B - c_2 B² - ..."""
    return [0.0 - round(float(c), 10) for c in np.atleast_1d(np.poly(factors))[1:]]


def _in_b(*factors: float) -> str:
    return bracket(_product(*factors))


def _equation(ar: Sequence[float], ma: Sequence[float], constant: float = 0) -> str:
    """The model with these factors, on a line of its own."""
    return f"${equation(_product(*ar), _product(*ma), constant)}$"


def name_the_model(draw: Draw) -> Question:
    g = _apart(draw, "g", 0.6, among=[k / 10 for k in range(-8, 9) if abs(k) > 1])
    phi = _apart(draw, "phi", 0.3, g)
    theta = _apart(draw, "theta", -0.4, g, phi)
    shapes: list[tuple[list[float], int, list[float], list[float]]] = [
        ([phi], 1, [theta], [g]),
        ([phi], 2, [theta], []),
        ([phi, g], 1, [theta], []),
        ([phi], 1, [theta, g], []),
        ([phi], 0, [theta], [g]),
        ([phi], 1, [theta], [1]),
    ]
    ar, d, ma, common = draw.pick("shape", shapes)
    left, right = [*ar, *common, *[1] * d], [*ma, *common]
    ones, phi1, theta1 = left.count(1), sum(ar), sum(ma)
    totals = ", ".join(f"{c:g}" for c in [1, *(0 - c for c in _product(*left[:-1])), 0])
    return Question(
        text=say(
            "*By hand.* Name this model as an ARIMA(`p`, `d`, `q`), after cancelling any common factor. Give "
            r"its $\phi_1$ as `phi` and its $\theta_1$ as `theta`, where "
            r"$\theta(B) = 1 - \theta_1 B - \dots - \theta_q B^q$."
        ),
        exhibits=[_equation(left, right)],
        answer={"p": len(ar), "d": d, "q": len(ma), "phi": phi1, "theta": theta1},
        decimals=2,
        slips=[
            Slip({"theta": -theta1}, say("θ(B) has minus signs, so θ₁ is minus the coefficient of B.")),
            Slip({"phi": -phi1}, say("φ(B) has minus signs, so φ₁ is minus the coefficient of B.")),
            Slip(
                {"p": len(left) - ones, "d": ones, "q": len(right)},
                say("Cancel the factor that both sides share."),
            ),
            *[Slip({"p": len(left), "d": 0}, say("The left side is 0 at B = 1. Divide it by 1 − B."))]
            * bool(d),
            *[Slip({"p": 2, "d": 1}, say("After you divide by 1 − B, test B = 1 again."))] * (d == 2),
        ],
        hint=say(
            "Write both sides with $B$, and test $B = 1$. Divide by running totals. Then factor each quadratic."
        ),
        solution=[
            say(r"**Collect.** ${left}\,y_t = {right}\,a_t$").format(left=_in_b(*left), right=_in_b(*right)),
            joined(
                say(
                    "**Test.** The left side is 0 at $B = 1$. Its running totals are ${totals}$, so dividing leaves "
                    "${quotient}$."
                ).format(totals=totals, quotient=_in_b(*left[:-1])),
                say("That is 0 again at $B = 1$.") if ones == 2 else say("That is not 0 at $B = 1$."),
            )
            if ones
            else say("**Test.** At $B = 1$ the left side is ${value:g}$, so there is no unit root.").format(
                value=1 - sum(_product(*left))
            ),
            joined(
                say(r"**Factor.** ${left}\,y_t = {right}\,a_t$.").format(
                    left="".join(map(_in_b, left)), right="".join(map(_in_b, right))
                ),
                say("The factor ${common}$ cancels.").format(common=_in_b(*common))
                if common
                else say("Nothing cancels."),
            ),
            say(
                r"**Check.** That leaves $d = {d}$, $\phi(B) = {ar}$ and $\theta(B) = {ma}$, whose roots "
                r"lie outside the unit circle. This is an ARIMA({p},{d},{q}) with $\phi_1 = {phi1:g}$ and "
                r"$\theta_1 = {theta1:g}$."
            ).format(d=d, phi1=phi1, theta1=theta1, ar=_in_b(*ar), ma=_in_b(*ma), p=len(ar), q=len(ma)),
        ],
    )


def write_it_out(draw: Draw) -> Question:
    phi, mean = _apart(draw, "phi", 0.5), draw.between("mean", 4, 2, 12)
    theta = _apart(draw, "theta", 0.3, phi)
    g = draw.pick(
        "second", (1, _apart(draw, "g", 0.7, phi, theta, among=[k / 10 for k in range(-7, 8) if k]))
    )
    ar, d = ([phi], 2) if g == 1 else ([phi, g], 1)
    phis, ys = _product(*ar), _product(phi, g, 1)
    c, stated = mean * (1 - sum(phis)), ", ".join(rf"$\phi_{k} = {v:g}$" for k, v in enumerate(phis, 1))
    differences = say("second differences") if d == 2 else say("first differences")
    return Question(
        text=say(
            r"*By hand.* An ARIMA({p},{d},1) has {stated} and $\theta_1 = {theta}$, where $\theta(B) = 1 - "
            r"\theta_1 B$. Its {differences} have mean {mean}. Write it out with $y_t$ alone on the left. Give "
            "the constant `c`, the list `y` of the coefficients of $y_{{t-1}}$, $y_{{t-2}}$ and $y_{{t-3}}$, and "
            "the coefficient `a` of $a_{{t-1}}$, each with its sign."
        ).format(p=len(ar), d=d, stated=stated, theta=theta, mean=mean, differences=differences),
        answer={"c": c, "y": ys, "a": -theta},
        slips=[
            Slip(
                {"c": float(mean)}, say("That is the mean. The constant is the mean times 1 − φ₁ − … − φₚ.")
            ),
            Slip({"y": [-v for v in ys]}, say("The signs change when the past values move to the right.")),
            Slip({"a": theta}, say("θ(B) has a minus sign, so the coefficient is −θ₁.")),
        ],
        hint=say(
            r"Multiply out $\phi(B)(1 - B)^d$. The constant is $c = \mu\,(1 - \phi_1 - \dots - \phi_p)$."
        ),
        solution=[
            say("The left side is ${ar}{differences} = {product}$.").format(
                ar=_in_b(*ar), differences="(1 - B)" * d, product=_in_b(phi, g, 1)
            ),
            say(r"The constant is $c = {mean}\,(1{phis}) = {c:g}$.").format(
                mean=mean, c=c, phis="".join(signed(-v) for v in phis)
            ),
            _equation([phi, g, 1], [theta], c),
        ],
    )


def moments_of_the_differences(draw: Draw) -> Question:
    phi = _apart(draw, "phi", 0.5)
    theta, c, noise = (
        _apart(draw, "theta", -0.2, phi),
        draw.between("c", 3, 2, 12),
        draw.between("s2", 2, 2, 9),
    )

    def variance(theta: float) -> float:
        return (1 - 2 * phi * theta + theta**2) / (1 - phi**2) * noise

    weights = [(phi - theta) * phi**j for j in range(3)]
    older = signed(-phi, r"\psi_{j-2}")
    mean, psi = c / (1 - phi), (1 + np.cumsum(weights)).tolist()
    return Question(
        text=say(
            r"*By hand.* In this model, $\sigma^2 = {noise}$. Find the `mean` and the `variance` of $\nabla y_t$. "
            r"Then give the list `psi` of the weights $\psi_1$, $\psi_2$ and $\psi_3$ of $y_t$ itself."
        ).format(noise=noise),
        exhibits=[_equation([phi, 1], [theta], c)],
        answer={"mean": mean, "variance": variance(theta), "psi": psi},
        tolerance={"variance": 0.002, "psi": 0.0003},
        slips=[
            Slip({"mean": float(c)}, say("That is the constant. Divide it by 1 − φ.")),
            Slip({"variance": variance(-theta)}, say("θ is minus the coefficient of the last shock.")),
            Slip({"variance": variance(theta) / noise}, say("Multiply by σ².")),
            Slip(
                {"psi": weights},
                say("Those are the weights of the differences. Keep a running total from 1."),
            ),
        ],
        hint=say(r"Divide out $1 - B$. Then $\nabla y_t$ is an ARMA(1,1), whose variance is in chapter 10."),
        solution=[
            say(
                r"The left side is ${left} = {ar}(1 - B)$. So $\nabla y_t$ is an ARMA(1,1) with "
                r"$\phi = {phi}$ and $\theta = {theta}$."
            ).format(phi=phi, theta=theta, left=_in_b(phi, 1), ar=_in_b(phi)),
            rf"$E(\nabla y_t) = {c}/(1{signed(-phi)}) = {mean:.4f}$",
            rf"$\text{{Var}}(\nabla y_t) = {noise}\,(1{signed(-2 * phi * theta)}{signed(theta**2)})/(1 - {phi**2:g}) "
            f"= {variance(theta):.4f}$",
            say(
                r"$\psi_1 = {ar1:g}{ma_term} = {psi1:g}$. After that $\psi_j = {ar1:g}\,\psi_{{j-1}}"
                r"{older}$, with $\psi_0 = 1$. "
                r"So $\psi_2 = {psi2:.4f}$ and $\psi_3 = {psi3:.4f}$."
            ).format(older=older, ar1=1 + phi, ma_term=signed(-theta), psi1=psi[0], psi2=psi[1], psi3=psi[2]),
        ],
    )


def differenced_trend(draw: Draw) -> Question:
    level, slope = draw.between("b0", 20, 20, 60), draw.between("b1", 1.5, 1.1, 6.0, step=0.1)
    theta, noise = _apart(draw, "theta", 0.4), draw.between("s2", 3, 2, 9)
    first, second = (-c for c in _product(theta, 1))
    squares, products = 1 + first**2 + second**2, first + first * second
    return Question(
        text=say(
            r"*By hand.* A series is $y_t = {level}{slope} + a_t{ma_term}$, with "
            r"$\sigma^2 = {noise}$. A student differences it. Find the `mean`, the `variance` and the lag 1 "
            r"autocorrelation `rho1` of $\nabla y_t$."
        ).format(level=level, noise=noise, slope=signed(slope, "t"), ma_term=signed(-theta, "a_{t-1}")),
        answer={"mean": slope, "variance": squares * noise, "rho1": products / squares},
        tolerance={"variance": 0.001, "rho1": 0.0002},
        slips=[
            Slip({"mean": 0.0}, say("The difference of a line is its slope, not 0.")),
            Slip({"variance": (1 + theta**2) * noise}, say("The difference acts on the noise too.")),
            Slip(
                {"variance": 2 * (1 + theta**2) * noise},
                say("One shock appears twice. Collect it before you square."),
            ),
            Slip(
                {"rho1": first / squares},
                say("Neighbouring differences share two shocks. Add both products."),
            ),
        ],
        hint=say(r"The noise becomes $(1 - B){ma}\,a_t$. Multiply that out.").format(ma=_in_b(theta)),
        solution=[
            say(r"$\nabla y_t = {slope:g} + {ma}\,a_t$, so the mean is {slope:g}.").format(
                slope=slope, ma=_in_b(theta, 1)
            ),
            rf"$\gamma_0 = {noise}\,(1{signed(first**2)}{signed(second**2)}) = {squares * noise:g}$",
            say(
                r"$\gamma_1 = {noise}\,({first:g}{product}) = {gamma1:g}$, so "
                r"$\rho_1 = {rho1:.4f}$."
            ).format(
                noise=noise,
                first=first,
                product=signed(first * second),
                gamma1=products * noise,
                rho1=products / squares,
            ),
            say("The MA part has a root at 1, so it is not invertible. It was better to subtract the line."),
        ],
    )


def moments_of_ima(draw: Draw) -> Question:
    theta, noise = draw.between("theta", 0.3, 0.15, 0.8, step=0.01), draw.between("s2", 2, 2, 5)
    c, s = draw.between("c", 0.5, 0.2, 2.5, step=0.1), draw.between("s", 8, 5, 12)
    t, psi = s + draw.between("gap", 4, 2, 8), 1 - theta
    late, early, shared = (noise * (start + (k - 1) * psi**2) for start, k in ((1, t), (1, s), (psi, s)))
    correlation = shared / math.sqrt(late * early)
    return Question(
        text=say(
            r"*By hand.* This IMA(1,1) starts from $y_0 = 0$ and $a_0 = 0$, and $\sigma^2 = {noise}$. Find the "
            "`mean` and the `variance` of $y_{{{t}}}$, and its `correlation` with $y_{{{s}}}$."
        ).format(noise=noise, t=t, s=s),
        exhibits=[_equation([1], [theta], c)],
        answer={"mean": c * t, "variance": late, "correlation": correlation},
        tolerance={"variance": 0.002, "correlation": 0.0002},
        slips=[
            Slip({"mean": c}, say("That is the mean of one change. The changes add up.")),
            Slip({"mean": 0.0}, say("The shocks have mean 0, but the constant is added in every period.")),
            Slip(
                {"variance": late + noise * psi**2},
                say("Only {older} shocks have the weight 1 − θ.").format(older=t - 1),
            ),
            Slip(
                {"variance": noise * t * (1 + theta**2)},
                say("The changes are correlated. Collect each shock first."),
            ),
            Slip(
                {"correlation": math.sqrt(s / t)},
                say("That holds for a random walk, where every weight is 1."),
            ),
        ],
        hint=say(
            r"Write $y_t$ as $c\,t$ plus a sum of shocks. The newest has weight 1, and the others $1 - \theta$."
        ),
        solution=[
            say(
                r"$y_t = {c:g} \times t + a_t + {psi:g}\,(a_{{t-1}} + \dots + a_1)$, so $E(y_{{{t}}}) = {mean:g}$."
            ).format(c=c, psi=psi, t=t, mean=c * t),
            *(
                rf"$\text{{Var}}(y_{{{k}}}) = {noise}\,(1 + {k - 1} \times {psi:g}^2) = {value:.4f}$"
                for k, value in ((t, late), (s, early))
            ),
            say(
                r"The covariance is ${noise}\,({psi:g} + {older} \times {psi:g}^2) = {shared:.4f}$. So the correlation "
                r"is ${shared:.4f}/\sqrt{{{late:.4f} \times {early:.4f}}} = {correlation:.4f}$."
            ).format(
                noise=noise,
                psi=psi,
                shared=shared,
                late=late,
                early=early,
                correlation=correlation,
                older=s - 1,
            ),
        ],
    )


def walk_plus_noise(draw: Draw) -> Question:
    step, error = draw.between("u", 2.0, 1.5, 6.0, step=0.1), draw.between("v", 3.0, 1.5, 9.0, step=0.1)
    t, spread = draw.between("t", 10, 5, 30), step + 2 * error
    rho = -error / spread
    theta = (1 - math.sqrt(1 - 4 * rho**2)) / (-2 * rho)
    return Question(
        text=say(
            "*By hand.* A random walk $x_t = x_{{t-1}} + u_t$ starts from $x_0 = 0$. We see $y_t = x_t + v_t$. The "
            r"white noises $u_t$ and $v_t$ are independent, with $\sigma_u^2 = {step:g}$ and $\sigma_v^2 = {error:g}$. "
            r"Find the `variance` of $y_{{{t}}}$, the lag 1 autocorrelation `rho1` of $\nabla y_t$, and the `theta` of "
            r"the invertible model $\nabla y_t = a_t - \theta a_{{t-1}}$ with the same ACF."
        ).format(step=step, error=error, t=t),
        answer={"variance": t * step + error, "rho1": rho, "theta": theta},
        tolerance={"theta": 0.001},
        slips=[
            Slip(
                {"variance": t * (step + error)},
                say("Only the steps add up. The measuring error enters once."),
            ),
            Slip(
                {"rho1": -error / (step + error)}, say("A difference holds two measuring errors. Count both.")
            ),
            Slip(
                {"theta": 1 / theta}, say("That solution is not invertible. Take the one between −1 and 1.")
            ),
        ],
        hint=say(r"$\nabla y_t = u_t + v_t - v_{t-1}$. Then solve $-\theta/(1 + \theta^2) = \rho_1$."),
        solution=[
            rf"$\text{{Var}}(y_{{{t}}}) = {t} \times {step:g} + {error:g} = {t * step + error:g}$",
            rf"$\rho_1 = -{error:g}/({step:g} + 2 \times {error:g}) = {rho:.4f}$",
            say(
                r"${size:.4f}\,\theta^2 - \theta + {size:.4f} = 0$ gives {theta:.4f} or {other:.4f}. The invertible "
                r"one is $\theta = {theta:.4f}$."
            ).format(theta=theta, size=-rho, other=1 / theta),
        ],
    )


def logs_and_powers(draw: Draw) -> Question:
    before, rise = draw.between("before", 250, 150, 400), draw.between("rise", 30, 25, 60)
    level, times = draw.between("level", 50, 40, 90, step=10), draw.between("times", 4, 3, 6)
    low = draw.between("sd", 4.0, 3.0, 8.0, step=0.1)
    high = round(low * times ** draw.pick("growth", (0.6, 0.4, 0.5, 0.8, 1.2, 1.5)), 1)
    relative, b = rise / before, math.log(high / low) / math.log(times)
    return Question(
        text=say(
            "*By hand.* Sales go from {before} to {after}. Find the `relative` change, as a fraction, and "
            "the difference of the natural logs, `log_change`. The standard deviation of sales was {low:g} when their "
            "level was {level}, and {high:g} when it was {higher}. Suppose that it grows like a power of the "
            "level. Which Box-Cox `power` steadies it? Do not round this to a simple power."
        ).format(before=before, low=low, level=level, high=high, after=before + rise, higher=level * times),
        answer={"relative": relative, "log_change": math.log1p(relative), "power": 1 - b},
        tolerance={"log_change": 0.0001, "power": 0.0003},
        slips=[
            Slip({"relative": rise / (before + rise)}, say("Divide the change by the earlier value.")),
            Slip({"relative": round(100 * relative, 2)}, say("That is a percentage. Divide it by 100.")),
            Slip({"log_change": math.log(rise)}, say("Take the logs first, and then the difference.")),
            Slip({"log_change": math.log10(1 + relative)}, say("Use the natural logarithm, ln.")),
            Slip({"power": b}, say("That is b, the power by which the spread grows. λ is 1 − b.")),
        ],
        hint=say(
            r"If the standard deviation grows like $\mu^b$, then $\lambda = 1 - b$. Find $b$ from the two ratios."
        ),
        solution=[
            say(
                r"The relative change is ${rise}/{before} = {relative:.4f}$, and $\ln({after}/{before}) = "
                "{log_change:.4f}$ is a little less."
            ).format(
                rise=rise,
                before=before,
                relative=relative,
                after=before + rise,
                log_change=math.log1p(relative),
            ),
            say(
                r"The level grew {times} times, so $b = \ln({high:g}/{low:g})/\ln {times} = {b:.4f}$ and "
                r"$\lambda = 1 - b = {power:.4f}$."
            ).format(times=times, high=high, low=low, b=b, power=1 - b),
        ],
    )


def printed_dickey_fuller(draw: Draw) -> Question:
    rows, trend = draw.pick("rows", (100, 50, 250)), draw.pick("trend", ("linear", "constant"))
    limits = {name: round(law.critical_values(rows)[0.05], 2) for name, law in LAWS.items()}
    error, gap = (
        draw.between("se", 0.052, 0.03, 0.08, step=0.0001),
        draw.between("gap", 0.4, 0.15, 1.0, step=0.01),
    )
    critical = limits[trend]
    gamma = round((critical + gap * draw.pick("side", (1, -1))) * error, 4)
    lagged, tau = draw.between("delta", 0.31, 0.2, 0.5, step=0.0001), gamma / error
    terms = {"Y(-1)": (gamma, error), "D(Y(-1))": (lagged, rows**-0.5), "C": (-41 * gamma, 43 * error)}
    terms |= {"@TREND": (-0.3 * gamma, 0.32 * error)} if trend == "linear" else {}
    reject = tau < critical
    return Question(
        text=say(
            "*By hand.* This made-up regression of the change `D(Y)` has {rows} rows. `C` is a constant, and "
            "`@TREND`, if it is there, is time. Find the ADF statistic `tau`, and choose its 5% `critical` value. "
            'Do you `reject` the unit root? Answer `"yes"` or `"no"`.'
        ).format(rows=rows),
        exhibits=[
            "| Variable | Coefficient | Std. Error |\n|---|---|---|\n"  # as EViews prints it
            + "\n".join(f"| `{name}` | {b:.4f} | {se:.4f} |" for name, (b, se) in terms.items()),
            say(
                "The 5% critical values are ${none:.2f}$ with no constant, ${constant:.2f}$ with a constant, and "
                "${linear:.2f}$ with a constant and a trend."
            ).format(**limits),
        ],
        answer={"tau": tau, "critical": critical, "reject": "yes" if reject else "no"},
        decimals=2,
        slips=[
            Slip(
                {"tau": (gamma - 1) / error},
                say("This regression is of the change, so 1 is already subtracted."),
            ),
            Slip(
                {"tau": lagged / round(rows**-0.5, 4)},
                say("Use the row of the lagged level, not the lagged change."),
            ),
            *(
                Slip(
                    {"critical": limit},
                    say("Look at which terms the regression has: a constant, and a trend too?"),
                )
                for limit in limits.values()
                if limit != critical
            ),
        ],
        hint=say(
            "Divide the coefficient of the lagged level by its standard error. Reject below the critical value."
        ),
        solution=[
            say(r"The row `Y(-1)` gives $\tau = {gamma:.4f}/{error:.4f} = {tau:.2f}$.").format(
                gamma=gamma, error=error, tau=tau
            ),
            joined(
                (
                    say("There is a constant and a trend, so the critical value is ${critical:.2f}$.")
                    if trend == "linear"
                    else say("There is a constant and no trend, so the critical value is ${critical:.2f}$.")
                ).format(critical=critical),
                say(r"$\tau$ is below it, so we reject the unit root.")
                if reject
                else say(r"$\tau$ is not below it, so we do not reject the unit root."),
            ),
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
    "11.10": name_the_model,
    "11.11": write_it_out,
    "11.12": moments_of_the_differences,
    "11.13": differenced_trend,
    "11.14": moments_of_ima,
    "11.15": walk_plus_noise,
    "11.16": logs_and_powers,
    "11.17": printed_dickey_fuller,
}
