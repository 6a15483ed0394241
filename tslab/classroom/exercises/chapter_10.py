"""Stationary models: AR, MA and ARMA."""

import math

from tslab.classroom import datasets
from tslab.classroom.exercises.chapter_09 import weighted_shocks
from tslab.classroom.exercises.programs import Program
from tslab.classroom.exercises.question import Draw, Question, Slip
from tslab.classroom.exercises.writing import bracket, equation, signed
from tslab.core.speech import joined, later, say
from tslab.fits.correlogram import correlogram
from tslab.fits.process import ArimaProcess


def ar1_moments(draw: Draw) -> Question:
    phi, c = draw.pick("phi", (0.6, 0.5, 0.7, 0.75, 0.8)), draw.pick("c", (8, 4, 6, 9, 12))
    sigma = draw.pick("sigma", (2, 3, 4))
    process = ArimaProcess([phi], mean=c / (1 - phi), sigma=sigma)
    rho3 = process.acf(3)[3]
    return Question(
        text=say(
            r"*By hand.* $y_t = {c} + {phi}\,y_{{t-1}} + a_t$, and the shocks have variance {sigma2}. "
            r"Find the mean of $y_t$, its variance, and $\rho_3$."
        ).format(c=c, phi=phi, sigma2=sigma**2),
        answer={"mean": process.mean, "variance": process.variance, "rho3": rho3},
        tolerance={"variance": 0.0012 * process.variance},
        slips=[
            Slip({"mean": float(c)}, say("That is the constant c. The mean is c/(1 − φ).")),
            Slip({"variance": sigma**2 / (1 - phi)}, say("Square φ in the variance.")),
        ],
        hint=say(r"Use $c = \mu(1 - \phi)$, $\gamma_0 = \sigma^2/(1 - \phi^2)$ and $\rho_k = \phi^k$."),
        solution=[
            rf"$\mu = {c}/(1 - {phi}) = {process.mean:.4f}$",
            rf"$\gamma_0 = {sigma**2}/(1 - {phi}^2) = {process.variance:.4f}$",
            rf"$\rho_3 = {phi}^3 = {rho3:.4f}$",
        ],
    )


def ma1_autocorrelations(draw: Draw) -> Question:
    theta = draw.pick("theta", (0.6, 0.3, 0.4, 0.5, 0.7, 0.8, 0.9))
    rho1, rho2 = ArimaProcess(ma=[theta]).acf(2)
    return Question(
        text=say(r"*By hand.* Find $\rho_1$ and $\rho_2$ of $y_t = 10 + a_t - {theta}\,a_{{t-1}}$.").format(
            theta=theta
        ),
        answer={"rho1": rho1, "rho2": rho2},
        slips=[
            Slip({"rho1": -theta}, say("That is γ₁/σ². Divide by the variance, (1 + θ²)σ².")),
            Slip(
                {"rho2": rho1**2}, say("Only the ACF of an AR(1) falls in powers. That of an MA(1) cuts off.")
            ),
        ],
        hint=say("Which shocks do $y_t$ and $y_{t-1}$ share? And $y_t$ and $y_{t-2}$?"),
        solution=[
            say(
                r"Here $\theta = {theta}$, so $\rho_1 = -{theta}/(1 + {theta}^2) = {rho1:.4f}$. "
                r"Values two periods apart share no shock, so $\rho_2 = 0$."
            ).format(theta=theta, rho1=rho1)
        ],
    )


def ar2_autocorrelations(draw: Draw) -> Question:
    phi1, phi2 = draw.pick("phi1", (0.5, 0.3, 0.35, 0.4, 0.45, 0.6)), draw.pick("phi2", (0.3, 0.1, 0.2, 0.25))
    rho = ArimaProcess([phi1, phi2]).acf(3).tolist()
    return Question(
        text=say(
            r"*By hand.* Find $\rho_1$, $\rho_2$ and $\rho_3$ of $y_t = {phi1}\,y_{{t-1}} + {phi2}\,y_{{t-2}} "
            "+ a_t$. Give them as a list."
        ).format(phi1=phi1, phi2=phi2),
        decimals=3,
        answer=rho,
        tolerance=0.001,
        slips=[
            Slip(
                [phi1, phi1**2 + phi2, phi1**3 + 2 * phi1 * phi2],
                say("You began with ρ₁ = φ₁, which holds for an AR(1) only. Here ρ₁ = φ₁/(1 − φ₂)."),
            )
        ],
        hint=say(
            r"Use $\rho_k = \phi_1\rho_{k-1} + \phi_2\rho_{k-2}$, with $\rho_0 = 1$ and $\rho_{-1} = \rho_1$."
        ),
        solution=[
            rf"$\rho_1 = {phi1}/(1 - {phi2}) = {rho[0]:.4f}$",
            rf"$\rho_2 = {phi1} \times {rho[0]:.4f} + {phi2} = {rho[1]:.4f}$",
            rf"$\rho_3 = {phi1} \times {rho[1]:.4f} + {phi2} \times {rho[0]:.4f} = {rho[2]:.4f}$",
        ],
    )


