"""Self-tuning of the breath rig: measure each loop's response, then try it in closed loop."""

from math import sqrt

from rig.base.causes import Cause
from rig.control.arrays import Window
from rig.control.flow import WORKING_LPM, FlowController, opening
from rig.control.outlet import OutletController
from rig.control.response import ROW_S, ResponseFit
from rig.control.tuning import DEFAULT_TUNING, check_tuning

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Any

    Measuring = Generator[None, None, dict[str, Any]]

_LIMIT_S = 1790
_WORKING_C = 34.0
_STAIR_DUTY = 0.02
_STAIR_S = 2.4
_SETTLED_TICKS = 8  # the last of a stair's, whose mean is its flow
_LOW_LPM, _HIGH_LPM = 13.5, 19.0
_SWAY_LPM = 2.0
_LISTENING_S = 100.0
_QUIET_C = 0.01  # an outlet sensor with less noise than this needs no help from the block's
_LIGHT_BLOCK_C_S = 0.5  # a quicker block follows the flow itself, which hides the sensor's lag
_PULSING_S = 780
_RESTS_S = (110, 24, 80)  # unlike, so that the pulses hold no one rhythm
_OUTLET_CEILING_C = 37.0
_BLOCK_CEILING_C = 62.0
_OUTLET_PERIOD_S = 0.5


class _TuningError(Exception):
    pass


