"""Correcting a run's readings and details, and acknowledging its doubts."""

from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from gasrig.common.errors import BadValueError, InputError
from gasrig.common.firmware_words import NOTHING_HAPPENED
from gasrig.common.spelling import fold, quoted
from gasrig.common.text import AND, OR, Text, located, sentences
from gasrig.logs import amendments
from gasrig.logs.folder import LOG_NAME, find_run
from gasrig.logs.labels import reading_label
from gasrig.logs.observed import Reading
from gasrig.logs.one_instrument import of_instrument
from gasrig.logs.record_from_run import record_from_log, spec_file_of
from gasrig.logs.run_log import read_log
from gasrig.model.corrections import (
    LEVEL,
    Correction,
    Subject,
    amended_readings,
    corrected_details,
    of_kind,
)
from gasrig.model.readings import Block, as_typed
from gasrig.model.record import Record
from gasrig.model.settings import SIMULATED, all_settings
from gasrig.model.specification import Specification
from gasrig.model.terms import Outcome, Setting
from gasrig.plans.doubts import about, doubt_about
from gasrig.sheets import names
from gasrig.sheets.cells import parse_quantity
from gasrig.specs import CATALOGUE
from gasrig.workflows.analyze import analyze_all

# What holds for every instrument of a run, so that --instrument may be left out.
_OF_THE_RUN = (
    *("date", "place", "calibrator", "checker", "ambient_c", "humidity_rh", "pressure_kpa"),
    *("ambient_change_c_h", "gas_uncertainty", LEVEL, names.STANDARD_USED),
)
_NEAR_ZERO = 0.05  # of the full scale
_NO_READING = Text(
    "Line {line} of {path} is not a reading that a result rests on.",
    "{path} 第 {line} 行不是计算结果所用的读数。",
)
_LEVEL_TAKEN = Text(
    "Another cylinder of this run is at {value}. To swap two, first give one a third value.",
    "本次运行已有一瓶 {value} 的标准气体。如需对调两瓶的标准值，请先把其中一瓶改为第三个数值。",
)
_NO_FOLDER = Text(
    f"Put the log in a folder of its own, as {LOG_NAME}, and amend that.",
    f"请把日志命名为 {LOG_NAME}，单独放入一个文件夹，再对该文件夹进行更正。",
)


class QuestionedError(InputError):
    """The value is possible, but more likely a slip. It is taken once the user is sure."""


class LoggedReading(NamedTuple):
    line: int
    label: Text
    position: int  # in its series, from 1
    value: str
    amended_to: str | None
    unit: str
    instrument: int | None = None  # in a run of several