def psi_weights(draw: Draw) -> Question:
    phi, theta = draw.pick("phi", (0.8, 0.6, 0.7, 0.9)), draw.pick("theta", (0.3, 0.1, 0.2, 0.4, 0.5))
    process = ArimaProcess([phi], [theta])
    return Question(
        text=say(
            r"*By hand.* Find $\psi_1$, $\psi_2$ and $\psi_3$ of $(1 - {phi}B)\,y_t = (1 - {theta}B)\,a_t$. "
            "Give them as a list."
        ).format(phi=phi, theta=theta),
        answer=process.psi(4).tolist()[1:],
        slips=[
            Slip(ArimaProcess([phi], [-theta]).psi(4).tolist()[1:], say("You added θ. It is subtracted."))
        ],
        hint=say(r"$\psi_0 = 1$. The MA coefficient enters $\psi_1$ only."),
        solution=[process.psi_table(4).explain("psi", j) for j in (1, 2, 3)],
    )


def yule_walker_with_code(draw: Draw) -> Question:
    y = datasets.load("nile").iloc[: draw.pick("years", range(100, 59, -1))]
    recursion = correlogram(y, 2).durbin_levinson
    phi1, phi2 = recursion.coefficients.loc[2]
    root = ArimaProcess([phi1, phi2]).roots["modulus"].min()
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds {years} years of the Nile's flow. Find the Yule-Walker "
            "coefficients of an AR(2), and the smaller modulus of its two roots."
        ).format(years=len(y)),
        data=y,
        answer={"phi1": phi1, "phi2": phi2, "modulus": root},
        tolerance={"phi1": 0.0015, "phi2": 0.0015, "modulus": 0.01},
        slips=[Slip({"phi1": recursion.phi[0, 0]}, say("That is the AR(1) coefficient. Read row k = 2."))],
        hint=say(
            "See `ts.correlogram(q.data, 2).durbin_levinson.coefficients`, then `ts.ArimaProcess(ar=...).roots`."
        ),
        solution=[
            """```python
            phi = ts.correlogram(q.data, lags=2).durbin_levinson.coefficients.loc[2]
            ts.ArimaProcess(ar=phi)
            ```""",
            ArimaProcess([phi1, phi2]),
        ],
    )


def inside_the_triangle(draw: Draw) -> Question:
    return Question(
        text=say("*Interpret.* Which of these AR(2) processes is stationary?"),
        options=[
            r"$\phi_1 = 1.4$, $\phi_2 = -0.6$",
            r"$\phi_1 = 0.6$, $\phi_2 = 0.5$",
            r"$\phi_1 = -0.7$, $\phi_2 = 0.3$",
            r"$\phi_1 = 0.2$, $\phi_2 = -1.1$",
        ],
        answer="a",
        slips=[
            Slip("b", say("Each is below 1, but φ₁ + φ₂ = 1.1.")),
            Slip("c", say("φ₂ − φ₁ = 1, which is on the edge of the triangle. The edge is not stationary.")),
            Slip("d", say("φ₂ must lie between −1 and 1.")),
        ],
        hint=say("Check all three sides of the triangle."),
        solution=[
            say(
                r"**(a)**. $\phi_1 + \phi_2 = 0.8$ and $\phi_2 - \phi_1 = -2$ are below 1, and $|\phi_2| = 0.6$. "
                r"In an AR(2), $\phi_1$ may be larger than 1."
            )
        ],
    )


