"""Monte Carlo and the bootstrap."""

import numpy as np
import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.exercises.programs import Program
from tslab.classroom.exercises.question import Draw, Question, Slip
from tslab.core.notation import format_number
from tslab.core.speech import say
from tslab.fits.bootstrap import bootstrap
from tslab.fits.lcg import lcg


def generator_by_hand(draw: Draw) -> Question:
    a, c = draw.pick("a", (5, 9, 13)), draw.pick("c", (3, 5, 7, 11))
    seed = draw.pick("seed", (7, 1, 2, 4, 6, 9, 10, 12, 15))
    numbers = lcg(a, c, 16, seed, 4)
    z = numbers.table["Z"].tolist()
    return Question(
        text=say(
            "*By hand.* A generator has $Z_t = ({a} Z_{{t-1}} + {c}) \\bmod 16$ and the seed $Z_0 = {seed}$. "
            "Find $Z_1$ to $Z_4$, as a list, and $U_4$."
        ).format(a=a, c=c, seed=seed),
        answer={"Z": z, "U": z[-1] / 16},
        slips=[
            Slip(
                {"Z": [seed, *z[:3]]}, say("The seed is number 0. The list starts with the number after it.")
            ),
            Slip({"U": z[-1] / 15}, say("Divide by m, not by m − 1.")),
        ],
        hint=say(
            "Multiply, add, and keep the remainder after dividing by 16. Then do the same to that remainder."
        ),
        solution=[*(numbers.explain("Z", t) for t in range(1, 5)), numbers.explain("U", 4)],
    )


def period_of_a_generator(draw: Draw) -> Question:
    m, a = draw.pick("m", (64, 128, 256, 512)), draw.pick("a", (11, 3, 19, 7, 23, 27))
    c = draw.pick("c", (5, 1, 3, 7, 9))
    better = next(larger for larger in range(a + 1, m) if lcg(larger, c, m, 1, 1).has_full_period)
    period = lcg(a, c, m, 1, 1).period
    return Question(
        needs_code=True,
        text=say(
            "*With code.* What is the period of the generator with $a = {a}$, $c = {c}$, $m = {m}$ and seed 1? "
            "Then use the three conditions to find the smallest multiplier above {a} that gives a full period."
        ).format(a=a, c=c, m=m),
        answer={"period": period, "a": better},
        slips=[Slip({"period": m}, say("The period is m only if all three conditions hold."))],
        hint=say(
            "Use `ts.lcg({a}, {c}, {m}, seed=1, n=5).period`. Since 4 divides $m$, it must divide $a - 1$."
        ).format(a=a, c=c, m=m),
        solution=[
            say(
                "The period is {period}. The only prime factor of {m} is 2, and $c$ is odd, so the first two "
                "conditions hold. The third fails, because 4 does not divide {a_less_1}. It holds for $a = {better}$."
            ).format(period=period, m=m, better=better, a_less_1=a - 1)
        ],
    )


def ideal_by_hand(draw: Draw) -> Question:
    low, gap = draw.pick("low", (4, 1, 2, 3, 5, 7, 8)), draw.pick("gap", (6, 8, 10, 12, 14))
    result = bootstrap([low, low + gap], np.mean, "all")
    return Question(
        text=say(
            "*By hand.* A sample has two values, {low} and {high}. List all four resamples. "
            "What is the ideal bootstrap standard error of the mean?"
        ).format(low=low, high=low + gap),
        answer=result.std_error,
        slips=[
            Slip(
                result.draws.std(ddof=1),
                say("All the resamples are listed, so divide by B = 4, not by B − 1."),
            ),
            Slip(result.std_error**2, say("That is the variance. Take its square root.")),
        ],
        hint=say(
            "Order matters, and a value may be drawn twice. Find the four means, and their standard deviation."
        ),
        solution=[result, result.explain("std_error")],
    )


