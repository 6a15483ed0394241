"""Stationary models: AR, MA and ARMA."""

from tslab.classroom import datasets
from tslab.classroom.exercises.question import Draw, Question, Slip
from tslab.fits.correlogram import correlogram
from tslab.fits.process import ArimaProcess


def ar1_moments(draw: Draw) -> Question:
    phi, c = draw.pick("phi", (0.6, 0.5, 0.7, 0.75, 0.8)), draw.pick("c", (8, 4, 6, 9, 12))
    sigma = draw.pick("sigma", (2, 3, 4))
    process = ArimaProcess([phi], mean=c / (1 - phi), sigma=sigma)
    rho3 = process.acf(3)[3]
    return Question(
        text=rf"*By hand.* $y_t = {c} + {phi}\,y_{{t-1}} + a_t$, and the shocks have variance {sigma**2}. "
        r"Find the mean of $y_t$, its variance, and $\rho_3$.",
        answer={"mean": process.mean, "variance": process.variance, "rho3": rho3},
        tolerance={"variance": 0.0012 * process.variance},
        slips=[
            Slip({"mean": float(c)}, "That is the constant c. The mean is c/(1 − φ)."),
            Slip({"variance": sigma**2 / (1 - phi)}, "Square φ in the variance."),
        ],
        hint=r"Use $c = \mu(1 - \phi)$, $\gamma_0 = \sigma^2/(1 - \phi^2)$ and $\rho_k = \phi^k$.",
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
        text=rf"*By hand.* Find $\rho_1$ and $\rho_2$ of $y_t = 10 + a_t - {theta}\,a_{{t-1}}$.",
        answer={"rho1": rho1, "rho2": rho2},
        slips=[
            Slip({"rho1": -theta}, "That is γ₁/σ². Divide by the variance, (1 + θ²)σ²."),
            Slip({"rho2": rho1**2}, "Only the ACF of an AR(1) falls in powers. That of an MA(1) cuts off."),
        ],
        hint="Which shocks do $y_t$ and $y_{t-1}$ share? And $y_t$ and $y_{t-2}$?",
        solution=[
            rf"Here $\theta = {theta}$, so $\rho_1 = -{theta}/(1 + {theta}^2) = {rho1:.4f}$. "
            r"Values two periods apart share no shock, so $\rho_2 = 0$."
        ],
    )


def ar2_autocorrelations(draw: Draw) -> Question:
    phi1, phi2 = draw.pick("phi1", (0.5, 0.3, 0.35, 0.4, 0.45, 0.6)), draw.pick("phi2", (0.3, 0.1, 0.2, 0.25))
    rho = ArimaProcess([phi1, phi2]).acf(3).tolist()
    return Question(
        text=rf"*By hand.* Find $\rho_1$, $\rho_2$ and $\rho_3$ of $y_t = {phi1}\,y_{{t-1}} + {phi2}\,y_{{t-2}} "
        "+ a_t$. Give them as a list.",
        decimals=3,
        answer=rho,
        tolerance=0.001,
        slips=[
            Slip(
                [phi1, phi1**2 + phi2, phi1**3 + 2 * phi1 * phi2],
                "You began with ρ₁ = φ₁, which holds for an AR(1) only. Here ρ₁ = φ₁/(1 − φ₂).",
            )
        ],
        hint=r"Use $\rho_k = \phi_1\rho_{k-1} + \phi_2\rho_{k-2}$, with $\rho_0 = 1$ and $\rho_{-1} = \rho_1$.",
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
        text=rf"*By hand.* Find $\psi_1$, $\psi_2$ and $\psi_3$ of $(1 - {phi}B)\,y_t = (1 - {theta}B)\,a_t$. "
        "Give them as a list.",
        answer=process.psi(4).tolist()[1:],
        slips=[Slip(ArimaProcess([phi], [-theta]).psi(4).tolist()[1:], "You added θ. It is subtracted.")],
        hint=r"$\psi_0 = 1$. The MA coefficient enters $\psi_1$ only.",
        solution=[process.psi_table(4).explain("psi", j) for j in (1, 2, 3)],
    )


def yule_walker_with_code(draw: Draw) -> Question:
    y = datasets.load("nile").iloc[: draw.pick("years", range(100, 59, -1))]
    recursion = correlogram(y, 2).durbin_levinson
    phi1, phi2 = recursion.coefficients.loc[2]
    root = ArimaProcess([phi1, phi2]).roots["modulus"].min()
    return Question(
        text=f"*With code.* The exercise's `.data` holds {len(y)} years of the Nile's flow. Find the Yule-Walker "
        "coefficients of an AR(2), and the smaller modulus of its two roots.",
        data=y,
        answer={"phi1": phi1, "phi2": phi2, "modulus": root},
        tolerance={"phi1": 0.0015, "phi2": 0.0015, "modulus": 0.01},
        slips=[Slip({"phi1": recursion.phi[0, 0]}, "That is the AR(1) coefficient. Read row k = 2.")],
        hint="See `ts.correlogram(q.data, 2).durbin_levinson.coefficients`, then `ts.ArimaProcess(ar=...).roots`.",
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
        text="*Interpret.* Which of these AR(2) processes is stationary?",
        options=[
            r"$\phi_1 = 1.4$, $\phi_2 = -0.6$",
            r"$\phi_1 = 0.6$, $\phi_2 = 0.5$",
            r"$\phi_1 = -0.7$, $\phi_2 = 0.3$",
            r"$\phi_1 = 0.2$, $\phi_2 = -1.1$",
        ],
        answer="a",
        slips=[
            Slip("b", "Each is below 1, but φ₁ + φ₂ = 1.1."),
            Slip("c", "φ₂ − φ₁ = 1, which is on the edge of the triangle. The edge is not stationary."),
            Slip("d", "φ₂ must lie between −1 and 1."),
        ],
        hint="Check all three sides of the triangle.",
        solution=[
            r"**(a)**. $\phi_1 + \phi_2 = 0.8$ and $\phi_2 - \phi_1 = -2$ are below 1, and $|\phi_2| = 0.6$. "
            r"In an AR(2), $\phi_1$ may be larger than 1."
        ],
    )


def sign_in_r(draw: Draw) -> Question:
    return Question(
        text="*Interpret.* R prints `ma1 = 0.5` for an MA(1). What is that process in the notation of this book?",
        options=[
            r"$\theta = 0.5$, and $\rho_1$ is negative.",
            r"$\theta = 0.5$, and $\rho_1$ is positive.",
            r"$\theta = -0.5$, and $\rho_1$ is positive.",
            r"$\theta = -0.5$, and $\rho_1$ is negative.",
        ],
        answer="c",
        slips=[
            Slip("a", "R writes a plus sign before its MA coefficient, and we write a minus sign."),
            Slip("b", "With our minus sign, a positive θ gives a negative ρ₁."),
            Slip("d", "θ is right. Now put it into ρ₁ = −θ/(1 + θ²)."),
        ],
        hint=r"R's model is $y_t = a_t + 0.5\,a_{t-1}$. Ours is $y_t = a_t - \theta a_{t-1}$.",
        solution=[r"**(c)**. $-\theta = 0.5$, so $\theta = -0.5$ and $\rho_1 = 0.5/1.25 = 0.4$."],
    )


QUESTIONS = {
    "10.1": ar1_moments,
    "10.2": ma1_autocorrelations,
    "10.3": ar2_autocorrelations,
    "10.4": psi_weights,
    "10.5": yule_walker_with_code,
    "10.6": inside_the_triangle,
    "10.7": sign_in_r,
}
