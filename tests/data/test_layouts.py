"""Small files in the layouts that students bring. All numbers are made up."""

# ruff: noqa: E501 (one file to a line)

import datetime as dt
import io
import warnings

import numpy as np
import pandas as pd
import pytest

import tslab as ts
from tests.data.files import as_workbook

NAN = np.nan
D = dt.datetime


def stream(content):
    """Text as it stands, a list of rows as a workbook, or a dict of them as several sheets."""
    if isinstance(content, str):
        return io.BytesIO(content.encode())
    return io.BytesIO(as_workbook(content if isinstance(content, dict) else {"Sheet1": content}))


def lines(*rows):
    return "\n".join(rows) + "\n"


def case(content, first, last, values, warns=None, **options):
    return content, first, last, values, warns, options


BULAN = "Januari,Februari,Maret,April,Mei,Juni,Juli,Agustus,September,Oktober,November,Desember"
YEAR = [31, 45, 28, 52, 47, 39, 61, 58, 44, 36, 49, 55]
TWELVE = ",".join(map(str, YEAR))
WORLD_BANK = lines(
    '"Data Source","World Development Indicators",',
    "",
    '"Last Updated Date","2024-06-28",',
    "",
    '"Country Name","Country Code","Indicator Name","Indicator Code","2019","2020","2021",',
    '"Aruba","ABW","GDP growth (annual %)","NY.GDP","","","",',
    '"Indonesia","IDN","GDP growth (annual %)","NY.GDP","5.5","-2.25","3.75",',
    '"Korea, Rep.","KOR","GDP growth (annual %)","NY.GDP","2.5","-0.75","4.25",',
)
PANEL = lines("Provinsi;Tahun;IPM", "Aceh;2020;71,5", "Bali;2020;75,5", "Aceh;2021;72", "Bali;2021;76,1")

