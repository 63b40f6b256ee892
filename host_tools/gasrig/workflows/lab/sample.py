"""The demo's register: a made-up laboratory with some work at each stage. All is simulated."""

import datetime
import secrets
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gasrig.common.files import scratch_folder, write_file
from gasrig.common.text import Text
from gasrig.register.folder import Register
from gasrig.register.models import Person
from gasrig.register.terms import Role
from gasrig.workflows.lab import adding, laboratory, people, registers, signing, standards

_DETAILS = {
    "name": Text("Demonstration laboratory", "演示实验室")._asdict(),
    "address": Text("(Laboratory address)", "（实验室地址）")._asdict(),
    "place": Text("This laboratory", "本实验室")._asdict(),
    "codes": {
        "breath-alcohol": "DEMO-1",
        "cems": "DEMO-2",
        "fume": "DEMO-3",
        "fume-reference": "DEMO-3",
    },
}
_PEOPLE = (
    (Text("Calibrator", "校准员"), [Role.CALIBRATOR]),
    (Text("Checker", "核验员"), [Role.CHECKER]),
    (Text("Approver", "批准人"), [Role.APPROVER, Role.MANAGER]),
)
# The start of the IDs, the name, the unit, U in per cent, and the certified values.
_CYLINDERS = (
    (
        "AN",
        Text("Acrylonitrile in air", "空气中丙烯腈气体标准物质"),
        "umol/mol",
        2,
        "20.0 49.8 80.5 30.2",
    ),
    ("HCl", Text("HCl in nitrogen", "氮中氯化氢气体标准物质"), "mg/m3", 3, "41.2 101 162"),
    ("CO", Text("CO in nitrogen", "氮中一氧化碳气体标准物质"), "mg/m3", 2, "59.8 151 241"),
    ("ET", Text("Ethanol in air", "空气中乙醇气体标准物质"), "mg/L", 1, "0.1 0.4 0.6"),
)
# The name, the range, the accuracy, and the one procedure that may use it, if only one may.
_METERS = (
    (Text("Stopwatch", "电子秒表"), "(0~3600) s", "MPE ±0.10 s/h", ""),
    (Text("Controller's clock", "控制器时钟"), "", "MPE ±0.10 s/h", ""),
    (Text("Computer's clock", "计算机时钟"), "", "MPE ±0.10 s/h", ""),
    (Text("Current input", "电流输入通道"), "(4~20) mA", "MPE ±0.02 mA", ""),
    (
        Text("Precision analyser", "精密酒检仪"),
        "(0~2) mg/L",
        Text("resolution 0.001 mg/L", "分辨力 0.001 mg/L"),
        "breath-alcohol",
    ),
    (Text("Thermometer", "温度测量仪"), "(15~40) °C", "MPE ±0.2 °C", "breath-alcohol"),
    (Text("Flow meter", "流量计"), "(6~36) L/min", Text("class 1.0", "1.0 级"), "breath-alcohol"),
    (Text("Reference fume monitor", "参比油烟监测仪"), "(0.1~10) mg/m³", "MPE ±7 %", "fume"),
    (
        Text("Infrared oil analyser", "红外分光测油仪"),
        "(0~100) mg/L",
        "Urel = 3.2 %, k = 2",
        "fume-reference",
    ),
    (Text("Stack sampler", "烟尘测试仪"), "(10~60) L/min", "MPE ±5 % FS", "fume-reference"),
)
_SOON_TO_EXPIRE = "CO-3"
_DETECTOR = """spec,acrylonitrile
full_scale,100
resolution,0.1
customer,示例化工厂
instrument,丙烯腈气体检测仪
model,DEMO-100
"""
_MONITOR = """spec,cems
customer,示例热电厂
instrument,烟气连续监测系统
model,DEMO-300
"""
# One reading has its digits swapped, so that there is a doubt to look into.
_MONITOR_READINGS = """gas,HCl
unit,mg/m3
full_scale,200
示值误差,HCl-1,38.86,39.22,39.53
示值误差,HCl-2,100.97,100.65,101.23
示值误差,HCl-3,159.65,161.37,160.29
gas,CO
unit,mg/m3
full_scale,300
示值误差,CO-1,58.23,58.82,58.17
示值误差,CO-2,148.75,174.68,148.34
示值误差,CO-3,241.75,242.21,241.32
"""