def sign_in_r(draw: Draw) -> Question:
    return Question(
        text=say(
            "*Interpret.* R prints `ma1 = 0.5` for an MA(1). What is that process in the notation of this book?"
        ),
        options=[
            say(r"$\theta = 0.5$, and $\rho_1$ is negative."),
            say(r"$\theta = 0.5$, and $\rho_1$ is positive."),
            say(r"$\theta = -0.5$, and $\rho_1$ is positive."),
            say(r"$\theta = -0.5$, and $\rho_1$ is negative."),
        ],
        answer="c",
        slips=[
            Slip("a", say("R writes a plus sign before its MA coefficient, and we write a minus sign.")),
            Slip("b", say("With our minus sign, a positive θ gives a negative ρ₁.")),
            Slip("d", say("θ is right. Now put it into ρ₁ = −θ/(1 + θ²).")),
        ],
        hint=say(r"R's model is $y_t = a_t + 0.5\,a_{t-1}$. Ours is $y_t = a_t - \theta a_{t-1}$."),
        solution=[say(r"**(c)**. $-\theta = 0.5$, so $\theta = -0.5$ and $\rho_1 = 0.5/1.25 = 0.4$.")],
    )


_CONSTANT = later("That is the constant c. Divide it by 1 minus the sum of the AR coefficients.")


def ma_moments(draw: Draw) -> Question:
    usual = (-0.7, -0.2, 0.4)[: draw.between("q", 2, 2, 3)]
    weights = {j: draw.either_sign(f"w{j}", value, 0.1, 0.9, 0.1) for j, value in enumerate(usual, 1)}
    return weighted_shocks(draw, weights, lags=4)


def ar2_moments(draw: Draw) -> Question:
    phi1, phi2 = (
        draw.either_sign("phi1", 0.6, 0.2, 0.6, 0.05),
        draw.either_sign("phi2", -0.3, 0.1, 0.3, 0.05),
    )
    c, sigma2 = draw.between("c", 14, 2, 30), draw.between("sigma2", 4, 2, 12)
    process = ArimaProcess([phi1, phi2], mean=c / (1 - phi1 - phi2), sigma=sigma2**0.5)
    (rho1, rho2), variance = process.acf(2), process.variance
    return Question(
        text=say(
            "*By hand.* {equation} is stationary, and its shocks have variance {sigma2}. "
            "Find its mean, its variance, and the list of its partial autocorrelations at lags 1, 2 and 3."
        ).format(sigma2=sigma2, equation=equation([phi1, phi2], [], c)),
        decimals=3,
        answer={"mean": process.mean, "variance": variance, "pacf": process.pacf(3).tolist()},
        tolerance={"variance": 0.001 * variance, "pacf": 0.001},
        slips=[
            Slip({"mean": float(c)}, say(_CONSTANT)),
            Slip(
                {"variance": sigma2 / (1 - phi1**2 - phi2**2)},
                say("The variance divides by 1 − φ₁ρ₁ − φ₂ρ₂."),
            ),
            Slip({"pacf": [phi1, phi2, 0.0]}, say("The PACF at lag 1 is ρ₁, which is not φ₁ in an AR(2).")),
        ],
        hint=say(r"Find $\rho_1$ and $\rho_2$ from the Yule-Walker equations first."),
        solution=[
            rf"$\mu = {c}/(1{signed(-phi1)}{signed(-phi2)}) = {process.mean:.4f}$",
            say(
                r"$\rho_1 = {phi1}/(1{minus_phi2}) = {rho1:.4f}$ and $\rho_2 = {phi1}({rho1:.4f}){plus_phi2} = "
                "{rho2:.4f}$"
            ).format(phi1=phi1, minus_phi2=signed(-phi2), plus_phi2=signed(phi2), rho1=rho1, rho2=rho2),
            rf"$\gamma_0 = {sigma2}/[1 - ({phi1})({rho1:.4f}) - ({phi2})({rho2:.4f})] = {variance:.3f}$",
            say(r"The PACF is $\rho_1 = {rho1:.4f}$, then $\phi_2 = {phi2}$, and then 0.").format(
                rho1=rho1, phi2=phi2
            ),
        ],
    )


