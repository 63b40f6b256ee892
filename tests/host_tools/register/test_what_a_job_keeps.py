"""Nothing that reaches the register later changes a job unseen, and no lapse is hidden."""

import datetime
from dataclasses import replace

import pytest
import time_machine

from gasrig.common.errors import InputError
from gasrig.register.terms import Way
from gasrig.reports.calibration import Calibration
from gasrig.workflows.lab import (
    adding,
    beginning,
    corrections,
    customers,
    documents,
    drafts,
    laboratory,
    questions,
    registers,
    signing,
    standards,
    tables,
)
from gasrig.workflows.lab.review import find_job, review
from host_tools.register.bench import DETAILS, LAB, READINGS
from host_tools.register.test_begun_jobs import NEW, type_errors
from host_tools.reports.papers import raw_pages
from host_tools.simulation.short_runs import MODBUS, QUICK, outcomes
from support.rigs import started

pytestmark = pytest.mark.slow
BY_ID = "error,AN-20,19,18,18\nerror,AN-50,49,48,49\nerror,AN-80,78,78,77\n"
TIMED = READINGS + "response_time,49.8,45.2,46.8,44.9\n"
WATCH = {"id": "W1", "name": "电子秒表", "serial_number": "W", "mpe": "0.1 s/h"}
METER = {"name": "流量计", "accuracy": "4.0 级", "certificate": "C", "expiry": "2099-01-01"}
ZERO = {"name": "高纯氮气", "accuracy": "99.999 %", "certificate": "C", "expiry": "2099-01-01"}
MONITOR = {"id": "R1", "name": "参比油烟监测仪", "serial_number": "SR1", "mpe": "7 %"}
MONITOR |= {"certificate": "EXT-1", "expiry": "2099-01-01"}


def on(day):
    return time_machine.travel(datetime.datetime.fromisoformat(f"{day} 12:00").astimezone())


def error_at_50(lab, job):
    return review(lab.register, job).analysis.select("error")[1].reported


def listed(lab, job):
    return {
        each.id: each.certificate for each in review(lab.register, job).analysis.record.standards
    }


def update(lab, tmp_path, text):
    (tmp_path / "lab.toml").write_text(text, encoding="utf-8")
    return laboratory.take_lab_file(lab.register, lab.approver, tmp_path / "lab.toml")


def is_refused(lab, job, words):
    with pytest.raises(InputError, match=words):
        lab.sign(job)
    return find_job(lab.register, job).issued is None


@pytest.mark.parametrize("recorded_first", [True, False])
@pytest.mark.parametrize("code", ["W1", "W2"])
@pytest.mark.parametrize(
    ("first_day", "topics"), [("2025-03-10", ["expired"]), ("", ["gap"]), ("2025-03-01", [])]
)
def test_a_renewal_hides_no_lapse(lab, recorded_first, code, first_day, topics):
    lab.enter(**WATCH, certificate="OLD", expiry="2025-02-28")
    job = recorded_first and lab.add(readings=TIMED)  # on 5 March
    lab.enter(**WATCH | {"id": code}, certificate="NEW", valid_from=first_day, expiry="2099-01-01")
    job = job or lab.add(readings=TIMED)
    assert list(lab.open_checks(job)) == topics
    if topics:
        assert is_refused(lab, job, "cannot be issued")
    else:
        assert listed(lab, job)[code] == "NEW" and lab.sign(job)
        assert lab.changes(job) == [("stopwatch", "W1 OLD", f"{code} NEW")] * recorded_first


def test_a_first_day_that_is_given_later_settles_the_doubt_either_way(lab):
    lab.enter(**WATCH, certificate="OLD", expiry="2025-02-28")
    lab.enter(id="W1", certificate="NEW", expiry="2099-01-01")
    job = lab.add(readings=TIMED)
    lab.mistyped("W1", valid_from="2025-03-06")
    assert list(lab.open_checks(job)) == ["expired"]
    lab.mistyped("W1", valid_from="2025-03-05")
    assert not lab.open_checks(job)


def test_a_job_keeps_the_certificate_of_its_day(lab):
    lab.enter(**WATCH, certificate="OLD", expiry="2025-12-31")
    before = lab.checked("1", readings=TIMED)
    lab.enter(id="W1", certificate="NEW", valid_from="2025-06-01", expiry="2099-01-01")
    late, after = lab.add("2", readings=TIMED), lab.add("3", readings=TIMED, date="2025-06-01")
    assert [listed(lab, job)["W1"] for job in (before, late, after)] == ["OLD", "OLD", "NEW"]
    assert lab.states()[0] == "checked"
    lab.amend(late, "date", "2025-07-01")
    assert lab.changes(late)[-1] == ("stopwatch", "W1 OLD", "W1 NEW")


