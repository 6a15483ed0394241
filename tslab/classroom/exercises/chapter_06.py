"""Regression on time."""

import math

import numpy as np
import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.answers import spelled
from tslab.classroom.exercises.question import Draw, Question, Slip
from tslab.classroom.printouts import printout
from tslab.core.distributions import chi_squared, student_t
from tslab.core.notation import format_number
from tslab.core.report import Frame
from tslab.core.speech import say
from tslab.fits.comparison import compare, split
from tslab.fits.correlogram import box_pierce, ljung_box, mcleod_li
from tslab.fits.diagnostics import jarque_bera
from tslab.fits.printed_tables import printed_table
from tslab.fits.regression import Regression, regress
from tslab.fits.trend import trend_regression
from tslab.output.reports import Report


def line_by_hand(draw: Draw) -> Question:
    y = draw.vary(pd.Series([12.0, 15, 19, 20, 26], pd.RangeIndex(1, 6, name="t"), name="sales"), by=2)
    fit = trend_regression(y)
    b0, b1 = fit.parameters.values()
    return Question(
        text=say(
            "*By hand.* Fit the line $b_0 + b_1 t$ to these five made-up months of sales by least squares. "
            "Give $b_0$, $b_1$, and the forecast $F$ for month 7."
        ),
        data=y,
        answer={"b0": b0, "b1": b1, "F": fit.forecast(2).iloc[-1]},
        slips=[
            Slip({"b0": y.mean()}, say("That is the mean of y. Subtract b1 times the mean of t.")),
            Slip({"F": b0 + 2 * b1}, say("Put t = 7 into the line, not the horizon h = 2.")),
        ],
        hint=say(r"The mean of $t$ is 3, so $t - \bar t$ is $-2, -1, 0, 1, 2$. Then $b_1 = S_{xy}/S_{xx}$."),
        solution=[
            say("Here $x$ is $t$, whose mean is 3."),
            *(fit.explain(name) for name in ("mean_y", "Sxy", "Sxx", "b1", "b0")),
            say("Month 7 is $h = 2$ months after the data:"),
            fit.explain("fitted", 7),
        ],
    )


def read_the_dummies(draw: Draw) -> Question:
    b0, slope = draw.pick("intercept", range(40, 61)), draw.pick("slope", (1.5, 0.5, 2.5, 3.5))
    effects, t = {2: 12, 3: 25, 4: -6}, draw.pick("t", (23, 22, 24, 26, 27, 28))
    quarter = (t - 1) % 4 + 1
    line = b0 + slope * t
    return Question(
        text=say(
            "*By hand.* Twenty quarters, starting in a first quarter, gave $\\hat y_t = {b0} + {slope}\\,t + "
            "12 D_{{2,t}} + 25 D_{{3,t}} - 6 D_{{4,t}}$. What is the forecast for $t = {t}$?"
        ).format(b0=b0, slope=slope, t=t),
        answer=line + effects[quarter],
        slips=[
            Slip(line, say("That is the line of quarter 1. Add the coefficient of this quarter's dummy.")),
            Slip(line + sum(effects.values()), say("Only one dummy is 1 in any period. The others are 0.")),
        ],
        hint=say("Periods 1, 5, 9, ..., 21 are first quarters. Count on from there."),
        solution=[
            say(
                "Period 21 is a first quarter, so period {t} is quarter {quarter}. Only $D_{quarter}$ is 1: "
                "${b0} + {slope} \\times {t} {effect:+} = {forecast:g}$."
            ).format(
                t=t,
                quarter=quarter,
                b0=b0,
                slope=slope,
                effect=effects[quarter],
                forecast=line + effects[quarter],
            )
        ],
    )


