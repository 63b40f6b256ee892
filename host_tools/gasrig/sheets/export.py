"""A record as the rows of a sheet, which read back to the same record."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from gasrig.analysis.figures import kind_of
from gasrig.common.spelling import printable
from gasrig.common.text import Language, Text
from gasrig.metrology.rounding import decimal_places
from gasrig.metrology.units import PERCENT
from gasrig.model.readings import Series, SettingValue
from gasrig.model.record import Record
from gasrig.model.settings import all_settings
from gasrig.model.standards import Standard
from gasrig.model.terms import Outcome, Setting, ValueKind
from gasrig.sheets import names
from gasrig.sheets.exported import fingerprint
from gasrig.sheets.rows import SHEET_VERSION
from gasrig.sheets.setting_rows import NEVER_EXPIRES

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

Cell = str | Decimal | date | None

_LEVEL = Text("level", "校准点")
_DIGITS_IN_EXCEL = 15


def opening_rows(spec: str, language: Language) -> list[list[Cell]]:
    return [
        [names.written_name(names.SPEC, language), spec],
        [names.written_name(names.VERSION, language), Decimal(SHEET_VERSION)],
    ]


def header_row(readings: int, language: Language) -> list[Cell]:
    numbers = (Decimal(position) for position in range(1, readings + 1))
    return [names.written_name(names.HEADER, language), _LEVEL.say(language), *numbers]


def record_rows(record: Record, language: Language) -> list[list[Cell]]:
    """Everything in the record but its `run`. Deviations that analysis finds are found again."""
    settings = all_settings(record.specification)

    def name(kind: names.RowKind) -> str:
        return names.written_name(kind, language)

    def setting_rows(given: Mapping[str, SettingValue], per_gas: bool) -> Iterator[list[Cell]]:
        for setting in settings.values():
            if setting.name in given and setting.per_gas == per_gas:
                yield [name(setting), *_setting_cells(setting, given[setting.name])]

    rows = opening_rows(record.spec, language)
    rows += setting_rows(record.settings.given, per_gas=False)
    rows += (
        [name(names.STANDARD_USED), *standard_cells(each, language)] for each in record.standards
    )
    rows += ([name(names.CMC), *astuple(each)] for each in record.capabilities)
    if record.from_run:
        rows.append([name(names.FROM_RUN), record.from_run, fingerprint(record)])
    rows += ([name(names.DOUBT), each.key, *each.text] for each in record.checks)
    rows += ([name(names.ACKNOWLEDGED), *astuple(each)] for each in record.acknowledgements)
    rows += ([name(names.CONVERSION), *each] for each in record.conversions)
    rows += ([name(names.STATEMENT), each.en, each.zh] for each in record.statements)
    rows += ([name(names.DEVIATION), each.en, each.zh] for each in record.deviations)
    for block in record.blocks:
        if block.name:
            rows.append([name(names.GAS), block.name])
        given = {**block.settings.given, "unit": block.unit}
        given.pop("certified_unit", None)  # a level in that unit is written with it
        rows += setting_rows(given, per_gas=True)
        if block.series:
            rows.append(header_row(max(len(each.readings) for each in block.series), language))
            rows += ([name(each.kind), *_series_cells(each, language)] for each in block.series)
        for each in block.partial:
            rows.append([name(names.PARTIAL), name(each.kind), *_series_cells(each, language)])
    return rows


def standard_cells(standard: Standard, language: Language) -> list[Cell]:
    """Gives the cells of the sheet's row that describes a standard."""
    expiry = NEVER_EXPIRES.say(language) if standard.never_expires else standard.expiry
    says_more = standard.kind or standard.gas or standard.id or standard.lot or standard.other_name
    return [
        *(standard.name, standard.serial_number, standard.measuring_range, standard.accuracy),
        *(standard.certificate, expiry, standard.traced_to),
        *(kind_of(standard).value if says_more else None, standard.gas, standard.id, standard.lot),
    ]


def _setting_cells(setting: Setting, value: SettingValue) -> list[Cell]:
    if setting.kind is ValueKind.PAIR:
        return [*str(value).split(", ")]
    values = list(dict.fromkeys(value)) if isinstance(value, tuple) else [value]
    # Without its sign, so small a percentage would be taken for a fraction.
    return [
        f"{each:f}%"
        if setting.unit == PERCENT and isinstance(each, Decimal) and float(each) < setting.lowest
        else each
        for each in values
    ]


def _series_cells(series: Series, language: Language) -> list[Cell]:
    level = "{:f} {}".format(*series.certified) if series.certified else series.level
    words = {each: names.outcome_word(each).say(language) for each in Outcome}
    return [
        level,
        *(each if isinstance(each, Decimal) else words[each] for each in series.readings),
    ]


def write_row(sheet: "Worksheet", number: int, cells: Sequence[Cell]) -> None:
    """Numbers as numbers that show their written digits, and text as text, never a formula."""
    for column, value in enumerate(cells, start=1):
        if value is None or value == "":
            continue
        cell = sheet.cell(number, column)
        if isinstance(value, date):
            cell.value, cell.number_format = value, "yyyy-mm-dd"
        elif isinstance(value, Decimal) and len(value.as_tuple().digits) <= _DIGITS_IN_EXCEL:
            places = decimal_places(value)
            cell.value, cell.number_format = value, f"0.{'0' * places}" if places else "General"
        else:
            cell.value = "\n".join(map(printable, str(value).split("\n")))
            cell.data_type = "s"
