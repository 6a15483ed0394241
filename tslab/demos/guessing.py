"""The guess-the-model game."""

from typing import TYPE_CHECKING

from tslab.box_jenkins.process import ArimaProcess
from tslab.box_jenkins.stationary import random_numbers
from tslab.core.chart import Chart
from tslab.core.report import Block, Notice
from tslab.core.result import Scene
from tslab.core.symbols import Marked
from tslab.demos.arma_shapes import length_menu, sample_panels
from tslab.explorers.plan import Control, Menu, Plan, Slider

if TYPE_CHECKING:
    from tslab.explorers.explorer import Explorer

# For each model: what gives it away, and (ar, ma, d) strong enough to be seen in 200 values.
_MODELS: dict[str, tuple[str, list[tuple]]] = {
    "White noise": ("no spike stands clearly outside the bands", [([], [], 0)]),
    "AR(1)": (
        "the ACF tails off and the PACF cuts off after lag 1",
        [([phi], [], 0) for phi in (0.6, 0.7, 0.8, -0.6, -0.8)],
    ),
    "AR(2)": (
        "the ACF tails off and the PACF cuts off after lag 2",
        [(ar, [], 0) for ar in ([1.0, -0.6], [0.3, 0.5], [-0.6, -0.6], [1.3, -0.7], [-0.3, 0.5])],
    ),
    "MA(1)": (
        "the ACF cuts off after lag 1 and the PACF tails off",
        [([], [theta], 0) for theta in (0.8, 0.9, -0.8, -0.9)],
    ),
    "MA(2)": (
        "the ACF cuts off after lag 2 and the PACF tails off",
        [([], ma, 0) for ma in ([-0.8, -0.8], [0.9, -0.8], [-0.4, -0.8], [0.6, -0.9])],
    ),
    "ARMA(1,1)": (
        "both the ACF and the PACF tail off",
        [([phi], [theta], 0) for phi, theta in ((0.7, -0.8), (-0.7, 0.8), (0.8, -0.7))],
    ),
    "Random walk": ("the path wanders, and the ACF starts near 1 and falls very slowly", [([], [], 1)]),
}
_ASK, _TELL = "(choose)", "Show the answer"


def guess_the_model() -> "Explorer":
    """Name the process behind a simulated series from its path, ACF and PACF. Each round is a new series."""
    controls: list[Control] = [
        Slider("round", "round", 1, 10 * len(_MODELS), 1),
        Menu("guess", "Your guess", [_ASK, *_MODELS, _TELL]),
        length_menu(200),
    ]
    game = Plan(controls, _play).start()
    game.controls["round"].observe(lambda _: setattr(game.controls["guess"], "value", _ASK), "value")
    return game


def hidden_model(round: int) -> tuple[str, ArimaProcess]:
    """Every seven rounds hold each model once, in a new order."""
    deal, place = divmod(round - 1, len(_MODELS))
    name = list(_MODELS)[random_numbers(deal).permutation(len(_MODELS))[place]]
    options = _MODELS[name][1]
    return name, ArimaProcess(*options[deal % len(options)])


def _play(round: int, guess: str, n: int) -> Scene:
    name, process = hidden_model(round)
    solved = guess in (name, _TELL)
    verdict: Block = "Does the ACF cut off, or tail off? And the PACF? Then choose your guess."
    if solved:
        words = Marked(f"{name}: {process.equation}. In theory {_MODELS[name][0]}.")
        verdict = Notice(words, "Correct.", "good") if guess == name else Notice(words, "The answer.")
    elif guess != _ASK:
        hint = f"For {guess}, {_MODELS[guess][0]}. Look again, or try a longer series."
        verdict = Notice(hint, "Not yet.", "doubt")
    return Scene(picture=Chart(sample_panels(process, n, round, truth=solved), 3), blocks=[verdict])