def finish_the_anova(draw: Draw) -> Question:
    n, sse, total = draw.pick("n", range(22, 41)), draw.pick("SSE", range(180, 400, 10)), 1200
    mse = sse / (n - 2)
    r_squared, f = 1 - sse / total, (total - sse) / mse
    return Question(
        text=say(
            "*By hand.* A straight line fitted to $n = {n}$ values has SST = {total} and SSE = {sse}. "
            "Find $R^2$ (between 0 and 1), the standard error $s$, and the $F$ statistic."
        ).format(n=n, total=total, sse=sse),
        answer={"R2": r_squared, "s": math.sqrt(mse), "F": f},
        tolerance={"F": 0.002 * f},
        slips=[
            Slip({"R2": sse / total}, say("That is the share that is left unexplained.")),
            Slip({"s": math.sqrt(sse / n)}, say("Divide SSE by n − 2: the line has two coefficients.")),
        ],
        hint=say("SSR = SST − SSE has 1 degree of freedom, and SSE has $n - 2$."),
        solution=[
            f"$R^2 = 1 - {sse}/{total} = {r_squared:.4f}$.",
            say("$s^2 = {sse}/{df} = {mse:.4f}$, so $s = {s:.4f}$.").format(
                sse=sse, mse=mse, df=n - 2, s=math.sqrt(mse)
            ),
            f"$F = ({total} - {sse})/{mse:.4f} = {f:.2f}$.",
        ],
    )


def price_interval(draw: Draw) -> Question:
    data, price = datasets.load("toothpaste"), draw.pick("price", [cents / 100 for cents in range(80, 96)])
    data["share"] = draw.vary(data["share"], by=0.1, decimals=2)
    fit = regress(data["share"], data["price"])
    limits = fit.forecast_interval(x=price)
    middle, upper = limits.iloc[0][["forecast", "upper"]]
    t, s = student_t(len(data) - 2).quantile(0.975), fit.statistics["std_error"]
    se = (upper - middle) / t

    def around(half: float) -> dict[str, float]:
        return {"lower": middle - half, "upper": middle + half}

    return Question(
        needs_code=True,
        text=say(
            "*With code.* Regress this toothpaste's market share on its price. Give the slope, and the lower "
            "and upper limit of the 95% prediction interval when the price is {price:.2f}."
        ).format(price=price),
        data=data,
        answer={"slope": fit.parameters["price"], **limits.iloc[0][["lower", "upper"]]},
        tolerance={"lower": 0.002, "upper": 0.002},
        slips=[
            Slip(
                around(1.96 * se),
                say(
                    "You used the normal 1.96. A regression's interval uses t, with n − 2 degrees of freedom."
                ),
            ),
            Slip(
                around(t * math.sqrt(se**2 - s**2)),
                say("That is the confidence interval of the mean. A new value has an error of its own too."),
            ),
        ],
        hint=say(
            'Start with `fit = ts.regress(q.data["share"], q.data["price"])`, where `q` is this exercise. '
            "Then use `fit.forecast_interval(x=[...])`."
        ),
        solution=[
            f"""```python
            fit = ts.regress(q.data["share"], q.data["price"])
            fit.coefficients, fit.forecast_interval(x=[{price}])
            ```""",
            Report([Frame(fit.coefficients), Frame(limits)]),
            say("A price that is 0.01 higher goes with a share {fall} lower.").format(
                fall=format_number(-fit.parameters["price"] / 100)
            ),
        ],
    )


def season_on_held_out_data(draw: Draw) -> Question:
    y = draw.vary(datasets.load("sports_drink"), by=3)
    train, test = split(y, 4)
    fits = {"line": trend_regression(train), "dummies": trend_regression(train, period=4)}
    scores = compare(fits | {"wave": trend_regression(train, period=4, harmonics=1)}, test)
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds eight years of a sports drink's quarterly sales. Hold out "
            "the last year. Give the held-out RMSE of a straight `line`, of a line with seasonal `dummies`, and of a "
            "line with one harmonic (`wave`)."
        ),
        data=y,
        answer=scores["RMSE"].to_dict(),
        hint=say(
            "Use `ts.split(q.data, test=4)`. The seasonal fits need `period=4`, and the last also `harmonics=1`."
        ),
        solution=[
            """```python
            train, test = ts.split(q.data, test=4)
            fits = {
                "line": ts.trend_regression(train),
                "dummies": ts.trend_regression(train, period=4),
                "wave": ts.trend_regression(train, period=4, harmonics=1),
            }
            ts.compare(fits, test)
            ```""",
            scores,
            say("The line alone misses the whole season, so its errors are by far the largest."),
        ],
    )


