"""docs/clauses.md has every clause, and says of each what the code does."""

import re

import pytest

from gasrig.specs import CATALOGUE
from host_tools.analysis.clean_jobs import JOBS, judged
from host_tools.typed_sheets import EXAMPLES

# From the specifications' own numbering.
CLAUSES = {
    "acrylonitrile": "1 2 3.1 3.2 3.3 3.4 3.5 4.1.1 4.1.2 4.1.3 4.2.1 4.2.2 4.2.3 4.2.4 4.2.5"
    " 5.1 5.2 5.3 5.4 5.5 5.6 6 7 A B C",
    "cems": "1 2 3 4 5.1.1 5.1.2 5.1.3 5.1.4 5.2.1 5.2.2 5.2.3 5.2.4 5.2.5 6 6.1 6.2 6.3 6.4 6.5"
    " 7 8 A B C",
    "breath-alcohol": "1 2 3 4.1 4.2 4.3 4.4 5.1.1 5.1.2 5.1.3 5.2.1 5.2.2 5.2.3 5.2.4 5.2.5"
    " 6.1.1 6.1.2 6.2.1 6.2.2 6.2.3 6.3 6.4 6.5 7 8 A B C D",
    "fume and fume-reference": "1 2 3.1 3.2 3.3 3.4 4.1 4.2.1 4.2.2 4.2.3 4.2.4 4.2.5 4.2.6"
    " 5.1 5.2 5.3 5.4 5.5 6 7 A B C D E",
}


def table(title):
    page = (EXAMPLES.parent / "clauses.md").read_text("utf-8")
    section = page.split(f"## {title}\n")[1].split("\n## ")[0]
    cells = [line[2:-2].split(" | ") for line in section.splitlines() if line.startswith("| ")]
    return [(numbers.split(", "), asks, met) for numbers, asks, met in cells[1:]]


def declared(title):
    """Each clause that the code cites, with a name and the figures that it is judged by."""
    for spec in map(CATALOGUE.get, title.split(" and ")):
        yield from ((e.clause, e.setting, (e.lowest, e.highest)) for e in spec.conditions)
        yield from ((e.clause, e.name, ()) for e in (*spec.series, *spec.items))
        yield from ((e.number, e.name, ()) for e in spec.clauses)
        for need in spec.standards:
            yield need.clause, need.kind, [end for each in need.asks for end in each[:2]]
        for gas in (each for each in spec.gases if each.uncertainty_clause):
            yield gas.uncertainty_clause, "gas_uncertainty", [gas.uncertainty_limit_percent]


@pytest.mark.parametrize("title", CLAUSES)
def test_the_table_and_the_code_name_the_same_things(title):
    rows, code = table(title), list(declared(title))
    listed = [number for numbers, _, _ in rows for number in numbers]
    assert len(set(listed)) == len(listed)
    assert set(listed) == {*CLAUSES[title].split(), *(number for number, _, _ in code)}
    for numbers, asks, met in rows:
        own = [each for each in code if each[0] in numbers]
        assert set(re.findall("`(.+?)`", met)) == {name for _, name, _ in own}, numbers
        assert own or re.match("Operator|Form|No requirement", met), numbers
        figures = {float(each) for _, _, ends in own for each in ends if each}
        assert figures <= set(map(float, re.findall(r"\d+(?:\.\d+)?", asks))), numbers


@pytest.mark.parametrize("job", ["acrylonitrile-100", "cems-high-range", "breath-alcohol", "fume"])
def test_each_condition_that_is_not_met_is_a_deviation_from_its_clause(job):
    for each in judged(JOBS[job]).record.specification.conditions:
        if each.highest or each.lowest:
            beyond = each.highest * 1.1 if each.highest else each.lowest * 0.99
            sheet = re.sub(rf"(?m)^{each.setting},.*\n", "", JOBS[job])
            sheet += f"{each.setting},{beyond:.3f}\n"
            sheet += "timed_by,rig\n" * (each.setting == "clock_mpe_s")
            assert any(f"§{each.clause} " in e.en for e in judged(sheet).deviations), each
