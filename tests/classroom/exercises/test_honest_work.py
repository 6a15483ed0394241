"""Right work is accepted when it is rounded on the way, read from a printed table, or done in R."""

import math
import re

import numpy as np
import pytest

import tslab as ts
from tests.classroom.exercises.students import CLASS, versions
from tslab.core.notation import fixed


def given(exercise, pattern):
    """The numbers that stand at each # of the pattern in the question's text."""
    text = re.sub(r"[$\\{}]|(?<=\\),", "", exercise.question.text)
    return [float(n) for n in re.search(pattern.replace("#", r"(-?\d+(?:\.\d+)?)"), text).groups()]


# Each function works an exercise with pencil and calculator. `r` rounds every result that is written down.


def measures(q, r):
    e = q.data["actual"] - q.data["forecast"]
    shares = [r(abs(share)) for share in e / q.data["actual"]]
    return {"MAE": r(e.abs().mean()), "RMSE": r(r((e**2).mean()) ** 0.5), "MAPE": 100 * r(np.mean(shares))}


def double_average(q, r):
    s1 = [r(q.data.loc[t - 3 : t].mean()) for t in range(6, 10)]
    s2 = r(np.mean(s1))
    a, b = r(2 * s1[-1] - s2), r(r(2 / 3) * (s1[-1] - s2))
    return {"A": a, "B": b, "F": r(a + 3 * b)}


def single_smoothing(q, r):
    (alpha,), (s, *rest) = given(q, "alpha = #"), q.data
    for value in rest:
        s = r(alpha * value + (1 - alpha) * s)
    return s


def old_weight(q, r):
    alpha, t = given(q, "alpha = #.* y_#")
    return r(alpha * r((1 - alpha) ** (50 - t)))


def brown(q, r):
    (alpha,), (s1, *rest) = given(q, "alpha = #"), q.data
    s2 = s1
    for value in rest:
        s1 = r(alpha * value + (1 - alpha) * s1)
        s2 = r(alpha * s1 + (1 - alpha) * s2)
    a, b = r(2 * s1 - s2), r(r(alpha / (1 - alpha)) * (s1 - s2))
    return {"A": a, "B": b, "F": r(a + 2 * b)}


def winters_multiplicative(q, r):
    level, trend, y = given(q, "ell_0 = #, b_0 = #.*y_1 = #")
    new = r(0.3 * r(y / 0.8) + 0.7 * (level + trend))
    return {"level": new, "trend": r(0.2 * (new - level) + 0.8 * trend), "season": r(0.4 * r(y / new) + 0.48)}


def season_means(q, r):
    first, last = q.data.iloc[:4].mean(), q.data.iloc[-4:].mean()
    trend = r((last - first) / 8)
    return {"level": r(first - 2 * trend), "trend": trend}


def centred(q, r):
    t = int(given(q, "M_#")[0])
    m = r((r(q.data.loc[t - 2 : t + 1].mean()) + r(q.data.loc[t - 1 : t + 2].mean())) / 2)
    return {"M": m, "d": r(q.data[t] / m)}


def normalised(q, r):
    averages = given(q, "averages #, #, #, #")
    return [r(average * r(4 / sum(averages))) for average in averages]


def additive_indices(q, r):
    y = q.data
    d = {t: r(y[t] - r((y.loc[t - 2 : t + 1].sum() + y.loc[t - 1 : t + 2].sum()) / 8)) for t in range(3, 11)}
    averages = [r((d[t] + d[t + 4]) / 2) for t in (5, 6, 3, 4)]
    return [r(average - r(np.mean(averages))) for average in averages]


def anova(q, r):
    n, total, sse = given(q, "n = #.*SST = # and SSE = #")
    mse = r(sse / (n - 2))
    return {"R2": r(1 - r(sse / total)), "s": r(mse**0.5), "F": r((total - sse) / mse)}


def prediction_interval(q, r):
    (price,), x, y = given(q, "price is #"), q.data["price"], q.data["share"]
    slope, intercept = np.polyfit(x, y, 1)
    s = r((((y - intercept - slope * x) ** 2).sum() / 18) ** 0.5)
    half = r(2.101 * s * r((1 + 1 / 20 + (price - x.mean()) ** 2 / (19 * x.var())) ** 0.5))
    middle = r(r(intercept) + r(slope) * price)
    return {"slope": r(slope), "lower": r(middle - half), "upper": r(middle + half)}


