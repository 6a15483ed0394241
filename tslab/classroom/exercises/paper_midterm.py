"""The midterm paper of chapter 20, on chapters 01 to 08."""

import math
from typing import Any

import numpy as np
import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.answers import spelled
from tslab.classroom.exercises.paper import Part, in_parts, months, numbered, simulated, table_rows
from tslab.classroom.exercises.question import Convention, Draw, Question, Slip
from tslab.classroom.exercises.writing import put, signed
from tslab.classroom.printouts import printout
from tslab.core.report import Frame
from tslab.core.speech import joined, say
from tslab.core.timeindex import month_and_year
from tslab.fits.exponential import exponential_smoothing
from tslab.fits.moving_averages import moving_average
from tslab.fits.regression import regress
from tslab.fits.trend import trend_regression
from tslab.fits.winters import holt_winters
from tslab.methods.exponential_smoothing import brown
from tslab.output.reports import Report


def smoothing_table(draw: Draw) -> Question | None:
    rates, alpha = datasets.load("rupiah_daily"), draw.between("alpha", 0.6, 0.2, 0.7, step=0.05)
    days = rates.iloc[draw.between("start", 700, 0, len(rates) - 7) :][:7]
    y = numbered(days, "rupiah")
    fits = {"average": moving_average(y, 3), "smoothing": exponential_smoothing(y, alpha)}
    errors = {name: fit.table["error"].loc[4:].abs() for name, fit in fits.items()}
    errors["naive"] = y.diff().loc[4:].abs()
    mae = {name: e.mean() for name, e in errors.items()}
    better, worse = sorted(fits, key=mae.__getitem__)
    if min(mae[worse] - mae[better], abs(mae[better] - mae["naive"])) < 1:
        return None
    shares, forecast = 100 * errors[better] / y.loc[4:], fits[better].forecast(1).iloc[0]
    beats = mae[better] < mae["naive"]

    def score(name: str) -> str:
        return put(r"$\mathrm{MAE} = (# + # + # + #)/4 = #$", *errors[name], mae[name])

    def working(name: str, rule: str, row: int) -> list[Any]:
        return [rule, fits[name].explain("S", row), Report([Frame(fits[name].table)]), score(name)]

    return in_parts(
        say(
            "The table gives the price of a US dollar in rupiah on seven working days, from {day} "
            "{month}. Judge every method on its one-step errors of days 4 to 7."
        ).format(day=days.index[0].day, month=month_and_year(days.index[0])),
        [
            Part(
                4,
                say("Make the table of a single moving average with $m = 3$. Find its MAE (`MAE_average`)."),
                *working("average", say("Average three days, and move the result down one row."), 3),
            ),
            Part(
                5,
                say(
                    r"Do the same for single exponential smoothing with $\alpha = {alpha}$ and $S_1 = y_1$ "
                    "(`MAE_smoothing`)."
                ).format(alpha=alpha),
                *working("smoothing", say("The forecast is again the $S$ of the day before."), 2),
            ),
            Part(
                4,
                say(
                    'Which is `better`, "average" or "smoothing"? Give its `MAPE` in percent, and its forecast `F` '
                    "for day 8."
                ),
                say(
                    'The smaller MAE is that of "**{better}**". Write the size of each of its errors as a '
                    "percentage of the actual value."
                ).format(better=spelled(better)),
                put(say(r"$\mathrm{MAPE} = (# + # + # + #)/4 = #$ percent."), *shares, shares.mean()),
                put(say("$F_8 = S_7 = #$ rupiah."), forecast),
            ),
            Part(
                2,
                say(
                    'Find `MAE_naive`. Say whether your method `beats` the naive forecast: "yes" or "no". '
                    "What do you advise?"
                ),
                say("The naive errors are the daily changes. {score}").format(score=score("naive")),
                say("**Yes**, the method beats the naive forecast on these days.")
                if beats
                else say("**No.** On these days, yesterday's price was the better forecast."),
                say(
                    "Four errors are little evidence. Compare the two on more days before you rely on either."
                ),
            ),
        ],
        say("chapters 01 (accuracy), 02 and 03"),
        data=y,
        answer={
            "MAE_average": mae["average"],
            "MAE_smoothing": mae["smoothing"],
            "better": better,
            "MAPE": shares.mean(),
            "F": forecast,
            "MAE_naive": mae["naive"],
            "beats": "yes" if beats else "no",
        },
        conventions=[
            Convention(
                {"MAPE": (shares + 1e-12).round(2).mean()},
                say("You rounded the small fractions. Without that, MAPE is {mape:.4f}.").format(
                    mape=shares.mean()
                ),
            )
        ],
        tolerance={"MAE_average": 0.01, "MAE_smoothing": 0.01, "MAPE": 0.0002, "F": 0.01},
        slips=[
            Slip(
                {"MAE_average": (y - fits["average"].table["S"]).loc[4:].abs().mean()},
                say("The average of day t contains that day. It is the forecast for the next day."),
            ),
            Slip(
                {"MAE_smoothing": fits["smoothing"].table["error"].abs().mean()},
                say("Score every method on the same days, 4 to 7."),
            ),
        ],
        words=("average", "smoothing"),
        hint=say("Use the columns $t$, $y_t$, $S_t$, $F_t = S_{t-1}$ and $e_t = y_t - F_t$."),
    )


