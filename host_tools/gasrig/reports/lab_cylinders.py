"""A job may name its cylinders by ID, and leave their figures to the lab file."""

import datetime
from copy import deepcopy
from decimal import Decimal
from typing import Any

from gasrig.analysis.cylinders import by_id
from gasrig.analysis.figures import accuracy, certified_value, holds, kind_of, names_gas
from gasrig.common.errors import InputError
from gasrig.common.spelling import fold, quoted
from gasrig.common.text import Text, located
from gasrig.metrology.units import PERCENT, find_unit
from gasrig.model.settings import CERTIFIED_UNIT
from gasrig.model.specification import Specification
from gasrig.model.standards import Kind, Standard
from gasrig.model.terms import Gas
from gasrig.reports.lab import LabFile
from gasrig.sheets.cells import is_number
from gasrig.sheets.export import standard_cells

_NO_LAB = Text(
    "{typed} is not a number. If it is a cylinder's ID, the laboratory's standards are needed"
    " (give the lab file with `--lab`).",
    "{typed}不是数字。如果它是气瓶的识别号，则需要实验室的标准器信息"
    "（用 `--lab` 指定实验室文件）。",
)
_UNKNOWN = Text(
    "the laboratory has no cylinder {typed} with one certified value.",
    "实验室的标准器中没有识别号为{typed}且具有唯一标准值的气瓶。",
)
_OTHER_UNIT = Text(
    "{typed} is certified in {unit}, but this job's cylinders are in {wanted}.",
    "{typed}的标准值单位是 {unit}，而本任务的标准气体单位是 {wanted}。",
)
_OTHER_GAS = Text("{typed} is no cylinder of {gas}.", "{typed}不是{gas}标准气体。")
_EXPIRED = Text("{typed} expired on {expiry}.", "{typed}已于 {expiry} 过期。")
_EARLY = Text("{typed} is valid only from {first}.", "{typed}自 {first} 起才生效。")
_NO_STANDARD = Text(
    "the laboratory has no standard with this ID (give the lab file with `--lab`).",
    "实验室的标准器中没有此识别号（用 `--lab` 指定实验室文件）。",
)


def with_cylinders(
    content: dict[str, Any],
    lab: LabFile | None,
    source: object,
    spec: Specification,
    today: datetime.date | None = None,
) -> tuple[dict[str, Any], list[tuple[str, ...]]]:
    """A job file's content with values in place of IDs, and the rows that list those cylinders.

    The rows carry every figure, so that the log keeps the cylinders as they were on the day.
    A cylinder of another gas is refused, and so is one that is not valid `today`.
    """
    content = deepcopy(content)
    resolver = _Resolver(lab, content.get("language") == "en", source, today)
    gases = spec.gases
    only_gas = gases[0] if len(gases) == 1 else None
    unit = spec.default_unit
    if unit and CERTIFIED_UNIT in spec.settings:
        unit = _fill_in_any_unit(resolver, content, only_gas, unit)
    else:
        resolver.fill(content, "cylinders", only_gas, unit)
    by_gas = content.get("gases")
    for name, table in by_gas.items() if isinstance(by_gas, dict) else ():
        gas = next((each for each in gases if names_gas(name, each)), None)
        resolver.fill(table, f"gases.{name}.cylinders", gas, unit)
    instruments = content.get("instruments")
    for table in (content, *(instruments if isinstance(instruments, list) else ())):
        for name in (kind.name for kind in spec.series if kind.gas_setting):
            test = table.get(name) if isinstance(table, dict) else None  # has a cylinder of its own
            if isinstance(test, dict) and _is_id(typed := test.get("cylinder")):
                _, test["cylinder"], _ = resolver.find(
                    str(typed), f"{name}.cylinder", only_gas, unit
                )
    resolver.name(content.pop("standards", []))
    cells = (standard_cells(each, "en") for each in dict.fromkeys(resolver.named))
    return content, [("standard_used", *(str(cell or "") for cell in row)) for row in cells]


