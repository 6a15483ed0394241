"""Random series in the layouts and calendars that students bring.

Each layout takes a random.Random, and gives the rows, the options to read them with, and the series that they hold.
"""

import pandas as pd

BULAN = "Januari Februari Maret April Mei Juni Juli Agustus September Oktober November Desember".split()  # noqa: SIM905
LABELS = {
    "Y": [lambda p: p.year, lambda p: f"{p.year}-12-31"],
    "Q": [str, lambda p: f"Triwulan {['I', 'II', 'III', 'IV'][p.quarter - 1]} {p.year}"],
    "M": [
        str,
        lambda p: f"{BULAN[p.month - 1]} {p.year}",
        lambda p: p.strftime("%b-%y"),
        lambda p: p.start_time,
    ],
    "D": [
        str,
        lambda p: p.strftime("%d/%m/%Y"),
        lambda p: f"{p.month}/{p.day}/{p.year} 12:00:00 AM",
        lambda p: f"{p.day} {BULAN[p.month - 1][:3]} {p.year}",
        lambda p: p.start_time,
    ],
}
SWAP = str.maketrans(".,", ",.")
NUMBERS = [
    lambda v: v,
    lambda v: f"{v:,.2f}",
    lambda v: f"{v:.2f}".translate(SWAP),
    lambda v: f"Rp {v:,.2f}".translate(SWAP),
    lambda v: f"{v:.2f} %",
]


ROMAN = "I", "II", "III", "IV"
HASIL = {"column": "Hasil"}


def series(chance, index):
    return pd.Series([chance.randint(-(10**5), 10**7) / 100 for _ in index], index)


def periods(chance, unit, first_month=None, count=None):
    start = f"{chance.randint(1960, 1995)}-{first_month or chance.randint(1, 12)}-01"
    return pd.period_range(start, periods=count or chance.randint(14, 30), freq=unit)


def turned(rows):
    return [list(row) for row in zip(*rows, strict=True)]


def framed(chance, rows):
    above = chance.choice(
        [[], [["Laporan hasil, menurut periode"], []], [[], ["Stasiun", "Bogor"], ["Elevasi", 207], []]]
    )
    below = chance.choice([[], [[], ["Sumber: catatan sendiri, 2024"]]])
    margin = [None] * chance.randint(0, 1)
    return [margin + row for row in above + rows + below]


def listing(chance, pairs, total=False):
    """A table of labels and values, down or across, oldest or newest first."""
    number = chance.choice(NUMBERS)
    cells = [
        [label, v if v is None or v == "-" else number(v), number(7.25 + k % 3)]
        for k, (label, v) in enumerate(pairs)
    ]
    rows = [
        ["Periode", "Hasil", "Lain"],
        *cells[:: chance.choice([1, -1])],
        *[["Total", number(9.5), None]] * total,
    ]
    if chance.random() < 0.3:
        rows = turned(rows)
    elif chance.random() < 0.5:
        order = chance.sample(range(3), 3)
        rows = [[k or "No", *(row[c] for c in order)] for k, row in enumerate(rows)]
    return framed(chance, rows)


def labelled(chance):
    unit = chance.choice("YQMD")
    y, label = series(chance, periods(chance, unit)), chance.choice(LABELS[unit])
    return [(label(period), value) for period, value in y.items()], y if unit != "D" else y.to_timestamp()


def plain(chance):
    pairs, y = labelled(chance)
    return listing(chance, pairs, chance.randint(0, 1)), HASIL, y


def repeated(chance):
    pairs, y = labelled(chance)
    how = chance.choice([None, "last", "first", "mean", "sum"])
    for k in sorted(chance.sample(range(len(y)), 3), reverse=True):
        label, early = pairs[k]
        late = early + (8 if how else 0)
        pairs.insert(k + 1, (label, late))
        y.iloc[k] = {"last": late, "mean": early + 4, "sum": early + late}.get(how, early)
    return listing(chance, pairs), HASIL | {"repeats": how}, y


def unpublished(chance):
    (pairs, y), count, blank = labelled(chance), chance.randint(1, 5), chance.choice([None, "-"])
    return (
        listing(chance, pairs[:-count] + [(label, blank) for label, _ in pairs[-count:]]),
        HASIL,
        y.iloc[:-count],
    )