def bias_of_the_variance(draw: Draw) -> Question:
    x = draw.vary(pd.Series([4.0, 9, 14, 21], pd.RangeIndex(1, 5, name="i"), name="x"), by=2)
    result = bootstrap(x, np.var, "all")
    corrected = result.estimate - result.bias
    return Question(
        needs_code=True,
        text=say(
            "*With code.* Find the ideal bootstrap bias of the plug-in variance, `np.var`, for this sample. "
            "Then correct the estimate for that bias."
        ),
        data=x,
        answer={"bias": result.bias, "corrected": corrected},
        slips=[Slip({"corrected": result.mean}, say("You added the bias. Subtract it from the estimate."))],
        hint=say('Start with `ts.bootstrap(q.data, np.var, replicates="all")`, where `q` is this exercise.'),
        solution=[
            result.explain("bias"),
            say(
                "The corrected estimate is ${estimate} - ({bias}) = "
                "{corrected}$. The variance was too small, so the correction raises it."
            ).format(
                estimate=format_number(result.estimate),
                bias=format_number(result.bias),
                corrected=format_number(corrected),
            ),
        ],
    )


def median_of_sales(draw: Draw) -> Question:
    weeks = draw.pick("weeks", range(80, 39, -1))
    x = datasets.load("pharma_sales").iloc[:weeks]
    result = bootstrap(x, np.median, 2000, seed=1)
    interval = result.interval(0.9)
    return Question(
        needs_code=True,
        text=say(
            "*With code.* The exercise's `.data` holds {weeks} weeks of sales. Bootstrap their median, with "
            "2000 replicates and `seed=1`. Give the standard error and the limits of the 90% percentile interval."
        ).format(weeks=weeks),
        data=x,
        answer={"se": result.std_error, "lower": interval.lower, "upper": interval.upper},
        hint=say("Use `.std_error` and `.interval(0.9)` of `ts.bootstrap(q.data, np.median, 2000, seed=1)`."),
        solution=[
            """```python
            result = ts.bootstrap(q.data, np.median, replicates=2000, seed=1)
            result.std_error, result.interval(0.9)
            ```""",
            say("The standard error is {std_error}.").format(std_error=format_number(result.std_error)),
            interval,
        ],
    )


def more_replicates(draw: Draw) -> Question:
    return Question(
        text=say(
            "*Interpret.* With $n = 12$ values and $B = 2000$, a student's bootstrap interval is very wide. "
            "She runs it again with $B = 200000$. What happens?"
        ),
        options=[
            say("The interval becomes about ten times narrower."),
            say("Its width hardly changes, but its limits depend less on the seed."),
            say("The interval becomes wider, because there are more resamples."),
            say("The bias of her estimator disappears."),
        ],
        answer="b",
        slips=[
            Slip(
                "a", say("It is the Monte Carlo error that falls tenfold. The standard error depends on n.")
            ),
            Slip("c", say("The limits are percentiles, not the smallest and the largest value.")),
            Slip("d", say("More resamples measure the bias more exactly. They do not remove it.")),
        ],
        hint=say("What does the bootstrap distribution approach as $B$ grows?"),
        solution=[
            say(
                "**(b)**. A larger $B$ brings her nearer to the ideal bootstrap of the same 12 values. "
                "A narrower interval at the same level needs more data."
            )
        ],
    )