def coefficients_from_the_acf(draw: Draw) -> Question:
    rho1, g0 = draw.between("rho1", 0.7, 0.3, 0.7, step=0.01), draw.between("g0", 20, 5, 40)
    rho2 = round(rho1**2 + draw.either_sign("gap", -0.19, 0.1, 0.25, 0.01), 2) + 0
    phi2 = (rho2 - rho1**2) / (1 - rho1**2)
    phi1 = rho1 * (1 - phi2)
    sigma2, rho3 = g0 * (1 - phi1 * rho1 - phi2 * rho2), phi1 * rho2 + phi2 * rho1
    return Question(
        text=say(
            r"*By hand.* A stationary AR(2) has $\gamma_0 = {g0}$, $\rho_1 = {rho1}$ and $\rho_2 = {rho2}$. "
            r"Find $\phi_1$, $\phi_2$, the variance $\sigma^2$ of its shocks, and $\rho_3$."
        ).format(g0=g0, rho1=rho1, rho2=rho2),
        decimals=3,
        answer={"phi1": phi1, "phi2": phi2, "sigma2": sigma2, "rho3": rho3},
        tolerance={"phi1": 0.0003, "phi2": 0.0003, "sigma2": 0.0003 * g0, "rho3": 0.0003},
        slips=[
            Slip({"phi1": rho1}, say("φ₁ = ρ₁ holds for an AR(1) only. Here φ₁ = ρ₁(1 − φ₂).")),
            Slip({"phi2": rho2 - rho1**2}, say("That is the numerator only. Divide it by 1 − ρ₁².")),
            Slip(
                {"sigma2": g0**2 / sigma2},
                say("Multiply γ₀ by the bracket. The shocks vary less than the series."),
            ),
        ],
        hint=say(r"Solve the two Yule-Walker equations, for $\phi_2$ first."),
        solution=[
            rf"$\phi_2 = ({rho2} - {rho1}^2)/(1 - {rho1}^2) = {phi2:.4f}$",
            rf"$\phi_1 = {rho1}[1 - ({phi2:.4f})] = {phi1:.4f}$",
            rf"$\sigma^2 = {g0}[1 - ({phi1:.4f})({rho1}) - ({phi2:.4f})({rho2})] = {sigma2:.3f}$",
            rf"$\rho_3 = ({phi1:.4f})({rho2}) + ({phi2:.4f})({rho1}) = {rho3:.4f}$",
        ],
    )


def _factors(first: float, second: float) -> tuple[float, float, str]:
    """The real G's of 1 - first B - second B² = (1 - G1 B)(1 - G2 B), and the working."""
    square = first**2 + 4 * second
    g1, g2 = (first + square**0.5) / 2, (first - square**0.5) / 2
    return (
        g1,
        g2,
        say(r"The $G$'s are $({first:g} \pm \sqrt{{{square:g}}})/2$, or ${g1:.5g}$ and ${g2:.5g}$.").format(
            first=first, square=square, g1=g1, g2=g2
        ),
    )


def real_roots(draw: Draw) -> Question:
    phi2, beyond = (
        draw.between("phi2", 0.4, 0.2, 0.6, step=0.01),
        draw.either_sign("side", 0.1, 0.05, 0.35, 0.01),
    )
    phi1 = round(1 - phi2 + beyond, 2) * draw.pick("sign", (1, -1))
    g1, g2, working = _factors(phi1, phi2)
    word, other = ("yes", "no") if beyond < 0 else ("no", "yes")
    return Question(
        text=say(
            r"*By hand.* Find the two roots of $\phi(B) = 0$ for {equation}. List the negative "
            'root first. Is the model stationary, "yes" or "no"?'
        ).format(equation=equation([phi1, phi2], [])),
        decimals=3,
        answer={"roots": [1 / g2, 1 / g1], "stationary": word},
        tolerance={"roots": 0.004},
        slips=[
            Slip({"roots": [g2, g1]}, say("Those are the G's, the inverted roots. Each root is 1/G.")),
            Slip({"roots": [1 / g1, 1 / g2]}, say("List the negative root first.")),
            Slip({"stationary": other}, say("A model is stationary when every root has a modulus above 1.")),
        ],
        hint=say(
            "Find the two $G$'s of section 3. Each root is $1/G$. Check your decision with the triangle."
        ),
        solution=[
            joined(
                working,
                say("So the roots $1/G$ are ${negative:.3f}$ and ${positive:.3f}$.").format(
                    negative=1 / g2, positive=1 / g1
                ),
            ),
            say("**Yes.** Both lie outside the unit circle.")
            if beyond < 0
            else say("**No.** One lies inside the unit circle."),
            say(
                r"The triangle agrees: $\phi_1 + \phi_2 = {total:.2f}$ and $\phi_2 - \phi_1 = {gap:.2f}$."
            ).format(total=phi1 + phi2, gap=phi2 - phi1),
        ],
    )


