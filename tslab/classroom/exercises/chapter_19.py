"""Seasonal ARIMA."""

import math

import numpy as np
import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.answers import spelled
from tslab.classroom.exercises.question import Draw, Question, Slip
from tslab.classroom.exercises.writing import bracket, equation, lagged, signed
from tslab.classroom.printouts import printout
from tslab.core.notation import format_number as number
from tslab.core.speech import say
from tslab.fits.arima import arima
from tslab.fits.comparison import compare
from tslab.fits.moving_averages import naive
from tslab.fits.process import ArimaProcess


def two_moving_averages(draw: Draw) -> Question:
    theta, big = draw.either_sign("theta", 0.4, 0.2, 0.9), draw.either_sign("Theta", -0.6, 0.2, 0.9)
    m, variance = draw.pick("m", (4, 12)), draw.between("variance", 3, 2, 20)
    gamma = variance * (1 + theta**2) * (1 + big**2)
    first, seasonal = -theta / (1 + theta**2), -big / (1 + big**2)
    rho = [first, 0.0, first * seasonal, seasonal, first * seasonal]
    return Question(
        text=say(
            "*By hand.* $z_t = {brackets}\\,a_t$, with $\\sigma^2 = {variance}$. "
            "Give the `variance` of $z_t$, and the list `rho` of its autocorrelations at lags 1, 2, {before}, {m} "
            "and {after}."
        ).format(
            variance=variance,
            m=m,
            brackets=bracket({1: theta}) + bracket({m: big}),
            before=m - 1,
            after=m + 1,
        ),
        answer={"variance": gamma, "rho": rho},
        tolerance={"variance": 0.002, "rho": 0.0002},
        slips=[
            Slip(
                {"variance": variance * (1 + theta**2 + big**2)},
                say("Multiplying out gives a fourth shock, at lag {lag}. Its variance counts too.").format(
                    lag=m + 1
                ),
            ),
            Slip(
                {"rho": [*rho[:2], 0.0, *rho[3:]]},
                say("The shocks at lags 1 and {m} are {gap} apart, so that autocorrelation is not 0.").format(
                    m=m, gap=m - 1
                ),
            ),
            Slip(
                {"rho": [-first, *rho[1:3], -seasonal, rho[4]]},
                say("Each bracket is 1 minus its coefficient."),
            ),
        ],
        hint=say(
            "Multiply out. For lag $k$, multiply the factors of each two shocks that are $k$ apart, and add."
        ),
        solution=[
            say("$z_t = a_t{lagged}$, so $\\theta = {theta}$ and $\\Theta = {big}$.").format(
                theta=theta, big=big, lagged=lagged("a", {1: -theta, m: -big, m + 1: theta * big})
            ),
            f"$\\gamma_0 = {variance}(1 + {theta**2:g})(1 + {big**2:g}) = {number(gamma)}$",
            say(
                "$\\rho_1 = {top1}/{bottom1:g} = {first}$, and $\\rho_{{{m}}} = {top_m}/{bottom_m:g} = {seasonal}$."
            ).format(
                m=m,
                top1=-theta,
                bottom1=1 + theta**2,
                first=number(first),
                top_m=-big,
                bottom_m=1 + big**2,
                seasonal=number(seasonal),
            ),
            say(
                "Each neighbour of lag {m} is their product, ${product}$. No two shocks are 2 apart, so "
                "$\\rho_2 = 0$."
            ).format(m=m, product=number(rho[2])),
        ],
    )


