"""Identification: from the correlogram, the EACF and the criteria to candidate models."""

import math
import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.question import Draw, Question, Slip
from tslab.classroom.exercises.writing import signed
from tslab.core.checks import InputError
from tslab.core.speech import joined, say
from tslab.fits.correlogram import durbin_levinson
from tslab.fits.identification import Selection, select_arima
from tslab.fits.process import ArimaProcess
from tslab.methods import Floats
from tslab.methods.autocorrelation import autocorrelations, bartlett
from tslab.methods.regression import corrected_aic


def is_it_ma1(draw: Draw) -> Question:
    n, r1 = draw.pick("n", (100, 90, 110, 120)), draw.pick("r1", (0.48, 0.42, 0.44, 0.46))
    r2 = draw.pick("r2", (0.21, 0.17, 0.19, 0.29, 0.31, 0.33))
    limit = 2 * math.sqrt((1 + 2 * r1**2) / n)
    q = 2 if r2 > limit else 1
    return Question(
        text=say(
            "*By hand.* A series of {n} values has $r_1 = {r1}$ and $r_2 = {r2}$. Every later $r_k$ is below "
            "0.1 in size. Find the limit for $r_2$ (two standard errors), and the order $q$ of the MA model."
        ).format(n=n, r1=r1, r2=r2),
        answer={"limit": limit, "q": q},
        tolerance={"limit": 0.001},
        slips=[
            Slip(
                {"limit": 2 / math.sqrt(n)}, say("2/√n is the limit for white noise. Use Bartlett's formula.")
            ),
            Slip({"limit": 2 * math.sqrt((1 + 2 * r1) / n)}, say("You did not square r₁.")),
            Slip({"limit": 0.98 * limit}, say("You used 1.96. This question asks for two standard errors.")),
        ],
        hint=say("Suppose that the model is MA(1). Then only $r_1$ enters Bartlett's formula."),
        solution=[
            joined(
                say(r"The limit is $2\sqrt{{(1 + 2 \times {r1}^2)/{n}}} = {limit:.4f}$.").format(
                    r1=r1, n=n, limit=limit
                ),
                say("$r_2$ lies outside it, so the ACF cuts off after lag 2.")
                if q == 2
                else say("$r_2$ lies inside it, so the ACF cuts off after lag 1."),
            )
        ],
    )


def read_the_table(draw: Draw) -> Question:
    processes = {"b": ([1.0, -0.6], []), "a": ([0.75], []), "c": ([], [0.9]), "d": ([], [-0.8, -0.8])}
    letter = draw.pick("model", list(processes))
    process = ArimaProcess(*processes[letter])
    theory = pd.DataFrame({name: getattr(process, name)(8) for name in ("acf", "pacf")})
    # A student's `.data` never changes. Each of its columns has its own noise, so it is only a sketch.
    sketch = theory + np.column_stack([0.02 * draw.normal(name, 8).clip(-2, 2) for name in theory])
    sketch.loc[1, "pacf"] = sketch.loc[1, "acf"]
    cut, tail = ("PACF", "ACF") if process.ar else ("ACF", "PACF")
    return Question(
        text=say(
            "*Interpret.* This made-up correlogram stands for a series of 400 values. Take ±0.1 as the band. "
            "Which model does it suggest?"
        ),
        data=sketch.round(2) + 0.0,
        shown=_of_one_series(theory, sketch["acf"] - theory["acf"]),
        options=["AR(1)", "AR(2)", "MA(1)", "MA(2)"],
        answer=letter,
        slips=[
            Slip(
                "cdab"["abcd".index(letter)], say("It is the PACF that cuts off for AR, and the ACF for MA.")
            ),
        ],
        hint=say("Find the function that cuts off, and its last lag outside the band."),
        solution=[
            say(
                "**({letter})**. The {cut} cuts off after lag {order}, and the {tail} "
                "tails off. That is the pattern of an {name}."
            ).format(
                letter=letter, cut=cut, tail=tail, order=len(process.ar or process.ma), name=process.name
            )
        ],
    )


