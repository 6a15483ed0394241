"""The slips that marking can name. Where several fit equally well, the first is named."""

import re
from typing import NamedTuple

from tslab.marking import changes
from tslab.marking.cells import Change
from tslab.marking.changes import swap


class Slip(NamedTuple):
    message: str
    change: Change


_SMOOTHED = (
    "You scored a smoothed value against the observation that it contains. "
    "The error is y minus the forecast, which was made one period earlier."
)
_NOT_SHIFTED = (
    "The forecast is not shifted. A smoothed value contains the observation of its own row, "
    "so it is the forecast of the next period: move the column down by one row."
)
_ZEROS = (
    "You counted the missing ends of the moving average as zeros. "
    "Leave them blank, and average only the values that exist."
)
_NO_ABS = "You left out the absolute value, so positive and negative errors cancel."
CUT = "You cut the digits off instead of rounding. Round up when the next digit is 5 or more."

SLIPS = [
    Slip(
        "You divided by the forecast. A percentage error, and so MAPE, divides by the actual value.",
        swap("percent", r"(\w+\[t\])/y\[t\]", r"\1/(y[t] - \1)"),
    ),
    Slip(_NO_ABS, swap("absolute absolute_percent", "Abs", "")),
    Slip(
        "That is a fraction. Multiply it by 100 to get a percentage. If Excel shows the cell with a % sign, "
        "save the workbook as .xlsx and give its name to check, which then reads the cell as it is shown.",
        swap("percent", r"100\*", ""),
    ),
    Slip(
        "You divided by all the periods. Divide by k, the number of periods that have a forecast.",
        lambda steps, key, text: text if key.rows else re.sub(r"/k$", f"/{steps.rows[-1]}", text),
    ),
    Slip(_NOT_SHIFTED, changes.forecast_not_shifted),
    Slip(_NOT_SHIFTED, swap("forecast", r"\[t - 1\]", "[t]")),
    Slip(_NOT_SHIFTED, swap("forecast", r"\[t - \w\]", "[t]")),
    *(Slip(_SMOOTHED, changes.error_from(smoothed)) for smoothed in ("", "S", "S1", "S2", "A", "level")),
    Slip("The sign is reversed. An error is actual minus forecast.", swap("error", r"^(.+)$", r"-(\1)")),
    Slip("You left out the factor 2/(m − 1). It equals 1 only when m = 3.", swap("B", r"2/\(m - 1\)\*", "")),
    Slip("You divided by m, not m − 1.", swap("B", r"\(m - 1\)", "m")),
    Slip("You left out the factor α/(1 − α).", swap("B", r"alpha/\(1 - alpha\)\*", "")),
    Slip(
        "You used S2 from the row above, t − 1. B needs S1 and S2 of its own row.",
        swap("B", r"S2\[t\]", "S2[t - 1]"),
    ),
    Slip("You left out h. The slope is added once for each period ahead.", swap("forecast", r"h\*|\*h", "")),
    Slip(
        "α and 1 − α have changed places. α is the weight of the new value.",
        swap("S S1 S2 level", r"^alpha\*(.*)\(1 - alpha\)", r"(1 - alpha)*\1alpha"),
    ),
    *(
        Slip(
            "You subtracted the trend: ℓ − b. The level and the trend are added: ℓ + b.",
            swap(names, r"(level\[[^]]*\]) \+ ((h\*)?trend)", r"\1 - \2"),
        )
        for names in ("level", "forecast", "level forecast")
    ),
    Slip("You subtracted the slope: A − B. They are added: A + B.", swap("forecast", r" \+ B", " - B")),
    Slip("The starting level ℓ0 and the starting trend b0 are swapped.", changes.starts_swapped),
    Slip(
        "You took last year's factor. At h = m that season's latest factor is in the last row of the data.",
        swap("forecast", r"1 \+ Mod\(h - 1, m\)", "Mod(h, m)"),
    ),
    Slip(
        "You used the old level. The season is updated with the new level, from its own row.",
        swap("season", r"level\[t\]", "(level[t - 1] + trend[t - 1])"),
    ),
    Slip(
        "Your indices average m instead of 1. Multiplicative indices add up to m, so their mean is 1.",
        changes.normalised_by("({})/m"),
    ),
    Slip(
        "Your indices add up to 1. They must add up to m, so that their mean is 1.",
        changes.normalised_by("({})*m"),
    ),
    Slip(
        "The indices are not normalised. Additive ones must add up to 0, and multiplicative ones average 1.",
        changes.normalised_by("1", "0"),
    ),
    *(
        Slip(_ZEROS, changes.ends_as_zeros(zeroed))
        for zeroed in ("moving_average detrended", "moving_average", "y")
    ),
    Slip(
        "You did not square r. Bartlett's formula adds the squares of the earlier autocorrelations.",
        swap("acf_se", r"\*\*2", ""),
    ),
    Slip(
        "Your sum includes this lag's own r. Bartlett's formula stops at lag k − 1.",
        swap("acf_se", "k - 1", "k"),
    ),
    *(
        Slip(
            "Your denominator stops at n − k terms. Divide by the whole sum of squares, at every lag.",
            changes.short_denominator(limits),
        )
        for limits in ("1, n - k", "k + 1, n")
    ),
    Slip(
        "You used the mean μ as the constant. The constant is c = μ (1 − Σφ).", swap("constant", r"\*.*", "")
    ),
    Slip(
        "The MA term has the wrong sign. Here it is subtracted; R prints θ with the opposite sign.",
        swap("forecast", r"\b(s?ma\d+)", r"(-\1)"),
    ),
    *(
        Slip(
            "A sign is wrong in the expansion for d = 2. Multiply out with (1 − B)² = 1 − 2B + B².",
            changes.signs_flipped(chosen),
        )
        for chosen in range(1, 32)
    ),
]
