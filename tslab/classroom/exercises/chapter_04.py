"""Winters' method."""

from tslab.classroom import datasets
from tslab.classroom.exercises.answers import spelled
from tslab.classroom.exercises.programs import Program
from tslab.classroom.exercises.question import Convention, Draw, Question, Slip
from tslab.core.notation import format_number
from tslab.core.speech import later, say
from tslab.fits.comparison import compare, split
from tslab.fits.forecaster import Forecaster
from tslab.fits.winters import KINDS, holt_winters
from tslab.methods.intervals import std_errors, weights
from tslab.output.reports import Report

_PARTS = "level", "trend", "season"
_R_START = later(
    "You used the start of R's HoltWinters, which is initial=\"decomposition\" here. tslab's default start "
    "gives other numbers."
)


def additive_step(draw: Draw) -> Question:
    return _one_step(draw, "additive", [-12, 5, 15, -8])


def multiplicative_step(draw: Draw) -> Question:
    return _one_step(draw, "multiplicative", [0.8, 1.1, 1.3, 0.8])


def _one_step(draw: Draw, seasonal: str, factors: list[float]) -> Question:
    kind, alpha, beta, gamma = KINDS[seasonal], 0.3, 0.2, 0.4
    level, trend = draw.pick("level", range(50, 70)), draw.pick("trend", (2, 3, 4))
    value = round(kind.put(level + trend, factors[0])) + draw.pick("error", (8, 7, 9, 10, -7, -8, -9))
    fit = holt_winters([value], 4, seasonal, alpha, beta, gamma, (level, trend, factors))
    return Question(
        text=say(
            "*By hand.* Winters' **{seasonal}** method for quarterly data has $\\alpha = {alpha}$, "
            "$\\beta = {beta}$ and $\\gamma = {gamma}$. It starts from $\\ell_0 = {level}$, $b_0 = {trend}$ and the "
            "factors ${factors}$ for quarters 1 to 4. Then $y_1 = {value}$ arrives. "
            "Find $\\ell_1$, $b_1$ and $s_1$."
        ).format(
            seasonal=spelled(seasonal),
            alpha=alpha,
            beta=beta,
            gamma=gamma,
            level=level,
            trend=trend,
            value=value,
            factors=", ".join(map(str, factors)),
        ),
        answer={name: fit.table.loc[1, name] for name in _PARTS},
        tolerance={"level": 0.005, "trend": 0.002, "season": 0.003 if seasonal == "additive" else 0.0002},
        slips=[
            Slip(
                {"season": gamma * kind.take(value, level + trend) + (1 - gamma) * factors[0]},
                say("You used the old level plus the trend. The factor is updated with the new level."),
            ),
            Slip(
                {"level": alpha * value + (1 - alpha) * (level + trend)},
                say("Take the season out of the observation before you use it for the level."),
            ),
            Slip(
                {"level": alpha * kind.take(value, factors[0]) + (1 - alpha) * (level - trend)},
                say("You subtracted the trend from the old level. Add it."),
            ),
        ],
        hint=say(
            "Work in the order level, trend, season. The old factor of quarter 1 is $s_{-3}$, the first in the list."
        ),
        solution=[fit.explain(name, 1) for name in _PARTS],
    )


def which_factor(draw: Draw) -> Question:
    y = draw.vary(datasets.load("mountain_bike"), by=2)
    table = holt_winters(y, 4, "additive", 0.2, 0.1, 0.9).table.round(2)
    level, trend, season = table.loc[16, "level"], table.loc[16, "trend"], table["season"]
    # Last year's factor is set well apart, so that using it never passes for rounding.
    old = round(season[16] + draw.pick("change", (1.5, -1.5, 2, -2)), 2)
    latest = {12: old} | season.loc[13:].to_dict()
    answer = {f"F{16 + h}": level + h * trend + latest[t] for h, t in ((4, 16), (6, 14))}
    return Question(
        text=say(
            "*By hand.* An additive fit to 16 quarters ends with $\\ell_{{16}} = {level}$ and $b_{{16}} = {trend}$. "
            "Its last factors are {latest}. "
            "Find the forecasts for quarters 20 and 22."
        ).format(
            level=level,
            trend=trend,
            latest=", ".join(f"$s_{{{t}}} = {value}$" for t, value in latest.items()),
        ),
        answer=answer,
        slips=[
            Slip(
                {"F20": level + 4 * trend + old},
                say("You used the older factor, from t = 12. That quarter has a newer one."),
            ),
            Slip(
                {"F22": level + 2 * trend + latest[14]},
                say("The factors repeat after a year, but h keeps counting: it is 6."),
            ),
        ],
        hint=say("Go back from the wanted quarter in steps of 4, and stop at the first factor that exists."),
        solution=[
            f"$F_{{{16 + h}}} = \\ell_{{16}} + {h}\\,b_{{16}} + s_{{{t}}} = {level} + {h} \\times {trend} + "
            f"({latest[t]}) = {answer[f'F{16 + h}']:.2f}$"
            for h, t in ((4, 16), (6, 14))
        ],
    )


