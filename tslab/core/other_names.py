"""What R, Excel, statsmodels, the lectures and Indonesian call the things of tslab.

Capitals, dots and underscores do not count, so "nahead" stands for R's n.ahead too. These names are never accepted,
only answered: the same word often means something slightly different elsewhere.
"""

from tslab.core.speech import later

# What to write here, and the words that mean it elsewhere. A `setting=` or a `.member` is offered only where it exists,
# so a word may stand in several rows. The first one wins.
NAMES = {
    "window=": "m n k q order orde ordo span width length size period periode periods interval windowsize jendela",
    "period=": "m s l p frequency freq frekuensi season seasons seasonalperiods seasonlength sp musim periode",
    "alpha=": "a α alfa lambda lam smoothinglevel weight bobot",
    "beta=": "b β betha smoothingtrend smoothingslope",
    "gamma=": "g γ gama smoothingseasonal",
    "phi=": "φ damping dampingtrend",
    "seasonal=": "type model method kind season seasonality mode tipe jenis metode musiman",
    "seasonal_order=": "seasonal season sorder musiman",
    "initial=": "start init lstart bstart sstart s0 l0 b0 initiallevel initialtrend initializationmethod awal",
    "h=": "n k nahead ahead steps step horizon periods nperiods period periode tau",
    "horizon=": "h nahead ahead steps",
    "max_lags=": "maxlag lagmax",
    "lags=": "lag lagmax maxlag maxlags nlag nlags k m q h",
    "y_lags=": "p ar",
    "x_lags=": "q lags lag",
    "lag=": "period periods frequency s m k",
    "order=": "orde ordo differences d p lags lag nlags",
    "degree=": "order orde ordo deg power derajat",
    "max_p=": "p pmax armax maxar",
    "max_q=": "q qmax mamax maxma",
    "criterion=": "ic informationcriterion autolag",
    "constant=": "includemean includeconstant includedrift intercept mean drift withintercept trend",
    "search_seasonal=": "seasonal",
    "search_drift=": "allowdrift",
    "shift=": "lambda2 offset add",
    "train=": "insample ytrain training latih",
    "trend=": "type regression null",
    "fitted_parameters=": "fitdf modeldf",
    "power=": "lambda lmbda lam λ",
    "significance=": "alpha alfa α taraf",
    "level=": "conf conflevel confidence ci",
    "replicates=": "b r n nboot nresamples nsim reps ulangan",
    "seed=": "randomstate rng x0",
    "statistic=": "fun func function stat",
    "ar=": "phi φ",
    "ma=": "theta θ",
    "sigma=": "sd std",
    "multiplier=": "a",
    "increment=": "c",
    "modulus=": "m",
    "test=": "testsize testing uji h n",
    "actual=": "y ytrue observed aktual",
    "forecast=": "ypred predicted pred yhat ramalan",
    "y=": "x data series ts endog",
    "x=": "xreg newxreg newdata exog data y",
    "path=": "file filename io",
    "sheet=": "sheetname",
    "column=": "col columns usecols kolom",
    "date=": "indexcol parsedates time tanggal",
    "decimal=": "dec",
    "title=": "main judul",
    "t=": "row period periode baris",
    "rows=": "n",
    "n=": "size length nsample",
    "to=": "by freq frequency rule period",
    "how=": "fun func method",
    "student=": "nim npm nrp studentid",
    "method=": "type how metode",
    ".forecast": "predict prediction pred forecasts forecasting getforecast mean ramal ramalan prediksi",
    ".forecast_interval": "confint interval intervals predictinterval lower upper",
    ".interval": "confint ci",
    ".fitted": "fittedvalues fits xhat yhat predicted",
    ".residuals": "resid res errors sisaan galat",
    ".coefficients": "coef coefs coeff params tvalues pvalue pvalues bse se intercept slope koefisien",
    ".parameters": "coef coefs coefficients params par",
    ".accuracy": "score scores metrics akurasi",
    '.accuracy["MAE"]': "mad",
    '.accuracy["MSE"]': "msd",
    '.statistics["r_squared"]': "r2 rsq",
    '.statistics["adj_r_squared"]': "rsquaredadj adjr2",
    '.statistics["log_likelihood"]': "loglik llf",
    ".diagnostics": "checkresiduals tsdiag plotdiagnostics diagnose",
    ".statistic": "stat teststatistic",
    ".p_value": "p pval",
    ".critical_values": "cval critical",
    ".indices": "figure seasonal",
    ".power": "lambda lmbda",
    ".std_error": "se sd std",
    ".to_excel": "save export tocsv toxlsx writexlsx simpan",
    ".table": "df dataframe toframe values head tail tabel",
    ".y": "x data",
    ".plot": "autoplot draw graph grafik",
    ".show": "summary print describe",
    ".check": "answer submit cek jawab periksa",
    ".hint": "help petunjuk",
    ".solution": "solve answers key solusi jawaban",
    ".simulate": "sim generatesample",
    "ts.moving_average(y, window=3)": "sma ma rollmean rolling movavg rataanbergerak rataratabergerak",
    "ts.double_moving_average(y, window=3)": "dma rataanbergerakganda",
    "ts.exponential_smoothing(y, alpha=0.2)": "ses ema ewm ewma simpleexpsmoothing expsmoothing pemulusan",
    "ts.holt(y) or ts.brown(y)": "des doubleexponentialsmoothing",
    "ts.holt_winters(y, period=12)": "hw winter winters ets forecastets tripleexponentialsmoothing",
    "ts.naive(y, period=12)": "snaive rwf",
    "ts.decompose(y, period=12)": "seasonaldecompose stl decomposition dekomposisi",
    "ts.regress(y, x)": "lm ols linest regression linearregression regresi slope intercept",
    "ts.trend_regression(y)": "tslm trend forecastlinear",
    "ts.durbin_watson(fit)": "dw dwtest durbinwatsontest",
    "ts.breusch_godfrey(fit)": "bg bgtest",
    "ts.cochrane_orcutt(y, x)": "orcutt",
    "ts.distributed_lag(y, x, lags=2)": "dlm dynlm",
    "ts.encompassing_test(first, second)": "encomptest",
    "ts.jarque_bera(fit.residuals)": "jarqueberatest jbtest jb",
    "ts.mcleod_li(fit.residuals, lags=10)": "mcleodlitest archtest",
    "ts.season_plot(y)": "seasonplot ggseasonplot",
    "ts.season_boxplot(y)": "boxplot monthplot",
    "ts.koyck(y, x)": "koyckdlm",
    "ts.ardl(y, x)": "ardldlm",
    "ts.correlogram(y)": "acf pacf plotacf plotpacf ggacf ggpacf tsdisplay autocorrelation korelogram",
    "ts.ljung_box(y, lags=10)": "boxtest acorrljungbox",
    "ts.difference(y, order=1, lag=1)": "diff differencing pembedaan",
    "ts.undifference(differences, start)": "diffinv",
    "ts.box_cox(y)": "boxcoxlambda",
    "ts.adf(y)": "adftest adfuller urdf dickeyfuller",
    "ts.kpss(y)": "kpsstest urkpss ndiffs",
    "ts.arima(y, order=(1, 1, 0))": "ar arma sarima sarimax autoreg",
    "ts.select_arima(y, d=1)": "autoarima auto armasubsets",
    "ts.ArimaProcess(ar=[0.5]).simulate(n=100)": "arimasim",
    "ts.ArimaProcess(ar=[0.5]).acf(k=10)": "armaacf armaprocess",
    'ts.printed_table("t")': "qt qchisq tinv ttable tabel criticalvalues",
    "ts.accuracy(actual, forecast)": "mape mse rmse mae mad msd sse mpe akurasi",
    "train, test = ts.split(y, test=12)": "traintestsplit window",
    "ts.rolling_origin(ts.holt, y)": "tscv crossvalidation",
    "ts.bootstrap(y, np.mean)": "boot",
    "ts.detect_outliers(y, order=1)": "tsoutliers tso outliers pencilan",
    "ts.fill_missing(y)": "nainterp naapprox interpolate fillna",
    "ts.plot(y)": "autoplot tsplot plotts ggplot grafik",
    'ts.read_series("file.xlsx") or ts.read_table("file.xlsx")': "readexcel readxlsx readcsv readcsv2 read",
    'ts.datasets.load("name")': "load data dataset loaddata loaddataset",
    "fit.forecast(h=3)": "forecast predict ramal ramalan peramalan prediksi",
    "fit.fitted": "fitted",
    "fit.residuals": "residuals resid",
    "fit.coefficients": "coef coefficients coeftest",
    'fit.statistics["aic"]': "aic",
    'fit.statistics["bic"]': "bic",
    "fit.diagnostics()": "checkresiduals tsdiag diagnostics shapirotest qqnorm bptest",
    "fit.explain(column, t)": "explain",
    'fit.to_excel("file.xlsx")': "toexcel writecsv writexlsx",
    "q.check(answer)": "check",
    "q.hint()": "hint",
    "q.solution()": "solution",
    "np.mean(y)": "mean average ratarata rataan",
    "np.median(y)": "median",
    "sum(y)": "sum jumlah",
    "np.std(y, ddof=1)": "sd stdev stdevs",
    "np.var(y, ddof=1)": "var vars",
    "y.corr(x)": "cor correl",
    "y.head()": "head view",
    "y.tail()": "tail",
    "y.shift(1)": "lag",
    "y.hist()": "hist",
    "y.columns": "names colnames",
    "y.shape": "dim ncol",
    "y.quantile(0.25)": "quantile quartile percentile",
    "y.cumsum()": "cumsum",
    "y.dropna()": "naomit",
    "y**2": "power",
    "sum(y**2)": "sumsq",
    "print(y)": "cat",
    'pd.DataFrame({"y": y, "x": x})': "dataframe cbind",
    "ts.ArimaProcess().simulate(n=100)": "rnorm",
    "np.random.default_rng(1).random(100)": "runif rand",
    "len(y)": "length nrow count",
    "range(first, last + 1)": "seq",
    "np.log(y)": "log ln",
    "np.exp(y)": "exp",
    "np.sqrt(y)": "sqrt",
    "np.nan": "na nan",
    "True": "true t",
    "False": "false f",
    "None": "null none",
}

