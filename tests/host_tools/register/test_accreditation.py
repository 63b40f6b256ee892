"""What an accredited laboratory needs of its register."""

import pytest

from gasrig.common.errors import InputError
from gasrig.reports.lab import Logo
from gasrig.workflows.lab import adding, laboratory, people, questions, signing
from gasrig.workflows.lab.review import review
from host_tools.register.bench import APPROVER, DETAILS
from host_tools.register.test_what_a_job_keeps import duct, monitored_job, reference_job  # noqa: F401
from host_tools.reports.papers import LAB as FROZEN_LAB


def test_an_approver_signs_only_what_they_are_authorised_for(lab):
    job = lab.checked()
    people.save_person(lab.register, lab.approver, APPROVER, specs=["烟气"])
    with pytest.raises(InputError, match="not authorised"):
        signing.issue(lab.register, lab.approver, job)
    assert not questions.waiting_for(lab.register, lab.approver).to_approve
    people.save_person(lab.register, lab.approver, APPROVER, specs=["cems", "acrylonitrile"])
    assert signing.issue(lab.register, lab.approver, job).number


@pytest.mark.slow
def test_the_scope_and_the_mark_are_kept_and_a_change_needs_a_new_check(lab):
    picture = FROZEN_LAB.with_name("logo.svg")
    mark = Logo(picture, picture.read_bytes())
    laboratory.save_details(lab.register, lab.approver, {"accreditation": "认可"}, mark=mark)
    assert laboratory.lab_file(lab.register).scope_notice
    job = lab.checked()
    cmc = {"spec": "acrylonitrile", "uncertainty": "2 %", "range": "(10~50) umol/mol"}
    laboratory.save_details(lab.register, lab.approver, {"cmc": [cmc]})
    found = review(lab.register, job)
    assert found.job.state == "recorded" and not found.lab.scope_notice
    assert found.lab.mark().content == mark.content
    assert [each.outside_scope for each in found.analysis.select("error")] == [False, False, True]


def test_what_we_found_of_our_monitor_reaches_the_budget(duct):  # noqa: F811
    duct.enter(id="R1", certificate="EXT-2", accuracy="MPE ±7 %，Urel = 9.5 %，示值误差 -2.0 %")
    duct.sign(reference_job(duct, "2025-03-01", 1.05))
    analysis = review(duct.register, monitored_job(duct, "2025-03-05")).analysis
    terms = {each.symbol: each.contribution for each in analysis.results[0].budget.terms}
    # 5.363 against 5.107 is +5.0 %. Its U by B.16 is 2 √(1.08² + 5.86) = 5.3 %, or 5.4 rounded up.
    assert terms["u(b)"] == pytest.approx(5.0) and terms["u(Cs)"] == pytest.approx(2.7, abs=0.06)
    assert not analysis.open_checks and analysis.record.settings.number("reference_mpe") == 7


def test_a_job_is_bound_to_its_cylinder_and_its_diluter(lab):
    common = {"certificate": "C", "expiry": "2099-01-01"}
    lab.enter(id="H9", name="氮中氯化氢", value=815, unit="mg/m3", uncertainty=2, **common)
    for code, percent in (("D1", "2.5"), ("D2", "1")):
        lab.enter(id=code, name="气体稀释装置", uncertainty=percent, **common)
    details = DETAILS | {"serial_number": "7", "basis": "JJF 9001—2020"}
    rows = ["spec,cems", *(f"{k},{v}" for k, v in details.items()), "gas,HCl", "unit,mg/m3"]
    rows += ["full_scale,200", "dilution,H9,D1", "error,101,100.9,100.6,101.2"]
    lab.inbox.mkdir()
    (path := lab.inbox / "diluted.csv").write_text("\n".join(rows), encoding="utf-8")
    job = adding.add(lab.register, None, [path])[0].job.id

    def found():
        analysis = review(lab.register, job).analysis
        assert not analysis.open_checks
        return [e.id for e in analysis.record.standards], analysis.results[0].reported_uncertainty

    # u(C) is 0.6 / 1.69 / √3 = 0.2 %, beside √(2² + 2.5²) / 2 and then √(2² + 1²) / 2.
    assert found() == (["H9", "D1"], "3.3")
    path.write_text(path.read_text("utf-8").replace("H9,D1", "H9,D2"), encoding="utf-8")
    adding.revise(lab.register, lab.calibrator, job, path, "装置填错")
    assert found() == (["H9", "D2"], "2.3")
