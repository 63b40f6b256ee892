"""One slip in a clean job leaves the certificate the same in substance, a draft, or refused.

`make sheets` tries them all, and prints the tally that docs/checks.md gives.
"""

import os
import random
import re
from collections import Counter
from decimal import Decimal
from functools import cache
from itertools import combinations
from typing import NamedTuple

import pytest

from gasrig.common.errors import InputError
from host_tools.analysis.clean_jobs import CYLINDER_LAB, JOBS, LAB, judged

PAIRS = [*((name, LAB) for name in JOBS), ("acrylonitrile-100", CYLINDER_LAB)]
NUMBER = re.compile(r"-?\d+(\.\d+)?")
UNITS = ("mg/m3", "umol/mol", "mg/L")
UNIT_IN_LAB = re.compile(r"mg/m³|µmol/mol|umol/mol|mg/L")
# What a result with no U may move by: a third of its reference limit.
NEGLIGIBLE = {
    "stability": 0.33,
    "flow_fluctuation": 1.3,
    "repeatability": 0.66,
    "response_time": 10,
    "zero_drift": 0.066,
    "span_drift": 0.83,
}


class Slip(NamedTuple):
    kind: str
    what: str
    job: str
    clean_lab: str
    sheet: str
    lab: str
    unseen: str | None = None  # why no check can see it, if none can


def moved(typed):
    value = Decimal(typed)
    ways = (("point", value.scaleb(1)), ("point", value.scaleb(-1)), ("sign", -value))
    return [(kind, f"{wrong:f}") for kind, wrong in ways if value]


def sheet_slips(sheet):
    rows = [line.split(",") for line in sheet.splitlines()]

    def with_cells(*changes):
        copy = [list(row) for row in rows]
        for row, column, cell in changes:
            copy[row][column] = cell
        return "".join(",".join(row) + "\n" for row in copy)

    for r, row in enumerate(rows):
        for c, cell in enumerate(row[1:], start=1):
            if NUMBER.fullmatch(cell) and row[0] not in ("item", "serial_number"):
                # Near zero, 0.3, 0.03, 3 and -0.3 are all readings that an instrument gives.
                unseen = "zero" if row[0] == "zero_drift" and c > 1 else None
                for kind, wrong in moved(cell):
                    yield kind, f"{row} {cell} as {wrong}", with_cells((r, c, wrong)), unseen
        if row[0] == "unit":
            for unit in sorted(set(UNITS) - {row[1]}):
                yield "unit", f"{row} as {unit}", with_cells((r, 1, unit)), None
        if row[0].endswith("date"):
            year, month, day = row[1].split("-")
            wrong_dates = [f"{int(year) + step}-{month}-{day}" for step in (-10, -1, 1, 10)]
            for wrong in (*wrong_dates, f"{year}-{day}-{month}"):
                unseen = "possible date" if "2026-01" < wrong < row[1] else None
                yield "date", f"{row} as {wrong}", with_cells((r, 1, wrong)), unseen
    series = [r for r, row in enumerate(rows) if len(row) > 2 and row[0] != "item"]
    for a, b in combinations(series, 2):
        if Decimal(rows[a][1]) != Decimal(rows[b][1]):
            swapped = with_cells((a, 1, rows[b][1]), (b, 1, rows[a][1]))
            # Two gases may have cylinders so near in value that either reading fits either.
            is_near = 0.75 < float(rows[a][1]) / (float(rows[b][1]) or 1e-9) < 1.33
            unseen = "near levels" if is_near and "cems" in sheet else None
            yield "levels", f"{rows[a][:3]} and {rows[b][:3]}", swapped, unseen


def lab_slips(lab):
    head, *tables = lab.split("[[standards]]")

    def with_table(index, table):
        kept = [table if n == index else each for n, each in enumerate(tables)]
        return "[[standards]]".join((head, *filter(None, kept)))

    for n, table in enumerate(tables):
        name = re.search(r'en = "(.*?)"', table)[1]
        yield f"no {name}", with_table(n, ""), None
        yield f"{name} expired", with_table(n, table.replace("2099-", "2025-")), None
        for line in re.findall(r"^(?:range|accuracy|value|unit|uncertainty|mpe) = .*", table, re.M):
            for unit in UNIT_IN_LAB.findall(line)[:1]:
                for other in UNITS:
                    wrong = line.replace(unit, other)
                    yield f"{name}: {wrong}", with_table(n, table.replace(line, wrong)), None
            for number in re.finditer(r"(?<!k = )\b\d+(\.\d+)?", line):
                for _, typed in moved(number[0])[:2]:
                    wrong = line[: number.start()] + typed + line[number.end() :]
                    # The lab file is the only witness to a figure that the job does not repeat.
                    unseen = None if line.startswith(("range", "value")) else "lab figure"
                    yield f"{name}: {wrong}", with_table(n, table.replace(line, wrong)), unseen


@cache
def every_slip():
    slips = []
    for job, lab in PAIRS:
        for kind, what, sheet, unseen in sheet_slips(JOBS[job]):
            slips.append(Slip(kind, what, job, lab, sheet, lab, unseen))
        for what, wrong, unseen in lab_slips(lab):
            slips.append(Slip("standard", what, job, lab, JOBS[job], wrong, unseen))
    return slips


@cache
def clean(job, lab):
    return judged(JOBS[job], lab)


def is_the_same(before, after):
    """The same items at the same levels, no U smaller, and no value moved by more than its U."""
    for name in ("date", "received_date", "ambient_c", "humidity_rh", "pressure_kpa"):
        if before.record.settings.given.get(name) != after.record.settings.given.get(name):
            return False
    if len(before.results) != len(after.results):
        return False
    for old, new in zip(before.results, after.results, strict=True):
        if (old.item, old.gas, old.level, old.unit) != (new.item, new.gas, new.level, new.unit):
            return False
        if old.uncertainty and not 0.9 <= new.uncertainty / old.uncertainty <= 1.5:
            return False
        allowed = NEGLIGIBLE.get(old.item, 0.02 * abs(old.value))
        if old.uncertainty and old.uncertainty_unit == old.unit:
            allowed = old.uncertainty
        if abs(new.value - old.value) > allowed:
            return False
    return True


def fate(slip):
    try:
        after = judged(slip.sheet, slip.lab)
    except InputError:
        return "refused"
    if after.draft:
        return "draft"
    if is_the_same(clean(slip.job, slip.clean_lab), after):
        return "the same"
    return f"unseen: {slip.unseen}" if slip.unseen else "WRONG"


@pytest.mark.parametrize(("job", "lab"), PAIRS, ids=[job for job, _ in PAIRS])
def test_the_jobs_are_clean(job, lab):
    assert clean(job, lab).checks == ()


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["point", "sign", "levels", "unit", "date", "standard"])
def test_one_slip_never_gives_a_wrong_certificate_ready_to_sign(kind):
    slips = [slip for slip in every_slip() if slip.kind == kind]
    if not os.environ.get("GASRIG_EVERY_SLIP"):
        slips = random.Random(kind).sample(slips, min(len(slips), 120))
    fates = [fate(slip) for slip in slips]
    print(kind, len(slips), dict(Counter(fates)))
    wrong = [f"{s.job}: {s.what}" for s, end in zip(slips, fates, strict=True) if end == "WRONG"]
    assert wrong == []
    assert {"draft", "refused"} & set(fates)