IN_WORDS = LAB.replace('value = 49.8\nunit = "umol/mol"', 'range = "49.8 umol/mol"')


@pytest.mark.parametrize("file", [LAB, IN_WORDS], ids=["as keys", "in words"])
def test_an_edited_cylinder_is_a_correction_that_must_be_acknowledged(lab, tmp_path, file):
    update(lab, tmp_path, file)
    job = lab.checked(readings=BY_ID, repeated_at="AN-50")
    assert error_at_50(lab, job) == "-1.1"  # 146/3 - 49.8
    update(lab, tmp_path, file.replace("49.8", "52.0"))
    ((_, was, now),) = lab.changes(job)
    assert (was[:4], now[:4], error_at_50(lab, job)) == ("49.8", "52.0", "-3.3")
    assert lab.states() == ["recorded"] and is_refused(lab, job, "49.8.* → 52.0")
    update(lab, tmp_path, file)
    assert error_at_50(lab, job) == "-1.1" and lab.sign(job)


def test_a_refill_leaves_a_recorded_job_alone_and_asks_of_a_late_sheet(lab, tmp_path):
    job = lab.checked("1", readings=BY_ID, repeated_at="AN-50")
    update(lab, tmp_path, LAB.replace("49.8", "52.0").replace("LOT-50", "LOT-51"))
    assert (error_at_50(lab, job), lab.changes(job), lab.states()) == ("-1.1", [], ["checked"])
    by_value, by_id = lab.add("2"), lab.add("3", readings=BY_ID, repeated_at="AN-50")
    assert (list(lab.open_checks(by_value)), list(lab.open_checks(by_id))) == ([], ["refill"])
    refill = standards.standard(lab.register, "AN-50").certificates[-1]
    corrections.choose_standard(lab.register, lab.calibrator, by_id, refill.id, "已换瓶")
    assert (error_at_50(lab, by_id), lab.open_checks(by_id)) == ("-3.3", {})


def test_a_certificate_cannot_be_edited_or_renewed_under_the_name_of_a_slip(lab):
    with pytest.raises(Exception, match="append-only"):
        lab.sql("UPDATE register_standardcertificate SET position = 9")
    with pytest.raises(InputError, match="a new certificate"):
        lab.mistyped("AN-50", certificate="GBW-NEW", expiry="2100-12-31")
    with pytest.raises(InputError, match="entered already"):
        lab.enter(id="AN-50", value="49.80", unit="µmol/mol")


def test_figures_are_shown_back_as_they_were_read(lab):
    row = lab.enter(name="温度计", range="(15～40)℃", accuracy="U=0.3℃ (k=3)；分辨力 0.01")
    assert (
        tables.figures_read(row.facts).en == "range 15～40 °C; U (k = 2) 0.2 °C; resolution 0.01 °C"
    )


@pytest.mark.parametrize("entry", [METER, ZERO], ids=["flow meter", "zero gas"])
def test_a_second_one_has_no_effect_and_is_chosen_from_a_list_that_remembers(lab, entry):
    lab.enter(id="A", **entry)
    job = lab.checked("1")
    (begun,) = beginning.begin(lab.register, lab.calibrator, NEW)
    lab.enter(id="B", **entry)
    type_errors(lab, begun.id, "19 18 18", "49 48 49", "78 78 77")
    drafts.keep_draft(lab.register, lab.calibrator, begun.id)
    for each in (job, begun.id):
        assert (listed(lab, each).keys() & {"A", "B"}, lab.open_checks(each)) == ({"A"}, {})
    assert lab.states()[0] == "checked"

    unnamed = lab.add("3")
    assert list(lab.open_checks(unnamed)) == ["which"]
    lab.amend(unnamed, "标准器", "b")
    assert (listed(lab, unnamed).keys() & {"A", "B"}, lab.open_checks(unnamed)) == ({"B"}, {})
    (choice,) = beginning.standard_choices(lab.register, "acrylonitrile", Way.RIG)
    assert ([each.id for each in choice.options], choice.chosen) == (["A", "B"], "B")
    with pytest.raises(InputError, match="cannot serve"):
        unknown = replace(NEW, settings={**NEW.settings, "standards": ["C"]})
        beginning.begin(lab.register, lab.calibrator, unknown)


