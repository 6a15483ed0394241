"""Basic concepts: autocorrelation, white noise and the random walk."""

import itertools
import math

import numpy as np
import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.programs import Program
from tslab.classroom.exercises.question import Convention, Draw, Question, Slip
from tslab.classroom.exercises.writing import lagged, signed
from tslab.core.speech import joined, say
from tslab.fits.correlogram import box_pierce, correlogram, durbin_levinson, ljung_box
from tslab.fits.printed_tables import printed_table


def autocorrelation_by_hand(draw: Draw) -> Question:
    y = draw.vary(pd.Series([5.0, 8, 12, 14, 13, 8], pd.RangeIndex(1, 7, name="t"), name="y"), by=2)
    y.iloc[3] += -y.sum() % 6  # a whole mean keeps the arithmetic short
    result, z = correlogram(y, 2), (y - y.mean()).to_numpy()
    short_sums = {f"r{k}": float(z[k:] @ z[:-k] / (z[:-k] @ z[:-k])) for k in (1, 2)}
    return Question(
        text=say("*By hand.* Find the sample autocorrelations $r_1$ and $r_2$ of these six values."),
        data=y,
        decimals=3,
        answer={"r1": result.acf[1], "r2": result.acf[2]},
        slips=[
            Slip(
                short_sums, say("Your denominator stops at n − k. It must add all six squares, at every lag.")
            )
        ],
        hint=say(
            "Subtract the mean first. Lag 1 has five products and lag 2 has four. Both divide by the same sum."
        ),
        solution=[result.explain("mean"), result.explain("SS"), *(result.explain("acf", k) for k in (1, 2))],
    )


def bartlett_by_hand(draw: Draw) -> Question:
    n = draw.pick("n", (50, 40, 60, 64, 80, 100))
    r1, r2 = draw.pick("r1", (0.6, 0.5, 0.55, 0.65, 0.7)), draw.pick("r2", (0.4, 0.25, 0.3, 0.35, 0.45))
    error = math.sqrt((1 + 2 * (r1**2 + r2**2)) / n)
    return Question(
        text=say(
            "*By hand.* A series of {n} values has $r_1 = {r1}$, $r_2 = {r2}$ and $r_3 = 0.2$. "
            "What is Bartlett's standard error of $r_3$?"
        ).format(n=n, r1=r1, r2=r2),
        decimals=3,
        answer=error,
        tolerance=0.0015,
        slips=[
            Slip(math.sqrt((1 + 2 * (r1 + r2)) / n), say("You did not square the autocorrelations.")),
            Slip(math.sqrt(error**2 + 2 * 0.2**2 / n), say("The sum stops before lag 3, so leave r₃ out.")),
            Slip(n**-0.5, say("That is 1/√n, the standard error at lag 1.")),
        ],
        hint=say("Use the squares of the autocorrelations *before* lag 3."),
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
        text=say(
            r"*By hand.* A series has $r_1 = {r1}$, $r_2 = {r2}$ and $r_3 = {r3}$. Use the Durbin-Levinson "
            r"recursion to find $\phi_{{2,2}}$, $\phi_{{2,1}}$ and $\phi_{{3,3}}$."
        ).format(r1=r1, r2=r2, r3=r3),
        answer={"phi22": phi.loc[2, 2], "phi21": phi.loc[2, 1], "phi33": phi.loc[3, 3]},
        tolerance={"phi22": 0.002, "phi21": 0.002, "phi33": 0.005},
        slips=[
            Slip({"phi22": r2 - r1**2}, say("That is the numerator only. Divide it by 1 − r₁².")),
            Slip(
                {"phi21": r1},
                say("The first coefficient changes when a second lag enters: subtract φ₂₂ φ₁₁."),
            ),
        ],
        hint=say(r"Start from $\phi_{1,1} = r_1$. Then find the three numbers in the order asked."),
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
        text=say(
            "*By hand.* A random walk starts at $y_0 = 0$, and its shocks have standard deviation {sigma}. "
            "Find the variance of $y_{{{late}}}$, and the correlation between $y_{{{early}}}$ and $y_{{{late}}}$."
        ).format(sigma=sigma, late=late, early=early),
        answer={"variance": variance, "correlation": correlation},
        tolerance={"correlation": 0.0005},
        slips=[
            Slip({"variance": variance / sigma}, say("You used σ. The variance of one shock is σ².")),
            Slip({"correlation": early / late}, say("Divide the covariance by both standard deviations.")),
        ],
        hint=say(
            "$y_t$ is the sum of $t$ independent shocks. The covariance counts the shocks that both values share."
        ),
        solution=[
            say(
                r"The variance is ${late} \times {sigma}^2 = {variance:g}$. The two values share {early} shocks, "
                r"so their correlation is ${early}\sigma^2/\sqrt{{{early}\sigma^2 \times {late}\sigma^2}} "
                "= {correlation:.4f}$."
            ).format(late=late, sigma=sigma, variance=variance, early=early, correlation=correlation)
        ],
    )