LAYOUTS = {
    "yahoo": case(lines("Date,Open,Close,Volume", "2024-01-04,9.5,9.75,100", "2024-01-05,null,null,null", "2024-01-08,9.1,9.25,300"), "2024-01-04", "2024-01-08", [9.75, NAN, 9.25], "missing 1", column="Close"),
    "yahoo page": case(lines("Date\tOpen\tClose*", "Jan 9, 2024\t9,500.00\t9,625.00", "Jan 8, 2024\t9,400.00\t9,575.00", "*Close price adjusted for splits."), "2024-01-08", "2024-01-09", [9575, 9625], column="Close"),
    "yahoo page with a dividend": case(lines("Date\tOpen\tClose", "Jan 10, 2024\t95\t97", "Jan 9, 2024\t95\t96", "Jan 9, 2024\t4.25 Dividend\t", "Jan 8, 2024\t94\t95"), "2024-01-08", "2024-01-10", [95, 96, 97], column="Close"),
    "yfinance": case(lines("Price,Close,High", "Ticker,ABCD.JK,ABCD.JK", "Date,,", "2024-01-02 00:00:00+07:00,91.5,92", "2024-01-03 00:00:00+07:00,90.5,93"), "2024-01-02", "2024-01-03", [91.5, 90.5], column="Close"),
    "yfinance, two tickers": case(lines("Price,Close,Close,Open,Open", "Ticker,AA,BB,AA,BB", "Date,,,,", "2024-01-02,1,2,3,4", "2024-01-03,5,6,7,8"), "2024-01-02", "2024-01-03", [2, 6], column="Close BB"),
    "google finance": case(lines("Date,Close", '15/01/2024 16.00.00,"91,5"', '16/01/2024 16.00.00,"92,5"'), "2024-01-15", "2024-01-16", [91.5, 92.5]),
    "investing, monthly": case(lines('"Date","Price","Vol."', '"02/01/2024","7,316.1","1.5B"', '"01/01/2024","7,207.9","900.5M"', '"12/01/2023","7,272.8","12K"'), "2023-12", "2024-02", [12e3, 900.5e6, 1.5e9], column="Vol."),
    "fred, monthly": case(lines("observation_date,CPI", "2020-01-01,258.682", "2020-02-01,.", "2020-03-01,258.165"), "2020-01", "2020-03", [258.682, NAN, 258.165], "missing 1"),
    "fred, quarterly": case(lines("DATE,GDP", "2020-01-01,5", "2020-04-01,6", "2020-07-01,8"), "2020Q1", "2020Q3", [5, 6, 8]),
    "fred workbook": case({"README": [["FRED Graph Observations"], ["GDP", "Billions", "Data Updated: 2024-01-02"]], "Annual": [["observation_date", "GDP"], *([D(2020 + k, 1, 1), 5 + k] for k in range(3))]}, "2020", "2022", [5, 6, 7]),
    "world bank": case(WORLD_BANK, "2019", "2021", [5.5, -2.25, 3.75], column="Indonesia"),
    "world bank, by code": case(WORLD_BANK, "2019", "2021", [2.5, -0.75, 4.25], column="KOR"),
    "databank": case(lines("Country Name,Series Name,2019 [YR2019],2020 [YR2020],2021 [YR2021]", "Indonesia,Population,270,272,..", "Indonesia,Exports,1.5,2.5,3.5", ",,,,", "Last Updated: 06/28/2024,,,,"), "2019", "2021", [1.5, 2.5, 3.5], column="Exports"),
    "nasa, daily": case(lines("-BEGIN HEADER-", "The value for missing source data: -999 ", "-END HEADER-", "YEAR,MO,DY,T2M", "2020,12,31,26.5", "2021,1,1,-999.0", "2021,1,2,27.5"), "2020-12-31", "2021-01-02", [26.5, NAN, 27.5], "missing 1"),
    "nasa, day of year": case(lines("LAT,LON,YEAR,DOY,T2M", "1.5,2.5,2020,365,26.5", "1.5,2.5,2020,366,25", "1.5,2.5,2021,1,27.5"), "2020-12-30", "2021-01-01", [26.5, 25, 27.5], column="T2M"),
    "nasa, hourly": case(lines("YEAR,MO,DY,HR,T2M", "2020,1,1,22,26.5", "2020,1,1,23,25", "2020,1,2,0,24"), "2020-01-01 22:00:00", "2020-01-02", [26.5, 25, 24]),
    "nasa, monthly": case(lines("PARAMETER,YEAR,JAN,FEB,MAR,APR,MAY,JUN,JUL,AUG,SEP,OCT,NOV,DEC,ANN", *(f"{p},{y},{TWELVE if p == 'T2M' else ','.join('1' * 12)},9" for p in ("PS", "T2M") for y in (2020, 2021))), "2020-01", "2021-12", YEAR * 2, column="T2M"),
    "bmkg": case([[None, "ID WMO", ": 96000"], [None, "Elevasi", 3], [], ["Tanggal", "Tn", "RR", "ddd_car"], ["13-11-2020", 25, 8888, "W"], ["14-11-2020", 26, 3.5, "N"], ["15-11-2020", 24, 9999, "C"], [], ["Keterangan :"], ["8888: data tidak terukur"], ["9999: Tidak Ada Data"]], "2020-11-13", "2020-11-15", [NAN, 3.5, NAN], "missing 2", column="RR"),
    "bmkg, two months pasted together": case(lines("Stasiun;Bogor", "Tanggal;RR", "30-11-2020;1", "", "Keterangan;", "Stasiun;Bogor", "Tanggal;RR", "01-12-2020;2", "02-12-2020;3"), "2020-11-30", "2020-12-02", [1, 2, 3]),
    "a code with no legend": case(lines("Tanggal,RR", "13-11-2020,2", "14-11-2020,8888"), "2020-11-13", "2020-11-14", [2, 8888], "looks like a code"),
    "bps, two years, newest first": case(lines("Wilayah", ",Jumlah Penumpang", ",2023" + "," * 13 + "2022", f",{BULAN},Tahunan,{BULAN},Tahunan", f"Jawa,{TWELVE},545,{','.join('7' * 12)},84", f"Total,{TWELVE},545,{TWELVE},545", "", "Catatan: angka sementara"), "2022-01", "2023-12", [7] * 12 + YEAR, column="Jawa"),
    "bps, one table for each year": case(lines(",2022", f",{BULAN}", f"Jawa,{TWELVE}", "", ",2023", f",{BULAN}", f"Jawa,{TWELVE}"), "2022-01", "2023-12", YEAR * 2),
    "bps, quarters": case([["PDB"], [None, 2022, None, None, None, None, 2023], [None, *["Triwulan I", "Triwulan II", "Triwulan III", "Triwulan IV", "Tahunan"] * 2], ["A. Pertanian", 1, 2, 3, 4, 10, 5, 6, "-", "-", "-"]], "2022Q1", "2023Q2", [1, 2, 3, 4, 5, 6], column="Pertanian"),
    "bps, years": case([["Provinsi", "IPM"], [None, 2021, "2022*", "2023**"], ["(1)", "(2)", "(3)", "(4)"], ["ACEH", "72,18", "72,80", "73,4"], ["BALI", 1, 2, 3]], "2021", "2023", [72.18, 72.8, 73.4], column="Aceh"),
    "bps, groups over years": case(lines(",Kota,,,Desa,,", "Provinsi,2020,2021,2022,2020,2021,2022", "Aceh,1,2,3,4,5,6"), "2020", "2022", [4, 5, 6], column="Aceh: Desa"),
    "bps, semesters": case(lines(",2022,,,2023,,", "," + "Semester 1 (Maret),Semester 2 (September),Tahunan," * 2, "Aceh,1,2,-,3,4,-"), "2022-03", "2023-09", [1, 2, 3, 4]),
    "bps, numbered columns": case(lines("Tahun;Padi;Jagung", "(1);(2);(3)", "2020;5;6", "2021;7;8", "2022 r);9;9", "Sumber: BPS 2023;;"), "2020", "2022", [5, 7, 9], column="Padi"),
    "bps, months down and one year": case(lines("Bulan,Curah Hujan", ",2023", "Januari,5", "Februari,7", "Maret,6", "Tahunan,18"), "2023-01", "2023-03", [5, 7, 6]),
    "bps, a web page named xls": case("<html><table><tr><th rowspan=2>Bulan<th colspan=2>Tahun<tr><th>2022<th>2023" + "".join(f"<tr><td>{m}<td>{v},5<td>{v}" for m, v in zip(BULAN.split(","), YEAR, strict=True)) + "</table>", "2022-01", "2023-12", [v + 0.5 for v in YEAR] + YEAR),
    "bank indonesia, years then months": case([["No", "Keterangan", 2021, 2022, 2023, None, None, 2024], [None, None, None, None, "Oct", "Nov", "Dec", "Jan", "Feb*"], [1, "M2", 90, 95, 1, 2, 3, 4, 5]], "2023-10", "2024-02", [1, 2, 3, 4, 5], column="M2"),
    "bank indonesia, rate": case([[], ["BI-Rate"], ["NO", "Tanggal", "BI-7Day-RR"], [1, "20 Maret 2024", "6.00 %"], [2, "21 Februari 2024", "5.75 %"], [3, "17 Januari 2024", "5.50 %"]], "2024-01-17", "2024-03-20", [5.5, 5.75, 6]),
    "pihps": case([["No", "Komoditas (Rp)", "11/ 01/ 2024", "12/ 01/ 2024", "15/ 01/ 2024"], ["I", "Beras", "14,300", "-", "14,450"], ["1", "Beras Medium", "13,700", "13,700", "13,850"]], "2024-01-11", "2024-01-15", [14300, NAN, 14450], "missing 1", column="Beras"),
    "pihps, weekly": case([["No", "Komoditas (Rp)", "Jan 2024 (I)", "Jan 2024 (II)", "Feb 2024 (I)"], ["I", "Beras", "14,300", "14,350", "14,450"]], "1", "3", [14300, 14350, 14450]),
    "google trends": case(lines("Kategori: Semua kategori", "", "Minggu,mudik: (Indonesia)", "2024-01-07,5", "2024-01-14,7", "2024-01-21,6"), "2024-01-07", "2024-01-21", [5, 7, 6], column="mudik:"),
    "grid with totals": case(lines("Penjualan", f"No,Tahun,{BULAN},Total", f"1,2022,{TWELVE},545", "2,2023,5,6,,,,,,,,,,,11", f",Rata-rata,{TWELVE},3"), "2022-01", "2023-02", [*YEAR, 5, 6]),
    "grid of numbered months": case(lines("Tahun," + ",".join(map(str, range(1, 13))), f"2022,{TWELVE}", f"2023,{TWELVE}"), "2022-01", "2023-12", YEAR * 2),
    "grid of quarters": case(lines("Tahun,I,II,III,IV", "2022,1,2,3,4", "2023,5,6,7,8"), "2022Q1", "2023Q4", range(1, 9)),
    "grid, quarters down": case(lines("Kuartal,Tahun 2022,Tahun 2023", "1,1,5", "2,2,6", "3,3,7", "4,4,8"), "2022Q1", "2023Q4", range(1, 9)),
    "grid, months down": case(lines("Bulan,Produksi 2022,Produksi 2023", *(f"{m},{v},{2 * v}" for m, v in zip(BULAN.split(","), YEAR, strict=True)), "Jumlah,545,1090"), "2022-01", "2023-12", YEAR + [2 * v for v in YEAR]),
    "grid of days": case(lines("Curah hujan tahun 2023", "Tgl,Jan,Feb,Mar", *(f"{d},{d},{d if d < 29 else '-'},{d}" for d in range(1, 32))), "2023-01-01", "2023-03-31", [*range(1, 32), *range(1, 29), *range(1, 32)]),
    "grid printed by R": case(lines("     Qtr1 Qtr2 Qtr3 Qtr4", "1960  1.5  2.5  3.5  4.5", "1961  5.5  6.5  7.5  8.5"), "1960Q1", "1961Q4", np.arange(8) + 1.5),
    "year written once": case([["Tahun", "Bulan", "Y"], [2022, "Nop", 1], [None, "Des", 2], [None, "Jumlah", 3], [2023, "Jan", 4], [None, "Peb", 5]], "2022-11", "2023-02", [1, 2, 4, 5]),
    "year on its own line": case(lines("Periode,Y", "2022,", "November,1", "Desember,2", "2023,9", "Januari,4", "Februari,5"), "2022-11", "2023-02", [1, 2, 4, 5]),
    "year and period": case(lines("Tahun,Periode,Y", *(f"{2020 + k // 4},{k % 4 + 1},{k * k}" for k in range(6))), "2020Q1", "2021Q2", [0, 1, 4, 9, 16, 25]),
    "year, month and t": case(lines("t,Tahun,Bulan,Y", "1,2022,11,7", "2,2022,12,5", "3,2023,1,6"), "2022-11", "2023-01", [7, 5, 6]),
    "year and roman quarter": case(lines("Tahun,Triwulan,PDB", "2022,III,7", ",IV,5", "2023,I,6"), "2022Q3", "2023Q1", [7, 5, 6]),
    "weeks of months": case(lines("Tahun,Bulan,Minggu,Y", "2022,Jan,3,7", "2022,Jan,4,5", "2022,Feb,1,6", "2022,Feb,2,9"), "1", "4", [7, 5, 6, 9]),
    "months with no year": case(lines("Bulan,Y", "Nov,7", "Des,5", "Jan,6"), "1", "3", [7, 5, 6]),
    "tables one below another": case(lines("Data penjualan 2023", "Bulan,Y", "Jan,3", "Feb,4", "", "Data penjualan 2022", "Bulan,Y", "Nov,1", "Des,2"), "2022-11", "2023-02", [1, 2, 3, 4]),
    "tables side by side": case(lines("Tahun,Y,Tahun,Y", "2010,7,2013,4", "2011,5,2014,9", "2012,6,,"), "2010", "2014", [7, 5, 6, 4, 9]),
    "undated tables side by side": case(lines("t,Y,t,Y", "1,7,4,4", "2,5,5,9", "3,6,,"), "1", "5", [7, 5, 6, 4, 9]),
    "two tables with their own dates": case(lines("Tahun,A,,Bulan,B", "2010,7,,Jan 2020,4", "2011,5,,Feb 2020,9", "2012,6,,Mar 2020,1"), "2020-01", "2020-03", [4, 9, 1], column="B"),
    "panel": case(PANEL, "2020", "2021", [75.5, 76.1], column="Bali"),
    "notes beside": case([["Bulan", "Y", None, "alpha", 0.2], *([D(2020, m, 1), m * m] for m in range(1, 4)), [D(2020, 4, 1), 16, None, "Total", 30], [D(2020, 5, 1), 25]], "2020-01", "2020-05", [1, 4, 9, 16, 25]),
    "settings above": case([["alpha", 0.2], ["beta", 0.1], [], ["t", "y"], [1, 7], [2, 5], [3, 6], ["Total", 18]], "1", "3", [7, 5, 6]),
    "a total with no label": case(lines("t,y", "1,7", "2,5", "3,6", ",18"), "1", "3", [7, 5, 6], "left out"),
    "a unit under the heading": case(lines("Tahun,Luas,Produksi", ",(ha),(ton)", "2020,1,2", "2021,3,4"), "2020", "2021", [2, 4], column="Produksi"),
    "rupiah": case(lines("Tanggal;Harga", "Senin, 1 Januari 2024;Rp 12.500", "Selasa, 2 Januari 2024;Rp12.750,-"), "2024-01-01", "2024-01-02", [12500, 12750]),
    "values like years": case(lines("Tahun,Y", "2019,2020", "2020,2021", "2021,2022"), "2019", "2021", [2020, 2021, 2022]),
    "undated values like years": case(lines("A,B", "1990,2005", "1950,2010", "2003,1985"), "1", "3", [1990, 1950, 2003], column="A"),
    "no headings": case(lines("2019,7", "2020,5", "2021,6"), "2019", "2021", [7, 5, 6]),
    "one column": case(lines("7.5", "5", "6"), "1", "3", [7.5, 5, 6]),
    "one column with a hole": case(lines("y", "7,5", "5", "", "6", "8"), "1", "5", [7.5, 5, NAN, 6, 8], "missing 1"),
    "one line": case("7,5,6,9", "1", "4", [7, 5, 6, 9]),
    "undated, across": case(lines("t,1,2,3,4,5", "y,7,5,6,9,8"), "1", "5", [7, 5, 6, 9, 8]),
    "written by R": case(lines('"","x"', '"1",7', '"2",5', '"3",6'), "1", "3", [7, 5, 6]),
    "written by pandas": case(lines(",Date,y", "0,2020-01-31,7", "1,2020-02-29,5", "2,2020-03-31,6"), "2020-01", "2020-03", [7, 5, 6]),
    "t counts down": case(lines("t,y", "3,7", "2,5", "1,6"), "1", "3", [6, 5, 7]),
    "an absent month": case(lines("Bulan,y", "2020-01,7", "2020-02,5", "2020-04,6"), "2020-01", "2020-04", [7, 5, 6], "absent.*2020-03"),
    "day or month": case(lines("Date,y", "01/02/2024,7", "02/02/2024,5", "03/02/2024,6"), "2024-02-01", "2024-02-03", [7, 5, 6], "dayfirst=False"),
    "day or month, settled": case(lines("Date,y", "01/01/2024,7", "02/01/2024,5"), "2024-01", "2024-02", [7, 5], dayfirst=False),
    "thousands or decimals": case(lines("Tahun;y", "2020;1.234", "2021;1.345"), "2020", "2021", [1234, 1345], 'decimal="."'),
    "thousands or decimals, settled": case(lines("Tahun;y", "2020;1.234", "2021;1.345"), "2020", "2021", [1.234, 1.345], decimal="."),
    "excel swapped day and month": case([["Tanggal", "y"], [D(2024, 11, 1), 7], [D(2024, 12, 1), 5], ["13/01/2024", 6], ["14/01/2024", 8]], "2024-01-11", "2024-01-14", [7, 5, 6, 8], "swapped"),
    "excel took months for days": case([["Bulan", "y"], *([D(2020 + k // 12, 1, k % 12 + 1), k] for k in range(15))], "2020-01", "2021-03", range(15), "swapped"),
    "excel took years for days": case([["Bulan", "y"], *([D(2024, k % 12 + 1, 20 + k // 12), k] for k in range(15))], "2020-01", "2021-03", range(15), "year"),
    "excel took thousands for decimals": case([["y"], [950], [987], [1.02], [1.105], [990]], "1", "5", [950, 987, 1.02, 1.105, 990], "thousands mark"),
    "whole lines in column A": case([["Date,Close"], ["2024-01-02,9.5"], ["2024-01-03,9.75"]], "2024-01-02", "2024-01-03", [9.5, 9.75]),
    "two sheets": case({name: [["y"], [7], [5], [k]] for k, name in enumerate("AB")}, "1", "3", [7, 5, 0], "sheet='A'"),
    "the second sheet": case({name: [["y"], [7], [5], [k]] for k, name in enumerate("AB")}, "1", "3", [7, 5, 1], sheet=2),
    "the sheet with the column": case({name: [[name], [7], [5], [k]] for k, name in enumerate("xy")}, "1", "3", [7, 5, 1], column="y"),
    "a chosen date column": case(lines("Pesan,Kirim,y", "2024-01-01,2024-02-03,7", "2024-01-02,2024-02-04,5"), "2024-02-03", "2024-02-04", [7, 5], date="Kirim"),
    "dates ignored": case(lines("Tahun,y", "2020,7", "2020,5", "2021,6"), "1", "3", [7, 5, 6], date=False, column="y"),
    "months with commas": case(lines("Jan 2020,7", "Feb 2020,5", "Mar 2020,6"), "2020-01", "2020-03", [7, 5, 6]),
    "years after their months": case(lines("Kota,Nov,Des,2020,Jan,Feb,2021", "Bogor,1,2,3,4,5,9"), "2020-11", "2021-02", [1, 2, 4, 5]),
    "a number of days": case(lines("Tahun,Bulan,Hari", "2020,1,17", "2020,2,9", "2020,3,12"), "2020-01", "2020-03", [17, 9, 12]),
    "a temperature called T": case(lines("T,y", "27,7", "24,5", "29,6", "28,1"), "1", "4", [7, 5, 6, 1], column="y"),
    "a first row of 1, 2, 3": case(lines("a,b,c,d", "1,2,3,4", "5,6,7,8"), "1", "2", [2, 6], column="b"),
    "a mistyped year": case(lines("Date,y", "2020-01-01,7", "2002-01-02,5", "2020-01-03,6"), "2002-01-02", "2020-01-03", [5, 7, 6], "out of order"),
    "years with a number format": case(lines("Tahun;Bulan;y", "2.020,00;12,00;7,00", "2.021,00;1,00;5,50"), "2020-12", "2021-01", [7, 5.5]),
    "names on the right": case(lines("2021,2020,2019,Kota", "6,5,7,Bogor", "1,2,4,Depok"), "2019", "2021", [7, 5, 6], column="Bogor"),
    "a row twice": case(lines("Date,Close,Volume", "2024-01-02,7,90", "2024-01-03,5,80", "2024-01-03,5,0"), "2024-01-02", "2024-01-03", [7, 5], column="Close"),
    "a row twice, once blank": case(lines("Date,y", "2024-01-02,7", "2024-01-03,null", "2024-01-03,5"), "2024-01-02", "2024-01-03", [7, 5]),
    "downloads that overlap": case(lines("Date,y", *(f"2024-01-0{d},{d * d}" for d in (1, 2, 3, 2, 3, 4))), "2024-01-01", "2024-01-04", [1, 4, 9, 16]),
    "yahoo, weekly, with the day of the download": case(lines("Date,y", *(f"2024-01-{d:02},{d}" for d in (1, 8, 15, 22, 29, 31))), "2024-01-01", "2024-01-29", [1, 8, 15, 22, 29], "last row, 2024-01-31"),
    "a stray row among months": case(lines("Date,y", *(f"2024-{d},5" for d in ("01-01", "02-01", "02-14", "03-01", "04-01", "05-01"))), "2024-01-01", "2024-05-01", [5] * 6, r"see 2024-02-14\."),
    "nasa, months to come": case(lines("Missing data: -999", "YEAR,MO,T2M,PS", "2020,1,26.5,1", "2020,2,25,2", "2020,3,-999,-999"), "2020-01", "2020-02", [26.5, 25], column="T2M"),
    "excel took some years for days": case([["Bulan", "y"], *([f"{BULAN.split(',')[k][:3]}-21" if k in (4, 7) else D(2024, k + 1, 21), k] for k in range(9))], "2021-01", "2021-09", range(9), "year for a day"),
    "dates among quarters": case([["Periode", "y"], [D(2020, 3, 31), 7], ["2020Q2", 5], [D(2020, 9, 30), 6]], "2020Q1", "2020Q3", [7, 5, 6]),
    "years before months that have none": case(lines("Kota,2016,2017,2018,Jan,Feb,Mar", "Bogor,1,2,3,4,5,6"), "2018-01", "2018-03", [4, 5, 6], "no year of their own"),
    "two quarters after many years": case(lines("K," + ",".join(map(str, range(2010, 2020))) + ",", "," * 10 + "Q1,Q2", "M2," + ",".join("12345678955")), "2010", "2018", range(1, 10), "'Q1'.*left out"),
    "half a year of days": case(lines("Hujan 2023", ",1,2,3,4,5", *(f"{d},1,{'2' * (d < 29)},3,{'4' * (d < 31)},5" for d in range(1, 32))), "2023-01-01", "2023-05-31", np.repeat(range(1, 6), [31, 28, 31, 30, 31])),
    "numbered columns beside an empty corner": case(lines(",1,2,3,4,5", "1,5,6,7,8,9", "2,5,7,7,8,3"), "1", "2", [6, 7], column="2"),
    "a grid with an empty column": case(lines("Tahun,Jan,Feb,,Mar,Apr", "2022,1,2,,3,4", "2023,5,6,,7,8"), "2022-01", "2023-04", range(1, 9), "absent"),
    "a short table that touches": case(lines("Date,y,Bulan,z", *(f"2020-{m:02},{m}," + (f"Jan 201{m},9" if m < 4 else ",") for m in range(1, 10))), "2020-01", "2020-09", range(1, 10)),
    "named by a numbering, as before": case(lines("Barang,no,nama,2020,2021", "Gula,I,Jawa,7,5", "Gula,II,Bali,1,2", "Teh,I,Jawa,3,4"), "2020", "2021", [1, 2], column="Gula, II"),
    "weeks with no year, newest first": case(lines("Minggu,y", "Feb W2,6", "Feb W1,5", "Jan W4,4", "Jan W3,3", "Jan W2,2", "Jan W1,1"), "1", "6", range(1, 7)),
    "a stray number far below": case([["y"], [7], [5], *[[]] * 30, [9]], "1", "3", [7, 5, 9], "Empty rows"),
    "school years": case(lines("Tahun,y", "2010/11,7", "2011/12,5", "2012/13,6"), "2010", "2012", [7, 5, 6]),
    "years over the totals that follow them": case(lines("Ket,,,,,2021,,,,,2022,,", ",Q1,Q2,Q3,Q4,,Q1,Q2,Q3,Q4,,Q1,Q2", "M2,1,2,3,4,10,5,6,7,8,26,9,10"), "2021Q1", "2023Q2", range(1, 11)),
    "a year between months, with no figure": case(lines("Bulan,y", "Nov,1", "Des,2", "2021,", "Jan,3", "Feb,4"), "2020-11", "2021-02", [1, 2, 3, 4]),
    "a year between months, with a figure": case(lines("Bulan,y", "Nov,1", "Des,2", "2021,3", "Jan,3", "Feb,4"), "2021-11", "2022-02", [1, 2, 3, 4], "taken as the total"),
    "variables over years": case(lines("Bulan,Hujan,,Hari,", ",2021,2022,2021,2022", *(f"{m},{v},{v + 1},3,4" for m, v in zip(BULAN.split(","), YEAR, strict=True))), "2021-01", "2022-12", YEAR + [v + 1 for v in YEAR], column="Hujan"),
    "years over variables": case(lines("Provinsi,2020,,2021,,2022,", ",Kota,Desa,Kota,Desa,Kota,Desa", "Aceh,1,2,3,4,5,6"), "2020", "2022", [2, 4, 6], column="Aceh: Desa"),
    "a yearly table that touches": case(lines("Date,y,Tahun,Rerata", *(f"2020-{m:02},{m}," + (f"201{m},{2 * m}" if m < 4 else ",") for m in range(1, 10))), "2011", "2013", [2, 4, 6], column="Rerata"),
    "two downloads that touch": case(lines("Date,IHSG,Tanggal,Kurs", "2024-01-01,1,2024-01-03,9", "2024-01-02,2,2024-01-02,8", "2024-01-03,3,2024-01-01,7"), "2024-01-01", "2024-01-03", [7, 8, 9], column="Kurs"),
    "a date column named in one of two tables": case(lines("Tahun,A,,Bulan,B", "2010,7,,Jan 2020,4", "2011,5,,Feb 2020,9", "2012,6,,Mar 2020,1"), "2020-01", "2020-03", [4, 9, 1], date="Bulan"),
    "the year in the corner": case(lines("2023,1,2,3,4", *(f"{d},1,{'2' * (d < 29)},3,{'4' * (d < 31)}" for d in range(1, 32))), "2023-01-01", "2023-04-30", np.repeat(range(1, 5), [31, 28, 31, 30])),
    "roman months": case(lines("Tahun,I,II,III,IV,V,VI,VII,VIII,IX,X,XI,XII", f"2022,{TWELVE}", f"2023,{TWELVE}"), "2022-01", "2023-12", YEAR * 2),
    "grids one below another": case(lines(*(line for year in (2021, 2022) for line in (f"Elevasi 1920 m tahun {year}", "Tgl," + ",".join(map(str, range(1, 13))), *(f"{d}," + ",".join(str(year) * (d <= pd.Period(f"{year}-{m}").days_in_month) for m in range(1, 13)) for d in range(1, 32)), ""))), "2021-01-01", "2022-12-31", [2021] * 365 + [2022] * 365),
    "weeks that look like Sundays": case(lines("Periode,y", *(f"Minggu {k % 4 + 1} {BULAN.split(',')[k // 4]} 2021,{k}" for k in range(12))), "1", "12", range(12)),
    "american dates among months": case(lines("Periode,y", "9/1/2023,7", "Oktober 2023,5", "11/1/2023,6"), "2023-09", "2023-11", [7, 5, 6]),
    "yahoo, quarterly": case(lines("Date,y", *(f"{d},5" for d in ("2022-01-01", "2022-04-01", "2022-07-01", "2022-10-01", "2023-01-01", "2023-02-17"))), "2022Q1", "2023Q1", [5] * 5, "last row, 2023-02-17"),
    "dates not understood": case(lines("Month,y", "1-01,7", "1-02,5", "1-03,6"), "1", "3", [7, 5, 6], "not understood"),
}  # fmt: skip


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(name):
    content, first, last, values, warns, options = LAYOUTS[name]
    with pytest.warns(UserWarning, match=warns) if warns else warnings.catch_warnings():
        y = ts.read_series(stream(content), **options)
    np.testing.assert_array_equal(y, np.array(values, dtype=float), strict=True)
    assert [str(label).removesuffix(" 00:00:00") for label in y.index[[0, -1]]] == [first, last]


@pytest.mark.parametrize(
    ("labels", "first"),
    [
        ("Des-99|Jan-00|Feb-00", "1999-12"),
        ("19-Dec|20-Jan|20-Feb", "2019-12"),
        ("Agt 2020|Sept. 2020|OKTOBER 2020", "2020-08"),
        ("2020M11|2020M12|2021M01", "2020-11"),
        ("11/2020|12/2020|1/2021", "2020-11"),
        ("202011|202012|202101", "2020-11"),
        ("2020.11|2020.12|2021.01", "2020-11"),
        ("2020.833|2020.917|2021", "2020-11"),
        ("2020 Q4|2021-Q1|2021Q2", "2020Q4"),
        ("TW IV-2020|Triwulan I 2021|Kuartal 2/2021", "2020Q4"),
        ("2020.3|2020.4|2021.1|2021.2", "2020Q3"),
        ("2019/2020|2020/2021|2021/22", "2019"),
        ("20201231|20210101|20210102", "2020-12-31"),
        ("31.12.20|01.01.21|02.01.21", "2020-12-31"),
        ("31-Dec-20|1-Jan-21|2-Jan-21", "2020-12-31"),
        ("December 31st, 2020|Friday, January 1, 2021|Jan 2 2021", "2020-12-31"),
        ("2020-12-31T00:00:00Z|2021-01-01T00:00:00Z", "2020-12-31"),
        ("44196|44197|44198", "2020-12-31"),
        ("2020-W53|2021-W01|2021-W02", "2020-12-28"),
    ],
)
def test_ways_to_write_a_date(labels, first):
    labels = labels.split("|")
    y = ts.read_series(stream(lines("Periode;y", *(f"{label};{k * k}" for k, label in enumerate(labels)))))
    assert str(y.index[0]).removesuffix(" 00:00:00") == first
    assert y.tolist() == [k * k for k in range(len(labels))]


REFUSALS = [
    (lines("Tahun,y", "2020,7", "2021,5", "2021,6"), {}, "repeated.*2021.*B3.*B4.*repeats="),
    (lines("t,y", *(f"{t},{k}" for k, t in enumerate((1, 2, 3, 3, 4, 5, 6)))), {}, "repeated.*t = 3"),
    (lines("Tahun,a,b", "2020,7,1", "2021,5,2"), {}, "'a', 'b'"),
    (lines("Tahun,Harga", "2020,7", "2021,5"), {"column": "Hrga"}, "Did you mean 'Harga'"),
    (lines("Tahun,y", "2020,7", "2021,1O", "2022,6"), {}, "'1O' in cell B3"),
    (lines("y", "7", "libur", "6", "5"), {}, "'libur' in cell A3"),
    (lines("a,b", "7,1", "8,2", "libur,libur", "6,2", "5,3", "6,2", "5,3", "4,4"), {"column": "a"}, "'libur' in cell A4"),
    (lines("Tahun;y", "2020;7,5", "2021;6.5", "2022;6,25"), {}, "'6.5' in cell B3"),
    (lines("Tahun;y", "2020;7,5"), {"decimal": "."}, "option decimal"),
    (lines("Tahun,y", "2020,7 kg", "2021,5 ton"), {}, "mixes units"),
    (lines("Bulan,y", "Jan 2020,7", "Fbr 2020,5", "Mar 2020,6"), {}, "'Fbr 2020' in cell A3"),
    (lines("Tahun,Bulan,y", "2020,Jan,7", "2020,Fbr,5", "2020,Mar,6"), {}, "'Fbr' in cell B3"),
    (lines("Date,y", "2020-01-01,7", ",5", "2020-01-03,6"), {}, "row 3 has no date"),
    (lines("Date,y", "28/02/2023,7", "29/02/2023,5"), {}, "does not exist"),
    (lines("Date,y", "13/01/2023,7", "01/14/2023,5"), {}, "two ways"),
    (lines("Tahun,Jan,Fbr,Mar", "2020,1,2,3"), {}, "'Fbr' in cell C1"),
    (lines("Tahun,y", "2020,7,5", "2021,6,25", "2022,8"), {"column": "y"}, "more cells than"),
    ([["t", "y"], [1, 2.5], [2, D(2024, 5, 3)], [3, 4.5]], {}, "which is a date"),
    ([["t", "y"], [1, "2.5%"], [2, 0.035]], {}, "without the % sign"),
    (lines("No,Tahun,y", "1,2020,", "2,2021,"), {}, "No column of observations"),
    (lines("Nama", "Budi"), {}, "No table of numbers"),
    (lines("Tahun,y", "2020,7"), {"date": "Bulan"}, "not a column"),
    (lines("Tahun,y", "2020,7"), {"decimal": "comma"}, "decimal must be"),
    (lines("Tahun,y", "2020,7"), {"dayfirst": "no"}, "True or False"),
    ([["y"], [1]], {"sheet": "Data"}, "Sheet1"),
    (lines("Tahun,y", "2020,7"), {"repeats": "max"}, "repeats must be"),
    (lines("Kota,Jan 2020,,Feb 2020,Mar 2020", "Bogor,1,2,3,4"), {}, "cell C1"),
    (lines("Bulan,y", "2020Q1,7", "Jan,5", "2020Q3,6", "2020Q4,1"), {}, "another kind of period"),
    (WORLD_BANK, {"column": "Aruba"}, "holds no numbers"),
]  # fmt: skip


@pytest.mark.parametrize(("content", "options", "words"), REFUSALS, ids=[words for *_, words in REFUSALS])
def test_refusal(content, options, words):
    with pytest.raises(ValueError, match=words):
        ts.read_series(stream(content), **options)


def test_a_table_keeps_every_column():
    table = ts.read_table(stream(lines("t;Yt;Y(t-1);Ket", "1;5,5;;awal", "2;6;5,5;", "3;7;6;=akhir")))
    assert list(table) == ["t", "Yt", "Y(t-1)", "Ket"]
    np.testing.assert_array_equal(table["Y(t-1)"], [NAN, 5.5, 6])
    assert table["Ket"].dropna().tolist() == ["awal", "=akhir"]


def test_a_table_has_a_column_for_each_series():
    expected = pd.DataFrame(
        {"Aceh": [71.5, 72], "Bali": [75.5, 76.1]}, pd.period_range("2020", "2021", freq="Y", name="year")
    )
    pd.testing.assert_frame_equal(ts.read_table(stream(PANEL)), expected)
    assert list(ts.read_table(stream(WORLD_BANK))) == ["Aruba", "Indonesia", "Korea, Rep."]


def test_a_table_has_one_row_for_each_published_period():
    file = lines("No,Tahun,a,b,Ket", "1,2020,7,1,x1", "2,2021,5,2,x2", "3,2021,5,4,x3", "4,2022,-,-,x4")
    with pytest.raises(ValueError, match="'b' has '2' in cell D3"):
        ts.read_table(stream(file))
    table = ts.read_table(stream(file), repeats="sum")
    assert table.to_dict("list") == {"No": [1, 2], "a": [7, 10], "b": [1, 6], "Ket": ["x1", "x2"]}


def test_a_table_keeps_the_later_periods_of_a_short_table_beside():
    rows = (f"2020-{m:02},{m},," + (f"2020-{m + 9},{2 * m}" if m < 4 else ",") for m in range(1, 10))
    assert ts.read_table(stream(lines("Date,y,,Bulan,F", *rows)))["F"].dropna().tolist() == [2, 4, 6]


def test_a_table_passes_on_the_doubts_of_a_short_table_beside():
    rows = (f"2024-02-0{d},{d},," + (f"0{d}/02/2024,{2 * d}" if d < 4 else ",") for d in range(1, 10))
    with pytest.warns(UserWarning, match="dayfirst=False"):
        ts.read_table(stream(lines("Date,y,,Tanggal,F", *rows)))


def test_what_was_left_out_or_taken_once_is_noted():
    y = ts.read_series(stream(lines("Tahun,y", "2020,7", "2021,5", "2021,5", "2022,-", "2023,-")))
    assert y.tolist() == [7, 5]
    for words in "taken once: 2021", "from t = 3 (2022) on", "(2 in all)":
        assert words in " ".join(y.attrs["notes"])


def test_a_mistyped_number_keeps_its_column_as_text():
    with pytest.warns(UserWarning, match="'1O' in cell B3.*stays text"):
        table = ts.read_table(stream(lines("a,b", "1,7", "5,1O", "3,6")))
    assert table["b"].tolist() == ["7", "1O", "6"]


def test_the_notes_say_what_was_assumed():
    y = ts.read_series(stream(lines("<b>Tanggal</b>;y", "14/01/2024;1,5", "13/01/2024;2.500", "Total;9")))
    notes = ts.reading_notes(y)
    for words in "semicolons", "day first", "is a comma", "reversed", "left out: 4":
        assert words in repr(notes)
    assert "<b>Tanggal" not in notes._repr_html_()
    with pytest.raises(ValueError, match="no notes"):
        ts.reading_notes(pd.Series([1.0]))


def test_an_open_file_can_be_read_twice():
    file = io.StringIO(lines("y", "7", "5"))
    assert ts.read_series(file).tolist() == ts.read_series(file).tolist() == [7, 5]


def test_an_odd_sunday_among_trading_days_opens_no_gaps():
    days = pd.bdate_range("2024-01-01", "2024-01-26").union(pd.to_datetime(["2024-01-14", "2024-01-27"]))
    y = ts.read_series(stream(lines("Date,y", *(f"{day:%Y-%m-%d},{day.day}" for day in days))))
    assert len(ts.fill_missing(y)) == 22
    assert ts.naive(y).forecast(1).index[0] == pd.Timestamp("2024-01-29")