def test_a_standard_that_was_lacking_comes_as_a_correction_and_no_other_does(lab):
    job = lab.add(readings=TIMED)
    assert list(lab.open_checks(job)) == ["no-standard"]
    lab.enter(id="F", **METER)
    lab.enter(**WATCH, certificate="C1", expiry="2099-01-01")
    assert (lab.changes(job), lab.open_checks(job)) == ([("stopwatch", "", "W1 C1")], {})
    with pytest.raises(InputError, match="cannot be left out"):
        lab.amend(job, "standard_used", "-", was="W1")


def test_a_run_is_bound_to_the_cylinders_of_its_log_and_its_levels_follow_them(lab, tmp_path):
    settings = {**NEW.settings, "items": ["error"], "sources": {"instrument": MODBUS}}
    (job,) = beginning.begin(
        lab.register, lab.calibrator, replace(NEW, way=Way.RIG, settings=settings)
    )
    outcomes(started(beginning.plan_of(lab.register, job.id), QUICK), tmp_path)
    refill = lab.enter(id="AN-50", value="52.0", lot="LOT-51")  # before the log is recorded
    adding.attach(lab.register, lab.calibrator, [job.id], tmp_path / "run.log")

    def at_50():
        result = review(lab.register, job.id).analysis.select("error")[1]
        return result.level, result.level + result.value

    level, mean = at_50()
    assert (level, lab.changes(job.id)) == (49.8, [])
    first = standards.standard(lab.register, "AN-50").certificates[0]
    table = first.table | {"value": "49.3"}
    standards.correct_certificate(lab.register, lab.approver, first.id, table, "抄错")
    assert at_50() == (49.3, pytest.approx(mean))
    assert lab.changes(job.id) == [("level", "49.8", "49.3"), ("value", "49.8", "49.3")]
    for value in ("20.0", "49.3"):  # a slip that gives it another cylinder's value, and its undoing
        latest = standards.standard(lab.register, "AN-50").certificates[0]
        table = latest.table | {"value": value}
        standards.correct_certificate(lab.register, lab.approver, latest.id, table, "抄错")
    assert [e.level for e in review(lab.register, job.id).analysis.select("error")] == [
        20,
        49.3,
        80.5,
    ]
    with pytest.raises(InputError, match="Another cylinder of this run is at 80"):
        lab.amend(job.id, "level", "80.5", was="20.0")
    with pytest.raises(InputError, match="cannot have used"):
        lab.amend(job.id, "standard_used", "AN-80", was="AN-20")
    corrections.choose_standard(lab.register, lab.calibrator, job.id, refill.id, "已换瓶")
    assert at_50() == (52.0, pytest.approx(mean))
    assert not lab.open_checks(job.id).keys() & {"cylinder", "conflict"}


def fume_job(lab, spec, day, serial, readings):
    details = DETAILS | {"date": day, "serial_number": serial, "basis": "JJF 9002—2020"}
    rows = [f"spec,{spec}", "full_scale,10", *(f"{k},{v}" for k, v in details.items()), readings]
    lab.inbox.mkdir(exist_ok=True)
    (path := lab.inbox / f"{spec} {day}.csv").write_text("\n".join(rows), encoding="utf-8")
    (added,) = adding.add(lab.register, None, [path])
    lab.acknowledge(added.job.id, *lab.open_checks(added.job.id).keys() & {"copy", "far-out"})
    return added.job.id


def reference_job(lab, day, gain, port_gain=1.0):
    def row(name, factor, *readings):
        return f"{name},5," + ",".join(f"{each * factor:.2f}" for each in readings)

    rows = (
        row("filter", 1, 5.11, 5.05, 5.16),
        row("error", gain, 5.10, 5.06, 5.16),
        row("port_reference", 1, 5.05, 5.16, 5.11),
        row("port_test", port_gain, 5.16, 5.11, 5.05),
    )
    return fume_job(lab, "fume-reference", day, "sr1", "\n".join(rows))


def monitored_job(lab, day):
    return fume_job(
        lab, "fume", day, f"N{day[5:]}", "reference,5,5.12,5.21,5.16\nerror,5,5.29,5.35,5.32"
    )


@pytest.fixture
def duct(lab):
    lab.enter(**MONITOR)
    for name, accuracy in (("红外测油仪", "Urel = 3.2 %"), ("烟尘测试仪", "MPE ±5 % FS")):
        lab.enter(name=name, accuracy=accuracy, certificate="C", expiry="2099-01-01")
    return lab


