import datetime as dt

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import boilerflow as bf


def log(times, title="Time"):
    return f"{title};Stack (°C)\n" + "".join(f"{time};220\n" for time in times)


def hours(found):
    return [(time - found.rows.time.min()).total_seconds() / 3600 for time in found.rows.time]


@pytest.mark.parametrize(
    "stamp",
    [
        "2024-03-16 19:20", "2024-03-16T19:20:00.000Z", "2024-03-16T19:20:00+01:00",
        "16/03/2024 19:20", "3/16/24 7:20 PM", "16.03.2024 19.20", "16-Mar-24 19:20:00",
        "March 16, 2024 7:20pm", "sábado, 16 de marzo de 2024 7:20 p. m.", "19:20 16/03/2024",
        "2024/03/16 19h20", "20240316 19:20", "45367,80555556", "1710616800",
    ],
)  # fmt: skip
def test_time_stamps(audited, warned, stamp):
    found = audited(log([stamp]))
    assert found.rows.time[0] == pd.Timestamp("2024-03-16 19:20")
    assert not warned(found, "ambiguous")


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        (["11:30 PM", "12:00 AM", "12:30 AM", "1 am"], [0, 0.5, 1, 1.5]),
        (["8:00:00.9", "8:00:01,800 am", "8:00:04.5"], [0, 0.00025, 0.001]),
        (["23:00", "24:00", "1:00"], [0, 1, 2]),
        (["2330", "0", "30"], [0, 0.5, 1]),
        (["7.30", "7.45", "8.00"], [0, 0.25, 0.5]),
        (["22", "23", "0", "1"], [0, 1, 2, 3]),
        (["8:00", "8:30", "8:15", "9:00"], [0, 0.5, 0.25, 1]),
        (["6:00", "14:00", "22:00", "6:00"], [0, 8, 16, 24]),
        (["8:00", "16:00"] * 3, [0, 8, 24, 32, 48, 56]),
        (["2024-03-31 01:30+01:00", "2024-03-31 03:00+02:00"], [0, 0.5]),
        (["16/03/2024 23:00", "17/03/2024", "17/03/2024 1:00"], [0, 1, 2]),
        (["2024-03-10 01:30-05:00", "2024-03-10 03:00-04:00"], [0, 0.5]),
        (["3/16/2024 4:00:00 AM -05:00", "3/16/2024 5:00:00 AM -05:00"], [0, 1]),
        (["11 am", "noon", "11 pm", "12 midnight"], [0, 1, 12, 13]),
        (["0:00:00", "12:00:00", "36:00:00", "120:30:00"], [0, 12, 36, 120.5]),
        (["16-03", "17-03", "18-03"], [0, 24, 48]),
        (["Jan-31", "Feb-01"], [0, 24]),
        (["Jan 24", "Jan 25", "Feb 1"], [0, 24, 192]),
    ],
)
def test_clock_times(audited, times, expected):
    assert hours(audited(log(times))) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        (["11:00", "12:00", "1:00", "2:30"], [0, 1, 2, 3.5]),
        (["10", "11", "1", "2"], [0, 1, 3, 4]),
        (["2:00", "1:00", "12:00", "11:00"], [3, 2, 1, 0]),
        (["8:00", "12:00", "4:00"] * 2 + ["8:00"], [0, 4, 8, 12, 16, 20, 24]),
        ([f"{d}/03/2024 {h}:00" for d in (16, 17) for h in (9, 12, 3)], [0, 3, 6, 24, 27, 30]),
    ],
)
def test_a_clock_with_no_am_or_pm_goes_on_into_the_afternoon(audited, warned, times, expected):
    found = audited(log(times))
    assert hours(found) == expected
    assert warned(found, "12-hour clock", "add am and pm")


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        (["1:00", "10:00", "11:00"], [0, 9, 10]),
        (["3 am", "7 am", "11 am"] * 2, [0, 4, 8, 24, 28, 32]),
        ([f"{d}/03/2024 {h}:00" for d in (16, 17) for h in (2, 11)], [0, 9, 24, 33]),
        (["9:00", "11:00", "2:00", "13:00"], [7, 9, 0, 11]),
    ],
)
def test_morning_hours_alone_are_no_sign_of_a_12_hour_clock(audited, warned, times, expected):
    found = audited(log(times))
    assert hours(found) == expected
    assert not warned(found, "12-hour clock")