def brown_for_gdp(draw: Draw) -> Question | None:
    gdp = datasets.load("indonesia_gdp").round(1)
    start, h = draw.between("start", 43, 5, 45), draw.between("h", 3, 2, 4)
    alpha = draw.between("alpha", 0.4, 0.2, 0.6, step=0.01)
    slope, intercept = np.polyfit(range(-4, 1), gdp.iloc[start - 5 : start], 1)
    c0, c1, year, lag = round(intercept, 1), round(slope, 2), gdp.index[start].year, (1 - alpha) / alpha
    y, real = numbered(gdp.iloc[start : start + 3], "gdp"), gdp.iloc[start + 2 + h]
    first = c0 - lag * c1, c0 - 2 * lag * c1
    rows = [first, *brown(y, alpha, *first)]
    (s1, s2, a, b, _), step = rows[-1], r"$S_{#,#} = # \times # + # \times # = #$"
    forecast = a + h * b
    error = 100 * (real - forecast) / real
    if min(c1, b) < 0.3 or abs(error) < 1.5:
        return None
    side = "low" if error > 0 else "high"
    return in_parts(
        say(
            "The table gives Indonesia's GDP from {first} ($t = 1$) to {last}, in billion dollars of the year 2000. "
            "With the same $t$, a line through the five years before is ${c0}{c1}$. Use Brown's "
            r"double exponential smoothing with $\alpha = {alpha}$."
        ).format(first=year, c0=c0, alpha=alpha, last=year + 2, c1=signed(c1, "t")),
        [
            Part(
                3,
                say("From the line, find the starting values $S_{1,0}$ and $S_{2,0}$ (the list `start`)."),
                put(say(r"Each smoothing lags by $(1-\alpha)/\alpha = #$ years."), lag),
                put(r"$S_{1,0} = # - # \times # = #$", c0, lag, c1, rows[0][0]),
                put(r"$S_{2,0} = # - 2 \times # \times # = #$", c0, lag, c1, rows[0][1]),
            ),
            Part(
                6,
                say("Smooth the three years twice. Give $S_{1,3}$ and $S_{2,3}$ (the list `end`)."),
                say("$S_1$ smooths the data, and $S_2$ smooths the new $S_1$."),
                *(
                    put(step, k + 1, t, alpha, new, 1 - alpha, rows[t - 1][k], rows[t][k])
                    for t in y.index
                    for k, new in enumerate([y[t], rows[t][0]])
                ),
            ),
            Part(
                4,
                say(
                    "Find the level `A` and the slope `B` in {year}, and the forecast `F` for {target}."
                ).format(year=year + 2, target=year + 2 + h),
                put(r"$A_3 = 2 \times # - # = #$", s1, s2, a),
                put(r"$B_3 = \dfrac{#}{#}\,(# - #) = #$", alpha, 1 - alpha, s1, s2, b),
                put(r"$F_{#} = A_3 + #\,B_3 = # + # \times # = #$", 3 + h, h, a, h, b, forecast),
            ),
            Part(
                2,
                say(
                    "GDP in {year} was really {real}. Find the percentage error `PE`, with its sign. Was the "
                    'forecast `too` "low" or too "high", and why?'
                ).format(real=real, year=year + 2 + h),
                put(say(r"$\mathrm{PE} = 100\,(# - #)/# = #$ percent."), real, forecast, real, error),
                say(
                    "The forecast was too **{side}**. It continued a slope of {b:.2f} a year. From the level $A_3$, "
                    "the slope that would have been right is {needed:.2f}."
                ).format(side=spelled(side), b=b, needed=(real - a) / h),
            ),
        ],
        say("chapter 03 (Brown's method)"),
        data=y,
        answer={
            "start": [*rows[0]],
            "end": [s1, s2],
            "A": a,
            "B": b,
            "F": forecast,
            "PE": error,
            "too": side,
        },
        tolerance={"start": 0.002, "end": 0.002, "A": 0.002, "B": 0.003, "F": 0.015, "PE": 0.015},
        slips=[
            Slip(
                {"B": s1 - s2, "F": a + h * (s1 - s2)}, say("Multiply the gap by α/(1 − α) to get the slope.")
            ),
        ],
        words=("low", "high"),
        hint=say(
            r"$S_1$ starts one gap of $c_1(1-\alpha)/\alpha$ below the line $c_0 + c_1 t$, and $S_2$ two gaps below."
        ),
    )


