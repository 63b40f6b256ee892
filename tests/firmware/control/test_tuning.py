import json
from math import exp
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware.control.model_rig import ROUGH, ModelRig, settling_s
from rig.base.errors import RefusedError
from rig.control.flow import FlowController
from rig.control.outlet import OutletController
from rig.control.tuning import DEFAULT_TUNING, RANGES, load_tuning
from virtual.memory_storage import MemoryStorage

FROZEN = Path(__file__).parent / "frozen"
FORMAT_1 = json.loads((FROZEN / "tuning-keys.json").read_text("utf-8"))


def loaded(values, version=3):
    storage = MemoryStorage()
    storage.save("tuning.json", {"format": version, "values": values})
    return load_tuning(storage, False)


@pytest.mark.parametrize("name", ["tuning-2.json", "tuning-3.json"])
def test_a_frozen_tuning_of_the_rough_plant_still_controls_it(name):
    storage = MemoryStorage()
    storage.write("tuning.json", (FROZEN / name).read_bytes())
    outlets_c, _ = ModelRig(**ROUGH).hold(load_tuning(storage, False), 400)
    assert settling_s(outlets_c, 34, 0.05) <= 1.5 * 114 + 30


@pytest.mark.parametrize(
    "plant",
    [{}, {"heater_lag_s": 6.0}, {"heater_w": 90.0, "tube_j_k": 15.0, "valve_max_lpm": 80.0}],
)
def test_a_tuning_of_format_1_describes_the_same_rig(plant):
    tuning = loaded(FORMAT_1 | plant, 1)
    heater = ModelRig(**plant).heater
    for tenth_s in range(1, 2001):
        heater.step(1.0, 16.0, 23.0, 23.0)
        rise_c = sum(r * t * (1 - exp(-tenth_s / 10 / t)) for t, r in tuning["outlet_response"])
        assert rise_c == pytest.approx(heater.sensed_outlet_c - 23, rel=0.01, abs=0.05)
    outlets_c, flows_lpm = ModelRig(**plant).hold(tuning, 400)
    assert settling_s(outlets_c, 34, 0.05) <= 1.3 * ModelRig(**plant).full_power_s() + 20
    assert max(outlets_c) <= 34.1
    assert settling_s(flows_lpm, 16, 0.08) <= 10


@pytest.mark.parametrize("value", [0, -1.0, 1e9, float("nan"), float("inf"), "50", True, [1]])
@pytest.mark.parametrize(
    ("values", "version", "key"), [(FORMAT_1, 1, "heater_w"), (DEFAULT_TUNING, 3, "valve_span")]
)
def test_a_bad_value_is_named(values, version, key, value):
    with pytest.raises(RefusedError, match=f"{key} must be"):
        loaded(values | {key: value}, version)


@pytest.mark.parametrize("key", DEFAULT_TUNING)
def test_a_missing_key_is_named(key):
    with pytest.raises(RefusedError, match=f"{key} is missing"):
        loaded({name: value for name, value in DEFAULT_TUNING.items() if name != key})


@pytest.mark.parametrize(
    "response", [[], [[10, 0]], [[10, -1]], [[0, 1]], [[10, 1, 1]], [10], "ab", 5, [["a", "b"]]]
)
def test_a_response_that_shows_no_heat_is_refused(response):
    with pytest.raises(RefusedError, match="gasrig tune"):
        loaded(DEFAULT_TUNING | {"outlet_response": response})


@pytest.mark.parametrize("rates", [[0.1], [0.1] * 4, [0.1, 0.1, "a"], [0.1, 0.1, float("nan")]])
def test_the_block_needs_a_rate_for_each_decay_or_none(rates):
    with pytest.raises(RefusedError, match="block_rates_c_s must be"):
        loaded(DEFAULT_TUNING | {"block_rates_c_s": rates})


@pytest.mark.parametrize(
    ("values", "version", "said"),
    [(DEFAULT_TUNING | {"heater_kw": 1}, 2, "heater_kw"), ([], 2, "table"), ({}, 4, "newer")],
)
def test_what_is_no_tuning_is_refused(values, version, said):
    with pytest.raises(RefusedError, match=said):
        loaded(values, version)


@given(
    st.fixed_dictionaries({key: st.sampled_from(values) for key, values in RANGES.items()}),
    st.lists(st.tuples(st.floats(-20, 90), st.floats(-5, 60), st.booleans()), max_size=40),
)
def test_any_tuning_in_range_gives_duties_from_0_to_1(changes, readings):
    tuning = DEFAULT_TUNING | changes
    outlet, flow = OutletController(tuning, 0.5), FlowController(tuning, 0.1)
    duty = 0.0
    for temperature_c, flow_lpm, cylinder in readings:
        duty = outlet.step(34.0, temperature_c, temperature_c + 3, 23.0, cylinder, duty)
        assert 0 <= duty <= 1
        assert 0 <= flow.step(16.0, flow_lpm, cylinder) <= 1