def waves_in_the_residuals(draw: Draw) -> Question:
    return Question(
        text=say(
            "*Interpret.* A straight trend has a slope with a p-value of 0.01. Its residuals stay above 0 for many "
            "months, then below 0 for many months, again and again. What can you say?"
        ),
        options=[
            say("The slope is certainly real, because 0.01 is below 0.05."),
            say("The slope is biased upwards."),
            say("The errors are not normal, so take logarithms."),
            say("The standard error is probably too small, so the p-value cannot be trusted."),
        ],
        answer="d",
        slips=[
            Slip("a", say("That p-value assumes independent errors. Do these look independent?")),
            Slip("b", say("In the simulation, the slopes were right on average for every ρ.")),
            Slip("c", say("Normality is about the sizes of the errors. Long waves are about their order.")),
        ],
        hint=say("Which of the four assumptions do long waves break? Look again at the simulation."),
        solution=[
            say(
                "**(d)**. Long waves show positive autocorrelation. If the trend really is a line, the slope is "
                "still right on average. But it varies more than its standard error says, so the p-value is "
                "probably too small."
            )
        ],
    )


def shape_by_hand(draw: Draw) -> Question:
    x = draw.vary(pd.Series([4.0, 8, 5, 7, 6, 18], pd.RangeIndex(1, 7, name="t"), name="x"), by=4)
    x.iloc[-1] += -x.sum() % 6  # a whole mean keeps the powers short
    test = jarque_bera(x)
    s, k = test.skewness, test.kurtosis
    z = x - x.mean()
    return Question(
        text=say(
            "*By hand.* Find the skewness $S$, the kurtosis $K$ and the Jarque-Bera statistic of these six "
            "made-up values."
        ),
        data=x,
        answer={"S": s, "K": k, "JB": test.statistic},
        decimals=3,
        tolerance={"S": 0.003, "K": 0.004, "JB": 0.012},
        slips=[
            Slip({"S": (z**3).mean() / x.std() ** 3}, say("Divide the sum of squares by n, not by n − 1.")),
            Slip(
                {"S": s * math.sqrt(30) / 4}, say("That is Excel's SKEW, which corrects for n. Use SKEW.P.")
            ),
            Slip(
                {"K": (7 * k - 15) * 5 / 12},
                say("That is Excel's KURT, which corrects for n and subtracts 3."),
            ),
            Slip({"K": k - 3}, say("That is the excess kurtosis, K − 3. Give K itself.")),
            Slip({"JB": s**2 + k**2 / 4}, say("Subtract 3 from K before you square it.")),
        ],
        hint=say(
            "Subtract the mean. Then average the squares, the cubes and the fourth powers, each over $n = 6$."
        ),
        solution=[test.show(), *(test.explain(name) for name in ("m2", "m3", "m4", "S", "K", "JB"))],
    )