# How a setting that must be given is shown, so that the advice can be typed as it stands.
EXAMPLES = {
    "window": "window=3",
    "h": "h=3",
    "horizon": "horizon=3",
    "lags": "lags=4",
    "max_lags": "max_lags=4",
    "order": "order=1",
    "to": 'to="month"',
    "path": '"file.xlsx"',
    "id": '"2.1"',
}

# Where another name is not enough: the functions, the words, and the advice. After =, a word may have a value or its
# kind. In place of functions, "*" is all of them, "." any result, and "ts" a name alone or after "ts.".
_SMOOTHING = "exponential_smoothing brown holt damped_holt holt_winters"
_FITS = f"{_SMOOTHING} naive moving_average double_moving_average decompose arima regress trend_regression"
ADVICE = [
    (
        "holt damped_holt",
        "gamma γ",
        later(
            "The trend's constant, which some lectures call γ, is beta= here. For a season, use ts.holt_winters."
        ),
    ),
    (
        "holt damped_holt",
        "beta=False",
        later("beta cannot be False. For no trend, use ts.exponential_smoothing(y)."),
    ),
    (
        "holt_winters",
        "beta=False gamma=False",
        later(
            "Winters' method here always has a trend and a season, so beta and gamma cannot be False. "
            "For no season, use ts.holt(y), and for neither, ts.exponential_smoothing(y)."
        ),
    ),
    (
        "exponential_smoothing",
        "beta=False gamma=False",
        later("Leave it out: this method has no trend and no season."),
    ),
    (
        "exponential_smoothing brown",
        "beta gamma trend seasonal",
        later(
            "This method has one constant, alpha=. ts.holt adds one for the trend, and ts.holt_winters one for a "
            "season."
        ),
    ),
    (
        "exponential_smoothing",
        "damping dampingfactor",
        later("Excel's damping factor is 1 - α, so a factor of 0.8 is alpha=0.2."),
    ),
    ("holt", "damped dampedtrend phi", later("For a damped trend, use ts.damped_holt(y).")),
    (
        "exponential_smoothing brown holt damped_holt",
        "period frequency seasonal seasonalperiods",
        later("For a season, use ts.holt_winters(y, period=12)."),
    ),
    (_SMOOTHING, "optimized optimize optimal", later("Leave a constant out, and it is fitted by least SSE.")),
    (
        "moving_average double_moving_average",
        "center centre centered centred sides align",
        later(
            'This mean ends at t. For the centred one, use ts.decompose(y, period, trend="moving_average").'
        ),
    ),
    (
        _FITS,
        "h nahead horizon steps forecast",
        later("Fit the method first, and then ask the fit for its forecasts, as in fit.forecast(5)."),
    ),
    (
        _SMOOTHING,
        "lambda",
        later(
            "The smoothing constant, which some books call λ, is alpha=. For Box-Cox's λ, use ts.fit_transformed."
        ),
    ),
    (
        _FITS,
        "lambda lmbda power",
        later("To fit a method to ln y or a power of y, use ts.fit_transformed(ts.holt, y, power=0)."),
    ),
    (
        "arima moment_estimates",
        "p d q ar ma order",
        later("Give the three orders together, as in order=(1, 1, 0) for p, d and q."),
    ),
    (
        "arima select_arima",
        "m s period frequency seasonalperiods",
        later("The season's length is the last of four numbers, as in seasonal_order=(0, 1, 1, 12)."),
    ),
    (
        "ljung_box box_pierce",
        "type",
        later("Each test has its own function: ts.ljung_box and ts.box_pierce."),
    ),
    ("correlogram", "type plot", later("Leave it out. The result has .acf, .pacf and .plot().")),
    (
        "regress cochrane_orcutt hildreth_lu distributed_lag ardl koyck",
        "data formula",
        later(
            'Give no formula, but the columns themselves, y and then x, as in data["sales"], data["price"].'
        ),
    ),
    (
        "forecast_interval interval",
        "alpha",
        later("An interval takes its level, which is 1 - α: for α = 0.05, write level=0.95."),
    ),
    ("forecast", "level alpha interval pi", later("For limits, use .forecast_interval(h=3, level=0.95).")),
    (
        "adf",
        "alternative",
        later(
            "The alternative is always a stationary series. For all of R's adf.test, write ts.adf(y, like_r=True)."
        ),
    ),
    (
        "split",
        "train trainsize ratio prop",
        later("Give the size of the test part: for 80% training data, write test=0.2."),
    ),
    (
        "read_series read_table",
        "header skip skiprows sep delimiter encoding",
        later("Leave it out: the headings, the separator and the encoding are found from the file."),
    ),
    (
        "read_series read_table",
        "frequency freq start",
        later(
            "The frequency is found from the dates. If the file has none, give period= to the seasonal method."
        ),
    ),
    (
        "plot",
        "xlab ylab xlabel ylabel col color type lwd figsize",
        later(
            'The plot is a matplotlib Axes, which you can change afterwards, as in ts.plot(y).set_ylabel("Sales").'
        ),
    ),
    (
        "plot",
        "y=fit",
        later(
            "A fit draws itself, with its data and its forecasts: write fit.plot(). Its errors are fit.residuals."
        ),
    ),
    (
        "accuracy",
        "actual=fit",
        later(
            "A fit's own measures are fit.accuracy. For test data, use ts.accuracy(test, fit.forecast(len(test)))."
        ),
    ),
    (
        "ljung_box box_pierce",
        "y=fit",
        later(
            "For an ARIMA fit, write fit.ljung_box(lags=10), which counts its parameters. For another, give "
            "fit.residuals."
        ),
    ),
    (
        "correlogram adf kpss eacf",
        "y=fit",
        later("This takes a series, not a fit. For the fit's errors, give fit.residuals."),
    ),
    (
        "explain",
        "column=number",
        later('The name of the column comes first, in quotes, and then the row: .explain("y", 3).'),
    ),
    (
        "holt_winters decompose",
        "seasonal=number",
        later(
            'The season\'s length is period=, as in period=12. seasonal= is "additive" or "multiplicative".'
        ),
    ),
    (
        "difference",
        "order=7 order=12 order=24 order=52",
        later(
            "order= is how often to difference, and can be at most 5. A seasonal difference is lag=, as in lag=12."
        ),
    ),
    (
        "rolling_origin fit_transformed",
        "method=fit",
        later("Give the method itself, without brackets, and not a finished fit: ts.holt, not ts.holt(y)."),
    ),
    (
        "holt holt_winters damped_holt",
        "trend",
        later("Leave it out: this method always has a trend, which is added."),
    ),
    (
        "regress cochrane_orcutt hildreth_lu distributed_lag ardl koyck",
        "y=table",
        later(
            'y is a whole table. Choose one column for y, and then one for x, as in data["sales"], data["price"].'
        ),
    ),
    (
        "load",
        "name=file",
        later('This is for the built-in data. For your own file, use ts.read_series("data/file.xlsx").'),
    ),
    (
        "*",
        "y=split",
        later("ts.split gives two parts. Write train, test = ts.split(y), and then give train."),
    ),
    (
        "*",
        "y=number",
        later(
            "y must be a list of numbers, not one number. Put them all in square brackets, as in [5, 7, 6]."
        ),
    ),
    (
        "*",
        "y=text",
        later(
            'y must be a list of numbers, not text. For a column write data["sales"], for a file '
            'ts.read_series("sales.xlsx"), and for a series that you have named, its name without quotes.'
        ),
    ),
    (
        "ts.datasets",
        "?",
        later(
            'A data set is loaded by name, as in ts.datasets.load("nile"). ts.datasets.catalog() lists them.'
        ),
    ),
    (
        ".",
        "forecaststeps continued",
        later(
            "Use .forecast_interval(h=3) or .one_step(test). After a transformation, the tables are on fit.inner."
        ),
    ),
    (".", "fit", later("It is fitted already, so leave .fit() out.")),
    (
        ".",
        "summary print describe",
        later("To see a result, write its name alone on the last line of a cell, such as fit."),
    ),
    (
        "ts",
        "summary",
        later(
            "To see a result, write its name alone on the last line of a cell. For data, use y.describe()."
        ),
    ),
    (
        "ts",
        "ts asts frequency",
        later(
            "R's ts() is not needed: a list or a column will do. Give the season's length to the method, as in "
            "period=12."
        ),
    ),
    (
        "ts",
        "lines points abline legend par",
        later('For two series, write ts.plot({"a": a, "b": b}, together=True).'),
    ),
    ("ts", "attach", later('Name the table each time, as in data["sales"].')),
    ("ts", "c", later("A list of numbers goes in square brackets, as in [5, 7, 6].")),
    (
        "ts",
        "library require install installpackages",
        later("The whole course needs one line: import tslab as ts."),
    ),
    ("ts", "set setseed", later("Give seed= to the function that draws the numbers, as in seed=123.")),
    (
        "ts",
        "setwd file filechoose",
        later("Put the file in the notebook's folder, and give its name in quotes."),
    ),
]