def transformed(q, r):
    rho, t, intercept = given(q, r"rho = #.*y\^\*_#.*b_0\^\* = #")
    return {name: r(q.data[name][t] - r(rho * q.data[name][t - 1])) for name in "yx"} | {
        "b0": r(intercept / (1 - rho))
    }


def line(y, x):
    slope, intercept = np.polyfit(x, y, 1)
    e = y - intercept - slope * x
    return (
        intercept,
        slope,
        np.sum(np.diff(e) ** 2) / (e @ e),
        (e @ e / (len(e) - 2) / len(e) / x.var()) ** 0.5,
    )


def cochrane_orcutt(q, r):
    y, x = q.data.to_numpy().T
    b0, b1, d, se = line(y, x)
    for _ in range(200):
        e = y - b0 - b1 * x
        rho = e[1:] @ e[:-1] / (e[:-1] @ e[:-1])
        star, b1, d_after, se_after = line(y[1:] - rho * y[:-1], x[1:] - rho * x[:-1])
        b0 = star / (1 - rho)
    if q.id == "7.4":
        return {"d": r(d), "rho": r(rho), "b0": r(r(star) / (1 - r(rho))), "b1": r(b1), "d_after": r(d_after)}
    (spend,) = given(q, "will be #")
    forecast = r(b0) + r(b1) * spend + r(rho) * r(y[-1] - r(b0) - r(b1) * x[-1])
    return {"se_before": r(se), "se_after": r(se_after), "rho": r(rho), "F": r(forecast)}


def undone_koyck(q, r):
    a, c, b = given(q, r"y_t = # \+ #y_t-1 \+ #")
    return {
        "alpha": r(a / (1 - c)),
        "beta2": r(b * r(c**2)),
        "long_run": r(b / (1 - c)),
        "mean_lag": r(c / (1 - c)),
    }


def koyck(q, r):
    y, x = q.data["y"].to_numpy(), q.data["x"].to_numpy()
    design, instruments = (np.column_stack([np.ones(len(y) - 1), y[:-1], v]) for v in (x[1:], x[:-1]))
    _, c, b = map(r, np.linalg.lstsq(design, y[1:])[0])
    c_iv = np.linalg.solve(instruments.T @ design, instruments.T @ y[1:])[1]
    return {
        "C": c,
        "median_lag": r(-r(math.log(2)) / r(math.log(c))),
        "beta3": r(b * r(c**3)),
        "C_iv": r(c_iv),
    }


def long_run(q, r):
    choice = ts.select_lags(q.data["consumption"], q.data["dpi"], 6)
    return {"lags": choice.lags, "long_run": r(sum(map(r, choice.fit.coefficients["estimate"].iloc[1:])))}


def bartlett(q, r):
    n, r1, r2 = given(q, "of # values has r_1 = #, r_2 = #")
    return r(r((1 + 2 * (r(r1**2) + r(r2**2))) / n) ** 0.5)


def levinson(q, r):
    r1, r2, r3 = given(q, "r_1 = #, r_2 = # and r_3 = #")
    phi22 = r((r2 - r(r1**2)) / (1 - r(r1**2)))
    phi21 = r(r1 - phi22 * r1)
    phi33 = r((r3 - r(phi21 * r2) - r(phi22 * r1)) / (1 - r(phi21 * r1) - r(phi22 * r2)))
    return {"phi22": phi22, "phi21": phi21, "phi33": phi33}


def random_walk(q, r):
    sigma, late, early = given(q, "deviation #.*variance of y_#.*between y_#")
    return {"variance": late * sigma**2, "correlation": r(r(early / late) ** 0.5)}


def ar1(q, r):
    c, phi, variance = given(q, r"y_t = # \+ #.*variance #")
    return {"mean": r(c / (1 - phi)), "variance": r(variance / (1 - r(phi**2))), "rho3": r(r(phi**2) * phi)}