def _of_one_series(theory: pd.DataFrame, noise: pd.Series) -> pd.DataFrame:
    """A noisy ACF and the PACF that follows from it. The noise is halved until there is one right reading."""
    acf = (theory["acf"] + noise).round(2)
    with suppress(InputError):  # no series has this ACF
        table = theory.assign(acf=acf, pacf=np.diag(durbin_levinson(acf).phi).round(2)) + 0.0
        if (table - theory).abs().max(axis=None) < 0.07:
            return table
    return _of_one_series(theory, noise / 2)


def corner_of_the_eacf(draw: Draw) -> Question:
    p, q = draw.pick("order", ((1, 2), (2, 1), (1, 3), (2, 3), (3, 1), (3, 2)))
    marks = [["o" if row >= p and column - q >= row - p else "x" for column in range(8)] for row in range(6)]
    lines = [f"| p | {' | '.join(f'q = {k}' for k in range(8))} |", "|---" * 9 + "|"]
    lines += [f"| {row} | {' | '.join(cells)} |" for row, cells in enumerate(marks)]
    return Question(
        text=say("*By hand.* Which ARMA($p$, $q$) does this made-up EACF table suggest?")
        + "\n\n"
        + "\n".join(lines),
        answer={"p": p, "q": q},
        slips=[
            Slip({"p": q, "q": p}, say("The rows are the AR order, and the columns the MA order.")),
            Slip({"p": p + 1, "q": q + 1}, say("Rows and columns count from 0.")),
        ],
        hint=say("Find the top left corner of the triangle of o."),
        solution=[
            say("The triangle starts in row {p} and column {q}, so the model is ARMA({p},{q}).").format(
                p=p, q=q
            )
        ],
    )


def criteria_by_hand(draw: Draw) -> Question:
    n, log_likelihood = draw.pick("n", (80, 60, 70, 90, 120)), -draw.pick("fit", range(1124, 1500)) / 10
    aic, bic = -2 * log_likelihood + 2 * 5, -2 * log_likelihood + 5 * math.log(n)
    return Question(
        text=say(
            "*By hand.* An ARMA(2,1) with a mean is fitted to {n} values. Its log-likelihood is "
            "${log_likelihood}$. Find AIC and BIC as R does."
        ).format(n=n, log_likelihood=log_likelihood),
        decimals=2,
        answer={"AIC": aic, "BIC": bic},
        slips=[
            Slip({"AIC": aic - 2}, say("Count the variance of the shocks too.")),
            Slip({"AIC": aic - 4}, say("Count the mean and the variance of the shocks too.")),
            Slip({"BIC": -2 * log_likelihood + 5 * math.log10(n)}, say("Use the natural logarithm, ln.")),
        ],
        hint=say(r"Count the AR and MA coefficients, the mean, and $\sigma^2$."),
        solution=[
            say("There are $k = 2 + 1 + 1 + 1 = 5$ parameters."),
            rf"$\text{{AIC}} = {-2 * log_likelihood:.1f} + 2 \times 5 = {aic:.1f}$",
            rf"$\text{{BIC}} = {-2 * log_likelihood:.1f} + 5 \ln {n} = {bic:.2f}$",
        ],
    )


def select_with_code(draw: Draw) -> Question:
    y = datasets.load("lake_huron").iloc[: draw.pick("years", range(98, 74, -1))]
    ranking = select_arima(y, d=0, max_p=2, max_q=1, criterion="bic")
    best = ranking.table.iloc[0]
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds {years} years of Lake Huron's level. With $d = 0$, "
            "$p$ up to 2 and $q$ up to 1, which model has the smallest BIC? Give $p$, $q$ and its BIC."
        ).format(years=len(y)),
        data=y,
        answer={"p": int(best["p"]), "q": int(best["q"]), "BIC": float(best["bic"])},
        decimals=2,
        tolerance={"BIC": 0.01},
        slips=[Slip({"BIC": float(best["aic"])}, say("That is the AIC."))],
        hint=say(
            'Run `ts.select_arima(q.data, d=0, max_p=2, max_q=1, criterion="bic")`, where `q` is this exercise.'
        ),
        solution=[say('`ts.select_arima(q.data, d=0, max_p=2, max_q=1, criterion="bic")` gives:'), ranking],
    )