def _fill_in_any_unit(
    resolver: "_Resolver", content: dict[str, Any], gas: Gas | None, usual: str
) -> str:
    """Gives the cylinders' unit. The job states it as a detail, if it is not the usual one."""
    setting, details = CERTIFIED_UNIT, content.get("details", {})
    if not isinstance(details, dict):
        return usual
    spellings = set(map(fold, (setting.name, *setting.label, *setting.aliases)))
    stated = next((find_unit(str(v)) for k, v in details.items() if fold(k) in spellings), None)
    typed = content.get("cylinders")
    by_ids = isinstance(typed, list) and all(map(_is_id, typed))
    unit = resolver.fill(content, "cylinders", gas, stated or (None if by_ids else usual))
    if not stated and unit not in (None, usual):
        content["details"] = details | {setting.name: unit}
    return unit or stated or usual


def _not_valid(standard: Standard, day: datetime.date | None) -> Text:
    is_early = day and standard.valid_from and day < standard.valid_from
    message = _EARLY if is_early else _EXPIRED
    typed = quoted(standard.id or standard.serial_number)
    return message.format(typed=typed, expiry=standard.expiry, first=standard.valid_from)


def _is_id(typed: object) -> bool:
    """Anything else is left to the job's own checks."""
    return isinstance(typed, str) and not is_number(typed)


class _Resolver:
    def __init__(
        self, lab: LabFile | None, in_english: bool, source: object, today: datetime.date | None
    ) -> None:
        self._held = lab.all_standards("en" if in_english else "zh") if lab else None
        self._source = source
        self._today = today
        self.named: list[Standard] = []

    def find(
        self, typed: str, key: str, gas: Gas | None, unit: str | None
    ) -> tuple[Standard, Decimal, str]:
        cylinder = by_id(typed, self._held or ())
        value = certified_value(cylinder) if cylinder and kind_of(cylinder) is Kind.GAS else None
        if cylinder is None or value is None:
            message = (_NO_LAB if self._held is None else _UNKNOWN).format(typed=quoted(typed))
        elif gas and holds(cylinder, gas) is False:
            message = _OTHER_GAS.format(typed=quoted(typed), gas=gas.label)
        elif unit not in (None, value[1]):
            message = _OTHER_UNIT.format(typed=quoted(typed), unit=value[1], wanted=unit)
        elif not cylinder.is_valid(self._today):
            message = _not_valid(cylinder, self._today)
        elif cylinder.contradiction:
            message = cylinder.contradiction
        else:
            self.named.append(cylinder)
            return cylinder, *value
        raise InputError(located(self._source, key, message, key=key))

    def name(self, ids: object) -> None:
        """The other standards that the job uses, such as one of two flow meters."""
        for typed in map(str, ids if isinstance(ids, list) else [ids]):
            standard = by_id(typed, self._held or ())
            if standard and standard.is_valid(self._today):
                self.named.append(standard)
                continue
            fault = _not_valid(standard, self._today) if standard else None
            fault = fault or located(quoted(typed), _NO_STANDARD)
            raise InputError(located(self._source, "standards", fault, key="standards"))

    def fill(self, table: object, key: str, gas: Gas | None, unit: str | None) -> str | None:
        """Gives their unit. Numbers beside the IDs fix it. Otherwise the first cylinder does."""
        if not isinstance(table, dict) or not isinstance(typed := table.get("cylinders"), list):
            return None
        own_unit = find_unit(str(table.get("unit", "")))
        unit = unit or find_unit(str(table.get("certified_unit", "")))
        unit = unit or (None if all(map(_is_id, typed)) else own_unit)
        percents = []
        for index, each in enumerate(typed):
            if _is_id(each):
                cylinder, typed[index], unit = self.find(each, key, gas, unit)
                relative = accuracy(cylinder, "uncertainty", PERCENT)
                percents += [relative.high] if relative else []
        if own_unit and unit not in (None, own_unit):
            table.setdefault("certified_unit", unit)
        if percents and len(percents) == len(typed):
            table.setdefault("gas_uncertainty", Decimal(f"{max(percents):.4g}"))
        return unit