@pytest.mark.parametrize("gains", [(1.15, 1.0), (1.0, 1.08)], ids=["monitor", "duct"])
def test_a_monitor_or_duct_that_we_found_out_of_limits_serves_no_certificate(duct, gains):
    lab = duct
    before, recorded = monitored_job(lab, "2025-02-20"), monitored_job(lab, "2025-03-04")
    lab.sign(reference_job(lab, "2025-03-01", *gains))
    after = monitored_job(lab, "2025-03-05")
    kinds = [lab.open_checks(job)["failed"].kind for job in (before, recorded, after)]
    assert kinds == ["doubt", "error", "error"] and is_refused(lab, after, "outside its limit")

    passed = reference_job(lab, "2025-03-08", 1.02)
    job = monitored_job(lab, "2025-03-09")
    assert "failed" in lab.open_checks(job)
    lab.sign(passed)
    assert not lab.open_checks(job) and "failed" in lab.open_checks(after)


def test_our_own_certificate_is_the_monitors_until_it_is_withdrawn(duct):
    own = duct.sign(reference_job(duct, "2025-03-01", 1.02))
    job, later = monitored_job(duct, "2025-03-05"), monitored_job(duct, "2025-04-02")
    assert [listed(duct, each)["R1"] for each in (job, later)] == [own.number, "EXT-1"]
    assert "monthly" not in str(review(duct.register, job).analysis.not_checked)
    signing.withdraw(duct.register, duct.approver, own.job.id, "样品有误")
    assert duct.changes(job) == [("reference_monitor", f"R1 {own.number}", "R1 EXT-1")]


def test_each_changed_cell_is_on_the_raw_record_with_its_old_and_new_value(printing):
    lab = printing
    (job,) = beginning.begin(lab.register, lab.calibrator, NEW)
    rows = type_errors(lab, job.id, "19 18 18", "49 48 49", "78 78 77")
    drafts.keep_draft(lab.register, lab.calibrator, job.id)
    cells = {(rows[0], 3): "17", (rows[1], 4): "47", (rows[2], 5): "79"}
    drafts.save_cells(lab.register, lab.calibrator, job.id, cells)
    assert lab.open_checks(job.id)["unrecorded"].kind == "error"
    drafts.keep_draft(lab.register, lab.calibrator, job.id, "抄错")
    assert lab.changes(job.id) == [
        ("error", "19", "17"),
        ("error", "48", "47"),
        ("error", "77", "79"),
    ]

    # The draft has the checks of Review, and none that only issuing would close.
    found = review(lab.register, job.id)
    assert Calibration(found.record, found.lab, "zh").analysis.checks == found.analysis.checks == ()
    text = "".join(
        "".join(raw_pages(documents.documents(lab.register, job.id)["record.pdf"][1])).split()
    )
    assert "示值误差（49.8）第2个读数4847" in text and "47*" in text
    assert "未发现疑点或错误" in text and "草稿" in text


def test_the_replacement_of_a_certificate_that_is_then_withdrawn_is_blocked(lab):
    first = lab.issued().job.id
    job = signing.replace(lab.register, lab.calibrator, first, "型号有误").id
    lab.amend(job, "model", "M-8")
    signing.withdraw(lab.register, lab.approver, first, "结果无效")
    assert lab.open_checks(job)["withdrawn"].kind == "error" and is_refused(lab, job, "结果无效")

    signing.cancel(lab.register, lab.calibrator, job, "原证书已撤销")
    job = signing.replace(lab.register, lab.calibrator, first, "重新出具").id
    assert lab.open_checks(job)["withdrawn"].kind == "error"
    lab.amend(job, "model", "M-8")
    lab.acknowledge(job, "withdrawn")
    lab.sign(job)
    withdrawn = find_job(lab.register, first)
    assert (withdrawn.state, withdrawn.reason) == ("withdrawn", "结果无效")
    assert "copy" in lab.open_checks(lab.add(remarks="再登记一次"))


def test_a_replacement_takes_a_corrected_address_and_one_that_changes_nothing_is_doubted(lab):
    first = lab.issued().job.id
    job = signing.replace(lab.register, lab.calibrator, first, "地址有误").id
    assert list(lab.open_checks(job)) == ["unchanged"]
    signing.cancel(lab.register, lab.calibrator, job, "先改台账")
    customers.save_customer(lab.register, lab.calibrator, "甲化工", "新路", customer_id=1)
    job = signing.replace(lab.register, lab.calibrator, first, "地址有误").id
    assert lab.changes(job) == [("customer_address", "甲路 2 号", "新路")]
    assert lab.sign(job).job.details["customer_address"] == "新路"