def start_from_means(draw: Draw) -> Question:
    y = draw.vary(datasets.load("sports_drink").iloc[:12], by=3)
    fit = holt_winters(y, 4, "multiplicative", 0.2, 0.1, 0.1, "season_means")
    level, trend = fit.table.loc[0, "level"], fit.table.loc[0, "trend"]
    return Question(
        text=say(
            '*By hand.* Here are three years of quarterly sales. Use the rule `"season_means"` to find the '
            "starting level $\\ell_0$ and trend $b_0$. It takes the trend from the means of the first and the last "
            "year. The level lies on that trend, half a year before the first mean."
        ),
        data=y,
        answer={"level": level, "trend": trend},
        tolerance={"level": 0.011, "trend": 0.001},
        slips=[
            Slip(
                {"level": trend, "trend": level},
                say("You swapped them. The level is a height, and the trend is a slope."),
            ),
            Slip(
                {"trend": 4 * trend}, say("That is the rise in a year. The trend is the rise in one quarter.")
            ),
            Slip(
                {"level": level + 2 * trend}, say("That is the mean of year 1. Go back half a year from it.")
            ),
        ],
        hint=say("Find the means of the first and the last year. They lie 8 quarters apart."),
        solution=[
            *(fit.explain("season_mean", i) for i in (1, 3)),
            fit.explain("trend", 0),
            fit.explain("level", 0),
        ],
    )


def course_names(draw: Draw) -> Question:
    y = datasets.load("sports_drink").iloc[: draw.pick("quarters", range(32, 19, -1))]
    alpha, trend, season = draw.pick("alpha", (0.3, 0.2, 0.4)), 0.1, draw.pick("season", (0.5, 0.6, 0.7))
    fit = holt_winters(y, 4, "multiplicative", alpha, trend, season)
    swapped = holt_winters(y, 4, "multiplicative", alpha, season, trend)
    in_r = holt_winters(y, 4, "multiplicative", alpha, trend, season, "decomposition")
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds {count} quarters of `sports_drink`. A handout, in the "
            "course's notation, asks for the multiplicative method with $\\alpha = {alpha}$, $\\gamma = {trend}$ and "
            "$\\delta = {season}$. Use the default start. Give SSE and the next four forecasts $F$."
        ).format(alpha=alpha, trend=trend, season=season, count=len(y)),
        data=y,
        answer={"SSE": fit.accuracy["SSE"], "F": fit.forecast(4).tolist()},
        slips=[
            Slip(
                {"SSE": swapped.accuracy["SSE"]}, say("The course's γ smooths the trend, so it is beta here.")
            )
        ],
        conventions=[
            Convention({"SSE": in_r.accuracy["SSE"], "F": in_r.forecast(4).tolist()}, say(_R_START))
        ],
        hint=say(
            "The course's γ is `beta`, and its δ is `gamma`. These data have no dates, so give `period=4`."
        ),
        solution=[
            f"""```python
            fit = ts.holt_winters(q.data, 4, "multiplicative", alpha={alpha}, beta={trend}, gamma={season})
            fit.accuracy["SSE"], fit.forecast(4)
            ```""",
            fit.accuracy,
            *(fit.explain("forecast", len(y) + h) for h in range(1, 5)),
        ],
    )


