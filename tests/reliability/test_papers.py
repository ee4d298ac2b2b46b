"""The tables of scripts/paper_tables.py against the values of an independent implementation."""

import re
from functools import cache
from pathlib import Path

import pytest

from scripts import paper_tables


@cache
def computed(table):
    return list(table())


def tolerance(table, quantity):
    if table in (paper_tables.bakker_estimator, paper_tables.baravalle_torsvag):
        return {"abs": 1e-3} if "shape" in quantity else {"rel": 3e-5}
    if "probability" in quantity:
        return {"rel": 0.01}
    return {"rel": 0.02} if "failure ratio" in quantity else {"abs": 0.01}


@pytest.mark.parametrize("table", paper_tables.TABLES)
def test_the_recomputed_values_are_reached(table):
    known = [row for row in computed(table) if row.independent != "-"]
    assert {row.quantity: row.computed for row in known} == {
        row.quantity: pytest.approx(float(row.independent), **tolerance(table, row.quantity)) for row in known
    }
    assert len(known) >= 6


def test_printed_values_that_were_not_recomputed():
    found = {row.quantity: row.computed for table in paper_tables.TABLES for row in computed(table)}
    assert found["gamma: random COV"] == pytest.approx(1.60, abs=0.01)
    assert found["velocity pressure: adapted fractile"] == pytest.approx(0.9817, abs=3e-4)
    assert found["S1: COV of beta"] == pytest.approx(0.11, abs=0.01)
    assert found["C1: sites' mean gamma"] == pytest.approx(1.06, abs=0.01)


def test_the_manual_lists_every_printed_value_that_does_not_reproduce():
    manual = (Path(__file__).parents[2] / "docs" / "paper-tables.md").read_text(encoding="utf-8")
    listed = {tuple(cells) for cells in re.findall(r"^\| ([^|]+:[^|]+) \| (\S+) \|", manual, re.MULTILINE)}
    rows = [row for table in paper_tables.TABLES for row in computed(table)]
    assert listed == {(row.quantity, row.printed) for row in rows if not row.reproduces}
