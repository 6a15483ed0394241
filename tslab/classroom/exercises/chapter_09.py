"""Basic concepts: autocorrelation, white noise and the random walk."""

import math

import numpy as np
import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.question import Draw, Question, Slip
from tslab.fits.correlogram import box_pierce, correlogram, durbin_levinson, ljung_box


def autocorrelation_by_hand(draw: Draw) -> Question:
    y = draw.vary(pd.Series([5.0, 8, 12, 14, 13, 8], pd.RangeIndex(1, 7, name="t"), name="y"), by=2)
    y.iloc[3] += -y.sum() % 6  # a whole mean keeps the arithmetic short
    result, z = correlogram(y, 2), (y - y.mean()).to_numpy()
    short_sums = {f"r{k}": float(z[k:] @ z[:-k] / (z[:-k] @ z[:-k])) for k in (1, 2)}
    return Question(
        text="*By hand.* Find the sample autocorrelations $r_1$ and $r_2$ of these six values.",
        data=y,
        decimals=3,
        answer={"r1": result.acf[1], "r2": result.acf[2]},
        slips=[
            Slip(short_sums, "Your denominator stops at n − k. It must add all six squares, at every lag.")
        ],
        hint="Subtract the mean first. Lag 1 has five products and lag 2 has four. Both divide by the same sum.",
        solution=[result.explain("mean"), result.explain("SS"), *(result.explain("acf", k) for k in (1, 2))],
    )


def bartlett_by_hand(draw: Draw) -> Question:
    n = draw.pick("n", (50, 40, 60, 64, 80, 100))
    r1, r2 = draw.pick("r1", (0.6, 0.5, 0.55, 0.65, 0.7)), draw.pick("r2", (0.4, 0.25, 0.3, 0.35, 0.45))
    error = math.sqrt((1 + 2 * (r1**2 + r2**2)) / n)
    return Question(
        text=f"*By hand.* A series of {n} values has $r_1 = {r1}$, $r_2 = {r2}$ and $r_3 = 0.2$. "
        "What is Bartlett's standard error of $r_3$?",
        decimals=3,
        answer=error,
        tolerance=0.0015,
        slips=[
            Slip(math.sqrt((1 + 2 * (r1 + r2)) / n), "You did not square the autocorrelations."),
            Slip(math.sqrt(error**2 + 2 * 0.2**2 / n), "The sum stops before lag 3, so leave r₃ out."),
            Slip(n**-0.5, "That is 1/√n, the standard error at lag 1."),
        ],
        hint="Use the squares of the autocorrelations *before* lag 3.",
        solution=[rf"$se(r_3) = \sqrt{{(1 + 2({r1}^2 + {r2}^2))/{n}}} = {error:.4f}$"],
    )


def _correlations(r: list[float]) -> list[list[float]]:
    return [[r[abs(i - j)] for j in range(len(r))] for i in range(len(r))]


def levinson_by_hand(draw: Draw) -> Question:
    options = {"r1": (0.6, 0.5, 0.55, 0.65), "r2": (0.2, 0.05, 0.1, 0.15), "r3": (0.1, 0.12, 0.15, 0.18)}
    r1, r2, r3 = (draw.pick(name, values) for name, values in options.items())
    # Some triples are the autocorrelations of no series. Only those get another r2.
    possible = [r for r in options["r2"] if np.linalg.det(_correlations([1, r1, r, r3])) > 0]
    r2 = r2 if r2 in possible else draw.pick("possible r2", possible)
    steps = durbin_levinson([r1, r2, r3])
    phi = steps.coefficients
    return Question(
        text=rf"*By hand.* A series has $r_1 = {r1}$, $r_2 = {r2}$ and $r_3 = {r3}$. Use the Durbin-Levinson "
        r"recursion to find $\phi_{2,2}$, $\phi_{2,1}$ and $\phi_{3,3}$.",
        answer={"phi22": phi.loc[2, 2], "phi21": phi.loc[2, 1], "phi33": phi.loc[3, 3]},
        tolerance={"phi22": 0.002, "phi21": 0.002, "phi33": 0.005},
        slips=[
            Slip({"phi22": r2 - r1**2}, "That is the numerator only. Divide it by 1 − r₁²."),
            Slip({"phi21": r1}, "The first coefficient changes when a second lag enters: subtract φ₂₂ φ₁₁."),
        ],
        hint=r"Start from $\phi_{1,1} = r_1$. Then find the three numbers in the order asked.",
        solution=[steps.explain("pacf", 1)]
        + [steps.explain(name, 2) for name in ("numerator", "denominator", "pacf")]
        + [steps.explain("phi", 2, 1)]
        + [steps.explain(name, 3) for name in ("numerator", "denominator", "pacf")],
    )


