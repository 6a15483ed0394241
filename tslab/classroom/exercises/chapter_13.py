"""Estimation and diagnostics."""

import math

import numpy as np
import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.question import Convention, Draw, Question, Slip
from tslab.core.distributions import chi_squared
from tslab.core.notation import format_number
from tslab.fits.arima import arima
from tslab.fits.arima_tables import conditional_residuals
from tslab.fits.correlogram import durbin_levinson
from tslab.fits.regression import regress
from tslab.methods.autocorrelation import ljung_box


def moments_by_hand(draw: Draw) -> Question:
    r1, r2 = draw.pick("r1", (0.8, 0.7, 0.75, 0.65, 0.6)), draw.pick("r2", (0.5, 0.3, 0.32, 0.45, 0.7))
    working = durbin_levinson([r1, r2])
    phi1, phi2 = working.coefficients.loc[2]
    return Question(
        text=f"*By hand.* A series has $r_1 = {r1}$ and $r_2 = {r2}$. "
        "Find the moment estimates of $\\phi_1$ and $\\phi_2$ in an AR(2) model.",
        answer={"phi1": phi1, "phi2": phi2},
        tolerance=0.002,
        slips=[
            Slip({"phi1": r1}, "That is the estimate for an AR(1). It changes when φ2 enters the model."),
            Slip({"phi2": r2 - r1**2}, "That is only the numerator. Divide by 1 − r1²."),
        ],
        hint="First $\\hat\\phi_2 = (r_2 - r_1^2)/(1 - r_1^2)$. Then $\\hat\\phi_1 = r_1(1 - \\hat\\phi_2)$.",
        solution=[
            "The moment estimates make $\\rho_1 = r_1$ and $\\rho_2 = r_2$. For an AR model these are the Yule-Walker "
            "equations, which Durbin-Levinson solves. It starts from $\\phi_{1,1} = r_1$, and its second row is "
            "the AR(2):",
            working.explain("phi", 2, 2),
            working.explain("phi", 2, 1),
        ],
    )


def residuals_by_hand(draw: Draw) -> Question:
    y = draw.vary(pd.Series([22.0, 25, 18, 21, 24], pd.RangeIndex(1, 6, name="t"), name="y"), by=1)
    theta = draw.pick("theta", (0.4, 0.3, 0.2, -0.3, -0.4))
    working, reversed_sign = (conditional_residuals(y, [0.5], [value], 20) for value in (theta, -theta))
    return Question(
        text="*By hand.* These five values are made up. Take an ARMA(1,1) with $\\mu = 20$, $\\phi_1 = 0.5$ and "
        f"$\\theta_1 = {theta}$. Find the conditional residuals $e_2$ to $e_5$, and their sum of squares.",
        data=y,
        answer={"e": working.table["error"].dropna().tolist(), "SSE": working.explain("SSE").value},
        tolerance={"e": 0.006, "SSE": 0.1},
        slips=[
            Slip(
                {"e": reversed_sign.table["error"].dropna().tolist()},
                "You used R's sign. Here the forecast subtracts θ times the last error.",
            )
        ],
        hint="$c = \\mu(1 - \\phi_1) = 10$, $F_t = c + \\phi_1 y_{t-1} - \\theta_1 e_{t-1}$, and $e_1$ counts as 0.",
        solution=[*(working.explain("forecast", t) for t in (2, 3)), working, working.explain("SSE")],
    )


