"""Flow: track which duty gives which flow, and step across the backlash, whose width is learnt.

The loop works in "opening": flow to the power of CURVE, scaled to the duty that it takes. Then

    duty = seat + opening + side × play

where play is half the backlash, and side is +1 after opening and −1 after closing. Supply, coil and
curve all move the seat. A Kalman filter tracks seat + side × play, with the play as its gain.
"""

from math import exp

from rig.control.kalman import KalmanFilter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

WORKING_LPM = 16.0
CURVE = 0.6  # near enough straightens any valve's curve

# The control benchmark searches these, and docs/control.md says what each trades. Noises and errors
# are shares of the flow.
WANDER = 0.006  # process noise: how far the supply wanders in 1 s
RAMP = 0.0033  # and how far its rate does, for each second
RAMP_S = 3.0  # a rate that no reading renews fades in this time
PLAY_SD = 0.06  # of the play: how far it may be from its tuned value as a run starts
PLAY_DRIFT = 0.0005  # how far the play wanders in 1 s
PLAY_STEP = 0.0008  # and how far it may differ from one reversal to the next
NOISE_FLOOR_PER_S = 0.003  # for each second of the valve's delay, which limits the bandwidth
UNTUNED_FLOOR = 0.0055  # in its place, as the valve may be three times as steep as assumed
DEADBAND = 0.28  # of the noise; a smaller correction is not worth crossing the backlash for
DWELL = 0.28  # of the settling time: the least between two reversals
HUNTING = 0.014  # mean innovations beyond this show that the steps across the backlash are too long
HUNTING_CUT = 0.15  # each reversal then takes this share off the play
SWING_DWELL = 0.9  # in place of DWELL while the play is being measured
SWING_DRIFT = 0.018  # of each swing, what it adds to PLAY_DRIFT
SWING_STEP = 0.06  # and to PLAY_STEP

_FIRST_SWING, _LAST_SWING = 0.08, 0.003  # in duty; the first crosses the widest backlash
_MOST_PLAY = 0.15
_MOST_RAMP = 0.1  # of the flow, each second
_TRICKLE = 0.06  # in duty; below this, stiction and not the flow sets the size of errors
_NOISE_S, _UNREST_S = 10.0, 1.0  # how long each is averaged for
_JUDGED_STEPS = 3  # and how often, to keep most ticks short


def opening(flow_share: float) -> float:
    """Of a flow as a share of the working flow. The valve's span turns it into a duty."""
    return flow_share**CURVE if flow_share > 0.0 else 0.0