def seasonal_ar_with_ma(draw: Draw) -> Question:
    theta, big = draw.either_sign("theta", 0.3, 0.2, 0.9), draw.either_sign("Phi", 0.7, 0.3, 0.85)
    m, variance = draw.pick("m", (12, 4)), draw.between("variance", 2, 2, 20)
    gamma, first = variance * (1 + theta**2) / (1 - big**2), -theta / (1 + theta**2)
    rho = [first, big, first * big, big**2, first * big**2]
    return Question(
        text=say(
            "*By hand.* $z_t = {big}\\,z_{{t-{m}}} + a_t{lagged}$, with $\\sigma^2 = {variance}$. "
            "Give the `variance` of $z_t$, and the list `rho` of its autocorrelations at lags 1, {m}, {after}, {twice} "
            "and {after_twice}."
        ).format(
            big=big,
            m=m,
            variance=variance,
            lagged=lagged("a", {1: -theta}),
            after=m + 1,
            twice=2 * m,
            after_twice=2 * m + 1,
        ),
        answer={"variance": gamma, "rho": rho},
        tolerance={"variance": 0.0002 * gamma, "rho": 0.0002},
        slips=[
            Slip(
                {"variance": variance / (1 - big**2)}, say("The MA term multiplies the variance by 1 + θ².")
            ),
            Slip(
                {"rho": [first, big, 0.0, big**2, 0.0]},
                say("The MA term gives every seasonal spike two neighbours."),
            ),
            Slip(
                {"rho": [-first, big, -rho[2], big**2, -rho[4]]},
                say("The model subtracts θ times the last shock. Check the sign of θ."),
            ),
        ],
        hint=say(
            "This is MA(1) times seasonal AR(1). Find $\\rho_1$ and $\\rho_m$ first. The others are products."
        ),
        solution=[
            say(
                "$\\Phi = {big}$ and $\\theta = {theta}$, so "
                "$\\gamma_0 = {variance}(1 + {theta_sq:g})/(1 - {big_sq:g}) = {gamma}$."
            ).format(
                big=big, theta=theta, variance=variance, theta_sq=theta**2, big_sq=big**2, gamma=number(gamma)
            ),
            say(
                "$\\rho_1 = {top}/{bottom:g} = {first}$, $\\rho_{{{m}}} = \\Phi = {big}$, and "
                "$\\rho_{{{twice}}} = \\Phi^2 = {big_sq:g}$."
            ).format(
                m=m, big=big, top=-theta, bottom=1 + theta**2, first=number(first), twice=2 * m, big_sq=big**2
            ),
            say(
                "Multiply each of the two by $\\rho_1$: $\\rho_{{{lag1}}} = {rho1}$ and "
                "$\\rho_{{{lag2}}} = {rho2}$."
            ).format(lag1=m + 1, rho1=number(rho[2]), lag2=2 * m + 1, rho2=number(rho[4])),
        ],
    )


def differenced_season(draw: Draw) -> Question:
    slope, variance = draw.between("slope", 1.5, 0.3, 4.0, 0.05), draw.between("variance", 3, 2, 20)
    theta, m = draw.either_sign("theta", 0.5, 0.2, 0.9), draw.pick("m", (4, 12))
    gamma, first = 2 * variance * (1 + theta**2), -theta / (1 + theta**2)
    return Question(
        text=say(
            r"*By hand.* $y_t = 20{slope} + S_t + a_t{lagged}$, with $\sigma^2 = {variance}$. The season is fixed: "
            "$S_t = S_{{t-{m}}}$. For $w_t = y_t - y_{{t-{m}}}$, give the `mean`, the `variance`, and the list "
            "`rho` of its autocorrelations at lags 1, {m} and {after}."
        ).format(
            variance=variance, m=m, slope=signed(slope, "t"), lagged=lagged("a", {1: -theta}), after=m + 1
        ),
        answer={"mean": m * slope, "variance": gamma, "rho": [first, -0.5, -first / 2]},
        tolerance={"rho": 0.0002},
        slips=[
            Slip(
                {"mean": slope},
                say("The two values are {m} periods apart, so the line rises {m} times.").format(m=m),
            ),
            Slip(
                {"variance": gamma / 2},
                say("That is the variance of the noise. Its difference has four shocks."),
            ),
            Slip(
                {"rho": [first, 0.0, 0.0]},
                say("The difference acts on the noise too, like a seasonal MA term."),
            ),
        ],
        hint=say("Write $y_{{t-{m}}}$ under $y_t$, and subtract term by term.").format(m=m),
        solution=[
            say(
                "The 20 and the season cancel. The line leaves the mean, ${m} \\times {slope:g} = {mean:g}$."
            ).format(m=m, slope=slope, mean=m * slope),
            say("$w_t = {mean:g} + {brackets}\\,a_t$, so $\\theta = {theta}$ and $\\Theta = 1$.").format(
                theta=theta, mean=m * slope, brackets=bracket({1: theta}) + bracket({m: 1})
            ),
            f"$\\gamma_0 = {variance}(1 + {theta**2:g})(1 + 1) = {number(gamma)}$",
            say(
                "$\\rho_1 = {top}/{bottom:g} = {first}$ and $\\rho_{{{m}}} = -1/2$. Their product is "
                "$\\rho_{{{after}}} = {product}$."
            ).format(
                m=m,
                top=-theta,
                bottom=1 + theta**2,
                first=number(first),
                after=m + 1,
                product=number(-first / 2),
            ),
        ],
    )


