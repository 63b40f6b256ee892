"""Units as people spell them, and conversion between mole fraction and mass concentration."""

import unicodedata
from decimal import Decimal

UMOL_MOL = "µmol/mol"
MG_M3 = "mg/m³"
MG_L = "mg/L"
PERCENT_LEL = "%LEL"  # of the lower explosive limit
PERCENT_VOL = "%vol"
PERCENT = "%"
PERCENT_FS = "% FS"
CELSIUS = "°C"
SECONDS = "s"
L_MIN = "L/min"
M_S = "m/s"

CONCENTRATION_UNITS = (UMOL_MOL, MG_M3, MG_L, PERCENT_LEL, PERCENT_VOL)

GAS_CONSTANT_J_MOL_K = Decimal("8.314462618")
ZERO_CELSIUS_K = Decimal("273.15")

# Excel writes "?" for µ and ³ when it saves in GBK.
_SPELLINGS = {
    UMOL_MOL: ("?mol/mol", "ppm", "ppmv", "umol·mol-1", "×10-6", "微摩尔每摩尔"),
    MG_M3: ("mg/m?", "mg/nm3", "mg·m-3", "毫克每立方米", "毫克/立方米"),
    MG_L: ("mg·l-1", "毫克每升", "毫克/升"),
    PERCENT_LEL: ("lel%", "lel"),
    PERCENT_VOL: ("vol%", "%v/v", "%mol/mol", "cmol/mol", "×10-2", "×10-2mol/mol"),
    PERCENT: ("%rh", "percent"),
    CELSIUS: ("c", "degc", "oc", "摄氏度", "度"),
    SECONDS: ("sec", "秒"),
    L_MIN: ("lpm", "升/分"),
    M_S: ("米/秒",),
    "min": ("分钟",),
    "mL": ("毫升",),
    "kPa": ("千帕",),
    "mA": (),
    "V": (),
    "Hz": (),
    "°C/h": (),
}


def _folded(text: str) -> str:
    folded = unicodedata.normalize("NFKC", text).casefold()
    return "".join(folded.split()).replace("μ", "u").replace("^", "").replace("−", "-")


_UNITS = {
    _folded(spelling): unit for unit, others in _SPELLINGS.items() for spelling in (unit, *others)
}


def find_unit(typed: str) -> str | None:
    """Gives our spelling of a typed unit, or None if it is unknown."""
    return _UNITS.get(_folded(typed))


def typeable(text: str) -> str:
    """Units spelt so that they survive being saved in GBK."""
    return text.replace("µ", "μ").replace("³", "3")


def convert(
    value: Decimal,
    from_unit: str,
    to_unit: str,
    *,
    molar_mass_g_mol: Decimal | None = None,
    temperature_c: Decimal | None = None,
    pressure_kpa: Decimal | None = None,
    lel_percent_vol: Decimal | None = None,
) -> Decimal:
    """A concentration in another unit, for an ideal gas at the given state.

    Raises ValueError if a figure that the two units need is not given.
    """
    if from_unit == to_unit:
        return value
    in_mg_m3 = {MG_M3: Decimal(1), MG_L: Decimal(1000)}
    in_umol_mol = {UMOL_MOL: Decimal(1), PERCENT_VOL: Decimal(10_000)}
    if lel_percent_vol:
        in_umol_mol[PERCENT_LEL] = 100 * lel_percent_vol
    if molar_mass_g_mol and pressure_kpa and temperature_c is not None:
        molar_volume_l = GAS_CONSTANT_J_MOL_K * (temperature_c + ZERO_CELSIUS_K) / pressure_kpa
        in_mg_m3 |= {u: n * (molar_mass_g_mol / molar_volume_l) for u, n in in_umol_mol.items()}
    for sizes in (in_umol_mol, in_mg_m3):
        if from_unit in sizes and to_unit in sizes:
            return value * sizes[from_unit] / sizes[to_unit]
    raise ValueError(f"no conversion from {from_unit} to {to_unit}")
