"""Where the outlet is and where it is heading, from the measured responses and the two sensors.

The control benchmark searches the public constants, and docs/control.md says what each trades.
"""

from math import exp

from rig.control.arrays import dot, lagged, vector
from rig.control.kalman import KalmanFilter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Process noise, for each °C of the tuning's misfit. More follows draughts and the mains sooner, and
# lets more sensor noise through.
DRIFT = 0.035  # how fast the trend wanders, in °C/s after 1 s
MODEL_DRIFT = 0.3  # and more for each °C/s of recent heating, which is when a model errs
GAIN_DRIFT = 4.5  # how fast the heater's gain wanders, for each °C/s of recent heating
RECENT_S = 140.0  # how long heating stays recent
WARM_HEATING = 4.0  # a warm rig starts as if just heated at this many times full power
WARM_LAGS = 1.5  # and as if that heat had been cut this many lags ago
TREND_S = 300.0  # a trend that no reading renews fades in this time
NOISE_FLOOR = 0.2  # of the misfit; it limits the bandwidth to what a model that rough can bear
STEP_SD_C = 0.1  # how wrong the step that a cylinder's gas makes may be
# These serve only an outlet sensor that is noisier than the block's.
NOISY_MISFIT_C = 0.009  # stands in for the misfit, which is then mostly noise
NOISY_DRIFT = 0.006  # in place of DRIFT, as the block now shows most disturbances
BLOCK_DRIFT = 0.00014  # how fast the block's load wanders, in duty after 1 s
BLOCK_CALM_C_S = 0.13  # recent heating at this rate adds as much again

_BLOCK_STEP_C = 0.01  # the noise of the block sensor's steps, which it may not show at rest
_NO_READING = 1e3  # a variance, in °C²
_EDDY_S = 2.0  # readings this close share their noise, so they count for less
_TUNED_GAIN_SD = 0.1  # mains 5 % off changes the power by this
_WARM_TREND_C_S, _COLD_TREND_C_S = 0.05, 0.001  # how fast a rig may be drifting as a run starts
_TUNED_GAINS = 0.6, 4.0  # the least and the most


class Channel(KalmanFilter):
    """A sensor, tracked as its response to heat times a gain, plus a drift."""

    def __init__(self, response: "list[Any]", lag_s: float, sensor_lag_s: float) -> None:
        self.rises_c = vector([decay_s * rate for decay_s, rate in response])  # at full power
        self.lag_s = lag_s
        self.sensor_lag_s = sensor_lag_s
        self.squares = 0.0  # of its innovations