class FlowController:
    def __init__(
        self, tuning: "dict[str, Any]", period_s: float, working_lpm: float = WORKING_LPM
    ) -> None:
        self._noise_share: float = tuning["flow_noise_share"]  # kept up to date as the loop runs
        self._working_lpm = working_lpm
        self._period_s = period_s
        self._span: float = tuning["valve_span"]
        self._cylinder_gain = tuning["cylinder_supply"] ** -CURVE - 1.0
        # The valve is whole steps of dead time, and then a lag.
        delay_s = tuning["valve_dead_s"] + tuning["valve_lag_s"]
        dead_steps = round(tuning["valve_dead_s"] / period_s)
        lag_s = max(0.02, delay_s - dead_steps * period_s)
        self._on_the_way = [(0.0, 1.0)] * (dead_steps + 1)
        self._lag_share = 1.0 - exp(-period_s / lag_s)
        self._delay_steps = dead_steps + 1.0 / self._lag_share
        # Three lags, and a step each for the valve to be set and the sensor to be read.
        self._settling_steps = dead_steps + round(3.0 * lag_s / period_s) + 2
        tuned = tuning["flow_tuned"]
        self._noise_floor = NOISE_FLOOR_PER_S * (delay_s + period_s) if tuned else UNTUNED_FLOOR
        play = tuning["valve_backlash"] / 2.0
        self._filter = KalmanFilter()
        level = tuning["valve_working_duty"] - self._span + play
        self._filter.start(level, 0.0, 0.0, play, PLAY_SD * play)
        self._filter.input = self._side = self._felt_side = 1.0  # "felt" is after the delay
        # An untuned run starts with a few swings, each half the last, that measure the play.
        self.swing = 0.0 if tuned else -_FIRST_SWING
        self._duty = self._felt_duty = self._furthest = self._unrest = self._innovation = 0.0
        self._target_lpm = self._rising_lpm = 0.0
        self._last_play = _MOST_PLAY
        self._came_from: float | None = 0.0
        self._other_seat: float | None = None
        self._from_cylinder = False
        self._steps, self._steps_on_side = 0, self._settling_steps

    def seat_and_play(self) -> "tuple[float, float]":
        play = self._filter.gain
        return self._filter.level - play * self._felt_side, play

    def pause(self, applied_duty: float) -> None:
        """Stand in for `step` during a period in which no gas is selected."""
        self._steps = 0
        if applied_duty != self._duty:
            self._came_from = applied_duty

    def step(self, target_lpm: float, flow_lpm: float, from_cylinder: bool) -> float:
        if target_lpm != self._target_lpm:
            self._aim_at(target_lpm)
        if from_cylinder != self._from_cylinder:
            self._change_supply()
        noise = self._noise_share if self._noise_share > self._noise_floor else self._noise_floor
        self._observe(flow_lpm, noise)
        kalman = self._filter
        play = kalman.gain
        aim = (
            kalman.level - play * self._felt_side + kalman.trend * self._delay_steps + self._wanted
        )
        if self.swing:  # never below half the opening, as a shut valve would show nothing
            aim += self.swing + max(0.0, abs(self.swing) - 0.5 * self._wanted)
        if self._came_from is not None:
            self._side = 1.0 if aim > self._came_from else -1.0
            self._furthest, self._came_from = aim, None
        self._steps_on_side += 1
        retreat = (self._furthest - aim) * self._side
        if retreat < 0.0:
            self._furthest = aim
        elif retreat > DEADBAND * noise * CURVE * self._wanted:
            play = self._reverse(aim, play)
        duty = self._furthest + self._side * play
        self._duty = duty = 0.0 if duty < 0.0 else 1.0 if duty > 1.0 else duty
        self._on_the_way.append((duty, self._side))
        return duty

    def _aim_at(self, target_lpm: float) -> None:
        self._target_lpm, period_s = target_lpm, self._period_s
        self._wanted = self._span * opening(target_lpm / self._working_lpm)
        self._whole_flow = whole = max(CURVE * self._wanted, _TRICKLE)  # 100 % of flow, in duty
        # Each step's process noise, as variances.
        wander, ramp = (WANDER * whole) ** 2 * period_s, (RAMP * whole) ** 2 * period_s**3
        self._drifts = wander, ramp, (PLAY_STEP * whole) ** 2

    def _reverse(self, aim: float, play: float) -> float:
        """Crosses the backlash, unless it has only just been crossed. Returns the play."""
        if self._steps_on_side > (SWING_DWELL if self.swing else DWELL) * self._settling_steps:
            self._furthest, self._side, self._steps_on_side = aim, -self._side, 0
            if self._unrest > HUNTING:
                play = (1.0 - HUNTING_CUT) * min(play, self._last_play)
                self._filter.level += (play - self._filter.gain) * self._felt_side
                self._filter.gain = play
            self._last_play = play
        return play

    def _change_supply(self) -> None:
        """Air and cylinders each keep their own seat."""
        seat, other = self.seat_and_play()[0], self._other_seat
        self._filter.level += self._wanted * self._cylinder_gain if other is None else other - seat
        self._filter.trend = 0.0
        self._other_seat, self._from_cylinder = seat, not self._from_cylinder
        self._steps = 0

    def _observe(self, flow_lpm: float, noise: float) -> None:
        kalman = self._filter
        duty, side = self._on_the_way.pop(0)
        self._felt_duty += (duty - self._felt_duty) * self._lag_share
        turn = (side - self._felt_side) * self._lag_share
        self._felt_side += turn
        self._steps += 1
        if self._steps <= self._settling_steps:
            if self._steps == self._settling_steps and flow_lpm > self._rising_lpm:
                self._steps -= 1  # settling is not over while the flow still rises
            self._rising_lpm = flow_lpm * (1.0 + 3.0 * noise)
            # The flow is still coming back from a break, which says nothing of the valve.
            kalman.level += kalman.gain * turn
            kalman.input = self._felt_side
            return
        wander, ramp, play_step = self._drifts
        kalman.level_variance += wander
        kalman.trend_variance += ramp
        kalman.gain_variance += play_step * turn * turn
        seen, noise_sd = (
            self._span * opening(flow_lpm / self._working_lpm),
            noise * self._whole_flow,
        )
        innovation = kalman.step(self._felt_duty - seen, self._felt_side, noise_sd * noise_sd)
        kalman.trend *= 1.0 - self._period_s / RAMP_S
        if not 0.0 <= kalman.gain <= _MOST_PLAY:
            kalman.gain = min(_MOST_PLAY, max(0.0, kalman.gain))
        if self.swing:
            self._swing_on(seen > 0.25 * self._wanted)
        elif not self._steps % _JUDGED_STEPS and self._steps > 2 * self._settling_steps:
            self._judge(innovation / self._whole_flow, self._innovation / self._whole_flow, noise)
        self._innovation = innovation

    def _swing_on(self, flowing: bool) -> None:
        if flowing:  # a shut valve, or an empty supply, says nothing of the play
            self._filter.unsettle_gain((SWING_DRIFT * self.swing) ** 2 * self._period_s)
        settlings, within = divmod(self._steps, self._settling_steps)
        if settlings > 1 and not within:
            self.swing *= -0.5 if abs(self.swing) > _LAST_SWING else 0.0
            self._filter.gain_variance += (SWING_STEP * self.swing) ** 2

    def _judge(self, innovation: float, previous: float, noise: float) -> None:
        """Noise is what changes from one innovation to the next. Unrest is what is well beyond it.

        Both are clipped, so that one jolt of the supply counts for little.
        """
        span_s = _JUDGED_STEPS * self._period_s
        # For white noise, the mean of such a change is 1.13 standard deviations.
        change = min(abs(innovation - previous) / 1.13, 3.0 * noise)
        self._noise_share += (change - self._noise_share) * span_s / _NOISE_S
        beyond = min(abs(innovation) - 2.0 * noise, 2.0 * HUNTING)
        self._unrest += (beyond - self._unrest) * span_s / _UNREST_S
        if abs(self._filter.trend) > _MOST_RAMP * self._whole_flow * self._period_s:
            self._filter.trend = 0.0  # that was a jump
        self._filter.unsettle_gain((PLAY_DRIFT * self._whole_flow) ** 2 * span_s)
