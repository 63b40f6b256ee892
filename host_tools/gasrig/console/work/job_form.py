"""A new job's form, made from what its procedure declares. `typed_job` explains the names."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache, partial
from typing import Any

from django import forms

from gasrig.common.errors import BadValueError, InputError
from gasrig.common.text import NO_TEXT, Language, Located, Text, located, sentences
from gasrig.console import fields
from gasrig.console.work.standard_fields import standard_fields
from gasrig.logs.labels import row_labels
from gasrig.metrology.units import find_unit
from gasrig.model.settings import CERTIFIED_UNIT, all_settings
from gasrig.model.terms import Point, Setting
from gasrig.plans.job_keys import JobKey, job_keys
from gasrig.plans.procedure import procedure
from gasrig.plans.source_keys import KEYS, WAY_NAMES, form_fields
from gasrig.register.folder import Register
from gasrig.register.search import key
from gasrig.register.terms import Way
from gasrig.sheets.cells import parse_quantity
from gasrig.workflows.bench import typed_job
from gasrig.workflows.bench.boards import instrument_ports
from gasrig.workflows.bench.typed_job import OWN_DETAILS, Values
from gasrig.workflows.lab import beginning, customers, known
from gasrig.workflows.lab.catalogue import specification_named
from gasrig.workflows.lab.tables import procedure_name
from gasrig.workflows.lab.typed import DETAILS

LISTED = 1000
_BY_VALUE = "?"  # chosen from a list of cylinders: one that the register does not hold
_BLANK = ("", NO_TEXT)
_SELDOM_DETAILS = ("order_number", "received_date", "record_number", "place", "remarks")
_ROOM = ("ambient_c", "humidity_rh", "pressure_kpa")
_ONLY_ON_A_RIG = ("valves", "valve", "signal", "relay")
_LEFT_OUT = {Way.SHEET: (*_ONLY_ON_A_RIG, "zero_within"), Way.BY_HAND: _ONLY_ON_A_RIG}
_SELDOM_KEYS = ("valves", "certified_unit", "zero_within", "relay")
# When one of these changes, the form is worked out again.
_FOLLOWED = re.compile(
    r"(.*\.)?(count|customer|serial_number|model|full_scale|setting|via|cylinder.*)|gases.*unit"
)
_RIG_INPUTS = ("board", "4-20mA")
_CYLINDERS = (
    Text("Low cylinder", "低浓度标准气体"),
    Text("Middle cylinder", "中浓度标准气体"),
    Text("High cylinder", "高浓度标准气体"),
)
_NEAR = Text("Cylinder near {percent} % of full scale", "约为满量程 {percent} % 的标准气体")
_A_PCS_PORT = Text(
    "Such as COM3, socket://HOST:PORT or listen://ADDRESS:PORT.",
    "如 COM3、socket://主机地址:端口号、listen://本机地址:端口号。",
)
_A_RIGS_PORT = Text("The rig's own: serial1 or serial2.", "装置上的串口：serial1 或 serial2。")
_PARITIES = {"none": Text("none", "无"), "even": Text("even", "偶"), "odd": Text("odd", "奇")}
_TWICE = Text("another of these instruments has this number.", "与本任务中另一台仪器的编号相同。")


@dataclass
class Section:
    title: Text = NO_TEXT
    usual: list[forms.BoundField] = field(default_factory=list)
    seldom: list[forms.BoundField] = field(default_factory=list)
    inner: list["Section"] = field(default_factory=list)
    source: str = ""  # the key of the wired source that these fields set
    remark: Text = NO_TEXT


class JobForm(fields.Form):
    def __init__(
        self, register: Register, values: Values, changed: str = "", *, sent: bool = False
    ) -> None:
        """`values` name a procedure and a way. Each field adds its default to them."""
        super().__init__(values if sent else None)
        self.values = self.initial = values
        self._register, self._changed = register, changed
        self.spec, self.way = specification_named(values["spec"]), Way(values["way"])
        self.procedure = procedure(self.spec)
        self._cylinders = cache(partial(beginning.cylinders, register, self.spec.name))  # by gas
        self._titles: dict[str, Text] = {}
        self._tables: set[str] = set()  # the ticks that only open a table
        self._own_keys = typed_job.own_keys(self.spec.name)
        self._keys = {each.name: each for each in job_keys(self.procedure.job)}
        self.client = self._customer()
        self.instruments = [self._instrument(n) for n in range(1, int(values["count"]) + 1)]
        self.settings, self.items, self.more = self._settings(), self._items(), self._more()

    def clean(self) -> None:
        names = [name for name in self.cleaned_data if name.endswith(".serial_number")]
        numbers = [key(self.cleaned_data[name]) for name in names]
        for position, name in enumerate(names):
            if numbers[position] and numbers[position] in numbers[:position]:
                self.add_fault(name, _TWICE)

    def new_job(self, language: Language) -> beginning.NewJob:
        typed: dict[str, Any] = {
            name: {} if name in self._tables else value
            for name, value in self.cleaned_data.items()
            if name != "count" and (value or name not in self._tables)
        }
        return typed_job.new_job(self.spec.name, self.way, typed, language)

    def source(self, path: str, *, whole: bool = True) -> dict[str, Any]:
        """One source's table, as a job has it. The rest of the form may be unfinished."""
        own = {name: name.removeprefix(f"{path}.") for name in self.fields}
        own = {name: short for name, short in own.items() if name != short}
        if len(own) < 2 or "via" not in own.values():
            raise InputError(Text("This reading is typed.", "该示值为人工读数，无需试读。"))
        if not whole:  # a search finds what is left blank
            own = {
                name: short for name, short in own.items() if self.values[name] or short == "port"
            }
        if faults := self.faults(own):
            raise InputError(*faults)
        return typed_job.nested({short: self.cleaned_data[name] for name, short in own.items()})

    def label_of(self, name: str) -> Text:
        return located(self._titles[name], super().label_of(name))

    def placed(self, fault: Located) -> tuple[str | None, Text]:
        """A job file's key may be that of a whole table, whose first field then stands for it."""
        path = re.sub(r"^instruments[.\[](\d)]?\.", r"i\1.", fault.place.get("key", ""))
        paths = [path, path.replace("details.", ""), path.replace("sources.instrument", "source")]
        for wanted in (each for one in paths for each in (one, f"i1.{one}") if one):
            if name := next((n for n in self.fields if f"{n}.".startswith(f"{wanted}.")), None):
                return name, fault.message
        return None, fault.message if path else fault

    # The sections, in the order of the page.

    def _customer(self) -> Section:
        section = Section()
        names = [(e.name, NO_TEXT) for e in customers.customers(self._register, "", LISTED)]
        wide: fields.Options = {"width": "wide"}
        self._setting(section, "customer", required=True, suggestions=names, **wide)
        self._setting(section, "customer_address", **wide)
        counts = ("1", "2", "3", "4") if self._own_keys else ("1",)
        if self.values.get("count") not in counts:
            self.values["count"] = "1"
        if self._own_keys:
            label = Text("Instruments at once", "同时校准的台数")
            self._add(section, "count", fields.choice(label, [(n, Text.of(n)) for n in counts]))
        return section

    def _instrument(self, number: int) -> Section:
        prefix, several = f"i{number}.", self.values["count"] != "1"
        title = Text("Instrument", "被校仪器")
        section = Section(title.followed_by(number) if several else title)
        for name in OWN_DETAILS:
            offered = [(value, about) for value, about in self._known(name).items() if value]
            self._setting(
                section, prefix + name, required=name == "serial_number", suggestions=offered
            )
        within = section.title if several else NO_TEXT
        inherited = (self._keys[each.name] for each in self._own_keys)
        self._job_keys(section, prefix, inherited, within=within)
        if self._own_keys and self.way != Way.SHEET:
            self._source(
                section, f"{prefix}source", located(within, Text("Its reading", "仪器示值"))
            )
        details = {name: self.values[prefix + name] for name in OWN_DETAILS}
        details["customer"] = self.values["customer"]
        section.remark = sentences(
            *customers.known_otherwise(self._register, self.spec.name, details)
        )
        return section

    def _known(self, detail: str) -> dict[str, str]:
        """What the register's instruments have there, and what is shown beside each."""
        register, spec = self._register, self.spec.name
        if detail == "serial_number":
            owner = known.recognise(spec, {"customer": self.values["customer"]})[0]
            own = customers.instruments(
                register, customer_id=owner.id if owner else None, spec=spec
            )
            return {each.serial_number: each.model for each in own}
        if detail == "model":
            return {e.model: e.manufacturer for e in customers.instruments(register, spec=spec)}
        if detail == "manufacturer":
            return {each.manufacturer: "" for each in customers.instruments(register)}
        if detail == "instrument":
            used = (each.name for each in customers.instruments(register, spec=spec))
            return dict.fromkeys((*used, *reversed(procedure_name(spec))), "")
        return {}

    def _settings(self) -> Section:
        section = Section(Text("Standards and settings", "标准与校准参数"))
        own = {each.name for each in self._own_keys}
        shared = (e for e in self._keys.values() if e.shape != "tables" and e.name not in own)
        self._job_keys(section, "", shared)
        for name, made in standard_fields(
            self._register, self.spec.name, self.way, self.values
        ).items():
            if not self.is_bound:
                self.values[name] = made.initial
            self._add(section, name, made)
        if self.way == Way.SHEET:
            return section
        if self.spec.default_unit and CERTIFIED_UNIT in self.spec.settings:
            units = [_BLANK, *((each, Text.of(each)) for each in self.spec.cylinder_units)]
            chosen = fields.choice(CERTIFIED_UNIT.label, units, CERTIFIED_UNIT.hint or NO_TEXT)
            self._add(section, "details.certified_unit", chosen, seldom=True)
        for name, label in self.procedure.sources.items():
            if self.spec.subject_source not in ("", name):
                second = Text("A second monitor", "第二台监测仪")
                self._source(section, f"sources.{name}", second, may_be_absent=True)
            elif not own and self.values.get(f"gases.{name}") != "0":
                self._source(section, f"sources.{name}", label)
        return section

    def _items(self) -> Section:
        """But for one with settings of its own, such as the alarm, which has its tick there."""
        section = Section(Text("Items", "校准项目"))
        labels = row_labels(self.spec) | {each.name: each.label for each in self.spec.items}
        for name in self.procedure.items if self.way != Way.SHEET else ():
            if name not in self._keys:
                self._add(section, f"items.{name}", fields.flag(labels[name]), "1")
        return section

    def _more(self) -> Section:
        section = Section(Text("More for the record", "其他记录信息"))
        on_a_run = self.way != Way.SHEET  # a sheet has its own cells for the rest
        for name in (*_SELDOM_DETAILS, *(n for n in _ROOM if on_a_run and n not in self._keys)):
            self._setting(section, name)
        for each in self.spec.settings if on_a_run else ():
            elsewhere = each.name in (
                *self._keys,
                "flow_l_min",
                *(e.gas_setting for e in self.spec.series),
            )
            if not (each.per_gas or each.choices or elsewhere):
                self._setting(section, f"details.{each.name}", each)
        return section

    # The kinds of field.

    def _add(
        self, section: Section, name: str, made: forms.Field, usual: str = "", seldom: bool = False
    ) -> None:
        self.values.setdefault(name, usual)
        followed = name in self._tables or bool(_FOLLOWED.fullmatch(name))
        made.widget.attrs |= {"id": name, "data-follow": followed}
        self.fields[name], self._titles[name] = made, section.title
        (section.seldom if seldom else section.usual).append(self[name])

    def _setting(
        self, section: Section, name: str, setting: Setting | None = None, **options: Any
    ) -> None:
        setting = setting or DETAILS[name.rpartition(".")[2]]
        options |= {"unit": setting.unit, "placeholder": setting.default}
        self._add(section, name, fields.text(setting.label, setting.hint or NO_TEXT, **options))

    def _job_keys(
        self, section: Section, prefix: str, keys: Iterable[JobKey], within: Text = NO_TEXT
    ) -> None:
        for each in keys:
            name, about = prefix + each.name, each.key
            required = each.required and self.way != Way.SHEET
            default = "" if each.default is None else str(each.default)
            seldom = each.name in _SELDOM_KEYS
            is_idle = each.name == "pumped" and "sampling" not in all_settings(self.spec)
            if each.name in _LEFT_OUT.get(self.way, ()) or (is_idle and self.way == Way.SHEET):
                continue
            if each.shape == "named tables":
                for gas, title in about.choices:
                    label = Text("Calibrate {gas}", "校准 {gas}").format(gas=title)
                    self._table(section, f"{name}.{gas}", label, title, each, "1")
            elif each.shape == "table":
                label = Text("Test: {what}", "测试{what}").format(what=about.label)
                self._table(section, name, label, located(within, about.label), each, "0")
            elif each.name == "cylinders":
                points = self.spec.cylinder_points
                scale = f"{prefix or 'i1.'}full_scale"
                for n, point in enumerate(points, start=1):
                    label = (
                        _CYLINDERS[n - 1]
                        if len(points) == len(_CYLINDERS)
                        else _NEAR.format(percent=f"{100 * point.nominal:g}")
                    )
                    self._cylinder(section, f"{name}.{n}", label, each, point, scale)
            elif each.name == "cylinder":
                label = Text("Its cylinder", "报警用标准气体")
                self._cylinder(
                    section,
                    name,
                    label,
                    each,
                    Point(each.key.about_times, 0.25, of_full_scale=True),
                    f"{prefix}setting",
                )
            elif each.name == "gas_uncertainty" and self._are_registered(prefix):
                continue
            elif each.shape == "flag":
                flag = fields.flag(about.label, about.hint)
                self._add(section, name, flag, "1" if each.default else "0", seldom)
            elif about.choices:
                choices = about.choices if default else (_BLANK, *about.choices)
                chosen = fields.choice(about.label, choices, about.hint, required=required)
                self._add(section, name, chosen, default, seldom)
            else:
                typed = fields.text(
                    about.label, about.hint, required=required, unit=about.unit, placeholder=default
                )
                self._add(section, name, typed, seldom=seldom)

    def _table(
        self, section: Section, name: str, label: Text, title: Text, table: JobKey, usual: str
    ) -> None:
        self._tables.add(name)
        self._add(section, name, fields.flag(label), usual)
        if self.values[name] == "1":
            section.inner.append(inner := Section(title))
            self._job_keys(inner, f"{name}.", table.inner)

    def _held(self, name: str) -> list[beginning.Cylinder]:
        gas = name.split(".")[1] if name.startswith("gases.") else ""
        return self._cylinders(gas)

    def _are_registered(self, prefix: str) -> bool:
        """Whether the register has the cylinders' figures, so that none need be typed."""
        held = {each.id for each in self._held(prefix)}
        chosen = (
            self[f"{prefix}cylinders.{n}"] for n in range(1, len(self.spec.cylinder_points) + 1)
        )
        return bool(held) and all(each.widget_type == "select" for each in chosen)

    def _cylinder(
        self, section: Section, name: str, label: Text, about: JobKey, point: Point, scale: str
    ) -> None:
        """One is chosen for the user only where it alone fits the point."""
        held, value = self._held(name), self.values.get(name, "")
        if not (self.is_bound or typed_job.CYLINDER.fullmatch(self._changed)):
            unit = find_unit(self.values.get(name.partition("cylinder")[0] + "unit", ""))
            near = _near(point, self.values.get(scale, ""), held)
            unit = unit or (self.spec.default_unit if point.of_full_scale else None)
            fitting = [each.id for each in near if each.converted or unit in (None, each.unit)]
            if not value or (self._changed == scale and value not in fitting):
                value = fitting[0] if len(fitting) == 1 else ""
        self.values[name] = value.replace(_BY_VALUE, "")
        choices = [
            (e.id, Text(" · ", " · ").join((f"{e.value} {e.unit}", e.id, e.lot))) for e in held
        ]
        required = about.required and self.way != Way.SHEET
        made: forms.Field = fields.text(
            label, required=required, unit=about.key.unit, suggestions=choices
        )
        if held and value in ("", *dict(choices)):
            other = (_BY_VALUE, Text("Another: type its value", "其他：输入认定值"))
            made = fields.choice(label, [_BLANK, *choices, other], required=required)
        self._add(section, name, made)

    def _source(self, outer: Section, path: str, title: Text, may_be_absent: bool = False) -> None:
        ways = {"": Text("None", "无")} if may_be_absent else {}
        ways |= {n: v for n, v in WAY_NAMES.items() if self.way == Way.RIG or n not in _RIG_INPUTS}
        if (via := self.values.get(f"{path}.via")) not in ways:
            via = self.values[f"{path}.via"] = next(iter(ways))
        wired = via not in ("", "typed")
        outer.inner.append(section := Section(title, source=path if wired else ""))
        self._add(section, f"{path}.via", fields.choice(KEYS["via"][0], ways.items()))
        gases = self.spec.gases
        code = next(
            (e.hj212_code for e in gases if len(gases) == 1 or path.endswith(f".{e.name}")), ""
        )
        for each in form_fields(via) if wired else ():
            default = "" if each.default is None else str(each.default)
            make = fields.verbatim if each.key in typed_job.VERBATIM else fields.text
            made: forms.Field
            if each.choices:
                said = _PARITIES if each.key == "parity" else {}
                choices = [("", default), *((e, e) for e in each.choices if str(e) != default)]
                worded = [(value, said.get(str(words), Text.of(words))) for value, words in choices]
                hint = NO_TEXT if said else each.hint
                made = fields.choice(each.label, worded, hint, required=each.required)
                if self.values.get(f"{path}.{each.key}") == default:
                    self.values[f"{path}.{each.key}"] = ""
            elif each.key == "port" and self.way == Way.BY_HAND:
                made = make(each.label, _A_PCS_PORT, required=True, suggestions=instrument_ports())
            else:
                hint = _A_RIGS_PORT if each.key == "port" else each.hint
                made = make(each.label, hint, required=each.required, placeholder=each.default)
            seldom = each.seldom or each.key in ("data_bits", "stop_bits", "framing")
            self._add(
                section, f"{path}.{each.key}", made, code if each.key == "code" else "", seldom
            )


def _near(point: Point, scale: str, held: list[beginning.Cylinder]) -> list[beginning.Cylinder]:
    try:
        factor = parse_quantity(scale).value if point.of_full_scale else 1
    except BadValueError:
        return []
    wanted, tolerance = (Decimal(str(each)) * factor for each in (point.nominal, point.tolerance))
    return [each for each in held if abs((each.converted or each.value) - wanted) < tolerance]