def damped_wave(draw: Draw) -> Question:
    phi1, phi2 = (
        draw.either_sign("phi1", 0.9, 0.2, 0.99, 0.01),
        -draw.between("phi2", 0.7, 0.35, 0.9, step=0.01),
    )
    damping = math.sqrt(-phi2)
    angle = math.acos(cosine := phi1 / (2 * damping))
    return Question(
        text=say(
            "*By hand.* The roots of {equation} are complex. Find the damping factor of its ACF, "
            r"its frequency $\Theta$ in radians, from 0 to $\pi$, and its period."
        ).format(equation=equation([phi1, phi2], [])),
        decimals=3,
        answer={"damping": damping, "frequency": angle, "period": 2 * math.pi / angle},
        tolerance={"frequency": 0.0005, "period": 0.01},
        slips=[
            Slip(
                {"damping": 1 / damping},
                say("That is the modulus of the roots. The damping factor is 1 over it."),
            ),
            Slip({"damping": -phi2}, say("Take the square root of −φ₂.")),
            Slip(
                {"frequency": math.pi - angle}, say("Your cosine has the wrong sign. It has the sign of φ₁.")
            ),
            Slip(
                {"frequency": math.degrees(angle)}, say("That is in degrees. Set your calculator to radians.")
            ),
            Slip(
                {"frequency": angle / (2 * math.pi)},
                say("That is in waves per lag. Multiply it by 2π for radians."),
            ),
        ],
        hint=say(r"Find $R$, then $\cos\Theta$, and then use the $\cos^{-1}$ key."),
        solution=[
            rf"$R = \sqrt{{{-phi2}}} = {damping:.4f}$",
            say(
                r"$\cos\Theta = {phi1}/(2 \times {damping:.4f}) = {cosine:.4f}$, so $\Theta = {angle:.4f}$."
            ).format(phi1=phi1, damping=damping, cosine=cosine, angle=angle),
            say(r"The period is $2\pi/{angle:.4f} = {period:.3f}$ lags.").format(
                angle=angle, period=2 * math.pi / angle
            ),
        ],
    )


def arma_moments(draw: Draw) -> Question:
    phi, theta = (
        draw.either_sign("phi", 0.7, 0.5, 0.9, 0.1),
        draw.either_sign("theta", -0.4, 0.1, 0.4, 0.05),
    )
    c, sigma2 = draw.between("c", 6, 2, 30), draw.between("sigma2", 4, 2, 12)
    process, flipped = (ArimaProcess([phi], [value], sigma=sigma2**0.5) for value in (theta, -theta))
    (rho1, _, rho3), top = process.acf(3), 1 - 2 * phi * theta + theta**2
    sign = say("θ has the wrong sign. Our model subtracts θ times the last shock.")
    return Question(
        text=say(
            "*By hand.* {equation} is stationary, and its shocks have variance {sigma2}. "
            r"Find its mean, its variance, $\rho_1$ and $\rho_3$."
        ).format(sigma2=sigma2, equation=equation([phi], [theta], c)),
        decimals=3,
        answer={"mean": c / (1 - phi), "variance": process.variance, "rho1": rho1, "rho3": rho3},
        tolerance={"variance": 0.002, "rho1": 0.0003, "rho3": 0.0003},
        slips=[
            Slip({"mean": float(c)}, say(_CONSTANT)),
            Slip({"variance": flipped.variance, "rho1": flipped.acf(1)[1], "rho3": flipped.acf(3)[3]}, sign),
            Slip(
                {"rho3": phi**3 * rho1},
                say("From lag 1 to lag 3 there are only two steps, so multiply by φ²."),
            ),
        ],
        hint=say(
            r"Read $\theta$ with care: the model is written with $-\theta a_{t-1}$. Then use section 5."
        ),
        solution=[
            say(r"$\phi = {phi}$ and $\theta = {theta}$, so $1 - 2\phi\theta + \theta^2 = {top:g}$.").format(
                phi=phi, theta=theta, top=top
            ),
            rf"$\mu = {c}/(1{signed(-phi)}) = {c / (1 - phi):.4f}$",
            rf"$\gamma_0 = {sigma2} \times {top:g}/(1 - {phi**2:g}) = {process.variance:.4f}$",
            rf"$\rho_1 = ({phi - theta:g})({1 - phi * theta:g})/{top:g} = {rho1:.4f}$",
            rf"$\rho_3 = ({phi})^2({rho1:.4f}) = {rho3:.4f}$",
        ],
    )


