"""Exponential smoothing: single, Brown and Holt."""

import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.answers import spelled
from tslab.classroom.exercises.programs import Program
from tslab.classroom.exercises.question import Draw, Question, Slip
from tslab.core.notation import format_number
from tslab.core.speech import say
from tslab.fits.comparison import compare, split
from tslab.fits.exponential import brown, exponential_smoothing, holt
from tslab.methods.exponential_smoothing import brown as brown_rows
from tslab.methods.intervals import std_errors, weights
from tslab.output.reports import Report


def _sales(draw: Draw, values: list[int]) -> pd.Series:
    index = pd.RangeIndex(1, len(values) + 1, name="t")
    return draw.vary(pd.Series(values, index=index, name="sales", dtype=float), by=2)


def single_by_hand(draw: Draw) -> Question:
    y, alpha = _sales(draw, [20, 26, 22, 31]), draw.pick("alpha", (0.3, 0.2, 0.4))
    fit = exponential_smoothing(y, alpha)
    return Question(
        text=say(
            "*By hand.* Smooth these sales with $\\alpha = {alpha}$, starting from $S_1 = y_1$. "
            "What is the forecast for month 5?"
        ).format(alpha=alpha),
        data=y,
        answer=fit.forecast(1).iloc[0],
        tolerance=0.01,
        slips=[
            Slip(fit.fitted.iloc[-1], say("That is the forecast for month 4. Take one more step.")),
            Slip(
                exponential_smoothing(y, 1 - alpha).forecast(1).iloc[0],
                say("You gave α to the old smoothed value. It belongs to the new observation."),
            ),
        ],
        hint=say(
            "Find $S_2$, $S_3$ and $S_4$ in turn, with $S_t = \\alpha y_t + (1-\\alpha) S_{t-1}$. Then $F_5 = S_4$."
        ),
        solution=[*(fit.explain("S", t) for t in (2, 3, 4)), fit.explain("forecast", 5)],
    )


def weight_of_an_old_value(draw: Draw) -> Question:
    alpha, age = draw.pick("alpha", (0.4, 0.2, 0.25, 0.3, 0.35, 0.6)), draw.pick("age", (3, 2, 4))
    weight = alpha * (1 - alpha) ** age
    return Question(
        text=say(
            "*By hand.* A series is smoothed with $\\alpha = {alpha}$. What weight does $y_{{{t}}}$ have "
            "in $S_{{50}}$?"
        ).format(alpha=alpha, t=50 - age),
        answer=weight,
        tolerance=0.0002,
        slips=[
            Slip(weight / (1 - alpha), say("The newest value has age 0, so the power is one higher.")),
            Slip(weight / alpha, say("You left out the factor α.")),
        ],
        hint=say("A value that is $j$ periods old has the weight $\\alpha(1-\\alpha)^j$."),
        solution=[
            say(
                "Its age is $j = {age}$, so its weight is ${alpha} \\times {rest:g}^{age} = {weight}$."
            ).format(age=age, alpha=alpha, rest=1 - alpha, weight=format_number(weight))
        ],
    )


def brown_by_hand(draw: Draw) -> Question:
    y, alpha = _sales(draw, [20, 27, 35]), draw.pick("alpha", (0.4, 0.6))
    fit = brown(y, alpha, "first")
    table, last = fit.table, fit.table.loc[3]
    return Question(
        text=say(
            "*By hand.* Use Brown's method with $\\alpha = {alpha}$, starting from $S_{{1,1}} = S_{{2,1}} = y_1$. "
            "Find $A_3$, $B_3$, and the forecast $F$ for month 5."
        ).format(alpha=alpha),
        data=y,
        decimals=3,
        answer={"A": last["A"], "B": last["B"], "F": fit.forecast(2).iloc[-1]},
        tolerance={"A": 0.015, "B": 0.015, "F": 0.04},
        slips=[
            Slip(
                {"B": alpha / (1 - alpha) * (last["S1"] - table.loc[2, "S2"])},
                say("You took S2 from the row above. Both smoothed values in B come from the same row."),
            ),
            Slip({"B": last["S1"] - last["S2"]}, say("You left out the factor α/(1 − α).")),
            Slip(
                {"F": last["A"] + last["B"]}, say("That is month 4. Month 5 is h = 2 months after month 3.")
            ),
        ],
        hint=say("In each row find $S_1$ first, and then smooth that new $S_1$ to get $S_2$."),
        solution=[
            *(fit.explain(column, t) for t in (2, 3) for column in ("S1", "S2")),
            *(fit.explain(column, 3) for column in "AB"),
            fit.explain("forecast", 5),
        ],
    )