@pytest.mark.parametrize(
    "cycles",
    [
        "Start,Stop\n11:30,11:50\n12:20,1:00\n1:20,1:30\n",
        "Time,Burner\n11:30,on\n11:50,off\n12:20,on\n1:00,off\n1:20,on\n1:30,off\n",
    ],
)
def test_cycles_on_a_12_hour_clock(audited, cycles):
    found = audited(log(["11:40", "12:40", "1:25"]), cycles)
    assert (found["load_factor"], found["firing_rows"]) == (pytest.approx(70 / 120), 3)


@pytest.mark.parametrize(
    ("title", "times", "expected"),
    [
        ("Year;Month;Day;Hour;Minute", ["2024;2;28;23;30", "2024;3;1;0;0"], [0, 24.5]),
        ("Mes;Día;Hora", ["Diciembre;30;8:00", ";31;8:00", "Enero;1;9:00"], [0, 24, 49]),
        ("Hour;Min;Sec", ["8;0;0", "8;7;30"], [0, 0.125]),
        ("Day;Time", ["30;8:00", "31;8:00", "2;8:00"], [0, 24, 72]),
        ("Time;AM/PM", ["10:00;AM", "12:00;PM", "6:00;p.m.", "12:30;AM"], [0, 2, 8, 14.5]),
        ("Time (mm:ss)", ["00:00", "07:30", "45:00"], [0, 0.125, 0.75]),
        ("Time (hh:mm:ss)", ["00:00:00", "07:30:00"], [0, 7.5]),
        ("Time;Day;Month", ["2024-02-27 8:00;27;2", "2024-03-01 8:00;1;3"], [0, 72]),
    ],
)
def test_a_time_in_several_columns(audited, title, times, expected):
    found = audited(log(times, title))
    assert hours(found) == pytest.approx(expected)
    assert (found.rows.note == "").all()


def test_one_hour_past_24_is_a_slip(audited):
    assert list(audited(log(["13:00", "41:00", "15:00"])).rows.time.isna()) == [False, True, False]


def test_a_date_written_once_holds_across_midnight(audited):
    found = audited(log(["16/03/2024;23:00", ";1:00", "18/03/2024;8:00"], "Fecha;Hora"))
    assert hours(found) == [0, 2, 33]


def test_a_night_shift_may_keep_the_date_that_it_began_on(audited, warned):
    night = ["16/03/2024;23:00", "16/03/2024;0:00", "16/03/2024;1:00", "17/03/2024;23:00"]
    found = audited(log(night, "Fecha;Hora"))
    assert hours(found) == [0, 1, 2, 24]
    assert warned(found, "pass midnight under one date")
    shuffled = audited(
        log([night[2], night[0], night[1], night[0], night[2], night[1]], "Fecha;Hora")
    )
    assert hours(shuffled) == [1, 23, 0, 23, 1, 0]


def test_an_ambiguous_date_order_is_said_and_can_be_settled(audited, warned):
    text = log(["03/01/2024 8:00", "03/02/2024 8:00"])
    found = audited(text)
    assert hours(found) == [0, 24]
    assert warned(found, "03/01/2024", "ambiguous", 'date_order = "mdy"')
    settled = audited(text, date_order="dmy")
    assert hours(settled) == [0, 31 * 24]
    assert not warned(settled, "ambiguous")


def test_a_bad_time_marks_its_row_and_keeps_its_readings(audited):
    rows = audited(log(["16/03/2024 8:00", "31/02/2024 9:00", "16/03/2024 25:61", ""])).rows
    assert list(rows.time.isna()) == [False, True, True, True]
    assert "'31/02/2024 9:00' is not a time" in rows.note[1]
    assert rows.note[3] == "there is no time"
    assert rows.efficiency_indirect.notna().all()


