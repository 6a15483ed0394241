"""Estimation and diagnostics."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.answers import spelled
from tslab.classroom.exercises.question import Convention, Draw, Question, Slip
from tslab.classroom.exercises.writing import bracket, signed
from tslab.classroom.printouts import printout
from tslab.core.distributions import chi_squared
from tslab.core.notation import format_number
from tslab.core.speech import joined, later, say
from tslab.fits.arima import ArimaFit, arima, fit_model
from tslab.fits.arima_model import Model
from tslab.fits.arima_tables import conditional_residuals
from tslab.fits.correlogram import durbin_levinson
from tslab.fits.printed_tables import printed_table
from tslab.fits.regression import regress
from tslab.methods.arma import simulate
from tslab.methods.autocorrelation import ljung_box


def moments_by_hand(draw: Draw) -> Question:
    r1, r2 = draw.pick("r1", (0.8, 0.7, 0.75, 0.65, 0.6)), draw.pick("r2", (0.5, 0.3, 0.32, 0.45, 0.7))
    working = durbin_levinson([r1, r2])
    phi1, phi2 = working.coefficients.loc[2]
    return Question(
        text=say(
            "*By hand.* A series has $r_1 = {r1}$ and $r_2 = {r2}$. "
            "Find the moment estimates of $\\phi_1$ and $\\phi_2$ in an AR(2) model."
        ).format(r1=r1, r2=r2),
        answer={"phi1": phi1, "phi2": phi2},
        tolerance=0.002,
        slips=[
            Slip(
                {"phi1": r1}, say("That is the estimate for an AR(1). It changes when φ2 enters the model.")
            ),
            Slip({"phi2": r2 - r1**2}, say("That is only the numerator. Divide by 1 − r1².")),
        ],
        hint=say(
            "First $\\hat\\phi_2 = (r_2 - r_1^2)/(1 - r_1^2)$. Then $\\hat\\phi_1 = r_1(1 - \\hat\\phi_2)$."
        ),
        solution=[
            say(
                r"The moment estimates make $\rho_1 = r_1$ and $\rho_2 = r_2$. For an AR model these are the "
                r"Yule-Walker equations, which Durbin-Levinson solves. It starts from $\phi_{1,1} = r_1$, and its "
                "second row is the AR(2):"
            ),
            working.explain("phi", 2, 2),
            working.explain("phi", 2, 1),
        ],
    )


def residuals_by_hand(draw: Draw) -> Question:
    y = draw.vary(pd.Series([22.0, 25, 18, 21, 24], pd.RangeIndex(1, 6, name="t"), name="y"), by=1)
    theta = draw.pick("theta", (0.4, 0.3, 0.2, -0.3, -0.4))
    working, reversed_sign = (conditional_residuals(y, [0.5], [value], 20) for value in (theta, -theta))
    return Question(
        text=say(
            "*By hand.* These five values are made up. Take an ARMA(1,1) with $\\mu = 20$, $\\phi_1 = 0.5$ and "
            "$\\theta_1 = {theta}$. Find the four conditional residuals $e_2$ to $e_5$, starting with $e_2$, "
            "and their sum of squares."
        ).format(theta=theta),
        data=y,
        answer={"e": working.table["error"].dropna().tolist(), "SSE": working.explain("SSE").value},
        tolerance={"e": 0.006, "SSE": 0.1},
        slips=[
            Slip(
                {"e": reversed_sign.table["error"].dropna().tolist()},
                say("You used R's sign. Here the forecast subtracts θ times the last error."),
            )
        ],
        hint=say(
            "$c = \\mu(1 - \\phi_1) = 10$, $F_t = c + \\phi_1 y_{t-1} - \\theta_1 e_{t-1}$, and $e_1$ counts as 0."
        ),
        solution=[*(working.explain("forecast", t) for t in (2, 3)), working, working.explain("SSE")],
    )


def reading_r(draw: Draw) -> Question:
    phi, ma = draw.pick("ar", (0.6, 0.55, 0.7, 0.75, 0.8)), draw.pick("ma", (0.35, 0.25, -0.3, -0.2, 0.45))
    mean = draw.pick("mean", (48.5, 52.4, 61.2, 75.8, 83.6, 120.4))
    constant = mean * (1 - phi)
    return Question(
        text=say(
            "*By hand.* R prints `ar1 = {phi}`, `ma1 = {ma}` and `intercept = {mean}`. Write the model as "
            "$y_t = c + \\phi_1 y_{{t-1}} + a_t - \\theta_1 a_{{t-1}}$. What are $c$ and $\\theta_1$?"
        ).format(phi=phi, ma=ma, mean=mean),
        answer={"c": constant, "theta": -ma},
        slips=[Slip({"c": mean}, say("R's intercept is the mean μ, not the constant."))],
        hint=say("R's `intercept` is the mean $\\mu$, and R writes a plus sign before its MA terms."),
        solution=[
            say(
                "$c = \\mu(1 - \\phi_1) = {mean} \\times (1 - {phi}) = {constant}$. "
                "R's MA term has the opposite sign, so $\\theta_1 = {theta}$."
            ).format(mean=mean, phi=phi, constant=format_number(constant), theta=-ma)
        ],
    )


def ljung_box_by_hand(draw: Draw) -> Question:
    n, lags = draw.pick("n", (50, 40, 60, 80, 100)), np.arange(1, 5)
    r = np.array(
        [draw.pick(f"r{k}", np.roll([0.05, -0.12, 0.18, -0.09, 0.14, -0.2], 1 - k).tolist()) for k in lags]
    )
    q = float(ljung_box(r, n)[-1])
    terms = " + ".join(f"\\frac{{({value})^2}}{{{n - k}}}" for k, value in enumerate(r, 1))
    return Question(
        text=say(
            "*By hand.* An ARMA(1,1) with a mean leaves $n = {n}$ residuals. Their first four autocorrelations "
            "are {r}. Find the Ljung-Box $Q$ over these four lags, and its "
            "degrees of freedom as R counts them."
        ).format(n=n, r=", ".join(f"${value}$" for value in r)),
        answer={"Q": q, "df": 2},
        tolerance={"Q": 0.02},
        slips=[
            Slip({"Q": float(n * r @ r)}, say("That is Box-Pierce. Ljung-Box divides each term by n − k.")),
            Slip({"df": 4}, say("Residuals lose one degree of freedom for each AR and MA coefficient.")),
            Slip({"df": 1}, say("That is Minitab's count, which also drops one for the mean.")),
        ],
        hint=say("$Q = n(n+2)\\sum r_k^2/(n-k)$, and df is the number of lags less $p + q$."),
        solution=[
            say(
                "$Q = {n} \\times {n_plus_2} \\times \\left({terms}\\right) = {q}$, on $4 - 1 - 1 = 2$ "
                "degrees of freedom. The p-value is {p_value:.3f}."
            ).format(n=n, terms=terms, n_plus_2=n + 2, q=format_number(q), p_value=math.exp(-q / 2))
        ],
    )


def fit_with_code(draw: Draw) -> Question:
    y = datasets.load("lake_huron").iloc[: draw.pick("years", range(98, 59, -1))]
    fit, css = arima(y, (2, 0, 0)), arima(y, (2, 0, 0), method="css").parameters
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds {years} years of the level of Lake Huron. Fit an AR(2) by "
            "maximum likelihood. Give both coefficients, the AIC, and the Ljung-Box p-value `p` at 12 lags."
        ).format(years=len(y)),
        data=y,
        answer={
            "phi1": fit.parameters["ar1"],
            "phi2": fit.parameters["ar2"],
            "AIC": fit.statistics["aic"],
            "p": fit.ljung_box(12).p_value,
        },
        tolerance={"phi1": 0.001, "phi2": 0.001, "AIC": 0.01, "p": 0.001},
        slips=[
            Slip(
                {"phi1": css["ar1"], "phi2": css["ar2"]},
                say("Those are the conditional least-squares estimates."),
            ),
            Slip({"AIC": fit.statistics["aic"] - 2}, say("Count the variance of the shocks too, as R does.")),
            Slip(
                {"p": chi_squared(12).above(fit.ljung_box(12).statistic)},
                say("The residuals of an AR(2) lose two degrees of freedom. In R, give fitdf = 2."),
            ),
        ],
        conventions=[
            Convention(
                {"p": chi_squared(9).above(fit.ljung_box(12).statistic)},
                say("Your p-value follows Minitab, which drops one more degree of freedom, for the mean."),
            )
        ],
        hint=say("Start with `fit = ts.arima(q.data, order=(2, 0, 0))`, where `q` is this exercise."),
        solution=[
            """```python
            fit = ts.arima(q.data, order=(2, 0, 0))
            fit.ljung_box(12)
            ```""",
            fit,
            fit.ljung_box(12),
        ],
    )


def overfit_with_code(draw: Draw) -> Question:
    y = datasets.load("internet_usage").iloc[: draw.pick("minutes", range(100, 74, -1))]
    larger = arima(y, (2, 1, 0)).overfit()
    added = larger.loc["ARIMA(3,1,0)"]
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds {minutes} minutes of `internet_usage`. Fit ARIMA(2,1,0), and "
            "then overfit it with one more AR term. What is the estimate of $\\phi_3$, and by how much does AIC fall?"
        ).format(minutes=len(y)),
        data=y,
        answer={"phi3": added["estimate"], "fall": larger["aic"].iloc[0] - added["aic"]},
        tolerance={"phi3": 0.001, "fall": 0.011},
        hint=say(
            "`ts.arima(q.data, order=(2, 1, 0)).overfit()` shows the estimate, and the AIC of each model."
        ),
        solution=[
            larger,
            say(
                "The third AR term is significant and AIC falls by more than 2, so ARIMA(2,1,0) was too small."
            ),
        ],
    )


def on_the_boundary(draw: Draw) -> Question:
    return Question(
        text=say(
            "*Interpret.* You fit ARIMA(0,2,1) and get $\\hat\\theta_1 = 1.0000$, with a very small p-value. "
            "What should you do next?"
        ),
        options=[
            say("Keep the model, because the coefficient is highly significant."),
            say("Try $d = 1$, because the MA term is undoing one of the differences."),
            say("Try $d = 3$, because a coefficient of 1 shows a unit root."),
            say("Use more iterations, until the coefficient passes 1."),
        ],
        answer="b",
        slips=[
            Slip("a", say("On the boundary the p-value cannot be trusted, and the model is not invertible.")),
            Slip(
                "c",
                say("A unit root on the AR side asks for another difference. This one is on the MA side."),
            ),
            Slip("d", say("The search has found its best point. More iterations will not move it.")),
        ],
        hint=say("Write the model with $B$. Which factor stands on both sides?"),
        solution=[
            say(
                "**(b)**. The model is $(1-B)^2 y_t = (1-B)a_t$. One factor $(1-B)$ cancels, so the series was "
                "differenced once too often. Try $d = 1$, with a drift."
            )
        ],
    )


def regression_with_ar_errors(draw: Draw) -> Question:
    data, price = datasets.load("toothpaste"), draw.pick("price", [cents / 100 for cents in range(80, 96)])
    data["share"] = draw.vary(data["share"], by=0.05, decimals=2)
    y, x = data["share"], data["price"]
    fit, css = arima(y, (1, 0, 0), x=x), arima(y, (1, 0, 0), x=x, method="css").parameters
    phi, mean, slope = fit.parameters.values()
    noise = y.iloc[-1] - slope * x.iloc[-1]
    forecast = slope * price + mean + phi * (noise - mean)
    return Question(
        needs_code=True,
        text=say(
            "*With code.* Regress this toothpaste's market share on its price, with AR(1) errors, by maximum "
            r"likelihood. Give the `slope`, $\phi_1$, and the forecast `F` for the next period at a price of "
            "{price:.2f}."
        ).format(price=price),
        data=data,
        answer={"slope": slope, "phi": phi, "F": forecast},
        decimals=3,
        tolerance={"slope": 0.005, "phi": 0.001, "F": 0.01},
        slips=[
            Slip({"slope": regress(y, x).parameters["price"]}, say("That is the plain regression's slope.")),
            Slip(
                {"slope": css["price"], "phi": css["ar1"]},
                say("That is Cochrane-Orcutt, or conditional least squares. Use maximum likelihood."),
            ),
            Slip(
                {"F": mean + slope * price},
                say("That is the line alone. Part of the last error carries over."),
            ),
        ],
        hint=say(
            'Start with `fit = ts.arima(q.data["share"], order=(1, 0, 0), x=q.data["price"])`, where `q` is this '
            "exercise. Then use `fit.forecast(x=[...])`."
        ),
        solution=[
            f"""```python
            fit = ts.arima(q.data["share"], order=(1, 0, 0), x=q.data["price"])
            fit.forecast(x=[{price}])
            ```""",
            fit,
            say(
                "The last noise is $N_n = y_n - \\beta x_n = {noise:.4f}$, so $F = {slope:.4f} \\times {price} + "
                "{mean:.4f} + {phi:.4f}\\,({noise:.4f} - {mean:.4f}) = {forecast:.3f}$."
            ).format(noise=noise, slope=slope, price=price, mean=mean, phi=phi, forecast=forecast),
        ],
    )


def _mean_and_variance(draw: Draw) -> tuple[float, float]:
    return draw.between("mean", 24.0, 10, 60, 0.5), draw.between("variance", 6.5, 2, 12, 0.1)


def _word(yes: bool) -> str:
    return "yes" if yes else "no"


def ar_moments(draw: Draw) -> Question:
    r1, (mean, variance) = draw.between("r1", 0.6, 0.4, 0.75, 0.01), _mean_and_variance(draw)
    r2 = (
        round(r1**2 + draw.between("partial", -0.25, -0.5, -0.2, 0.01) * draw.sign("r2") * (1 - r1**2), 2) + 0
    )
    phi2 = (r2 - r1**2) / (1 - r1**2)
    phi1 = r1 * (1 - phi2)
    c, sigma2, smaller = (
        mean * (1 - phi1 - phi2),
        (1 - phi1 * r1 - phi2 * r2) * variance,
        (1 - r1**2) * variance,
    )
    return Question(
        text=say(
            r"*By hand.* A series has $r_1 = {r1}$, $r_2 = {r2}$, $\bar y = {mean:g}$ and $s^2 = {variance}$. For an "
            r"AR(2) model, find the moment estimates of $\phi_1$, $\phi_2$, the constant $c$ and $\sigma^2$. What is "
            r"the estimate of $\sigma^2$ for an AR(1) model (`sigma2_ar1`)?"
        ).format(r1=r1, r2=r2, mean=mean, variance=variance),
        answer={"phi1": phi1, "phi2": phi2, "c": c, "sigma2": sigma2, "sigma2_ar1": smaller},
        tolerance={"phi1": 0.0005, "phi2": 0.0005, "c": 0.015, "sigma2": 0.003, "sigma2_ar1": 0.001},
        slips=[
            Slip({"c": float(mean)}, say("That is the mean. The constant is the mean times 1 − φ1 − φ2.")),
            Slip(
                {"phi1": r1}, say("That is the estimate for an AR(1). It changes when φ2 enters the model.")
            ),
            Slip(
                {"sigma2": (1 - phi1**2 - phi2**2) * variance},
                say("Multiply each φ by its r, not by itself."),
            ),
        ],
        hint=say(
            r"Solve $r_1 = \phi_1 + \phi_2 r_1$ and $r_2 = \phi_1 r_1 + \phi_2$. "
            r"Then $\hat\sigma^2 = (1 - \hat\phi_1 r_1 - \hat\phi_2 r_2)s^2$."
        ),
        solution=[
            say(
                r"$\hat\phi_2 = ({r2} - {r1}^2)/(1 - {r1}^2) = {phi2:.4f}$, and "
                r"$\hat\phi_1 = {r1}\,(1 {minus_phi2:+.4f}) = {phi1:.4f}$."
            ).format(r2=r2, r1=r1, phi2=phi2, phi1=phi1, minus_phi2=-phi2),
            rf"$\hat c = {mean:g}\,(1 {-phi1:+.4f} {-phi2:+.4f}) = {c:.4f}$.",
            say(
                r"$\hat\sigma^2 = (1 {minus_phi1:+.4f} \times {r1} {minus_phi2:+.4f} \times ({r2})) \times {variance} "
                r"= {sigma2:.4f}$. "
                r"For AR(1) it is $(1 - {r1}^2) \times {variance} = {smaller:.4f}$."
            ).format(
                r1=r1,
                r2=r2,
                variance=variance,
                sigma2=sigma2,
                smaller=smaller,
                minus_phi1=-phi1,
                minus_phi2=-phi2,
            ),
        ],
    )


def _invertible_root(u: float) -> tuple[float, str]:
    theta = (math.sqrt(1 - 4 * u**2) - 1) / (2 * u)
    top, bottom = rf"-1 + \sqrt{{1 - 4({u:.4g})^2}}", f"2({u:.4g})"
    return theta, rf"$\hat\theta_1 = \dfrac{{{top}}}{{{bottom}}} = {theta:.4f}$"


def ma_moments(draw: Draw) -> Question:
    r1, variance = draw.between("r1", 0.35, 0.2, 0.47, 0.01) * draw.sign("r1"), _mean_and_variance(draw)[1]
    beyond = draw.between("beyond", 0.62, 0.54, 0.8, 0.01) * draw.sign("beyond")
    series = draw.pick("series", ("second", "first"))
    first, second = (r1, beyond) if series == "first" else (beyond, r1)
    theta, working = _invertible_root(r1)
    sigma2 = variance / (1 + theta**2)
    return Question(
        text=say(
            "*By hand.* Two series both have $s^2 = {variance}$. The first has $r_1 = {first}$, and the second has "
            '$r_1 = {second}$. Which `series`, "first" or "second", has a moment estimate for the model '
            r"$y_t = \mu + a_t - \theta_1 a_{{t-1}}$? For that series, give the invertible estimate of $\theta_1$, the "
            r"other root of the equation, and the estimate of $\sigma^2$."
        ).format(variance=variance, first=first, second=second),
        answer={"series": series, "theta": theta, "other_root": 1 / theta, "sigma2": sigma2},
        tolerance={"theta": 0.0005, "other_root": 0.005, "sigma2": 0.003},
        slips=[
            Slip({"other_root": theta}, say("The invertible root lies between −1 and 1.")),
            Slip(
                {"theta": -theta, "other_root": -1 / theta},
                say("With our minus sign, θ and r1 have opposite signs."),
            ),
            Slip({"sigma2": variance * (1 + theta**2)}, say("Divide s² by 1 + θ². Do not multiply.")),
        ],
        words=("first", "second"),
        hint=say(r"Solve $r_1\theta_1^2 + \theta_1 + r_1 = 0$. When are its roots real?"),
        solution=[
            say(
                r"For $r_1 = {beyond}$, $1 - 4r_1^2$ is negative, so there is no real root. Use the {series} series."
            ).format(beyond=beyond, series=spelled(series)),
            say(
                r"{working}. The other root is $1/\hat\theta_1 = {other:.4f}$, which is not invertible."
            ).format(working=working, other=1 / theta),
            rf"$\hat\sigma^2 = {variance}/(1 + ({theta:.4f})^2) = {sigma2:.4f}$.",
        ],
    )


def arma_moments(draw: Draw) -> Question:
    r1, (mean, variance) = draw.between("r1", 0.5, 0.4, 0.65, 0.01), _mean_and_variance(draw)
    r2 = round(r1 * (r1 + draw.between("gap", 0.2, 0.12, 0.2, 0.01) * draw.sign("gap")), 2)
    phi = r2 / r1
    u = (r1 - phi) / (1 - 2 * phi * r1 + phi**2)
    theta, working = _invertible_root(u)
    c, sigma2 = mean * (1 - phi), variance * (1 - phi**2) / (1 - 2 * phi * theta + theta**2)
    return Question(
        text=say(
            r"*By hand.* A series has $r_1 = {r1}$, $r_2 = {r2}$, $\bar y = {mean:g}$ "
            r"and $s^2 = {variance}$. Find the "
            r"moment estimates of $\phi_1$, $\theta_1$, $c$ and $\sigma^2$ in the invertible model "
            r"$y_t = c + \phi_1 y_{{t-1}} + a_t - \theta_1 a_{{t-1}}$."
        ).format(r1=r1, r2=r2, mean=mean, variance=variance),
        answer={"phi": phi, "theta": theta, "c": c, "sigma2": sigma2},
        tolerance={"phi": 0.0001, "theta": 0.001, "c": 0.005, "sigma2": 0.005},
        slips=[
            Slip({"phi": r1}, say("With an MA term, ρ1 is not φ. Use ρ2 = φρ1.")),
            Slip({"theta": 1 / theta}, say("That root is not invertible. Take the one between −1 and 1.")),
            Slip({"c": float(mean)}, say("That is the mean. The constant is the mean times 1 − φ.")),
            Slip({"theta": -theta}, say("With our minus sign, θ and u have opposite signs.")),
        ],
        hint=say(
            r"$\hat\phi_1 = r_2/r_1$. Find $u = (r_1 - \hat\phi_1)/(1 - 2\hat\phi_1 r_1 + \hat\phi_1^2)$, and solve "
            r"$u\theta_1^2 + \theta_1 + u = 0$."
        ),
        solution=[
            say(
                r"$\hat\phi_1 = {r2}/{r1} = {phi:.4f}$, and $\hat c = {mean:g}\,(1 - {phi:.4f}) = {c:.4f}$."
            ).format(r2=r2, r1=r1, phi=phi, mean=mean, c=c),
            say(
                r"$u = ({r1} - {phi:.4f})/(1 - 2 \times {phi:.4f} \times {r1} + {phi:.4f}^2) = {u:.4f}$, so {working}."
            ).format(r1=r1, phi=phi, u=u, working=working),
            rf"$\hat\sigma^2 = \dfrac{{1 - {phi:.4f}^2}}{{1 - 2({phi:.4f})({theta:.4f}) + ({theta:.4f})^2}} "
            rf"\times {variance} = {sigma2:.4f}$.",
        ],
    )


def ma_least_squares(draw: Draw) -> Question:
    y1, z1 = draw.between("y1", 31.0, 20, 60, 0.5), draw.between("z1", 5.0, 2, 9, 0.1) * draw.sign("z1")
    z2 = round(z1 * draw.between("ratio", 0.4, 0.2, 0.85, 0.01) * draw.sign("ratio"), 1)
    theta, second = -z2 / z1, f"{z2:g}" + signed(z1, r"\theta_1")
    return Question(
        text=say(
            r"*By hand.* Fit $y_t - y_{{t-1}} = a_t - \theta_1 a_{{t-1}}$ to the three values {y1:g}, {y2:g}, "
            r"{y3:g} by conditional least squares. The error before the first difference is 0. Give "
            r"$\hat\theta_1$, the least SSE, and $\hat\sigma^2$, which is SSE divided by the number of residuals."
        ).format(y1=y1, y2=y1 + z1, y3=y1 + z1 + z2),
        answer={"theta": theta, "SSE": float(z1**2), "sigma2": z1**2 / 2},
        slips=[
            Slip(
                {"theta": -theta}, say("Here each residual is the difference plus θ times the last residual.")
            ),
            Slip({"sigma2": z1**2 / 3}, say("Three values give only two differences, and so two residuals.")),
        ],
        hint=say(
            r"Take the two differences $z_1$ and $z_2$. Write $e_1$, $e_2$ and SSE with $\theta_1$ as a letter."
        ),
        solution=[
            say(
                "The differences are ${z1:g}$ and ${z2:g}$. So $e_1 = {z1:g}$, $e_2 = {second}$, and "
                "$SSE = {square:g} + ({second})^2$."
            ).format(z1=z1, z2=z2, second=second, square=z1**2),
            say(
                r"The bracket is 0 at $\hat\theta_1 = {theta:.4f}$. Then $SSE = {sse:g}$, and "
                r"$\hat\sigma^2 = {sse:g}/2 = {sigma2:g}$."
            ).format(theta=theta, sse=z1**2, sigma2=z1**2 / 2),
        ],
    )


def ar_likelihood(draw: Draw) -> Question:
    y = draw.vary(pd.Series([23.0, 22, 19, 18, 21], pd.RangeIndex(1, 6, name="t"), name="y"), 0.4, 1)
    z = y.to_numpy() - 20
    top, bottom = float(z[1:] @ z[:-1]), float(z[:-1] @ z[:-1])
    phi = top / bottom
    e = z[1:] - phi * z[:-1]
    sse, half = float(e @ e), math.log(1 - phi**2) / 2
    sigma2, s = sse / 4, float((1 - phi**2) * z[0] ** 2 + sse)
    log = math.log(2 * math.pi * sigma2)
    conditional, exact = -2 * log - 2, -2.5 * log + half - s / (2 * sigma2)
    return Question(
        text=say(
            r"*By hand.* These five values follow an AR(1) with normal shocks and the known mean $\mu = 20$. Estimate "
            r"$\phi_1$ by conditional least squares, and $\sigma^2$ by $SSE/4$. At these estimates, find the "
            "`conditional` log-likelihood, the unconditional sum of squares `S`, and the `exact` log-likelihood."
        ),
        data=y,
        answer={"phi": phi, "sigma2": sigma2, "conditional": conditional, "S": s, "exact": exact},
        tolerance={"phi": 0.0001, "sigma2": 0.0005, "conditional": 0.002, "S": 0.002, "exact": 0.002},
        slips=[
            Slip({"phi": top / float(z @ z)}, say("The sum in the denominator leaves out the last value.")),
            Slip({"S": float(z[0] ** 2 + sse)}, say("Multiply the first squared deviation by 1 − φ².")),
            Slip({"exact": exact - half}, say("The exact log-likelihood also has the term ½ ln(1 − φ²).")),
        ],
        hint=say(
            r"With $z_t = y_t - 20$, $\hat\phi_1 = \sum z_{t-1}z_t/\sum z_{t-1}^2$, both over $t = 2$ to 5. "
            "Section 4 has the two log-likelihoods. They use natural logarithms."
        ),
        solution=[
            say(r"$z = {z}$, so $\hat\phi_1 = {top:g}/{bottom:g} = {phi:.4f}$.").format(
                top=top, bottom=bottom, phi=phi, z=", ".join(f"{v:g}" for v in z)
            ),
            say(
                r"The residuals are ${e}$. So $SSE = {sse:.4f}$, "
                r"$\hat\sigma^2 = {sigma2:.4f}$ and $\ln(2\pi\hat\sigma^2) = {log:.4f}$."
            ).format(sse=sse, sigma2=sigma2, log=log, e=", ".join(f"{v:.4f}" for v in e)),
            rf"$\ln L_c = -2 \times {log:.4f} - {sse:.4f}/{2 * sigma2:.4f} = {conditional:.4f}$.",
            rf"$S = (1 - {phi:.4f}^2) \times {z[0]:g}^2 + {sse:.4f} = {s:.4f}$.",
            rf"$\ln L = -2.5 \times {log:.4f} + \tfrac12\ln(1 - {phi:.4f}^2) - {s:.4f}/{2 * sigma2:.4f} "
            rf"= {exact:.4f}$.",
        ],
    )


_KINDS = ("AR", r"\phi"), ("MA", r"\theta")


def interval_and_test(draw: Draw) -> Question:
    (kind, letter), n = draw.pick("kind", _KINDS), draw.between("n", 80, 60, 200)
    # With these, rounding to four decimals cannot move the length needed across a whole number.
    margin = draw.pick("margin", (0.05, 0.06, 0.07, 0.08))
    lengths = {b / 100: (1.96 / margin) ** 2 * (1 - b**2 / 1e4) for b in (60, *range(35, 60), *range(61, 71))}
    b = draw.pick("estimate", [b for b, length in lengths.items() if 0.1 < length % 1 < 0.9])
    se = math.sqrt((1 - b**2) / n)
    claim = round(b + draw.pick("distance", (-2.6, 1.2, 2.6, -1.2, -3.0, 0.8)) * se, 2) + 0.0
    t, needed = (b - claim) / se, math.ceil(lengths[b])
    return Question(
        text=say(
            r"*By hand.* An {kind}(1) fitted to $n = {n}$ values has $\hat{letter}_1 = {b}$. Give its large-sample "
            r"standard error, and the limits of its 95% interval. Test $H_0\colon {letter}_1 = {claim}$ with that "
            'standard error: give `t`, and say whether you `reject` at 5%, two-sided ("yes" or "no"). How many values '
            r"are `needed` in all for a 95% interval of $\pm {margin}$ or narrower? Use 1.96 throughout."
        ).format(kind=kind, n=n, letter=letter, b=b, claim=claim, margin=margin),
        answer={"se": se, "lower": b - 1.96 * se, "upper": b + 1.96 * se, "t": t}
        | {"reject": _word(abs(t) > 1.96), "needed": needed},
        tolerance={"se": 0.0006, "lower": 0.0012, "upper": 0.0012, "t": 0.035},
        slips=[
            Slip({"se": se**2}, say("That is the variance. Take its square root.")),
            Slip({"t": b / se}, say("That tests the value 0. Subtract the value in H0 first.")),
            Slip(
                {"needed": needed - 1},
                say("Round up. With one value fewer, the interval is a little too wide."),
            ),
        ],
        hint=say(
            r"The variance is $(1 - {letter}_1^2)/n$. For the length, set 1.96 standard errors equal to {margin}."
        ).format(letter=letter, margin=margin),
        solution=[
            say(
                r"$\text{{se}} = \sqrt{{(1 - {b}^2)/{n}}} = {se:.4f}$. The interval is ${b} \pm 1.96 \times {se:.4f}$, "
                "from {lower:.4f} to {upper:.4f}."
            ).format(b=b, n=n, se=se, lower=b - 1.96 * se, upper=b + 1.96 * se),
            joined(
                rf"$t = ({b}{signed(-claim)})/{se:.4f} = {t:.4f}$.",
                say("$|t| > 1.96$, so reject.") if abs(t) > 1.96 else say("$|t| < 1.96$, so do not reject."),
            ),
            say(
                r"$n \ge (1.96/{margin})^2(1 - {b}^2) = {length:.2f}$, so {needed} values are needed."
            ).format(margin=margin, b=b, needed=needed, length=lengths[b]),
        ],
    )


def two_coefficients(draw: Draw) -> Question:
    (kind, letter), n = draw.pick("kind", _KINDS[::-1]), draw.between("n", 100, 50, 200)
    b1, b2 = draw.between("b1", 0.9, 0.6, 1.1, 0.05), draw.between("b2", -0.4, -0.55, -0.25, 0.05)
    phi, theta = draw.between("phi", 0.7, 0.6, 0.85, 0.01), draw.between("theta", 0.4, 0.15, 0.45, 0.01)
    sigma2, g = _mean_and_variance(draw)[1], (1 - phi * theta) / (phi - theta)
    se_two, se_phi, se_theta = (math.sqrt((1 - b**2) / n) for b in (b2, phi, theta))
    corr, plain = math.sqrt((1 - phi**2) * (1 - theta**2)) / (1 - phi * theta), math.sqrt(sigma2 / n)
    se_mean = plain * (1 - theta) / (1 - phi)
    return Question(
        text=say(
            "*By hand.* Two series each have $n = {n}$ values. Use the large-sample formulas, and our MA sign. The "
            r"first is {kind}(2), with $\hat{letter}_1 = {b1}$ and $\hat{letter}_2 = {b2}$. Give the standard error "
            r"of $\hat{letter}_1$ (`se_two`), and the correlation of the two estimates (`corr_two`). The second is "
            r"ARMA(1,1), with $\hat\phi_1 = {phi}$, $\hat\theta_1 = {theta}$ and $\hat\sigma^2 = {sigma2}$. Give "
            r"the standard errors of $\hat\phi_1$ and $\hat\theta_1$, their correlation (`corr`), and the standard "
            r"error of $\hat\mu$ (`se_mean`)."
        ).format(n=n, kind=kind, letter=letter, b1=b1, b2=b2, phi=phi, theta=theta, sigma2=sigma2),
        answer={"se_two": se_two, "corr_two": -b1 / (1 - b2), "se_phi": g * se_phi, "se_theta": g * se_theta}
        | {"corr": corr, "se_mean": se_mean},
        tolerance={"se_two": 0.0004, "corr_two": 0.0001, "se_phi": 0.003, "se_theta": 0.003}
        | {"corr": 0.0003, "se_mean": 0.002},
        slips=[
            Slip(
                {"se_phi": se_phi, "se_theta": se_theta},
                say("In ARMA(1,1), multiply each by (1 − φθ)/(φ − θ)."),
            ),
            Slip({"se_mean": plain}, say("That is for white noise. Multiply it by (1 − θ)/(1 − φ).")),
        ],
        hint=say(
            "Use the table of section 4. In a model of order 2, both variances depend on the second coefficient."
        ),
        solution=[
            say(
                r"{kind}(2): $\text{{se}} = \sqrt{{(1 - ({b2})^2)/{n}}} = {se_two:.4f}$, and the correlation is "
                "$-{b1}/(1{minus_b2}) = {corr:.4f}$."
            ).format(kind=kind, b2=b2, n=n, se_two=se_two, b1=b1, minus_b2=signed(-b2), corr=-b1 / (1 - b2)),
            say(
                r"ARMA(1,1): $g = (1 - {phi} \times {theta})/({phi} - {theta}) = {g:.4f}$. The standard errors are "
                r"$g\sqrt{{(1 - {phi}^2)/{n}}} = {se_phi:.4f}$ and $g\sqrt{{(1 - {theta}^2)/{n}}} = "
                r"{se_theta:.4f}$."
            ).format(phi=phi, theta=theta, g=g, n=n, se_phi=g * se_phi, se_theta=g * se_theta),
            say(
                r"The correlation is $\sqrt{{(1 - {phi}^2)(1 - {theta}^2)}}/{bottom:.4f} = {corr:.4f}$."
            ).format(phi=phi, theta=theta, corr=corr, bottom=1 - phi * theta),
            rf"$\text{{se}}(\hat\mu) = \dfrac{{1 - {theta}}}{{1 - {phi}}}\sqrt{{{sigma2}/{n}}} = {se_mean:.4f}$.",
        ],
    )


def residual_checks(draw: Draw) -> Question:
    (kind, letter), order = draw.pick("kind", _KINDS), draw.pick("order", (1, 2))
    n, b1 = draw.between("n", 100, 80, 150), draw.between("b1", 0.5, 0.4, 0.6, 0.01)
    fitted = rf"$\hat{letter}_1 = {b1}$"
    shares = [f"{b1}^2", f"(1 - (1 - {b1}^2){b1}^2)"]
    se1, se2 = b1 / math.sqrt(n), math.sqrt((1 - (1 - b1**2) * b1**2) / n)
    if order == 2:
        b2 = draw.between("b2", -0.5, -0.6, -0.4, 0.01)
        fitted = say("{first} and {second}").format(first=fitted, second=rf"$\hat{letter}_2 = {b2}$")
        shares = [f"({b2})^2", f"(({b2})^2 + {b1}^2(1{signed(b2)})^2)"]
        se1, se2 = -b2 / math.sqrt(n), math.sqrt((b2**2 + b1**2 * (1 + b2) ** 2) / n)
    # The sizes, in standard errors, keep both decisions clear of their limits.
    unusual, reject = draw.pick("unusual", (True, False)), draw.pick("reject", (False, True))
    rest = draw.shuffled("lags", (2.7, -2.2, 1.2) if reject else (0.9, -0.7, 0.4))
    r = np.round([se1 * (2.6 if unusual else 1.2) * draw.sign("r1"), *np.divide(rest, math.sqrt(n))], 2)
    q, table = float(ljung_box(r, n)[-1]), printed_table("chi2", range(1, 6))
    critical = table.table[0.05].astype(float).to_dict()
    terms = " + ".join(rf"\frac{{({value})^2}}{{{n - k}}}" for k, value in enumerate(r, 1))
    return Question(
        text=say(
            "*By hand.* An {kind}({order}) fitted to $n = {n}$ values has {fitted}. The residuals have "
            "$r_1, \\dots, r_4 = {r}$. If the model is right, what are the standard errors of $r_1$ "
            "and $r_2$? Is $r_1$ `unusual`, that is, beyond 1.96 standard errors? Give the Ljung-Box $Q$ of these four "
            "lags, and its 5% `critical` value on $K - p - q$ degrees of freedom. Do you `reject` the model by $Q$? "
            'The words are "yes" or "no". Keep four significant digits in the small terms of $Q$.'
        ).format(kind=kind, order=order, n=n, fitted=fitted, r=", ".join(map(str, r))),
        exhibits=[table],
        answer={"se1": se1, "se2": se2, "unusual": _word(unusual), "Q": q}
        | {"critical": critical[4 - order], "reject": _word(reject)},
        tolerance={"se1": 0.0008, "se2": 0.0008, "Q": 0.003 * q},
        slips=[
            Slip({"se1": 1 / math.sqrt(n)}, say("That is for white noise. A residual r1 varies less.")),
            Slip({"Q": float(n * r @ r)}, say("That is Box-Pierce. Ljung-Box divides each term by n − k.")),
            Slip(
                {"critical": critical[4]},
                say("Residuals lose one degree of freedom for each AR and MA coefficient."),
            ),
        ],
        hint=say("Section 5 has a table of the variances. For $Q$, divide each $r_k^2$ by $n - k$."),
        solution=[
            say(
                r"$\text{{se}}(r_1) = \sqrt{{{share1}/{n}}} = {se1:.4f}$, and "
                r"$\text{{se}}(r_2) = \sqrt{{{share2}/{n}}} = {se2:.4f}$."
            ).format(n=n, se1=se1, se2=se2, share1=shares[0], share2=shares[1]),
            (
                say(r"The limits for $r_1$ are $\pm {limit:.4f}$, so ${r1}$ is unusual.")
                if unusual
                else say(r"The limits for $r_1$ are $\pm {limit:.4f}$, so ${r1}$ is not unusual.")
            ).format(limit=1.96 * se1, r1=r[0]),
            joined(
                rf"$Q = {n} \times {n + 2} \times \left({terms}\right) = {q:.4f}$.",
                say("Row $4 - {order} = {df}$ of the table gives {critical}.").format(
                    order=order, df=4 - order, critical=critical[4 - order]
                ),
                say("$Q$ is larger, so reject the model.")
                if reject
                else say("$Q$ is smaller, so do not reject the model."),
            ),
        ],
    )


def judging_an_overfit(draw: Draw) -> Question:
    n, r1 = draw.between("n", 100, 80, 160), draw.between("r1", 0.6, 0.45, 0.7, 0.01)
    needed, size = draw.pick("needed", (False, True)), draw.between("size", 0.6, 0.3, 1.1, 0.01)
    phi2 = round((size + 2.2 * needed) * draw.sign("phi2") / math.sqrt(n), 3)
    se, small = round(math.sqrt((1 - phi2**2) / n), 3), draw.between("log L", -140.5, -260, -120, 0.01)
    large = round(small - n / 2 * math.log(1 - phi2**2), 2)
    t, aic, small_aic = phi2 / se, 8 - 2 * large, 6 - 2 * small
    left, lost = (
        draw.between("left", 0.7, 0.55, 0.85, 0.05),
        draw.between("lost", -0.4, -0.5, 0.3, 0.1) or -0.6,
    )
    theta = round(lost + 0.02 * draw.sign("theta"), 2)
    ar = signed(-left - lost, "B") + signed(left * lost, "B^2")
    return Question(
        text=say(
            "*By hand.* The table shows two fits to {n} values, with standard errors in brackets. Give the `t` of "
            r"the added term, and the `AIC` of AR(2), counting the mean and $\sigma^2$ as parameters. Do you `keep` "
            'AR(1) at the 5% level ("yes" or "no")? For another series, ARMA(2,1) gives $(1{ar})z_t = '
            "{ma}a_t$. Cancel the two factors that are nearly equal. What is the coefficient of the AR(1) that "
            "is `left`?"
        ).format(n=n, ar=ar, ma=bracket([theta])),
        exhibits=[
            "| Model | $\\hat\\phi_1$ | $\\hat\\phi_2$ | $\\ln L$ | AIC |\n|---|---|---|---|---|\n"
            f"| AR(1) | {r1:.3f} ({math.sqrt((1 - r1**2) / n):.3f}) | | {small:.2f} | {small_aic:.2f} |\n"
            f"| AR(2) | {r1 * (1 - phi2):.3f} ({se:.3f}) | {phi2:.3f} ({se:.3f}) | {large:.2f} | ? |"
        ],
        answer={"t": t, "AIC": aic, "keep": _word(not needed), "left": left},
        tolerance={"AIC": 0.001},
        slips=[
            Slip({"AIC": aic - 2}, say("AR(2) has four parameters here: φ1, φ2, the mean and σ².")),
            Slip({"left": lost}, say("That is the factor which cancels. Give the other one.")),
        ],
        hint=say(
            r"$AIC = -2\ln L + 2k$. To factor $1 - \phi_1 B - \phi_2 B^2$, solve $G^2 - \phi_1 G - \phi_2 = 0$."
        ),
        solution=[
            joined(
                say(
                    r"$t = {phi2}/{se} = {t:.4f}$, and $AIC = 2 \times {minus_log} + 2 \times 4 = {aic:.2f}$."
                ).format(phi2=phi2, se=se, t=t, aic=aic, minus_log=-large),
                say("$|t| > 1.96$ and AIC falls, so take AR(2).")
                if needed
                else say("$|t| < 1.96$ and AIC rises, so keep AR(1)."),
            ),
            say(
                "$G^2{g_term}{product} = 0$ gives ${left}$ and ${lost}$. So "
                "the left side is "
                "${kept}{cancelled}z_t$. Its second factor nearly cancels the MA part, and "
                r"AR(1) with $\phi_1 = {left}$ is left."
            ).format(
                left=left,
                lost=lost,
                g_term=signed(-left - lost, "G"),
                product=signed(left * lost),
                kept=bracket([left]),
                cancelled=bracket([lost]),
            ),
        ],
    )


class _Layout(NamedTuple):
    """How a program's printout is read. `figure` is the further entry that the question hides."""

    ma_sign: int
    mean: str
    figure: str
    asked: str
    rule: str