def holt_by_hand(draw: Draw) -> Question:
    level, trend = draw.pick("level", range(50, 70)), draw.pick("trend", (3, 2, 4, 5))
    value, alpha, beta = level + trend + draw.pick("error", (5, 4, 6, 7, -4, -5, -6)), 0.4, 0.3
    fit = holt([value, value], alpha, beta, (level, trend))
    new = fit.table.loc[1]
    ahead = new["level"] + 3 * new["trend"]
    return Question(
        text=say(
            "*By hand.* Holt's method has $\\alpha = {alpha}$ and $\\beta = {beta}$, and starts from "
            "$\\ell_0 = {level}$ and $b_0 = {trend}$. Then $y_1 = {value}$ arrives. Find the new level and trend, "
            "and the forecast $F$ that they give for $t = 4$."
        ).format(alpha=alpha, beta=beta, level=level, trend=trend, value=value),
        answer={"level": new["level"], "trend": new["trend"], "F": ahead},
        slips=[
            Slip(
                {"level": alpha * value + (1 - alpha) * (level - trend)},
                say("You subtracted the trend from the old level. Add it."),
            ),
            Slip({"level": alpha * value + (1 - alpha) * level}, say("Add the old trend to the old level.")),
            Slip({"F": ahead + new["trend"]}, say("From t = 1 to t = 4 is h = 3 periods.")),
        ],
        hint=say("The level comes first, because the trend's formula needs it."),
        solution=[
            fit.explain("level", 1),
            fit.explain("trend", 1),
            f"$F_4 = \\ell_1 + 3\\,b_1 = {new['level']:g} + 3 \\times {new['trend']:g} = {ahead:g}$",
        ],
    )


def _pharma(draw: Draw) -> pd.Series:
    return datasets.load("pharma_sales").iloc[: draw.pick("weeks", range(120, 79, -1))]


def last_ten_errors(draw: Draw) -> Question:
    y = _pharma(draw)
    fit = exponential_smoothing(y, 0.1)
    errors = fit.residuals.tail(10)
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds {count} weeks of `pharma_sales`. Use single exponential "
            "smoothing with $\\alpha = 0.1$ and $S_1 = y_1$. Give the one-step errors of the last ten weeks."
        ).format(count=len(y)),
        data=y,
        answer=errors.tolist(),
        decimals=2,
        tolerance=0.05,
        slips=[
            Slip(
                (0.9 * errors).tolist(),
                say("You subtracted the smoothed value of the same week. Use the week before."),
            )
        ],
        hint=say(
            "`fit.residuals` holds all the one-step errors, and `.tail(10)` keeps the last ten. "
            "You can pass that straight to `check`."
        ),
        solution=[
            """```python
            fit = ts.exponential_smoothing(q.data, alpha=0.1)
            fit.residuals.tail(10)
            ```""",
            say("The errors are {errors}. The last one is:").format(
                errors=", ".join(f"{error:.2f}" for error in errors)
            ),
            fit.explain("error", len(y)),
        ],
    )