def ar2(q, r):
    phi1, phi2 = given(q, r"y_t = #y_t-1 \+ #")
    rho1 = r(phi1 / (1 - phi2))
    rho2 = r(phi1 * rho1 + phi2)
    return [rho1, rho2, r(r(phi1 * rho2) + r(phi2 * rho1))]


def yule_walker(q, r):
    z = (q.data - q.data.mean()).to_numpy()
    r1, r2 = (r(z[k:] @ z[:-k] / (z @ z)) for k in (1, 2))
    phi2 = r((r2 - r(r1**2)) / (1 - r(r1**2)))
    phi1 = r(r1 * (1 - phi2))
    return {"phi1": phi1, "phi2": phi2, "modulus": r(min(abs(np.roots([-phi2, -phi1, 1]))))}


def ma_limit(q, r):
    n, r1, r2 = given(q, "of # values has r_1 = # and r_2 = #")
    limit = 2 * r(r((1 + 2 * r(r1**2)) / n) ** 0.5)
    return {"limit": limit, "q": 1 + (r2 > limit)}


def criteria(q, r):
    n, log_likelihood = given(q, "to # values.* is #")
    return {"AIC": r(10 - 2 * log_likelihood), "BIC": r(5 * r(math.log(n)) - 2 * log_likelihood)}


def moments(q, r):
    r1, r2 = given(q, "r_1 = # and r_2 = #")
    return {"phi1": r(r(r1 * (1 - r2)) / (1 - r(r1**2))), "phi2": r((r2 - r(r1**2)) / (1 - r(r1**2)))}


def residuals(q, r):
    (theta,), e = given(q, "theta_1 = #"), [0]
    for t in range(2, 6):
        e.append(r(q.data[t] - r(10 + 0.5 * q.data[t - 1] - theta * e[-1])))
    return {"e": e[1:], "SSE": r(sum(r(value**2) for value in e))}


def ljung_box(q, r):
    n, *acf = given(q, "n = #.* are #, #, #, #")
    return {"Q": r(sum(r(n * (n + 2) * r(value**2) / (n - k)) for k, value in enumerate(acf, 1))), "df": 2}


def arma_forecasts(q, r):
    phi, theta, y, a = given(q, "phi_1 = #.*theta_1 = #.*y_n = #.*a_n = #")
    path = [r(50 * (1 - phi) + phi * y - theta * a)]
    for _ in range(2):
        path.append(r(50 * (1 - phi) + phi * path[-1]))
    return path


def interval(q, r, z=1.96):
    phi, variance = given(q, r"phi_1 = # and sigma\^2 = #")
    psi = [1 + phi, r((1 + phi) ** 2 - phi)]
    se = r(variance**0.5 * r((1 + r(psi[0] ** 2) + r(psi[1] ** 2)) ** 0.5))
    return {"psi": psi, "se": se, "upper": r(200 + z * se)}


def monte_carlo_error(q, r):
    series, share = given(q, "on # simulated.* in #%")
    return 100 * r((share / 100 * (1 - share / 100) / series) ** 0.5)


def madn(q, r):
    return r(r(1.4826) * (q.data - q.data.median()).abs().median())


def outlier_score(q, r):
    a, h, sigma = given(q, "a_t = #.*h_t = #.*sigma = #")
    io = r(a**2 / (1 - h))
    return {"IO": io, "D": r(r(io**0.5) / sigma), "size": r(a / (1 - h))}


BY_HAND = {
    "1.1": measures,
    "2.2": double_average,
    "3.1": single_smoothing,
    "3.2": old_weight,
    "3.3": brown,
    "4.2": winters_multiplicative,
    "4.4": season_means,
    "5.1": centred,
    "5.2": normalised,
    "5.3": additive_indices,
    "6.3": anova,
    "6.4": prediction_interval,
    "7.3": transformed,
    "7.4": cochrane_orcutt,
    "7.6": cochrane_orcutt,
    "8.2": undone_koyck,
    "8.4": koyck,
    "8.5": long_run,
    "9.2": bartlett,
    "9.3": levinson,
    "9.4": random_walk,
    "10.1": ar1,
    "10.3": ar2,
    "10.5": yule_walker,
    "12.1": ma_limit,
    "12.4": criteria,
    "13.1": moments,
    "13.2": residuals,
    "13.4": ljung_box,
    "14.1": arma_forecasts,
    "14.3": interval,
    "16.5": monte_carlo_error,
    "17.1": madn,
    "17.2": outlier_score,
}
# These round a number near 0.01 on the way, so three decimals leave too little of it.
NEED_FOUR = {"12.1", "13.4", "16.5"}


