"""Values from the course's printed figures, the Savin-White table, and R 4.2.2 (lm, lmtest, tseries, AER)."""

import pytest
from pytest import approx

import tslab as ts


def pair(name):
    data = ts.datasets.load(name)
    return data.iloc[:, 0], data.iloc[:, 1]


def estimates(fit):
    return fit.coefficients["estimate"].tolist()


@pytest.mark.parametrize(
    ("name", "b", "std_errors", "p_values", "figures"),
    [
        ("toothpaste", [26.90988636, -24.28977273], [1.109882021, 1.297810293], [3.390759317e-15, 3.018685307e-13],
         [0.9511251223, 0.9484098513, 0.4287097818, 350.2873663, -10.38566374]),
        ("serial_regression", [42.04339535, 0.209176089], [4.089249246, 0.05807807601],
         [7.267771042e-10, 0.001585217689], [0.3709213872, 0.3423269048, 10.59801564, 12.97178183, -89.66639098]),
    ],
)  # fmt: skip
def test_regression(name, b, std_errors, p_values, figures):
    fit = ts.regress(*pair(name))
    assert estimates(fit) == approx(b)
    assert fit.coefficients["std_error"].tolist() == approx(std_errors)
    assert fit.coefficients["p_value"].tolist() == approx(p_values, rel=1e-6, abs=0)
    names = "r_squared", "adj_r_squared", "std_error", "f", "log_likelihood"
    assert [fit.statistics[name] for name in names] == approx(figures)


def test_anova_and_prediction_interval():
    fit = ts.regress(*pair("toothpaste"))
    assert fit.anova["df"].tolist() == [1, 18, 19]
    assert fit.anova["SS"].tolist() == approx([64.3800426136, 3.30825738636, 67.6883])
    assert fit.anova.loc["error", "MS"] == approx(0.18379207702)
    with pytest.warns(UserWarning, match="lower limit is below 0 at h = 2"):
        limits = fit.forecast_interval(x=[0.8, 1.1], level=0.9)
    assert limits["lower"].tolist() == approx([6.70736311085, -0.753209870158])
    assert limits["upper"].tolist() == approx([8.24877325278, 1.13548259743])
    assert limits.index.tolist() == [21, 22]
    assert fit.equation == "share = 26.9099 - 24.2898 price"


def test_regression_on_time():
    y = ts.datasets.load("air_passengers")
    curve = ts.trend_regression(y, degree=2)
    assert curve.forecast(3).tolist() == approx([497.6717042, 501.352085, 505.0464823])
    assert curve.forecast_interval(3)["upper"].tolist() == approx([589.2553328, 593.0923934, 596.9507692])
    assert ts.trend_regression(y, period=12).forecast(3).tolist() == approx(
        [449.2556818, 442.5056818, 477.6723485]
    )
    assert ts.trend_regression(y, harmonics=1).forecast(3).tolist() == approx(
        [426.9152376, 438.3740239, 459.6640297]
    )


@pytest.mark.parametrize(
    ("name", "d", "p_value"),
    [
        ("toothpaste", 1.135816105, 0.009813345557),
        ("serial_regression", 1.208766871, 0.01363599192),
        ("stepped_regression", 1.08840819588, 0.00823951851455),
        ("equipment", 0.69654977797, 0.000107541999484),
    ],
)
def test_durbin_watson(name, d, p_value):
    fit = ts.regress(*pair(name))
    test = ts.durbin_watson(fit)
    assert (test.statistic, test.p_value) == approx((d, p_value))
    assert (test.reject, test.zone) == (True, "positive")
    assert ts.durbin_watson(fit, "negative").p_value == approx(1 - p_value)
    assert ts.durbin_watson(fit, "two_sided").p_value == approx(2 * p_value)


def test_durbin_watson_with_several_regressors():
    bike = ts.trend_regression(ts.datasets.load("mountain_bike"), period=4)
    assert ts.durbin_watson(bike).p_value == approx(0.0186488865321)
    nile = ts.trend_regression(ts.datasets.load("nile").iloc[:90], degree=2)
    assert ts.durbin_watson(nile).p_value == approx(0.00296640311065)


@pytest.mark.parametrize(
    ("n", "k", "level", "bounds"),
    [
        (24, 1, 0.05, [1.273, 1.446]),
        (6, 1, 0.05, [0.61, 1.4]),
        (10, 2, 0.05, [0.697, 1.641]),
        (15, 3, 0.05, [0.814, 1.75]),
        (20, 5, 0.05, [0.792, 1.991]),
        (27, 7, 0.05, [0.845, 2.093]),
        (200, 1, 0.05, [1.758, 1.779]),
        (20, 1, 0.01, [0.952, 1.147]),
    ],
)
def test_bounds(n, k, level, bounds):
    assert list(ts.durbin_watson_bounds(n, k, level)) == approx(bounds, abs=0.001)