_LAYOUTS = {
    "R": _Layout(-1, "intercept", "aic", "aic", later(r"$-2\ln L + 2 \times 4$, since $\sigma^2$ counts")),
    "Minitab": _Layout(1, "Mean", "mse", "MS", later("`SS` divided by `DF`")),
    "EViews": _Layout(
        -1,
        "C",
        "aic_per_obs",
        "Akaike info criterion",
        later(r"$(-2\ln L + 2 \times 4)/n$, since $\sigma^2$ counts"),
    ),
}


def _simulated_fit(draw: Draw, n: int) -> ArimaFit:
    """An ARMA(1,1) whose estimates are well clear of 0 and of the boundary."""
    ar, ma = draw.pick("model", ((0.6, -0.4), (-0.45, 0.4), (0.5, -0.35), (-0.5, 0.35)))
    mean, attempt = _mean_and_variance(draw)[0], 0
    while True:
        z = simulate([ar], [ma], 2 * draw.normal(f"shocks {attempt}", n + 1))
        y = pd.Series(np.round(z, 2) + mean, pd.RangeIndex(1, n + 1, name="t"), name="sales")
        fit = fit_model(y, Model(1, 0, 1, constant=True), "ml", np.array([ar, ma]))
        if all(0.15 < abs(value) < 0.8 for value in fit.estimate.coefficients):
            return fit
        attempt += 1


