"""Each size past its limit is refused, by the figure that the manual gives."""

import pickle
from pathlib import Path

import pytest

import boilerflow as bf
from benchmarks.limits import PROBES, Tree, refusal

MANUAL = (Path(__file__).parents[1] / "docs" / "limits.md").read_text(encoding="utf-8")
SLOW = {"blocks", "a million subsystems"}  # tried below, at a lower limit


@pytest.mark.parametrize("name", sorted(PROBES.keys() - SLOW))
def test_past_a_limit(name):
    assert PROBES[name][0] in refusal(name)
    assert PROBES[name][0] in MANUAL


def test_the_blocks_of_a_flowsheet(monkeypatch):
    monkeypatch.setattr("boilerflow.model.group.MAX_BLOCKS", 5)
    fs = bf.Flowsheet()
    with pytest.raises(bf.InputError, match="5 blocks and subsystems"):
        fs.connect(*(bf.Valve(f"valve{number}") for number in range(6)))
    with pytest.raises(bf.InputError, match="5 blocks and subsystems"):
        Tree("plant", fan=2, depth=19)


def test_what_a_subsystem_gains_later_counts_for_its_flowsheet(monkeypatch):
    monkeypatch.setattr("boilerflow.model.group.MAX_BLOCKS", 5)
    fs = bf.Flowsheet()
    inner = fs.add(Tree("plant", fan=1, depth=2)).branch0  # with the ambient, 4
    inner.add(bf.Valve("fifth"))
    with pytest.raises(bf.InputError, match="5 blocks and subsystems"):
        fs.add(bf.Valve("sixth"))


def test_a_block_whose_cells_are_not_made_yet_is_like_any_other():
    bank = pickle.loads(pickle.dumps(bf.TubeBank("bank", cells=3)))
    assert bank.T is bank.variables["T"].symbol
    assert [cell.index() for cell in bank.T] == [0, 1, 2]
    assert bank.rate(bank.water_h[1]).fixed
    assert bank.rate(bank.water_h[1]).value == 0
