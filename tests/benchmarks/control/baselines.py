"""What gasrig is held against: the limits of physics, and PIDs given every advantage.

At a constant flow the heater is linear, so each works on its responses, sampled every PERIOD_S.
"""

from dataclasses import dataclass
from math import pi, sin

import numpy as np
from scipy.linalg import toeplitz
from scipy.optimize import linprog
from scipy.signal import lfilter

from virtual.plants.valve import Valve

from .plants import BAND_C, STEP_S, STRAYS_FROM_S, TARGET_C, TARGET_LPM

PERIOD_S = 0.5
_STEPS = round(PERIOD_S / STEP_S)
_PID_RANGES = np.log([[0.02, 1e-4, 0.01, 0.3], [30, 1, 300, 10]])  # kp, ki, kd, and kd's filter
# kp, ki, the share of the backlash that is left, and the least reversal, in duty
_PI_RANGES = np.log([[0.003, 0.1, 0.002, 5e-5], [0.2, 1, 0.2, 5e-3]])


@dataclass(frozen=True)
class Responses:
    """Each array has a row for the outlet and one for its sensor, at the end of each period."""

    unheated_c: np.ndarray  # with the room's and the inlet's swings
    full_power_c: np.ndarray  # the rise, in a still room
    ambient_c: float
    eddies_c: float
    noise_c: float = 0.005
    step_c: float = 1 / 128
    band_c: float = BAND_C

    @property
    def pulse_c(self):
        return np.diff(self.full_power_c, prepend=0)

    @property
    def full_power_s(self):
        outlet_c = self.ambient_c + self.full_power_c[0]
        return PERIOD_S * (1 + int(np.argmax(outlet_c >= TARGET_C - self.band_c)))


def responses_of(heater_class, keys, seconds):
    def curve(duty, swing):
        ambient_c, rows = keys["ambient_c"], []
        heater = heater_class(keys, ambient_c, STEP_S)
        for step in range(round(seconds / STEP_S)):
            if not step % _STEPS:
                t_s = step * STEP_S
                room_c = ambient_c + swing * keys["ambient_swing_c"] * float(np.sin(t_s / 3600))
                inlet_c = room_c + swing * keys["inlet_swing_c"] * float(np.sin(t_s * np.pi / 300))
            heater.step(duty, TARGET_LPM, inlet_c, room_c)
            if step % _STEPS == _STEPS - 1:
                rows.append((heater.outlet_c, heater.sensed_outlet_c))
        return np.array(rows).T

    ambient_c = keys["ambient_c"]
    return Responses(curve(0, 1), curve(1, 0) - ambient_c, ambient_c, keys["outlet_eddies_c"])


def fastest_settling_s(plant):
    """The soonest that any duties, changed each second, have the outlet in the band for good."""
    first_s = int(plant.full_power_s)
    count = 2 * first_s + 150
    pulse_c = np.diff(plant.full_power_c[0, 1::2][:count], prepend=0)
    effects = toeplitz(pulse_c, np.zeros(len(pulse_c)))
    gap_c = TARGET_C - plant.ambient_c

    def possible(settled_s):
        rows = effects[settled_s - 1 :]
        limits = [gap_c + plant.band_c] * len(rows) + [plant.band_c - gap_c] * len(rows)
        return linprog(0 * pulse_c, np.vstack([rows, -rows]), limits, bounds=(0, 1)).status == 0

    low, high = first_s - 1, first_s + 100
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if possible(middle) else (middle, high)
    return high


def run_pids(plant, gains, seconds, seed):
    """The outlet each second under each row of gains. None integrates while it is saturated."""
    kp, ki, kd, filter_s = gains.T
    count = round(seconds / PERIOD_S)
    white, kicks = np.random.default_rng(seed).normal(size=(2, count))
    kept = np.exp(-PERIOD_S / 2)  # eddies last for 2 s
    eddies = lfilter([np.sqrt(1 - kept**2)], [1, -kept], kicks)
    noise_c = plant.noise_c * white + plant.eddies_c * eddies
    outlet_pulse_c, sensed_pulse_c = plant.pulse_c[:, :count]
    backwards_c = sensed_pulse_c[::-1].copy()
    duties, integral, slope = np.zeros((count, len(gains))), 0, 0
    sensed_c = last_c = np.full(len(gains), plant.ambient_c)
    for step in range(count):
        read_c = np.round((sensed_c + noise_c[step]) / plant.step_c) * plant.step_c
        slope = slope + (read_c - last_c - slope * PERIOD_S) / (filter_s + PERIOD_S)
        error_c, last_c = TARGET_C - read_c, read_c
        wanted = kp * error_c + integral - kd * slope
        saturated = ((wanted > 1) & (error_c > 0)) | ((wanted < 0) & (error_c < 0))
        integral = integral + np.where(saturated, 0, ki * error_c * PERIOD_S)
        duties[step] = np.clip(wanted, 0, 1)
        sensed_c = plant.unheated_c[1, step] + backwards_c[-step - 1 :] @ duties[: step + 1]
    effects = toeplitz(outlet_pulse_c, np.zeros(count))[1::2]
    return plant.unheated_c[0, 1:count:2] + (effects @ duties).T