def best_method_and_constant(draw: Draw) -> Question:
    y = _pharma(draw)
    train, test = split(y, 10)
    methods = {"single": exponential_smoothing, "brown": brown}
    fits = {
        (name, alpha): method(train, alpha) for name, method in methods.items() for alpha in (0.1, 0.3, 0.5)
    }
    scores = compare({f"{name}, α = {alpha}": fit for (name, alpha), fit in fits.items()}, test)
    name, alpha = list(fits)[int(scores.table["RMSE"].argmin())]
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds {count} weeks of `pharma_sales`. Hold out the last 10. "
            "Try single smoothing and Brown's method, each with $\\alpha$ = 0.1, 0.3 and 0.5 and its default start. "
            'Which method (`"{single}"` or `"brown"`) and constant have the smallest RMSE on the held-out weeks, '
            "and what is that RMSE?"
        ).format(count=len(y), single=spelled("single")),
        data=y,
        answer={"method": name, "alpha": alpha, "RMSE": scores.table["RMSE"].min()},
        words=("single", "brown"),
        hint=say(
            "Split with `ts.split(q.data, test=10)`. Put the six fits in one dictionary for `ts.compare`."
        ),
        solution=[
            """```python
            train, test = ts.split(q.data, test=10)
            fits = {}
            for alpha in [0.1, 0.3, 0.5]:
                fits[f"single, α = {alpha}"] = ts.exponential_smoothing(train, alpha)
                fits[f"brown, α = {alpha}"] = ts.brown(train, alpha)
            ts.compare(fits, test)
            ```""",
            scores,
            say(
                "Ten weeks are a small test. A narrow win may be luck, and other weeks may choose another winner."
            ),
        ],
    )


def alpha_at_one(draw: Draw) -> Question:
    return Question(
        text=say(
            "*Interpret.* You fit single exponential smoothing. The best constant is $\\alpha = 1$, and nearly "
            "all the errors are positive. What does this tell you?"
        ),
        options=[
            say("The fit is perfect, because 1 means 100%."),
            say("The series has a rising trend, so Brown or Holt would suit it better."),
            say("The series is nothing but noise around a constant level."),
            say("The search failed, and you should use 0.2 instead."),
        ],
        answer="b",
        slips=[
            Slip("a", say("α is a weight. It does not measure accuracy.")),
            Slip("c", say("Noise around a constant level gives a small α, and errors of both signs.")),
            Slip("d", say("A smaller α would lag even further behind.")),
        ],
        hint=say("With $\\alpha = 1$ the method is the naive forecast. When is that always too low?"),
        solution=[
            say(
                "**(b)**. The search removed all the lag that it could, and the forecasts are still too low. "
                "The series keeps rising, so the method needs a slope."
            )
        ],
    )


def whole_table(draw: Draw) -> Question:
    y = draw.vary(datasets.load("revenue").iloc[:6], by=0.4, decimals=1)
    fit = holt(y, alpha=0.4, beta=0.2, initial=(11.5, 0.5))
    return Question(
        text=say(
            "Fill in the whole step table of Holt's method for these monthly revenues, with "
            "$\\alpha = 0.4$, $\\beta = 0.2$, $\\ell_0 = 11.5$ and $b_0 = 0.5$: the level, the trend, the forecast and "
            "the error. Keep at least two decimals."
        ),
        data=y,
        answer=fit,
        hint=say(
            "In each row, find the forecast from the row above. Then correct the level, and then the trend."
        ),
        solution=[
            say("The first row:"),
            *(fit.explain(column, 1) for column in ("forecast", "level", "trend", "error")),
            say("The other rows follow in the same way."),
            fit,
        ],
    )


