"""Overfitting as a check: does one more AR or MA term add anything?"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tslab.box_jenkins.estimation.fit import ArimaFit
from tslab.box_jenkins.estimation.fitting import fit_model
from tslab.box_jenkins.estimation.model import Model
from tslab.box_jenkins.estimation.selection import remark
from tslab.core import checks
from tslab.core.chart import Chart
from tslab.core.evaluation import compare
from tslab.core.problems import InputError
from tslab.core.ranking import WEAK_GAP
from tslab.core.report import Block, Frame, Heading, Notice
from tslab.core.result import Tabular
from tslab.core.types import frozen


def overfit(fit: ArimaFit, significance: float) -> "Overfit":
    model = fit.estimate.model
    fits = {
        f"ar{model.p + 1}": _larger(fit, replace(model, p=model.p + 1), model.p),
        f"ma{model.q + 1}": _larger(fit, replace(model, q=model.q + 1), model.p + model.q),
    }
    return Overfit(original=fit, fits=fits, significance=significance)


def _larger(fit: ArimaFit, model: Model, place: int) -> ArimaFit:
    """One more term cannot fit worse. A search that says so has missed the valley that `fit` lies in."""
    method = fit.estimate.criterion.method
    found = fit_model(fit.y, model, method)
    if found.estimate.descent.heights[-1] <= fit.estimate.descent.heights[-1] or not fit.estimate.model.size:
        return found
    again = fit_model(fit.y, model, method, np.insert(fit.estimate.coefficients, place, 0))
    return min(found, again, key=lambda other: other.estimate.descent.heights[-1])


@frozen
class Overfit(Tabular):
    """`fits` holds the two larger models, by the name of the term that each one adds."""

    original: ArimaFit
    fits: Mapping[str, ArimaFit]
    significance: float

    @property
    def table(self) -> pd.DataFrame:
        # "css" leaves out one more value for each AR term, so its AICs cannot be compared.
        figures = ["sigma2"] if self.original.estimate.criterion.method == "css" else ["sigma2", "aic"]
        rows = {
            fit.estimate.model.name: {
                "added": term,
                **(fit.coefficients.loc[term, ["estimate", "p_value"]] if term else {}),
                **{name: fit.statistics[name] for name in figures},
                "note": remark(fit),
            }
            for term, fit in {"": self.original, **self.fits}.items()
        }
        table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")
        return table[["added", "estimate", "p_value", *figures, "note"]]

    @property
    def needed(self) -> list[str]:
        """The added terms that are significant, in a fit that gives no reason for doubt."""
        sound = {term: fit for term, fit in self.fits.items() if not remark(fit)}
        return [
            term for term, fit in sound.items() if fit.coefficients.loc[term, "p_value"] < self.significance
        ]

    def _objection(self) -> str:
        """Why the model should not be kept, though no added term is needed. Empty when it may be."""
        original, table = self.original, self.table
        if note := remark(original):
            return f"The model itself has a note against it: {note}."
        if "aic" in table and (gain := table["aic"].iloc[0] - table["aic"].min()) > WEAK_GAP:
            return f"The AIC of {table['aic'].idxmin()} is lower all the same, by {gain:.2f}."
        try:
            white = not original.ljung_box(significance=self.significance).reject
        except InputError:  # too few residuals to test
            white = True
        return "" if white else "The residuals are still autocorrelated, so try other terms, or a season."

    def report(self) -> Sequence[Block]:
        level, name = f"at the {100 * self.significance:g}% level", self.original.estimate.model.name
        if self.needed:
            verb = "is" if len(self.needed) == 1 else "are each"
            verdict = Notice(
                f"{checks.listed(self.needed)} {verb} significant {level}.",
                "Consider a larger model.",
                "doubt",
            )
        elif objection := self._objection():
            finding = f"No added term is significant {level} in a fit that can be trusted."
            verdict = Notice(f"{finding} {objection}", "Not settled.", "doubt")
        elif any(map(remark, self.fits.values())):
            verdict = Notice(
                f"No added term is significant {level} in a fit that can be trusted.", f"Keep {name}."
            )
        else:
            verdict = Notice(f"Neither added term is significant {level}.", f"Keep {name}.", "good")
        table = self.table
        return [
            Heading("One more term"),
            Frame(table if table["note"].any() else table.drop(columns="note")),
            verdict,
        ]

    def chart(self) -> Chart:
        return compare({fit.title: fit for fit in (self.original, *self.fits.values())}).chart()