def winters_for_the_sea(draw: Draw) -> Question | None:
    sea = datasets.load("el_nino")
    quarters, years = sea.to_numpy().reshape(-1, 3).mean(axis=1).round(1), draw.between("years", 7, 4, 19)
    alpha, gamma = draw.between("alpha", 0.4, 0.2, 0.6, 0.05), draw.between("gamma", 0.3, 0.1, 0.5, 0.05)
    beta, year = draw.between("beta", 0.1, 0.05, 0.25, 0.05), sea.index[0].year + years
    past, y = quarters[: 4 * years], numbered(quarters[4 * years :][:2], "temperature")
    before = holt_winters(past, 4, "additive", alpha, beta, gamma).table.round(2) + 0.0
    start = before["level"].iloc[-1], before["trend"].iloc[-1], before["season"].iloc[-4:].tolist()
    fit, usual = holt_winters(y, 4, "additive", alpha, beta, gamma, start), round(past[::4].mean(), 1)
    level, trend, season = (fit.table[name].loc[1:].tolist() for name in ("level", "trend", "season"))
    _, fourth, first = fit.forecast(3)
    if abs(first - usual) < 0.1:
        return None
    outlook, ahead = "warmer" if first > usual else "cooler", r"$F_# = # + # \times # + # = #$"
    return in_parts(
        joined(
            say(
                "A warm sea off Peru is a sign of El Niño, which often brings drought to Indonesia. Its quarterly "
                r"temperature, in °C, is smoothed by Winters' additive method, with $\alpha = {alpha}$ for the level, "
                r"$\beta = {beta}$ for the trend and $\gamma = {gamma}$ for the season."
            ).format(alpha=alpha, beta=beta, gamma=gamma),
            put(say(r"At the end of #, $\ell_0 = #$ and $b_0 = #$."), year - 1, *start[:2]),
            put(say("The factors of quarters 1 to 4 are $#$, $#$, $#$ and $#$."), *start[2]),
            say("The table gives the first two quarters of {year}.").format(year=year),
        ),
        [
            Part(
                9,
                say(
                    "Update the method for both quarters. Give the lists `level`, `trend` and `season`, two values "
                    "each."
                ),
                say("First the level, then the trend, and then the factor, with the *new* level."),
                *(fit.explain(name, t) for t in y.index for name in ("level", "trend", "season")),
            ),
            Part(
                4,
                say("Forecast quarter 4 of {year} and quarter 1 of {next_year} (the list `F`).").format(
                    year=year, next_year=year + 1
                ),
                say(
                    "They are 2 and 3 steps ahead. Quarter 4 keeps its old factor. Quarter 1 has a new one, $s_1$."
                ),
                put(ahead, 4, level[1], 2, trend[1], start[2][3], fourth),
                put(ahead, 5, level[1], 3, trend[1], season[0], first),
            ),
            Part(
                2,
                say(
                    "Before {year}, first quarters averaged {usual} °C. Is the `outlook` for quarter 1 of {next_year} "
                    '"warmer" or "cooler" than that? Why would it be wrong to compare it with the level?'
                ).format(year=year, usual=usual, next_year=year + 1),
                say(
                    "The forecast is {gap:.2f} °C **{outlook}** than usual. The level has no season in "
                    "it. A first quarter is warm in every year, so it must be compared with other first quarters."
                ).format(outlook=spelled(outlook), gap=abs(first - usual)),
            ),
        ],
        say("chapter 04"),
        data=y,
        answer={"level": level, "trend": trend, "season": season, "F": [fourth, first], "outlook": outlook},
        tolerance={"level": 0.0003, "trend": 0.0002, "season": 0.0002, "F": 0.0008},
        slips=[
            Slip(
                {"F": [fourth, first - season[0] + start[2][0]]},
                say("Quarter 1 has been updated. Use its newest factor."),
            )
        ],
        words=("warmer", "cooler"),
        hint=say(
            r"$\ell_1 = \alpha\,(y_1 - s_{-3}) + (1-\alpha)(\ell_0 + b_0)$, with quarter 1's factor for $s_{-3}$."
        ),
    )