def differenced_twice(draw: Draw) -> Question:
    return Question(
        text=say(
            "*Interpret.* A student computes `w = ts.difference(y)`, sees an AR(1) pattern in `w`, and runs "
            "`ts.arima(w, order=(1, 1, 0))`. Which model of `y` has been fitted?"
        ),
        options=["ARIMA(1,0,0)", "ARIMA(1,1,0)", "ARIMA(1,2,0)", "ARIMA(2,1,0)"],
        answer="c",
        slips=[
            Slip("a", say("The two differences do not cancel. They add up.")),
            Slip("b", say("That is what the student wanted. But w had been differenced already.")),
            Slip("d", say("A difference changes d, not p.")),
        ],
        hint=say("How many times has `y` been differenced in all?"),
        solution=[
            say(
                "**(c)**. Once by hand, and once by `d = 1`. The right call is `ts.arima(y, order=(1, 1, 0))`."
            )
        ],
    )


def aicc_by_hand(draw: Draw) -> Question:
    values, log_likelihood = draw.pick("n", range(20, 31)), -draw.pick("fit", range(412, 700)) / 10
    p, q = draw.pick("order", ((1, 1), (2, 1), (1, 2), (2, 0), (0, 2)))
    n, k = values - 1, p + q + 2

    def aicc(n: int, k: int) -> float:
        return corrected_aic(-2 * log_likelihood + 2 * k, k, n)

    aic = -2 * log_likelihood + 2 * k
    return Question(
        text=say(
            "*By hand.* An ARIMA({p},1,{q}) with a drift is fitted to a series of {values} values. Its "
            "log-likelihood is ${log_likelihood}$. Find the number of parameters $k$, and AICc, as R does."
        ).format(p=p, q=q, values=values, log_likelihood=log_likelihood),
        answer={"k": k, "AICc": aicc(n, k)},
        decimals=2,
        slips=[
            Slip(
                {"k": k - 1, "AICc": aicc(n, k - 1)},
                say("Count both the drift and the variance of the shocks."),
            ),
            Slip({"AICc": aicc(values, k)}, say("The difference uses up one value, so n is one less.")),
            Slip({"AICc": aic}, say("That is the AIC. Add the correction.")),
        ],
        hint=say(r"Count the AR and MA coefficients, the drift, and $\sigma^2$. $n$ counts the differences."),
        solution=[
            say(
                "There are $k = {p} + {q} + 1 + 1 = {k}$ parameters, and $n = {values} - 1 = {n}$ differences."
            ).format(p=p, q=q, k=k, values=values, n=n),
            rf"$\text{{AIC}} = {-2 * log_likelihood:.1f} + 2 \times {k} = {aic:.1f}$",
            rf"$\text{{AICc}} = {aic:.1f} + 2 \times {k} \times {k + 1}/({n} - {k} - 1) = {aicc(n, k):.2f}$",
        ],
    )


def search_with_code(draw: Draw) -> Question:
    name, what = draw.pick(
        "series", (("air_passengers", say("airline passengers")), ("el_nino", say("sea temperature")))
    )
    start, months = draw.pick("start", range(48)), draw.pick("months", range(96, 65, -1))
    y = datasets.load(name).iloc[start : start + months]

    def search(drift: bool) -> Selection:
        return select_arima(
            y, 0, 1, 0, "aicc", seasonal_order=(1, 1, 0, 12), search_seasonal=True, search_drift=drift
        )

    ranking = search(drift=True)
    least, second = ranking.table["aicc"].iloc[:2]
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds {months} months of {what}. Do not transform them. Take "
            "$d = 0$, one seasonal difference, and no MA terms. Search $p$ and $P$ up to 1, with and without a drift. "
            "Give the smallest `AICc`, and the `gap` from it to the next. Does the best model have a `drift`? "
            'Answer `"yes"` or `"no"`.'
        ).format(months=months, what=what),
        data=y,
        answer={
            "AICc": least,
            "gap": second - least,
            "drift": "yes" if "drift" in ranking.best.parameters else "no",
        },
        decimals=2,
        tolerance={"AICc": 0.01, "gap": 0.011},
        slips=[
            Slip({"AICc": ranking.table["aic"].min()}, say('That is the AIC. Use criterion="aicc".')),
            Slip(
                {"AICc": search(drift=False).table["aicc"].min()},
                say("You tried no drift. Add search_drift=True."),
            ),
        ],
        hint=say(
            "Use `ts.select_arima` with `max_p=1`, `max_q=0` and `seasonal_order=(1, 1, 0, 12)`. "
            "Switch on both searches. The table must have 8 models."
        ),
        solution=[
            """```python
            ts.select_arima(
                q.data, d=0, max_p=1, max_q=0, criterion="aicc",
                seasonal_order=(1, 1, 0, 12), search_seasonal=True, search_drift=True,
            )
            ```""",
            ranking,
        ],
    )