def common_factor(draw: Draw) -> Question:
    phi, shared = (
        draw.either_sign("phi", 0.8, 0.5, 0.9, 0.1),
        draw.either_sign("shared", -0.3, 0.1, 0.4, 0.1),
    )
    c, sigma2 = draw.between("c", 13, 2, 30), draw.between("sigma2", 9, 2, 15)
    phi1, phi2 = round(phi + shared, 1), round(-phi * shared, 2)
    mean, variance = c / (1 - phi1 - phi2), sigma2 / (1 - phi**2)
    return Question(
        text=say(
            "*By hand.* {equation} is really an AR(1). Its shocks have variance "
            r"{sigma2}. Find the $\phi$ of that AR(1), and the mean and the variance of $y_t$."
        ).format(sigma2=sigma2, equation=equation([phi1, phi2], [shared], c)),
        decimals=3,
        answer={"phi": phi, "mean": mean, "variance": variance},
        tolerance={"variance": 0.001},
        slips=[
            Slip({"phi": shared}, say("That factor is the one that cancels. Keep the other.")),
            Slip({"phi": phi1}, say("That is φ₁ before the common factor is cancelled.")),
            Slip(
                {"mean": c / (1 - phi)},
                say("Find the mean before you cancel. Cancelling changes the constant."),
            ),
        ],
        hint=say(r"Find the mean first. Then factor $\phi(B)$, and compare it with $\theta(B)$."),
        solution=[
            rf"$\mu = {c}/(1{signed(-phi1)}{signed(-phi2)}) = {mean:.4f}$",
            joined(
                _factors(phi1, phi2)[2],
                say(r"So ${kept}{common}z_t = {common}a_t$, and cancelling leaves $\phi = {phi}$.").format(
                    phi=phi, kept=bracket([phi]), common=bracket([shared])
                ),
            ),
            rf"$\gamma_0 = {sigma2}/(1 - {phi**2:g}) = {variance:.4f}$",
        ],
    )


def linear_process(draw: Draw) -> Question:
    c, u = draw.either_sign("c", 0.4, 0.2, 0.95, 0.05), draw.between("u", 0.7, 0.3, 0.8, step=0.05)
    sigma2, tail = draw.between("sigma2", 5, 2, 20), c**2 / (1 - u**2)
    variance, gamma1 = sigma2 * (1 + tail), sigma2 * (c + u * tail)
    return Question(
        text=say(
            r"*By hand.* A general linear process has $\psi_0 = 1$, and $\psi_j = {c}({u})^{{j-1}}$ for $j \ge 1$. "
            r"Its shocks have variance {sigma2}. Find its variance, and $\gamma_1$."
        ).format(c=c, u=u, sigma2=sigma2),
        decimals=3,
        answer={"variance": variance, "gamma1": gamma1},
        tolerance=0.0003 * sigma2,
        slips=[
            Slip({"variance": sigma2 * tail}, say("You left out ψ₀ = 1.")),
            Slip(
                {"variance": sigma2 * (1 + c**2 / (1 - u))},
                say("Square the ratio of the geometric series too."),
            ),
            Slip({"gamma1": sigma2 * u * tail}, say("You left out the first product, ψ₀ψ₁.")),
        ],
        hint=say(
            "Write out the first few terms of each sum. After the first term, each is a geometric series."
        ),
        solution=[
            say(
                r"$\psi_1^2 + \psi_2^2 + \dots = ({c})^2/(1 - {u}^2) = {tail:.4f}$, "
                r"so $\gamma_0 = {sigma2}(1 + {tail:.4f}) = {variance:.3f}$."
            ).format(c=c, u=u, tail=tail, sigma2=sigma2, variance=variance),
            say(
                r"From $j = 1$ on, $\psi_j\psi_{{j+1}} = {u}\,\psi_j^2$. "
                r"So $\gamma_1 = {sigma2}({c} + {u} \times {tail:.4f}) = {gamma1:.3f}$."
            ).format(u=u, sigma2=sigma2, c=c, tail=tail, gamma1=gamma1),
        ],
    )


