"""Estimates against R 4.2.2's arima, with MA signs reversed, and against printed Minitab output."""

import numpy as np
import pytest
from pytest import approx

import tslab as ts

load = ts.datasets.load
SERIES = {
    "lake": load("lake_huron"),
    "users": load("internet_usage"),
    "nile": load("nile"),
    "sales": load("sales_advertising")["sales"],
    "airline": np.log(load("air_passengers")),
}
TRUCKS = load("truck_defects")
# Series, arguments, and R's figures. With differencing, the likelihood is that of the differences.
FROM_R = [
    (
        "lake",
        {"order": (2, 0, 0)},
        {
            "estimate": {"ar1": 1.043619, "ar2": -0.2495026, "mean": 579.0473},
            "std_error": {"ar1": 0.09828305, "ar2": 0.1007922, "mean": 0.3318745},
            "sigma2": 0.4788206,
            "forecast": [579.7895, 579.5942, 579.4328, 579.3132, 579.2286, 579.1702],
            "log_likelihood": -103.6332,
            "aic": 215.2664,
            "spread": [0.6919686, 1.000162, 1.156671, 1.232683, 1.268615, 1.285319],
        },
    ),
    (
        "lake",
        {"order": (1, 0, 1)},
        {
            "estimate": {"ar1": 0.744899, "ma1": -0.3205888, "mean": 579.0555},
            "std_error": {"ar1": 0.0776506, "ma1": 0.1135295, "mean": 0.3500982},
            "sigma2": 0.4749398,
            "forecast": [579.7334, 579.5604, 579.4316, 579.3357, 579.2642, 579.2109],
            "log_likelihood": -103.2453,
            "aic": 214.4905,
            "spread": [0.6891588, 1.007036, 1.145993, 1.216268, 1.253563, 1.273786],
        },
    ),
    (
        "lake",
        {"order": (1, 0, 1), "method": "css"},
        {
            "estimate": {"ar1": 0.767134, "ma1": -0.2744046, "mean": 579.0081},
            "sigma2": 0.4817093,
            "forecast": [579.7531, 579.5796, 579.4466, 579.3444, 579.2661, 579.206],
        },
    ),
    (
        "users",
        {"order": (1, 1, 1)},
        {
            "estimate": {"ar1": 0.650378, "ma1": -0.5255903},
            "std_error": {"ar1": 0.08424109, "ma1": 0.08955592},
            "sigma2": 9.793313,
            "forecast": [218.8805, 218.1524, 217.6789, 217.3709, 217.1706, 217.0403],
            "log_likelihood": -254.1497,
            "aic": 514.2994,
            "spread": [3.129428, 7.494205, 11.86837, 16.01963, 19.87989, 23.44627],
        },
    ),
    (
        "users",
        {"order": (3, 1, 0), "method": "css"},
        {
            "estimate": {"ar1": 1.163485, "ar2": -0.6675503, "ar3": 0.342308},
            "sigma2": 9.410548,
            "forecast": [219.6586, 219.2273, 218.2687, 217.3245, 216.7182, 216.3149],
        },
    ),
    (
        "users",
        {"order": (2, 2, 0)},
        {
            "estimate": {"ar1": 0.2578807, "ar2": -0.4407003},
            "std_error": {"ar1": 0.09153453, "ar2": 0.09061113},
            "sigma2": 10.12679,
            "forecast": [219.3972, 218.2732, 216.3992, 214.5613, 213.0634, 211.6372],
            "log_likelihood": -252.7322,
            "aic": 511.4645,
            "spread": [3.182263, 7.858337, 12.7161, 17.58108, 22.87613, 28.81292],
        },
    ),
    (
        "nile",
        {"order": (0, 1, 1)},
        {
            "estimate": {"ma1": 0.7329415},
            "std_error": {"ma1": 0.1143207},
            "sigma2": 20599.87,
            "forecast": [798.367, 798.367, 798.367, 798.367, 798.367, 798.367],
            "log_likelihood": -632.5456,
            "aic": 1269.091,
            "spread": [143.5265, 148.5566, 153.4218, 158.1374, 162.7164, 167.17],
        },
    ),
    (
        "sales",
        {"order": (0, 1, 1), "constant": True},
        {
            "estimate": {"ma1": -0.2317936, "drift": 0.2420206},
            "std_error": {"ma1": 0.1354891, "drift": 0.04410891},
            "sigma2": 0.05038121,
            "forecast": [21.36728, 21.6093, 21.85132, 22.09334, 22.33536, 22.57738],
            "log_likelihood": 2.902457,
            "aic": 0.1950856,
            "spread": [0.2244576, 0.3561255, 0.4508542, 0.5288797, 0.5967896, 0.6577249],
        },
    ),
    (
        "airline",
        {"order": (0, 1, 1), "seasonal_order": (0, 1, 1, 12)},
        {
            "estimate": {"ma1": 0.401823, "sma1": 0.5569359},
            "std_error": {"ma1": 0.08964439, "sma1": 0.07310503},
            "sigma2": 0.001348099,
            "forecast": [6.110186, 6.053775, 6.171714, 6.1993, 6.232556, 6.368778],
            "log_likelihood": 244.6965,
            "aic": -483.393,
            "spread": [0.03671565, 0.04278303, 0.04809092, 0.05286857, 0.05724889, 0.06131708],
        },
    ),
]


