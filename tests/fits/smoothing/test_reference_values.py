"""Expected values are the course's printed figures, or R 4.2.2's."""

import pytest
from pytest import approx

import tslab as ts

load = ts.datasets.load
ADVERTISED = load("sales_advertising")["sales"]


def test_printed_moving_average_of_profit():
    fit = ts.moving_average(load("profit"), window=3)
    # The handout cuts to one decimal instead of rounding.
    assert fit.table["S"].loc[3:10].tolist() == approx([6, 5.6, 5, 5, 6.3, 7, 7.6, 7.3], abs=0.07)
    assert fit.forecast(2).tolist() == approx([7.3, 7.3], abs=0.05)


def test_printed_double_moving_average_of_revenue():
    fit = ts.double_moving_average(load("revenue"), window=3)
    table = fit.table
    assert table["S1"].loc[3:].tolist() == approx(
        [12.38, 12.87, 13.37, 13.73, 14.08, 15.05, 15.77], abs=0.0051
    )
    assert table["S2"].loc[5:].tolist() == approx([12.87, 13.32, 13.73, 14.29, 14.97], abs=0.0051)
    assert table["A"].loc[5:].tolist() == approx([13.87, 14.14, 14.43, 15.81, 16.57], abs=0.011)
    assert table["B"].loc[5:].tolist() == approx([0.5, 0.41, 0.35, 0.76, 0.8], abs=0.011)
    assert table["forecast"].loc[6:].tolist() == approx([14.37, 14.55, 14.78, 16.57], abs=0.021)
    assert fit.forecast(3).tolist() == approx([17.37, 18.17, 18.97], abs=0.011)


def test_printed_additive_winters():
    fit = ts.holt_winters(load("mountain_bike"), period=4, alpha=0.2, beta=0.1, gamma=0.1)
    table = fit.table.drop(columns="y")
    assert table.loc[0].tolist()[:2] == approx([20.85, 0.9809], abs=1e-4)
    assert table["season"].loc[-3:0].tolist() == approx([-14.2162, 6.5529, 18.5721, -10.9088], abs=1e-4)
    assert table.loc[1].tolist() == approx([22.30794, 1.0286, -14.0254, 7.6147, 2.3853], abs=1e-4)
    assert table.loc[16].tolist()[:4] == approx([36.18131, 0.9544, -10.9368, 25.3396], abs=1e-4)
    assert (fit.accuracy["SSE"], fit.standard_error) == approx((25.2166, 1.3927), abs=1e-4)


def test_printed_multiplicative_winters():
    fit = ts.holt_winters(load("sports_drink"), 4, "multiplicative", 0.2, 0.1, 0.1)
    table = fit.table.drop(columns="y")
    assert table.loc[0].tolist()[:2] == approx([95.25, 2.4706], abs=1e-4)
    assert table["season"].loc[-3:0].tolist() == approx([0.7062, 1.1114, 1.2937, 0.8886], abs=1e-4)
    # The handout goes on from starting values rounded to four places.
    assert table.loc[32].tolist()[:3] == approx([167.8899, 2.2437, 0.8905], abs=0.005)
    assert fit.accuracy["SSE"] == approx(177.3223, abs=0.06)


def test_printed_forecasts_with_fitted_constants():
    bikes = ts.holt_winters(load("mountain_bike"), period=4)
    assert bikes.forecast(4).tolist() == approx([23.1073, 44.8573, 57.8573, 29.3573], abs=0.002)
    drinks = ts.holt_winters(load("sports_drink"), period=4, seasonal="multiplicative")
    assert drinks.forecast(3).tolist() == approx([120.0467, 190.656, 226.3834], abs=0.02)


def test_moving_averages_agree_with_ttr():
    single = ts.moving_average(load("pharma_sales"), window=4)
    assert single.table["S"].iloc[-3:].tolist() == approx([10558.575, 10498, 10374.35])
    measures = [7781582.625, 67082.60884, 259.0031058, 207.8362069, -0.08097935564, 2.008453331]
    assert list(single.accuracy.values()) == approx(measures)
    double = ts.double_moving_average(load("pharma_sales"), window=4)
    assert double.table["S2"].iloc[-3:].tolist() == approx([10551.5, 10557.73125, 10514.45625])
    assert double.forecast(5).tolist() == approx(
        [10140.83958, 10047.43542, 9954.03125, 9860.627083, 9767.222917]
    )


AIR_FORECASTS = [455.6061851, 448.9072902, 519.9360317, 517.9364294, 520.3332852, 593.4821029, 660.2402575]
AIR_FORECASTS += [650.1822796, 557.4922473, 492.2472549, 430.104274, 484.9937442, 499.7946637, 492.0969797]
BIKE_FORECASTS = [21.70448457, 43.87412867, 56.38302818, 28.69473726, 24.88434297, 47.05398706]