def pi_weights(draw: Draw) -> Question:
    theta, phi = (
        draw.either_sign("theta", 0.6, 0.4, 0.8, 0.01),
        draw.either_sign("phi", -0.2, 0.1, 0.3, 0.01),
    )
    pi = [(phi - theta) * theta**j for j in range(3)]
    pacf = ArimaProcess(ma=[theta]).pacf(3).tolist()[1:]
    return Question(
        text=say(
            r"*By hand.* Write {equation} as $y_t = \pi_1 y_{{t-1}} + \pi_2 y_{{t-2}} "
            r"+ \dots + a_t$, and list $\pi_1$, $\pi_2$ and $\pi_3$. Then list the PACF at lags 2 and 3 of "
            "{pure_ma}."
        ).format(equation=equation([phi], [theta]), pure_ma=equation([], [theta])),
        decimals=3,
        answer={"pi": pi, "pacf": pacf},
        tolerance={"pi": 0.0001, "pacf": 0.0005},
        slips=[
            Slip(
                {"pi": [(phi - theta) * phi**j for j in range(3)]},
                say("Those are the ψ weights. Multiply by θ."),
            ),
            Slip(
                {"pi": [(phi + theta) * (-theta) ** j for j in range(3)]},
                say("Our model subtracts θ. Change its sign."),
            ),
            Slip({"pacf": [0.0, 0.0]}, say("The ACF of an MA(1) cuts off. Its PACF tails off.")),
        ],
        hint=say(
            r"The recursion of section 6 starts from $\pi_0 = -1$. The PACF of an MA(1) is in section 4."
        ),
        solution=[
            say(
                r"$\theta = {theta}$, so $\pi_1 = \phi - \theta = {pi1:.2f}$, $\pi_2 = \theta\pi_1 = {pi2:.4f}$ "
                r"and $\pi_3 = \theta\pi_2 = {pi3:.4f}$."
            ).format(theta=theta, pi1=pi[0], pi2=pi[1], pi3=pi[2]),
            *(
                rf"$\phi_{{{k},{k}}} = -({theta})^{k}(1 - {theta**2:g})/[1 - ({theta})^{2 * k + 2}] = {value:.4f}$"
                for k, value in enumerate(pacf, 2)
            ),
        ],
    )


def invertible_twin(draw: Draw) -> Question:
    small = draw.pick("small", (0.4, 0.2, 0.25, 0.5, 0.8)) * draw.pick("sign", (1, -1))
    kept = draw.pick("kept", (-0.3, -0.1, -0.6, -0.7, -0.9, 0.1, 0.3, 0.6, 0.7, 0.9))
    turned, sigma2 = draw.pick("turned", (True, False)), draw.between("sigma2", 3, 2, 40)
    g, scale, word = (1 / small, small**-2, "no") if turned else (small, 1.0, "yes")
    given, theta1, theta2 = [g + kept, -g * kept], small + kept, -small * kept
    turning = say(
        r"**No.** Replace ${g:g}$ by $1/G = {small}$. So $\sigma^2 = {sigma2}({g:g})^2 = {scaled:.4f}$."
    ).format(g=g, small=small, sigma2=sigma2, scaled=sigma2 * scale)
    return Question(
        text=say(
            "*By hand.* The shocks of {equation} have variance {sigma2}. Is it invertible, "
            r'"yes" or "no"? Give $\theta_1$, $\theta_2$ and $\sigma^2$ of the invertible MA(2) that has the same '
            "autocovariances. If you said yes, that is the model itself."
        ).format(sigma2=sigma2, equation=equation([], given)),
        answer={"invertible": word, "theta1": theta1, "theta2": theta2, "sigma2": sigma2 * scale},
        slips=[
            Slip(
                {"invertible": "yes" if turned else "no"},
                say("Check all three sides of the triangle, with the θ's."),
            ),
            Slip(
                {"theta1": -theta1, "theta2": -theta2},
                say("Our model subtracts each θ, so change both signs."),
            ),
            Slip(
                {"sigma2": float(sigma2)}, say("Multiply σ² by the square of the G that you replaced by 1/G.")
            ),
        ],
        hint=say(r"Factor $\theta(B)$. Replace any $G$ with $|G| > 1$ by $1/G$, and multiply out again."),
        solution=[
            _factors(*given)[2],
            turning
            if turned
            else say(r"**Yes.** Both lie between $-1$ and 1, so $\sigma^2$ stays {sigma2}.").format(
                sigma2=sigma2
            ),
            say(
                "${factor1}{factor2} = 1{term1}{term2}$, "
                r"so $\theta_1 = {theta1:g}$ and $\theta_2 = {theta2:g}$."
            ).format(
                theta1=theta1,
                theta2=theta2,
                factor1=bracket([small]),
                factor2=bracket([kept]),
                term1=signed(-theta1, "B"),
                term2=signed(-theta2, "B^2"),
            ),
        ],
    )