def portmanteau_with_code(draw: Draw) -> Question:
    y = datasets.load("pharma_sales").iloc[: draw.pick("weeks", range(120, 79, -1))]
    test = ljung_box(y, 12)
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds {weeks} weeks of `pharma_sales`. Are they white noise? "
            "Give the Ljung-Box statistic for 12 lags, and its p-value."
        ).format(weeks=len(y)),
        data=y,
        answer={"Q": test.statistic, "p": test.p_value},
        slips=[Slip({"Q": box_pierce(y, 12).statistic}, say("That is the Box-Pierce statistic."))],
        hint=say("Run `ts.ljung_box(q.data, lags=12)`, where `q` is this exercise."),
        solution=[say("`ts.ljung_box(q.data, lags=12)` gives:"), test],
    )


def one_stray_spike(draw: Draw) -> Question:
    return Question(
        text=say(
            "*Interpret.* The ACF of 200 daily values has 24 spikes. Only the one at lag 17 is outside the 95% "
            "band, and only just. The Ljung-Box p-value for 24 lags is 0.46. What do you conclude?"
        ),
        options=[
            say("The series has a cycle of 17 days."),
            say("The series may well be white noise."),
            say("It is proved that the series is white noise."),
            say("The series is a random walk."),
        ],
        answer="b",
        slips=[
            Slip("a", say("Even in white noise, about one spike in twenty lies outside a 95% band.")),
            Slip(
                "c",
                say("A test that does not reject proves nothing. A weak autocorrelation can go unnoticed."),
            ),
            Slip("d", say("The ACF of a random walk starts near 1 and falls slowly.")),
        ],
        hint=say("How many of 24 spikes would white noise put outside a 95% band?"),
        solution=[
            say(
                r"**(b)**. We expect $24 \times 0.05 = 1.2$ spikes outside the band by chance, and the test of all "
                "24 lags together finds nothing."
            )
        ],
    )


def which_is_stationary(draw: Draw) -> Question:
    return Question(
        text=say("*Interpret.* $a_t$ is white noise. Which of these processes is weakly stationary?"),
        options=["$y_t = 2t + a_t$", "$y_t = y_{t-1} + a_t$", r"$y_t = t\,a_t$", "$y_t = 5 + a_t + a_{t-1}$"],
        answer="d",
        slips=[
            Slip("a", say("Its mean, 2t, changes with time.")),
            Slip("b", say("That is a random walk. Its variance grows with time.")),
            Slip("c", say("Its mean is 0, but its variance is t²σ².")),
        ],
        hint=say("Find the mean and the variance of each. Neither may depend on $t$."),
        solution=[
            say(
                r"**(d)**. Its mean is 5, its variance is $2\sigma^2$, $\gamma_1 = \sigma^2$, and every later "
                r"$\gamma_k$ is 0. None depends on $t$. A stationary process may be autocorrelated."
            )
        ],
    )


def whole_table(draw: Draw) -> Question:
    y = draw.vary(datasets.load("profit"), by=1)
    products = correlogram(y, 2).products(2)
    return Question(
        text=say(
            "Fill in the table behind $r_2$ for these monthly profits: each deviation from the mean, "
            "the deviation two months earlier, their product, and the squared deviation. Keep at least two decimals."
        ),
        data=y,
        answer=products,
        hint=say("The products start at $t = 3$, but the squares fill all ten rows."),
        solution=[products.explain("mean"), products],
    )