class BreathTuner:
    """Call `step` every period with zero air selected, and apply the two duties, until `done`.

    `result` is a new, whole tuning each time that a loop has passed its trial.
    """

    def __init__(self, tuning: "dict[str, Any]", period_s: float) -> None:
        self.heater_duty = 0.0
        self.valve_duty = 0.0
        self.phase = Cause("measuring_valve", "measuring the valve")
        self.done = False
        self.result: dict[str, Any] | None = None
        self.failure: Cause | None = None
        self.tuned: list[str] = []
        self._tuning = {key: tuning[key] for key in DEFAULT_TUNING}
        self._period_s = period_s
        self._ticks = self._fresh_tick = 0
        self._block_c = self._outlet_c = 0.0
        self._flow: FlowController | None = None
        self._target_lpm = WORKING_LPM
        self._work: Iterator[None] = iter(())
        self._script = self._tune()

    def step(
        self,
        outlet_c: float,
        block_c: float,
        ambient_c: float,
        flow_lpm: float,
        applied_duty: float,
    ) -> None:
        if self.done:
            return
        self._ticks += 1
        if outlet_c != self._outlet_c:
            self._fresh_tick = self._ticks
        self._outlet_c, self._block_c, self._ambient_c = outlet_c, block_c, ambient_c
        self._flow_lpm, self._applied_duty = flow_lpm, applied_duty
        try:
            if self._ticks * self._period_s > _LIMIT_S:
                raise _TuningError(
                    Cause("tuning_slow", "out of time while %s: is the room too warm?", self.phase)
                )
            next(self._script)
        except StopIteration:
            pass
        except _TuningError as error:
            self.failure = error.args[0]
        except (ArithmeticError, ValueError) as error:
            self.failure = Cause(
                "no_model", "the readings fit no model (%s): check the sensors", error
            )
        else:
            if self._flow:
                self.valve_duty = self._flow.step(self._target_lpm, flow_lpm, False)
            return
        self.done = True
        self.phase = (
            Cause("tuning_failed", "failed") if self.failure else Cause("tuning_done", "done")
        )
        self.heater_duty = self.valve_duty = 0.0

    def _tune(self) -> "Iterator[None]":
        yield from self._try_valve((yield from self._measure_valve()))
        yield from self._try_heater((yield from self._measure_heater()))

    def _with(self, found: "dict[str, Any]") -> "dict[str, Any]":
        tuning = dict(self._tuning)
        tuning.update(found)
        check_tuning(tuning)
        return tuning

    def _keep(self, held: str, found: "dict[str, Any]") -> None:
        found[held.split("_")[0] + "_tuned"] = 1
        self.result = self._tuning = self._with(found)
        self.tuned.append(held)

    def _wait(self, span_s: float) -> "Generator[None, None, tuple[float, float]]":
        """Let time pass, with a slice of the fit in each tick. Returns the mean duty and flow."""
        ticks = round(span_s / self._period_s)
        duty = flow_lpm = 0.0
        for _ in range(ticks):
            yield
            duty += self._applied_duty
            flow_lpm += self._flow_lpm
            for _ in self._work:
                break
        return duty / ticks, flow_lpm / ticks

    def _measure_valve(self) -> "Measuring":
        """Walk up and down a staircase about the working flow, and average the steps' responses."""
        yield from self._wait(2.0)
        while self._flow_lpm < _LOW_LPM and self.valve_duty < 1.0:
            if self.valve_duty > 0.88 and self._flow_lpm < 2.0:
                raise _TuningError(
                    Cause("tuning_no_flow", "no flow: check the zero air supply and the flow valve")
                )
            self.valve_duty = min(1.0, self.valve_duty + 0.03 * self._period_s)
            yield
        rises = [0.0] * round(_STAIR_S / self._period_s)
        side, stairs, turn_lpm, working_duty, noises = 1, 0, 0.0, 0.0, 0.0
        turns = []  # the duty and the opening at each
        yield from self._wait(_STAIR_S)
        flow_lpm = (yield from self._wait(_SETTLED_TICKS * self._period_s))[1]
        for _ in range(70):
            duty = self.valve_duty + side * _STAIR_DUTY
            if duty > 1.0 and flow_lpm < WORKING_LPM:
                raise _TuningError(
                    Cause(
                        "supply_weak",
                        "the open valve passes only %.1f L/min: raise the air pressure",
                        flow_lpm,
                    )
                )
            if not 0 <= duty <= 1 or (flow_lpm > _HIGH_LPM if side > 0 else flow_lpm < _LOW_LPM):
                side, turn_lpm = -side, flow_lpm
                turns.append((self.valve_duty, opening(flow_lpm / WORKING_LPM)))
            self.valve_duty = max(0.0, min(1.0, self.valve_duty + side * _STAIR_DUTY))
            # Only once the flow has left its turning point is the backlash taken up.
            counts = side * (flow_lpm - turn_lpm) > 0.04 * WORKING_LPM
            before = opening(flow_lpm / WORKING_LPM)
            flows_lpm = []
            for index in range(len(rises)):
                yield
                flows_lpm.append(self._flow_lpm)
                rises[index] += counts * side * (opening(self._flow_lpm / WORKING_LPM) - before)
            flow_lpm = sum(flows_lpm[-_SETTLED_TICKS:]) / _SETTLED_TICKS
            noises += counts * (_noise(flows_lpm[-_SETTLED_TICKS:]) / WORKING_LPM) ** 2
            stairs += counts
            working_duty += counts * self.valve_duty
            if stairs == 24:
                break
        whole = sum(rises[-_SETTLED_TICKS:]) / _SETTLED_TICKS
        if whole < 0.002 * max(20, stairs):
            raise _TuningError(
                Cause(
                    "valve_dead",
                    "the flow does not follow the valve: check the valve and its driver",
                )
            )
        early_s, late_s = (self._period_s * _crossing(rises, share * whole) for share in (0.3, 0.7))
        lag_s = max(0.02, 1.18 * (late_s - early_s))
        span, lost = stairs * _STAIR_DUTY / whole, 0.0
        for index in range(1, len(turns)):  # the duty's travel that the flow does not show
            (was_duty, was), (duty, now) = turns[index - 1 : index + 1]
            lost += abs(duty - was_duty) - span * abs(now - was)
        return {
            "flow_tuned": 1,
            "flow_noise_share": sqrt(noises / stairs),
            "valve_working_duty": working_duty / stairs,
            "valve_span": span,
            "valve_backlash": max(0.0, lost / max(1, len(turns) - 1)),
            "valve_dead_s": max(0.0, early_s - 0.357 * lag_s),
            "valve_lag_s": lag_s,
        }

    def _try_valve(self, found: "dict[str, Any]") -> "Iterator[None]":
        self.phase = Cause("checking_valve", "checking the flow")
        flow = self._flow = FlowController(self._with(found), self._period_s)
        flow.pause(self.valve_duty)
        yield from self._wait(20.0)
        flows_lpm = Window(20)
        for _ in range(90):
            flows_lpm.add((yield from self._wait(1.0))[1])
            strays = flows_lpm.spread() + abs(flows_lpm.mean() - WORKING_LPM)
            # Noise alone spreads twenty means of ten readings by about 1.2 of its own size.
            if (
                flows_lpm.full
                and strays < (0.04 + min(0.02, found["flow_noise_share"])) * WORKING_LPM
            ):
                seat, play = flow.seat_and_play()
                found["valve_working_duty"] = seat + found["valve_span"]
                found["valve_backlash"] = 2.0 * play
                self._keep("flow_lpm", found)
                return
        # The heater can still be tuned, on the valve's old values.
        self.failure = Cause(
            "flow_unsteady",
            "the flow strays by %.0f %%: check for an unsteady supply or a sticking valve",
            100.0 * strays / WORKING_LPM,
        )
        self._flow = FlowController(self._tuning, self._period_s)
        self._flow.pause(self.valve_duty)

    def _headroom_c(self) -> float:
        return min(_OUTLET_CEILING_C - self._outlet_c, _BLOCK_CEILING_C - self._block_c)

    def _measure_heater(self) -> "Measuring":
        """Pulses of heat, each sized from how far the last ones took the temperatures."""
        self.phase = Cause("cooling", "waiting for the rig to cool")
        yield from self._wait(10.0)
        while self._headroom_c() < 2.5:
            yield
        self.phase = Cause("measuring_heater", "measuring the heater")
        before_c = self._outlet_c
        found = yield from self._measure_noise()
        cooling_c_s = max(0.0, before_c - self._outlet_c) / _LISTENING_S
        noisy = found["outlet_noise_c"] > max(_QUIET_C, found["block_noise_c"])
        # Keep in step with the sensor, as the loop will.
        while (self._ticks - self._fresh_tick) % round(_OUTLET_PERIOD_S / self._period_s):
            yield
        fit = ResponseFit(self._outlet_c, self._block_c, self._ambient_c, noisy)
        end_tick = self._ticks + _PULSING_S / self._period_s
        pulse_s, rate_c_s, pulses = 2.0, 0.01, 0
        while self._ticks < end_tick:
            outlet_c, block_c, rise_c = self._outlet_c, self._block_c, 0.0
            for row in range(int((pulse_s + _RESTS_S[pulses % 3]) / ROW_S)):
                heating = self._headroom_c() > 0.0
                self.heater_duty = heating * max(0.0, min(1.0, pulse_s / ROW_S - row))
                self._target_lpm = WORKING_LPM + _SWAY_LPM * fit.sway()
                duty = (yield from self._wait(ROW_S))[0]
                self._work = fit.add(duty, self._outlet_c, self._block_c, self._ambient_c)
                lost_c = cooling_c_s * ROW_S * row
                rise_c = max(rise_c, self._outlet_c - outlet_c + lost_c)
                if not pulses and row == 16:
                    fit.swaying = rise_c < _LIGHT_BLOCK_C_S * pulse_s
                if pulse_s > 15.0 and row == 16 and max(rise_c, self._block_c - block_c) < 0.2:
                    raise _TuningError(
                        Cause(
                            "block_cold", "the block does not warm: check the heater and its sensor"
                        )
                    )
            if pulse_s > 1.0:
                rate_c_s = max(rate_c_s, rise_c / pulse_s)
            pulses += 1
            room_s = (0.7 if pulses % 2 else 0.35) * self._headroom_c() / rate_c_s
            pulse_s = max(0.0, min(60.0, 3.0 * pulse_s + 2.0, room_s))
        self._target_lpm = WORKING_LPM
        yield from self._wait(ROW_S)
        found.update((yield from fit.result()))
        return found

    def _measure_noise(self) -> "Measuring":
        outlets_c, blocks_c = [], []
        for _ in range(round(_LISTENING_S / ROW_S)):
            yield from self._wait(ROW_S)
            outlets_c.append(self._outlet_c)
            blocks_c.append(self._block_c)
        return {"outlet_noise_c": _noise(outlets_c), "block_noise_c": _noise(blocks_c)}

    def _try_heater(self, found: "dict[str, Any]") -> "Iterator[None]":
        """Step up, and hold. A loop that does not hold is made gentler, and tries again."""
        self.phase = Cause("checking_tuning", "checking the result")
        band_c = 0.05 + 4.0 * found["outlet_misfit_c"]
        if band_c > 1.0:
            raise _TuningError(
                Cause(
                    "heater_misfit",
                    "the temperatures stray %.2f C from the model:"
                    " check for draughts and loose sensors",
                    found["outlet_misfit_c"],
                )
            )
        target_c = min(_OUTLET_CEILING_C, max(_WORKING_C, self._outlet_c + 0.5))
        found["outlet_tuned"] = 1
        outlet = OutletController(self._with(found), _OUTLET_PERIOD_S)
        duty = held_s = 0.0
        escapes = 0
        while held_s < 90.0:
            self.heater_duty = outlet.step(
                target_c, self._outlet_c, self._block_c, self._ambient_c, False, duty
            )
            duty, flow_lpm = yield from self._wait(_OUTLET_PERIOD_S)
            if self._outlet_c > target_c + 1.5:
                raise _TuningError(
                    Cause("overshoot", "the outlet overshot: check that its sensor is in the gas")
                )
            if abs(self._outlet_c - target_c) < band_c:
                held_s += _OUTLET_PERIOD_S
                continue
            escapes += held_s > 10.0  # noise alone crosses the edge many times on the way in
            held_s = 0.0
            if escapes == 3:
                escapes, band_c = 0, min(0.5, 1.5 * band_c)
                found["outlet_noise_c"] = max(2.0 * found["outlet_noise_c"], 0.125 * band_c)
                outlet = OutletController(self._with(found), _OUTLET_PERIOD_S)
            if self._ticks * self._period_s > _LIMIT_S - 95.0:
                raise _TuningError(
                    Cause(
                        "tuning_unsettled",
                        "did not settle (%.2f C, %.2f L/min): check the heater's power,"
                        " the insulation and the air supply",
                        self._outlet_c,
                        flow_lpm,
                    )
                )
        self._keep("outlet_c", found)


def _crossing(rises: "list[float]", level: float) -> float:
    """After how many periods a response that starts from 0 passes `level`."""
    index = [rise > level for rise in rises].index(True)
    before = rises[index - 1] if index else 0.0
    return index + (level - before) / (rises[index] - before)


def _noise(readings: "list[float]") -> float:
    """Their standard deviation, from second differences, which a steady drift does not reach.

    Each is taken over every other reading, so that eddies have time to change.
    """
    bends = [
        readings[i] - 2.0 * readings[i + 2] + readings[i + 4] for i in range(len(readings) - 4)
    ]
    return sqrt(sum(bend * bend for bend in bends) / (6.0 * len(bends)))
