import datetime
import os
import random
import socket
import threading

import pytest

from gasrig.console.work.job_form import JobForm
from gasrig.model.terms import shares
from gasrig.specs import CATALOGUE
from gasrig.workflows.lab import beginning, standards
from gasrig.workflows.lab.review import find_job
from host_tools.console.visitors import words
from host_tools.console.work.technician import CUSTOMER, DETECTOR, MODBUS, Boxes, under, until

pytestmark = pytest.mark.slow
SERIAL = {"i1.serial_number": "S-1"}


@pytest.fixture(autouse=True)
def helped_by_the_register(technician):
    technician.types_everything = False


def typed_cylinders(prefix, *values):
    named = {f"{prefix}cylinders.{number}": value for number, value in enumerate(values, start=1)}
    return named | {f"{prefix}gas_uncertainty": "2"}


HCL = {"gases.CO": "0", "gases.HCl.unit": "mg/m3", "gases.HCl.full_scale": "200"}
PROCEDURES = {
    "acrylonitrile": DETECTOR,
    "cems": SERIAL | HCL | typed_cylinders("gases.HCl.", "41.2", "101", "162"),
    "breath-alcohol": SERIAL | typed_cylinders("", "0.102", "0.398", "0.601"),
    "fume": SERIAL | {"full_scale": "10"},
    "fume-reference": SERIAL | {"full_scale": "10"},
}


@pytest.mark.parametrize("spec", PROCEDURES)
def test_each_procedure_is_begun_in_each_way(technician, spec):
    for way, next_step in (
        ("sheet", "登记读数"),
        ("by_hand", "气瓶不会自动关闭"),
        ("rig", "控制板端口"),
    ):
        job = technician.begin({"spec": spec, "way": way}, CUSTOMER, PROCEDURES[spec])
        page = technician.visitor.get(f"/jobs/{job}/work/", follow=True)
        assert page.status_code == 200
        assert next_step in words(page)
        assert "待更正" not in words(page)


def test_a_returning_detector_takes_one_typed_box_and_another_of_its_model_three(technician):
    alarm = {"i1.alarm": "1", "i1.alarm.setting": "20"}
    first = technician.begin({"way": "rig"}, CUSTOMER, DETECTOR, alarm, under("i1.source", MODBUS))
    again = technician.begin({"i1.serial_number": "0042"})
    other = technician.begin({"customer": "甲化工", "i1.serial_number": "0043", "i1.model": "M-7"})
    first, again, other = (
        find_job(technician.console.register, each) for each in (first, again, other)
    )
    assert first.setup["settings"]["cylinders"] == ["AN-20", "AN-50", "AN-80"]
    assert first.setup["settings"]["alarm"]["cylinder"] == "AN-30"
    assert (again.setup, again.stated) == (first.setup, first.stated)
    assert (other.setup, other.stated) == (first.setup, first.stated | {"serial_number": "0043"})


def test_a_model_that_was_never_seen_takes_five_and_the_rest_comes_from_lists(technician):
    technician.begin(CUSTOMER, DETECTOR)
    listed = {"customer": "甲化工", "i1.instrument": "丙烯腈气体检测仪"}
    form = technician.visitor.get("/new/").text
    assert all(f'<option value="{each}"' in form for each in (*listed.values(), "某仪器厂"))
    typed = {"serial_number": "9", "model": "Z", "manufacturer": "另一厂"}
    typed |= {"full_scale": "100", "resolution": "1"}
    job = technician.begin({"way": "rig"}, listed, under("i1", typed), {"i1.detector": "fixed"})
    said = technician.sees(f"/jobs/{job}/work/")
    assert "80.5 µmol/mol" in said and "未填写" not in said


def test_nothing_of_one_customer_or_instrument_stays_with_the_next(technician):
    technician.begin(CUSTOMER, DETECTOR)
    technician.begin(
        {"customer": "乙公司", "i1.serial_number": "7", "i1.model": "Z", "i1.full_scale": "10"}
    )
    boxes = technician.open_form().type({"i1.serial_number": "0042"}, {"customer": "丙公司"}).boxes
    assert boxes.values["customer_address"] == ""
    boxes = technician.type({"customer": "乙公司"}, {"i1.serial_number": "7"}).boxes
    assert [
        boxes.values[f"i1.{name}"] for name in ("full_scale", "resolution", "manufacturer")
    ] == ["10", "", ""]
    assert boxes.values["cylinders.3"] == ""


