"""The boxes of a new job's form, from what its procedure declares. Every value is text.

A box is named by its key's path, as in `gases.HCl.cylinders.2`, or `i1.model` of an instrument.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Literal

from gasrig.common.text import NO_TEXT, Text, located
from gasrig.model.settings import CERTIFIED_UNIT, all_settings
from gasrig.model.terms import Setting
from gasrig.plans.job_keys import JobKey, job_keys
from gasrig.plans.procedure import procedure
from gasrig.plans.source_keys import KEYS, WAY_NAMES, form_fields
from gasrig.register.folder import Register
from gasrig.register.terms import Way
from gasrig.specs import CATALOGUE
from gasrig.workflows.bench.boards import instrument_ports
from gasrig.workflows.lab import beginning
from gasrig.workflows.lab.typed import DETAILS

MOST_AT_ONCE = 4
BY_VALUE = "?"  # chosen from a list of cylinders: one that the register does not hold
OWN_DETAILS = ("serial_number", "model", "instrument", "manufacturer", "measuring_range")
_SELDOM_DETAILS = ("order_number", "received_date", "record_number", "place", "remarks")
_ROOM = ("ambient_c", "humidity_rh", "pressure_kpa")
_ONLY_ON_A_RIG = ("valves", "valve", "signal", "relay")
_NOT_ON_A_SHEET = (*_ONLY_ON_A_RIG, "pumped", "zero_within")
_SELDOM_KEYS = ("valves", "certified_unit", "zero_within", "relay")
_RIG_INPUTS = ("board", "4-20mA")
_MAY_BE_ABSENT = {("fume-reference", "instrument"): Text("A second monitor", "第二台监测仪")}
_CYLINDERS = (
    Text("Low cylinder", "低浓度标准气体"),
    Text("Middle cylinder", "中浓度标准气体"),
    Text("High cylinder", "高浓度标准气体"),
)
_A_PCS_PORT = Text(
    "Such as COM3, socket://HOST:PORT or listen://ADDRESS:PORT.",
    "如 COM3、socket://主机地址:端口号、listen://本机地址:端口号。",
)
_A_RIGS_PORT = Text("The rig's own: serial1 or serial2.", "装置上的串口：serial1 或 serial2。")
_PARITIES = {"none": Text("none", "无"), "even": Text("even", "偶"), "odd": Text("odd", "奇")}
# From annex B of HJ 212, by source or else by procedure.
_HJ212_CODES = {"HCl": "a21024", "CO": "a21005", "acrylonitrile": "a99010"}
_HJ212_CODES |= dict.fromkeys(("fume", "fume-reference"), "a34041")
_ITEMS = {
    "adjustment": Text("Adjustment", "仪器的调整"),
    "drift": Text("Drift", "漂移"),
    "ports": Text("Deviation between ports", "采样口间偏差"),
}


@dataclass(frozen=True)
class Box:
    name: str
    label: Text
    value: str = ""
    kind: Literal["text", "choice", "flag"] = "text"
    choices: Sequence[tuple[str, Text]] = ()  # of a text, they are only suggestions
    unit: str = ""
    hint: Text = NO_TEXT
    default: str = ""  # what a blank stands for
    required: bool = False
    seldom: bool = False
    bears_on_others: bool = False  # so the form is worked out again when it changes


@dataclass
class Group:
    title: Text
    boxes: list[Box]
    source: str = ""  # the path of the source that these boxes set, if it is wired
    inner: list["Group"] = field(default_factory=list)

    @property
    def has_seldom(self) -> bool:
        return any(box.seldom for box in self.boxes)

    @property
    def seldom_is_used(self) -> bool:
        return any(box.seldom and box.value for box in self.boxes)

    @property
    def is_used(self) -> bool:
        return any(box.value for box in self.boxes)

    def every_box(self) -> Iterator[Box]:
        yield from self.boxes
        for group in self.inner:
            yield from group.every_box()


class Fields:
    def __init__(self, register: Register, values: Mapping[str, str]) -> None:
        self._values = values
        self.spec, self.way = CATALOGUE.resolve(values["spec"]), Way(values["way"])
        self.procedure = procedure(self.spec)
        self.cylinders = cache(partial(beginning.cylinders, register, self.spec.name))  # by gas
        keys = job_keys(self.procedure.job)
        # Where several are calibrated at once, these are each one's own.
        self.own_keys = next((each.inner for each in keys if each.shape == "tables"), ())
        own = {each.name for each in self.own_keys}
        self._required = {each.name for each in keys if each.required}
        self._defaults = {each.name: each.default for each in keys}
        self._keys = [each for each in keys if each.shape != "tables" and each.name not in own]
        self.most = MOST_AT_ONCE if own else 1
        counts = [str(number) for number in range(1, self.most + 1)]
        self.count = int(values["count"]) if values.get("count") in counts else 1

    def customer(self) -> Group:
        boxes = [self._detail("", name) for name in ("customer", "customer_address")]
        boxes[0] = replace(boxes[0], required=True, bears_on_others=True)
        return Group(NO_TEXT, boxes)

    def instruments(self) -> Iterator[Group]:
        for number in range(1, self.count + 1):
            prefix = f"i{number}."
            boxes = [self._detail(prefix, name) for name in OWN_DETAILS]
            boxes[0] = replace(boxes[0], required=True, bears_on_others=True)
            boxes[1] = replace(boxes[1], bears_on_others=True)
            title = Text("Instrument", "被校仪器")
            group = Group(title.followed_by(number) if self.count > 1 else title, boxes)
            inherited = (
                each._replace(
                    required=each.name in self._required, default=self._defaults[each.name]
                )
                for each in self.own_keys
            )
            self._add(group, prefix, inherited)
            if self.own_keys and self.way != Way.SHEET:
                group.inner.append(self._source(f"{prefix}source", Text("Its reading", "仪器示值")))
            for inner in group.inner if self.count > 1 else ():
                inner.title = located(group.title, inner.title)
            yield group

    def settings(self) -> Group:
        group = Group(Text("Standards and settings", "标准与校准参数"), [])
        self._add(group, "", self._keys)
        if self.spec.name == "breath-alcohol" and self.way != Way.SHEET:
            units = [("", NO_TEXT), *((each, Text.of(each)) for each in self.spec.units)]
            box = self._setting("details.certified_unit", CERTIFIED_UNIT)
            group.boxes.append(replace(box, kind="choice", choices=units, seldom=True))
        unused = {e.name for e in self.spec.gases if self._values.get(f"gases.{e.name}") == "0"}
        for name, label in self.procedure.sources.items():
            if self.way != Way.SHEET and not self.own_keys and name not in unused:
                optional = _MAY_BE_ABSENT.get((self.spec.name, name))
                group.inner.append(
                    self._source(f"sources.{name}", optional or label, bool(optional))
                )
        return group

    def items(self) -> Group:
        """But for one with settings of its own, such as the alarm, which has its box there."""
        labels = {name: each.label for name, each in all_settings(self.spec).items()}
        labels |= {each.name: each.label for each in self.spec.series}
        labels |= {each.name: each.label for each in self.spec.items} | _ITEMS
        offered = self.procedure.items if self.way != Way.SHEET else ()
        names = [name for name in offered if name not in self.procedure.job.model_fields]
        boxes = [self._flag(f"items.{name}", labels[name], usual=True) for name in names]
        return Group(Text("Items", "校准项目"), boxes)

    def more(self) -> Group:
        boxes = [self._detail("", name) for name in _SELDOM_DETAILS]
        if self.way != Way.SHEET:  # which has its own cells for these
            keys = self.procedure.job.model_fields
            boxes += [self._detail("", name) for name in _ROOM if name not in keys]
            boxes += [
                self._setting(f"details.{each.name}", each)
                for each in self.spec.settings
                if not (each.per_gas or each.choices or each.name in keys)
                and each.name not in ("flow_l_min", "alarm_gas")
            ]
        return Group(Text("More for the record", "其他记录信息"), boxes)

    def groups(self) -> list[Group]:
        return [self.customer(), *self.instruments(), self.settings(), self.items(), self.more()]

    def every_box(self) -> Iterator[Box]:
        return (box for group in self.groups() for box in group.every_box())

    def _detail(self, prefix: str, name: str) -> Box:
        return self._setting(prefix + name, DETAILS[name])

    def _setting(self, name: str, setting: Setting) -> Box:
        return Box(
            name,
            setting.label,
            self._values.get(name, ""),
            unit=setting.unit or "",
            hint=setting.hint or NO_TEXT,
            default=str(setting.default or ""),
        )

    def _flag(self, name: str, label: Text, *, usual: bool, hint: Text = NO_TEXT) -> Box:
        return Box(name, label, self._values.get(name, "1" if usual else "0"), "flag", hint=hint)

    def _add(self, group: Group, prefix: str, keys: Iterable[JobKey], gas: str = "") -> None:
        left_out = {Way.SHEET: _NOT_ON_A_SHEET, Way.BY_HAND: _ONLY_ON_A_RIG, Way.RIG: ()}[self.way]
        for each in keys:
            name = prefix + each.name
            if each.name in left_out:
                continue
            if each.shape == "named tables":
                for table, words in each.key.choices:
                    label = Text("Calibrate {gas}", "校准 {gas}").format(gas=words)
                    flag = self._flag(f"{name}.{table}", label, usual=True)
                    group.boxes.append(replace(flag, bears_on_others=True))
                    if flag.value == "1":
                        group.inner.append(inner := Group(words, []))
                        self._add(inner, f"{name}.{table}.", each.inner, table)
            elif each.shape == "table":
                label = Text("Test: {what}", "测试{what}").format(what=each.key.label)
                flag = self._flag(name, label, usual=False)
                group.boxes.append(replace(flag, bears_on_others=True))
                if flag.value == "1":
                    group.inner.append(inner := Group(each.key.label, []))
                    self._add(inner, f"{name}.", each.inner)
            else:
                group.boxes += self._boxes(prefix, each, gas)

    def _boxes(self, prefix: str, declared: JobKey, gas: str) -> Iterator[Box]:
        name, key = prefix + declared.name, declared.key
        box = Box(
            name,
            key.label,
            self._values.get(name, ""),
            unit=key.unit,
            hint=key.hint,
            default="" if declared.default is None else str(declared.default),
            required=declared.required and self.way != Way.SHEET,
            seldom=declared.name in _SELDOM_KEYS,
            bears_on_others=declared.name in ("full_scale", "setting"),
        )
        if declared.name == "cylinders":
            for number, label in enumerate(_CYLINDERS, start=1):
                own = replace(box, name=f"{name}.{number}", label=label, hint=NO_TEXT)
                yield self._cylinder(own, gas)
        elif declared.name == "cylinder":
            yield self._cylinder(replace(box, label=Text("Its cylinder", "报警用标准气体")), gas)
        elif declared.name == "gas_uncertainty":
            held = {each.id for each in self.cylinders(gas)}
            chosen = [self._values.get(f"{prefix}cylinders.{number}") for number in (1, 2, 3)]
            if not held or any(each and each not in held for each in chosen):
                yield box  # otherwise the register has it
        elif declared.shape == "flag":
            yield self._flag(name, key.label, usual=bool(declared.default), hint=key.hint)
        elif key.choices:
            blank = [] if box.default else [("", NO_TEXT)]
            choices = [*blank, *key.choices]
            yield replace(box, kind="choice", choices=choices, value=box.value or box.default)
        else:
            yield box

    def _cylinder(self, box: Box, gas: str) -> Box:
        choices = [
            (each.id, Text(" · ", " · ").join((f"{each.value} {each.unit}", each.id, each.lot)))
            for each in self.cylinders(gas)
        ]
        value = self._values.get(box.name, "")
        box = replace(box, value=value, bears_on_others=True)
        if not choices or value not in ("", *dict(choices)):
            return replace(box, value=value.replace(BY_VALUE, ""), choices=choices)
        other = (BY_VALUE, Text("Another: type its value", "其他：输入认定值"))
        return replace(box, kind="choice", choices=[("", NO_TEXT), *choices, other], unit="")

    def _source(self, path: str, title: Text, may_be_absent: bool = False) -> Group:
        ways = {"": Text("None", "无")} if may_be_absent else {}
        ways |= {
            via: words
            for via, words in WAY_NAMES.items()
            if self.way == Way.RIG or via not in _RIG_INPUTS
        }
        via = self._values.get(f"{path}.via", "")
        via = via if via in ways else next(iter(ways))
        chooser = Box(f"{path}.via", KEYS["via"][0], via, "choice", list(ways.items()))
        group = Group(title, [replace(chooser, bears_on_others=True)])
        if via in ("", "typed"):
            return group
        group.source = path
        for each in form_fields(via):
            name, default = f"{path}.{each.key}", "" if each.default is None else str(each.default)
            box = Box(name, each.label, self._values.get(name, ""), hint=each.hint)
            on_pc = each.key == "port" and self.way == Way.BY_HAND
            box = replace(
                box,
                default="" if on_pc or not each.default else default,
                required=each.required or on_pc,
                seldom=each.seldom or each.key in ("data_bits", "stop_bits", "framing"),
            )
            if each.choices:
                said = _PARITIES if each.key == "parity" else {}
                others = (str(one) for one in each.choices if str(one) != default)
                choices = [(one, said.get(one, Text.of(one))) for one in others]
                choices = [("", said.get(default, Text.of(box.default))), *choices]
                box = replace(
                    box, kind="choice", choices=choices, hint=NO_TEXT if said else box.hint
                )
            elif on_pc:
                box = replace(box, choices=instrument_ports(), hint=_A_PCS_PORT)
            elif each.key == "port":
                box = replace(box, hint=_A_RIGS_PORT)
            elif each.key == "code":
                usual = _HJ212_CODES.get(self.spec.name, "")
                code = _HJ212_CODES.get(path.removeprefix("sources."), usual)
                box = replace(box, value=self._values.get(name, code))
            group.boxes.append(box)
        return group