def ar3_autocorrelations(draw: Draw) -> Question:
    phi1, phi3 = (
        draw.between("phi1", 0.3, 0.2, 0.4, step=0.01),
        draw.between("phi3", 0.25, 0.1, 0.3, step=0.01),
    )
    phi2 = draw.either_sign("phi2", 0.2, 0.1, 0.2, 0.01)
    r1, r2, r3, r4 = rho = ArimaProcess([phi1, phi2, phi3]).acf(4).tolist()
    return Question(
        text=say(r"*By hand.* List $\rho_1$ to $\rho_4$ of the stationary AR(3) {equation}.").format(
            equation=equation([phi1, phi2, phi3], [])
        ),
        decimals=3,
        answer=rho,
        tolerance=0.0005,
        slips=[
            Slip(
                ArimaProcess([phi1, phi2, phi3]).psi(5).tolist()[1:],
                say("Those are the ψ weights. An autocorrelation at a negative lag is not 0: ρ₋ₖ = ρₖ."),
            )
        ],
        hint=say(
            r"The equations for $k = 1$ and $k = 2$ contain only $\rho_1$ and $\rho_2$. Solve those two first."
        ),
        solution=[
            say(
                r"For $k = 2$, $\rho_2 = {total:g}\rho_1{phi2}$. "
                r"For $k = 1$, $\rho_1 = {phi1}{phi2}\rho_1 + {phi3}\rho_2$."
            ).format(phi1=phi1, phi3=phi3, total=phi1 + phi3, phi2=signed(phi2)),
            say(
                r"Together they give $\rho_1 = {top:g}/{bottom:g} = {r1:.4f}$, "
                r"and $\rho_2 = {r2:.4f}$."
            ).format(r1=r1, r2=r2, top=phi1 + phi2 * phi3, bottom=1 - phi2 - phi3 * (phi1 + phi3)),
            rf"$\rho_3 = {phi1}({r2:.4f}){signed(phi2)}({r1:.4f}) + {phi3} = {r3:.4f}$",
            rf"$\rho_4 = {phi1}({r3:.4f}){signed(phi2)}({r2:.4f}) + {phi3}({r1:.4f}) = {r4:.4f}$",
        ],
    )


def psi_list(ar: list[float], ma: list[float], count: int) -> list[float]:
    psi = [1.0]
    for j in range(1, count):
        value = 0.0
        for i in range(1, min(j, len(ar)) + 1):
            value += ar[i - 1] * psi[j - i]  # ar[0] is phi_1
        if j <= len(ma):
            value -= ma[j - 1]
        psi.append(value)
    return psi


def psi_as_a_function(draw: Draw) -> Question:
    def terms(label: str, count: int) -> list[float]:
        return [
            draw.either_sign(f"{label} {k}", 0.3 if k % 2 else -0.2, 0.1, 0.3, 0.05) for k in range(count)
        ]

    orders = (2, 0, 5), (0, 2, 4), (1, 2, 5), (3, 1, 7)
    drawn = [(terms(f"ar {p}", p), terms(f"ma {p}", q), count) for p, q, count in orders]
    return Question(
        text=say(
            r"*Write a function.* `psi_list(ar, ma, count)` takes the list of $\phi$'s and the list of $\theta$'s, "
            r"in our signs. Either may be empty. It returns the first `count` ψ weights, from $\psi_0$. Use loops, "
            "not tslab."
        ),
        answer=Program(psi_list, [([0.5], [0.2], 3), *drawn], symbol="ψ", first_row=lambda *_: 0, row="j"),
        slips=[
            Slip(lambda ar, ma, n: psi_list(ar, [-v for v in ma], n), say("You added θ. It is subtracted.")),
            Slip(lambda ar, ma, n: psi_list(ar, ma, n + 1)[1:], say("The list must start with ψ₀ = 1.")),
            Slip(
                lambda ar, ma, n: psi_list(ar[:1], ma, n),
                say("Use every AR coefficient, not only the first."),
            ),
        ],
        hint=say(
            r"Start from `psi = [1]`. $\phi_i$ is `ar[i - 1]`. Use it only when `i <= j`, because Python reads a "
            "negative position from the end of the list."
        ),
        solution=[
            say(
                r"`min(j, len(ar))` stops the sum at $\psi_0$, and the `if` stops the $\theta$'s after lag $q$."
            )
        ],
    )


QUESTIONS = {
    "10.1": ar1_moments,
    "10.2": ma1_autocorrelations,
    "10.3": ar2_autocorrelations,
    "10.4": psi_weights,
    "10.5": yule_walker_with_code,
    "10.6": inside_the_triangle,
    "10.7": sign_in_r,
    "10.8": ma_moments,
    "10.9": ar2_moments,
    "10.10": coefficients_from_the_acf,
    "10.11": real_roots,
    "10.12": damped_wave,
    "10.13": arma_moments,
    "10.14": common_factor,
    "10.15": linear_process,
    "10.16": pi_weights,
    "10.17": invertible_twin,
    "10.18": ar3_autocorrelations,
    "10.19": psi_as_a_function,
}