def test_a_serial_number_that_is_corrected_takes_its_own_customer(technician):
    technician.begin(CUSTOMER, DETECTOR)
    other = {"i1.serial_number": "7", "i1.model": "Z"}
    technician.begin({"customer": "乙公司"}, other, {"i1.full_scale": "10"})
    technician.open_form().type({"i1.serial_number": "0042"}, {"i1.serial_number": "7"})
    shown = [technician.boxes.values[n] for n in ("customer", "customer_address", "i1.model")]
    assert shown == ["乙公司", "", "Z"]

    technician.open_form().type(CUSTOMER, {"i1.serial_number": "7"})
    assert technician.boxes.values["customer"] == "甲化工"
    said = words(technician.visitor.post("/new/follow/", technician.boxes.values))
    assert "已有出厂编号 7（乙公司、Z）" in said


def test_a_cylinder_is_offered_only_in_date_and_chosen_only_without_a_rival(technician, equipped):
    like = standards.standard(equipped.register, "AN-50").current.table
    for code, changes in (("NEW", {}), ("OLD", {"value": 21, "expiry": datetime.date(2020, 1, 1)})):
        table = like | {"id": code, "serial_number": code} | changes
        standards.save_standard(equipped.register, equipped.approver, table)
    boxes = technician.open_form().type({"i1.full_scale": "100"}).boxes
    assert [boxes.values[f"cylinders.{n}"] for n in (1, 2, 3)] == ["AN-20", "", "AN-80"]
    assert boxes.options["cylinders.1"] == ["", "AN-20", "AN-30", "AN-50", "NEW", "AN-80", "?"]


def test_cylinders_are_suggested_by_the_specifications_own_points(technician, monkeypatch):
    monkeypatch.setitem(vars(CATALOGUE["acrylonitrile"]), "cylinder_points", shares(10, 30, 60))
    values = technician.open_form().type({"i1.full_scale": "100"}).boxes.values
    # 20.0 is at the edge of (10 ± 10) and of (30 ± 10), and 49.8 is outside (60 ± 10).
    assert [values[f"cylinders.{n}"] for n in (1, 2, 3)] == ["", "AN-30", ""]


def test_a_cylinder_that_was_cleared_is_not_put_back_unseen(technician):
    job = technician.begin(CUSTOMER, DETECTOR, {"cylinders.2": ""})
    settings = find_job(technician.console.register, job).setup["settings"]
    assert settings["cylinders"] == ["AN-20", None, "AN-80"]


def test_four_detectors_share_one_plan_and_can_be_changed_together(technician):
    serials = {f"i{number}.serial_number": f"D{number}" for number in (2, 3, 4)}
    job = technician.begin({"way": "rig"}, CUSTOMER, DETECTOR, {"count": "4"}, serials)
    register = technician.console.register
    changed = technician.open_form(f"?change={job}").type({"i3.resolution": "1"}).submit()
    new = int(changed.url.split("/")[2])
    jobs = beginning.begun_together(register, new)
    assert [each.details["serial_number"] for each in jobs] == ["0042", "D2", "D3", "D4"]
    assert [each.setup["own"]["resolution"] for each in jobs] == ["0.1", "0.1", "1", "0.1"]
    assert find_job(register, job).state == "cancelled"
    sources = [
        step["name"] for step in beginning.plan_of(register, new).steps() if step["do"] == "source"
    ]
    assert sources == [f"instrument_{number}" for number in (1, 2, 3, 4)]


def test_a_job_that_came_as_a_sheet_is_repeated(technician, equipped):
    boxes = technician.open_form(f"?repeat={equipped.add()}").boxes
    wanted = {
        "customer": "甲化工",
        "i1.serial_number": "0042",
        "i1.full_scale": "100",
        "cylinders.2": "AN-50",
    }
    assert {name: boxes.values[name] for name in wanted} == wanted