def interval_by_hand(draw: Draw) -> Question:
    alpha, beta = draw.pick("alpha", (0.6, 0.4, 0.5, 0.7, 0.8)), draw.pick("beta", (0.3, 0.2, 0.4, 0.5))
    level, trend = draw.pick("level", range(120, 160)), draw.pick("trend", (4, 2, 3, 5))
    s = draw.pick("s", range(50, 100)) / 10
    psi = weights(4, alpha, beta)
    _, early, se, late = std_errors(s, psi)
    forecast = level + 3 * trend
    upper = forecast + 1.96 * se
    unsquared = s * psi[:3].sum() ** 0.5  # with weights near 1, too near the answer to be told from rounding
    first, second, se_text = map(format_number, (psi[1], psi[2], se))
    return Question(
        text=say(
            "*By hand.* Holt's method, with $\\alpha = {alpha}$ and $\\beta = {beta}$, ends at $\\ell_n = {level}$ "
            "and $b_n = {trend}$. Its one-step errors have $s = {s}$. Give $\\psi_1$ and $\\psi_2$. Then give the "
            "standard error `se` and the `upper` 95% limit, three periods ahead."
        ).format(alpha=alpha, beta=beta, level=level, trend=trend, s=s),
        answer={"psi": psi[1:3].tolist(), "se": se, "upper": upper},
        decimals=2,
        tolerance={"se": 0.04, "upper": 0.08},
        slips=[
            Slip({"psi": [alpha + beta, alpha + 2 * beta]}, say("An error moves the trend by αβ, not by β.")),
            Slip({"se": late}, say("Three periods ahead, the sum stops at ψ₂.")),
            Slip({"se": early}, say("That is two periods ahead. Add ψ₂² under the root.")),
            Slip({"se": (se**2 - s**2) ** 0.5}, say("The sum under the root begins with 1.")),
            *(
                [Slip({"se": unsquared}, say("Square each ψ before you add."))]
                if abs(unsquared - se) > 0.1
                else []
            ),
            Slip(
                {"upper": upper - 3 * trend},
                say("The interval lies around the forecast: the level plus 3 trends."),
            ),
        ],
        hint=say(
            "$\\psi_j = \\alpha(1 + j\\beta)$, and the standard error is $s\\sqrt{1 + \\psi_1^2 + \\psi_2^2}$."
        ),
        solution=[
            say(
                r"$\psi_1 = {alpha}\,(1 + {beta}) = {first}$ and $\psi_2 = {alpha}\,(1 + 2 \cdot {beta}) = "
                "{second}$."
            ).format(alpha=alpha, beta=beta, first=first, second=second),
            f"$\\mathrm{{se}} = {s}\\sqrt{{1 + {first}^2 + {second}^2}} = {se_text}$.",
            say(
                "The forecast is ${level} + 3 \\cdot {trend} = {forecast}$, so the upper limit is "
                "${forecast} + 1.96 \\cdot {se_text} = {upper}$."
            ).format(
                level=level, trend=trend, forecast=forecast, se_text=se_text, upper=format_number(upper)
            ),
        ],
    )


def kept_and_checked(draw: Draw) -> Question:
    y = datasets.load("nile").iloc[draw.pick("first", range(15)) : draw.pick("last", range(100, 85, -1))]
    held = draw.pick("held", (20, *range(10, 20), *range(21, 25)))
    train, test = split(y, held)
    fit = exponential_smoothing(train)
    scores, checks = compare({"single": fit}, test, one_step=True), fit.diagnostics()
    p = checks.table["p_value"]
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds {count} years of `nile`. Hold out the last {held}, and fit "
            r"single smoothing to the rest, with the default start and the best $\alpha$. Keep that $\alpha$, and "
            "give the RMSE of the one-step forecasts of the held-out years. Then check the residuals of the "
            "training fit. Give the p-value `p` for independence, and count the `warnings`: the tests with a "
            "p-value below 0.05."
        ).format(held=held, count=len(y)),
        data=y,
        answer={
            "RMSE": scores.table["RMSE"].iloc[0],
            "p": p["independence"],
            "warnings": int((p < 0.05).sum()),
        },
        decimals=2,
        slips=[
            Slip(
                {"RMSE": compare({"single": fit}, test).table["RMSE"].iloc[0]},
                say("Those are many-step forecasts. Add one_step=True."),
            ),
            Slip(
                {"RMSE": exponential_smoothing(test).accuracy["RMSE"]},
                say("You fitted the method again to the test data. Keep the training fit."),
            ),
            Slip({"RMSE": fit.accuracy["RMSE"]}, say("That is the RMSE on the training data.")),
            Slip(
                {"p": checks["independence"].statistic},
                say("That is the statistic. Read the column p_value."),
            ),
            Slip(
                {"warnings": int((p >= 0.05).sum())}, say("A warning is a p-value below 0.05, not above it.")
            ),
        ],
        hint=say(
            "Fit once, to `train`. Then use `ts.compare` with `one_step=True`, and the fit's `.diagnostics()`."
        ),
        solution=[
            f"""```python
            train, test = ts.split(q.data, test={held})
            fit = ts.exponential_smoothing(train)
            ts.compare({{"single": fit}}, test, one_step=True)
            fit.diagnostics()
            ```""",
            scores,
            Report(checks.report()),
        ],
    )