def make_sample(folder: Path) -> Register:
    """Makes the demo's register in a folder."""
    register = registers.create_register(folder, demo=True)
    laboratory.save_details(register, None, _DETAILS)
    for table in _standards():
        standards.save_standard(register, None, table)
    calibrator, checker, approver = _add_people(register)

    def recorded(opening_rows: str, serial: str, days_ago: int, readings: str) -> int:
        day = datetime.date.today() - datetime.timedelta(days=days_ago)
        rows = f"{opening_rows}serial_number,{serial}\ndate,{day}\ncustomer_address,（客户地址）\n"
        rows += f"manufacturer,示例仪器厂\nambient_c,21.5\nhumidity_rh,48\n{readings}"
        with scratch_folder() as aside:
            write_file(sheet := aside / f"{serial}.csv", rows.encode("utf-8-sig"))
            (added,) = adding.add(register, calibrator, [sheet])
        if added.error:
            raise added.error
        assert added.job
        return added.job.id

    for days_ago, gain in ((710, 0.995), (530, 0.982), (350, 0.961)):
        job = recorded(_DETECTOR, "D-0001", days_ago, _detector_readings(gain))
        signing.check(register, checker, job)
        signing.issue(register, approver, job)
    signing.check(register, checker, recorded(_DETECTOR, "D-0002", 1, _detector_readings(1.02)))
    recorded(_MONITOR, "C-0001", 0, _MONITOR_READINGS)
    return register


def _add_people(register: Register) -> list[Person]:
    """The demo asks for no password, so nobody needs to know this one."""
    password = people.hashed_password(secrets.token_urlsafe())
    everyone = [
        Person(name=name.zh, name_en=name.en, roles=[r.value for r in roles], password=password)
        for name, roles in _PEOPLE
    ]
    with register.change(None) as change:
        for person in everyone:
            people.keep_person(change, person)
    return everyone


def _standards() -> Iterator[dict[str, Any]]:
    def traced(code: str, name: Text) -> dict[str, Any]:
        days_left = 20 if code == _SOON_TO_EXPIRE else 300
        return {
            "id": code,
            "name": name._asdict(),
            "serial_number": f"DEMO-{code}",
            "certificate": f"CERT-{code}",
            "traced_to": Text("(Issuing body)", "（溯源单位）")._asdict(),
            "expiry": str(datetime.date.today() + datetime.timedelta(days=days_left)),
        }

    for prefix, name, unit, uncertainty, values in _CYLINDERS:
        for number, value in enumerate(values.split(), start=1):
            figures = {"value": value, "unit": unit, "uncertainty": uncertainty}
            yield traced(f"{prefix}-{number}", name) | figures
    for number, (name, span, accuracy, spec) in enumerate(_METERS, start=1):
        figures = {"range": span, "accuracy": Text.of(accuracy)._asdict(), "specs": spec}
        yield traced(f"S{number:02}", name) | figures


def _detector_readings(gain: float) -> str:
    def row(item: str, cylinder: str, level: float, *scatter: float) -> str:
        return f"{item},{cylinder},{','.join(f'{level * gain + each:.1f}' for each in scatter)}\n"

    return (
        row("error", "AN-1", 20.0, -0.3, 0.1, -0.2)
        + row("error", "AN-2", 49.8, 0.3, -0.2, 0.1)
        + row("error", "AN-3", 80.5, 0.6, 0.2, 0.9)
        + row("repeatability", "AN-2", 49.8, 0.3, -0.2, 0.1, 0.4, -0.3, 0.0)
    )