@pytest.mark.parametrize(("name", "arguments", "r"), FROM_R)
def test_fits_and_forecasts_agree_with_r(name, arguments, r):
    fit = ts.arima(SERIES[name], **arguments)
    sigma = r["sigma2"] ** 0.5
    assert fit.converged
    assert dict(fit.parameters) == approx(r["estimate"], abs=5e-4)
    assert fit.statistics["sigma2"] == approx(r["sigma2"], rel=1e-4)
    assert fit.forecast(6).tolist() == approx(r["forecast"], abs=0.002 * sigma)
    if "aic" in r:
        assert dict(fit.coefficients["std_error"]) == approx(r["std_error"], rel=0.002)
        assert fit.statistics["log_likelihood"] == approx(r["log_likelihood"], abs=1e-3)
        assert fit.statistics["aic"] == approx(r["aic"], abs=2e-3)
        assert fit.forecast_interval(6)["std_error"].tolist() == approx(r["spread"], rel=1e-3)


@pytest.mark.parametrize(
    ("order", "estimates", "std_errors", "sse", "q"),
    [
        ((1, 0, 0), [0.4421, 1.7795], [0.1365, 0.1254], 9.47811, 4.9),
        ((0, 0, 1), [-0.3409, 1.7848], [0.1431, 0.09651], 10.0362, 8.0),
        ((1, 0, 1), [0.5983, 0.1926, 1.7759], None, 9.39423, 4.1),
    ],
)
def test_unconditional_least_squares_agrees_with_minitab(order, estimates, std_errors, sse, q):
    fit = ts.arima(TRUCKS, order, method="uls")
    assert fit.coefficients["estimate"].tolist() == approx(estimates, abs=2e-4)
    assert std_errors is None or fit.coefficients["std_error"].tolist() == approx(std_errors, abs=0.002)
    assert fit.statistics["sse"] == approx(sse, abs=0.002)
    assert fit.ljung_box(12).statistic == approx(q, abs=0.06)


def test_the_scaled_errors_are_the_residuals_of_r():
    fit = ts.arima(TRUCKS, (1, 0, 1))
    scaled = fit.table.loc[[1, 2, 3, 4, 45], "scaled"].tolist()
    assert scaled == approx([-0.517906, -0.026826, -0.079603, 1.046943, 0.070614], abs=1e-4)
    test = fit.ljung_box(12)
    assert (test.statistic, test.df, test.p_value) == approx((4.093959, 10, 0.943009), abs=1e-3)


def test_conditional_residuals_and_standard_errors_agree_with_r():
    fit = ts.arima(TRUCKS, (1, 0, 1), method="css")
    assert fit.coefficients["std_error"].tolist() == approx([0.221913, 0.256426, 0.131199], abs=1e-4)
    assert fit.residuals.iloc[:4].tolist() == approx(
        [np.nan, 0.031613, -0.093083, 1.022484], abs=1e-4, nan_ok=True
    )


def test_selection_ranks_by_the_criteria_of_r():
    ranked = ts.select_arima(TRUCKS, 0, 2, 1)
    names = ["ARIMA(1,0,0)", "ARIMA(2,0,0)", "ARIMA(1,0,1)", "ARIMA(0,0,1)"]
    assert ranked.table.index[:3].tolist() == names[:3]
    assert ranked.loc[names, "aic"].tolist() == approx([64.0711, 65.6618, 65.6942, 66.4631], abs=1e-3)
    assert ranked.loc[names, "bic"].tolist() == approx([69.4911, 72.8884, 72.9208, 71.8831], abs=1e-3)
    assert ranked.best.order == (1, 0, 0)
    assert ts.select_arima(TRUCKS, 0, 2, 1, "bic")["bic"].is_monotonic_increasing


def test_yule_walker_estimates_agree_with_r():
    found = ts.moment_estimates(TRUCKS, (2, 0, 0)).parameters
    assert (found["ar1"], found["ar2"]) == approx((0.3884689835, 0.0939860135))


def test_forecasts_come_back_from_a_transformation_as_in_r():
    y, orders = load("air_passengers"), {"order": (0, 1, 1), "seasonal_order": (0, 1, 1)}
    assert ts.fit_transformed(ts.arima, y, **orders).forecast(2).tolist() == approx(
        [450.4224, 425.7172], abs=0.01
    )
    root = ts.fit_transformed(ts.arima, y, 0.5, **orders)
    assert root.forecast(12).iloc[-1] == approx(470.7206, abs=0.01)
    assert root.forecast_mean(12).iloc[-1] == approx(471.2899, abs=0.03)  # R's σ² divides by n - 2


def test_rolling_origin_agrees_with_tscv_in_r():
    scores = ts.rolling_origin(ts.arima, SERIES["lake"], test=10, horizon=3, order=(2, 0, 0))
    assert scores.by_horizon()["arima"].tolist() == approx([0.717951, 0.992468, 0.912678], abs=2e-4)
    assert scores.forecasts["h"].value_counts().tolist() == [10, 9, 8]