def two_constants(draw: Draw) -> Question:
    # The small constant wins clearly on the first shape, and the large one on the second.
    y = _sales(draw, draw.pick("shape", ([30, 38, 23, 37, 24], [30, 35, 41, 44, 49])))
    constants = draw.pick("small", (0.2, 0.1, 0.3)), draw.pick("large", (0.7, 0.6, 0.8))
    fits = {alpha: exponential_smoothing(y, alpha, y[1]) for alpha in constants}
    sse = {alpha: fit.accuracy["SSE"] for alpha, fit in fits.items()}
    best, other = sorted(constants, key=sse.__getitem__)
    parts = dict(zip(("SSE1", "SSE2"), constants, strict=True))
    return Question(
        text=say(
            "*By hand, in the slides' symbols.* Use SES on these sales, with $\\tilde y_0 = y_1$. Find "
            "$SS_E({first})$ and $SS_E({second})$ from the one-step errors, and give them as `SSE1` and "
            "`SSE2`. Which $\\lambda$ is `best`? With that one, find $\\hat y_8(5)$, and give it as `F`."
        ).format(first=constants[0], second=constants[1]),
        data=y,
        answer={part: sse[alpha] for part, alpha in parts.items()}
        | {"best": best, "F": fits[best].forecast(3).iloc[-1]},
        tolerance={"SSE1": 0.01, "SSE2": 0.01, "F": 0.001},
        slips=[
            *(
                Slip(
                    {part: (1 - alpha) ** 2 * sse[alpha]},
                    say("You subtracted the smoothed value of the same month. Use the month before."),
                )
                for part, alpha in parts.items()
            ),
            Slip({"best": other}, say("The best constant has the smaller sum of squared errors.")),
            Slip(
                {"F": fits[best].fitted.iloc[-1]},
                say("That is the forecast for month 5. Take one more step."),
            ),
        ],
        hint=say(
            "$\\lambda$ is our $\\alpha$, and $\\tilde y_t$ is our $S_t$. Make one table for each constant. "
            "$\\hat y_8(5)$ is the forecast for month 8, made in month 5."
        ),
        solution=[
            say(
                "$\\lambda$ is our $\\alpha$, and $\\tilde y_t$ is our $S_t$. Each constant gets its own table."
            ),
            *(page for fit in fits.values() for page in (fit, fit.explain("SSE"))),
            say(
                "$\\lambda = {best}$ has the smaller sum. The forecasts are flat, so $\\hat y_8(5) = \\tilde y_5$:"
            ).format(best=best),
            fits[best].explain("S", 5),
        ],
    )