def both_kinds_held_out(draw: Draw) -> Question:
    y = datasets.load("air_passengers").iloc[: draw.pick("months", range(144, 95, -1))]
    train, test = split(y, 12)
    scores = compare({name: holt_winters(train, 12, name, 0.3, 0.1, 0.2) for name in KINDS}, test)
    in_r = compare(
        {name: holt_winters(train, 12, name, 0.3, 0.1, 0.2, "decomposition") for name in KINDS}, test
    )
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds {count} months of `air_passengers`. Hold out the last 12. "
            "Fit both kinds of season with `alpha=0.3, beta=0.1, gamma=0.2` and the default start. "
            "Give the RMSE of each on the held-out months."
        ).format(count=len(y)),
        data=y,
        answer=scores.table["RMSE"].to_dict(),
        conventions=[Convention(in_r.table["RMSE"].to_dict(), say(_R_START))],
        hint=say("Split first, fit both on `train`, and pass `test` to `ts.compare`."),
        solution=[
            """```python
            train, test = ts.split(q.data, test=12)
            fits = {}
            for kind in ["additive", "multiplicative"]:
                fits[kind] = ts.holt_winters(train, seasonal=kind, alpha=0.3, beta=0.1, gamma=0.2)
            ts.compare(fits, test)
            ```""",
            scores,
        ],
    )


def gamma_at_zero(draw: Draw) -> Question:
    return Question(
        text=say(
            "*Interpret.* For a series with a strong season, the search gives $\\gamma = 0$. What does that mean?"
        ),
        options=[
            say("The forecasts will have no season."),
            say("The series needs a multiplicative season."),
            say("Each factor is replaced every year by the newest one."),
            say("The starting factors suit every year, so updating them does not help."),
        ],
        answer="d",
        slips=[
            Slip("a", say("γ says how fast the factors change. It does not say how large they are.")),
            Slip("b", say("A season of the wrong kind needs much updating, which usually gives a large γ.")),
            Slip("c", say("That is γ = 1.")),
        ],
        hint=say("Put $\\gamma = 0$ into the formula for $s_t$. What is left?"),
        solution=[
            say(
                "**(d)**. With $\\gamma = 0$, $s_t = s_{t-m}$. The season is still there, and it never changes."
            )
        ],
    )


def whole_table(draw: Draw) -> Question:
    y = draw.vary(datasets.load("mountain_bike").iloc[:8], by=2)
    fit = holt_winters(y, 4, "additive", 0.2, 0.1, 0.1, initial=(21, 1, (-14, 6.5, 18.5, -11)))
    return Question(
        text=say(
            "Fill in the whole step table of Winters' additive method for these quarterly sales, with "
            "$\\alpha = 0.2$, $\\beta = 0.1$ and $\\gamma = 0.1$. Start from $\\ell_0 = 21$, $b_0 = 1$ and the factors "
            "−14, 6.5, 18.5 and −11. Keep at least two decimals."
        ),
        data=y,
        answer=fit,
        hint=say("Row $t$ uses the factor from four rows above. Update the season last, with the new level."),
        solution=[
            say("The first row:"),
            *(fit.explain(column, 1) for column in ("forecast", "level", "trend", "season")),
            say("The other rows follow in the same way."),
            fit,
        ],
    )


