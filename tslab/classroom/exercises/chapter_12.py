"""Identification: from the correlogram, the EACF and the criteria to candidate models."""

import math
from contextlib import suppress

import numpy as np
import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.question import Draw, Question, Slip
from tslab.core.checks import InputError
from tslab.fits.correlogram import durbin_levinson
from tslab.fits.identification import Selection, select_arima
from tslab.fits.process import ArimaProcess
from tslab.methods.regression import corrected_aic


def is_it_ma1(draw: Draw) -> Question:
    n, r1 = draw.pick("n", (100, 90, 110, 120)), draw.pick("r1", (0.48, 0.42, 0.44, 0.46))
    r2 = draw.pick("r2", (0.21, 0.17, 0.19, 0.29, 0.31, 0.33))
    limit = 2 * math.sqrt((1 + 2 * r1**2) / n)
    q = 2 if r2 > limit else 1
    return Question(
        text=f"*By hand.* A series of {n} values has $r_1 = {r1}$ and $r_2 = {r2}$. Every later $r_k$ is below "
        "0.1 in size. Find the limit for $r_2$ (two standard errors), and the order $q$ of the MA model.",
        answer={"limit": limit, "q": q},
        tolerance={"limit": 0.001},
        slips=[
            Slip({"limit": 2 / math.sqrt(n)}, "2/√n is the limit for white noise. Use Bartlett's formula."),
            Slip({"limit": 2 * math.sqrt((1 + 2 * r1) / n)}, "You did not square r₁."),
            Slip({"limit": 0.98 * limit}, "You used 1.96. This question asks for two standard errors."),
        ],
        hint="Suppose that the model is MA(1). Then only $r_1$ enters Bartlett's formula.",
        solution=[
            rf"The limit is $2\sqrt{{(1 + 2 \times {r1}^2)/{n}}} = {limit:.4f}$. $r_2$ lies "
            f"{'outside' if q == 2 else 'inside'} it, so the ACF cuts off after lag {q}."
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
        text="*Interpret.* This made-up correlogram stands for a series of 400 values. Take ±0.1 as the band. "
        "Which model does it suggest?",
        data=sketch.round(2) + 0.0,
        shown=_of_one_series(theory, sketch["acf"] - theory["acf"]),
        options=["AR(1)", "AR(2)", "MA(1)", "MA(2)"],
        answer=letter,
        slips=[
            Slip("cdab"["abcd".index(letter)], "It is the PACF that cuts off for AR, and the ACF for MA."),
        ],
        hint="Find the function that cuts off, and its last lag outside the band.",
        solution=[
            f"**({letter})**. The {cut} cuts off after lag {len(process.ar or process.ma)}, and the {tail} "
            f"tails off. That is the pattern of an {process.name}."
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
        text="*By hand.* Which ARMA($p$, $q$) does this made-up EACF table suggest?\n\n" + "\n".join(lines),
        answer={"p": p, "q": q},
        slips=[
            Slip({"p": q, "q": p}, "The rows are the AR order, and the columns the MA order."),
            Slip({"p": p + 1, "q": q + 1}, "Rows and columns count from 0."),
        ],
        hint="Find the top left corner of the triangle of o.",
        solution=[f"The triangle starts in row {p} and column {q}, so the model is ARMA({p},{q})."],
    )


def criteria_by_hand(draw: Draw) -> Question:
    n, log_likelihood = draw.pick("n", (80, 60, 70, 90, 120)), -draw.pick("fit", range(1124, 1500)) / 10
    aic, bic = -2 * log_likelihood + 2 * 5, -2 * log_likelihood + 5 * math.log(n)
    return Question(
        text=f"*By hand.* An ARMA(2,1) with a mean is fitted to {n} values. Its log-likelihood is "
        f"${log_likelihood}$. Find AIC and BIC as R does.",
        decimals=2,
        answer={"AIC": aic, "BIC": bic},
        slips=[
            Slip({"AIC": aic - 2}, "Count the variance of the shocks too."),
            Slip({"AIC": aic - 4}, "Count the mean and the variance of the shocks too."),
            Slip({"BIC": -2 * log_likelihood + 5 * math.log10(n)}, "Use the natural logarithm, ln."),
        ],
        hint=r"Count the AR and MA coefficients, the mean, and $\sigma^2$.",
        solution=[
            "There are $k = 2 + 1 + 1 + 1 = 5$ parameters.",
            rf"$\text{{AIC}} = {-2 * log_likelihood:.1f} + 2 \times 5 = {aic:.1f}$",
            rf"$\text{{BIC}} = {-2 * log_likelihood:.1f} + 5 \ln {n} = {bic:.2f}$",
        ],
    )


def select_with_code(draw: Draw) -> Question:
    y = datasets.load("lake_huron").iloc[: draw.pick("years", range(98, 74, -1))]
    ranking = select_arima(y, d=0, max_p=2, max_q=1, criterion="bic")
    best = ranking.table.iloc[0]
    return Question(
        text=f"*With code.* The exercise's `.data` holds {len(y)} years of Lake Huron's level. With $d = 0$, "
        "$p$ up to 2 and $q$ up to 1, which model has the smallest BIC? Give $p$, $q$ and its BIC.",
        data=y,
        answer={"p": int(best["p"]), "q": int(best["q"]), "BIC": float(best["bic"])},
        decimals=2,
        tolerance={"BIC": 0.01},
        slips=[Slip({"BIC": float(best["aic"])}, "That is the AIC.")],
        hint='Run `ts.select_arima(q.data, d=0, max_p=2, max_q=1, criterion="bic")`, where `q` is this exercise.',
        solution=['`ts.select_arima(q.data, d=0, max_p=2, max_q=1, criterion="bic")` gives:', ranking],
    )


def differenced_twice(draw: Draw) -> Question:
    return Question(
        text="*Interpret.* A student computes `w = ts.difference(y)`, sees an AR(1) pattern in `w`, and runs "
        "`ts.arima(w, order=(1, 1, 0))`. Which model of `y` has been fitted?",
        options=["ARIMA(1,0,0)", "ARIMA(1,1,0)", "ARIMA(1,2,0)", "ARIMA(2,1,0)"],
        answer="c",
        slips=[
            Slip("a", "The two differences do not cancel. They add up."),
            Slip("b", "That is what the student wanted. But w had been differenced already."),
            Slip("d", "A difference changes d, not p."),
        ],
        hint="How many times has `y` been differenced in all?",
        solution=[
            "**(c)**. Once by hand, and once by `d = 1`. The right call is `ts.arima(y, order=(1, 1, 0))`."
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
        text=f"*By hand.* An ARIMA({p},1,{q}) with a drift is fitted to a series of {values} values. Its "
        f"log-likelihood is ${log_likelihood}$. Find the number of parameters $k$, and AICc, as R does.",
        answer={"k": k, "AICc": aicc(n, k)},
        decimals=2,
        slips=[
            Slip(
                {"k": k - 1, "AICc": aicc(n, k - 1)}, "Count both the drift and the variance of the shocks."
            ),
            Slip({"AICc": aicc(values, k)}, "The difference uses up one value, so n is one less."),
            Slip({"AICc": aic}, "That is the AIC. Add the correction."),
        ],
        hint=r"Count the AR and MA coefficients, the drift, and $\sigma^2$. $n$ counts the differences.",
        solution=[
            f"There are $k = {p} + {q} + 1 + 1 = {k}$ parameters, and $n = {values} - 1 = {n}$ differences.",
            rf"$\text{{AIC}} = {-2 * log_likelihood:.1f} + 2 \times {k} = {aic:.1f}$",
            rf"$\text{{AICc}} = {aic:.1f} + 2 \times {k} \times {k + 1}/({n} - {k} - 1) = {aicc(n, k):.2f}$",
        ],
    )


def search_with_code(draw: Draw) -> Question:
    name, what = draw.pick(
        "series", (("air_passengers", "airline passengers"), ("el_nino", "sea temperature"))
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
        text=f"*With code.* The exercise's `.data` holds {months} months of {what}. Do not transform them. Take "
        "$d = 0$, one seasonal difference, and no MA terms. Search $p$ and $P$ up to 1, with and without a drift. "
        "Give the smallest `AICc`, and the `gap` from it to the next. Does the best model have a `drift`? "
        'Answer `"yes"` or `"no"`.',
        data=y,
        answer={
            "AICc": least,
            "gap": second - least,
            "drift": "yes" if "drift" in ranking.best.parameters else "no",
        },
        decimals=2,
        tolerance={"AICc": 0.01, "gap": 0.011},
        slips=[
            Slip({"AICc": ranking.table["aic"].min()}, 'That is the AIC. Use criterion="aicc".'),
            Slip(
                {"AICc": search(drift=False).table["aicc"].min()},
                "You tried no drift. Add search_drift=True.",
            ),
        ],
        hint="Use `ts.select_arima` with `max_p=1`, `max_q=0` and `seasonal_order=(1, 1, 0, 12)`. "
        "Switch on both searches. The table must have 8 models.",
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


QUESTIONS = {
    "12.1": is_it_ma1,
    "12.2": read_the_table,
    "12.3": corner_of_the_eacf,
    "12.4": criteria_by_hand,
    "12.5": select_with_code,
    "12.6": differenced_twice,
    "12.7": aicc_by_hand,
    "12.8": search_with_code,
}