class Run:
    """A run with its corrections so far. It makes further ones, and its caller keeps them."""

    def __init__(self, path: Path, kept_elsewhere: Sequence[Correction] = ()) -> None:
        self.files = find_run(path)
        self.log = read_log(self.files.log)
        self.entries = [*amendments.read_entries(self.files.folder), *self.own(kept_elsewhere)]
        self.numbers = range(1, self.log.instruments + 1)

    def own(self, corrections: Sequence[Correction]) -> list[Correction]:
        """Those that bear on this log. A job may have had another run before."""
        standing, run = corrected_details(corrections), amendments.run_identity(self.log)
        made = (each for each in corrections if each.run in ("", run))
        return [
            each
            for each in of_kind(made, Subject.READING, Subject.DETAIL)
            if each.run or each.name == LEVEL or each.name in standing
        ]

    def record(self, instrument: int | None, *more: Correction) -> Record:
        entries = [*self.entries, *more]
        return record_from_log(self.log, self.files.folder, entries, CATALOGUE, instrument)

    def _readings(self, instrument: int) -> dict[int, tuple[Reading, int]]:
        return amendments.usable_readings(of_instrument(self.log, instrument))

    def logged_readings(self) -> list[LoggedReading]:
        """Those that can be amended."""
        amended, found = amended_readings(self.entries), []
        for number in self.numbers:
            record, which = self.record(number), number if len(self.numbers) > 1 else None
            for line, (reading, position) in self._readings(number).items():
                label = reading_label(reading.label, record.specification)
                level_unit, unit = _units(record, reading)
                label = label if level_unit == unit else label.followed_by(level_unit)
                values = reading.value, amended.get(line)
                found.append(LoggedReading(line, label, position, *values, unit, which))
        return found

    def reading(
        self, line: int | None, value: str, who: str, why: str, *, sure: bool = False
    ) -> Correction:
        _require("--line --value --who --why", line, value, who, why)
        owners = [number for number in self.numbers if line in self._readings(number)]
        if line is None or not owners:
            raise InputError(_NO_READING.format(line=line, path=self.log.path.name))
        reading = self._readings(owners[0])[line][0]
        fields = {"line": line, "line_hash": reading.line.hash, "original": reading.value}
        entry = amendments.new_entry(
            Subject.READING, self.log, who, why, value=_plain(value), **fields
        )
        record = self.record(owners[0], entry)  # refuses an impossible value
        if not sure and (doubt := _doubt(entry.value, reading, record)):
            raise QuestionedError(doubt)
        return record.corrections[-1]

    def detail(
        self,
        name: str,
        value: str,
        who: str,
        why: str,
        *,
        gas: str | None = None,
        instrument: int | None = None,
        was: str | None = None,
    ) -> Correction:
        """`was` tells one cylinder's value, or one cell of a standard, from the others."""
        _require("--detail --value --who --why", name, value, who, why)
        kind = detail_kind(
            CATALOGUE.with_files(spec_file_of(self.log)).resolve(self.log.spec), name
        )
        name = names.english_name(kind)
        instrument = self.chosen(instrument, needed=name not in _OF_THE_RUN)
        record = self.record(instrument)
        is_per_gas = kind == LEVEL or (isinstance(kind, Setting) and kind.per_gas)
        gas = _gas(record, gas, needed=is_per_gas)
        block = _block(record, gas)
        if isinstance(kind, Setting):
            original = as_typed((block.settings if block else record.settings).given.get(name))
        else:
            _require("--detail --was --value --who --why", was)
            original = str(was).strip()
        if kind == LEVEL:
            original, value = _level(original), _level(value)
            rows = block.series if block else ()
            taken = {e.as_certified[0] for e in rows if e.level and e.kind.level_is_certified}
            if Decimal(value) in taken - {Decimal(original)} and Decimal(original) in taken:
                raise InputError(located(_LEVEL_TAKEN.format(value=value), key="value"))
        fields = {"name": name, "gas": gas, "instrument": instrument, "original": original}
        entry = amendments.new_entry(Subject.DETAIL, self.log, who, why, value=value, **fields)
        # Building the records refuses an impossible value.
        amended, *_ = [
            self.record(n, entry) for n in ([instrument] if instrument else self.numbers)
        ]
        is_same = (amended.blocks, amended.standards) == (record.blocks, record.standards)
        if is_same and not isinstance(kind, Setting):
            message = Text("The run has no {name} of {was}.", "本次运行的 {name} 中没有{was}。")
            raise InputError(message.format(name=name, was=quoted(original)))
        return entry

    def chosen(self, instrument: int | None, *, needed: bool) -> int | None:
        count = len(self.numbers)
        if instrument not in self.numbers and (instrument is not None or (needed and count > 1)):
            message = Text(
                "The run has {count} instrument(s). Choose one with --instrument, from 1.",
                "本次运行有 {count} 台仪器。请用 --instrument 指定其中一台，从 1 开始编号。",
            )
            raise InputError(message.format(count=count))
        return instrument if count > 1 else None

    def keep(self, entry: Correction) -> Correction:
        """Adds a correction to the amendments in the run's own folder."""
        if self.files.folder is None:
            raise InputError(_NO_FOLDER)
        amendments.append_entry(self.files.folder, entry)
        return entry


def _require(flags: str, *given: object) -> None:
    if not all(each is not None and str(each).strip() for each in given):
        *first, last = flags.split()
        message = Text(
            "An amendment needs all of {first} and {last}.",
            "更正时必须同时给出 {first} 和 {last}。",
        )
        raise InputError(message.format(first=AND.join(first), last=last))


def _block(record: Record, gas: str | None) -> Block | None:
    return next((each for each in record.blocks if gas in (None, each.name)), None)


def _units(record: Record, reading: Reading) -> tuple[str, str]:
    """Of its level, and of the reading itself."""
    block = _block(record, reading.label.get("gas"))
    if block is None:
        return "", ""
    if setting := all_settings(record.specification).get(reading.label.get("setting", "")):
        unit = block.unit if setting.unit is None else setting.unit
        return unit, unit
    rows = block.all(reading.label.get("series", ""))
    return (rows[0].as_certified[1], rows[0].unit) if rows else (block.unit, block.unit)