def reading_r(draw: Draw) -> Question:
    phi, ma = draw.pick("ar", (0.6, 0.55, 0.7, 0.75, 0.8)), draw.pick("ma", (0.35, 0.25, -0.3, -0.2, 0.45))
    mean = draw.pick("mean", (48.5, 52.4, 61.2, 75.8, 83.6, 120.4))
    constant = mean * (1 - phi)
    return Question(
        text=f"*By hand.* R prints `ar1 = {phi}`, `ma1 = {ma}` and `intercept = {mean}`. Write the model as "
        "$y_t = c + \\phi_1 y_{t-1} + a_t - \\theta_1 a_{t-1}$. What are $c$ and $\\theta_1$?",
        answer={"c": constant, "theta": -ma},
        slips=[Slip({"c": mean}, "R's intercept is the mean μ, not the constant.")],
        hint="R's `intercept` is the mean $\\mu$, and R writes a plus sign before its MA terms.",
        solution=[
            f"$c = \\mu(1 - \\phi_1) = {mean} \\times (1 - {phi}) = {format_number(constant)}$. "
            f"R's MA term has the opposite sign, so $\\theta_1 = {-ma}$."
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
        text=f"*By hand.* An ARMA(1,1) with a mean leaves $n = {n}$ residuals. Their first four autocorrelations "
        f"are {', '.join(f'${value}$' for value in r)}. Find the Ljung-Box $Q$ over these four lags, and its "
        "degrees of freedom as R counts them.",
        answer={"Q": q, "df": 2},
        tolerance={"Q": 0.02},
        slips=[
            Slip({"Q": float(n * r @ r)}, "That is Box-Pierce. Ljung-Box divides each term by n − k."),
            Slip({"df": 4}, "Residuals lose one degree of freedom for each AR and MA coefficient."),
            Slip({"df": 1}, "That is Minitab's count, which also drops one for the mean."),
        ],
        hint="$Q = n(n+2)\\sum r_k^2/(n-k)$, and df is the number of lags less $p + q$.",
        solution=[
            f"$Q = {n} \\times {n + 2} \\times \\left({terms}\\right) = {format_number(q)}$, on $4 - 1 - 1 = 2$ "
            f"degrees of freedom. The p-value is {math.exp(-q / 2):.3f}."
        ],
    )


def fit_with_code(draw: Draw) -> Question:
    y = datasets.load("lake_huron").iloc[: draw.pick("years", range(98, 59, -1))]
    fit, css = arima(y, (2, 0, 0)), arima(y, (2, 0, 0), method="css").parameters
    return Question(
        text=f"*With code.* The exercise's `.data` holds {len(y)} years of the level of Lake Huron. Fit an AR(2) by "
        "maximum likelihood. Give both coefficients, the AIC, and the Ljung-Box p-value at 12 lags.",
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
                {"phi1": css["ar1"], "phi2": css["ar2"]}, "Those are the conditional least-squares estimates."
            ),
            Slip({"AIC": fit.statistics["aic"] - 2}, "Count the variance of the shocks too, as R does."),
            Slip(
                {"p": chi_squared(12).above(fit.ljung_box(12).statistic)},
                "The residuals of an AR(2) lose two degrees of freedom. In R, give fitdf = 2.",
            ),
        ],
        conventions=[
            Convention(
                {"p": chi_squared(9).above(fit.ljung_box(12).statistic)},
                "Your p-value follows Minitab, which drops one more degree of freedom, for the mean.",
            )
        ],
        hint="Start with `fit = ts.arima(q.data, order=(2, 0, 0))`, where `q` is this exercise.",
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
        text=f"*With code.* The exercise's `.data` holds {len(y)} minutes of `internet_usage`. Fit ARIMA(2,1,0), and "
        "then overfit it with one more AR term. What is the estimate of $\\phi_3$, and by how much does AIC fall?",
        data=y,
        answer={"phi3": added["estimate"], "fall": larger["aic"].iloc[0] - added["aic"]},
        tolerance={"phi3": 0.001, "fall": 0.011},
        hint="`ts.arima(q.data, order=(2, 1, 0)).overfit()` shows the estimate, and the AIC of each model.",
        solution=[
            larger,
            "The third AR term is significant and AIC falls by more than 2, so ARIMA(2,1,0) was too small.",
        ],
    )


def on_the_boundary(draw: Draw) -> Question:
    return Question(
        text="*Interpret.* You fit ARIMA(0,2,1) and get $\\hat\\theta_1 = 1.0000$, with a very small p-value. "
        "What should you do next?",
        options=[
            "Keep the model, because the coefficient is highly significant.",
            "Try $d = 1$, because the MA term is undoing one of the differences.",
            "Try $d = 3$, because a coefficient of 1 shows a unit root.",
            "Use more iterations, until the coefficient passes 1.",
        ],
        answer="b",
        slips=[
            Slip("a", "On the boundary the p-value cannot be trusted, and the model is not invertible."),
            Slip("c", "A unit root on the AR side asks for another difference. This one is on the MA side."),
            Slip("d", "The search has found its best point. More iterations will not move it."),
        ],
        hint="Write the model with $B$. Which factor stands on both sides?",
        solution=[
            "**(b)**. The model is $(1-B)^2 y_t = (1-B)a_t$. One factor $(1-B)$ cancels, so the series was "
            "differenced once too often. Try $d = 1$, with a drift."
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
        text="*With code.* Regress this toothpaste's market share on its price, with AR(1) errors, by maximum "
        f"likelihood. Give the `slope`, $\\phi_1$, and the forecast `F` for the next period at a price of {price:.2f}.",
        data=data,
        answer={"slope": slope, "phi": phi, "F": forecast},
        decimals=3,
        tolerance={"slope": 0.005, "phi": 0.001, "F": 0.01},
        slips=[
            Slip({"slope": regress(y, x).parameters["price"]}, "That is the plain regression's slope."),
            Slip(
                {"slope": css["price"], "phi": css["ar1"]},
                "That is Cochrane-Orcutt, or conditional least squares. Use maximum likelihood.",
            ),
            Slip({"F": mean + slope * price}, "That is the line alone. Part of the last error carries over."),
        ],
        hint='Start with `fit = ts.arima(q.data["share"], order=(1, 0, 0), x=q.data["price"])`, where `q` is this '
        "exercise. Then use `fit.forecast(x=[...])`.",
        solution=[
            f"""```python
            fit = ts.arima(q.data["share"], order=(1, 0, 0), x=q.data["price"])
            fit.forecast(x=[{price}])
            ```""",
            fit,
            f"The last noise is $N_n = y_n - \\beta x_n = {noise:.4f}$, so $F = {slope:.4f} \\times {price} + "
            f"{mean:.4f} + {phi:.4f}\\,({noise:.4f} - {mean:.4f}) = {forecast:.3f}$.",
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
}