def write_it_out(draw: Draw) -> Question:
    phi1, m = draw.either_sign("phi1", 1.2, 0.5, 1.4), draw.pick("m", (12, 4))
    gap = draw.either_sign("gap", 0.3, 0.1, 0.45)  # from the nearer sloping side of the triangle
    phi2 = round(1 - abs(phi1) - gap, 2) or -0.05
    big, theta = draw.either_sign("Phi", 0.6, 0.3, 0.9), draw.either_sign("theta", 0.5, 0.3, 0.9)
    theta = draw.pick("size", (theta, round(2 * math.copysign(1, theta) - theta, 2)))
    if abs(theta**2 - phi1 * theta - phi2) < 1e-9:  # the MA bracket would cancel
        theta = round(theta + 0.02, 2)
    stationary = "yes" if abs(phi1) + phi2 < 1 else "no"
    invertible = "yes" if abs(theta) < 1 else "no"
    factors = [big, -phi1 * big, -phi2 * big]
    return Question(
        text=say(
            "*By hand.* Write ${left}\\,y_t = {right}"
            "\\,a_t$ with $y_t$ alone on the left. Give the list `b` of the factors of $y_{{t-{m}}}$, $y_{{t-{lag2}}}$ "
            'and $y_{{t-{lag3}}}$ on the right. Is the model `stationary`? Is it `invertible`? Answer "yes" or "no".'
        ).format(
            m=m,
            left=bracket({1: phi1, 2: phi2}) + bracket({m: big}),
            right=bracket({1: theta}),
            lag2=m + 1,
            lag3=m + 2,
        ),
        answer={"b": factors, "stationary": stationary, "invertible": invertible},
        slips=[
            Slip(
                {"b": [-b for b in factors]}, say("Each term changes sign when it moves to the right side.")
            ),
            Slip(
                {"b": [big, phi1 * big, phi2 * big]}, say("Check the signs of the products: (−φ)(−Φ) = +φΦ.")
            ),
        ],
        hint=say(
            "Multiply each term of the first bracket by each term of the second. Then test each bracket alone."
        ),
        solution=[
            equation({1: phi1, 2: phi2, **dict(enumerate(factors, m))}, [theta]),
            say(
                "The seasonal bracket passes, as $|\\Phi| = {big} < 1$. For the AR(2), $\\phi_1 + \\phi_2 = "
                "{total:g}$, $\\phi_2 - \\phi_1 = {difference:g}$ and $|\\phi_2| = {phi2:g}$. All three must "
                "be below 1. Stationary: **{stationary}**."
            ).format(
                stationary=spelled(stationary),
                big=abs(big),
                total=phi1 + phi2,
                difference=phi2 - phi1,
                phi2=abs(phi2),
            ),
            say("$|\\theta| = {theta}$ must be below 1. Invertible: **{invertible}**.").format(
                invertible=spelled(invertible), theta=abs(theta)
            ),
        ],
    )