def _printed(rows: Mapping[str, Iterable[float]]) -> str:
    """Correlations to two decimals, at six lags."""
    lines = ["| $k$ | 1 | 2 | 3 | 4 | 5 | 6 |", "|---" * 7 + "|"]
    lines += [f"| {name} | {' | '.join(f'{v + 0.0:.2f}' for v in row)} |" for name, row in rows.items()]
    return "\n".join(lines)


def _first_to_pass(values: Floats, limits: Sequence[float]) -> int:
    """The smallest order whose later values lie within its limit. 0 also stands for a close call on the way."""
    for order, limit in enumerate(limits):
        if (excess := np.abs(values[order:]).max() - limit) < 0.015:
            return order if excess < -0.015 else 0
    return 0


def _samples(draw: Draw, n: int, ar: Sequence[float], ma: Sequence[float]) -> Iterator[Floats]:
    """Simulated ARMA series without end. Python keeps `random()` the same in every version."""
    chance, psi = random.Random(draw.between("seed", 0, 1, 10**9)), ArimaProcess(ar, ma).psi(30).to_numpy()
    while True:
        yield np.convolve([chance.random() - 0.5 for _ in range(n + 29)], psi, "valid")


def orders_from_a_list(draw: Draw) -> Question:
    n, sign = draw.between("n", 150, 120, 320), draw.pick("sign", (1, -1))
    ar, ma = draw.pick(
        "model",
        (([], [0.8 * sign]), ([0.65 * sign], []), ([0.9 * sign, -0.55], []), ([], [0.8 * sign, -0.7])),
    )
    order, band = len(ar or ma), 2 / math.sqrt(n)
    for y in _samples(draw, n, ar, ma):  # until the list has one clear reading
        r = autocorrelations(y, 6).round(2)
        pacf, limits = np.diag(durbin_levinson(r).phi).round(2), (2 * bartlett(r, n)).tolist()
        p, q = _first_to_pass(pacf, [band] * 6), _first_to_pass(r, limits)
        if p == order < q if ar else q == order < p:
            break
    model = "AR" if ar else "MA"
    early = {"p": int(np.argmax(np.abs(pacf) < band)), "q": int(np.argmax(np.abs(r) < limits))}
    return Question(
        text=say(
            "*By hand.* A simulated stationary series has {n} values. Use two standard errors, and only these six "
            "lags. Find the smallest `p` for which AR($p$) passes, the smallest `q` for which MA($q$) passes, and the "
            '`limit` for that MA($q$). Which `model` of the two has fewer coefficients? Answer `"AR"` or `"MA"`.'
        ).format(n=n),
        exhibits=[_printed({"$r_k$": r, r"$\phi_{k,k}$": pacf})],
        answer={"p": p, "q": q, "limit": limits[q], "model": model},
        tolerance={"limit": 0.001},
        slips=[
            Slip({"p": q, "q": p}, say("The PACF gives p, and the ACF gives q.")),
            Slip(
                {"limit": band}, say("2/√n is the limit for the PACF. For the ACF, use Bartlett's formula.")
            ),
            Slip({"limit": limits[q] / 2}, say("That is one standard error. The limit is two.")),
            *(
                Slip({name: lag}, say("The next value is inside the limit, but a later one is outside it."))
                for name, lag in early.items()
            ),
        ],
        words=("AR", "MA"),
        hint=say(
            r"An order passes when *all* later values are inside its limit. For MA($q$), use $r_1$ to $r_q$ in it."
        ),
        solution=[
            say(
                r"The PACF's limit is $2/\sqrt{{{n}}} = {band:.4f}$. It is last outside at lag {p}, so $p = {p}$."
            ).format(n=n, band=band, p=p),
            *(
                joined(
                    say(
                        r"MA({j}) has the limit $2\sqrt{{(1 + 2 \times {squares:.4f})/{n}}} = {limit:.4f}$."
                    ).format(j=j, n=n, squares=r[:j] @ r[:j], limit=limits[j]),
                    (
                        say("The largest later $|r_k|$ is {largest:.2f}, so it passes.")
                        if j == q
                        else say("The largest later $|r_k|$ is {largest:.2f}, so it fails.")
                    ).format(largest=np.abs(r[j:]).max()),
                )
                for j in range(1, q + 1)
            ),
            say("{model}({order}) has fewer coefficients, so it is the first candidate.").format(
                model=model, order=order
            ),
        ],
    )