def regression_from_r(draw: Draw) -> Question | None:
    n, growth = draw.between("n", 24, 16, 32, step=4), draw.between("growth", 0.4, 0.0, 0.5, step=0.05)
    guests = 60 + growth * np.arange(n) + np.resize([0, 12, 30, 8], n) + 5 * draw.normal("errors", n)
    fit = trend_regression(numbered(guests.round(1), "guests"), period=4)
    printed, df = printout(fit, "R", hide=["t t", "t p_value", "df"]), n - 5
    b0, slope, se = printed.numbers("intercept estimate", "t estimate", "t std_error")
    peak, peak_se = printed.numbers("season3 estimate", "season3 std_error")
    table = table_rows("t", n - 6, n - 1)
    critical, t, forecast = table.table.loc[df, 0.025], slope / se, b0 + slope * (n + 3) + peak
    if abs(abs(t) - critical) < 0.15 or slope < 0.02:
        return None
    limits, reject = [peak - critical * peak_se, peak + critical * peak_se], t > critical
    return in_parts(
        say(
            "These simulated data count the hotel guests of Labuan Bajo, in thousands, for {n} quarters. $t = 1$ is "
            "a first quarter, and season2 to season4 are the dummies of quarters 2 to 4. Some entries of R's "
            "printout are hidden. Assume that the errors are independent and normal, with a constant variance."
        ).format(n=n),
        [
            Part(
                2,
                say("Find the degrees of freedom of the error (`df`)."),
                say("There are five coefficients, so $\\mathrm{{df}} = {n} - 5 = {df}$.").format(n=n, df=df),
            ),
            Part(
                5,
                say(
                    "Test at 5%, two-sided, whether there is a trend. Give `t`, the `critical` value, and `reject`: "
                    '"yes" or "no". What does your decision mean?'
                ),
                say(
                    r"$H_0\!: \beta_1 = 0$ against $H_1\!: \beta_1 \ne 0$, where $\beta_1$ is the slope of time."
                ),
                put(
                    say("$t = {slope}/{se} = #$. Row # and column 0.025 of the table give #.").format(
                        slope=slope, se=se
                    ),
                    t,
                    df,
                    critical,
                ),
                say(
                    "$|t|$ is larger, so **reject** $H_0$. Apart from the season, the number of guests grows by about "
                    "{guests:.0f} a quarter."
                ).format(guests=1000 * slope)
                if reject
                else say(
                    "$|t|$ is smaller, so **do not reject** $H_0$. These data do not show a trend. That does not "
                    "prove that there is none."
                ),
            ),
            Part(
                4,
                say(
                    "Find the 95% `interval` for the coefficient of season3, as a list. Say in words what it measures."
                ),
                put(
                    say(r"${peak} \pm # \times {peak_se}$ gives $#$ to $#$.").format(
                        peak=peak, peak_se=peak_se
                    ),
                    critical,
                    *limits,
                ),
                say(
                    "Apart from any trend, quarter 3 has between {lower:.1f} and {upper:.1f} thousand more "
                    "guests than quarter 1, which has no dummy."
                ).format(lower=limits[0], upper=limits[1]),
            ),
            Part(
                3,
                say(
                    "The hotels must plan for next year's busiest quarter. Give its forecast `F`. Use the printed "
                    "model, with its slope."
                ),
                say(
                    "Quarter 3 has the largest coefficient. Next year it has $t = {t}$, and the other dummies are 0."
                ).format(t=n + 3),
                put(
                    say(r"$F = {b0} + {slope} \times {t} + {peak} = #$ thousand guests.").format(
                        b0=b0, slope=slope, peak=peak, t=n + 3
                    ),
                    forecast,
                ),
            ),
        ],
        say("chapter 06"),
        exhibits=[printed.markdown, table],
        answer={
            "df": df,
            "t": t,
            "critical": critical,
            "reject": "yes" if reject else "no",
            "interval": limits,
            "F": forecast,
        },
        tolerance={"t": 0.001, "interval": 0.001, "F": 0.001},
        slips=[
            Slip({"df": n - 2}, say("Each dummy costs a degree of freedom too.")),
            Slip(
                {"critical": table.table.loc[df, 0.05]}, say("A two-sided test at 5% uses the column 0.025.")
            ),
            Slip(
                {"F": b0 + 3 * slope + peak},
                say("Time goes on counting after t = {n}. It does not start again.").format(n=n),
            ),
        ],
        hint=say(
            "A $t$ value is the estimate over its standard error. Each coefficient costs a degree of freedom."
        ),
    )