def test_a_replacement_is_told_of_a_cylinder_that_was_corrected_since(lab):
    first = lab.issued(readings=BY_ID, repeated_at="AN-50").job.id
    lab.mistyped("AN-50", value="49.3")
    (warning,) = questions.found_since_issue(find_job(lab.register, first))
    assert "AN-50 have been corrected" in warning.en
    job = signing.replace(lab.register, lab.calibrator, first, "标准值有误").id
    assert (error_at_50(lab, job), "outdated" in lab.open_checks(job)) == ("-1.1", True)
    lab.amend(job, "standard_used", "AN-50")
    assert (error_at_50(lab, job), list(lab.open_checks(job))) == ("-0.6", ["changed"])


@pytest.mark.parametrize(("others", "name"), [(0, "乙化工"), (0, "甲石化厂"), (1, "甲化公")])
def test_the_address_of_an_unknown_company_is_asked_for(lab, others, name):
    for _ in range(others):
        lab.add("1")
    job = lab.add("2")
    assert lab.amend(job, "customer", name).missing == ["customer_address"]
    lab.amend(job, "customer_address", "乙路")
    assert lab.sign(job).job.details["customer_address"] == "乙路"


def test_a_known_customer_typed_into_the_grid_keeps_its_address(lab):
    customers.save_customer(lab.register, lab.calibrator, "乙石化", "乙路")
    lab.add("1")
    (job,) = beginning.begin(lab.register, lab.calibrator, NEW)
    type_errors(lab, job.id, "19 18 18", "49 48 49", "78 78 77")
    rows = drafts.open_draft(lab.register, job.id).rows
    number = next(n for n, row in enumerate(rows, 1) if row[1:2] == ["甲化工"])
    drafts.save_cells(lab.register, lab.calibrator, job.id, {(number, 2): "乙石化"})
    drafts.keep_draft(lab.register, lab.calibrator, job.id)
    assert lab.sign(job.id).job.details["customer_address"] == "乙路"

    moved = lab.add("3", customer="乙石化", customer_address="另一条路")
    lab.acknowledge(moved, "address")
    lab.sign(moved)
    assert [each.address for each in customers.customers(lab.register)] == ["甲路 2 号", "乙路"]


@pytest.mark.parametrize(("opened", "topic"), [("2025-03-05", "date"), ("2025-03-06", "missing")])
def test_readings_that_are_typed_the_next_day_are_asked_their_date(lab, opened, topic):
    undated = replace(NEW, details={k: v for k, v in DETAILS.items() if k != "date"})
    with on("2025-03-05"):
        (job,) = beginning.begin(lab.register, lab.calibrator, undated)
    with on(opened):
        type_errors(lab, job.id, "19", "49", "78")
    with on("2025-03-06"):
        type_errors(lab, job.id, "19 18 18", "49 48 49", "78 78 77")
        drafts.keep_draft(lab.register, lab.calibrator, job.id)
        assert list(lab.open_checks(job.id)) == [topic]
        assert not lab.amend(job.id, "date", "2025-03-06").obstacles


def test_one_sheet_under_two_numbers_and_two_sheets_for_one_day_are_doubted(lab):
    first, path = lab.add("1"), lab.sheet("1")
    path.write_text(path.read_text("utf-8").replace('number","1"', 'number","2"'), "utf-8")
    (copy,) = adding.add(lab.register, None, [path])
    again = lab.add("1", readings=READINGS.replace("19,", "18,"))
    topics = [set(lab.open_checks(job)) for job in (first, copy.job.id, again)]
    assert topics == [{"twin", "copy"}, {"copy"}, {"twin"}]
    for job in (copy.job.id, again):
        signing.cancel(lab.register, lab.calibrator, job, "重复")
    assert lab.sign(first) and not registers.verify(lab.register).faults


def test_whoever_typed_the_readings_is_asked_about_and_cannot_approve(lab):
    (job,) = beginning.begin(lab.register, lab.calibrator, NEW)
    calibrator, lab.calibrator = lab.calibrator, lab.approver
    type_errors(lab, job.id, "19 18 18", "49 48 49", "78 78 77")
    drafts.keep_draft(lab.register, calibrator, job.id)
    lab.acknowledge(job.id, "calibrator")
    assert is_refused(lab, job.id, "typed its readings")