def partly_typed(chance):
    """Excel makes dates only of the months whose names it knows."""
    y, unknown = (
        series(chance, periods(chance, "M")),
        chance.choice([{5}, {11}, {5, 8, 10, 12}, {1, 2, 3, 5, 6, 7, 8, 10, 12}]),
    )
    typed = chance.choice([lambda p: p.start_time, lambda p: p.end_time.normalize()])
    word = chance.choice([LABELS["M"][1], lambda p: f"{BULAN[p.month - 1][:3]}-{p.year % 100}"])
    return listing(chance, [((word if p.month in unknown else typed)(p), v) for p, v in y.items()]), HASIL, y


def weeks_of_months(chance):
    form = chance.choice(
        [
            "{m}{yy}-{w}",
            "{m}{yy}-0{w}",
            "{m} {y}-{w}",
            "{m}-{yy} W{w}",
            "M{w} {m} {y}",
            "{w}-{m}-{yy}",
            "{y}-{mm}-W{w}",
            "{m} {yy} ({r})",
        ]
    )
    months = pd.period_range(
        f"{chance.randint(2005, 2022)}-{chance.randint(1, 12)}", periods=chance.randint(4, 26), freq="M"
    )
    labels = [
        form.format(
            m=p.strftime("%b"), mm=p.strftime("%m"), y=p.year, yy=p.strftime("%y"), w=w, r=ROMAN[w - 1]
        )
        for p in months
        for w in range(1, 5)
    ]
    y = series(chance, range(1, len(labels) + 1))
    return listing(chance, list(zip(labels, y, strict=True))), HASIL, y


def years_over_periods(chance):
    """Bank Indonesia's tables: yearly columns first, and perhaps an unheaded one after each year."""
    unit = chance.choice("MQ")
    y = series(chance, periods(chance, unit, first_month=1))
    name = chance.choice(
        {
            "M": [lambda p: p.strftime("%b"), lambda p: p.month],
            "Q": [lambda p: f"Q{p.quarter}", lambda p: ROMAN[p.quarter - 1]],
        }[unit]
    )
    is_upper, unheaded, place = chance.random() < 0.5, chance.random() < 0.5, chance.choice([0, 0, 1])
    columns = [[None, "Keterangan", "Hasil", "Lain"]]
    for year in range(y.index[0].year - chance.choice([0, 1, 3]), y.index[0].year):
        columns.append([year, None, 5.5, 6.5] if is_upper else [None, year, 5.5, 6.5])
    for year, part in y.groupby(y.index.year):
        for k, (period, value) in enumerate(part.items()):
            columns.append([year if k == min(place, len(part) - 1) else None, name(period), value, 7.5])
        columns += [[None, None, part.iloc[-1], 7.5]] * unheaded
    return framed(chance, turned(columns)), HASIL, y


def unheaded_totals(chance):
    y, rows = series(chance, periods(chance, "M")), [["Bulan", "Hasil"]]
    for period, value in y.items():
        rows += [
            [f"{BULAN[period.month - 1]} {period.year}", value],
            *[[None, 9.5]] * (period.month == 12 and period != y.index[-1]),
        ]
    return framed(chance, rows), {}, y


def days_by_months(chance):
    year = chance.randint(1990, 2024)
    y = series(chance, pd.date_range(f"{year}-01-01", f"{year}-12-31"))
    months, filler = chance.choice([range(1, 13), BULAN]), chance.choice([None, "-", 0])
    values = {(day.month, day.day): value for day, value in y.items()}
    rows = [[chance.choice([None, "Tgl/Bln", "Tanggal"]), *months]]
    rows += [[day, *(values.get((month, day), filler) for month in range(1, 13))] for day in range(1, 32)]
    if chance.random() < 0.3:
        rows = turned([[rows[0][0] and "Bulan", *months], *rows[1:]])
    if chance.random() < 0.3 and filler != 0:  # with no year, a 0 could be the rain of 29 February
        return rows, {}, y.set_axis(range(1, len(y) + 1))
    return [[f"Curah hujan {year}"], *rows], {}, y


def years_by_months(chance):
    y = series(chance, periods(chance, "M", first_month=1, count=12 * chance.randint(2, 6)))
    rows = [[year, *part] for year, part in y.groupby(y.index.year)]
    return [[None, *chance.choice([range(1, 13), BULAN])], *rows], {}, y


