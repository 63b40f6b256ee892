"""JJF(冀) Calibration Specification for Verification Equipment of Breath Alcohol Analyzers."""

from gasrig.common.text import Text
from gasrig.model.specification import Specification
from gasrig.specs.breath_alcohol.calculation import calculate
from gasrig.specs.breath_alcohol.rows import ROWS


def _procedure() -> object:
    from gasrig.specs.breath_alcohol.procedure import PROCEDURE

    return PROCEDURE


def _forms() -> object:
    from gasrig.specs.breath_alcohol.forms import FORMS

    return FORMS


SPECIFICATION = Specification(
    **vars(ROWS),
    instrument=Text("Breath alcohol equipment", "呼出气体酒精检定装置"),
    calculate=calculate,
    procedure=_procedure,
    forms=_forms,
    cylinder_points=next(kind.points for kind in ROWS.series if len(kind.points) == 3),
)