def test_rows_count_for_the_time_that_they_stand_for(audited):
    found = audited("Time,Burner,Stack (C)\n8:00,on,220\n8:10,on,220\n8:20,off,150\n9:00,off,90\n")
    assert found["load_factor"] == pytest.approx((10 + 10) / (10 + 10 + 25 + 25))


@given(
    start=st.datetimes(dt.datetime(1995, 1, 1), dt.datetime(2040, 1, 1)),
    form=st.sampled_from(
        ["%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d %b %y %H:%M", "%Y.%m.%d %H:%M"]
    ),
    order=st.permutations(range(6)),
)
def test_a_month_of_dates_reads_in_any_order(start, form, order):
    times = [start.replace(second=0, microsecond=0) + dt.timedelta(hours=125 * i) for i in order]
    frame = pd.DataFrame({"Time": [time.strftime(form) for time in times], "Stack (C)": 220})
    assert list(bf.audit(frame, fuel="diesel").rows.time) == times


LOG = log(["23:00", "23:30", "0:00"])


@pytest.mark.parametrize(
    "cycles",
    [
        "Start,Stop\n23:00,23:20\n23:50,0:30\n0:50,1:00\n",
        "Burner on,Burner off\n0:50,1:00\n23:50,0:30\n23:00,23:20\n",
        "Fecha;Encendido;Apagado\n16/3/24;23:00;23:20\n;23:50;0:30\n17/3/24;0:50;1:00\n",
        "Start,End\n2024-03-16 23:00,2024-03-16 23:20\n2024-03-16 23:50,2024-03-17 00:30\n"
        "2024-03-17 00:50,2024-03-17 01:00\n",
        "Time,Burner\n23:00,on\n23:20,off\n23:50,on\n0:10,on\n0:30,off\n0:50,on\n1:00,off\n",
        "Time on,Time off,Run time (min)\n23:00,23:20,20\n23:50,0:30,40\n0:50,1:00,10\n",
        "Start date,Start time,End date,End time\n16/3/24,23:00,16/3/24,23:20\n"
        "16/3/24,23:50,17/3/24,0:30\n17/3/24,0:50,17/3/24,1:00\n",
        "Start (min),Stop (min)\n0,20\n50,90\n110,120\n",
    ],
)
def test_cycles_across_midnight(audited, cycles):
    found = audited(LOG, cycles)
    assert found["load_factor"] == pytest.approx(70 / 120)
    assert (found["starts_per_hour"], found["shortest_burn"], found["mean_pause"]) == (
        1.5,
        600,
        1500,
    )


def test_faulty_cycles_are_named_and_no_time_counts_twice(audited, warned):
    cycles = "Start,Stop,Duration\n8:00,8:30,30\n8:20,8:40,20\n9:00,?,\n9:30,10:00,45\n"
    found = audited(LOG, cycles)
    assert found["load_factor"] == pytest.approx(70 / 120)
    assert warned(found, "Row 3", "before the last one stops")
    assert warned(found, "Row 4", "not a time")
    assert warned(found, "Row 5", "duration does not match")
    assert warned(found, "No reading falls within the cycles")


def test_durations_written_like_times_check_the_cycles(audited):
    cycles = (
        "Start,Stop,Duration\n23:00,23:20,0:20\n23:30,23:40,\n23:50,0:30,0:40\n0:50,1:00,0:45\n"
    )
    assert list(audited(LOG, cycles).cycles.note.str.contains("duration")) == [0, 0, 0, 1]


def test_a_clock_that_runs_ahead_is_measured(audited, warned):
    burns = [(10, 25), (45, 70), (100, 112)]
    states = (f"{m},{int(any(a <= m <= b for a, b in burns))},220\n" for m in range(130))
    cycles = "Start (min),Stop (min)\n" + "".join(f"{a + 7},{b + 7}\n" for a, b in burns)
    found = audited("Time (min),Burner,Stack (C)\n" + "".join(states), cycles)
    assert warned(found, "7 min ahead")