def beside_a_table(chance):
    y = series(chance, periods(chance, "M", count=chance.randint(30, 40)))
    label = chance.choice(LABELS["M"])
    main = [["Periode", "Lain", "Hasil"], *([label(p), 7.25, v] for p, v in y.items())]
    other = chance.choice(
        [
            [["Bulan", 2022, 2021, 2020], *([name, 0.5, 0.25, 1.5] for name in BULAN)],
            [["Ringkasan", 2020, 2021, 2022], *([name, 0.5, 0.25, 1.5] for name in ("Puncak", "Dasar"))],
            [["Tahun", "Hasil"], *([year, 1.5] for year in range(2001, 2005))],
            [["Tahun", *BULAN], *([year, *[1.5] * 12] for year in range(2001, 2005))],
        ]
    )
    other = [[None] * len(other[0])] * chance.choice([0, 0, 3]) + other
    other += [[None] * len(other[0])] * (len(main) - len(other))
    left, right = [main, other][:: chance.choice([1, -1])]
    gap = [None] * chance.randint(1, 2)
    return [a + gap + b for a, b in zip(left, right, strict=True)], HASIL, y


def numbered_places(chance):
    y = series(chance, periods(chance, "M"))
    numbers = chance.choice([["I", "II", 1], ["1.", "1.1", "1.2"], ["K01", "K02", "K03"], ["a", "b", "c"]])
    rows = [["Komoditas", "no", "nama", *map(str, y.index)]]
    for good in "Beras", "Gula":
        for number, place in zip(numbers, ["Semua Provinsi", "Jawa Barat", "Kota Bogor"], strict=True):
            rows.append(
                [good, number, place, *(y if (good, place) == ("Gula", "Kota Bogor") else [1.5] * len(y))]
            )
    return rows, {"column": "Gula, Kota Bogor"}, y


def every_month(*days):
    def dates(chance, start):
        months = pd.period_range(start, periods=60, freq="M")
        return pd.DatetimeIndex(
            [p.start_time.replace(day=min(day, p.days_in_month)) for p in months for day in days]
        )

    return dates


def every_week(days):
    return lambda chance, start: pd.DatetimeIndex(
        list(pd.bdate_range(start, periods=200, freq="C", weekmask=days))
    )


# Each calendar: its dates from a start, and the length of its season.
CALENDARS = {
    "ten days": (every_month(1, 11, 21), 36),
    "ten days, by their ends": (every_month(10, 20, 31), 36),
    "half months": (every_month(1, 16), 24),
    "the 1st and the 15th": (every_month(1, 15), 24),
    "half months, by their ends": (every_month(15, 31), 24),
    "the 15th and the 30th": (every_month(15, 30), 24),
    "four weeks a month": (every_month(1, 8, 15, 22), 48),
    "the 25th": (every_month(25), 12),
    "Monday to Friday": (every_week("Mon Tue Wed Thu Fri"), 5),
    "Monday to Saturday": (every_week("Mon Tue Wed Thu Fri Sat"), 6),
    "closed on Mondays": (every_week("Tue Wed Thu Fri Sat Sun"), 6),
    "closed on Fridays": (every_week("Sat Sun Mon Tue Wed Thu"), 6),
    "Sunday to Thursday": (every_week("Sun Mon Tue Wed Thu"), 5),
    "three market days": (every_week("Mon Wed Fri"), 3),
    "Mondays and Thursdays": (every_week("Mon Thu"), 2),
    "weekends": (every_week("Sat Sun"), 2),
    "Fridays": (every_week("Fri"), 52),
}


def calendar_dates(chance, name):
    start = pd.Timestamp("1990-01-01") + pd.Timedelta(days=chance.randint(0, 9000))
    return CALENDARS[name][0](chance, start)[chance.randint(0, 3) :]


def other_calendar(chance):
    dates = calendar_dates(chance, chance.choice(list(CALENDARS)))[: chance.randint(30, 50)]
    if chance.random() < 0.2:  # one value a month, on any day of its last week
        dates = pd.DatetimeIndex(
            [day - pd.Timedelta(days=chance.randint(0, 6)) for day in every_month(31)(chance, dates[0])]
        )
    y, label = series(chance, dates), chance.choice([LABELS["D"][k] for k in (0, 3, 4)])
    return listing(chance, [(label(day.to_period("D")), value) for day, value in y.items()]), HASIL, y


LAYOUTS = [
    plain,
    repeated,
    unpublished,
    partly_typed,
    weeks_of_months,
    years_over_periods,
    unheaded_totals,
    days_by_months,
    years_by_months,
    beside_a_table,
    numbered_places,
    other_calendar,
]
