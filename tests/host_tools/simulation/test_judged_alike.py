"""A rig, a run by hand and a sheet with their readings get the same deviations and checks."""

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from gasrig.analysis.results import analyze_record
from gasrig.by_hand.rehearsal import rehearse
from gasrig.logs.record_from_run import read_run
from gasrig.model.readings import as_typed
from gasrig.simulation import run
from gasrig.simulation.plant_file import PlantChanges
from gasrig.specs import CATALOGUE
from gasrig.workflows.planning import plan_for_job
from host_tools.simulation.short_runs import HCL, MODBUS, QUICK
from host_tools.typed_sheets import analysis_of

pytestmark = pytest.mark.slow
FEW = settings(max_examples=3, suppress_health_check=[HealthCheck.function_scoped_fixture])
ROOM = ("ambient_c", "humidity_rh", "pressure_kpa", "ambient_change_c_h")


def judged_alike(folder, spec, job, plant, settings_rows, by_hand=False):
    """The sheet's settings are typed from the job, and only its readings come from the run."""
    plan = plan_for_job(spec, job, "job", virtual=True, manual=by_hand)
    run.save((rehearse if by_hand else run.simulate)(plan, PlantChanges(plant)), folder)
    record = read_run(folder, CATALOGUE)
    room = {name: as_typed(record.settings.given.get(name)) for name in ROOM}
    rows = [f"spec,{spec}", *(f"{k},{v}" for k, v in room.items() if v), *settings_rows.split()]
    for each in record.blocks[0].series:
        readings = (getattr(one, "value", one) for one in each.readings)
        rows.append(",".join(map(str, (each.name, each.level, *readings))))

    def verdict(analysis):
        return set(analysis.deviations), {(each.kind, each.key) for each in analysis.checks}

    found = verdict(analyze_record(record))
    assert found == verdict(analysis_of("\n".join(rows)))
    return found


@FEW
@example(flow=0.8, pumped=False, gas=80.5, gain=0.85, low=35.0, adjusts=True, by_hand=False)
@example(flow=0.8, pumped=False, gas=80.5, gain=0.85, low=35.0, adjusts=True, by_hand=True)
@given(
    flow=st.sampled_from([0.5, 0.4, 1.0, 2.0]),
    pumped=st.booleans(),
    gas=st.sampled_from([30.2, 60.0]),
    gain=st.floats(0.8, 1.2),
    low=st.sampled_from([20.0, 5.0]),
    adjusts=st.booleans(),
    by_hand=st.booleans(),
)
def test_a_detector(tmp_path, flow, pumped, gas, gain, low, adjusts, by_hand):
    job = {
        "items": ["adjustment"] * adjusts + ["alarm", "error"],
        "cylinders": [low, 49.8, 80.5],
        "flow_lpm": flow,
        "pumped": pumped,
        "alarm": {"setting": 20, "cylinder": gas, "signal": "operator" if by_hand else "contact"},
        "sources": {"instrument": MODBUS},
    }
    typed = f"""full_scale,100 resolution,0.1 gas_uncertainty,2 flow_l_min,{flow} alarm_gas,{gas}
        sampling,{"pumped" if pumped else "diffusion"} adjusted,{"yes" if adjusts else "no"}"""
    plant = QUICK | {"instrument_gain": gain, "instrument_delay_s": 10}
    deviations, checks = judged_alike(tmp_path, "acrylonitrile", job, plant, typed, by_hand)
    if flow == 0.8:  # the flow, the alarm's gas and the lowest level; and the adjustment
        assert (len(deviations), len(checks)) == (3, 1)


@FEW
@given(gain=st.floats(0.8, 1.2), expanded=st.sampled_from([3, 4]), adjusts=st.booleans())
def test_a_flue_gas_monitor(tmp_path, gain, expanded, adjusts):
    job = {
        "items": ["adjustment"] * adjusts + ["error"],
        "gases": {"HCl": HCL | {"gas_uncertainty": expanded, "resolution": 0.1}},
        "sources": {"HCl": MODBUS},
    }
    typed = f"""flow_l_min,2 gas,HCl unit,mg/m3 full_scale,200 resolution,0.1
        gas_uncertainty,{expanded} adjusted,{"yes" if adjusts else "no"}"""
    deviations, _ = judged_alike(tmp_path, "cems", job, QUICK | {"instrument_gain": gain}, typed)
    assert len(deviations) == (expanded > 3) + (not adjusts)


def test_a_fume_monitor(tmp_path):
    job = {"items": ["error"], "details": {"reference_error": 8, "supply_v": 190}}
    typed = "full_scale,10 resolution,0.01 atomiser_c,150 reference_error,8 supply_v,190"
    deviations, checks = judged_alike(tmp_path, "fume", job, {}, typed)
    assert len(deviations) == len(checks) == 1