def name_it(draw: Draw) -> Question:
    m, (d, big_d) = draw.pick("m", (4, 12)), draw.pick("differences", ((0, 1), (1, 0)))
    phi, theta = draw.either_sign("phi", 0.7, 0.55, 0.9, 0.01), draw.either_sign("theta", 0.2, 0.1, 0.5)
    big = draw.either_sign("Theta", -0.4, 0.1, 0.5, 0.01)
    q = draw.pick("q", (1, 0))
    ordinary, seasonal = (1.0, phi) if d else (phi, 1.0)
    past = {1: ordinary, m: seasonal, m + 1: -phi}
    ma = {1: theta * q, m: big, m + 1: -theta * big * q}
    order, seasonal_order = [1 - d, d, q], [d, big_d, 1]
    return Question(
        text=say(
            "*By hand.* Name the model {equation}. The season has length {m}. Give the lists `order` $= [p, d, q]$ "
            "and `seasonal` $= [P, D, Q]$. Give its one AR coefficient `ar`, ordinary or seasonal, and its seasonal "
            "MA coefficient `sma`, in our sign."
        ).format(m=m, equation=equation(past, ma)),
        answer={"order": order, "seasonal": seasonal_order, "ar": phi, "sma": big},
        slips=[
            Slip({"sma": -big}, say("That is R's sign. Our bracket is 1 minus Θ times the power of B.")),
            Slip(
                {"order": [1, 0, q], "seasonal": [1, 0, 1]},
                say("A bracket whose coefficient is exactly 1 is a difference, not an AR term."),
            ),
        ],
        hint=say(
            "Move every $y$ to the left. Lag 1 gives the ordinary bracket, and lag {m} the seasonal one."
        ).format(m=m),
        solution=[
            say("${left}\\,y_t = {right}\\,a_t$. Multiply out to check lag {lag}.").format(
                left=bracket({1: ordinary}) + bracket({m: seasonal}),
                right=bracket({1: theta}) * q + bracket({m: big}),
                lag=m + 1,
            ),
            say(
                "${bracket}$ is a difference. So the model is ARIMA({p},{d},{q})({d},{big_d},1)"
                "[{m}], with ${symbol}_1 = {phi}$ and $\\Theta_1 = {big}$."
            ).format(
                d=d,
                q=q,
                big_d=big_d,
                m=m,
                phi=phi,
                big=big,
                bracket=bracket({1 if d else m: 1}),
                p=1 - d,
                symbol=r"\Phi" if d else r"\phi",
            ),
        ],
    )


def read_the_lags(draw: Draw) -> Question:
    p, big_p = draw.pick("p", (0, 1)), draw.pick("P", (1, 0))
    small = draw.either_sign("ordinary", 0.7, *((0.45, 0.55) if p else (0.65, 0.75)), 0.01)
    big, n = draw.either_sign("seasonal", 0.8, 0.75, 0.85, 0.01), draw.between("n", 412, 400, 600)
    terms = {"ar" if p else "ma": [small], "seasonal_ar" if big_p else "seasonal_ma": [big]}
    process, lags = ArimaProcess(period=12, **terms), [1, 2, 3, 12, 24, 36]  # type: ignore[arg-type]
    table = pd.DataFrame(
        {f.name: draw.vary(f[lags], 0.02, 2).round(2) + 0.0 for f in (process.acf(36), process.pacf(36))}
    )
    table.loc[1, "pacf"] = table.loc[1, "acf"]  # at lag 1 the two are the same number
    limit, neighbour = 2 / math.sqrt(n - 12), table["acf"][1] * table["acf"][12]
    order, seasonal = [p, 0, 1 - p], [big_p, 1, 1 - big_p]
    return Question(
        text=say(
            "*Interpret.* A made-up monthly series has {n} values. One seasonal difference, and no other, makes it "
            "stationary. The table has the ACF and PACF of the differences at lags $k$. Give the `limit` "
            r"$2/\sqrt{{n}}$, where $n$ counts the differences. Give the lists `order` $= [p, d, q]$ and `seasonal` "
            "$= [P, D, Q]$ of a model for the series itself, with two coefficients. About what value `r13` do you "
            "expect in the ACF at lag 13, by the product rule?"
        ).format(n=n),
        data=table,
        answer={"limit": limit, "order": order, "seasonal": seasonal, "r13": neighbour},
        slips=[
            Slip({"limit": 2 / math.sqrt(n)}, say("A seasonal difference costs 12 values.")),
            Slip(
                {"order": order[::-1]},
                say("An ACF that cuts off means MA, and a PACF that cuts off means AR."),
            ),
            Slip({"seasonal": seasonal[::-1]}, say("At lags 12, 24 and 36, see which function cuts off.")),
            Slip(
                {"seasonal": [big_p, 0, 1 - big_p]},
                say("The series itself needs the seasonal difference: D = 1."),
            ),
        ],
        hint=say("Read lags 1, 2 and 3 as in chapter 12. Then read lags 12, 24 and 36 in the same way."),
        solution=[
            say("There are {count} differences, so the limit is $2/\\sqrt{{{count}}} = {limit}$.").format(
                count=n - 12, limit=number(limit)
            ),
            say(
                "At lags 1, 2 and 3, the {function} is outside the limit only at the first. The other function "
                "tails off. That is one ordinary {term} term."
            ).format(function="PACF" if p else "ACF", term="AR" if p else "MA"),
            say(
                "At lags 12, 24 and 36, the {function} is outside the limit only at the first. The other function "
                "tails off. That is one seasonal {term} term."
            ).format(function="PACF" if big_p else "ACF", term="AR" if big_p else "MA"),
            say(
                "The model is ARIMA({p},0,{q})({big_p},1,{big_q})[12]. At lag 13, expect "
                "$({r1})({r12}) = {neighbour}$."
            ).format(
                p=p,
                big_p=big_p,
                q=1 - p,
                big_q=1 - big_p,
                r1=table["acf"][1],
                r12=table["acf"][12],
                neighbour=number(neighbour),
            ),
        ],
    )