def regression_from_minitab(draw: Draw) -> Question | None:
    changes, n = (100 * datasets.load("rupiah").pct_change()).dropna(), draw.between("n", 24, 18, 32)
    data = changes.iloc[draw.between("start", 108, 0, len(changes) - n) :][:n]
    fit, fall, df = regress(data["rupiah"], data["oil"]), draw.between("fall", 10, 3, 15, step=0.5), n - 2
    hide = [
        "oil t",
        "oil p_value",
        "std_error",
        "r_squared",
        "adj_r_squared",
        "error df",
        "error SS",
        "error MS",
    ]
    printed = printout(fit, "Minitab", hide=[*hide, "regression F", "regression p_value"])
    b0, b1, se = printed.numbers("intercept estimate", "oil estimate", "oil std_error")
    ssr, sst = printed.numbers("regression SS", "total SS")
    table, sse, t = table_rows("t", n - 4, n), sst - ssr, b1 / se
    one_sided, two_sided = table.table.loc[df, [0.05, 0.025]]
    if abs(t + one_sided) < 0.15 or abs(t) < 0.4 or abs(fit.statistics["durbin_watson"] - 2) > 0.5:
        return None
    mean, sxx = round(data["oil"].mean(), 2), round((n - 1) * data["oil"].var(), 1)
    s, forecast, reject = math.sqrt(sse / df), b0 - b1 * fall, t < -one_sided
    spread = s * math.sqrt(1 + 1 / n + (fall + mean) ** 2 / sxx)
    limits = [forecast - two_sided * spread, forecast + two_sided * spread]
    return in_parts(
        joined(
            say(
                "The monthly change in the price of a dollar in rupiah is regressed on that of oil, for the {n} months "
                "from {months}. Both changes are in percent."
            ).format(n=n, months=months(data)),
            put(say(r"For oil, $\bar x = #$ and $S_{xx} = #$."), mean, sxx),
            say(
                "Some entries of Minitab's printout are hidden. Assume that the errors are independent and normal, "
                "with a constant variance."
            ),
        ),
        [
            Part(
                5,
                say(
                    "Complete the analysis of variance. Give `SSE`, `s`, `R2` (between 0 and 1) and the statistic `F`."
                ),
                put(
                    say(r"$\mathrm{SSE} = # - # = #$, with $# - 2 = #$ degrees of freedom."),
                    sst,
                    ssr,
                    sse,
                    n,
                    df,
                ),
                put(say(r"$\mathrm{MSE} = #/# = #$, and $s = \sqrt{\mathrm{MSE}} = #$."), sse, df, s**2, s),
                put(say("$R^2 = #/# = #$, and $F = #/# = #$."), ssr, sst, ssr / sst, ssr, s**2, ssr / s**2),
            ),
            Part(
                4,
                say(
                    "A trader claims that the slope is negative. Test that at 5%, one-sided. Give `t`, and `reject`: "
                    '"yes" or "no".'
                ),
                say(r"$H_0\!: \beta_1 = 0$ against $H_1\!: \beta_1 < 0$."),
                joined(
                    put(say("$t = #/# = #$. Row # and column 0.05 give #."), b1, se, t, df, one_sided),
                    put(say("So reject when $t$ is below $#$."), -one_sided),
                ),
                say(
                    "**Reject** $H_0$. In these months, the dollar tended to cost more when oil fell. That does not "
                    "show that oil was the cause."
                )
                if reject
                else say(
                    "**Do not reject** $H_0$. These months give too little evidence for the trader's claim."
                ),
            ),
            Part(
                5,
                say(
                    "Suppose that oil falls by {fall:g}% next month. Find the 95% prediction `interval` for the "
                    "change in the dollar's price, as a list. Can you tell an importer whether it will rise?"
                ).format(fall=fall),
                put(say(r"The forecast is $# + # \times # = #$."), b0, b1, -fall, forecast),
                put(r"$\mathrm{se} = #\,\sqrt{1 + \dfrac{1}{#} + ", s, n)
                + put(r"\dfrac{(# - #)^2}{#}} = #$", -fall, mean, sxx, spread),
                put(
                    say(r"With the column 0.025, $# \pm # \times #$ gives $#$ to $#$."),
                    forecast,
                    two_sided,
                    spread,
                    *limits,
                ),
                say("The interval contains both rises and falls, so you cannot tell.")
                if limits[0] < 0 < limits[1]
                else say("The whole interval lies on one side of 0, so expect a rise.")
                if forecast > 0
                else say("The whole interval lies on one side of 0, so expect a fall."),
            ),
        ],
        say("chapter 06"),
        exhibits=[printed.markdown, table],
        answer={
            "SSE": sse,
            "s": s,
            "R2": ssr / sst,
            "F": ssr / s**2,
            "t": t,
            "reject": "yes" if reject else "no",
            "interval": limits,
        },
        conventions=[
            Convention(other, say("With one regressor, t² = F, as you used."))
            for other in ({"t": math.copysign(math.sqrt(ssr) / s, t)}, {"F": t**2})
        ],
        tolerance={"s": 0.0002, "R2": 0.0001, "F": 0.005, "t": 0.001, "interval": 0.002},
        slips=[
            Slip({"s": s**2}, say("That is MSE. Take its square root.")),
            Slip(
                {"interval": [forecast - two_sided * s, forecast + two_sided * s]},
                say(
                    "The line is uncertain too. Multiply s by the square root in the formula of the prediction "
                    "interval."
                ),
            ),
        ],
        hint=say(r"$\mathrm{SST} = \mathrm{SSR} + \mathrm{SSE}$. A fall in oil is a negative $x$."),
    )