def resample_by_hand(draw: Draw) -> Question:
    x = draw.vary(pd.Series([4.0, 9, 15, 24], pd.RangeIndex(1, 5, name="i"), name="x"), by=2)
    usual = 613, 87, 941, 559, 305, 171, 463, 829, 777, 893, 39, 651
    # Odd thousandths never lie on the edge between two pieces.
    u = (
        np.array([draw.between(f"U{k}", value, 1, 999, 2) for k, value in enumerate(usual)]).reshape(3, 4)
        / 1000
    )
    resamples = x.to_numpy()[(4 * u).astype(int)]
    means = resamples.mean(axis=1)
    centre, bias, se = format_number(means.mean()), means.mean() - x.mean(), means.std(ddof=1)
    rows = [", ".join(f"{value:.3f}" for value in row) for row in u]
    squares = " + ".join(f"({mean:g} - {centre})^2" for mean in means)
    return Question(
        text=say(
            "*By hand.* Draw $B = 3$ resamples from this sample. Each $U$ draws $x_i$, where $i$ is the whole part "
            "of $4U$, plus 1. The first resample uses {first}. The second uses {second}. The third uses {third}. "
            "Give their three `means`, and the bootstrap `bias` and standard error `se` of the mean. "
            "In `se`, divide by $B - 1$."
        ).format(first=rows[0], second=rows[1], third=rows[2]),
        data=x,
        answer={"means": means.tolist(), "bias": bias, "se": se},
        tolerance={"se": 0.001},
        slips=[
            Slip({"bias": -bias}, say("The bias is the mean of the replicates minus the sample's mean.")),
            Slip({"se": means.std()}, say("These resamples are random, so divide by B − 1 = 2.")),
            Slip({"se": se / 3**0.5}, say("That is the Monte Carlo error. Do not divide by √B.")),
        ],
        hint=say(
            "A $U$ below 0.25 draws $x_1$, and one from 0.25 to 0.5 draws $x_2$. A value may be drawn again."
        ),
        solution=[
            *(
                say("Resample {b} is {row}, with the mean {mean:g}.").format(
                    b=b, row=", ".join(f"{value:g}" for value in row), mean=row.mean()
                )
                for b, row in enumerate(resamples, 1)
            ),
            f"$\\text{{bias}} = \\bar\\theta^* - \\hat\\theta = {centre} - {x.mean():g} = {format_number(bias)}$",
            f"$\\mathrm{{se}} = \\sqrt{{\\bigl({squares}\\bigr)/2}} = {format_number(se)}$",
        ],
    )


def uniform_numbers(a: int, c: int, m: int, seed: int, n: int) -> list[float]:
    numbers = []
    z = seed
    for _ in range(n):
        z = (a * z + c) % m  # % gives the remainder
        numbers.append(z / m)
    return numbers


def write_the_generator(draw: Draw) -> Question:
    inputs = [(5, 3, 8, 2, 3)]
    for m, n in (16, 5), (31, 8), (100, 6), (256, 12):
        a, c = draw.between(f"a{m}", 13, 3, 13, 2), draw.between(f"c{m}", 7, 1, 11, 2)
        inputs.append((a, c, m, draw.between(f"seed{m}", 4, 1, 15), n))
    return Question(
        text=say(
            "*Write a function.* It runs the generator $Z_t = (a\\,Z_{t-1} + c) \\bmod m$ from $Z_0$ = `seed`, and "
            "returns the list $U_1$ to $U_n$. Python writes $49 \\bmod 17$ as `49 % 17`."
        ),
        answer=Program(solution=uniform_numbers, inputs=inputs, symbol="U"),
        slips=[
            Slip(
                lambda a, c, m, seed, n: [seed / m, *uniform_numbers(a, c, m, seed, n - 1)],
                say("The seed is number 0. The list starts with the number after it."),
            ),
            Slip(
                lambda a, c, m, seed, n: [u * m for u in uniform_numbers(a, c, m, seed, n)],
                say("Those are the Z values. Divide each by m."),
            ),
            Slip(
                lambda a, c, m, seed, n: [u * m / (m - 1) for u in uniform_numbers(a, c, m, seed, n)],
                say("Divide by m, not by m − 1."),
            ),
        ],
        hint=say("Begin with `z = seed`. In a loop, replace `z` by the next one, and append `z / m`."),
        solution=[
            say("Each step needs the last $Z$, so keep it as a whole number, and divide only for the list.")
        ],
    )


QUESTIONS = {
    "15.1": generator_by_hand,
    "15.2": period_of_a_generator,
    "15.3": ideal_by_hand,
    "15.4": bias_of_the_variance,
    "15.5": median_of_sales,
    "15.6": more_replicates,
    "15.7": resample_by_hand,
    "15.8": write_the_generator,
}