def _plain(typed: str) -> str:
    """As a prompt reads it: full-width digits will do, and a unit will not."""
    if fold(typed) in (NOTHING_HAPPENED, "无") or names.OUTCOMES.find(typed) is Outcome.NO_ALARM:
        return Outcome.NO_ALARM.value
    try:
        number, unit = parse_quantity(typed)
    except BadValueError:
        return typed
    return typed if unit else f"{number:f}"


def _doubt(value: str, reading: Reading, record: Record) -> Text | None:
    label, block = reading.label, _block(record, reading.label.get("gas"))
    if value == Outcome.NO_ALARM.value or block is None:
        return None
    if "expect" not in label:  # as in a log of version 1: near its level, or near what was logged
        near_zero = _NEAR_ZERO * float(block.scale)
        figures = (
            each
            for each in (label.get("level"), reading.value)
            if each and each != NOTHING_HAPPENED
        )
        bands = [about(Decimal(each), least=near_zero) for each in figures]
        if not bands or any(low <= float(value) <= high for low, high in bands):
            return None
        label = {"expect": bands[0]}
    return doubt_about(Decimal(value), label)


def detail_kind(specification: Specification, typed: str) -> Setting | str:
    vocabulary = names.row_names(specification)
    kind = LEVEL if fold(typed) in (LEVEL, "校准点", "标准气体浓度值") else vocabulary.find(typed)
    if isinstance(kind, Setting) and kind != SIMULATED:
        return kind
    if isinstance(kind, str) and kind in (LEVEL, names.STANDARD_USED):
        return kind
    message = Text(
        "{typed} is not a detail that can be amended. A reading is amended by its --line.",
        "{typed}不是可更正的记录信息。更正读数请用 --line 指定行号。",
    ).format(typed=quoted(typed))
    raise InputError(sentences(message, None if kind else vocabulary.suggestion(typed)))


def _gas(record: Record, typed: str | None, *, needed: bool) -> str | None:
    gases = [block.name for block in record.blocks if block.name]
    if not (needed and gases):
        return None
    found = names.gas_names(record.specification).find(typed or "")
    if found and found.name in gases:
        return found.name
    if typed is None and len(gases) == 1:
        return gases[0]
    message = Text("Say which gas, with --gas {gases}.", "请用 --gas 指明气体：{gases}。")
    raise InputError(message.format(gases=OR.join(gases)))


def _level(typed: str) -> str:
    try:
        number, unit = parse_quantity(typed)
    except BadValueError as error:
        raise InputError(located(LEVEL, error.text)) from None
    if unit or number <= 0:
        message = Text(
            "give a number above zero, in the job's unit.",
            "请按任务所用的单位填写大于零的数值，不带单位。",
        )
        raise InputError(located(LEVEL, message))
    return f"{number:f}"


def acknowledge(
    path: Path,
    key: str,
    who: str,
    why: str,
    *,
    lab: Path | None = None,
    instrument: int | None = None,
) -> Correction:
    """Some doubts arise only against the `lab` file."""
    run = Run(path)
    _require("--acknowledge --who --why", key, who, why)
    instrument = run.chosen(instrument, needed=True)
    (analysis,) = analyze_all(path, lab, instrument, "en")
    check = next((each for each in analysis.checks if fold(each.key) == fold(key)), None)
    if check is None:
        doubts = [each.key for each in analysis.open_checks if each.kind == "doubt"]
        message = Text(
            "No doubt has the key {key}. Open doubts: {doubts}. If `gasrig analyze` showed it with"
            " --lab, give that here too.",
            "没有编号为{key}的疑点。未确认的疑点：{doubts}。"
            "如果该疑点是带 --lab 分析时出现的，这里也请加上 --lab。",
        )
        listed = AND.join(doubts) if doubts else Text("none", "无")
        raise InputError(message.format(key=quoted(key), doubts=listed))
    if check.kind == "error":
        message = Text(
            "That is an error, and closes only when it is mended:", "这是错误，只能更正，不能确认："
        )
        raise InputError(sentences(message, check.text))
    fields = {"name": check.key, "instrument": instrument}
    return run.keep(amendments.new_entry(Subject.ACKNOWLEDGEMENT, run.log, who, why, **fields))