def brown_from_a_line(draw: Draw) -> Question:
    alpha, lead = draw.pick("alpha", (0.2, 0.25, 0.3, 0.4, 0.6)), draw.between("lead", 3, 2, 5)
    c0, c1 = draw.between("intercept", 60, 40, 90), draw.between("slope", 1.5, 1.0, 4.0, step=0.1)
    y, lag = round(c0 + c1) + draw.pick("error", (4, 3, 5, 6)), (1 - alpha) / alpha
    old1, old2 = c0 - lag * c1, c0 - 2 * lag * c1
    ((new1, new2, level, slope, _),) = brown_rows([y], alpha, old1, old2)
    forecast, rest = level + lead * slope, f"{1 - alpha:g}"
    a0, b0, a1, b1 = map(format_number, (old1, old2, new1, new2))
    return Question(
        text=say(
            "*By hand, in the slides' symbols.* Use DES (Brown's method) with $\\lambda = {alpha}$. The "
            "least-squares line has $\\hat\\beta_{{0,0}} = {c0}$ and $\\hat\\beta_{{1,0}} = {c1:g}$. Give "
            "$\\tilde y_0^{{(1)}}$ and $\\tilde y_0^{{(2)}}$ as `start`. Then $y_1 = {y}$ arrives. Give "
            "$\\tilde y_1^{{(1)}}$ and $\\tilde y_1^{{(2)}}$ as `smoothed`, and $\\hat y_{t}(1)$ as `F`."
        ).format(alpha=alpha, c0=c0, c1=c1, y=y, t=1 + lead),
        answer={"start": [old1, old2], "smoothed": [new1, new2], "F": forecast},
        tolerance={"start": 0.001, "smoothed": 0.001, "F": 0.01},
        slips=[
            Slip(
                {"start": [c0 - c1 / lag, c0 - 2 * c1 / lag]}, say("The start uses (1 − λ)/λ, not λ/(1 − λ).")
            ),
            Slip(
                {"smoothed": [new1, alpha * y + (1 - alpha) * old2]},
                say("The second smoothing takes the first smoothed value as its input, not the observation."),
            ),
            Slip(
                {"smoothed": [new1, alpha * old1 + (1 - alpha) * old2]},
                say("The second smoothing takes the first smoothed value of the same row."),
            ),
            Slip(
                {"F": forecast + slope},
                say("From period 1 to period {t}, the lead time is τ = {lead}.").format(
                    lead=lead, t=1 + lead
                ),
            ),
            Slip({"F": level + lead * slope * lag}, say("You left out the factor λ/(1 − λ) of the slope.")),
        ],
        hint=say(
            "The two starting values lie one gap and two gaps below $\\hat\\beta_{0,0}$, and a gap is "
            "$\\hat\\beta_{1,0}\\,(1-\\lambda)/\\lambda$. Then work one row of the table in section 5."
        ),
        solution=[
            say(
                "One gap is ${c1:g} \\times {rest}/{alpha} = {gap}$. One and two gaps below {c0} "
                "lie $\\tilde y_0^{{(1)}} = {a0}$ and $\\tilde y_0^{{(2)}} = {b0}$."
            ).format(c1=c1, rest=rest, alpha=alpha, c0=c0, a0=a0, b0=b0, gap=format_number(lag * c1)),
            f"$\\tilde y_1^{{(1)}} = {alpha} \\times {y} + {rest} \\times {a0} = {a1}$",
            f"$\\tilde y_1^{{(2)}} = {alpha} \\times {a1} + {rest} \\times {b0} = {b1}$",
            say(
                "The lead time is $\\tau = {lead}$, so $\\hat y_{t}(1) = (2 \\times {a1} - {b1}) + {lead} \\times "
                "\\frac{{{alpha}}}{{{rest}}}\\,({a1} - {b1}) = {forecast}$."
            ).format(
                lead=lead, a1=a1, b1=b1, alpha=alpha, rest=rest, t=1 + lead, forecast=format_number(forecast)
            ),
        ],
    )


