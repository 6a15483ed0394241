"""Honest hand-ins drawn from a seed: any method, rounding, headings, place for the totals and kind of file."""

import csv
import io
from dataclasses import dataclass

import numpy as np
import openpyxl
import pandas as pd

import tslab as ts
from tests.marking import by_hand
from tests.marking.by_hand import keep, to

FACTORS = [0.71, 1.11, 1.29, 0.89]
HEADINGS = {
    "t": ["t", "Periode", "Time", "Bulan (t)", "Minggu ke-"],
    "y": ["y", "Data (Xt)", "Yt", "Aktual"],
    "S": ["S", "Smoothing (St)", "ỹt", "Pemulusan"],
    "S1": ["S1", "S1,t", "ỹ(1)", "S'"],
    "S2": ["S2", "S2,t", "ỹ(2)", "S''"],
    "A": ["A", "At"],
    "B": ["B", "Bt"],
    "level": ["level", "Level", "Lt"],
    "trend": ["trend", "Growth Rate", "Tren"],
    "season": ["season", "Seasonal Factor", "Faktor Musiman"],
    "forecast": ["forecast", "F2,t", "Forecasting (Ft)", "Hasil Peramalan", "Forecast Made Last Period"],
    "error": ["error", "Forecast Error", "eT(1)", "Galat"],
    "absolute": ["|e|", "Galat mutlak"],
    "squared": ["e^2", "Squared Forecast Error", "Kuadrat galat"],
    "absolute_percent": ["APE", "% Error", "Abs % Error"],
}
UNKNOWN = [
    "Kolom satu",
    "Hitungan",
    "Langkah",
    "Punyaku",
    "Hasil",
    "Coba",
    "Angka",
    "Isi",
    "Lain",
    "Jawab",
    "Ok",
]
UNKNOWN += ["Baru", "Catat"]
SETTINGS = {"alpha": ["alpha", "α"], "m": ["m", "window"]}


class Number(float):
    """A number that the student wrote, which a test may corrupt."""


@dataclass
class HandIn:
    fit: object
    decimals: int
    rows: list  # as they stand on the sheet
    kind: str

    def places(self):
        return [(r, c) for r, row in enumerate(self.rows) for c, v in enumerate(row) if isinstance(v, Number)]

    def source(self, place=None, number=None):
        rows = [
            [number if (r, c) == place else v for c, v in enumerate(row)] for r, row in enumerate(self.rows)
        ]
        width = max(map(len, rows))
        rows = [
            [float(v) if isinstance(v, float) else v for v in row] + [None] * (width - len(row))
            for row in rows
        ]
        if self.kind == "dict":
            return {column[0]: list(column[1:]) for column in zip(*rows, strict=True)}
        if self.kind == "csv":
            file = io.StringIO()
            commas = (
                [f"{v:.12g}".replace(".", ",") if isinstance(v, float) else v for v in row] for row in rows
            )
            csv.writer(file, delimiter=";").writerows(commas)
            return io.StringIO(file.getvalue())
        book, file = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        book.save(file)
        return pd.read_excel(file) if self.kind == "frame" else io.BytesIO(file.getvalue())


def _method(chance, y, r, ratio):
    m, alpha = int(chance.integers(2, 5)), float(chance.choice([0.1, 0.2, 0.35, 0.6]))
    level, trend = float(round(y[:4].mean())), round(float(y[:4].mean()) / 50, 1)
    methods = [
        lambda: (ts.moving_average(y, m), by_hand.single(y, m, r), {"m": m}),
        lambda: (ts.double_moving_average(y, m), by_hand.double(y, m, r), {"m": m}),
        lambda: (ts.exponential_smoothing(y, alpha), by_hand.exponential(y, alpha, r), {"alpha": alpha}),
        lambda: (
            ts.exponential_smoothing(y, alpha),
            by_hand.exponential(y, alpha, r, True),
            {"alpha": alpha},
        ),
        lambda: (ts.brown(y, alpha, "first"), by_hand.brown(y, alpha, r), {"alpha": alpha}),
        lambda: (ts.holt(y, alpha, 0.2, (level, trend)), by_hand.holt(y, alpha, 0.2, level, trend, r), {}),
        lambda: (
            ts.holt_winters(y, 4, "multiplicative", 0.2, 0.1, 0.1, (level, trend, FACTORS)),
            by_hand.winters(y, level, trend, FACTORS, r, ratio),
            {"alpha": 0.2},
        ),
        lambda: (ts.decompose(y, 4, "multiplicative"), by_hand.decomposition(y, r, ratio), {}),
        lambda: (ts.trend_regression(y), by_hand.line(y, r), {}),
    ]
    return methods[chance.integers(len(methods))]()


