"""No command writes over a file that it was given to read."""

import os
from pathlib import Path

import pytest

TABLE = "feed.T [K],stack.T [K]\n300,400\n"
VARY = ["--vary", "bank.length=0.3..0.5 m"]


@pytest.fixture(autouse=True)
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("t.csv").write_text(TABLE)


@pytest.mark.parametrize(
    "words",
    [
        "operate economizer t.csv --out t.csv",
        "operate economizer t.csv --out ./linked.csv",
        "compare economizer economizer --table t.csv --out t.csv",
        "calibrate economizer t.csv --fit bank.heat_transfer_factor --out t.csv",
        "optimize economizer --minimize stack.T --minimize pinch --vary bank.rows=2..4 "
        "--cases t.csv --out t.csv",
        "simulate economizer --duration 60 --inputs t.csv --csv t.csv",
        "monitor economizer t.csv --fit bank.heat_transfer_factor --out t.csv",
        "sweep economizer --vary feed.T=300..310 --option table=t.csv --out t.csv",
    ],
)
def test_an_input_is_not_overwritten(command, words):
    os.link("t.csv", "linked.csv")
    code, _, error = command(*words.split())
    assert (code, "would overwrite an input" in error) == (2, True)
    assert Path("t.csv").read_text() == TABLE


def test_nor_by_a_table_that_is_written_beside_the_one_named(command):
    hours = Path("year_totals.csv")
    hours.write_text("feed.T [K]\n300\n")
    code, _, error = command("operate", "economizer", hours, "--out", "year.csv")
    assert (code, hours.read_text()) == (2, "feed.T [K]\n300\n")
    assert "year_totals.csv would overwrite an input" in error
    assert Path("year.partial.csv").exists()


def test_nor_a_checkpoint_by_the_table(command):
    code, _, error = command(
        "sweep", "economizer", *VARY, "--checkpoint", "a.csv", "--out", "a.csv"
    )
    assert (code, "would overwrite the --checkpoint" in error) == (2, True)


def test_an_earlier_output_is_replaced(command):
    assert command("sweep", "economizer", *VARY, "--out", "t.csv")[0] == 0
    assert Path("t.csv").read_text().startswith("point,")