def calm_and_wild_months(draw: Draw) -> Question:
    start, months = draw.pick("start", range(40)), draw.pick("months", range(115, 75, -1))
    lags = draw.pick("lags", (10, 6, 8, 12))
    y = (100 * datasets.load("rupiah")["rupiah"].pct_change()).dropna().round(2).iloc[start : start + months]
    e = trend_regression(y).residuals
    shape, test = jarque_bera(e), mcleod_li(e, lags)
    limit = chi_squared(lags).quantile(0.95)
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds {months} monthly changes, in percent, of the price of a "
            "dollar in rupiah. Fit a straight trend. For its residuals, give the Jarque-Bera statistic `JB`, and the "
            "McLeod-Li statistic `Q` with {lags} lags. At the 5% level, does that test find variance `clusters`? "
            'Answer `"{yes}"` or `"{no}"`.'
        ).format(months=months, lags=lags, yes=spelled("yes"), no=spelled("no")),
        data=y,
        answer={"JB": shape.statistic, "Q": test.statistic, "clusters": "yes" if test.reject else "no"},
        decimals=3,
        slips=[
            Slip(
                {"JB": jarque_bera(y).statistic},
                say("You tested the series. Test the residuals of the trend."),
            ),
            Slip({"Q": ljung_box(e, lags).statistic}, say("McLeod-Li uses the squares of the residuals.")),
            Slip(
                {"Q": box_pierce(np.square(e), lags).statistic},
                say('That is the default of Box.test in R. Add type = "Ljung-Box".'),
            ),
        ],
        hint=say(
            "Start with `e = ts.trend_regression(q.data).residuals`, where `q` is this exercise. "
            "`ts.mcleod_li` squares them for you."
        ),
        solution=[
            f"""```python
            e = ts.trend_regression(q.data).residuals
            ts.jarque_bera(e), ts.mcleod_li(e, lags={lags})
            ```""",
            shape,
            test,
            (
                say("$Q$ is above the 5% limit for {lags} lags, {limit:.2f}.")
                if test.reject
                else say("$Q$ is below the 5% limit for {lags} lags, {limit:.2f}.")
            ).format(lags=lags, limit=limit),
        ],
    )


