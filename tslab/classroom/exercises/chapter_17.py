"""Outliers."""

import numpy as np
import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.question import Draw, Question, Slip
from tslab.core.notation import format_number
from tslab.core.speech import say
from tslab.fits.outliers import detect_outliers, madn
from tslab.methods.outliers import QUARTILE


def madn_by_hand(draw: Draw) -> Question:
    values = pd.Series([22.0, 10, 95, 17, 33, 26, 14], pd.RangeIndex(1, 8, name="i"), name="x")
    x = draw.vary(values, by=1)
    gaps = np.sort(np.abs(x - x.median()))
    return Question(
        text=say("*By hand.* Find the MADN of these seven values."),
        data=x,
        answer=madn(x),
        tolerance=0.005,
        slips=[
            Slip(np.median(gaps), say("That is the MAD. Divide it by 0.6745.")),
            Slip(gaps.mean() / QUARTILE, say("Take the median of the distances, not their mean.")),
        ],
        hint=say("Find the median, then each value's distance from it, then the median of those distances."),
        solution=[
            say(
                "The median is {median:g}. The distances from it, in order, are "
                "{gaps}. So MADN $= {mad:g}/0.6745 = {madn}$. "
                "The standard deviation is {std:.1f}, because of the one large value."
            ).format(
                median=x.median(),
                gaps=", ".join(f"{gap:g}" for gap in gaps),
                mad=gaps[3],
                madn=format_number(madn(x)),
                std=x.std(),
            )
        ],
    )


def score_by_hand(draw: Draw) -> Question:
    a, h = draw.pick("a", (1.8, -2.4, 2.1, -1.6, 2.7)), draw.pick("h", (0.1, 0.15, 0.2, 0.25))
    sigma = draw.pick("sigma", (0.6, 0.5, 0.7))
    io, size = a**2 / (1 - h), a / (1 - h)
    d = io**0.5 / sigma
    return Question(
        text=say(
            "*By hand.* A point has the residual $a_t = {a}$ and the leverage $h_t = {h}$, and $\\sigma = {sigma}$. "
            "Find $IO_t$, $D_t$, and its size if it is an innovation outlier."
        ).format(a=a, h=h, sigma=sigma),
        answer={"IO": io, "D": d, "size": size},
        tolerance=0.01,
        slips=[
            Slip({"D": io / sigma}, say("Take the square root of IO before you divide by σ.")),
            Slip({"IO": a**2}, say("Divide the squared residual by 1 − h.")),
        ],
        hint=say(
            "$IO_t = a_t^2/(1-h_t)$ and $D_t = \\sqrt{IO_t}/\\sigma$. The size keeps the sign of the residual."
        ),
        solution=[
            f"$IO_t = ({a})^2/(1 - {h}) = {format_number(io)}$",
            say("$D_t = \\sqrt{{{io}}}/{sigma} = {d}$, which is above 2.").format(
                sigma=sigma, io=format_number(io), d=format_number(d)
            ),
            say("The size is ${a}/(1 - {h}) = {size}$.").format(a=a, h=h, size=format_number(size)),
        ],
    )


def echo_by_hand(draw: Draw) -> Question:
    phi, size = draw.pick("phi", (0.5, 0.4, 0.6, 0.8)), draw.pick("size", (8, 5, 6, 10))
    y = np.array([20.0, 17, 15])
    clean = y - size * phi ** np.arange(3)
    return Question(
        text=say(
            "*By hand.* An AR(1) series with $\\phi = {phi}$ has an innovation outlier of size {size} at $t = 10$. "
            "The observations at $t = 10, 11, 12$ are 20, 17 and 15. Give the three cleaned values, as a list."
        ).format(phi=phi, size=size),
        answer=clean.tolist(),
        slips=[
            Slip(
                [20.0 - size, 17.0, 15.0], say("That corrects an AO. An IO also echoes in the later periods.")
            ),
            Slip((y - size).tolist(), say("The echo fades: multiply it by φ in each period.")),
        ],
        hint=say("The effect $j$ periods later is $\\Delta\\,\\psi_j$, and $\\psi_j = \\phi^j$ for AR(1)."),
        solution=[
            f"$t = {10 + j}$: ${y[j]:g} - {size} \\times {phi}^{j} = {clean[j]:.6g}$" for j in range(3)
        ],
    )


def find_the_typing_error(draw: Draw) -> Question:
    y = datasets.load("lake_huron")
    changed = draw.pick("t", range(40, 9, -1))
    y.iloc[changed - 1] += draw.pick("size", (6, -6, 7, -7, 8))
    result = detect_outliers(y, 2, threshold=3.5, sequential=True)
    first = next(outlier for outlier in result.found if outlier.round == 1)
    if first.t == changed:
        slip = Slip({"t": changed + 1}, say("That is its neighbour, whose forecast used the wrong value."))
        lesson = say("The changed value enters three residuals, and correcting it mends all three.")
    else:
        slip = Slip({"t": changed}, say("That point is found later. Read the row of round 1."))
        lesson = say(
            "The value that was changed is at $t = {changed}$. Here the search first blames its neighbour, whose "
            "forecast used the wrong value. A search can be mistaken, so always look at the plot too."
        ).format(changed=changed)
    return Question(
        needs_code=True,
        text=say(
            "*With code.* One value of `lake_huron` has been changed in the exercise's `.data`. Search it with "
            "AR(2) and a threshold of 3.5, one point at a time. For the point that is found in round 1, give $t$, "
            'the type (`"AO"` or `"IO"`) and the size.'
        ),
        data=y,
        answer={"t": first.t, "type": first.type, "size": first.size},
        slips=[slip],
        words=("AO", "IO"),
        hint=say(
            "Use `ts.detect_outliers(q.data, order=2, threshold=3.5, sequential=True)`. Give $t$, not the year."
        ),
        solution=[result, lesson],
    )