def rules_for_sums(draw: Draw) -> Question:
    mean_x, mean_y = draw.between("E X", 6, 1, 12), draw.between("E Y", 2, 1, 12)
    var_x, var_y = draw.between("sd X", 3, 2, 7) ** 2, draw.between("sd Y", 4, 2, 7) ** 2
    rho = draw.between("rho", 0.5, 0.1, 0.8, step=0.1) * draw.pick("sign", (1, -1))
    b, c, d = draw.between("b", 3, 2, 5), draw.between("c", 2, 2, 5), draw.between("d", 5, 1, 20)
    cov = round(rho * math.sqrt(var_x * var_y), 1)
    mean, squares = b * mean_x - c * mean_y + d, b**2 * var_x + c**2 * var_y
    var_u, var_v = squares - 2 * b * c * cov, var_x + var_y + 2 * cov
    both = round(b * var_x + (b - c) * cov - c * var_y, 1)
    correlation = both / math.sqrt(var_u * var_v)
    return Question(
        text=say(
            "*By hand.* $X$ has mean {mean_x} and variance {var_x}. $Y$ has mean {mean_y} and variance {var_y}. "
            "Their correlation is ${rho}$. Let $U = {b}X - {c}Y + {d}$ and $V = X + Y$. Find the mean and the "
            "variance of $U$, and the covariance and the correlation of $U$ and $V$."
        ).format(mean_x=mean_x, var_x=var_x, mean_y=mean_y, var_y=var_y, rho=rho, b=b, c=c, d=d),
        answer={"mean": float(mean), "variance": var_u, "covariance": both, "correlation": correlation},
        tolerance={"correlation": 0.0001},
        slips=[
            Slip(
                {"variance": float(squares)}, say("X and Y are correlated, so their covariance enters too.")
            ),
            Slip(
                {"variance": squares + 2 * b * c * cov},
                say("The covariance term keeps the minus sign before Y."),
            ),
            Slip(
                {"covariance": float(b * var_x - c * var_y)},
                say("There are four pairs. Two of them are mixed."),
            ),
        ],
        hint=say(r"Find $\text{Cov}(X, Y)$ first. Then multiply out each covariance like two brackets."),
        solution=[
            rf"$\text{{Cov}}(X, Y) = {rho}\sqrt{{{var_x} \times {var_y}}} = {cov:g}$",
            f"$E(U) = {b}({mean_x}) - {c}({mean_y}) + {d} = {mean}$",
            rf"$\text{{Var}}(U) = {b}^2({var_x}) + {c}^2({var_y}) - 2({b})({c})({cov:g}) = {var_u:g}$",
            rf"$\text{{Var}}(V) = {var_x} + {var_y} + 2({cov:g}) = {var_v:g}$",
            rf"$\text{{Cov}}(U, V) = {b}({var_x}) + {b}({cov:g}) - {c}({cov:g}) - {c}({var_y}) = {both:g}$",
            rf"$\text{{Corr}}(U, V) = {both:g}/\sqrt{{{var_u:g} \times {var_v:g}}} = {correlation:.4f}$",
        ],
    )


def weighted_shocks(draw: Draw, weights: dict[int, float], lags: int) -> Question:
    """The variance and ACF of a sum of shocks. `weights` are by lag, and the newest shock's is 1."""
    level, sigma2 = draw.between("level", 10, 2, 30), draw.between("sigma2", 4, 2, 15)
    w = [1, *(weights.get(j, 0) for j in range(1, max(weights) + 1))]
    pairs = [[(u, v) for u, v in zip(w, w[k:], strict=False) if u * v] for k in range(lags + 1)]
    total, *sums = (float(sum(u * v for u, v in row)) for row in pairs)
    worked = [" + ".join(f"({u})({v})" for u, v in row) or "0" for row in pairs]
    terms = lagged("a", weights)
    return Question(
        text=say(
            "*By hand.* $y_t = {level} + a_t{terms}$, and the shocks are white noise with variance {sigma2}. "
            r"Find the variance of $y_t$, and the list of $\rho_1$ to $\rho_{lags}$."
        ).format(level=level, terms=terms, sigma2=sigma2, lags=lags),
        answer={"variance": sigma2 * total, "rho": [value / total for value in sums]},
        tolerance={"rho": 0.0001},
        slips=[
            Slip(
                {"variance": total},
                say("Multiply the sum of the squared weights by the variance of the shocks."),
            ),
            Slip({"variance": sigma2 * (total - 1)}, say("The newest shock has the weight 1. Count it too.")),
            Slip(
                {"rho": [(value - 2 * weights.get(k, 0)) / total for k, value in enumerate(sums, 1)]},
                say("Keep the sign of each weight as it is written in the equation."),
            ),
            Slip({"rho": sums}, say("Divide each sum of products by the sum of the squared weights.")),
            Slip(
                {"rho": [weights.get(k, 0) / total for k in range(1, lags + 1)]},
                say(
                    "Use every pair of shocks that are k periods apart, not only the pair with the newest shock."
                ),
            ),
        ],
        hint=say(
            "Write the weights in a row, with their signs, and with 0 in any gap. For lag $k$, multiply each "
            "weight by the one $k$ places later, and add."
        ),
        solution=[
            rf"$\gamma_0 = [{worked[0]}]\,\sigma^2 = {total:g} \times {sigma2} = {sigma2 * total:.4f}$",
            *(
                rf"$\rho_{k} = [{worked[k]}]/{total:g} = {value / total:.4f}$"
                if pairs[k]
                else say(r"$\rho_{k} = 0$, because $y_t$ and $y_{{t-{k}}}$ share no shock.").format(k=k)
                for k, value in enumerate(sums, 1)
            ),
        ],
    )