def random_walk_moments(draw: Draw) -> Question:
    sigma = draw.pick("sigma", (2, 3, 4, 5))
    early, late = draw.pick("early", (9, 4, 6, 10, 12)), draw.pick("late", (25, 16, 20, 30, 36))
    variance, correlation = float(late * sigma**2), math.sqrt(early / late)
    return Question(
        text=f"*By hand.* A random walk starts at $y_0 = 0$, and its shocks have standard deviation {sigma}. "
        f"Find the variance of $y_{{{late}}}$, and the correlation between $y_{{{early}}}$ and $y_{{{late}}}$.",
        answer={"variance": variance, "correlation": correlation},
        tolerance={"correlation": 0.0005},
        slips=[
            Slip({"variance": variance / sigma}, "You used σ. The variance of one shock is σ²."),
            Slip({"correlation": early / late}, "Divide the covariance by both standard deviations."),
        ],
        hint="$y_t$ is the sum of $t$ independent shocks. The covariance counts the shocks that both values share.",
        solution=[
            rf"The variance is ${late} \times {sigma}^2 = {variance:g}$. The two values share {early} shocks, "
            rf"so their correlation is ${early}\sigma^2/\sqrt{{{early}\sigma^2 \times {late}\sigma^2}} "
            f"= {correlation:.4f}$."
        ],
    )


def portmanteau_with_code(draw: Draw) -> Question:
    y = datasets.load("pharma_sales").iloc[: draw.pick("weeks", range(120, 79, -1))]
    test = ljung_box(y, 12)
    return Question(
        text=f"*With code.* The exercise's `.data` holds {len(y)} weeks of `pharma_sales`. Are they white noise? "
        "Give the Ljung-Box statistic for 12 lags, and its p-value.",
        data=y,
        answer={"Q": test.statistic, "p": test.p_value},
        slips=[Slip({"Q": box_pierce(y, 12).statistic}, "That is the Box-Pierce statistic.")],
        hint="Run `ts.ljung_box(q.data, lags=12)`, where `q` is this exercise.",
        solution=["`ts.ljung_box(q.data, lags=12)` gives:", test],
    )


def one_stray_spike(draw: Draw) -> Question:
    return Question(
        text="*Interpret.* The ACF of 200 daily values has 24 spikes. Only the one at lag 17 is outside the 95% "
        "band, and only just. The Ljung-Box p-value for 24 lags is 0.46. What do you conclude?",
        options=[
            "The series has a cycle of 17 days.",
            "The series may well be white noise.",
            "It is proved that the series is white noise.",
            "The series is a random walk.",
        ],
        answer="b",
        slips=[
            Slip("a", "Even in white noise, about one spike in twenty lies outside a 95% band."),
            Slip("c", "A test that does not reject proves nothing. A weak autocorrelation can go unnoticed."),
            Slip("d", "The ACF of a random walk starts near 1 and falls slowly."),
        ],
        hint="How many of 24 spikes would white noise put outside a 95% band?",
        solution=[
            r"**(b)**. We expect $24 \times 0.05 = 1.2$ spikes outside the band by chance, and the test of all "
            "24 lags together finds nothing."
        ],
    )


def which_is_stationary(draw: Draw) -> Question:
    return Question(
        text="*Interpret.* $a_t$ is white noise. Which of these processes is weakly stationary?",
        options=["$y_t = 2t + a_t$", "$y_t = y_{t-1} + a_t$", r"$y_t = t\,a_t$", "$y_t = 5 + a_t + a_{t-1}$"],
        answer="d",
        slips=[
            Slip("a", "Its mean, 2t, changes with time."),
            Slip("b", "That is a random walk. Its variance grows with time."),
            Slip("c", "Its mean is 0, but its variance is t²σ²."),
        ],
        hint="Find the mean and the variance of each. Neither may depend on $t$.",
        solution=[
            r"**(d)**. Its mean is 5, its variance is $2\sigma^2$, $\gamma_1 = \sigma^2$, and every later "
            r"$\gamma_k$ is 0. None depends on $t$. A stationary process may be autocorrelated."
        ],
    )


def whole_table(draw: Draw) -> Question:
    y = draw.vary(datasets.load("profit"), by=1)
    products = correlogram(y, 2).products(2)
    return Question(
        text="*In Excel.* Fill in the table behind $r_2$ for these monthly profits: each deviation from the mean, "
        "the deviation two months earlier, their product, and the squared deviation. Keep at least two decimals. "
        'The exercise\'s `.worksheet("table_9.xlsx")` saves a sheet to fill in.',
        data=y,
        answer=products,
        hint="The products start at $t = 3$, but the squares fill all ten rows.",
        solution=[products.explain("mean"), products],
    )


QUESTIONS = {
    "9.1": autocorrelation_by_hand,
    "9.2": bartlett_by_hand,
    "9.3": levinson_by_hand,
    "9.4": random_walk_moments,
    "9.5": portmanteau_with_code,
    "9.6": one_stray_spike,
    "9.7": which_is_stationary,
    "9.8": whole_table,
}
