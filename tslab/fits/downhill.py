"""A walk down a sum of squares, which the searches for ARIMA coefficients and smoothing constants share.

The slopes of the errors give most of the surface's curvature (Gauss and Newton). The rest is learnt from how
the slopes change along the way, as in Dennis, Gay and Welsch (1981). Each step goes to the lowest point of that
bowl within a radius, which grows while the bowl predicts well. The caller works out the errors, so it can
serve several walks in one batch.
"""

import math

import numpy as np

from tslab.methods import Floats

_NO_GAIN = 1e-11
_SURE_GAIN, _SURE_STEP = 1e-9, 1e-3  # so small a step is the last, and is taken without trying it
_SHORTEST = 1e-8
_LEVEL = 1e-7  # a slope that rounding alone can make
_PATIENCE = 100  # steps at its present pace, in which a walk must be able to catch up
_CAUTION = 0.3  # the least damping, as a share of the slope


class Walk:
    """Give `learn` the errors around `trial` until the walk has `arrived`.

    `path` has the start and then each point that was lower. Their `heights` are half the logarithm of the sum of
    squares, so the data's unit does not matter. `gain` is the fall that `trial` promises.
    """

    def __init__(self, start: Floats, nudge: float, radius: float, limits: tuple[float, float] | None = None):
        self.trial, self.path = start, [start]
        self.heights: list[float] = []
        self.gain, self.arrived = math.inf, False
        self._nudge, self._radius, self._limits = nudge, radius, limits
        self._learnt, self._use_learnt = np.zeros((len(start), len(start))), True

    def learn(self, errors: Floats) -> None:
        """A row of errors at `trial`, and then a row for a nudge along each axis. They are overwritten."""
        changes = errors[1:]
        changes -= errors[0]
        changes /= self._nudge
        products = errors.dot(errors.T)
        total = float(products[0, 0])
        products /= total
        height = math.log(total) / 2 if math.isfinite(products.sum()) else math.inf if total else -math.inf
        slopes, plain = products[0, 1:], products[1:, 1:]
        if not self.heights:
            self.heights, self._slopes, self._plain = [height], slopes, plain
        else:
            step, fall = self.trial - self.path[-1], self.heights[-1] - height
            length = math.sqrt(step.dot(step))
            if fall < 0.25 * self.gain:
                self._radius = length / (2 if fall > 0 else 4)
            elif fall > 0.7 * self.gain:
                self._radius = max(self._radius, 2 * length)
            if fall > 0:
                self._correct(step, fall, slopes, plain)
                self.path.append(self.trial)
                self.heights.append(height)
                self._slopes, self._plain = slopes, plain
        if math.isfinite(self.heights[-1]) and self._radius > _SHORTEST:
            self._aim()
        else:
            self.arrived = True

    def trails(self, lowest: float, close: float) -> bool:
        """Whether the walk is more than `close` above `lowest`, and has slowed too much to make that up."""
        gap = self.heights[-1] - lowest
        return len(self.path) > 2 and gap > max(
            close, _PATIENCE * max(self.gain, self.heights[-2] - self.heights[-1])
        )

    def _correct(self, step: Floats, fall: float, slopes: Floats, plain: Floats) -> None:
        """Make the learnt curvature explain the change of the slopes that the plain one does not."""
        change, expected, extra = slopes - self._slopes, self._plain.dot(step), self._learnt.dot(step)
        wanted = change - (expected + plain.dot(step)) / 2
        ahead, plain_bend, bend, wanted_bend, along = (
            np.array([self._slopes, expected, extra, wanted, change]).dot(step).tolist()
        )
        missed = -fall - ahead - plain_bend / 2
        self._use_learnt = abs(missed - bend / 2) <= abs(missed)  # whichever foretold this fall better
        kept = min(1, abs(wanted_bend / bend)) if bend else 1  # what was learnt far away fades
        towards = change / along if along > 0 else step / step.dot(step)
        half = (wanted - kept * extra - (wanted_bend - kept * bend) / 2 * towards)[:, None] * towards
        self._learnt = kept * self._learnt + half + half.T

    def _aim(self) -> None:
        here, slopes = self.path[-1], self._slopes
        curvature = self._plain + self._learnt if self._use_learnt else self._plain
        if self._limits is None:
            self.trial = here + _lowest(slopes, curvature, self._radius)
        else:
            self.trial = _lowest_inside(here, slopes, curvature, self._radius, *self._limits)
        step = self.trial - here
        self.gain = -float(step.dot(slopes) + step.dot(curvature).dot(step) / 2)
        self.arrived = not self.gain > _NO_GAIN
        if 0 < self.gain < _SURE_GAIN and math.hypot(*step) < min(_SURE_STEP, self._radius / 2):
            self.path.append(self.trial)
            self.heights.append(self.heights[-1] - self.gain)
            self.arrived = True


def _lowest(slopes: Floats, curvature: Floats, radius: float) -> Floats:
    """The step to the bottom of a bowl, or to its lowest point about `radius` away."""
    from scipy.linalg.lapack import dsyev

    bends, axes, _ = dsyev(curvature)
    pulls = slopes.dot(axes).tolist()
    pairs = list(zip(pulls, bends.tolist(), strict=True))
    # Damping is added to every bend. It shortens the step, most of all along a ridge, and fades at the bottom.
    damping = max(_CAUTION * math.hypot(*pulls), *[abs(pull) / radius - bend for pull, bend in pairs])
    damping += 1e-12 * (1 + damping)
    for _ in range(10):  # Newton's method raises it until the step fits
        moves = [-pull / (bend + damping) for pull, bend in pairs]
        if (length := math.hypot(*moves)) < 1.1 * radius:
            break
        rate = sum([move * move / (bend + damping) for move, (_, bend) in zip(moves, pairs, strict=True)])
        damping += (length / radius - 1) * length * length / rate
    return axes.dot(moves)


def _lowest_inside(
    here: Floats, slopes: Floats, curvature: Floats, radius: float, low: float, high: float
) -> Floats:
    """Go towards the bottom as far as the first limit, stay on that limit, and go on along the other axes."""
    point, pulls = here.tolist(), slopes.tolist()
    free = [
        k for k, x in enumerate(point) if (pulls[k] > _LEVEL and x > low) or (pulls[k] < -_LEVEL and x < high)
    ]
    while free:
        there = slopes + curvature.dot(point - here)
        step = _lowest(there.take(free), curvature.take(free, 0).take(free, 1), radius).tolist()
        moves = [(k, move, high if move > 0 else low) for k, move in zip(free, step, strict=True) if move]
        share, first, limit = min(
            [((end - point[k]) / move, k, end) for k, move, end in moves], default=(2, 0, 0)
        )
        for k, move, _ in moves:
            point[k] += min(1, share) * move
        if not share <= 1:
            break
        point[first] = limit
        free.remove(first)
    return np.array(point)