def _cross_entropy(costs_of, log_ranges, trials, rounds):
    """The cheapest gains found. Each round draws afresh about the best of the last."""
    draw, count, kept = np.random.default_rng(0), log_ranges.shape[1], max(6, trials // 12)
    logs = draw.uniform(*log_ranges, (trials, count))
    for _ in range(rounds):
        elite = logs[np.argsort(costs_of(np.exp(logs)))[:kept]]
        spread = np.cov(elite.T) + np.diag(np.ptp(log_ranges, axis=0) / 80) ** 2
        fresh = draw.multivariate_normal(elite[:4].mean(axis=0), spread, trials - kept)
        logs = np.vstack([elite, np.clip(fresh, *log_ranges)])
    return np.exp(elite[0])


def searched_pid(plant, seconds):
    """The outlet under the best of 900 gains tried on this very plant, but with other noise.

    The best settle soonest, or stray least where the sensor has eddies.
    """

    def settling_costs(gains):
        span_s = min(seconds, int(1.5 * plant.full_power_s) + 250)
        errors = np.abs(run_pids(plant, gains, span_s, 1) - TARGET_C) / plant.band_c
        settling_s = span_s - np.argmax(errors[:, ::-1] > 1, axis=1)
        # Ripple near the band's edge has a price, as other noise would take it outside.
        return settling_s + 100 * np.maximum(0, errors[:, -120:].max(axis=1) - 0.6)

    def straying_costs(gains):
        # Fourth powers weigh the peaks, and do not fit one stretch of noise as the largest would.
        errors_c = run_pids(plant, gains, STRAYS_FROM_S + 600, 1)[:, STRAYS_FROM_S:] - TARGET_C
        return (errors_c**4).mean(axis=1)

    costs_of = straying_costs if plant.eddies_c else settling_costs
    return run_pids(plant, _cross_entropy(costs_of, _PID_RANGES, 150, 6)[None], seconds, 2)[0]


def run_flow_pi(keys, gains, seconds, seed):
    """The flow's one-second means under a PI that steps across a share of the true backlash."""
    kp, ki, uncompensated, deadband = gains.tolist()
    noises = np.random.default_rng(seed).normal(1, keys["flow_noise_share"], (seconds, 10))
    valve, integral, furthest, side, flows_lpm = Valve(keys, STEP_S), 0.55, 0.0, 1.0, []
    play = (1 - uncompensated) * keys["valve_backlash"] / 2
    for second, factors in enumerate(noises.tolist()):
        supply = (1 + 0.05 * sin(2 * pi * (second + 0.5) / 90)) * valve.compressor(second + 0.5)
        rise = (1 + 0.05 * sin(2 * pi * (second + 1.5) / 90)) * valve.compressor(second + 1.5)
        rise, total_lpm = (rise - supply) / 10, 0.0
        # The warm coil needs more duty for the same backlash, and the PI is told how much.
        warmth = 1 + keys["valve_coil_drift"] * valve.coil_heat
        for factor in factors:
            error = 1 - valve.flow_lpm * factor / TARGET_LPM
            integral += ki * error * STEP_S
            aim = integral + kp * error
            retreat = (furthest - aim) * side
            if retreat > deadband:
                side = -side
            if not 0 <= retreat <= deadband:
                furthest = aim
            duty = furthest + side * play * warmth
            supply += rise
            valve.step(0.0 if duty < 0 else 1.0 if duty > 1 else duty, supply)
            total_lpm += valve.flow_lpm
        flows_lpm.append(total_lpm / 10)
    return np.array(flows_lpm)


def searched_flow_pi(keys, seconds):
    """The flow under the steadiest of 120 gains tried on this very plant, but with other noise."""

    def costs_of(rows):
        flows_lpm = (run_flow_pi(keys, gains, 370, 1)[10:] for gains in rows)
        return [((each - TARGET_LPM) ** 4).mean() for each in flows_lpm]

    return run_flow_pi(keys, _cross_entropy(costs_of, _PI_RANGES, 24, 5), seconds, 2)