@pytest.mark.parametrize(
    ("name", "order", "lm", "z"),
    [
        ("toothpaste", 2, 3.462752793, -1.837873167),
        ("serial_regression", 2, 2.801273566, -0.8059128629),
        ("stepped_regression", 3, 6.31182943096, -0.971825315808),
        ("sales_advertising", 3, 30.7815081967, -5.76528391506),
    ],
)
def test_breusch_godfrey_and_runs(name, order, lm, z):
    fit = ts.regress(*pair(name))
    assert ts.breusch_godfrey(fit, order).statistic == approx(lm)
    assert (ts.runs_test(fit.residuals).statistic, ts.runs_test(fit).statistic) == approx((z, z))


def test_p_values_of_the_other_tests():
    fit = ts.regress(*pair("toothpaste"))
    assert ts.breusch_godfrey(fit, 2).p_value == approx(0.1770405642)
    assert ts.runs_test(fit).p_value == approx(0.06608109692)
    fit = ts.regress(*pair("equipment"))
    assert ts.runs_test(fit, "positive").p_value == approx(0.00361070599247)
    assumptions = ["zero mean", "constant variance", "normality", "independence"]
    assert fit.diagnostics().table.loc[assumptions, "p_value"].tolist() == approx(
        [1, 0.00541583526799, 0.561434722056, 0.000215083998968]
    )
    assert ts.breusch_godfrey(ts.koyck(*pair("equipment")), 2).statistic == approx(6.90845932751)


@pytest.mark.parametrize(
    ("name", "rho", "b", "grid_rho", "sse"),
    [
        ("toothpaste", 0.4252320993, [26.72209042, -24.08412884], 0.43, 2.659432606),
        ("serial_regression", 0.441367426, [47.90831981, 0.1320563973], 0.44, 1758.307516),
    ],
)
def test_corrections(name, rho, b, grid_rho, sse):
    iterated, searched = ts.cochrane_orcutt(*pair(name)), ts.hildreth_lu(*pair(name))
    assert iterated.converged
    assert [iterated.rho, *estimates(iterated)] == approx([rho, *b])
    assert (searched.rho, searched.table["SSE"].min(), searched.statistics["sse"]) == approx(
        (grid_rho, sse, sse)
    )


def test_the_course_example_of_the_corrections():
    y, x = pair("serial_regression")
    before, after = ts.durbin_watson(ts.regress(y, x)), ts.durbin_watson(ts.cochrane_orcutt(y, x).transformed)
    assert (before.lower, before.upper) == approx((1.273, 1.446), abs=0.001)
    assert (after.statistic, after.p_value) == approx((1.6635, 0.1992), abs=1e-4)
    sse = ts.hildreth_lu(y, x, [0.1, 0.2, 0.3, 0.4, 0.5, 0.9, 0.99]).table["SSE"].tolist()
    assert sse == approx([1979.103, 1869.163, 1796.786, 1761.665, 1765.243, 2243.228, 2469.697], abs=0.001)
    assert estimates(ts.hildreth_lu(y, x)) == approx([47.893, 0.1322756], abs=0.001)


def test_koyck():
    ols, iv = ts.koyck(*pair("equipment")), ts.koyck(*pair("equipment"), method="iv")
    assert estimates(ols) == approx([2.72676261, 0.4682389323, 0.9407231391])
    assert ols.alpha == approx(5.1275, abs=0.001)
    assert ols.lag_weights(3).tolist() == approx([0.941, 0.4403, 0.206], abs=0.0006)
    assert (ols.mean_lag, 0.4682389323**ols.median_lag) == approx((0.4682389323 / 0.5317610677, 0.5))
    assert estimates(iv) == approx([2.080440851, 0.5725804668, 0.782632699])
    assert iv.coefficients["std_error"].tolist() == approx([3.3805717, 0.1781194955, 0.2659939524])
    assert iv.alpha == approx(4.867444)


def test_lag_models():
    spread, dynamic = ts.distributed_lag(*pair("equipment"), 2), ts.ardl(*pair("equipment"), 2, 1)
    assert estimates(spread) == approx([4.869639752, 0.8712546688, 0.871075874, -0.005669297553])
    assert estimates(dynamic) == approx([8.36255143, 1.282725035, -0.5371540649, 2.243241239, -2.071870129])
    assert (spread.long_run, dynamic.long_run) == approx((1.736661245, 0.673551719))
    assert dynamic.forecast(x=[124.7, 124.7]).tolist() == approx([187.0243542, 163.2768454])
    assert list(dynamic.parameters) == ["intercept", "y(t-1)", "y(t-2)", "x", "x(t-1)"]


def test_us_consumption():
    spread = ts.distributed_lag(*pair("us_macro"), 1)
    assert estimates(spread) == approx([-81.07959, 0.89117, 0.03091], abs=1e-5)
    assert spread.statistics["sse"] == approx(1534001, abs=1)
    with pytest.warns(UserWarning, match="not stable"):
        dynamic = ts.ardl(*pair("us_macro"))
    assert estimates(dynamic) == approx([0.535216, 1.013111, -0.004064], abs=1e-6)
    assert dynamic.statistics["sse"] == approx(92644.15, abs=0.01)
    assert dynamic.long_run == approx(float("nan"), nan_ok=True)