def shocks_with_gaps(draw: Draw) -> Question:
    near, far = draw.pick("lags", [(1, 4), (3, 4), (2, 3), (1, 5), (2, 5), (3, 5), (4, 5)])
    first, second = (
        draw.either_sign("near", -0.6, 0.2, 0.9, 0.1),
        draw.either_sign("far", 0.3, 0.2, 0.9, 0.1),
    )
    return weighted_shocks(draw, {near: first, far: second}, lags=5)


def difference_of_a_trend(draw: Draw) -> Question:
    b, c, t = draw.between("b", 20, 5, 50), draw.between("c", 3, 2, 9), draw.between("t", 10, 5, 20)
    g0, g1, g2 = draw.between("g0", 24, 20, 45), draw.between("g1", 10, 8, 12), draw.between("g2", 3, 1, 7)
    curved = draw.pick("curved", (False, True))
    power, mean, word = ("^2", c * (2 * t - 1), "no") if curved else ("", c, "yes")
    change = f"{c}(2t - 1)" if curved else str(c)
    variance, covariance = 2 * g0 - 2 * g1, 2 * g1 - g0 - g2
    return Question(
        text=say(
            r"*By hand.* $y_t = {b} + {c}t{power} + x_t$, where $x_t$ is stationary with mean 0, $\gamma_0 = {g0}$, "
            r"$\gamma_1 = {g1}$ and $\gamma_2 = {g2}$. Let $w_t = y_t - y_{{t-1}}$. Find the mean and the variance of "
            '$w_{{{t}}}$, and its covariance with $w_{{{before}}}$. Is $w_t$ stationary, "yes" or "no"?'
        ).format(b=b, c=c, power=power, g0=g0, g1=g1, g2=g2, t=t, before=t - 1),
        answer={
            "mean": float(mean),
            "variance": float(variance),
            "covariance": float(covariance),
            "stationary": word,
        },
        slips=[
            Slip({"variance": 2.0 * g0}, say("Neighbouring values of x are correlated, so subtract 2γ₁.")),
            Slip({"variance": 0.0}, say("The two variances add. Multiply out all four pairs.")),
            Slip(
                {"stationary": "yes" if curved else "no"}, say("Find the mean of w for any t. Does t remain?")
            ),
        ],
        hint=say(
            r"Write out $y_{t-1}$, and subtract it. Each pair of $x$'s gives the $\gamma$ of its distance in time."
        ),
        solution=[
            say(
                "$w_t = {c}t{power} - {c}(t - 1){power} + x_t - x_{{t-1}} = {change} + x_t - x_{{t-1}}$, "
                "so $E(w_{{{t}}}) = {mean}$."
            ).format(c=c, power=power, change=change, t=t, mean=mean),
            say(r"The variance is $2\gamma_0 - 2\gamma_1 = 2({g0}) - 2({g1}) = {variance}$.").format(
                g0=g0, g1=g1, variance=variance
            ),
            say(
                r"The covariance is $2\gamma_1 - \gamma_0 - \gamma_2 = 2({g1}) - {g0} - {g2} = {covariance}$."
            ).format(g1=g1, g0=g0, g2=g2, covariance=covariance),
            say("**No.** No autocovariance contains $t$, but the mean does.")
            if curved
            else say("**Yes.** No autocovariance contains $t$, and neither does the mean."),
        ],
    )