class Observer:
    """With several outlet channels, `outlet` is the one that has foretold the readings best."""

    def __init__(self, tuning: "dict[str, Any]", period_s: float) -> None:
        self._period_s = period_s
        self._cylinder_step_c = tuning["cylinder_step_c"]
        self._block: Channel | None = None
        self._gain_sd, self._gains, drift = _TUNED_GAIN_SD, _TUNED_GAINS, DRIFT
        if tuning["outlet_tuned"]:
            lags_s = tuning["outlet_lag_s"], tuning["outlet_sensor_lag_s"]
            self.channels = [Channel(tuning["outlet_response"], *lags_s)]
        else:
            from rig.control import untuned

            tuning, self._gain_sd, drift = untuned.TYPICAL, untuned.GAIN_SD, untuned.DRIFT
            self._gains = untuned.GAINS
            self.channels = [Channel(*heater) for heater in untuned.heaters()]
            for index, channel in enumerate(self.channels):
                channel.squares = untuned.HANDICAP * index
        self.outlet = self.channels[0]
        self.decays_s = [decay_s for decay_s, _ in tuning["outlet_response"]]
        self.rate_c_s, self.misfit_c = tuning["outlet_rate_c_s"], tuning["outlet_misfit_c"]
        if tuning["block_rates_c_s"]:
            self._block = Channel(list(zip(self.decays_s, tuning["block_rates_c_s"])), 0.0, 0.0)
            self._block_noise = max(tuning["block_noise_c"], _BLOCK_STEP_C) ** 2
            self._block_drift = (BLOCK_DRIFT * self.rate_c_s) ** 2 * period_s**3
            self.misfit_c, drift = NOISY_MISFIT_C, NOISY_DRIFT
        noise_c = max(tuning["outlet_noise_c"], NOISE_FLOOR * self.misfit_c)
        self._noise = noise_c**2 * 2.0 * _EDDY_S / period_s
        self._drift = (drift * self.misfit_c) ** 2 * period_s**3
        self._model_drift = (MODEL_DRIFT * self.misfit_c) ** 2 * period_s**3
        self._kept = vector([exp(-period_s / decay_s) for decay_s in self.decays_s])

    def start(self, outlet_c: float, block_c: float, warmth_c: float, from_cylinder: bool) -> None:
        """A warm rig is taken to have been heated steadily until shortly before."""
        left = [exp(-WARM_LAGS * self.outlet.lag_s / decay_s) for decay_s in self.decays_s]
        duty = warmth_c / max(dot(vector(left), self.outlet.rises_c), warmth_c, 1.0)
        self.parts = vector([duty * share for share in left])  # the duty, through each decay
        warm = warmth_c > 0.0
        self.recent_c_s = WARM_HEATING * self.rate_c_s if warm else 0.0
        self._heated = False
        self.block_trend_c = 0.0  # in each step
        self.unsensed_c = 0.0  # what the gas has done, and its sensor has yet to show
        self._from_cylinder, self._unsensed_change = from_cylinder, 0.0
        trend_sd = (_WARM_TREND_C_S if warm else _COLD_TREND_C_S) * self._period_s
        for channel in self.channels:
            channel.start(outlet_c, self._noise, trend_sd, 1.0, 0.0)
            channel.input = dot(self.parts, channel.rises_c)
        if self._block:
            self._block.start(block_c, self._block_noise, trend_sd, 1.0, 0.0)
            self._block.input = dot(self.parts, self._block.rises_c)

    def step(
        self, outlet_c: float | None, block_c: float, from_cylinder: bool, duty: float
    ) -> None:
        """With no `outlet_c`, it goes by the model alone."""
        period_s, outlet = self._period_s, self.outlet
        parts = self.parts = lagged(self.parts, self._kept, duty)
        self.recent_c_s *= 1.0 - period_s / RECENT_S
        if duty and not self._heated:
            # Only heat tells of the gain. A warm rig's cooling is too rough a guess for that.
            self._heated = True
            for channel in self.channels + ([self._block] if self._block else []):
                channel.gain_variance = self._gain_sd**2
        if self._block:
            self._follow_block(self._block, block_c)
        sensor_share = period_s / (period_s + outlet.sensor_lag_s)
        sensed_c = self.unsensed_c * sensor_share
        self.unsensed_c -= sensed_c
        # A stronger heater than expected is a lighter block, which disturbances move more.
        drift = self._drift * max(1.0, outlet.gain) ** 2 + self._model_drift * self.recent_c_s**2
        was_c = outlet.input
        gain_drift = self._heated * (GAIN_DRIFT * self.misfit_c * self.recent_c_s) ** 2 * period_s
        outlet.level_variance += (STEP_SD_C * self._unsensed_change) ** 2 * sensor_share
        for channel in self.channels:
            channel.level += sensed_c
            channel.trend *= 1.0 - period_s / TREND_S
            channel.trend_variance += drift
            channel.gain_variance += gain_drift
            heated_c = dot(parts, channel.rises_c)
            if outlet_c is None:
                channel.step(channel.level, heated_c, _NO_READING)
            else:
                channel.squares += channel.step(outlet_c, heated_c, self._noise) ** 2
            channel.gain = min(self._gains[1], max(self._gains[0], channel.gain))
        self.recent_c_s = max(self.recent_c_s, abs(outlet.input - was_c) / period_s)
        if len(self.channels) > 1:
            self.outlet = min(self.channels, key=lambda channel: channel.squares)
        self._follow_gas(from_cylinder, outlet.correction, sensor_share)

    def _follow_block(self, block: Channel, block_c: float) -> None:
        """What moves the block, and is not the heater, is on its way to the outlet."""
        block.trend_variance += self._block_drift * (1.0 + (self.recent_c_s / BLOCK_CALM_C_S) ** 2)
        trend_c = block.trend
        block.step(block_c, dot(self.parts, block.rises_c), self._block_noise)
        self.unsensed_c += trend_c + block.correction
        self.block_trend_c = block.trend

    def _follow_gas(self, from_cylinder: bool, correction_c: float, sensor_share: float) -> None:
        """A cylinder's gas is colder, and some of that passes straight through.

        Each change shows how much. Weighted by what is yet unsensed, the corrections that follow
        it add up to half of the step's error.
        """
        self._cylinder_step_c += 2.0 * self._unsensed_change * correction_c
        self._unsensed_change *= 1.0 - sensor_share
        if from_cylinder != self._from_cylinder:
            self._from_cylinder = from_cylinder
            self._unsensed_change = -1.0 if from_cylinder else 1.0
            self.unsensed_c += self._unsensed_change * self._cylinder_step_c