def test_a_faulty_standard_is_found_in_a_sheets_own_words_too(lab):
    lab.enter(id="F", serial_number="F-77", **METER)
    job = lab.add(readings=READINGS + "standard_used,转子流量计,F-77,,4.0 级,X,2099-01-01\n")
    standards.retire_standard(lab.register, lab.approver, "F", "浮子卡滞", faulty=True)
    assert list(lab.open_checks(job)) == ["faulty"]


def test_a_refill_that_is_entered_late_is_doubted_and_an_issued_job_is_told(lab):
    issued = lab.issued("1", readings=BY_ID, repeated_at="AN-50").job.id
    job = lab.add("2", readings=BY_ID, repeated_at="AN-50")  # on 5 March
    lab.enter(id="AN-50", value="52.0", valid_from="2025-03-08")
    assert not lab.open_checks(job)
    lab.mistyped("AN-50", valid_from="2025-03-04")
    assert (error_at_50(lab, job), list(lab.open_checks(job))) == ("-1.1", ["refill"])
    (warning,) = questions.found_since_issue(find_job(lab.register, issued))
    assert "refilled on 2025-03-04" in warning.en
    lab.amend(job, "standard_used", "AN-50")
    assert (error_at_50(lab, job), lab.open_checks(job)) == ("-3.3", {})


@pytest.mark.parametrize(
    "slip", [{"value": "48.9"}, {"expiry": "2025-02-28"}, {"valid_from": "2025-03-06"}]
)
def test_an_older_lab_file_undoes_no_correction_and_says_so(lab, tmp_path, slip):
    corrected = lab.mistyped("AN-50", **slip)
    said = update(
        lab, tmp_path, LAB.replace('lot = "LOT-50"', 'lot = "LOT-50"\ntraced_to = "某院"')
    )
    assert [each.en.partition(".")[0] for each in said] == [
        "AN-50 is corrected",
        "AN-50 keeps its correction",
    ]
    (row,) = standards.standard(lab.register, "AN-50").certificates
    assert row.table == corrected.table | {"traced_to": "某院"}


def test_two_slips_in_a_lab_file_are_not_taken_for_a_refill(lab, tmp_path):
    job = lab.add(readings=BY_ID, repeated_at="AN-50")
    update(lab, tmp_path, LAB.replace("49.8", "48.9").replace("GBW-50", "GBW-05"))
    assert (error_at_50(lab, job), list(lab.open_checks(job))) == ("-0.2", ["changed"])
    assert {each.who for each in find_job(lab.register, job).corrections} == {lab.approver.name}


def test_a_fault_stays_with_the_filling_that_had_it(lab):
    drifted = lab.add("1")
    standards.retire_standard(lab.register, lab.approver, "AN-80", "量值漂移", faulty=True)
    with pytest.raises(InputError, match="must be filled in"):
        standards.restore_standard(lab.register, lab.approver, "AN-80")
    lab.enter(id="AN-80", lot="LOT-81", valid_from="2025-03-10")
    honest = lab.add("2", date="2025-03-12")
    assert [list(lab.open_checks(job)) for job in (drifted, honest)] == [["faulty"], []]


def test_giving_up_a_failed_calibration_does_not_clear_the_monitor(duct):
    failed, job = reference_job(duct, "2025-03-01", 1.15), monitored_job(duct, "2025-03-05")
    signing.cancel(duct.register, duct.calibrator, failed, "不合格，送修")
    assert duct.open_checks(job)["failed"].kind == "doubt"
    duct.sign(reference_job(duct, "2025-03-03", 1.02))
    assert not duct.open_checks(job)


def test_a_job_keeps_its_place_when_the_laboratory_moves(lab):
    first = lab.issued().job.id
    laboratory.save_details(lab.register, lab.approver, {"place": "新院区"})
    job = signing.replace(lab.register, lab.calibrator, first, "型号有误").id
    assert review(lab.register, job).analysis.record.settings.text("place") == "本实验室"


def test_what_came_with_a_mistyped_serial_number_goes_with_it(lab):
    lab.add("1", date="2024-03-05")
    lab.add("7", date="2024-03-05", customer="乙石化", customer_address="乙路", model="Z")
    blank = dict.fromkeys(("customer", "customer_address", "model"))
    unknown, other = (lab.add("1", date=day, **blank) for day in ("2025-03-05", "2025-03-06"))
    assert lab.amend(unknown, "serial_number", "9").missing == list(blank)
    details = lab.amend(other, "serial_number", "7").details
    assert [details[name] for name in blank] == ["乙石化", "乙路", "Z"]