def walk_with_drift(draw: Draw) -> Question:
    start, drift = draw.between("start", 100, 20, 200), draw.either_sign("drift", 1.5, 0.5, 3, 0.5)
    sigma2, s, t = draw.between("sigma2", 4, 2, 12), draw.between("s", 5, 3, 9), draw.between("t", 12, 11, 24)
    mean, variance, shared = start + t * drift, float(t * sigma2), float(s * sigma2)
    return Question(
        text=say(
            "*By hand.* $y_t = y_{{t-1}}{drift} + a_t$ starts at the fixed value $y_0 = {start}$. The shocks "
            "are white noise with variance {sigma2}. Find the mean and the variance of $y_{{{t}}}$, its covariance "
            "with $y_{s}$, and the variance of the change $y_{{{t}}} - y_{s}$."
        ).format(start=start, sigma2=sigma2, t=t, s=s, drift=signed(drift)),
        answer={"mean": mean, "variance": variance, "covariance": shared, "change": variance - shared},
        slips=[
            Slip({"mean": start + drift}, say("The drift is added at every step, not only once.")),
            Slip({"covariance": variance - shared}, say("Count the shocks that the two values share.")),
            Slip(
                {"change": variance + shared},
                say("The two values are correlated. Subtract twice their covariance."),
            ),
        ],
        hint=say("Substitute back to $y_0$. Only the shocks are random."),
        solution=[
            say(
                r"$y_t = {start}{drift} + a_1 + \dots + a_t$, so the mean of $y_{{{t}}}$ is ${mean:g}$, "
                r"and its variance is ${t} \times {sigma2} = {variance:g}$."
            ).format(start=start, t=t, mean=mean, sigma2=sigma2, variance=variance, drift=signed(drift, "t")),
            say(
                r"The two values share {s} shocks, so their covariance is ${s} \times {sigma2} = {shared:g}$."
            ).format(s=s, sigma2=sigma2, shared=shared),
            say(
                "The change has the variance ${variance:g} + {shared:g} - 2({shared:g}) = {change:g}$."
            ).format(variance=variance, shared=shared, change=variance - shared),
        ],
    )


def independent_parts(draw: Draw) -> Question:
    g0, phi = draw.between("g0", 20, 8, 40), draw.between("phi", 0.5, 0.3, 0.9, step=0.1)
    noise, t = draw.between("noise", 3, 2, 9), draw.between("t", 6, 4, 9)
    centre, spread = draw.between("E L", 7, 2, 15), draw.between("Var L", 4, 2, 9)
    slope = draw.pick("slope", (False, True))
    term, now, then, word = ("tL", t, t - 2, "no") if slope else ("L", 1, 1, "yes")
    variance, covariance = float(g0 + noise + now**2 * spread), g0 * phi**2 + now * then * spread
    return Question(
        text=say(
            r"*By hand.* $y_t = x_t + a_t + {term}$, and the three parts are independent. $x_t$ is stationary with "
            r"mean 0 and $\gamma_k = {g0}({phi})^k$ for $k \ge 0$. $a_t$ is white noise with variance {noise}. "
            "$L$ is drawn once, with mean {centre} and variance {spread}. Find the mean and the variance of $y_{t}$, "
            'and its covariance with $y_{before}$. Is $y_t$ weakly stationary, "yes" or "no"?'
        ).format(term=term, g0=g0, phi=phi, noise=noise, centre=centre, spread=spread, t=t, before=t - 2),
        answer={
            "mean": float(now * centre),
            "variance": variance,
            "covariance": covariance,
            "stationary": word,
        },
        slips=[
            Slip(
                {"variance": float(g0 + noise + now * spread)},
                say("Square the factor of L: Var(tL) = t² Var(L)."),
            ),
            Slip(
                {"covariance": g0 * phi**2},
                say("Both values contain the same L, so it adds to their covariance."),
            ),
            Slip(
                {"covariance": covariance + noise},
                say("White noise adds to the variance only, not to other lags."),
            ),
            Slip(
                {"stationary": "yes" if slope else "no"},
                say("Find the mean and variance for any t. Does t remain?"),
            ),
        ],
        hint=say("Find each result for each of the three parts, and add."),
        solution=[
            say(
                "$L$ has the factor {now} in $y_{t}$, and {then} in $y_{before}$. "
                "So the mean is $0 + 0 + {now}({centre}) = {mean}$."
            ).format(now=now, t=t, then=then, centre=centre, before=t - 2, mean=now * centre),
            say("The variance is ${g0} + {noise} + {now}^2({spread}) = {variance:g}$.").format(
                g0=g0, noise=noise, now=now, spread=spread, variance=variance
            ),
            say("The covariance is ${g0}({phi})^2 + 0 + {now}({then})({spread}) = {covariance:g}$.").format(
                g0=g0, phi=phi, now=now, then=then, spread=spread, covariance=covariance
            ),
            say("**No.** The mean and the autocovariances depend on $t$.")
            if slope
            else say("**Yes.** The mean and the autocovariances do not depend on $t$."),
        ],
    )