def forecasts_by_hand(draw: Draw) -> Question:
    theta, big = draw.either_sign("theta", 0.3, 0.2, 0.8, 0.1), draw.between("Theta", 0.6, 0.2, 0.8, 0.1)
    variance, t = draw.between("variance", 5, 2, 12), pd.RangeIndex(36, 41, name="t")
    y = draw.vary(pd.Series([70.0, 52, 64, 85, 73], t, name="y"), by=4)
    a = pd.Series([draw.either_sign(f"a{k}", (2, -1, 3)[k % 3], 1, 3, 1) for k in t], t, float, "residual")
    shocks = {1: -theta, 4: -big, 5: theta * big}

    def forecasts(factors: dict[int, float]) -> list[float]:
        path = y.to_dict()
        for k in range(41, 46):
            path[k] = path[k - 4] + sum(factor * a.get(k - lag, 0) for lag, factor in factors.items())
        return [path[k] for k in range(41, 46)]

    right, psi = forecasts(shocks), [-theta, 0.0, 0.0, 1 - big]
    se = math.sqrt(variance * (1 + theta**2 + (1 - big) ** 2))
    return Question(
        text=say(
            "*By hand.* A quarterly series follows $(1 - B^4)\\,y_t = {brackets}"
            "\\,a_t$, with $\\sigma^2 = {variance}$. The table ends at the origin, $t = 40$. Give the list `F` of the "
            "next five forecasts, the list `psi` of $\\psi_1$ to $\\psi_4$, and the `upper` 95% limit "
            "for $t = 45$. Use 1.96."
        ).format(variance=variance, brackets=bracket({1: theta}) + bracket({4: big})),
        data=pd.concat([y, a], axis=1),
        answer={"F": right, "psi": psi, "upper": right[4] + 1.96 * se},
        tolerance={"F": 0.001, "upper": 0.002},
        slips=[
            Slip({"F": forecasts({1: -theta, 4: -big})}, say("Multiplying out gives a term at lag 5 too.")),
            Slip({"F": forecasts({})}, say("The residuals up to t = 40 are known. Only later shocks are 0.")),
            Slip({"psi": [*psi[:3], -big]}, say("The seasonal difference adds ψ0 = 1 to ψ4.")),
            Slip({"upper": right[4] + 1.96 * se**2}, say("Take the square root of the variance first.")),
        ],
        hint=say(
            "Write the equation for $y_t$. Shocks after $t = 40$ are 0, and $y_{41}$ is replaced by its forecast."
        ),
        solution=[
            equation({4: 1}, {lag: -c for lag, c in shocks.items()}),
            *(
                f"$F_{{{k}}} = {[*y, *right][k - 40]:g}"
                + "".join(f"{signed(c)}({a[k - lag]:g})" for lag, c in shocks.items() if k - lag <= 40)
                + f" = {f:g}$"
                for k, f in enumerate(right, 41)
            ),
            say(
                "$\\psi_1 = {psi1}$, $\\psi_2 = \\psi_3 = 0$, and $\\psi_4 = \\psi_0 - {big} = {psi4:g}$."
            ).format(big=big, psi1=-theta, psi4=1 - big),
            say(
                "$se = \\sqrt{{{variance}(1 + {square1:g} + {square4:g})}} = {se}$, so the upper limit is "
                "${forecast:g} + 1.96\\,se = {upper}$."
            ).format(
                variance=variance,
                square1=theta**2,
                square4=(1 - big) ** 2,
                se=number(se),
                forecast=right[4],
                upper=number(right[4] + 1.96 * se),
            ),
        ],
    )


