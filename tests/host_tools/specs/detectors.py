"""Specification files for tests: one that is written by hand, and others drawn by a seed."""

import copy
from decimal import Decimal
from pathlib import Path

from gasrig.common.toml_files import read_toml
from gasrig.specs import CATALOGUE
from gasrig.specs.detector.file import kept_form, with_comments

FROZEN = Path(__file__).with_name("frozen") / "spec-1.toml"
# Name, formula, molar mass in g/mol, and lower explosive limit in %vol.
_GASES = (
    ("hydrogen sulfide", "硫化氢", "H2S", 34.08, Decimal(4)),
    ("propane", "丙烷", "C3H8", 44.10, Decimal("2.2")),
    ("carbon dioxide", "二氧化碳", "CO2", 44.01, None),
)
_FORMULAS = ("absolute", "relative", "full_scale")
_UNITS = ("µmol/mol", "%LEL", "mg/m³", "%vol")


def changed(content=None, **changes):
    """The frozen file, for ammonia. `error__limit=5` sets a key, and None takes one out."""
    content = copy.deepcopy(content or read_toml(FROZEN))
    for path, value in changes.items():
        *tables, key = path.split("__")
        table = content
        for name in tables:
            table = table[name]
        table.pop(key, None) if value is None else table.update({key: value})
    return content


def catalogue_of(content):
    return CATALOGUE.with_files(kept_form(content, "spec.toml", CATALOGUE))


def written(folder, content):
    path = folder / f"{content['id']}.toml"
    path.write_text(with_comments(content, "zh"), encoding="utf-8")
    return path


def drawn(random, seed):
    """A file's content, a full scale, and the size of each unit in µmol/mol (at 20 °C)."""
    unit = _UNITS[seed % len(_UNITS)]
    en, zh, formula, molar_mass, lel = random.choice(_GASES[: 2 if unit == "%LEL" else 3])
    sizes = {"µmol/mol": 1, "mg/m³": 24.0551 / molar_mass, "%vol": 10_000}
    sizes |= {"%LEL": 100 * float(lel)} if lel else {}
    full_scale = random.choice({"%LEL": [100], "%vol": [1]}.get(unit, [10, 50, 200, 1000]))
    points = (
        [10, 40, 60]
        if unit == "%LEL"
        else random.choice([[20, 50, 80], [30, 70], [10, 40, 60, 90]])
    )
    spare = random.choice([50] if unit == "%LEL" else [50, 70, 80])

    def item(clause, **keys):
        return {"clause": clause, "points": [random.choice([spare, *points[1:]])], **keys}

    def limits():
        first, second = random.sample(_FORMULAS, 2)
        either = {"or_formula": second, "or_limit": 10} if random.random() < 0.5 else {}
        return {"formula": first, "limit": 5, **either}

    def schedule():
        minutes = random.choice([15, 30])
        return {"hours": Decimal(minutes * random.choice([1, 2])) / 60, "every_minutes": minutes}

    content = {
        "id": f"drawn-{seed}",
        "number": f"LAB-{seed}",
        "title": {"zh": f"{zh}检测仪校准方法", "en": f"Method for {en} detectors"},
        "instrument": {"zh": f"{zh}检测仪"},
        "unit": unit,
        "gas": {"name": {"zh": zh, "en": en}, "formula": formula, "flammable": bool(lel)}
        | {"toxic": random.random() < 0.5, "corrosive": random.random() < 0.5}
        | ({"lel_percent_vol": lel} if lel else {}),
        "reference_gas": {"clause": "2.1", "uncertainty_percent": 3, "conversion_temperature_c": 20}
        | {"other_units": [each for each in sizes if each != unit and random.random() < 0.4]},
        "adjustment": item("3.1"),
        "error": {"clause": "3.2", "points": points, "count": random.choice([2, 3]), **limits()},
    }
    if random.random() < 0.5:
        above = Decimal(full_scale) * random.choice([Decimal("0.5"), 1, 2])
        content["error"]["high_range"] = {"above_full_scale": above, **limits()}
    optional = {
        "repeatability": item(
            "3.3", count=random.choice([3, 6]), formula=random.choice(_FORMULAS), limit=2
        ),
        "response_time": item("3.4", count=random.choice([1, 3]), limit=60)
        | ({"pumped_limit": 30} if random.random() < 0.5 else {}),
        "alarm": {
            "clause": "3.5",
            "count": random.choice([1, 3]),
            "gas_multiple": random.choice([Decimal("1.5"), 2]),
        },
        "drift": item("3.6", zero_limit=2, span_limit=3, fixed=schedule())
        | {"zero_formula": random.choice(_FORMULAS[::2]), "span_formula": random.choice(_FORMULAS)}
        | ({"portable": schedule()} if random.random() < 0.6 else {}),
    }
    content |= {name: table for name, table in optional.items() if random.random() < 0.85}
    return content, full_scale, sizes
