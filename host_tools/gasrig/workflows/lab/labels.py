"""What the keys of the laboratory's details and standards are called, in forms and in the trail."""

import re

from gasrig.common.text import AND, Text
from gasrig.register.models import Entry
from gasrig.register.terms import Action, Role
from gasrig.workflows.lab.typed import DETAILS

OF_THE_LAB = {
    "name": Text("Laboratory's name", "实验室名称"),
    "address": Text("Laboratory's address", "实验室地址"),
    "contact": Text("Contact", "联系方式"),
    "place": Text("Usual place of calibration", "常用校准地点"),
    "accreditation": Text("Statement of accreditation", "授权或认可声明"),
    "traceability": Text("Statement of traceability", "溯源声明"),
    "codes": Text("The specifications' numbers", "校准规范的代号"),
    "cmc": Text("CMC", "校准和测量能力"),
    "signatories": Text("Signatories", "签字人"),
    "format": Text("Format", "格式版本"),
}
OF_A_STANDARD = {
    "id": Text("ID", "编号"),
    "name": Text("Name", "名称"),
    "kind": Text("Kind", "类别"),
    "serial_number": Text("Serial number", "出厂编号或瓶号"),
    "certificate": Text("Its certificate's number", "证书编号"),
    "expiry": Text("Valid until", "有效期至"),
    "traced_to": Text("Traced to", "溯源单位"),
    "gas": Text("Gas", "气体"),
    "value": Text("Certified value", "标准值"),
    "unit": Text("Unit", "单位"),
    "uncertainty": Text("Relative U, % (k = 2)", "相对扩展不确定度（%，k = 2）"),
    "lot": Text("Lot", "批号"),
    "range": Text("Range", "测量范围"),
    "mpe": Text("Error limit", "最大允许误差"),
    "accuracy": Text("Accuracy", "不确定度或准确度等级"),
    "specs": Text("Procedures", "校准程序"),
}
NEXT_COUNT = Text("First count", "起始流水号")
MAY_APPROVE = Text("A job's calibrator may also approve it", "允许校准员兼任同一任务的批准人")
# By action: where its stored detail has a word of ours, and what such words stand for.
_STORED: dict[str, tuple[str, dict[str, Text]]] = {
    Action.LAB: (r"(?:^|(?<=; ))\w+(?= = )", OF_THE_LAB),
    Action.STANDARD: (r"(?<=[:;] )\w+(?= = )", OF_A_STANDARD),
    Action.NUMBERING: (
        r"(?<=, )(?:n(?= = )|--self-approval$)",
        {"n": NEXT_COUNT, "--self-approval": MAY_APPROVE},
    ),
    Action.AMENDED: (r"(?:^|(?<=; ))[^:;]+(?=: )", {e.label.zh: e.label for e in DETAILS.values()}),
}


def in_the_trail(value: object) -> str:
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        return " / ".join(map(in_the_trail, value))
    return "" if value is None else str(value)


def detail_of(entry: Entry) -> Text:
    if entry.action == Action.PERSON:
        name, _, roles = entry.detail.rpartition(": ")
        labels = AND.join(role.label for role in Role if role in roles.split(", "))
        return Text(": ", "：").join((name, labels if labels.en else roles))
    if entry.action not in _STORED:
        return Text.of(entry.detail)
    where, words = _STORED[entry.action]
    return Text(
        re.sub(where, lambda found: words.get(found[0], Text.of(found[0])).en, entry.detail),
        re.sub(where, lambda found: words.get(found[0], Text.of(found[0])).zh, entry.detail),
    )