def error_of_a_mean(draw: Draw) -> Question:
    n, g0 = draw.between("n", 8, 5, 12), draw.between("g0", 20, 10, 60)
    rho1, rho2 = (
        draw.between("rho1", 0.4, 0.2, 0.5, step=0.05),
        draw.between("rho2", 0.2, 0.1, 0.25, step=0.05),
    )
    long, phi = draw.between("long", 200, 100, 400, step=20), draw.between("phi", 0.6, 0.3, 0.8, step=0.05)
    bracket = 1 + 2 * ((1 - 1 / n) * rho1 + (1 - 2 / n) * rho2)
    variance, se = g0 / n * bracket, math.sqrt(g0 / long * (1 + phi) / (1 - phi))
    return Question(
        text=say(
            r"*By hand.* A stationary series has $\gamma_0 = {g0}$, $\rho_1 = {rho1}$ and $\rho_2 = {rho2}$. "
            "Its later autocorrelations are 0. Find the exact variance of the mean of {n} consecutive values. "
            r"A second series has the same $\gamma_0$, and $\rho_k = {phi}^k$. Find the standard error of the mean "
            "of {long} of its values, by the formula for a large $n$."
        ).format(g0=g0, rho1=rho1, rho2=rho2, n=n, phi=phi, long=long),
        decimals=3,
        answer={"variance": variance, "se": se},
        tolerance={"variance": 0.004, "se": 0.001},
        slips=[
            Slip({"variance": g0 / n}, say("That is the variance of a mean of uncorrelated values.")),
            Slip(
                {"variance": g0 / n * (1 + 2 * (rho1 + rho2))},
                say("In a short series, keep the factors 1 − k/n."),
            ),
            Slip({"se": math.sqrt(g0 / long)}, say("That is the standard error for uncorrelated values.")),
            Slip({"se": se**2}, say("That is the variance of the mean. Take its square root.")),
        ],
        hint=say(r"Both variances are $\gamma_0/n$ times a bracket. See section 7."),
        solution=[
            say(
                "The first bracket is $1 + 2[(1 - 1/{n})({rho1}) + (1 - 2/{n})({rho2})] = {bracket:.4f}$, "
                "so the variance is $({g0}/{n})({bracket:.4f}) = {variance:.3f}$."
            ).format(n=n, rho1=rho1, rho2=rho2, bracket=bracket, g0=g0, variance=variance),
            say(
                r"The second series has $se = \sqrt{{({g0}/{long})(1 + {phi})/(1 - {phi})}} = {se:.4f}$."
            ).format(g0=g0, long=long, phi=phi, se=se),
        ],
    )


