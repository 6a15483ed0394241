"""A midterm and a final paper, for pencil and calculator, with the marks of each question."""

from functools import partial

from tslab.classroom.exercises import paper_final as final
from tslab.classroom.exercises import paper_midterm as midterm
from tslab.classroom.exercises.paper import set_question

MINUTES = 120  # for each paper
PAPERS = {
    "midterm": {"20.1": 15, "20.2": 15, "20.3": 15, "20.4": 14, "20.5": 14, "20.6": 15, "20.7": 12},
    "final": {"20.8": 14, "20.9": 14, "20.10": 12, "20.11": 15, "20.12": 15, "20.13": 16, "20.14": 14},
}
_WRITERS = {
    "20.1": midterm.smoothing_table,
    "20.2": midterm.brown_for_gdp,
    "20.3": midterm.winters_for_the_sea,
    "20.4": midterm.regression_from_r,
    "20.5": midterm.regression_from_minitab,
    "20.6": midterm.correct_the_errors,
    "20.7": midterm.does_advertising_pay,
    "20.8": final.trend_plus_noise,
    "20.9": final.river_height,
    "20.10": final.name_the_model,
    "20.11": final.identify_and_estimate,
    "20.12": final.arima_from_r,
    "20.13": final.forecast_and_update,
    "20.14": final.seasonal_model,
}
QUESTIONS = {
    id: partial(set_question, marks, _WRITERS[id]) for paper in PAPERS.values() for id, marks in paper.items()
}
