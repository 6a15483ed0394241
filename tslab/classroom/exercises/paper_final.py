"""The final paper of chapter 20, on chapters 09 to 14 and 19."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.paper import Part, in_parts, months, numbered, simulated, table_rows
from tslab.classroom.exercises.question import Convention, Draw, Question, Slip
from tslab.classroom.exercises.writing import bracket, equation, put, signed
from tslab.classroom.printouts import printout
from tslab.core.notation import format_number
from tslab.core.speech import joined, later, say
from tslab.fits.arima import arima
from tslab.fits.correlogram import correlogram, durbin_levinson
from tslab.fits.process import ArimaProcess

_Z = 1.96


def trend_plus_noise(draw: Draw) -> Question | None:
    b0, b1 = draw.between("b0", 20, 10, 40), draw.between("b1", 3, 2, 6)
    b2, variance = draw.pick("b2", (0, 0, 0, 0.1, 0.2, 0.5)), draw.between("variance", 4, 2, 9)
    c = draw.between("c", 0.6, 0.2, 0.8, step=0.1) * draw.pick("sign", (1, -1))
    mean, step = b0 + 10 * b1 + 100 * b2, b1 + 19 * b2
    of_y = [(1 + c**2) * variance, c * variance]
    of_w = [(1 + (c - 1) ** 2 + c**2) * variance, -((c - 1) ** 2) * variance, -c * variance]
    trend, slope = f"{b0}{signed(b1, 't')}{signed(b2, 't^2')}", f"{b1 - b2:g}{signed(2 * b2, 't')}"
    earlier = f"{b0}{signed(b1, '(t-1)')}{signed(b2, '(t-1)^2')}"
    return in_parts(
        say(
            "A made-up model for the cargo of the port of Makassar is\n\n"
            "$y_t = {trend} + a_t{term}$,\n\n"
            "where $a_t$ is white noise with variance {variance}. Its change is $w_t = y_t - y_{{t-1}}$."
        ).format(trend=trend, variance=variance, term=signed(c, "a_{t-1}")),
        [
            Part(
                2,
                say("Find the mean function of $y_t$, and its value `mean_y` at $t = 10$."),
                say("Each shock has mean 0, so $E(y_t) = {trend}$. At $t = 10$ it is {mean:g}.").format(
                    trend=trend, mean=mean
                ),
            ),
            Part(
                4,
                say(
                    r"Find the autocovariances of $y_t$. Give the list `gamma_y` of $\gamma_0$ and $\gamma_1$. "
                    r"Is $y_t$ stationary?"
                ),
                say(
                    r"The trend is not random, so it drops out. Only a shock with itself has a covariance, $\sigma^2$."
                ),
                put(r"$\gamma_0 = (1 + #^2) \times # = #$", c, variance, of_y[0]),
                put(
                    say(r"$y_t$ and $y_{t-1}$ share only $a_{t-1}$, so $\gamma_1 = # \times # = #$."),
                    c,
                    variance,
                    of_y[1],
                ),
                say(
                    "Later lags share no shock, and give 0. None of these depends on $t$, but the mean does. So $y_t$ "
                    "is not stationary."
                ),
            ),
            Part(
                6,
                say(
                    "Write $w_t$ in terms of $t$ and the shocks. Give `mean_w` at $t = 10$, and the list `gamma_w` "
                    r"of its autocovariances $\gamma_0$, $\gamma_1$ and $\gamma_2$."
                ),
                say("Subtract $y_{{t-1}} = {earlier} + a_{{t-1}}{term}$, and collect each shock:").format(
                    earlier=earlier, term=signed(c, "a_{t-2}")
                ),
                f"$w_t = {slope} + a_t{signed(c - 1, 'a_{t-1}')}{signed(-c, 'a_{t-2}')}$",
                say(
                    "So $E(w_t) = {slope}$, and $E(w_{{10}}) = {step:g}$. Multiply the coefficients of the shared "
                    "shocks:"
                ).format(slope=slope, step=step),
                put(r"$\gamma_0 = (1 + #^2 + #^2) \times # = #$", c - 1, -c, variance, of_w[0]),
                put(
                    r"$\gamma_1 = [1 \times # + # \times #] \times # = #$",
                    c - 1,
                    c - 1,
                    -c,
                    variance,
                    of_w[1],
                ),
                put(r"$\gamma_2 = 1 \times # \times # = #$", -c, variance, of_w[2]),
            ),
            Part(
                2,
                say('Is $w_t$ weakly `stationary`: "yes" or "no"? Give your reason.'),
                say(
                    "**No.** Its autocovariances depend only on the lag, but its mean still changes with $t$. One "
                    "difference does not remove a quadratic trend."
                )
                if b2
                else say(
                    "**Yes.** Its mean and variance are constant, and its autocovariances depend only on the lag. "
                    "One difference removes a straight trend."
                ),
            ),
        ],
        say("chapters 09 and 11"),
        answer={
            "mean_y": float(mean),
            "gamma_y": of_y,
            "mean_w": float(step),
            "gamma_w": of_w,
            "stationary": "no" if b2 else "yes",
        },
        slips=[
            Slip(
                {"gamma_w": [2 * of_y[0], *of_w[1:]]},
                say("Neighbouring values of y are correlated, so their variances do not simply add."),
            ),
            Slip({"gamma_y": [of_y[0], -of_y[1]]}, say("Use the sign that the shock has in the equation.")),
        ],
        hint=say(
            "Write the two sums of shocks one above the other, and multiply the coefficients of the same shock."
        ),
    )


def river_height(draw: Draw) -> Question | None:
    phi, variance = (
        draw.between("phi", 0.7, 0.5, 0.85, step=0.05),
        draw.between("variance", 64, 36, 100, step=4),
    )
    theta = draw.pick("theta", (0.3, 0.2, 0.1, -0.1, -0.2, -0.3, -0.4, -0.5, -0.6))
    c = round(draw.between("mean", 60, 45, 65) * (1 - phi))
    mean, carried = c / (1 - phi), phi - theta
    gamma0 = (1 - 2 * phi * theta + theta**2) / (1 - phi**2) * variance
    gamma1 = phi * gamma0 - theta * variance
    rho, upper = [gamma1 / gamma0 * phi**k for k in range(3)], mean + _Z * math.sqrt(gamma0)
    if abs(upper - 80) < 1:
        return None
    known = variance * (1 - theta * carried)
    return in_parts(
        say(
            "A made-up model for the daily height of the Ciliwung river, in cm, is\n\n"
            "{equation}.\n\n"
            "The shocks are independent and normal, with mean 0 and variance {variance}."
        ).format(variance=variance, equation=equation([phi], [theta], c)),
        [
            Part(
                3,
                say("Show that the model is stationary and invertible, and find its `mean`."),
                joined(
                    put(
                        say(
                            r"It is an ARMA(1,1) with $\phi = #$ and $\theta = #$, as we write $-\theta a_{t-1}$."
                        ),
                        phi,
                        theta,
                    ),
                    say(r"It is stationary because $|\phi| < 1$, and invertible because $|\theta| < 1$."),
                ),
                put(
                    say(r"Take expected values: $\mu = # + #\,\mu$, so $\mu = #/(1 - #) = #$."),
                    c,
                    phi,
                    c,
                    phi,
                    mean,
                ),
            ),
            Part(
                6,
                say(
                    r"Derive two equations for $\gamma_0$ and $\gamma_1$, and solve them (the list `gamma`)."
                ),
                say(
                    r"With $z_t = y_t - \mu$, the model is $z_t = \phi z_{t-1} + a_t - \theta a_{t-1}$. So $E(z_t "
                    r"a_t) = \sigma^2$ and $E(z_t a_{t-1}) = (\phi - \theta)\sigma^2$. Multiply the model by $z_t$, "
                    "and then by $z_{t-1}$, and take expected values:"
                ),
                rf"$\gamma_0 = \phi\gamma_1 + \sigma^2 - \theta(\phi - \theta)\sigma^2 = "
                rf"{phi}\,\gamma_1{signed(known)}$",
                rf"$\gamma_1 = \phi\gamma_0 - \theta\sigma^2 = {phi}\,\gamma_0{signed(-theta * variance)}$",
                put(
                    say(r"Put the second into the first: $(1 - #^2)\,\gamma_0 = # \times # + # = #$."),
                    phi,
                    phi,
                    -theta * variance,
                    known,
                    gamma0 * (1 - phi**2),
                ),
                put(say(r"So $\gamma_0 = #$, and then $\gamma_1 = #$."), gamma0, gamma1),
            ),
            Part(
                3,
                say("Find the list `rho` of the autocorrelations at lags 1, 2 and 3. Does the ACF cut off?"),
                joined(
                    put(
                        say(r"$\rho_1 = #/# = #$. From lag 2 on, $\rho_k = \phi\,\rho_{k-1}$."),
                        gamma1,
                        gamma0,
                        rho[0],
                    ),
                    put(
                        say(r"So $\rho_2 = #$ and $\rho_3 = #$. The ACF does not cut off: it tails off."),
                        *rho[1:],
                    ),
                ),
            ),
            Part(
                2,
                say(
                    r"Find the `upper` end of $\mu \pm 1.96$ standard deviations of $y_t$. An alarm sounds above 80 "
                    'cm. Will it be `rare`, on fewer than 2.5% of days: "yes" or "no"?'
                ),
                joined(
                    put(
                        say(r"$# + 1.96\sqrt{#} = #$ cm. The river is above this on 2.5% of days."),
                        mean,
                        gamma0,
                        upper,
                    ),
                    say("80 cm is higher still, so **yes**, the alarm will be rare.")
                    if upper < 80
                    else say("80 cm is lower, so **no**: the alarm will sound more often than that."),
                ),
            ),
        ],
        say("chapter 10"),
        answer={
            "mean": mean,
            "gamma": [gamma0, gamma1],
            "rho": rho,
            "upper": upper,
            "rare": "yes" if upper < 80 else "no",
        },
        tolerance={"gamma": 0.01, "rho": 0.0002, "upper": 0.002},
        slips=[
            Slip({"mean": float(c)}, say("That is the constant. Divide it by 1 − φ.")),
            Slip(
                {"gamma": ArimaProcess([phi], [-theta], sigma=variance**0.5).autocovariance(2).tolist()[:2]},
                say(
                    "The model subtracts θ times the last shock, so θ has the opposite sign to the one in the equation."
                ),
            ),
            Slip({"upper": mean + _Z * variance**0.5}, say("Use the variance of y, not that of the shocks.")),
        ],
        hint=say(
            "Subtract the mean. Multiply the model by $z_t$, and then by $z_{t-1}$, and take expected values."
        ),
    )


def name_the_model(draw: Draw) -> Question | None:
    c = draw.between("c", 3.0, 1.0, 9.0, step=0.1)
    d, cancels = draw.pick("d", (1, 0)), draw.pick("cancels", (True, False))
    u, v, w, x = draw.shuffled("factors", (-0.8, -0.6, -0.5, -0.4, -0.2, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8))[
        :4
    ]
    sides = {"phi": [1.0 if d else u, v], "theta": [v if cancels else w, x]}
    ar, ma = ([-sum(pair), math.prod(pair)] for pair in sides.values())
    roots = {name: sorted(1 / value for value in pair) for name, pair in sides.items()}
    order, at_one = [2 - d - cancels, d, 2 - cancels], (1 - v) * (1 if d else 1 - u)

    def product(pair: Sequence[float]) -> str:
        return "".join(bracket([value]) for value in pair)

    def factored(name: str, b: Sequence[float]) -> list[str]:
        return [
            rf"$\{name}(B) = 1{signed(b[0], 'B')}{signed(b[1], 'B^2')} = {product(sides[name])}$",
            joined(
                put(
                    say(
                        "Each factor is $1 - gB$. The two values of $g$ have the sum $#$ and the product $#$."
                    ),
                    -b[0],
                    b[1],
                ),
                put(say("The roots are $1/g$: $#$ and $#$."), *roots[name]),
            ),
        ]

    return in_parts(
        say(
            "A made-up report on the stock of rice in a warehouse in Karawang gives only this equation:\n\n"
            "{equation}."
        ).format(equation=equation([-b for b in ar], [-b for b in ma], c)),
        [
            Part(
                6,
                say(
                    r"Write it as $\phi(B)\,y_t = c + \theta(B)\,a_t$, and factor both polynomials. Give the lists "
                    "`ar_roots` and `ma_roots`, each from the lowest to the highest, so that $-5$ comes before 2."
                ),
                say("Move the past values of $y$ to the left. Each changes its sign."),
                *factored("phi", ar),
                *factored("theta", ma),
            ),
            Part(
                3,
                say(
                    "Name the simplest ARIMA($p$, $d$, $q$) that it is. Give the list `order`: $p$, $d$ and $q$."
                ),
                say("The factor ${product}$ is on both sides, so it cancels.").format(product=product([v]))
                if cancels
                else say("No factor cancels."),
                joined(
                    say(
                        "The factor $(1 - B)$ is one difference. Every other root lies outside the unit circle."
                    )
                    if d
                    else say(
                        "No root is 1, so there is no difference. Every root lies outside the unit circle."
                    ),
                    say("Count the factors that are left: the model is **ARIMA({p}, {d}, {q})**.").format(
                        p=order[0], d=d, q=order[2]
                    ),
                ),
            ),
            Part(
                3,
                say(
                    "Find the `mean` of the stationary series: of $y_t$ if $d = 0$, or of its changes if $d = 1$. "
                    'Do the forecasts `settle` at one value in the long run: "yes" or "no"?'
                ),
                say(
                    r"The changes $w_t$ follow ${product}\,w_t = {c:g} + \theta(B)\,a_t$. Take expected values."
                ).format(c=c, product=product([v]))
                if d
                else say("Take expected values. Every $y$ has the same mean, and the shocks have mean 0."),
                joined(
                    say("Put $B = 1$ in ${product}$, and divide $c$ by it.").format(
                        product=product([v] if d else [u, v])
                    ),
                    put(say("The mean is $#/# = #$."), c, at_one, c / at_one),
                    say(
                        "**No**, the forecasts do not settle. In the long run they rise by this much in each period."
                    )
                    if d
                    else say("**Yes.** The model is stationary, so its forecasts settle at this mean."),
                ),
            ),
        ],
        say("chapters 11 (naming a model) and 14 (far forecasts)"),
        answer={
            "ar_roots": roots["phi"],
            "ma_roots": roots["theta"],
            "order": order,
            "mean": c / at_one,
            "settle": "no" if d else "yes",
        },
        tolerance={"ar_roots": 0.001, "ma_roots": 0.001},
        slips=[
            Slip(
                {"order": [2, 0, 2]},
                say("Do not just count the lags. Look for 1 − B, and for a factor on both sides."),
            ),
            Slip({"ar_roots": sorted(sides["phi"])}, say("The root of 1 − gB is 1/g, not g.")),
            Slip(
                {"mean": c}, say("That is the constant, not the mean. Take the expected value of both sides.")
            ),
        ],
        hint=say(
            "$(1 - gB)(1 - hB) = 1 - (g + h)B + ghB^2$. If you cannot see $g$ and $h$, use the quadratic formula."
        ),
    )


def identify_and_estimate(draw: Draw) -> Question | None:
    n, is_ar = draw.between("n", 200, 150, 300, step=10), draw.pick("is_ar", (True, False))
    ar = draw.pick("ar", ((0.5, 0.3), (0.4, 0.35), (1.1, -0.35), (1.2, -0.45))) if is_ar else ()
    y = 40 + 3 * simulated(draw, n, ar, 0 if is_ar else draw.pick("theta", (0.6, -0.6)))
    r = correlogram(y, 6).table["acf"].round(3).to_numpy() + 0.0
    pacf = durbin_levinson(r).table["pacf"].round(3).to_numpy() + 0.0
    mean, variance, limit, (r1, r2) = round(y.mean(), 1), round(y.var(ddof=1), 2), 2 / math.sqrt(n), r[:2]
    cut, tail, lags = (abs(pacf), abs(r), 2) if is_ar else (abs(r), abs(pacf), 1)
    # The tail of an AR must clear Bartlett's wider limit too.
    wide = limit * math.sqrt(1 + 2 * (r1**2 + r2**2)) if is_ar else limit
    if min(*cut[:lags] - limit, *limit - cut[lags:], *tail[: lags + 1] - wide) < 0.015:
        return None
    if is_ar:
        found = [r1 * (1 - r2) / (1 - r1**2), (r2 - r1**2) / (1 - r1**2)]
        c, sigma2 = mean * (1 - sum(found)), variance * (1 - found[0] * r1 - found[1] * r2)
        terms = f"{signed(round(found[0], 4), 'y_{t-1}')}{signed(round(found[1], 4), 'y_{t-2}')} + a_t"
        reading = say(
            "The PACF is outside at lags 1 and 2 only, so it cuts off. The ACF tails off. Choose **AR(2)**."
        )
        solving = [
            say(
                r"The Yule-Walker equations are $r_1 = \phi_1 + \phi_2 r_1$ and $r_2 = \phi_1 r_1 + \phi_2$. So"
            ),
            put(
                r"$\hat\phi_2 = \dfrac{r_2 - r_1^2}{1 - r_1^2} = \dfrac{# - #^2}{1 - #^2} = #$",
                r2,
                r1,
                r1,
                found[1],
            ),
            put(r"$\hat\phi_1 = r_1 (1 - \hat\phi_2) = # \times (1 - #) = #$", r1, found[1], found[0]),
        ]
        rest = [
            put(r"$\hat\sigma^2 = s^2 (1 - \hat\phi_1 r_1 - \hat\phi_2 r_2) = # \times ", variance)
            + put(r"(1 - # \times # - # \times #) = #$", found[0], r1, found[1], r2, sigma2),
            put(r"$c = \bar y\,(1 - \hat\phi_1 - \hat\phi_2) = # \times (1 - # - #) = #$", mean, *found, c),
        ]
        slips = [
            Slip(
                {"coefficients": [r1, found[1]]},
                say("The first coefficient is r1 only in AR(1). Solve both equations."),
            ),
            Slip({"c": mean}, say("That is the mean. With AR terms, the constant is not the mean.")),
            Slip({"p": 0, "q": 2}, say("The PACF gives p, and the ACF gives q.")),
        ]
    elif abs(r1) > 0.48:
        return None
    else:
        theta = (math.sqrt(1 - 4 * r1**2) - 1) / (2 * r1)
        found, c, sigma2 = [theta, 0.0], mean, variance / (1 + theta**2)
        terms = f" + a_t{signed(-round(theta, 4), 'a_{t-1}')}"
        reading = say(
            "The ACF is outside at lag 1 only, so it cuts off. The PACF lasts longer. Choose **MA(1)**."
        )
        solving = [
            say(
                r"$r_1 = -\theta/(1 + \theta^2)$ gives $r_1\theta^2 + \theta + r_1 = 0$. By the quadratic formula,"
            ),
            put(r"$\hat\theta = \dfrac{-1 + \sqrt{1 - 4 \times #^2}}{2 \times #} = #$", r1, r1, theta),
            put(
                say("The other solution, $#$, is not invertible. There is no second coefficient."), 1 / theta
            ),
        ]
        rest = [
            put(r"$\hat\sigma^2 = s^2/(1 + \hat\theta^2) = #/(1 + #^2) = #$", variance, theta, sigma2),
            say("With no AR term, the constant is the mean, {mean}.").format(mean=mean),
        ]
        slips = [
            Slip(
                {"coefficients": [-theta, 0.0]},
                say("We subtract θ times the last shock, so θ and r1 differ in sign."),
            ),
            Slip(
                {"coefficients": [1 / theta, 0.0]},
                say("That solution is not invertible. Take the other one."),
            ),
            Slip({"p": 1, "q": 0}, say("The PACF gives p, and the ACF gives q.")),
        ]
    return in_parts(
        say(
            "A simulated series stands for {n} daily catches of tuna at Bitung, in tonnes. It is stationary, with "
            r"$\bar y = {mean}$ and variance $s^2 = {variance}$. The table gives its ACF and PACF. Write an MA term as "
            r"$-\theta_1 a_{{t-1}}$."
        ).format(n=n, mean=mean, variance=variance),
        [
            Part(
                4,
                say(
                    r"Find the `limit` $2/\sqrt n$, and use it for both rows. Identify the AR or MA model with the "
                    "fewest coefficients. Give `p` and `q`, and your reason."
                ),
                joined(put(r"$2/\sqrt{#} = #$.", n, limit), reading),
            ),
            Part(
                5,
                say(
                    "Estimate its `coefficients` by the method of moments. Give a list of two, with 0 for the "
                    "second if your model has only one."
                ),
                *solving,
            ),
            Part(
                4,
                say(
                    "Estimate the variance of the shocks (`sigma2`) and the constant `c`. Write the model's equation."
                ),
                *rest,
                f"$y_t = {format_number(c)}{terms}$",
            ),
            Part(
                2,
                say(
                    "The shock is the part of a catch that the past cannot explain. What `percent` of the variance "
                    "of the catch does the model explain?"
                ),
                joined(
                    put(
                        say(r"$100\,(1 - #/#) = #$ percent."), sigma2, variance, 100 * (1 - sigma2 / variance)
                    ),
                    say("The rest is the variance of the new shock, which the model cannot forecast."),
                ),
            ),
        ],
        say("chapters 12 and 13 (the method of moments)"),
        data=pd.DataFrame({"ACF": r, "PACF": pacf}, pd.RangeIndex(1, 7, name="lag")),
        answer={
            "limit": limit,
            "p": 2 * is_ar,
            "q": 1 - is_ar,
            "coefficients": found,
            "sigma2": sigma2,
            "c": c,
            "percent": 100 * (1 - sigma2 / variance),
        },
        tolerance={"limit": 0.0001, "coefficients": 0.001, "sigma2": 0.03, "c": 0.04, "percent": 0.08},
        slips=[
            *slips,
            Slip({"sigma2": variance}, say("That is the variance of y. The shocks have a smaller one.")),
        ],
        hint=say(
            r"Which row cuts off? Then set the model's $\rho_k$ equal to $r_k$, and its $\gamma_0$ equal to $s^2$."
        ),
    )


def arima_from_r(draw: Draw) -> Question | None:
    sea, n = datasets.load("el_nino"), draw.between("n", 60, 40, 90)
    anomaly = (sea - sea.groupby(sea.index.month).transform("mean")).round(2).rename("anomaly")
    # Few stretches fail Ljung-Box, and most of those end in the last three years. So some draws look only there.
    must_fail, latest = draw.pick("must_fail", (False, True, True, True, True)), len(sea) - n
    y = anomaly.iloc[draw.between("start", 78, latest - 35 if must_fail else 0, latest) :][:n]
    level, fit = draw.pick("level", (0.05, 0.1)), arima(y, (1, 0, 1))
    r, table = correlogram(fit.residuals, 6).table["acf"].round(2).to_numpy() + 0.0, table_rows("chi2", 2, 7)
    shares = r**2 / (n - np.arange(1, 7)) + 1e-15  # so that a half rounds up, as on paper
    q, *rough = (
        n
        * (n + 2)
        * np.array([shares.sum(), shares.round(4).sum(), shares.round(5).sum(), shares.sum().round(4)])
    )
    critical, pierce = table.table.loc[4, level], n * (r**2).sum()
    white = q < critical
    # Rounding the tiny fractions must not change the decision, leave nothing, or look like Box-Pierce.
    margins = [critical - value if white else value - critical for value in (q, *rough)]
    if (
        (must_fail and white)
        or min(*margins, *rough) < 0.2
        or min(abs(value - pierce) for value in rough) < 0.1
    ):
        return None
    printed = printout(fit, "R")
    phi, ma, mean = fit.coefficients["estimate"].round(4) * [1, -1, 1]
    ar_se, se = printed.numbers("ar1 std_error", "ma1 std_error")
    limits = [-ma - _Z * se, -ma + _Z * se]
    if abs(abs(ma) / se - _Z) < 0.1 or phi < 2.5 * ar_se:
        return None
    if min(abs(ma), abs(mean), 1 - phi, 1 - abs(ma)) < 0.03:
        return None
    needed, c = abs(ma) > _Z * se, mean * (1 - phi)
    action = "rebuild" if not white else "keep" if needed else "simplify"
    advice = {
        "rebuild": say("**Rebuild.** A pattern is left in the residuals, so go back to identification."),
        "keep": say("**Keep** it. The residuals pass, and both terms are significant."),
        "simplify": say(
            "**Simplify.** The residuals pass, but the MA term may be needless. Fit AR(1), and check it too."
        ),
    }
    squares = " + ".join(put(r"\frac{#^2}{#}", value, n - k) for k, value in enumerate(r, 1))
    acf = pd.DataFrame({later("residual ACF"): r}, pd.RangeIndex(1, 7, name="lag"))
    return in_parts(
        say(
            "The anomaly of the sea off Peru is its temperature, in °C, less the average of that calendar month. "
            "It is high during El Niño. R's printout is for the {n} months from {months}. The last table "
            "gives the autocorrelations of the residuals."
        ).format(n=n, months=months(y)),
        [
            Part(
                4,
                say(
                    r"Write the model as $y_t = c + \phi_1 y_{t-1} + a_t - \theta_1 a_{t-1}$. Give `c` and `theta`."
                ),
                joined(
                    put(say(r"R's intercept is the mean, so $c = # \times (1 - #) = #$."), mean, phi, c),
                    put(say(r"R adds its MA term, so $\theta_1 = #$."), -ma),
                ),
                f"$y_t = {format_number(c)}{signed(phi, 'y_{t-1}')} + a_t{signed(ma, 'a_{t-1}')}$",
            ),
            Part(
                3,
                say(
                    r"Find the 95% `interval` for $\theta_1$, as a list, with 1.96. Is the MA term significant?"
                ),
                joined(
                    put(say(r"$# \pm 1.96 \times #$ gives $#$ to $#$."), -ma, se, *limits),
                    say("It does not contain 0, so the term is significant at 5%.")
                    if needed
                    else say("It contains 0, so the term is not significant at 5%."),
                ),
            ),
            Part(
                6,
                say(
                    "Test the six autocorrelations together by Ljung-Box, at {level:.0%}. Give `Q`, its `df` and the "
                    "`critical` value. The fractions in $Q$ are tiny, so keep six decimals in them."
                ).format(level=level),
                say(
                    "$H_0$: the model's shocks have no autocorrelation at lags 1 to 6. $H_1$: they have some."
                ),
                put(rf"$Q = # \times # \times \left({squares}\right) = #$", n, n + 2, q),
                joined(
                    put(say(r"$\mathrm{df} = 6 - p - q = 4$. Row 4 and column # give #."), level, critical),
                    say("$Q$ is smaller, so **do not reject** $H_0$.")
                    if white
                    else say("$Q$ is larger, so **reject** $H_0$."),
                ),
            ),
            Part(
                2,
                say(
                    'Choose an `action`, and give your reason: "keep" the model, "simplify" it to AR(1), or '
                    '"rebuild" it because its residuals fail.'
                ),
                advice[action],
            ),
        ],
        say("chapter 13"),
        data=acf,
        shown=acf.rename(columns=say),
        exhibits=[printed.markdown, table],
        answer={
            "c": c,
            "theta": -ma,
            "interval": limits,
            "Q": q,
            "df": 4,
            "critical": critical,
            "action": action,
        },
        conventions=[
            Convention(
                {"Q": value}, say("You rounded the tiny fractions. Without that, Q is {q:.2f}.").format(q=q)
            )
            for value in rough
            if abs(value - q) > 0.02  # a nearer one passes as it is
        ],
        tolerance={"c": 0.0001, "interval": 0.0002, "Q": 0.02},
        slips=[
            Slip({"c": mean}, say("R's intercept is the mean. Multiply it by 1 − φ.")),
            Slip({"theta": ma, "interval": [-limits[1], -limits[0]]}, say("Change the sign of R's ma1.")),
            Slip(
                {"df": 6, "critical": table.table.loc[6, level]},
                say("Subtract p + q from the number of lags."),
            ),
            Slip(
                {"Q": pierce},
                say("That is the Box-Pierce statistic. Ljung-Box divides each square by n − k."),
            ),
        ],
        words=("keep", "simplify", "rebuild"),
        hint=say(
            r"$Q = n(n+2)\sum r_k^2/(n-k)$. R's intercept is the mean, and its MA term has the opposite sign."
        ),
    )


def forecast_and_update(draw: Draw) -> Question | None:
    n = draw.between("n", 120, 100, 150)
    prices = (400 + 2 * simulated(draw, n + 1, [0.5], -0.4).cumsum()).round(1)
    (before, last, new), fit = prices[-3:], arima(numbered(prices[:-1], "price"), (1, 1, 1), method="uls")
    printed, residual = printout(fit, "Minitab"), round(fit.residuals.iloc[-1], 2)
    phi, t_ar, theta, t_ma, variance = printed.numbers(
        "ar1 estimate", "ar1 t", "ma1 estimate", "ma1 t", "mse"
    )
    p_values = printed.numbers(*(f"lag{lag} p_value" for lag in (12, 24, 36, 48)))
    first = (1 + phi) * last - phi * before - theta * residual
    second = (1 + phi) * first - phi * last
    forecasts, shock = [first, second, (1 + phi) * second - phi * first], new - first
    psi = [1 + phi - theta, (1 + phi) * (1 + phi - theta) - phi]
    se2, se3 = (math.sqrt(variance * (1 + sum(p**2 for p in psi[:h]))) for h in (1, 2))
    limits = [forecasts[2] - _Z * se3, forecasts[2] + _Z * se3]
    updated = [old + weight * shock for old, weight in zip(forecasts[1:], psi, strict=True)]
    upper, budget = updated[1] + _Z * se2, round(updated[1]) + draw.between("room", 10, 4, 14)
    if min(t_ar, -t_ma) < 2.1 or max(phi, -theta) > 0.85 or min(p_values) < 0.05:
        return None
    if min(abs(upper - budget), abs(shock), abs(residual)) < 0.3:
        return None
    line = r"$F_{#} = # \times # - # \times # = #$"
    return in_parts(
        joined(
            say(
                "Minitab's printout is for {n} simulated weekly prices of shallots in Brebes, in hundreds of rupiah "
                "for a kilogram."
            ).format(n=n),
            put(
                say("The last two are $y_{#} = #$ and $y_{#} = #$, and the last residual is $#$."),
                n - 1,
                before,
                n,
                last,
                residual,
            ),
            say(r"Take MS for $\sigma^2$, and use 1.96."),
        ),
        [
            Part(
                5,
                say(
                    "Name the model, and write it out for $y_t$. Find the list `F` of the next three forecasts."
                ),
                put(
                    say(
                        r"It is ARIMA(1,1,1), with no constant. Minitab's MA sign is ours, so $\theta_1 = #$:"
                    ),
                    theta,
                ),
                put(r"$(1 - #B)(1 - B)\,y_t = (1 + #B)\,a_t$", phi, -theta),
                put(r"$y_t = #\,y_{t-1} - #\,y_{t-2} + a_t + #\,a_{t-1}$", 1 + phi, phi, -theta),
                say("Put the residual for the last shock, and 0 for each future one."),
                put(r"$F_{#} = # \times # - # \times # + ", n + 1, 1 + phi, last, phi, before)
                + put(r"# \times # = #$", -theta, residual, first),
                put(line, n + 2, 1 + phi, first, phi, last, second),
                put(line, n + 3, 1 + phi, second, phi, first, forecasts[2]),
            ),
            Part(
                5,
                say(
                    r"Find the list `psi` of $\psi_1$ and $\psi_2$, and the 95% `interval` for week {week}, as a list."
                ).format(week=n + 3),
                put(r"$\psi_1 = # - # = #$", 1 + phi, theta, psi[0]),
                put(r"$\psi_2 = # \times # - # = #$", 1 + phi, psi[0], phi, psi[1]),
                put(r"$\mathrm{se} = \sqrt{# \times (1 + #^2 + #^2)} = #$", variance, *psi, se3),
                put(say(r"$# \pm 1.96 \times #$ gives $#$ to $#$."), forecasts[2], se3, *limits),
            ),
            Part(
                3,
                say(
                    "Then $y_{{{t}}} = {new:g}$ arrives. Keep the model, and give the list `updated` of the "
                    "forecasts for weeks {first} and {second}."
                ).format(new=new, t=n + 1, first=n + 2, second=n + 3),
                put(
                    say(r"The new shock is $# - # = #$. Each forecast moves by its $\psi$ times that."),
                    new,
                    first,
                    shock,
                ),
                *(
                    put(
                        say(r"Week #: $# + # \times # = #$"),
                        n + 2 + k,
                        forecasts[k + 1],
                        psi[k],
                        shock,
                        updated[k],
                    )
                    for k in (0, 1)
                ),
            ),
            Part(
                3,
                say(
                    "A sambal maker has planned for a price of {budget} in week {week}. Find the new `upper` limit for "
                    'that week. Is the plan `enough` for the whole interval: "yes" or "no"?'
                ).format(budget=budget, week=n + 3),
                put(
                    say(
                        r"That week is now two steps ahead, so $\mathrm{se} = \sqrt{# \times (1 + #^2)} = #$."
                    ),
                    variance,
                    psi[0],
                    se2,
                ),
                joined(
                    put(say(r"The upper limit is $# + 1.96 \times # = #$."), updated[1], se2, upper),
                    say(
                        "**Yes**, it is below {budget}. If the model holds, the chance of a higher price is under 2.5%."
                    ).format(budget=budget)
                    if upper < budget
                    else say(
                        "**No.** It is above {budget}, so the plan should allow for a higher price."
                    ).format(budget=budget),
                ),
            ),
        ],
        say("chapters 13 (printouts) and 14"),
        exhibits=[printed.markdown],
        answer={
            "F": forecasts,
            "psi": psi,
            "interval": limits,
            "updated": updated,
            "upper": upper,
            "enough": "yes" if upper < budget else "no",
        },
        tolerance={"F": 0.001, "psi": 0.0001, "interval": 0.003, "updated": 0.002, "upper": 0.003},
        slips=[
            Slip(
                {"psi": [1 + phi + theta, (1 + phi) * (1 + phi + theta) - phi]},
                say("Minitab prints θ with our sign. Do not change it."),
            ),
            Slip(
                {"psi": [phi - theta, phi * (phi - theta)]},
                say("Those are the ψ weights of the changes. Multiply the difference in first."),
            ),
            Slip(
                {"upper": updated[1] + _Z * se3},
                say("After the new value, that week is only two steps ahead."),
            ),
        ],
        hint=say(
            r"Multiply out $(1 - \phi B)(1 - B)$. A shock $a$ moves the forecast $j$ weeks later by $\psi_j a$."
        ),
    )


def seasonal_model(draw: Draw) -> Question | None:
    theta, big = (
        draw.between("theta", 0.4, 0.2, 0.7, step=0.1),
        draw.between("Theta", 0.6, 0.3, 0.8, step=0.1),
    )
    sigma, both = draw.between("sigma", 5, 4, 7), theta * big
    a = numbered((sigma * draw.normal("shocks", 5)).round() + 0.0, "residual", 36)
    y = draw.vary(numbered([230, 180, 260, 210, 230], "passengers", 36), by=15)
    y[40] = y[36] + round(a[40] - theta * a[39] - big * a[36])  # so that the table fits the model
    forecasts = [y[37] - theta * a[40] - big * a[37] + both * a[36], y[38] - big * a[38] + both * a[37]]
    total = (1 + theta**2) * (1 + big**2)
    rho = [-theta * (1 + big**2) / total, 0.0, both / total, -big * (1 + theta**2) / total, both / total]
    se = sigma * math.sqrt(1 + theta**2)
    limits, real = (
        [forecasts[1] - _Z * se, forecasts[1] + _Z * se],
        round(forecasts[1]) + draw.between("miss", 15, -20, 20),
    )
    if min(abs(real - limit) for limit in limits) < 0.5 or not a.all():
        return None
    inside = limits[0] < real < limits[1]
    shocks = put(r"a_t - #\,a_{t-1} - #\,a_{t-4} + #\,a_{t-5}", theta, big, both)
    return in_parts(
        say(
            "The made-up quarterly passengers of a ferry to Lombok, in thousands, follow ARIMA(0,0,1)(0,1,1)[4] "
            r"with no constant. It has $\theta_1 = {theta}$, $\Theta_1 = {big}$ and $\sigma^2 = {variance}$, and "
            "each MA term is written with a minus sign. The table gives the last five quarters."
        ).format(theta=theta, big=big, variance=sigma**2),
        [
            Part(
                3,
                say("Write the model with $B$, and then as an equation for $y_t$."),
                put(
                    say(r"$(1 - B^4)\,y_t = (1 - #B)(1 - #B^4)\,a_t$. Two minus signs give a plus at lag 5:"),
                    theta,
                    big,
                ),
                f"$y_t = y_{{t-4}} + {shocks}$",
            ),
            Part(
                4,
                say("Find the list `rho` of the autocorrelations of $w_t = y_t - y_{t-4}$, at lags 1 to 5."),
                say(r"$w_t = {shocks}$. Multiply the coefficients that are $k$ lags apart.").format(
                    shocks=shocks
                ),
                put(r"$\gamma_0/\sigma^2 = 1 + #^2 + #^2 + #^2 = #$", theta, big, both, total),
                put(
                    say(r"$\rho_1 = (-# - # \times #)/# = #$, and $\rho_2 = 0$."),
                    theta,
                    big,
                    both,
                    total,
                    rho[0],
                ),
                put(r"$\rho_3 = # \times #/# = #$", theta, big, total, rho[2]),
                put(r"$\rho_4 = (-# - # \times #)/# = #$", big, theta, both, total, rho[3]),
                put(r"$\rho_5 = #/# = #$", both, total, rho[4]),
            ),
            Part(
                4,
                say("Find the list `F` of the forecasts for $t = 41$ and $t = 42$."),
                say("Put the residual for a past shock, and 0 for $a_{41}$ and $a_{42}$."),
                put(r"$F_{41} = # - # \times # - # \times # + ", y[37], theta, a[40], big, a[37])
                + put(r"# \times # = #$", both, a[36], forecasts[0]),
                put(
                    r"$F_{42} = # - # \times # + # \times # = #$",
                    y[38],
                    big,
                    a[38],
                    both,
                    a[37],
                    forecasts[1],
                ),
            ),
            Part(
                3,
                say(
                    "Find the 95% `interval` for $t = 42$, as a list, with 1.96. That quarter then has {real} thousand "
                    'passengers. Is that a `surprise` for the model: "yes" or "no"?'
                ).format(real=real),
                put(
                    say(r"$\psi_1 = -\theta_1$, so $\mathrm{se} = \sqrt{# \times (1 + #^2)} = #$."),
                    sigma**2,
                    -theta,
                    se,
                ),
                put(say(r"$# \pm 1.96 \times #$ gives $#$ to $#$."), forecasts[1], se, *limits),
                say(
                    "**No.** {real} is inside the interval, so the usual shocks can explain the error."
                ).format(real=real)
                if inside
                else say(
                    "**Yes.** {real} is outside the interval. By chance, that happens one time in twenty. Look "
                    "for a cause, and watch the next errors before you change the model."
                ).format(real=real),
            ),
        ],
        say("chapters 19 and 14 (intervals)"),
        data=pd.concat([y, a], axis=1),
        answer={"rho": rho, "F": forecasts, "interval": limits, "surprise": "no" if inside else "yes"},
        tolerance={"rho": 0.0002, "F": 0.001, "interval": 0.002},
        slips=[
            Slip(
                {"F": [forecasts[0] - 2 * both * a[36], forecasts[1] - 2 * both * a[37]]},
                say("The term at lag 5 is the product of two negative terms, so it has a plus sign."),
            ),
            Slip(
                {"rho": [*rho[:2], 0.0, *rho[3:]]},
                say("The shocks at lags 1 and 4 are three lags apart, so ρ3 is not 0."),
            ),
            Slip(
                {"interval": [forecasts[1] - _Z * sigma, forecasts[1] + _Z * sigma]},
                say("Two steps ahead, two shocks are unknown. Include ψ1 in the standard error."),
            ),
        ],
        hint=say(r"Multiply out $(1 - \theta_1 B)(1 - \Theta_1 B^4)$. It has terms at lags 0, 1, 4 and 5."),
    )