def portmanteau_from_a_table(draw: Draw) -> Question:
    lags, level = draw.between("lags", 4, 3, 5), draw.pick("level", (0.05, 0.1, 0.01))
    printed = printed_table("chi2", range(2, 7))
    points = printed.table[level]
    critical = float(points[lags])
    for attempt in itertools.count():
        n = draw.between(f"n {attempt}", 50 + attempt, 36, 80)
        usual = (0.33, -0.24, 0.12, 0.18, 0.1)[:lags]
        r = [draw.either_sign(f"r{k} {attempt}", v, 0.05, 0.34, 0.01) for k, v in enumerate(usual, 1)]
        shares = [value**2 / (n - k) for k, value in enumerate(r, 1)]
        q, rough = n * (n + 2) * sum(shares), n * (n + 2) * sum(round(share, 4) for share in shares)
        pierce = n * sum(value**2 for value in r)
        # Rounding the tiny fractions must neither change the decision nor look like Box-Pierce.
        if abs(q - critical) > 0.5 + abs(q - rough) and min(q, rough) - pierce > 0.2:
            break
    word, other = ("yes", "no") if q > critical else ("no", "yes")
    listed = ", ".join(f"$r_{k} = {value}$" for k, value in enumerate(r, 1))
    terms = " + ".join(rf"\frac{{{abs(value)}^2}}{{{n - k}}}" for k, value in enumerate(r, 1))
    return Question(
        text=say(
            "*By hand.* A series of {n} values has {listed}. Find the Ljung-Box $Q$ for these {lags} lags, and read "
            'its {level:.0%} critical value from the table. Do you reject white noise, "yes" or "no"?'
        ).format(n=n, listed=listed, lags=lags, level=level),
        exhibits=[printed],
        decimals=2,
        answer={"Q": q, "critical": critical, "reject": word},
        tolerance={"Q": 0.01},
        slips=[
            Slip({"Q": pierce}, say("That is the Box-Pierce statistic.")),
            Slip(
                {"critical": float(points[lags - 1])},
                say("No model was fitted, so df is the number of lags."),
            ),
            Slip(
                {"critical": float(printed.table.loc[lags, level / 2])},
                say("Do not halve the level in this test."),
            ),
            Slip({"reject": other}, say("Reject when Q is larger than the critical value, and only then.")),
        ],
        conventions=[
            Convention(
                {"Q": rough},
                say("You rounded the tiny fractions to four decimals. Without that, Q is {q:.2f}.").format(
                    q=q
                ),
            )
        ],
        hint=say(
            "Square each $r_k$, divide it by $n - k$, and add. Keep six decimals until you multiply by $n(n + 2)$."
        ),
        solution=[
            rf"$Q = {n} \times {n + 2}\left({terms}\right) = {q:.2f}$",
            joined(
                say("Row {lags} and column {level} give {critical:.3f}.").format(
                    lags=lags, level=level, critical=critical
                ),
                say("**Yes**: $Q$ is larger, so we reject white noise.")
                if q > critical
                else say("**No**: $Q$ is smaller, so we do not reject white noise."),
            ),
        ],
    )


def sample_acf(y: list[float], lags: int) -> list[float]:
    mean = sum(y) / len(y)
    z = [value - mean for value in y]
    squares = sum(value**2 for value in z)
    r = []
    for k in range(1, lags + 1):
        products = sum(z[t] * z[t - k] for t in range(k, len(z)))
        r.append(products / squares)
    return r


def acf_as_a_function(draw: Draw) -> Question:
    def own_sums(y: list[float], lags: int) -> list[float]:
        z = np.array(y) - np.mean(y)
        return [z[k:] @ z[:-k] / (z[:-k] @ z[:-k]) for k in range(1, lags + 1)]

    def uncentred(y: list[float], lags: int) -> list[float]:
        return [np.dot(y[k:], y[:-k]) / np.dot(y, y) for k in range(1, lags + 1)]

    drawn = [((20 + 4 * draw.normal(f"y{n}", n)).round(1), k) for n, k in ((6, 1), (8, 3), (12, 5))]
    return Question(
        text=say(
            "*Write a function.* `sample_acf(y, lags)` takes a list of values, and returns the list of $r_1$ to "
            "$r_k$, where $k$ is `lags`. Use loops and sums, not tslab."
        ),
        answer=Program(sample_acf, [([2, 4, 8, 7, 4], 2), *drawn], symbol="r", row="k"),
        slips=[
            Slip(own_sums, say("Your denominator stops at n − k. It must add all n squares, at every lag.")),
            Slip(uncentred, say("Subtract the mean from every value first.")),
            Slip(lambda y, lags: [1, *sample_acf(y, lags)], say("Leave out lag 0. The list starts at r₁.")),
        ],
        hint=say(
            "Make the list `z` of deviations. For each `k`, add `z[t] * z[t - k]` for `t in range(k, len(z))`."
        ),
        solution=[
            say(
                "`t` starts at `k`, so that `t - k` is never negative. Every lag divides by the same `squares`."
            )
        ],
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
    "9.9": rules_for_sums,
    "9.10": shocks_with_gaps,
    "9.11": difference_of_a_trend,
    "9.12": walk_with_drift,
    "9.13": independent_parts,
    "9.14": error_of_a_mean,
    "9.15": portmanteau_from_a_table,
    "9.16": acf_as_a_function,
}