def false_alarms(draw: Draw) -> Question:
    n = draw.pick("n", (200, 160, 240, 300, 400))
    return Question(
        text=say(
            "*Interpret.* A search with threshold 2 flags {flagged} of {n} points. Their $D$ values lie between "
            "2.0 and 2.9. What should you conclude?"
        ).format(n=n, flagged=n // 20),
        options=[
            say("A series with no outliers would give about this, so leave the data alone."),
            say("The series has many outliers, and all of them should be corrected."),
            say("The flagged periods should be deleted from the series."),
            say("The threshold is too high, because no D is above 3."),
        ],
        answer="a",
        slips=[
            Slip("b", say("About one clean point in twenty has a D above 2.")),
            Slip("c", say("Deleting a period makes neighbours of values that were not neighbours.")),
            Slip("d", say("A lower threshold would flag even more clean points.")),
        ],
        hint=say("What share of a normal distribution lies more than 2 standard deviations from its mean?"),
        solution=[
            say(
                "**(a)**. About 4.6% of clean points have $D > 2$, which is about {expected:.0f} of {n}. "
                "Correcting them would make the errors look smaller than they are."
            ).format(n=n, expected=0.0455 * n)
        ],
    )


def which_type(draw: Draw) -> Question:
    return Question(
        text=say(
            "*Interpret.* An AR(1) fit has $\\phi = 0.7$ and $\\sigma = 1$. The residuals at $t = 30, 31, 32$ are "
            "$6.1$, $-4.3$ and $0.2$. What is the simplest explanation?"
        ),
        options=[
            say("One innovation outlier at t = 30."),
            say("One additive outlier at t = 31."),
            say("One additive outlier at t = 30."),
            say("The level of the series has moved for good."),
        ],
        answer="c",
        slips=[
            Slip("a", say("An IO disturbs only one residual, because the model expects its echo.")),
            Slip("b", say("That would disturb the residuals at t = 31 and t = 32.")),
            Slip("d", say("A higher level would leave positive residuals in the periods that follow.")),
        ],
        hint=say("An AO of size $\\Delta$ adds $\\Delta$ to one residual. What does it add to the next?"),
        solution=[
            say(
                r"**(c)**. An AO of about 6 at $t = 30$ adds 6 to that residual, and $-0.7 \times 6 = -4.2$ to the "
                "next."
            )
        ],
    )


def type_by_hand(draw: Draw) -> Question:
    phi, kind = draw.between("phi", 0.7, 0.5, 0.9, 0.05), draw.pick("type", ("AO", "IO"))
    a = draw.between("a", 4.5, 3.0, 7.0, 0.1) * draw.pick("sign", (1, -1))
    # The noise is too small to bring the two scores close, and it never leaves a residual of 0.
    after = round(draw.pick("noise", (0.3, -0.3, 0.2, -0.2, 0.1, -0.1)) - (phi * a if kind == "AO" else 0), 1)
    divisor = 1 + phi**2
    delta = (a - phi * after) / divisor
    ao, size = delta**2 * divisor, delta if kind == "AO" else a
    return Question(
        text=say(
            r"*By hand.* An AR(1) series has the known coefficient $\phi = {phi}$, so take the leverage as 0. "
            "Period $t$ is an outlier, with the residuals $a_t = {a}$ and $a_{{t+1}} = {after}$. Give the scores "
            '`IO` and `AO`, the `type` (`"AO"` or `"IO"`), and the `size` for that type, as observed minus clean.'
        ).format(phi=phi, a=a, after=after),
        answer={"IO": a**2, "AO": ao, "type": kind, "size": size},
        tolerance={"AO": 0.003},
        slips=[
            Slip(
                {"AO": (a + phi * after) ** 2 / divisor},
                say("Subtract φ times the next residual. Do not add it."),
            ),
            Slip({"AO": delta**2}, say("An AO spoils two residuals, so multiply Δ² by 1 + φ².")),
            Slip({"size": a if kind == "AO" else delta}, say("That is the size for the other type.")),
            Slip(
                {"size": -size},
                say("The size is observed minus clean, so it has the sign of the first residual."),
            ),
        ],
        words=("AO", "IO"),
        hint=say("Find the best $\\Delta$ for an AO from both residuals. The larger score gives the type."),
        solution=[
            f"$IO_t = ({a})^2 = {format_number(a**2)}$",
            say(
                "For an AO, $\\Delta = ({a} - {phi} \\times ({after}))/(1 + {phi}^2) = {delta}$, and "
                "$AO_t = \\Delta^2 \\times {divisor} = {ao}$."
            ).format(
                a=a,
                phi=phi,
                after=after,
                delta=format_number(delta),
                divisor=format_number(divisor),
                ao=format_number(ao),
            ),
            say("The {kind} score is the larger, so this is an {kind}, of size ${size}$.").format(
                kind=kind, size=format_number(size)
            ),
        ],
    )


QUESTIONS = {
    "17.1": madn_by_hand,
    "17.2": score_by_hand,
    "17.3": echo_by_hand,
    "17.4": find_the_typing_error,
    "17.5": false_alarms,
    "17.6": which_type,
    "17.7": type_by_hand,
}