@pytest.mark.parametrize(
    ("slip", "box", "said"),
    [
        ({"i1.serial_number": ""}, "i1.serial_number", "出厂编号：此项必填"),
        ({"i1.flow_lpm": "50"}, "i1.flow_lpm", "通气流量："),
        ({"i1.resolution": "<b>细</b>"}, "i1.resolution", "分辨力："),
        (
            {"i1.alarm": "1", "i1.alarm.setting": "60", "i1.alarm.cylinder": "AN-30"},
            "i1.alarm.cylinder",
            "报警用标准气体：",
        ),
        ({"ambient_c": "暖和"}, "ambient_c", "其他记录信息：环境温度："),
        ({"cylinders.1": "AN-80"}, "cylinders.1", "从低到高"),
        (under("i1.source", MODBUS | {"register": "-1"}), "i1.source.register", "寄存器地址："),
        ({"count": "2", "i2.serial_number": "0042"}, "i2.serial_number", "编号相同"),
        (
            {"count": "2", "i2.serial_number": "2", "i2.flow_lpm": "0"},
            "i2.flow_lpm",
            "被校仪器 2：通气流量",
        ),
    ],
)
def test_a_fault_is_shown_at_its_box_and_nothing_typed_is_lost(technician, slip, box, said):
    refused = technician.open_form().type({"way": "rig"}, CUSTOMER, DETECTOR, slip).submit()
    assert refused.status_code == 400
    assert said in words(refused)
    assert "<b>细" not in refused.text
    assert Boxes(refused).wrong == {box}
    assert Boxes(refused).values["customer_address"] == "甲路 2 号"


def test_trying_a_source_shows_its_value(technician):
    with socket.create_server(("127.0.0.1", 0)) as instrument:

        def answer():
            with instrument.accept()[0] as line:
                while line.recv(100) == b"R\r\n":
                    line.sendall(b"C=41.2\r\n")

        threading.Thread(target=answer, daemon=True).start()
        port = f"socket://127.0.0.1:{instrument.getsockname()[1]}"
        source = {"via": "ascii", "port": port, "prefix": "C=", "request": r"R\r\n"}
        technician.open_form().type({"way": "by_hand"}, under("i1.source", source))
        technician.visitor.post("/new/try/", technician.boxes.values | {"source": "i1.source"})
        until(lambda: "41.2 正在读取" in technician.sees("/new/tried/"), 15)


ODD = [
    "",
    " ",
    "0",
    "1",
    "-1",
    "1e999",
    "nan",
    "１００",
    "?",
    "AN-20",
    "a.b",
    "\0",
    "\ud7ff",
    "9" * 600,
]
ODD += [
    "typed",
    "modbus",
    "ascii",
    "4-20mA",
    "1,2",
    "\\x",
    "2026-13-01",
    "{0}",
    "=1+1",
    "0.0000001",
]


@pytest.mark.parametrize("seed", range(int(os.environ.get("GASRIG_ODD_FORMS", "1"))))
def test_no_odd_box_crashes_a_page(technician, seed):
    chance = random.Random(seed)
    spec, way = chance.choice(list(PROCEDURES)), chance.choice(["sheet", "by_hand", "rig"])
    technician.open_form().type({"spec": spec, "way": way}, CUSTOMER, PROCEDURES[spec])
    sound = technician.boxes.values
    for _ in range(8):
        names = chance.sample([name for name in sound if name != "csrfmiddlewaretoken"], 2)
        sent = sound | {name: chance.choice(ODD) for name in names}
        followed = technician.visitor.post("/new/follow/", sent | {"changed": names[0]})
        begun = technician.visitor.post("/new/", sent, follow=True)
        assert {followed.status_code, begun.status_code} <= {200, 400}, sent
        if begun.redirect_chain:
            job = begun.redirect_chain[0][0].split("/")[2]
            assert technician.visitor.get(f"/new/?change={job}").status_code == 200


@pytest.mark.parametrize(
    ("spec", "source", "code"),
    [
        ("cems", "sources.CO", "a21005"),
        ("fume-reference", "sources.reference", "a34041"),
        ("acrylonitrile", "i1.source", "a99010"),
    ],
)
def test_hj212_starts_on_the_code_of_the_gas(equipped, spec, source, code):
    values = {"spec": spec, "way": "rig", f"{source}.via": "hj212"}
    with equipped.register.used():
        assert JobForm(equipped.register, values).values[f"{source}.code"] == code