def pacf_by_hand(draw: Draw) -> Question:
    n, p = draw.between("n", 200, 150, 400), draw.pick("p", (2, 1, 3))
    r1 = draw.between("r1", 0.55, 0.35, 0.7, step=0.01)
    # Clearly outside the band up to lag p, and clearly inside after it.
    aims = [
        draw.pick(f"sign {k}", (-1, 1)) * draw.between(f"size {k}", low, low, high, step=0.01)
        for k in (2, 3)
        for low, high in [(0.22, 0.4) if k <= p else (0.02, 0.07)]
    ]
    r2 = round(r1**2 + aims[0] * (1 - r1**2), 2)
    phi22 = (r2 - r1**2) / (1 - r1**2)
    phi21 = r1 - phi22 * r1
    explained, bottom = phi21 * r2 + phi22 * r1, 1 - phi21 * r1 - phi22 * r2
    r3 = round(explained + aims[1] * bottom, 2) + 0.0
    phi33 = (r3 - explained) / bottom
    return Question(
        text=say(
            "*By hand.* A series of {n} values has $r_1 = {r1:.2f}$, $r_2 = {r2:.2f}$ and $r_3 = {r3:.2f}$. Find "
            r"$\phi_{{2,2}}$ and $\phi_{{3,3}}$. The later partial autocorrelations are all near 0. With limits of "
            "two standard errors, what is the order `p` of the AR model?"
        ).format(n=n, r1=r1, r3=r3, r2=r2 + 0.0),
        answer={"phi22": phi22, "phi33": phi33, "p": p},
        tolerance={"phi22": 0.0002, "phi33": 0.0005},
        slips=[
            Slip({"phi22": r2 - r1**2}, say("Divide by 1 − r₁².")),
            Slip(
                {"phi33": (r3 - phi21 * r1 - phi22 * r2) / bottom},
                say("On top, φ₂₁ goes with r₂ and φ₂₂ with r₁."),
            ),
            Slip(
                {"phi33": (r3 - r1 * r2 - phi22 * r1) / (1 - r1**2 - phi22 * r2)},
                say("φ₂₁ is r₁ − φ₂₂ r₁, not r₁."),
            ),
        ],
        hint=say(r"Find $\phi_{2,2}$, then $\phi_{2,1} = r_1 - \phi_{2,2}\,r_1$, and then $\phi_{3,3}$."),
        solution=[
            say(
                r"$\phi_{{2,2}} = ({r2:g} - {square:g})/(1 - {square:g}) = {phi22:.4f}$, so "
                r"$\phi_{{2,1}} = {r1:g}\,(1{minus_phi22}) = {phi21:.4f}$."
            ).format(
                phi22=phi22,
                r1=r1,
                phi21=phi21,
                r2=r2 + 0.0,
                square=r1**2,
                minus_phi22=signed(-round(phi22, 4)),
            ),
            rf"$\phi_{{3,3}} = ({r3:g}{signed(-round(phi21 * r2, 4))}{signed(-round(phi22 * r1, 4))})/"
            f"(1{signed(-round(phi21 * r1, 4))}{signed(-round(phi22 * r2, 4))}) = {phi33:.4f}$",
            say(
                r"The limit is $2/\sqrt{{{n}}} = {limit:.4f}$. The PACF is last outside it at lag {p}, "
                "so $p = {p}$."
            ).format(n=n, p=p, limit=2 / math.sqrt(n)),
        ],
    )