def noise_and_lag(draw: Draw) -> Question:
    alpha = draw.between("alpha", 0.25, 0.1, 0.45, step=0.01)
    noise, slope = draw.between("noise", 70, 20, 200), draw.between("slope", 5, 2, 9)
    variance, window, lag = noise * alpha / (2 - alpha), 2 / alpha - 1, (1 - alpha) / alpha
    return Question(
        text=say(
            r"*By hand.* Two shops have long used single smoothing with $\alpha = {alpha}$. The first shop's sales "
            r"are a constant level plus independent noise with $\sigma^2 = {noise}$. Find the `variance` of its "
            "$S_t$, and the `window` of a moving average with the same variance. Do not round the window to a whole "
            "number. The second shop's sales rise by exactly {slope} units a month. Find its `gap` $y_t - S_t$."
        ).format(alpha=alpha, noise=noise, slope=slope),
        answer={"variance": variance, "window": window, "gap": slope * lag},
        tolerance={"variance": 0.011, "window": 0.02, "gap": 0.001},
        slips=[
            Slip(
                {"variance": alpha**2 * noise},
                say("That is the newest value's part only. The older ones add more."),
            ),
            Slip({"window": window + 1}, say("The window is 2/α − 1. You left out the last step.")),
            Slip({"gap": lag}, say("That is the lag, in months. Multiply it by the slope.")),
            Slip(
                {"gap": slope / alpha},
                say("That is the forecast error, one month later. Use the same month."),
            ),
        ],
        hint=say(
            "Section 3 derives the variance $\\sigma^2\\alpha/(2-\\alpha)$, and the lag of $(1-\\alpha)/\\alpha$ "
            "periods. A moving average has the variance $\\sigma^2/m$."
        ),
        solution=[
            say("The variance is ${noise} \\times {alpha}/{divisor:g} = {variance}$.").format(
                noise=noise, alpha=alpha, divisor=2 - alpha, variance=format_number(variance)
            ),
            say("The matching window is $m = 2/{alpha} - 1 = {window}$.").format(
                alpha=alpha, window=format_number(window)
            ),
            say("The gap is the slope times the lag: ${slope} \\times {rest:g}/{alpha} = {gap}$.").format(
                slope=slope, alpha=alpha, rest=1 - alpha, gap=format_number(slope * lag)
            ),
        ],
    )


def smooth_series(y: list[float], alpha: float, start: float) -> list[float]:
    S = start
    result = []
    for value in y:
        S = alpha * value + (1 - alpha) * S  # the new S replaces the old one
        result.append(S)
    return result


def write_the_smoothing(draw: Draw) -> Question:
    settings = (5, 0.3, 45), (8, 0.75, 60), (3, 0.1, 52.5), (1, 0.6, 40)
    inputs = [((50 + 10 * draw.normal(f"y{n}", n)).round(), alpha, start) for n, alpha, start in settings]
    return Question(
        text=say(
            "*Write a function.* Write `smooth_series(y, alpha, start)` in plain Python, without `ts`. "
            "It takes a list of observations, the constant $\\alpha$, and $S_0$. It returns the list of the smoothed "
            "values $S_1, \\dots, S_n$ of single exponential smoothing. Chapter 01 shows how to write a function."
        ),
        answer=Program(smooth_series, [([20, 7, 16], 0.2, 10), *inputs], symbol="S"),
        slips=[
            Slip(
                lambda y, alpha, start: smooth_series(y, 1 - alpha, start),
                say("You gave α to the old smoothed value. It belongs to the new observation."),
            ),
            Slip(
                lambda y, alpha, start: [start, *smooth_series(y, alpha, start)],
                say("Leave the starting value out of the list."),
            ),
            Slip(
                lambda y, alpha, start: [start, *smooth_series(y, alpha, start)[:-1]],
                say("Those are the forecasts. Update S first, and append it afterwards."),
            ),
            Slip(
                lambda y, alpha, start: [alpha * value + (1 - alpha) * start for value in y],
                say("Every row uses the starting value. Store each new S, so that the next row can use it."),
            ),
        ],
        hint=say(
            "Begin with `S = start` and an empty list. In a loop `for value in y:`, work out the new `S` from "
            "`value` and the old `S`, and then append it."
        ),
        solution=[say("One variable is enough, because each row needs only the row above.")],
    )


QUESTIONS = {
    "3.1": single_by_hand,
    "3.2": weight_of_an_old_value,
    "3.3": brown_by_hand,
    "3.4": holt_by_hand,
    "3.5": last_ten_errors,
    "3.6": best_method_and_constant,
    "3.7": alpha_at_one,
    "3.8": whole_table,
    "3.9": interval_by_hand,
    "3.10": kept_and_checked,
    "3.11": two_constants,
    "3.12": brown_from_a_line,
    "3.13": noise_and_lag,
    "3.14": write_the_smoothing,
}
