"""The units that an instrument may send in, and the factor from each to the job's."""

from decimal import Context, Decimal
from typing import NamedTuple

from gasrig.common.errors import BadValueError
from gasrig.common.text import AND, Text
from gasrig.metrology import units
from gasrig.metrology.units import CELSIUS, L_MIN, MG_L, MG_M3, PERCENT_LEL, UMOL_MOL
from gasrig.model.readings import CONVERSION_PRESSURE, CONVERSION_TEMPERATURE, Block

_MILLI = Decimal("0.001")
_BY_MASS = (MG_M3, MG_L)
# Each is so many of a unit that jobs use, and has other spellings.
VALUE_UNITS: dict[str, tuple[Decimal, str, str]] = {
    UMOL_MOL: (Decimal(1), UMOL_MOL, ""),
    "nmol/mol": (_MILLI, UMOL_MOL, "ppb ppbv"),
    "mmol/mol": (Decimal(1000), UMOL_MOL, ""),
    "%vol": (Decimal(10000), UMOL_MOL, "vol% %v/v"),
    PERCENT_LEL: (Decimal(1), PERCENT_LEL, ""),
    MG_M3: (Decimal(1), MG_M3, ""),
    "µg/m³": (_MILLI, MG_M3, "ug/m3 ug/nm3 微克/立方米"),
    "g/m³": (Decimal(1000), MG_M3, "g/m3"),
    MG_L: (Decimal(1), MG_L, ""),
    "µg/L": (_MILLI, MG_L, "ug/l"),
    L_MIN: (Decimal(1), L_MIN, "slm slpm sl/min"),
    "mL/min": (_MILLI, L_MIN, "sccm sml/min 毫升/分"),
    "L/h": (1 / Decimal(60), L_MIN, ""),
    "m³/h": (1000 / Decimal(60), L_MIN, "m3/h"),
    CELSIUS: (Decimal(1), CELSIUS, ""),
}
_STANDARD_C, _STANDARD_KPA = Decimal(0), Decimal("101.325")
_SIX_DIGITS = Context(prec=6)  # which a board's single precision holds exactly


class Conversion(NamedTuple):
    factor: Decimal
    basis: str = ""  # what it rests on, in symbols


def checked_unit(typed: str) -> str:
    folded = typed.lower().replace(" ", "").translate(str.maketrans("µμ³／", "uu3/", "^"))
    for unit, (_, _, spellings) in VALUE_UNITS.items():
        if unit == units.find_unit(typed) or folded in (unit.lower(), *spellings.split()):
            return unit
    words = Text(
        "this must be one of {units}. For another, give a multiplier (`scale`).",
        "应为 {units} 之一。其他单位请用倍率（`scale`）换算。",
    )
    raise BadValueError(words.format(units=AND.join(VALUE_UNITS)))


def conversion(sent: str, unit: str, block: Block | None, at_c: float | None) -> Conversion:
    """`at_c` is the temperature that the instrument's mass concentrations refer to."""
    multiple, base, _ = VALUE_UNITS[sent]
    basis = ""
    if base != unit:
        molar_mass = block.gas.molar_mass_g_mol if block else None
        lel = block.gas.lel_percent_vol if block else None
        temperature_c, pressure_kpa = _reference_state(block)
        if at_c is not None and base in _BY_MASS:
            temperature_c = Decimal(str(at_c))
        try:
            multiple = units.convert(
                multiple,
                base,
                unit,
                molar_mass_g_mol=molar_mass,
                temperature_c=temperature_c,
                pressure_kpa=pressure_kpa,
                lel_percent_vol=lel,
            )
        except ValueError:
            words = Text(
                "a value in {sent} cannot be converted to {unit}. Check the unit sent"
                " (`value_unit`).",
                "{sent} 无法换算为 {unit}，请检查传输值的单位（`value_unit`）。",
            )
            raise BadValueError(words.format(sent=sent, unit=unit)) from None
        if (base in _BY_MASS) != (unit in _BY_MASS):
            kelvin = (temperature_c + units.ZERO_CELSIUS_K).normalize()
            basis = f"{kelvin:f} K, {pressure_kpa} kPa, M = {molar_mass} g/mol"
        if PERCENT_LEL in (base, unit):
            basis = f"{basis}, LEL = {lel} %vol".removeprefix(", ")
    return Conversion(_SIX_DIGITS.plus(multiple).normalize(), basis)


def _reference_state(block: Block | None) -> tuple[Decimal, Decimal]:
    """The job's, or else the standard state of China's emission standards."""
    temperature_c = block.settings.number(CONVERSION_TEMPERATURE) if block else None
    pressure_kpa = block.settings.number(CONVERSION_PRESSURE) if block else None
    return _STANDARD_C if temperature_c is None else temperature_c, pressure_kpa or _STANDARD_KPA