def interval_by_hand(draw: Draw) -> Question:
    alpha, beta = draw.pick("alpha", (0.4, 0.2, 0.3, 0.5)), draw.pick("beta", (0.1, 0.2))
    gamma, forecast = draw.pick("gamma", (0.5, 0.4, 0.6, 0.7)), draw.pick("forecast", range(140, 200))
    s = draw.pick("s", range(50, 100)) / 10
    psi, plain = weights(6, alpha, beta, gamma=gamma, period=4), weights(5, alpha, beta)
    se, late = std_errors(s, psi)[4:]
    lower, shown = forecast - 1.96 * se, [format_number(value) for value in psi[1:5]]
    return Question(
        text=say(
            r"*By hand.* An additive fit to quarterly data has $\alpha = {alpha}$, $\beta = {beta}$ for the trend "
            r"and $\gamma = {gamma}$ for the season. Its one-step errors have $s = {s}$, and its forecast five "
            r"quarters ahead is {forecast}. Give $\psi_4$, and that forecast's standard error `se` and `lower` 95% "
            "limit."
        ).format(alpha=alpha, beta=beta, gamma=gamma, s=s, forecast=forecast),
        answer={"psi4": psi[4], "se": se, "lower": lower},
        decimals=2,
        tolerance={"se": 0.05, "lower": 0.1},
        slips=[
            Slip(
                {"psi4": plain[4], "se": std_errors(s, plain)[4]},
                say("After four quarters the same season returns, so add γ(1 − α) to ψ₄."),
            ),
            Slip({"psi4": plain[4] + gamma}, say("An error moves its factor by γ(1 − α), not by γ.")),
            Slip({"se": late}, say("Five quarters ahead, the sum stops at ψ₄.")),
            Slip({"se": (se**2 - s**2) ** 0.5}, say("The sum under the root begins with 1.")),
            Slip({"lower": forecast - se}, say("Multiply the standard error by 1.96.")),
        ],
        hint=say(
            "Find $\\psi_1$ to $\\psi_4$ from $\\alpha(1 + j\\beta)$. Only $\\psi_4$ also gets $\\gamma(1-\\alpha)$."
        ),
        solution=[
            say(
                "$\\psi_1$ to $\\psi_3$ are {first_three}, and "
                "$\\psi_4 = {alpha}\\,(1 + 4 \\cdot {beta}) + {gamma}\\,(1 - {alpha}) = {fourth}$."
            ).format(alpha=alpha, beta=beta, gamma=gamma, first_three=", ".join(shown[:3]), fourth=shown[3]),
            f"$\\mathrm{{se}} = {s}\\sqrt{{1 + {'^2 + '.join(shown)}^2}} = {format_number(se)}$.",
            say("The lower limit is ${forecast} - 1.96 \\cdot {se} = {lower}$.").format(
                forecast=forecast, se=format_number(se), lower=format_number(lower)
            ),
        ],
    )


def interval_and_checks(draw: Draw) -> Question:
    y, h = draw.vary(datasets.load("sports_drink"), by=3), draw.pick("h", (3, 2, 4))
    fit, additive = (holt_winters(y, 4, kind, 0.2, 0.1, 0.1) for kind in ("multiplicative", "additive"))
    checks = fit.diagnostics()

    def limits(fit: Forecaster, level: float) -> dict[str, float]:
        return fit.forecast_interval(h, level).iloc[-1][["lower", "upper"]].to_dict()

    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds 32 quarters of a drink's sales. Fit the multiplicative "
            "method with `alpha=0.2, beta=0.1, gamma=0.1` and the default start. Give the limits of the **90%** "
            "interval for quarter {t}, and the p-value `p` for the independence of the residuals."
        ).format(t=32 + h),
        data=y,
        answer={**limits(fit, 0.9), "p": checks["independence"].p_value},
        decimals=2,
        slips=[
            Slip(limits(fit, 0.95), say("That is the 95% interval. Add level=0.9.")),
            Slip(limits(additive, 0.9), say('That is the additive method. Add seasonal="multiplicative".')),
            Slip(
                {"p": checks["independence"].statistic},
                say("That is the statistic. Read the column p_value."),
            ),
        ],
        hint=say(
            "Read the last row of `fit.forecast_interval({h}, level=0.9)`, and the first of `fit.diagnostics()`."
        ).format(h=h),
        solution=[
            f"""```python
            fit = ts.holt_winters(q.data, 4, "multiplicative", alpha=0.2, beta=0.1, gamma=0.1)
            fit.forecast_steps({h}, level=0.9)
            fit.diagnostics()
            ```""",
            fit.forecast_steps(h, 0.9),
            Report(checks.report()),
        ],
    )


