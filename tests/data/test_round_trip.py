"""Series written in many ways come back as they were, and damaged files never crash the reader."""

import io
import random
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tslab as ts
from tests.data import sheets
from tests.data.files import SAVERS, TEXT, as_csv, as_frozen_page, as_xlsx
from tslab.core.checks import InputError


def comes_back(content, options, y):
    read = ts.read_series(io.BytesIO(content), **options)
    assert read.index.tolist() == y.index.tolist()
    np.testing.assert_allclose(read, y, rtol=1e-14, atol=1e-11 if options.get("repeats") else 0)


@pytest.mark.parametrize("layout", sheets.LAYOUTS)
@settings(max_examples=60)
@given(st.integers(0, 2**32), st.sampled_from(SAVERS))
def test_a_series_comes_back_as_it_was_written(layout, seed, save):
    rows, options, y = layout(random.Random(seed))
    comes_back(save(rows), options, y)


@given(st.integers(0, 2**32))
def test_a_web_page_cut_in_four_comes_back(seed):
    chance = random.Random(seed)
    y = sheets.series(chance, sheets.periods(chance, "M", first_month=1, count=12 * chance.randint(1, 3)))
    years = [[None, year, *part] for year, part in y.groupby(y.index.year)]
    years[0][0] = "Hujan"
    rows = sheets.turned([[None, "Bulan", *sheets.BULAN], *years])
    if chance.random() < 0.5:
        rows = [
            [None, *(p.year if p.month == 1 else None for p in y.index)],
            ["Kota", *sheets.BULAN * len(years)],
            ["Bogor", *y],
        ]
    comes_back(as_frozen_page(rows, top=2, left=1), {}, y)


ODD_CELLS = [
    None,
    "-",
    "Total",
    "Jan",
    "2020",
    2021,
    0,
    1,
    1e308,
    "1e999",
    "31/02/2020",
    "99/99/99",
    "Q5",
    "12:30",
    "0000",
]
ODD_CELLS += [
    "Tahun",
    "Bulan",
    "t",
    "1,5",
    "1.234",
    '"',
    "(1)",
    "I",
    "²",
    "٣",
    "9999: missing",
    "Minggu 1",
    "20-Jan",
]


def damage_cells(rows, chance):
    rows = [list(row) for row in rows[: chance.choice([1, 2, 3, 5, 99, 99, 99])]]
    for _ in range(chance.randint(1, 12)):
        row = chance.choice(rows)
        place = chance.randint(0, len(row))
        row[place : place + chance.randint(0, 1)] = chance.sample(ODD_CELLS, chance.randint(0, 2))
        if chance.random() < 0.2:
            rows.insert(chance.randint(0, len(rows)), list(row))
    return rows


def damage_bytes(content, chance):
    content = bytearray(content)
    for _ in range(chance.randint(1, 6)):
        place = chance.randrange(len(content))
        content[place] = chance.choice([0, 255, chance.randrange(256), *b'",;\n 0'])
    return bytes(content[: chance.choice([len(content)] * 4 + [chance.randrange(len(content))])])


def fuzz(seed):
    """Read one damaged file. Returns whether it was accepted; anything but an InputError escapes."""
    chance = random.Random(seed)
    rows, save = chance.choice(sheets.LAYOUTS)(chance)[0], chance.choice(SAVERS + TEXT * 2)
    if chance.random() < 0.7:
        content = chance.choice([as_xlsx, as_csv(";", "utf-8"), TEXT[0], as_csv(" ", "utf-8")])(
            damage_cells(rows, chance)
        )
    else:
        content = damage_bytes(save(rows), chance)
    options = chance.choice(
        [{}] * 5
        + [{"date": False}, {"date": "Periode"}, {"decimal": ","}, {"dayfirst": True}, {"repeats": "sum"}]
    )
    accepted = False
    for read in ts.read_table, lambda file, **more: ts.read_series(file, "Hasil", **more).to_frame():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            try:
                data = read(io.BytesIO(content), **options)
            except InputError:
                continue
        assert data.index.is_unique
        assert data.index.is_monotonic_increasing
        assert not np.isinf(data.select_dtypes(float).to_numpy()).any()
        accepted = True
    return accepted


@pytest.mark.parametrize("batch", range(5))
def test_a_damaged_file_is_read_or_refused_in_words(batch):
    assert 10 < sum(map(fuzz, range(100 * batch, 100 * batch + 100))) < 90