def correct_the_errors(draw: Draw) -> Question | None:
    n = draw.between("n", 24, 18, 30)
    x = numbered((50 + 0.6 * np.arange(n) + 2 * draw.normal("grain", n)).round(1), "x")
    errors = simulated(draw, n, [0.6], draw.between("theta", -0.4, -0.8, 0.0, step=0.1))
    y = (20 + 1.7 * x + 2 * errors).round(1).rename("y")
    fit, table = regress(y, x), table_rows("durbin_watson", n - 2, n + 1)
    e = fit.residuals.to_numpy()
    ssd, sse, products, last = np.round([np.diff(e) @ np.diff(e), e @ e, e[1:] @ e[:-1], e[-1]], 2)
    d, rho = ssd / sse, products / (sse - last**2)
    stars = [(z - rho * z.shift()).loc[2:] for z in (y, x)]
    again = regress(*stars)
    b0, b1, d_after = np.round([*again.coefficients["estimate"], again.statistics["durbin_watson"]], 2)
    (low, high), (low_after, high_after) = (table.table.loc[rows].iloc[:2] for rows in (n, n - 1))
    margin = min(low - d, abs(d_after - low_after), abs(d_after - high_after), 2.3 - d_after, 0.85 - rho)
    if margin < 0.025 or b0 < 1:
        return None
    zone = "positive" if d_after < low_after else "inconclusive" if d_after < high_after else "none"
    meaning = {
        "positive": say(
            "The new $d$ is below $d_L$. **Positive** autocorrelation is left, so do not trust the standard errors "
            "yet. Iterate again, or look for a better model."
        ),
        "inconclusive": say(
            "The new $d$ lies between them, so the test is **inconclusive**. Iterate again, or use another test."
        ),
        "none": say(
            "The new $d$ is above $d_U$, so do not reject $H_0$: the zone is **none**. The test no longer finds "
            "positive autocorrelation. Report the corrected line."
        ),
    }
    return in_parts(
        joined(
            say(
                "The price of rice $y$ is regressed on the price of grain $x$, for {n} simulated months. Both are in "
                "hundreds of rupiah for a kilogram. The last table gives the first two months."
            ).format(n=n),
            put(
                say(
                    r"The residuals have $\sum e_t^2 = #$, $\sum (e_t - e_{t-1})^2 = #$ and $\sum e_t e_{t-1} = #$."
                ),
                sse,
                ssd,
                products,
            ),
            put(say("The last one is $e_{#} = #$."), n, last),
        ),
        [
            Part(
                5,
                say(
                    "Test for positive autocorrelation at 5%. Give `d`, and the list `bounds` of $d_L$ and $d_U$."
                ),
                say(r"$H_0\!: \rho = 0$ against $H_1\!: \rho > 0$."),
                put(
                    say("$d = #/# = #$. For $n = #$ and $k = 1$, $d_L = #$ and $d_U = #$."),
                    ssd,
                    sse,
                    d,
                    n,
                    low,
                    high,
                ),
                say(
                    "$d < d_L$, so **reject** $H_0$. The errors are positively autocorrelated, and the usual standard "
                    "errors cannot be trusted."
                ),
            ),
            Part(
                5,
                say(
                    "Start Cochrane-Orcutt. Find `rho`, the slope of $e_t$ on $e_{t-1}$ without an intercept. "
                    "Transform month 2, and give the list `stars` of $y^*_2$ and $x^*_2$."
                ),
                say(r"$\sum e_{t-1}^2$ has every square but the last."),
                put(r"$\hat\rho = \dfrac{#}{# - #^2} = ", products, sse, last) + f"{rho:.6f}$",
                *(
                    put(rf"${z.name}^*_2 = # - {rho:.6f} \times # = #$", z[2], z[1], star[2])
                    for z, star in zip((y, x), stars, strict=True)
                ),
            ),
            Part(
                2,
                say(
                    "The transformed data give $\\hat y^* = {b0}{b1}$. Write the line on the "
                    "original scale, and give its intercept `b0`."
                ).format(b0=b0, b1=signed(b1, "x^*")),
                joined(
                    put(f"$b_0 = #/(1 - {rho:.6f}) = #$.", b0, b0 / (1 - rho)),
                    put(say(r"The slope stays, so $\hat y = # + #\,x$."), b0 / (1 - rho), b1),
                ),
            ),
            Part(
                3,
                say(
                    'That regression has $d = {d_after}$. Which `zone` is it in: "positive", "inconclusive" or "none"? '
                    "What should you do next?"
                ).format(d_after=d_after),
                joined(
                    put(
                        say("One row was lost, so $n = #$, $d_L = #$ and $d_U = #$."),
                        n - 1,
                        low_after,
                        high_after,
                    ),
                    meaning[zone],
                ),
            ),
        ],
        say("chapter 07"),
        data=pd.concat([y, x], axis=1).loc[:2],
        exhibits=[table],
        answer={
            "d": d,
            "bounds": [low, high],
            "rho": rho,
            "stars": [star[2] for star in stars],
            "b0": b0 / (1 - rho),
            "zone": zone,
        },
        tolerance={"d": 0.0001, "rho": 0.0001, "stars": 0.008, "b0": 0.0005 * b0 / (1 - rho)},
        slips=[
            Slip({"bounds": table.table.loc[n].iloc[2:4].tolist()}, say("k does not count the intercept.")),
            Slip({"rho": products / sse}, say("The denominator leaves out the square of the last residual.")),
            Slip({"rho": 1 - d / 2}, say("1 − d/2 is only near ρ. This question asks for the slope.")),
            Slip({"b0": b0 * (1 - rho)}, say("Divide by 1 − ρ. Do not multiply.")),
        ],
        words=("positive", "inconclusive", "none"),
        hint=say(r"$\hat\rho = \sum e_t e_{t-1} / \sum e_{t-1}^2$, with both sums from $t = 2$."),
    )