def _does_it_fit(
    draw: Draw, claim: str, rho: float, first: tuple[str, float], second: tuple[str, float]
) -> Question:
    """`first` and `second` are the working and the value of n Var(r_1) and of n Var(r_2)."""
    n, fits = draw.between("n", 100, 80, 250), draw.pick("fits", (False, True))
    se1, se2 = math.sqrt(first[1] / n), math.sqrt(second[1] / n)
    away = draw.between("z", 0.6, 0.6, 1.6, step=0.1) + (0 if fits else 1.8)
    r1 = round(rho + away * se1 * draw.pick("side", (-1, 1)), 2) + 0.0
    z, plain = (r1 - rho) / se1, 1 / math.sqrt(n)
    return Question(
        text=say(
            "*By hand.* A series of {n} values is said to be an {claim}. Under this claim, find the large-sample "
            "standard errors `se1` of $r_1$ and `se2` of $r_2$. The series has $r_1 = {r1:.2f}$. Find `z` "
            r"$= (r_1 - \rho_1)/se(r_1)$. Say whether $r_1$ `fits` the claim, within two standard errors: "
            '`"yes"` or `"no"`.'
        ).format(n=n, claim=claim, r1=r1),
        answer={"se1": se1, "se2": se2, "z": z, "fits": "yes" if fits else "no"},
        decimals=3,
        tolerance={"se1": 0.0007, "se2": 0.0005, "z": (0.0005 + 0.0007 * abs(z)) / se1},
        slips=[
            Slip({"se1": plain}, say("1/√n is for white noise. Use the variance under the claimed model.")),
            Slip(
                {"se2": plain}, say("1/√n is for white noise. Lag 2 has its own variance under this model.")
            ),
            Slip({"se1": se1**2, "se2": se2**2}, say("Those are the variances. Take their square roots.")),
            Slip({"z": r1 / se1}, say("That compares r₁ with 0. Subtract the model's ρ₁ first.")),
        ],
        hint=say(r"Section 2 has a table of $n\,\text{Var}(r_k)$. Divide by $n$, and take the square root."),
        solution=[
            say(r"The claim gives $\rho_1 = {rho:.4f}$.").format(rho=rho),
            *(
                say(
                    r"$n\,\text{{Var}}(r_{k}) = {working} = {value:.4f}$, so $se = \sqrt{{{value:.4f}/{n}}} = "
                    "{se:.4f}$."
                ).format(k=k, working=working, value=value, n=n, se=se)
                for k, (working, value), se in ((1, first, se1), (2, second, se2))
            ),
            joined(
                f"$z = ({r1:.2f}{signed(-round(rho, 4))})/{se1:.4f} = {z:.3f}$.",
                say(r"That is within $\pm 2$, so $r_1$ fits.")
                if fits
                else say(r"That is beyond $\pm 2$, so $r_1$ does not fit."),
            ),
        ],
    )


def fits_an_ar1(draw: Draw) -> Question:
    phi = draw.between("phi", 0.6, 0.4, 0.65, step=0.01) * draw.pick("sign", (1, -1))
    square = phi**2
    return _does_it_fit(
        draw,
        say(r"AR(1) with $\phi = {phi:g}$").format(phi=phi),
        phi,
        (f"1 - {square:g}", 1 - square),
        (
            rf"{1 + square:g} \times {1 - square**2:.4f}/{1 - square:g} - 4 \times {square**2:.4f}",
            (1 - square) * (1 + 3 * square),
        ),
    )


def fits_an_ma1(draw: Draw) -> Question:
    theta = draw.between("theta", 0.6, 0.35, 0.9, step=0.01) * draw.pick("sign", (1, -1))
    rho = -theta / (1 + theta**2)
    return _does_it_fit(
        draw,
        f"MA(1), $y_t = a_t{signed(-theta, 'a_{t-1}')}$",
        rho,
        (rf"1 - 3 \times {rho**2:.4f} + 4 \times {rho**4:.4f}", 1 - 3 * rho**2 + 4 * rho**4),
        (rf"1 + 2 \times {rho**2:.4f}", 1 + 2 * rho**2),
    )


