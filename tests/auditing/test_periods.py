"""Rows that stand for an hour, a shift or a month."""

import datetime as dt
from itertools import pairwise

import pandas as pd
import pytest

import boilerflow as bf


def log(title, *rows):
    """Each row is its period as written, and the hours in which 1,250 kg/h were raised."""
    lines = (f"{period};{100 * hours};{1250 * hours}\n" for period, hours in rows)
    return f"{title};Gas (Nm3);Steam (kg)\n" + "".join(lines)


def chain(title, form, hours=(8, 9, 11, 12)):
    return log(title, *((form.format(a, b), (b - a) % 24) for a, b in pairwise(hours)))


AMOUNTS = {"columns": {"fuel_flow": {"totaliser": False}, "steam_flow": {"totaliser": False}}}
MONTHS = (31 * 24, 31 * 24, 29 * 24, 31 * 24)


@pytest.mark.parametrize(
    "text",
    [
        chain("Time", "{:02}:00-{:02}:00"),
        chain("Time", "{:02}:00 – {:02}:00", (22, 23, 1, 2)),
        chain("Hora", "de {}:00 a {}:00"),
        chain("Hour", "{}-{}"),
        chain("Time", "{:02}00-{:02}00"),
        chain("Period", "16/03/2024 {:02}:00-{:02}:00"),
        chain("Time", "16/03/2024 {}:00 to 16/03/2024 {}:00"),
        chain("Start time;End time", "{}:00;{}:00"),
        chain("Date;From;To", "16/03/2024;{}:00;{}:00", (21, 22, 0)),
        log("Time", ("08:00-08:59", 1), ("09:00-10:59", 2)),
        log("Time", ("8 am - 9 am", 1), ("11-1 pm", 2), ("4-5 pm", 1)),
        log("Time", ("11:00-12:00", 1), ("12:00-2:00", 2), ("2:00-3:00", 1)),
        log("Date;Time", ("16/03/2024;06:00-18:00", 12), ("16/03/2024;18:00-06:00", 12)),
        log("Time", ("06:00-06:00", 24)),
        log("Start date;End date", ("1/1/24;15/1/24", 360), ("16/1/24;25/1/24", 240)),
        log("Start date;End date", ("1/1/24;16/1/24", 360), ("16/1/24;26/1/24", 240)),
        log("Date;Shift", *((f"{day}/03/2024;{n}", 8) for day in (16, 17) for n in "ABC")),
    ],
)
def test_an_amount_is_spread_over_its_own_period(audited, text):
    rows = audited(text, **AMOUNTS).rows
    assert list(3600 * rows.steam_flow) == pytest.approx([1250] * (text.count("\n") - 1))


@pytest.mark.parametrize(
    ("title", "months"),
    [
        ("Month", "Dec 2023, Jan 2024, Feb 2024, Mar 2024"),
        ("Date", "Dec-23, Jan-24, Feb-24, Mar-24"),
        ("Billing period", "12/2023, 01/2024, 02/2024, 03/2024"),
        ("Fecha", "2023-12, 2024-01, 2024-02, 2024-03"),
        ("Año;Mes", "2023;Diciembre, ;Enero, ;Febrero, ;Marzo"),
        ("Year;Month", "2023;12, 2024;1, 2024;2, 2024;3"),
    ],
)
def test_monthly_bills(audited, title, months):
    found = audited(log(title, *zip(months.split(", "), MONTHS, strict=True)) + "Total;;1;1\n")
    assert list(found.rows.time) == list(pd.date_range("2023-12-01", periods=4, freq="MS"))
    assert list(3600 * found.rows.steam_flow) == pytest.approx([1250] * 4)
    assert found["span"] == 3600 * sum(MONTHS)


def test_a_spreadsheets_months_are_dates(sheet):
    months = [dt.datetime(2024, 1, 31), dt.datetime(2024, 2, 29)]
    frame = pd.DataFrame({"Month": months, "Gas (Nm3)": [744, 696], "Steam (t)": [7.44, 6.96]})
    assert list(3600 * bf.audit(frame, sheet).rows.steam_flow) == pytest.approx([10, 10])


def test_the_sheet_can_leave_months_out(audited):
    text = "Month;Stack (C)\nJan 2024;200\nFeb 2024;210\n"
    assert audited(text).rows.time.notna().all()
    assert audited(text, columns={"date": False}).rows.time.isna().all()


def test_names_are_not_months(audited):
    assert audited("Operator;Stack (C)\nJulio;200\nMarta;210\n").rows.time.isna().all()


def test_a_meter_is_read_at_the_end_of_its_period(audited):
    text = "Time;Gas meter (Nm3);Steam meter (kg)\n8-9;100;1250\n9-11;300;3750\n11-12;400;5000\n"
    assert list(3600 * audited(text).rows.steam_flow[1:]) == pytest.approx([1250, 1250])


def test_long_means_do_not_make_a_boiler_oversized(audited, warned):
    text = log("Month", ("Jan 2024", 100), ("Feb 2024", 90))
    found = audited(text)
    assert found["oversizing"] is None
    assert "smaller_boiler" not in [each["name"] for each in found.savings]
    assert warned(found, "hide the peak", "peak_steam_flow")
    assert audited(text, peak_steam_flow="0.5 t/h")["oversizing"] == pytest.approx(4)


def test_a_mistyped_year_among_amounts_is_named(audited):
    stamps = [f"16/03/{2042 if hour == 10 else 2024} {hour}:00" for hour in range(8, 14)]
    notes = audited(log("Time", *((stamp, 1) for stamp in stamps))).rows.note
    assert list(notes.str.contains("long gap")) == [False, False, True, False, False, False]


def test_a_year_of_bills_costs_what_they_add_up_to(audited):
    months = pd.period_range("2025-01", periods=12, freq="M")
    text = log("Month", *((month, 500 + 90 * (month.month % 3)) for month in months))
    found = audited(text, fuel_price="0.5 per Nm3")
    billed = sum(float(line.split(";")[1]) for line in text.splitlines()[1:])
    assert found["cost_per_year"] == pytest.approx(0.5 * billed)


@pytest.mark.parametrize(
    ("days", "hours", "expected"),
    [
        (range(14), range(24), 8760),
        (range(100), range(8, 16), 8760 / 3),
        (range(3), range(24), 4000),
        (range(14), [8], 4000),
        ([0, 200], range(24), 4000),
    ],
)
def test_a_long_log_shows_the_hours_of_a_year(sheet, days, hours, expected):
    times = [dt.datetime(2025, 1, 1, hour) + dt.timedelta(day) for day in days for hour in hours]
    frame = pd.DataFrame({"Time": times, "Stack (C)": 220})
    assert bf.audit(frame, sheet)["operating_hours"] == pytest.approx(expected, rel=0.01)
    assert bf.audit(frame, sheet, operating_hours=1000)["operating_hours"] == 1000