def read_r(draw: Draw) -> Question:
    y = draw.vary(datasets.load("air_passengers").iloc[: draw.between("months", 144, 108, 144)], by=2)
    fit = arima(np.log(y).rename("y"), (0, 1, 1), (0, 1, 1, 12))
    printed = printout(fit, "R")
    ma, sma, error, variance = printed.numbers("ma1 estimate", "sma1 estimate", "sma1 std_error", "sigma2")
    theta, big = -ma, -sma
    se = math.sqrt(variance * (1 + 2 * (1 - theta) ** 2))
    return Question(
        text=say(
            "*Read the output.* This printout is in R's layout. Write its equation with $y_t$ alone on the left, "
            "and give the list `b` of the factors of $a_{t-1}$, $a_{t-12}$ and $a_{t-13}$. Give the ratio `t` for our "
            "$\\Theta_1$, and the standard error `se` of the forecast of $y$ three months ahead."
        ),
        exhibits=[printed.markdown],
        answer={"b": [-theta, -big, theta * big], "t": big / error, "se": se},
        tolerance={"b": 0.0001, "se": 0.0001},
        slips=[
            Slip(
                {"b": [theta, big, theta * big]},
                say(
                    "R adds its MA terms. So its numbers go into the equation with the signs that it prints."
                ),
            ),
            Slip({"t": -big / error}, say("That is the ratio for R's sma1. Our Θ1 has the opposite sign.")),
            Slip(
                {"se": math.sqrt(variance * (1 + theta**2))}, say("Use the ψ weights of y: ψ1 = ψ2 = 1 − θ1.")
            ),
        ],
        hint=say(
            "Change both of R's signs to get $\\theta_1$ and $\\Theta_1$. Then $\\psi_1 = \\psi_2 = 1 - \\theta_1$."
        ),
        solution=[
            say(
                "$\\theta_1 = {theta}$ and $\\Theta_1 = {big}$, so $y_t = y_{{t-1}} + y_{{t-12}} - y_{{t-13}} + a_t"
                "{lagged}$."
            ).format(
                theta=theta, big=big, lagged=lagged("a", {1: -theta, 12: -big, 13: round(theta * big, 4)})
            ),
            f"$t = {big}/{error} = {number(big / error)}$",
            f"$se = \\sqrt{{{variance}(1 + 2 \\times {1 - theta:g}^2)}} = {number(se)}$",
        ],
    )


def sea_temperature(draw: Draw) -> Question:
    y = draw.vary(datasets.load("el_nino").iloc[: draw.between("months", 216, 180, 240)], by=0.1, decimals=2)
    train, test = y.iloc[:-24], y.iloc[-24:]
    fit = arima(train, (2, 0, 0), (1, 1, 0, 12))
    scores = compare({"ARIMA": fit, say("last year"): naive(train, period=12)}, test)
    big, (model, baseline) = fit.parameters["sar1"], scores["RMSE"]
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds {count} months like those of `el_nino`. Hold out the "
            "last 24. Fit ARIMA(2,0,0)(1,1,0)[12] to the rest, and give its $\\Phi_1$ as `sar`. Forecast all 24 months "
            "from that one origin. Give the RMSE of the `model`, and that of the seasonal `naive` forecast."
        ).format(count=len(y)),
        data=y,
        answer={"sar": big, "model": model, "naive": baseline},
        decimals=3,
        tolerance={"sar": 0.002, "model": 0.002},
        slips=[
            Slip(
                {"naive": compare({"naive": naive(train)}, test)["RMSE"].iloc[0]},
                say("That repeats the last month. Repeat the last year, with period=12."),
            )
        ],
        hint=say("Use `ts.split`, `ts.arima` with `seasonal_order=(1, 1, 0, 12)`, and `ts.compare`."),
        solution=[
            f"""```python
            train, test = ts.split(q.data, test=24)
            fit = ts.arima(train, order=(2, 0, 0), seasonal_order=(1, 1, 0, 12))
            ts.compare({{"ARIMA": fit, "{scores.table.index[1]}": ts.naive(train, period=12)}}, test)
            ```""",
            say("The row `sar1` of the fit has ${big}$.").format(big=number(big)),
            scores,
        ],
    )


QUESTIONS = {
    "19.1": two_moving_averages,
    "19.2": seasonal_ar_with_ma,
    "19.3": differenced_season,
    "19.4": write_it_out,
    "19.5": name_it,
    "19.6": read_the_lags,
    "19.7": forecasts_by_hand,
    "19.8": read_r,
    "19.9": sea_temperature,
}
