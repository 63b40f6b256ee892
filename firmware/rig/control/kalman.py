"""A Kalman filter for a reading that drifts, and that a known input moves by an unknown gain."""


class KalmanFilter:
    """Each step, `level` moves by `trend`, and by `gain` times the change in `input`.

    A caller adds its process noise to the three variances before a step.
    """

    def start(
        self, level: float, level_variance: float, trend_sd: float, gain: float, gain_sd: float
    ) -> None:
        self.level, self.level_variance = level, level_variance
        self.trend, self.trend_variance = 0.0, trend_sd * trend_sd
        self.gain, self.gain_variance = gain, gain_sd * gain_sd
        self.input = 0.0
        self.correction = 0.0  # how far the last reading moved the level
        self._level_trend = self._level_gain = self._trend_gain = 0.0  # the covariances

    def unsettle_gain(self, variance: float) -> None:
        """Process noise on a gain that acts on all of the input so far, and so moves the level."""
        self.gain_variance += variance
        self._level_gain += variance * self.input
        self.level_variance += variance * self.input * self.input

    def step(self, reading: float, new_input: float, noise_variance: float) -> float:
        """Returns the innovation: how far the reading is from what was expected."""
        change, self.input = new_input - self.input, new_input
        tt, tg, gg = self.trend_variance, self._trend_gain, self.gain_variance
        lt = self._level_trend + tt + change * tg
        lg = self._level_gain + tg + change * gg
        ll = self.level_variance + self._level_trend + lt + change * (self._level_gain + lg)
        total = noise_variance + ll if ll > 0.0 else noise_variance  # rounding can take it under 0
        to_trend, to_gain, noise_share = lt / total, lg / total, noise_variance / total
        innovation = reading - self.level - self.trend - self.gain * change
        noise = innovation * noise_share
        self.level, self.correction = reading - noise, innovation - noise
        self.trend += to_trend * innovation
        self.gain += to_gain * innovation
        self.level_variance = noise_variance * (1.0 - noise_share)
        self._level_trend, self._level_gain = lt * noise_share, lg * noise_share
        self.trend_variance = tt - lt * to_trend
        self._trend_gain = tg - lt * to_gain
        self.gain_variance = gg - lg * to_gain
        return innovation
