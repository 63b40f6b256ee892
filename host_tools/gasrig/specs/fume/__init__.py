"""Calibration Specification for Cooking Fume Detector (draft for comment)."""

from gasrig.common.text import Text
from gasrig.model.specification import Specification
from gasrig.specs.fume.calculation import calculate
from gasrig.specs.fume.rows import ROWS


def _procedure() -> object:
    from gasrig.specs.fume.procedure import PROCEDURE

    return PROCEDURE


def _forms() -> object:
    from gasrig.specs.fume.forms import FORMS

    return FORMS


SPECIFICATION = Specification(
    **vars(ROWS),
    instrument=Text("Cooking fume monitor", "餐饮油烟浓度监测仪"),
    calculate=calculate,
    procedure=_procedure,
    forms=_forms,
)