def line_by_matrices(draw: Draw) -> Question:
    t, rise = pd.RangeIndex(1, 6, name="t"), draw.between("rise", 3, 2, 9)
    x = draw.vary(pd.Series([2, 4, 5, 7, 13], t, name="x"), by=1).astype(int)
    x.iloc[-1] += -x.sum() % 5  # a whole mean keeps the arithmetic short
    y = draw.vary(pd.Series([9, 10, 15, 16, 27], t, name="y"), by=3).astype(int)
    sx, sxx, sy, sxy, last = (int(v) for v in (x.sum(), x @ x, y.sum(), x @ y, x[5]))
    det, distance = 5 * sxx - sx**2, last - sx // 5
    b0, b1, h = (sxx * sy - sx * sxy) / det, (5 * sxy - sx * sy) / det, 0.2 + 5 * distance**2 / det
    before = b0 + b1 * last
    return Question(
        text=say(
            "*By hand.* Fit $b_0 + b_1 x$ to these made-up points in matrix form. Give the determinant `det` of "
            "$X'X$, $b_0$, $b_1$, and the leverage `h` of the last point. If that point's $y$ were {rise} higher, what "
            "would its `fitted` value be after fitting again? Divide by the determinant last: do not round the inverse."
        ).format(rise=rise),
        data=pd.concat([x, y], axis=1),
        answer={"det": det, "b0": b0, "b1": b1, "h": h, "fitted": before + rise * h},
        tolerance={"b0": 0.0006, "b1": 0.0001, "h": 0.0002, "fitted": 0.002},
        slips=[
            Slip({"det": det // 5}, say("That is Sxx. The determinant is n times as large.")),
            Slip({"h": h - 0.2}, say("Add 1/n to the leverage.")),
            Slip(
                {"fitted": before}, say("That is the fitted value before the change. Add h times the rise.")
            ),
            Slip({"fitted": before + rise}, say("The fitted value rises by only h times the rise in y.")),
        ],
        hint=say(
            r"You need $\sum x$, $\sum x^2$, $\sum y$ and $\sum xy$. There is no need to fit again: use $h$."
        ),
        solution=[
            say(
                r"$X'X = \begin{{pmatrix}} 5 & {sx} \\ {sx} & {sxx} \end{{pmatrix}}$ has the determinant "
                r"$5 \times {sxx} - {sx}^2 = {det}$. Then"
            ).format(sx=sx, sxx=sxx, det=det),
            rf"$$b = \frac{{1}}{{{det}}} \begin{{pmatrix}} {sxx} & -{sx} \\ -{sx} & 5 \end{{pmatrix}} "
            rf"\begin{{pmatrix}} {sy} \\ {sxy} \end{{pmatrix}} "
            rf"= \begin{{pmatrix}} {b0:.4f} \\ {b1:.4f} \end{{pmatrix}}$$",
            say(
                r"$\bar x = {mean}$ and $S_{{xx}} = {spread}$, so $h = 1/5 + {distance}^2/{spread} = {h:.4f}$."
            ).format(distance=distance, h=h, mean=sx // 5, spread=det // 5),
            say(r"The fitted value rises from {before:.4f} by ${rise}h$, to {after:.4f}.").format(
                before=before, rise=rise, after=before + rise * h
            ),
        ],
    )


def slope_against_the_table(draw: Draw) -> Question:
    n, k = draw.between("n", 20, 14, 30), draw.between("k", 2, 2, 4)
    claim, se = draw.between("claim", 2.0, 2.0, 6.0, 0.5), draw.between("se", 0.25, 0.12, 0.48, 0.01)
    side, column = draw.pick("side", ((">", 0.05), ("<", 0.05), (r"\ne", 0.025)))
    df, table = n - k - 1, printed_table("t", range(n - 6, n + 1))
    row = table.table.loc[df]
    critical, half = float(row[column]), float(row[0.025] * se)
    sign = {">": 1, "<": -1}.get(side) or draw.pick("sign", (1, -1))
    margin = draw.pick("decision", (1, -1)) * draw.between("margin", 0.2, 0.15, 0.9, 0.05)
    b = round(claim + sign * (critical + margin) * se, 3)
    t, reject = (b - claim) / se, margin > 0
    other = float(row[0.025 if column == 0.05 else 0.05])
    return Question(
        text=say(
            "*By hand.* A regression on {n} periods has an intercept and {k} regressors. One slope is {b}, with "
            r"the standard error {se}. Test $H_0\!: \beta = {claim:g}$ against "
            r"$H_1\!: \beta {side} {claim:g}$ at the 5% level. "
            'Give `t`, and the positive `critical` value as the table prints it. Do you `reject` $H_0$: "yes" or "no"? '
            "Then give the `lower` and `upper` limit of the slope's two-sided 95% confidence interval."
        ).format(n=n, k=k, b=b, se=se, claim=claim, side=side),
        exhibits=[table],
        answer={
            "t": t,
            "critical": critical,
            "reject": "yes" if reject else "no",
            "lower": b - half,
            "upper": b + half,
        },
        decimals=3,
        tolerance={"lower": 0.0004, "upper": 0.0004},
        slips=[
            Slip(
                {"t": b / se}, say("That tests a slope of 0. Subtract {claim:g} first.").format(claim=claim)
            ),
            Slip(
                {"critical": other},
                say("A one-sided test at 5% uses the column 0.05, and a two-sided one 0.025."),
            ),
            Slip(
                {"critical": float(table.table.loc[df + 1, column])},
                say("The intercept also takes a degree of freedom."),
            ),
            Slip(
                {"lower": b - row[0.05] * se, "upper": b + row[0.05] * se},
                say("The interval has two tails, so it uses the column 0.025."),
            ),
        ],
        hint=say("The row is $n - k - 1$. Does $H_1$ have one tail, or two?"),
        solution=[
            say(
                "$t = ({b} - {claim:g})/{se} = {t:.3f}$. The row is ${n} - {k} - 1 = {df}$, and the column is {column}."
            ).format(b=b, claim=claim, se=se, t=t, n=n, k=k, df=df, column=column),
            (
                say("That gives {critical:.3f}. $t$ lies beyond ${limit:.3f}$, so we reject $H_0$.")
                if reject
                else say(
                    "That gives {critical:.3f}. $t$ does not lie beyond ${limit:.3f}$, so we do not reject $H_0$."
                )
            ).format(critical=critical, limit=sign * critical),
            say(
                r"The interval is ${b} \pm {critical:.3f} \times {se}$, from {lower:.3f} to {upper:.3f}."
            ).format(b=b, se=se, critical=row[0.025], lower=b - half, upper=b + half),
        ],
    )


def _simulated_sales(draw: Draw, last_t: float) -> Regression:
    """A regression on two or three regressors, in which the last one has the t statistic `last_t`."""
    n, names = draw.between("n", 20, 14, 30), ["price", "income", "adverts"][-draw.between("k", 2, 2, 3) :]
    x, errors = pd.DataFrame({name: 10 + 2 * draw.normal(name, n) for name in names}), draw.normal("e", n)
    found = regress(3 * errors, x).coefficients
    wanted = [
        draw.between("t0", 8.13, 6.0, 12.0, 0.01),
        *[-2.87] * (len(names) - 2),
        draw.between("t1", 4.27, 3.0, 6.0, 0.01),
        last_t,
    ]
    intercept, *slopes = wanted * found["std_error"] - found["estimate"]
    return regress((3 * errors + intercept + x @ slopes).rename("sales"), x)


def blanks_from_r(draw: Draw) -> Question:
    significant = draw.pick("significant", (False, True))
    fit = _simulated_sales(draw, draw.between("t", 1.46, 0.8, 1.8, 0.01) + 1.6 * significant)
    hidden = ["intercept std_error", "income estimate", "adverts t", "adverts p_value", "adj_r_squared", "f"]
    page, df, k = printout(fit, "R", hidden), fit.least_squares.df, len(fit.coefficients) - 1
    b0, t0, se1, t1 = page.numbers("intercept estimate", "intercept t", "income std_error", "income t")
    b2, se2, r2 = page.numbers("adverts estimate", "adverts std_error", "r_squared")
    n, table = df + k + 1, printed_table("t", range(df - 1, df + k + 2))
    adjusted, f = 1 - (1 - r2) * (n - 1) / df, r2 / k / ((1 - r2) / df)
    return Question(
        text=say(
            "*By hand.* This regression of simulated sales is printed as in R. Find the number of rows `n`, the "
            "`estimate` for income, the standard error `se` of the intercept, and the `t` of adverts. Is adverts "
            '`significant` in a two-sided test at 5%: "yes" or "no"? Then find the `adjusted` $R^2$ and $F$.'
        ),
        exhibits=[page.markdown, table],
        answer={
            "n": n,
            "estimate": se1 * t1,
            "se": b0 / t0,
            "t": b2 / se2,
            "significant": "yes" if significant else "no",
            "adjusted": adjusted,
            "F": f,
        },
        tolerance={"adjusted": 0.0005, "F": 0.008 * f},
        slips=[
            Slip({"n": n - 1}, say("The intercept also takes a degree of freedom.")),
            Slip(
                {"se": t0 / b0}, say("t is the estimate divided by se, so se is the estimate divided by t.")
            ),
            Slip({"adjusted": 100 * adjusted}, say("Give it as R does, between 0 and 1, not in percent.")),
            Slip({"F": f * k}, say("Divide R² by k, the number of regressors.")),
        ],
        hint=say(
            "In each row, $t$ is the estimate divided by its standard error. The last line gives $k$ and $n - k - 1$."
        ),
        solution=[
            say(
                r"$n = {df} + {k} + 1 = {n}$. The estimate is ${se1} \times {t1} = {estimate:.3f}$, and the standard "
                "error is ${b0}/{t0} = {se0:.3f}$."
            ).format(df=df, k=k, n=n, se1=se1, t1=t1, b0=b0, t0=t0, estimate=se1 * t1, se0=b0 / t0),
            (
                say("$t = {b2}/{se2} = {t:.3f}$ is above {critical:.3f}, so adverts is significant.")
                if significant
                else say("$t = {b2}/{se2} = {t:.3f}$ is below {critical:.3f}, so adverts is not significant.")
            ).format(b2=b2, se2=se2, t=b2 / se2, critical=table.table.loc[df, 0.025]),
            say(r"The adjusted $R^2$ is $1 - (1 - {r2}) \times {total_df}/{df} = {adjusted:.3f}$.").format(
                r2=r2, df=df, adjusted=adjusted, total_df=n - 1
            ),
            rf"$F = \dfrac{{{r2}/{k}}}{{(1 - {r2})/{df}}} = {f:.3f}$.",
        ],
    )


def blanks_from_minitab(draw: Draw) -> Question:
    fit = _simulated_sales(draw, draw.between("t", 2.53, 1.0, 4.0, 0.01))
    hidden = ["regression df", "regression SS", "regression F", "error df", "error SS", "error MS"]
    page = printout(fit, "Minitab", [*hidden, "std_error", "r_squared", "adj_r_squared"])
    msr, total_df, sst = page.numbers("regression MS", "total df", "total SS")
    k = len(fit.coefficients) - 1
    df, sse = int(total_df) - k, sst - k * msr
    s, f, r2 = math.sqrt(sse / df), msr * df / sse, 100 * k * msr / sst
    return Question(
        text=say(
            "*By hand.* This regression of simulated sales is printed as in Minitab. For the residual error, find "
            "`df` and the sum of squares `SSE`. Then find `S`, `F`, and R-Sq in percent (`R2`)."
        ),
        exhibits=[page.markdown],
        answer={"df": df, "SSE": sse, "S": s, "F": f, "R2": r2},
        tolerance={"F": 0.002, "R2": 0.006},
        slips=[
            Slip(
                {"df": df - 1}, say("The total DF is already n − 1. Subtract only the number of regressors.")
            ),
            Slip(
                {"SSE": sst - msr}, say("You subtracted the regression's MS. Its SS is its MS times its DF.")
            ),
            Slip({"S": sse / df}, say("That is the error's mean square. S is its square root.")),
        ],
        hint=say("Count the predictors other than the constant. That is the DF of the regression."),
        solution=[
            say(
                r"There are {k} regressors, so df is ${total_df:g} - {k} = {df}$, "
                r"and SSR is ${k} \times {msr} = {ssr:.4f}$."
            ).format(k=k, total_df=total_df, df=df, msr=msr, ssr=k * msr),
            say("SSE is ${sst} - {ssr:.4f} = {sse:.4f}$, and MSE is ${sse:.4f}/{df} = {mse:.4f}$.").format(
                sst=sst, sse=sse, df=df, ssr=k * msr, mse=sse / df
            ),
            say(r"$S = \sqrt{{{mse:.4f}}} = {s:.4f}$, and $F = {msr}/{mse:.4f} = {f:.2f}$.").format(
                s=s, msr=msr, f=f, mse=sse / df
            ),
            say(r"R-Sq is $100 \times {ssr:.4f}/{sst} = {r2:.2f}$ percent.").format(
                sst=sst, r2=r2, ssr=k * msr
            ),
        ],
    )


QUESTIONS = {
    "6.1": line_by_hand,
    "6.2": read_the_dummies,
    "6.3": finish_the_anova,
    "6.4": price_interval,
    "6.5": season_on_held_out_data,
    "6.6": waves_in_the_residuals,
    "6.7": shape_by_hand,
    "6.8": calm_and_wild_months,
    "6.9": line_by_matrices,
    "6.10": slope_against_the_table,
    "6.11": blanks_from_r,
    "6.12": blanks_from_minitab,
}
