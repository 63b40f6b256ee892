"""For the emulated Pico: a tuning cut down to its heavy ticks.

A whole tuning would take the emulator hours. The fit's work in a tick does not depend on how many
rows have gone before, so a few made-up rows give the same ticks.
"""

from rig.control import self_tune
from rig.control.flow import FlowController
from rig.control.outlet import OutletController
from rig.control.response import ROW_S, ResponseFit
from rig.control.tuning import DEFAULT_TUNING


def _tune(tuner):
    tuner._flow = FlowController(DEFAULT_TUNING, 0.1)
    fit = ResponseFit(23.0, 23.0, 23.0, True)
    for row in range(1, 3):
        tuner._work = fit.add(1.0, 23.0 + 0.2 * row * row, 23.0 + row, 23.0)
        yield from tuner._wait(ROW_S)
    found = yield from fit.result()
    tuning = dict(DEFAULT_TUNING)
    tuning.update(found, outlet_tuned=1)
    outlet = OutletController(tuning, 0.5)
    for _ in range(5):
        yield
        outlet.step(34.0, 23.0, 23.0, 23.0, False, 0.5)


self_tune.BreathTuner._tune = _tune