def untidy_eacf(draw: Draw) -> Question:
    p, q = draw.pick("order", [(p, q) for p in (2, 1, 3, 0) for q in (1, 2, 3, 0) if p + q > 1])
    n = draw.between("n", 120, 60, 400)
    marks = [["o" if row >= p and column - q >= row - p else "x" for column in range(9)] for row in range(6)]
    # One stray x far inside the triangle, and one lone o outside it that touches no other.
    marks[p + 1][draw.between("stray", 7, 7, 8)] = "x"
    outside = [(i, j) for i in range(6) for j in range(8) if i < p - 1 or j - q < i - p - 2 or j < q - 1]
    row, column = draw.pick("lone", outside[1:])
    marks[row][column] = "o"
    limit = 2 / math.sqrt(n - p - q - 1)
    return Question(
        text=say(
            "*By hand.* This made-up EACF of {n} values has some stray marks, as a real one does. Which "
            "ARMA(`p`, `q`) does it suggest? The corner is an o because its autocorrelation is within a `limit`. "
            r"Find that limit, $2/\sqrt{{n - p - q - 1}}$."
        ).format(n=n),
        exhibits=[
            "```text\nAR/MA\n  0 1 2 3 4 5 6 7 8\n"
            + "".join(f"{i} {' '.join(cells)}\n" for i, cells in enumerate(marks))
            + "```"
        ],
        answer={"p": p, "q": q, "limit": limit},
        slips=[
            Slip({"p": q, "q": p}, say("The rows are the AR order, and the columns the MA order.")),
            Slip({"p": row, "q": column}, say("That o stands alone. No triangle of o starts there.")),
            Slip({"p": p + 1, "q": q + 1}, say("Rows and columns count from 0.")),
        ],
        hint=say("Find the o nearest the top left that has o along its row and down its diagonal."),
        solution=[
            say(
                "The triangle starts in row {p} and column {q}, so the model is ARMA({p},{q}). The o in row {row} and "
                "column {column} stands alone, and the x inside row {stray} is far from the corner."
            ).format(p=p, q=q, row=row, column=column, stray=p + 1),
            say(r"The limit is $2/\sqrt{{{left}}} = {limit:.4f}$.").format(limit=limit, left=n - p - q - 1),
        ],
    )


def criteria_from_variances(draw: Draw) -> Question:
    n, best = draw.between("n", 80, 60, 140), draw.pick("best", (2, 1, 3))
    variances = [draw.between("variance", 4.5, 3.0, 9.0, step=0.01)]
    for p in (
        2,
        3,
    ):  # each lag up to the best gains clearly more than BIC charges, and a later one clearly less
        gain = math.log(n) + draw.between(f"gain {p}", 1.5, 1.0, 3.5, step=0.1) * (1 if p <= best else -1)
        variances.append(round(variances[-1] * math.exp(-gain / n), 3))
    fit, k = n * np.log(variances), np.arange(3, 6)
    aic, bic = fit + 2 * k, fit + k * math.log(n)
    return Question(
        text=say(
            r"*By hand.* AR(1), AR(2) and AR(3), each with a mean, are fitted to {n} values. Their $\hat\sigma^2$ "
            r"are {first:.3f}, {second:.3f} and {third:.3f}. Use $n \ln \hat\sigma^2$ in place of $-2 \ln L$, and "
            r"count the mean and $\sigma^2$ in $k$. Give the lists `AIC` and `BIC`, and the order of the `best` "
            "model by BIC."
        ).format(n=n, first=variances[0], second=variances[1], third=variances[2]),
        answer={"AIC": aic.tolist(), "BIC": bic.tolist(), "best": best},
        decimals=2,
        tolerance={"AIC": 0.01, "BIC": 0.01},
        slips=[
            Slip({"AIC": (aic - 2).tolist()}, say("Count both the mean and the variance of the shocks.")),
            Slip({"AIC": (aic - 4).tolist()}, say("Count the mean and the variance of the shocks too.")),
            Slip({"AIC": (fit / math.log(10) + 2 * k).tolist()}, say("Use the natural logarithm, ln.")),
        ],
        hint=say(r"An AR($p$) with a mean has $k = p + 2$. AIC adds $2k$, and BIC adds $k \ln n$."),
        solution=[
            *(
                say(
                    r"AR({p}): ${n} \ln {variance:.3f} = {fit:.2f}$ and $k = {k}$. AIC adds {penalty} and "
                    r"is {aic:.2f}. BIC adds ${k} \ln {n}$ and is {bic:.2f}."
                ).format(
                    n=n,
                    p=j + 1,
                    variance=variances[j],
                    fit=fit[j],
                    k=k[j],
                    penalty=2 * k[j],
                    aic=aic[j],
                    bic=bic[j],
                )
                for j in range(3)
            ),
            say("AR({best}) has the smallest BIC.").format(best=best),
        ],
    )


