"""Sound work is seldom doubted, and its U covers the truth. `make sheets` tries 500 of each."""

import os
from collections import Counter, defaultdict
from functools import cache
from math import sqrt

import pytest

from gasrig.specs import CATALOGUE
from host_tools.analysis.clean_jobs import judged
from host_tools.analysis.ordinary_sheets import ordinary

pytestmark = pytest.mark.slow
SHEETS = int(os.environ.get("GASRIG_SHEETS", "15"))
IS_WHOLE = SHEETS >= 500
# The short trial is allowed what chance may do to it.
SLACK = 0 if IS_WHOLE else 2 * sqrt(0.07 / SHEETS)


@cache
def tried(spec, **variant):
    """The share of sheets that are doubted, and of each result that its printed U covers."""
    doubted, topics, covered = 0, Counter(), defaultdict(list)
    for seed in range(SHEETS):
        sheet = ordinary(spec, seed, **variant)
        analysis = judged(sheet.text, sheet.lab)
        doubted += bool(analysis.checks)
        topics.update({each.topic for each in analysis.checks})
        for each in (each for each in analysis.results if each.budget):
            u = float(each.reported_uncertainty)
            u *= each.value / 100 if each.unit != each.uncertainty_unit else 1
            miss = abs(each.value - sheet.truth[each.item, each.gas, each.level])
            covered[each.item, each.gas].append(miss <= u)
    shares = {name: sum(hits) / len(hits) for name, hits in covered.items()}
    said = {" ".join(filter(None, name)): f"{share:.1%}" for name, share in shares.items()}
    print(f"\n{spec} {variant}: {doubted} of {SHEETS} doubted {dict(topics)}; covered {said}")
    return doubted / SHEETS, min(shares.values())


@pytest.mark.parametrize("spec", CATALOGUE)
def test_at_most_one_ordinary_sheet_in_fifty_is_doubted(spec):
    assert tried(spec)[0] <= 0.02 + SLACK


@pytest.mark.parametrize(
    ("spec", "variant"),
    [
        *((name, {}) for name in CATALOGUE),
        # A quiet instrument adds little to U, and so leaves the monitor's error to show.
        ("fume", {"monitor": "known error", "noise": 0.1}),
        ("fume", {"monitor": "large U", "noise": 0.1}),
    ],
    ids=str,
)
def test_each_u_covers_the_truth(spec, variant):
    assert tried(spec, **variant)[1] >= 0.93 - SLACK


@pytest.mark.skipif(not IS_WHOLE, reason="`make sheets` measures these for the manual")
@pytest.mark.parametrize(
    ("spec", "variant"),
    [
        *((name, {"noise": 1}) for name in CATALOGUE),
        ("acrylonitrile", {"noise": 1, "study": True}),
        ("fume", {"monitor": "bare MPE", "noise": 0.1}),
    ],
    ids=str,
)
def test_where_an_annex_may_fall_short_it_is_no_worse_than_the_manual_says(spec, variant):
    assert tried(spec, **variant)[1] >= 0.75
