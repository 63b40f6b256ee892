"""Calibration Specification for Continuous Monitoring Systems of HCl and CO in Flue Gas."""

from gasrig.common.text import Text
from gasrig.model.specification import Specification
from gasrig.specs.cems.calculation import calculate
from gasrig.specs.cems.rows import ROWS


def _procedure() -> object:
    from gasrig.specs.cems.procedure import PROCEDURE

    return PROCEDURE


def _forms() -> object:
    from gasrig.specs.cems.forms import FORMS

    return FORMS


SPECIFICATION = Specification(
    **vars(ROWS),
    instrument=Text("HCl and CO monitoring system", "烟气 HCl、CO 连续监测系统"),
    calculate=calculate,
    procedure=_procedure,
    forms=_forms,
    step_labels={
        "adjustment_for_response": Text(
            "Adjustment before the response time", "测量响应时间前的调整"
        ),
        "adjustment_for_drift": Text("Adjustment before the drift", "测量漂移前的调整"),
        "drift": Text("Drift", "漂移"),
    },
    cylinder_points=ROWS.series_kind("error").points,
)