def how_many_differences(draw: Draw) -> Question:
    values, d, q = draw.between("n", 150, 100, 300), draw.pick("d", (1, 2, 0)), draw.pick("q", (1, 2))
    n = values - d
    for w in _samples(draw, values, [], [-0.4, -0.55][:q]):  # until both d and the verdict are clear
        y = w
        for _ in range(d):
            y = np.cumsum(y + 0.1)
        rows = [autocorrelations(np.diff(y, j), 6).round(2) for j in range(3)]
        r = rows[d]
        limit, largest = 2 * bartlett(r, n)[1], np.abs(r[1:]).max()
        clear = abs(largest - limit) > 0.03 and np.abs(r[2:]).max() < 0.12 and r[0] > 0.25
        if clear and all(row[-1] > 0.7 for row in rows[:d]):
            break
    passes = largest < limit
    return Question(
        text=say(
            "*By hand.* Here is the ACF of a simulated series of {values} values, and of its differences. Choose "
            "`d`. How many values `n` are then left? For them, find the `limit` (two standard errors) that tests an "
            'MA(1). Say whether MA(1) `passes` at these lags: `"yes"` or `"no"`.'
        ).format(values=values),
        exhibits=[_printed(dict(zip(("$y_t$", r"$\nabla y_t$", r"$\nabla^2 y_t$"), rows, strict=True)))],
        answer={"d": d, "n": n, "limit": limit, "passes": "yes" if passes else "no"},
        tolerance={"limit": 0.001},
        slips=[
            Slip({"n": values}, say("Each difference costs one value.")),
            Slip(
                {"d": d + 1},
                say("That is one difference too many. Take the first row that dies away quickly."),
            ),
            *[Slip({"d": d - 1}, say("That ACF still falls very slowly."))] * bool(d),
            Slip(
                {"limit": 2 / math.sqrt(n)}, say("2/√n is the limit for white noise. Use Bartlett's formula.")
            ),
        ],
        hint=say("Take the first row that dies away quickly. Each difference costs one value."),
        solution=[
            say(
                "The first ACF that dies away quickly is that of $d = {d}$, which leaves $n = {n}$ values."
            ).format(d=d, n=n),
            joined(
                say(r"The limit is $2\sqrt{{(1 + 2 \times {r1:g}^2)/{n}}} = {limit:.4f}$.").format(
                    r1=r[0], n=n, limit=limit
                ),
                (
                    say("The largest later $|r_k|$ is {largest:.2f}, so MA(1) passes.")
                    if passes
                    else say("The largest later $|r_k|$ is {largest:.2f}, so MA(1) fails. Try MA(2).")
                ).format(largest=largest),
            ),
        ],
    )


QUESTIONS = {
    "12.1": is_it_ma1,
    "12.2": read_the_table,
    "12.3": corner_of_the_eacf,
    "12.4": criteria_by_hand,
    "12.5": select_with_code,
    "12.6": differenced_twice,
    "12.7": aicc_by_hand,
    "12.8": search_with_code,
    "12.9": orders_from_a_list,
    "12.10": pacf_by_hand,
    "12.11": fits_an_ar1,
    "12.12": fits_an_ma1,
    "12.13": untidy_eacf,
    "12.14": criteria_from_variances,
    "12.15": how_many_differences,
}
