"""Rows to a record: the one validator, for sheets and for logs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from gasrig.analysis.cylinders import Cylinders, by_id
from gasrig.analysis.dilution import named_ids
from gasrig.common.spelling import quoted
from gasrig.common.text import OR, Text, sentences
from gasrig.model.checks import Acknowledgement
from gasrig.model.labels import Labels
from gasrig.model.readings import Block, Settings, SettingValue
from gasrig.model.record import Record
from gasrig.model.run_info import RunInfo
from gasrig.model.settings import default_values
from gasrig.model.specification import Catalogue, Specification
from gasrig.model.standards import Capability, Standard
from gasrig.model.terms import DURATION, Gas, SeriesKind, Setting
from gasrig.sheets import layout, names, setting_rows
from gasrig.sheets.exported import with_origin
from gasrig.sheets.faults import Faults, SheetError, SheetFault
from gasrig.sheets.identity_rows import check_version, find_specification
from gasrig.sheets.older_records import is_older_conversion
from gasrig.sheets.rows import Row
from gasrig.sheets.series_rows import SeriesReader, SeriesRow
from gasrig.sheets.setting_rows import Stated, read_setting


def build_record(
    rows: Iterable[Row],
    source: str | Text,
    catalogue: Catalogue,
    run: RunInfo | None = None,
    known: Sequence[Standard] = (),
) -> Record:
    """Raises SheetError with every fault, each naming `source`, its row and its column.

    A level may be the ID of a cylinder that the rows list, or of a `known` one.
    """
    rows = list(rows)
    tidied, unseen = layout.tidy(rows), [note for row in rows for note in row.notes]
    if not tidied:
        empty = Text(
            "the sheet is empty. Fill in a blank form (`gasrig template`).",
            "表格是空的。请使用空白表格填写（`gasrig template`）。",
        )
        raise SheetError(source, SheetFault(empty))
    faults = Faults(source, tidied)
    check_version(tidied, faults)
    spec = find_specification(tidied, catalogue, faults)
    labels = names.labels_of(tidied, spec)
    builder = _Builder(spec, labels, faults, known)
    for entry in layout.classify(tidied, spec, catalogue, labels, faults):
        builder.take(entry)
    faults.warnings[:0] = unseen
    try:
        return builder.finish(Text.of(source).en, run)
    except SheetError:
        for note in unseen:  # which may be why a reading is missing
            faults.add_general(note)
        raise faults.error() from None


@dataclass
class _Scope:
    """The rows of one gas, or those above the first `gas` row."""

    row: Row | None = None
    settings: dict[str, Stated] = field(default_factory=dict)
    series: list[SeriesRow] = field(default_factory=list)
    blank_settings: dict[str, Row] = field(default_factory=dict)
    blank_series: list[SeriesRow] = field(default_factory=list)
    partial: list[Row] = field(default_factory=list)

    @property
    def first_readings(self) -> Row | None:
        return self.series[0].row if self.series else next(iter(self.partial), None)


def _values(settings: dict[str, Stated]) -> dict[str, SettingValue]:
    return {name: each.value for name, each in settings.items() if each.value is not None}


class _Builder:
    def __init__(
        self, spec: Specification, labels: Labels, faults: Faults, known: Sequence[Standard]
    ) -> None:
        self.spec = spec
        self._known = known
        self._labels = labels
        self._faults = faults
        self._shared = _Scope()
        self._scope = self._shared
        self._gases: dict[Gas, _Scope] = {}
        self._unknown_gases: list[_Scope] = []
        self._standards: list[Standard] = []
        self._deviations: list[Text] = []
        self._statements: list[Text] = []
        self._conversions: list[Text] = []
        self._acknowledgements: list[Acknowledgement | None] = []
        self._capabilities: list[Capability | None] = []
        self._origins: list[Row] = []
        self._doubts: list[Row] = []

    def take(self, entry: layout.Entry) -> None:
        kind, row, unit = entry
        if isinstance(kind, SeriesKind):
            rows = self._scope.blank_series if entry.is_blank else self._scope.series
            rows.append(SeriesRow(kind, row, unit))
        elif entry.is_blank:
            self._scope.blank_settings.setdefault(names.english_name(kind), row)
        elif isinstance(kind, Setting):
            self._take_setting(kind, read_setting(row, kind, unit, self._labels, self._faults))
        elif kind == names.GAS:
            self._start_gas(row)
        elif kind == names.DEVIATION:
            self._deviations.append(setting_rows.read_words(row, self._faults))
        elif kind in (names.STATEMENT, names.CONVERSION):
            words = setting_rows.read_words(row, self._faults)
            converts = kind == names.CONVERSION or is_older_conversion(words)
            (self._conversions if converts else self._statements).append(words)
        elif kind == names.PARTIAL:
            self._scope.partial.append(row)
        elif kind == names.ACKNOWLEDGED:
            self._acknowledgements.append(setting_rows.read_acknowledgement(row, self._faults))
        elif kind == names.FROM_RUN:
            self._origins.append(row)
        elif kind == names.DOUBT:
            self._doubts.append(row)
        elif kind == names.CMC:
            self._capabilities.append(setting_rows.read_capability(row, self.spec, self._faults))
        elif kind == names.STANDARD_USED and (
            used := setting_rows.read_standard(row, self._faults)
        ):
            self._standards.append(used)

    def _take_setting(self, setting: Setting, stated: Stated) -> None:
        scope = self._scope if setting.per_gas else self._shared
        earlier = scope.settings.setdefault(setting.name, stated)
        if earlier.value is None or stated.value is None:
            return
        if earlier.value != stated.value or len({earlier.unit, stated.unit} - {None}) > 1:
            message = Text(
                "{label} is {here} here, but {there} in {place}. Keep one of them.",
                "{label}在此处为{here}，在{place}却是{there}。请只保留一处。",
            ).format(
                label=stated.row.label,
                here=quoted(stated.row.cell(1)),
                there=quoted(earlier.row.cell(1)),
                place=earlier.row.place,
            )
            self._faults.add(stated.row, 1, message)

    def _start_gas(self, row: Row) -> None:
        gases = names.gas_names(self.spec)
        gas = gases.find(row.cell(1))
        if len(row.cells) > 2:
            message = Text(
                "a {label} row names one gas. Give each gas its own rows.",
                "{label}一行只能填一种气体。每种气体请分开填写。",
            )
            self._faults.add(row, 2, message.format(label=row.label))
        if gas is None:
            listed = Text(" and ", "、").join(
                Text(each.name, each.label.zh) for each in self.spec.gases
            )
            message = Text(
                "{spec} covers {listed}, not {typed}.", "{spec} 适用于{listed}，不适用于{typed}。"
            ).format(spec=self.spec.name, listed=listed, typed=quoted(row.cell(1)))
            self._faults.add(row, 1, sentences(message, gases.suggestion(row.cell(1))))
        if len(self.spec.gases) == 1:
            return
        if gas is None:
            self._scope = _Scope(row)
            self._unknown_gases.append(self._scope)
        else:
            self._scope = self._gases.setdefault(gas, _Scope(row))

    def finish(self, source: str, run: RunInfo | None) -> Record:
        if run and run.started and "date" not in self._shared.settings:
            self._shared.settings["date"] = Stated(run.started.date(), Row(Text.of(source), ()))
        timed = {kind.name for kind in self.spec.series if kind.reading is DURATION}
        if run and timed:
            self._shared.settings.setdefault("timed_by", Stated("rig", Row(Text.of(source), ())))
        scopes = self._gases if len(self.spec.gases) > 1 else {self.spec.gases[0]: self._shared}
        if scopes is self._gases and (stray := self._shared.first_readings):
            listed = self._examples(names.GAS, *(gas.name for gas in self.spec.gases))
            message = Text("a row {listed} must come first.", "读数之前应先有一行{listed}。")
            self._faults.add(stray, 0, message.format(listed=listed))
            self._unknown_gases.append(self._shared)
        for scope in self._unknown_gases:  # only for the sake of their other faults
            self._block(self.spec.gases[0], scope)
        # A gas that was set up but not measured is still listed, as not calibrated.
        blocks = tuple(
            self._block(gas, scope)
            for gas, scope in scopes.items()
            if scope.series
            or scope.partial
            or "full_scale" in scope.settings
            or scope is self._shared
        )
        has_readings = any(block.series or block.partial for block in blocks)
        if not (has_readings or self._faults or run or self._deviations):
            self._faults.add_general(Text("the sheet has no readings yet.", "表格中还没有读数。"))
        if self._faults:
            raise self._faults.error()
        record = Record(
            specification=self.spec,
            source=source,
            settings=Settings(_values(self._shared.settings), default_values(self.spec)),
            blocks=blocks,
            standards=tuple(dict.fromkeys(self._standards)),
            deviations=tuple(self._deviations),
            warnings=tuple(self._faults.warnings),
            run=run,
            statements=tuple(dict.fromkeys(self._statements)),
            conversions=tuple(dict.fromkeys(self._conversions)),
            acknowledgements=tuple(filter(None, self._acknowledgements)),
            capabilities=tuple(filter(None, self._capabilities)),
            labels=self._labels,
        )
        return with_origin(record, self._origins, self._doubts)

    def _block(self, gas: Gas, scope: _Scope) -> Block:
        stated = self._shared.settings | scope.settings
        settings = Settings(_values(stated), default_values(self.spec))
        unit = self._unit(scope, stated)
        name = gas.name if len(self.spec.gases) > 1 else None
        block = Block(
            gas, name, unit or self.spec.units[0], Decimal(1), settings, labels=self._labels
        )
        scale = block.full_scale
        if self.spec.fixed_scale is not None:
            scale = block.convert(self.spec.fixed_scale, self.spec.units[0])
        elif "full_scale" not in stated:
            self._lacks(scope, "full_scale", Text("the full scale", "满量程"), "100")
        block = replace(block, scale=scale or block.scale)
        if scale and block.resolution and block.resolution > scale / 5:
            row = stated["resolution"].row
            message = Text(
                "a {label} of {value} is too coarse to be believed.",
                "{label}为 {value}，相对于量程过大，不可信。",
            )
            self._faults.add(row, 1, message.format(label=row.label, value=block.resolution))
        cylinders = Cylinders((*self._standards, *self._known), gas)
        reader = SeriesReader(
            self.spec, block, cylinders, self._faults, scaled=bool(unit and scale)
        )
        block = reader.read(scope.series, scope.blank_series)
        partial = tuple(filter(None, map(reader.read_partial, scope.partial)))
        unlisted = (each for each in named_ids(block) if not by_id(each, self._standards))
        diluting = [by_id(each, self._known) for each in unlisted]
        self._standards += (*cylinders.named, *filter(None, diluting))
        return replace(block, partial=partial)

    def _unit(self, scope: _Scope, stated: dict[str, Stated]) -> str | None:
        """The unit row's, else one written with the full scale, else the specification's."""
        written = [(each.unit, each.row) for each in stated.values() if each.unit]
        if "unit" in stated:
            if stated["unit"].value is None:
                return None
            written.insert(0, (str(stated["unit"].value), stated["unit"].row))
        if not written:
            if self.spec.default_unit is None:
                self._lacks(scope, "unit", Text("the unit", "单位"), *self.spec.units)
            return self.spec.default_unit
        unit, first_row = written[0]
        for other, row in written[1:]:
            if other != unit:
                message = Text(
                    "this is in {other}, but {place} says {unit}.",
                    "此处的单位是 {other}，{place}却是 {unit}。",
                )
                self._faults.add(
                    row, 1, message.format(other=other, place=first_row.place, unit=unit)
                )
        checked = [(*written[0], self.spec.units)]
        if certified := stated.get("certified_unit"):
            checked.append((str(certified.value or unit), certified.row, self.spec.cylinder_units))
        for each, row, allowed in checked:
            if each not in allowed:
                message = Text(
                    "{spec} works in {units}, not in {unit}.",
                    "{spec} 的单位应为 {units}，不是 {unit}。",
                ).format(spec=self.spec.name, units=OR.join(allowed), unit=each)
                self._faults.add(row, 1, message)
                return None
        return unit

    def _examples(self, name: str, *values: str) -> Text:
        return Text(" or ", "或").join(self._labels.row(name, value) for value in values)

    def _lacks(self, scope: _Scope, name: str, what: Text, *examples: str) -> None:
        """A required setting: at its cell if the sheet has one, else where its gas begins."""
        is_stray = scope is self._shared and bool(self._gases)  # which is fault enough
        if not scope.series or is_stray:
            return
        if blank := scope.blank_settings.get(name) or self._shared.blank_settings.get(name):
            message = Text(
                "{label} is blank. Fill it in, for example with {values}.",
                "{label}未填写。此项必填，例如 {values}。",
            )
            self._faults.add(blank, 1, message.format(label=blank.label, values=OR.join(examples)))
        else:
            message = Text(
                "{what} is missing. Add a row such as {rows}.", "缺少{what}。请添加一行，如{rows}。"
            ).format(what=what, rows=self._examples(name, *examples))
            self._faults.add(scope.row or scope.series[0].row, 0, message)