def start_from_a_line(draw: Draw) -> Question:
    y = draw.vary(datasets.load("mountain_bike").iloc[:8], by=3)
    fit = holt_winters(y, 4, "additive", 0.2, 0.1, 0.1)
    level, trend = fit.table.loc[0, "level"], fit.table.loc[0, "trend"]
    factors, means = fit.table.loc[:0, "season"].tolist(), y.to_numpy().reshape(2, 4).mean(axis=0)
    return Question(
        text=say(
            "*By hand.* Start Winters' additive method from the least-squares line through these eight quarters, "
            "with $t = 1, \\dots, 8$. Give the `level` $\\ell_0$, the growth rate or `trend` $b_0$, the `factors` of "
            "quarters 1 to 4, and the forecast `F1`, which the slides write as $\\hat y_1(0)$."
        ),
        data=y,
        answer={"level": level, "trend": trend, "factors": factors, "F1": fit.table.loc[1, "forecast"]},
        tolerance={"level": 0.001, "factors": 0.001, "F1": 0.001},
        slips=[
            Slip(
                {"level": trend, "trend": level},
                say("The level is the intercept, and the trend is the slope."),
            ),
            Slip(
                {"factors": (means - y.mean()).tolist()}, say("Subtract the line, not the mean of the data.")
            ),
            Slip(
                {"F1": level + factors[0]}, say("The forecast is one quarter ahead, so add the trend once.")
            ),
            Slip(
                {"F1": level + trend + factors[3]},
                say("Period 1 is a first quarter, so use the first factor."),
            ),
        ],
        hint=say(
            "Here $\\bar t = 4.5$ and $\\sum (t - \\bar t)^2 = 42$. Fit the line, detrend, and average by quarter."
        ),
        solution=[fit.starting_values, fit.explain("forecast", 1)],
    )


def winters_forecasts(
    y: list[float], level: float, trend: float, factors: list[float], alpha: float, beta: float, gamma: float
) -> list[float]:
    factors = list(factors)  # a copy, so that the starting list is not changed
    forecasts = []
    for i in range(len(y)):
        j = i % len(factors)  # the place of this quarter's factor
        forecasts.append(level + trend + factors[j])
        old_level = level
        level = alpha * (y[i] - factors[j]) + (1 - alpha) * (level + trend)
        trend = beta * (level - old_level) + (1 - beta) * trend
        factors[j] = gamma * (y[i] - level) + (1 - gamma) * factors[j]
    return forecasts


def write_the_method(draw: Draw) -> Question:
    bikes = datasets.load("mountain_bike")
    inputs: list[tuple] = [([14, 9, 18, 12], 10, 1, [2, -2], 0.5, 0.2, 0.4)]
    for n, factors in (7, [-14, 6, 19, -11]), (8, [-3, 1, 2]), (10, [-12, 5, 15, -8]):
        y = draw.vary(bikes.iloc[:n].rename(f"y{n}"), by=3)
        constants = [
            draw.between(f"{name}{n}", usual, 0.1, 0.6, 0.05)
            for name, usual in (("alpha", 0.3), ("beta", 0.1), ("gamma", 0.4))
        ]
        inputs.append((y, 13 + n, 1, factors, *constants))
    return Question(
        text=say(
            "*Write a function.* It runs Winters' **additive** method, and returns the one-step forecasts $F_1$ to "
            "$F_n$. It gets $\\ell_0$, $b_0$ and the list of the $m$ starting factors, whose first belongs to $t = 1$. "
            "`beta` smooths the trend, and `gamma` the season."
        ),
        answer=Program(solution=winters_forecasts, inputs=inputs, symbol="F"),
        # Each mistake is the right method with other constants.
        slips=[
            Slip(
                lambda y, level, trend, factors, alpha, beta, gamma, change=change: winters_forecasts(
                    y, level, trend, factors, alpha, *change(alpha, beta, gamma)
                ),
                message,
            )
            for change, message in (
                (
                    lambda a, b, g: (b, g / (1 - a)),
                    say("Update the factor with the new level, not the old one."),
                ),
                (lambda a, b, g: (g, b), say("Here beta belongs to the trend, and gamma to the season.")),
                (lambda a, b, g: (b, 0), say("Store each new factor in the list, for the next year.")),
            )
        ],
        hint=say(
            "For each value, store the forecast first. Then update the level, the trend and the factor. "
            "The factor of `y[i]` is `factors[i % len(factors)]`, because `%` gives the remainder. "
            "To replace the value at place `j` of the list, write `factors[j] = ...`."
        ),
        solution=[say("Keep the old level in a name of its own, because the trend needs both levels.")],
    )


QUESTIONS = {
    "4.1": additive_step,
    "4.2": multiplicative_step,
    "4.3": which_factor,
    "4.4": start_from_means,
    "4.5": course_names,
    "4.6": both_kinds_held_out,
    "4.7": gamma_at_zero,
    "4.8": whole_table,
    "4.9": interval_by_hand,
    "4.10": interval_and_checks,
    "4.11": start_from_a_line,
    "4.12": write_the_method,
}
