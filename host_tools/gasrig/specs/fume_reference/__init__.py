"""The fume specification's own standards: its annexes A and B, and the duct checks of §4.2.1."""

from gasrig.common.text import Text
from gasrig.model.specification import Specification
from gasrig.specs.fume_reference.calculation import calculate
from gasrig.specs.fume_reference.rows import ROWS


def _procedure() -> object:
    from gasrig.specs.fume_reference.procedure import PROCEDURE

    return PROCEDURE


def _forms() -> object:
    from gasrig.specs.fume_reference.forms import FORMS

    return FORMS


SPECIFICATION = Specification(
    **vars(ROWS),
    instrument=Text("Reference fume monitor", "参比油烟监测仪"),
    calculate=calculate,
    procedure=_procedure,
    forms=_forms,
    subject_source="reference",
    awaits_analysis=True,
    step_labels={"ports": Text("Deviation between ports", "采样口间偏差")},
)