def hand_in(seed):
    chance = np.random.default_rng(seed)

    def pick(options):
        return options[chance.integers(len(options))]

    n, size, decimals = int(chance.integers(10, 21)), pick([12, 100, 1000, 10_000]), pick([2, 3, 4])
    shape = (1 + pick([0, 0.03]) * np.arange(n)) * np.resize(FACTORS, n) ** pick([0, 1])
    y = np.round(
        size * shape * (1 + pick([0.02, 0.1]) * chance.normal(size=n)), pick([0, 1, 1]) + (size < 100)
    )
    # Either each number is rounded as it is written, or a spreadsheet only shows it rounded.
    r, ratio = pick([(to(decimals), to(decimals + 1)), (keep, keep)])
    fit, table, settings = _method(chance, y, r, ratio)
    table, totals = by_hand.scores(table, r)
    shown = to(decimals + (r is not keep))
    totals = {name: shown(total) for name, total in {**totals, **settings}.items() if chance.random() < 0.6}
    sums = shown(table.sum())
    kept = [name for name in table if chance.random() < 0.75 or name == "forecast"]
    table = shown(table[kept]).reset_index()
    is_whole = chance.random() < 0.75
    table = table if is_whole else table.iloc[-int(chance.integers(3, 7)) :]

    unknown, share = iter(chance.permutation(UNKNOWN).tolist()), pick([0, 0, 0.3, 1])
    headings = [
        next(unknown) if chance.random() < share else pick(HEADINGS.get(name, [name])) for name in table
    ]
    body = [[None if v != v else Number(v) for v in row] for row in table.to_numpy().tolist()]
    if chance.random() < 0.3:
        headings, body = [*headings, "Keterangan"], [[*row, pick(["naik", "turun", None])] for row in body]
    kind = pick(["dict", "frame", "csv", "xlsx"])
    rows = [headings, *body]
    if is_whole and chance.random() < 0.4:
        rows.append(["Jumlah", *(Number(sums[name]) if name in ("y", "squared") else None for name in kept)])
    labelled = {pick(SETTINGS.get(name, [name, f"Nilai {name}"])): Number(v) for name, v in totals.items()}
    rows = _with_totals(
        rows, labelled, pick(["left", "equals", "under", "far"] + ["above", "side"] * (kind != "dict"))
    )
    if kind != "dict" and chance.random() < 0.4:
        rows = [["Tugas Praktikum 2"], ["NIM", 1401231002], [], *rows]
    return HandIn(fit, decimals, rows, kind)


def _with_totals(rows, totals, where):
    width = len(rows[0])
    if where == "side":
        pairs = [[None, *pair] for pair in totals.items()] + [[]] * len(rows)
        return [
            row + [None] * (width - len(row)) + pair
            for row, pair in zip(rows + [[]] * 5, pairs, strict=False)
        ]
    if where == "above":
        return [list(totals), list(totals.values()), [], *rows] if totals else rows
    if where == "under" and len(totals) <= width:
        return [*rows, [], list(totals), list(totals.values())]
    between = {"equals": ["="], "far": [None] * (width - 2)}.get(where, [])[: width - 2]
    return [*rows, *([label, *between, number] for label, number in totals.items())]


def corrupted(chance, number, decimals):
    """Another number, by more than any rounding: a wrong sign, a misplaced point, or other digits."""
    step = max(abs(number) * chance.uniform(0.03, 0.5), 40 * 10.0**-decimals) * chance.choice([-1, 1])
    others = [number + step] * 3 + [999.0] + [-number, number * 10] * (abs(number) > 40 * 10.0**-decimals)
    other = others[chance.integers(len(others))]
    return round(other if abs(other - number) >= abs(step) else number + step, decimals)
