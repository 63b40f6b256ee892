"""JJF 2113—2024, Calibration Specification for Gas Detectors of Acrylonitrile."""

from gasrig.common.text import Text
from gasrig.model.specification import Specification
from gasrig.specs.acrylonitrile.calculation import calculate
from gasrig.specs.acrylonitrile.rows import ROWS


def _procedure() -> object:
    from gasrig.specs.acrylonitrile.procedure import PROCEDURE

    return PROCEDURE


def _forms() -> object:
    from gasrig.specs.acrylonitrile.forms import FORMS

    return FORMS


SPECIFICATION = Specification(
    **vars(ROWS),
    instrument=Text("Acrylonitrile detector", "丙烯腈气体检测仪"),
    calculate=calculate,
    procedure=_procedure,
    forms=_forms,
)