@pytest.mark.parametrize("id", BY_HAND)
def test_rounding_on_the_way_is_accepted_unless_it_could_be_a_slip(id):
    exercises = list(versions(id, CLASS[:60]))
    for decimals in 3, 4:
        verdicts = [q.check(BY_HAND[id](q, lambda v, d=decimals: float(fixed(v, d)))) for q in exercises]
        refusals = [verdict.message for verdict in verdicts if not verdict.correct]
        if decimals == 3 and id in NEED_FOUR:
            assert all("keep more digits" in message.lower() for message in refusals)
        else:
            assert all("common slip" in message and "keep more digits" in message for message in refusals)
            assert len(refusals) <= len(verdicts) * (0.15 if decimals == 3 else 0.02)


def test_two_standard_errors_are_accepted_and_named():
    for exercise in versions("14.3"):
        verdict = exercise.check(interval(exercise, lambda value: round(value, 3), z=2))
        assert verdict.correct
        assert "2 for 1.96" in verdict.message


# The printed 5% bounds for two regressors.
@pytest.mark.parametrize(("dL", "dU"), [(1.284, 1.567), (1.28, 1.57)])
def test_printed_durbin_watson_bounds_are_accepted(dL, dU):
    assert ts.exercise("7.2").check(dL=dL, dU=dU, zone="inconclusive").correct


def test_the_next_row_of_a_printed_table_is_accepted_and_named():
    exercises = (ts.exercise("7.2", student) for student in CLASS)
    exercise = next(q for q in exercises if re.search("on 4[1-3] periods.* 2 regressors", q.question.text))
    verdict = exercise.check(dL=1.391, dU=1.600, zone=exercise.question.answer["zone"])
    assert verdict.correct
    assert "row n = 40" in verdict.message


# What R 4.2 prints for the class's data.
@pytest.mark.parametrize(
    ("id", "answer", "words"),
    [
        ("1.4", {"naive": 14.2513, "seasonal": 9.9875}, "Well done"),
        ("4.5", {"SSE": 164.8131, "F": [120.2305, 188.5652, 226.5127, 157.8017]}, "HoltWinters"),
        ("4.6", {"additive": 38.4541, "multiplicative": 24.4441}, "HoltWinters"),
        ("5.3", [-14.7031, 6.5469, 18.1094, -9.9531], "Well done"),
        ("6.4", {"slope": -24.2898, "lower": 6.5443, "upper": 8.4118}, "Well done"),
        ("9.5", {"Q": 15.98, "p": 0.1922}, "Well done"),
        ("10.5", {"phi1": 0.4081, "phi2": 0.1812, "modulus": 1.4791}, "Well done"),
        ("11.5", {"level": -1.1726, "change": -6.8245}, "Well done"),
        ("12.5", {"p": 1, "q": 1, "BIC": 224.83}, "Well done"),
        ("13.5", {"phi1": 1.0436, "phi2": -0.2495, "AIC": 215.27, "p": 0.7162}, "Well done"),
        ("13.6", {"phi3": 0.3407, "fall": 10.19}, "Well done"),
        ("14.4", {"forecast": 453.1369, "lower": 406.117, "upper": 505.6006}, "Well done"),
        ("14.4", {"forecast": 453.1369, "lower": 405.6547, "upper": 506.1769}, "forecast::Arima"),
        ("14.5", {"ar": 0.718, "naive": 0.7687}, "Well done"),
        ("17.1", 11.8608, "Well done"),
    ],
)
def test_the_output_of_r_is_accepted(id, answer, words):
    verdict = ts.exercise(id).check(answer)
    assert verdict.correct
    assert words in verdict.message