@pytest.mark.parametrize(
    ("method", "arguments", "sse", "forecasts"),
    [
        (ts.exponential_smoothing, (load("pharma_sales"), 0.1), 6338093.137, [10407.6022]),
        (ts.exponential_smoothing, (load("pharma_sales"), 0.1, "mean"), 6064201.591, []),
        (ts.holt, (ADVERTISED, 0.3, 0.2, "two_points"), 3.572248309, [20.64541919, 20.78416646, 20.92291373]),
        (ts.holt, (ADVERTISED, 0.3, 0.2), 7.883823099, [20.64381082, 20.78214041, 20.92047]),
        (ts.brown, (ADVERTISED, 0.3), 5.420555465, [20.79458285, 20.96201119, 21.12943953]),
        (
            ts.holt_winters,
            (load("air_passengers"), 12, "multiplicative", 0.3, 0.1, 0.2, "decomposition"),
            34270.37772,
            AIR_FORECASTS,
        ),
        (
            ts.holt_winters,
            (load("mountain_bike"), 4, "additive", 0.3, 0.1, 0.2, "decomposition"),
            29.49315012,
            BIKE_FORECASTS,
        ),
    ],
)
def test_given_constants_agree_with_holtwinters(method, arguments, sse, forecasts):
    fit = method(*arguments)
    assert fit.accuracy["SSE"] == approx(sse)
    assert fit.forecast(14).tolist()[: len(forecasts)] == approx(forecasts)


@pytest.mark.parametrize("unit", [1, 1e-8, 1e12])
def test_fitted_constants_are_as_good_as_rs_in_any_unit(unit):
    def sse(method, y, **settings):
        return method(y * unit, **settings).accuracy["SSE"] / unit**2

    assert sse(ts.exponential_smoothing, load("pharma_sales")) <= 6331556.6
    assert sse(ts.holt, ADVERTISED, initial="two_points") <= 2.0982801
    assert sse(ts.holt_winters, load("mountain_bike"), period=4, initial="decomposition") <= 9.841974
    assert (
        sse(ts.holt_winters, load("air_passengers"), seasonal="multiplicative", initial="decomposition")
        <= 16570.944
    )


def test_starts_from_season_means_and_dummies():
    table = ts.holt_winters(load("air_passengers"), 12, "multiplicative", 0.2, 0.2, 0.2, "season_means").table
    assert table.loc[0, ["level", "trend"]].tolist() == approx([110.780303, 2.647727273])
    factors = [0.9178654185, 0.897986458, 1.020369079, 0.9863090538, 0.9820035868, 1.107921708]
    factors += [1.228575798, 1.215925478, 1.050467775, 0.9142703639, 0.7915837645, 0.886721516]
    assert table["season"].loc[:0].tolist() == approx(factors)
    table = ts.holt_winters(load("mountain_bike"), 4, "additive", 0.2, 0.2, 0.2, "dummies").table
    assert table.loc[0, ["level", "trend"]].tolist() == approx([22.015625, 0.84375])
    assert table["season"].loc[:0].tolist() == approx([-14.421875, 6.484375, 18.640625, -10.703125])


@pytest.mark.parametrize(
    ("trend", "air", "drink"),
    [
        ("linear", [429.5646512, 419.3471379, 480.7372299], [129.5276498, 184.6876047, 211.508274]),
        ("exponential", [485.5896081, 476.1624676, 548.331714], [132.8825496, 188.7011311, 216.225979]),
    ],
)
def test_decomposition_agrees_with_decompose_and_lm(trend, air, drink):
    fit = ts.decompose(load("air_passengers"), seasonal="multiplicative", trend=trend)
    indices = [0.9102303674, 0.8836253207, 1.007366288, 0.9759060123, 0.9813780275, 1.112775827]
    indices += [1.226555543, 1.219910969, 1.060491933, 0.9217572404, 0.8011780824, 0.89882439]
    assert fit.indices.tolist() == approx(indices)
    assert fit.table["moving_average"].dropna().tolist()[:3] == approx([126.7916667, 127.25, 127.9583333])
    assert fit.forecast(3).tolist() == approx(air)
    fit = ts.decompose(load("sports_drink"), period=4, trend=trend)
    assert fit.indices.tolist() == approx([-39.31696429, 13.70089286, 38.37946429, -12.76339286])
    assert fit.table["moving_average"].dropna().tolist()[:3] == approx([105.625, 107.125, 109.25])
    assert fit.forecast(3).tolist() == approx(drink)