def reading_a_printout(draw: Draw) -> Question:
    name, n = draw.pick("layout", [*_LAYOUTS]), draw.between("n", 150, 120, 200)
    fit = _simulated_fit(draw, n)
    layout, (phi, theta, mean) = _LAYOUTS[name], fit.parameters.values()
    hidden = {layout.figure, "ma1 t", "ma1 p_value", "constant estimate"} & {*printout(fit, name).entries}
    se, sse, likelihood = (
        fit.coefficients["std_error"]["ma1"],
        fit.statistics["sse"],
        fit.statistics["log_likelihood"],
    )
    figure, working = {
        "R": (8 - 2 * round(likelihood, 2), f"{-2 * round(likelihood, 2):.2f} + 8"),
        "Minitab": (sse / (n - 3), f"{sse:.4f}/{n - 3}"),
        "EViews": ((8 - 2 * likelihood) / n, f"({-2 * likelihood:.4f} + 8)/{n}"),
    }[name]
    phi, theta, mean, se = (round(float(v), 4) for v in (phi, theta, mean, se))
    c, ratio = mean * (1 - phi), layout.ma_sign * theta / se
    return Question(
        text=say(
            r"*By hand.* Write the model of this {name} printout as $y_t = c + \phi_1 y_{{t-1}} + a_t - \theta_1 "
            r"a_{{t-1}}$, and give $c$ and $\theta_1$. Give the `t` of the MA coefficient, with the sign that the "
            "printout has. As `figure`, give the hidden *{asked}*."
        ).format(name=name, asked=layout.asked),
        exhibits=[printout(fit, name, sorted(hidden)).markdown],
        answer={"c": c, "theta": theta, "t": ratio, "figure": figure},
        tolerance={"c": 0.005, "theta": 0.0001, "t": 0.01, "figure": 0.011 if name == "R" else 0.0002},
        slips=[
            Slip(
                {"c": mean},
                say("The entry {mean} is the mean μ. Multiply it by 1 − φ1.").format(mean=layout.mean),
            ),
            Slip(
                {"theta": -theta},
                say("Minitab prints θ with our sign. R and EViews print the opposite sign."),
            ),
        ],
        hint=say(
            "Which entry is the mean? Does this program write its MA terms with a plus? Section 9 reads each layout."
        ),
        solution=[
            joined(
                say(r"`{entry}` is $\mu$, so $c = {mean}\,(1{minus_phi}) = {c:.4f}$.").format(
                    entry=layout.mean, mean=mean, minus_phi=signed(-phi), c=c
                ),
                (
                    say(r"{name} has our MA sign, so $\theta_1 = {theta}$. The model is")
                    if layout.ma_sign > 0
                    else say(r"{name} has the opposite MA sign, so $\theta_1 = {theta}$. The model is")
                ).format(name=name, theta=theta),
            ),
            f"$y_t = {c:.4f}{signed(phi, 'y_{t-1}')} + a_t{signed(-theta, 'a_{t-1}')}$.",
            say("$t = {ma}/{se} = {ratio:.4f}$. *{asked}* is {rule}: ${working} = {figure:.4f}$.").format(
                se=se,
                ratio=ratio,
                working=working,
                figure=figure,
                ma=layout.ma_sign * theta,
                asked=layout.asked,
                rule=say(layout.rule),
            ),
        ],
    )


QUESTIONS = {
    "13.1": moments_by_hand,
    "13.2": residuals_by_hand,
    "13.3": reading_r,
    "13.4": ljung_box_by_hand,
    "13.5": fit_with_code,
    "13.6": overfit_with_code,
    "13.7": on_the_boundary,
    "13.8": regression_with_ar_errors,
    "13.9": ar_moments,
    "13.10": ma_moments,
    "13.11": arma_moments,
    "13.12": ma_least_squares,
    "13.13": ar_likelihood,
    "13.14": interval_and_test,
    "13.15": two_coefficients,
    "13.16": residual_checks,
    "13.17": judging_an_overfit,
    "13.18": reading_a_printout,
}