def does_advertising_pay(draw: Draw) -> Question | None:
    c, decay = draw.between("c", 18, 10, 40), draw.between("C", 0.6, 0.35, 0.8, step=0.01)
    first, margin = draw.between("beta", 1.8, 1.1, 2.4, step=0.1), draw.between("margin", 25, 15, 35, step=5)
    weights, total = [first * decay**j for j in range(3)], first / (1 - decay)
    share, gain = 100 * sum(weights) / total, margin / 100 * total
    if abs(gain - 1) < 0.05:
        return None
    return in_parts(
        say(
            "A batik shop in Pekalongan has monthly sales $y$ and advertising $x$, both in million rupiah. "
            r"Koyck's model is $y_t = \alpha + \beta_0 (x_t + C x_{{t-1}} + C^2 x_{{t-2}} + \dots) + \varepsilon_t$. "
            r"A made-up fit gives $\hat y_t = {c}{y_term}{x_term}$."
        ).format(c=c, y_term=signed(decay, "y_{t-1}"), x_term=signed(first, "x_t")),
        [
            Part(
                3,
                say("Show that Koyck's model leads to a regression of this form."),
                say("Write the model for $t - 1$, and multiply it by $C$:"),
                r"$C y_{t-1} = C\alpha + \beta_0 (C x_{t-1} + C^2 x_{t-2} + \dots) + C\varepsilon_{t-1}$",
                say("Subtract this from the model. Every lag of $x$ cancels. Move $C y_{t-1}$ to the right:"),
                r"$y_t = \alpha(1 - C) + C y_{t-1} + \beta_0 x_t + (\varepsilon_t - C\varepsilon_{t-1})$",
            ),
            Part(
                3,
                say("Find `alpha`, and the list `weights` of $x_t$, $x_{t-1}$ and $x_{t-2}$."),
                put(say(r"$C = #$, so $\alpha = #/(1 - #) = #$."), decay, c, decay, c / (1 - decay)),
                put(say(r"The weights $\beta_0 C^j$ are #, # and #."), *weights),
            ),
            Part(
                3,
                say(
                    "The shop spends one million more, in January only. Find the `total` of the extra sales in all "
                    "months. What `percent` of it has come by the end of March?"
                ),
                put(say("The total is the long-run effect, $#/(1 - #) = #$ million."), first, decay, total),
                put(
                    say(r"January to March are lags 0 to 2: $100\,(# + # + #)/# = #$ percent."),
                    *weights,
                    total,
                    share,
                ),
            ),
            Part(
                3,
                say(
                    "Before it pays for advertising, the shop keeps {margin}% of its sales as profit. In the long "
                    'run, say whether that million `pays` for itself: "yes" or "no".'
                ).format(margin=margin),
                joined(
                    put(
                        say(r"The extra profit is $# \times # = #$ million, and the cost is 1."),
                        margin / 100,
                        total,
                        gain,
                    ),
                    say("**Yes**, it pays.") if gain > 1 else say("**No.** Sales rise, but not by enough."),
                ),
            ),
        ],
        say("chapter 08"),
        answer={
            "alpha": c / (1 - decay),
            "weights": weights,
            "total": total,
            "percent": share,
            "pays": "yes" if gain > 1 else "no",
        },
        tolerance={"weights": 0.0002, "percent": 0.01},
        slips=[
            Slip({"alpha": float(c)}, say("The fitted intercept is α(1 − C). Divide it by 1 − C.")),
            Slip({"percent": 100 * (1 - decay**4)}, say("January is lag 0, so March is lag 2.")),
        ],
        hint=say(r"The weight of lag $j$ is $\beta_0 C^j$, and all the weights add up to $\beta_0/(1 - C)$."),
    )
