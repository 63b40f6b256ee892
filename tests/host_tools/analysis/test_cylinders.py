"""Each level has its cylinder, found by its value or named by its ID."""

import datetime
import re
from decimal import Decimal

import pytest

from gasrig.common.errors import InputError
from gasrig.reports.lab_cylinders import with_cylinders
from gasrig.specs import CATALOGUE
from host_tools.analysis.clean_jobs import (
    BREATH,
    CYLINDER_LAB,
    DETAILS,
    DETECTOR,
    LAB,
    UNSTATED,
    changed,
    found,
    gas_lab,
    judged,
    lab_of,
    listed,
    term,
)

NO_CMC = re.sub(r"\[\[cmc\]\].*?\n\n", "", CYLINDER_LAB, flags=re.S)


@pytest.mark.parametrize(
    "lab", [CYLINDER_LAB, gas_lab(span="20.0、49.8、80.5 μmol/mol")], ids=str.isascii
)
def test_a_level_that_no_cylinder_has_is_an_error(lab):
    assert found(DETECTOR, lab) == []
    assert found(DETECTOR.replace("49.8", "50.4"), lab) == ["error cylinder"]


def test_a_range_is_nominal_but_no_wider_than_it_says():
    assert found(BREATH.replace("standard,0.6,", "standard,0.603,")) == []
    assert found(DETECTOR, gas_lab(span="约 20、50、80 μmol/mol")) == []
    assert found(DETECTOR, gas_lab(span="(20~60) μmol/mol")) == ["error cylinder"]


def test_a_sheets_own_cylinder_must_be_the_one_used():
    own = "standard_used,丙烯腈标准气体,B7,49.8 umol/mol,Urel=2%,C-1,2099-01-01\n"
    sheet = "spec,acrylonitrile\nfull_scale,100\nerror,{},49,48,49\n" + DETAILS + own
    assert found(sheet.format("49.8")) == []
    assert found(sheet.format("50.4")) == ["error cylinder"]


def test_a_sheet_names_its_cylinders_and_retypes_nothing():
    by_id = UNSTATED.replace(",20.0,", ",A1,").replace(",49.8,", ",a2,").replace(",80.5,", ",A3,")
    analysis = judged(by_id, NO_CMC)
    assert (analysis.checks, listed(analysis)) == ((), ["CYL-01", "CYL-02", "CYL-03", "STD-01"])
    errors = analysis.select("error")
    assert [each.reported_level for each in errors] == ["20.0", "49.8", "80.5"]
    # Each has its own U: 2, 2 and 1.5 %.
    assert [term(each, "u(Cs)").u for each in errors] == pytest.approx([0.2, 0.498, 0.60375])


@pytest.mark.parametrize(("typed", "message"), [("A9", "--lab"), ("W1", "no cylinder of")])
def test_an_id_that_is_no_cylinder_is_refused(typed, message):
    with pytest.raises(InputError, match=message):
        judged(changed(DETECTOR, "repeatability,49.8", f"repeatability,{typed}"), CYLINDER_LAB)


def test_a_job_names_its_cylinders_and_retypes_nothing():
    job = {"spec": "acrylonitrile", "cylinders": ["A1", "A2", "A3"], "alarm": {"cylinder": "A4"}}
    content, rows = with_cylinders(
        job, lab_of(CYLINDER_LAB), "job.toml", CATALOGUE["acrylonitrile"]
    )
    assert list(map(str, content["cylinders"])) == ["20.0", "49.8", "80.5"]
    assert (content["gas_uncertainty"], content["alarm"]) == (2, {"cylinder": Decimal("30.2")})
    assert [row[2] for row in rows] == ["CYL-01", "CYL-02", "CYL-03", "CYL-04"]
    for lab, message in ((None, "--lab"), (lab_of(LAB), 'no cylinder "A1"')):
        with pytest.raises(InputError, match=f"job.toml: cylinders: .*{message}"):
            with_cylinders(job, lab, "job.toml", CATALOGUE["acrylonitrile"])


def test_a_wrong_cylinder_is_refused_before_it_costs_a_run():
    job = {"gases": {"HCl": {"unit": "mg/m3", "cylinders": ["A1", "A2", "A3"]}}}
    lab = lab_of(CYLINDER_LAB)
    with pytest.raises(InputError, match='cylinders: "A1" is no cylinder of hydrogen'):
        with_cylinders(job, lab, "job.toml", CATALOGUE["cems"])
    as_hcl = lab_of(CYLINDER_LAB.replace('gas = "acrylonitrile"', 'gas = "HCl"'))
    with pytest.raises(InputError, match="expired on 2099-12-31"):
        with_cylinders(job, as_hcl, "job.toml", CATALOGUE["cems"], today=datetime.date(2100, 1, 1))
    content, _ = with_cylinders(job, as_hcl, "job.toml", CATALOGUE["cems"])
    assert content["gases"]["HCl"]["certified_unit"] == "µmol/mol"


def test_cylinders_in_another_unit_are_converted_to_no_more_digits():
    own = "standard_used,氮中氯化氢,H1,25.3 umol/mol,Urel=3%,C-1,2099-01-01\n"
    sheet = "spec,cems\ngas,HCl\nunit,mg/m3\nfull_scale,200\nerror,H1,41,42,41\n" + DETAILS + own
    # 25.3 × 36.46 / 22.40 = 41.18
    assert [each.reported_level for each in judged(sheet).results] == ["41.2"]
    assert found(sheet) == found(sheet.replace("error,H1", "error,41.2")) == []


def test_a_replaced_cylinder_is_passed_over_and_two_valid_ones_are_a_doubt():
    twin = '[[standards]]\nid = "B2"\nname = "丙烯腈标气"\nrange = "49.8 ppm"\ncertificate = "C"\n'
    assert found(DETECTOR, f"{CYLINDER_LAB}{twin}expiry = 2025-01-01") == []
    both = f"{CYLINDER_LAB}{twin}expiry = 2099-01-01"
    assert found(DETECTOR, both) == ["doubt which"]
    assert found(DETECTOR + "standard_used,A2\n", both) == []
