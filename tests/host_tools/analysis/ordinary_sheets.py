"""Sheets of sound work on simulated instruments, each with the true value of its results.

`noise` is the instrument's scatter, as a share of the repeatability that its specification allows.
Each standard is off by a draw from what the lab file says of it.
"""

import random
from math import sqrt

from host_tools.analysis.clean_jobs import DETAILS, LAB, changed


class Sheet:
    def __init__(self, spec, seed, noise=None):
        self.draw = random.Random(f"{spec} {seed}")
        self.noise = noise or self.draw.uniform(0.1, 0.6)
        self.text, self.lab, self.truth = f"spec,{spec}\n{DETAILS}", LAB, {}

    def off(self, percent):
        return 1 + self.draw.gauss(0, percent / 100)

    def within(self, percent):
        return 1 + self.draw.uniform(-percent, percent) / 100

    def set(self, **settings):
        self.text += "".join(f"{name},{value}\n" for name, value in settings.items())

    def row(self, name, level, values, step):
        places = len(str(step).partition(".")[2])
        cells = ",".join(f"{round(each / step) * step:.{places}f}" for each in values)
        self.text += f"{name},{level},{cells}\n"

    def read(self, name, level, true, count, percent, step):
        self.row(name, level, [true * self.off(percent) for _ in range(count)], step)


def breath_alcohol(sheet):
    sheet.set(resolution=0.001)
    analyser = sheet.within(3)
    for level, certified, limit, unsteady in (
        (0.1, 0.102, 1.5, 2),
        (0.4, 0.398, 0.5, 1),
        (0.6, 0.604, 0.5, 1),
    ):
        gain, scatter = analyser * sheet.within(1), limit * min(1, 1.6 * sheet.noise)
        made = sheet.truth["concentration", None, level] = level * sheet.within(4)
        sheet.read("standard", certified, gain * certified * sheet.off(0.5), 6, scatter, 0.001)
        for name in ("generated", *["stability"] * 5):
            true = gain * made * sheet.off(unsteady * sheet.noise)
            sheet.read(name, level, true, 6, scatter, 0.001)
    outlet = 34 * sheet.within(1.2)
    sheet.truth["temperature_error", None, 34] = 34 - outlet
    shown = outlet + sheet.draw.uniform(-0.2, 0.2)
    sheet.read("temperature", "34.0", shown, 6, 0.6 * sheet.noise, 0.01)
    sheet.read("flow", 16, 16 * sheet.within(2), 10, 1.3 * sheet.noise, 0.1)


def cems(sheet):
    for gas, levels, expanded in (("HCl", (41.2, 101, 162), 3), ("CO", (40.2, 101, 163), 2)):
        step, gain, scatter = sheet.draw.choice((0.01, 0.1, 1)), sheet.within(4), 2 * sheet.noise
        sheet.set(gas=gas, unit="mg/m3", full_scale=200, resolution=step, adjusted="yes")
        shown = {level: gain * level * sheet.off(expanded / 2) for level in levels}
        for level in levels:
            sheet.read("error", level, shown[level], 3, scatter, step)
            sheet.truth["error", gas, level] = (gain - 1) * (100 if gas == "HCl" else level / 2)
        _, middle, top = levels
        sheet.read("repeatability", middle, shown[middle], 7, scatter, step)
        sheet.read("transport_time", top, sheet.draw.uniform(15, 90), 3, 5, 0.1)
        sheet.read("rise_time", top, sheet.draw.uniform(30, 150), 3, 5, 0.1)
        sheet.row("zero_drift", 0, [sheet.draw.gauss(0, 0.3), sheet.draw.gauss(0, 1.5)], step)
        sheet.read("span_drift", top, shown[top], 2, 1, step)


def acrylonitrile(sheet, study=False):
    step, gain, scatter = sheet.draw.choice((0.1, 1)), sheet.within(7), 3 * sheet.noise
    sheet.set(full_scale=100, resolution=step, detector="fixed", flow_l_min=0.5, alarm_gas=30.2)
    shown = {level: gain * level * sheet.off(1) for level in (20.0, 49.8, 80.5)}
    for level, true in shown.items():
        sheet.read("error", level, true, 3, scatter, step)
        sheet.truth["error", None, level] = (gain - 1) * level
        if study:
            sheet.read("error_study", level, true, 10, scatter, step)
    sheet.read("repeatability", 49.8, shown[49.8], 6, scatter, step)
    sheet.read("response_time", 49.8, sheet.draw.uniform(20, 120), 3, 5, 0.01)
    sheet.read("alarm", 20, 20.4, 1, 2, step)
    sheet.row("zero_drift", 0, [sheet.draw.gauss(0.05 * hour, 0.2) for hour in range(5)], step)
    sheet.read("span_drift", 80.5, shown[80.5], 5, scatter, step)


def fume(sheet, monitor="as C.6 assumes"):
    bias, accuracy = sheet.off(1.69), "MPE ±7 %"
    if monitor == "known error":  # a calibration with U = 5.6 % found it within its limit
        bias, found = sheet.within(7), 8
        while abs(found) > 7:
            found = (bias - 1) * 100 + sheet.draw.gauss(0, 2.8)
        accuracy += f"; error {found:+.1f} %; Urel = 5.6 %, k = 2"
    elif monitor == "large U":
        bias, accuracy = sheet.off(4.75), "Urel = 9.5 %, k = 2"
    elif monitor == "bare MPE":
        bias = sheet.within(7)
    sheet.lab = changed(LAB, '"MPE ±7 %"', f'"{accuracy}"')
    sheet.set(full_scale=10, resolution=0.01, reference_resolution=0.01)
    gain, port, scatter = sheet.within(15), sheet.within(3), 8 * sheet.noise
    for level in (2, 5, 8):
        duct = [level * sheet.off(1.2) for _ in range(3)]  # as a duct under control holds it
        sheet.row("reference", level, [bias * each * sheet.off(0.5) for each in duct], 0.01)
        sheet.row("error", level, [gain * port * each * sheet.off(scatter) for each in duct], 0.01)
        sheet.truth["error", None, level] = (gain - 1) * 100
    sheet.read("repeatability", 5, gain * port * 5, 6, sqrt(scatter**2 + 2), 0.01)
    sheet.read("response_time", 5, sheet.draw.uniform(8, 28), 3, 8, 0.1)
    for velocity in (0, 5):
        sheet.row(
            "zero_drift", velocity, [abs(sheet.draw.gauss(0.03, 0.02)) for _ in range(10)], 0.01
        )


def fume_reference(sheet):
    sheet.set(full_scale=10, resolution=0.01)
    gain, method, scatter = sheet.within(6), sheet.off(1.6) * sheet.within(0.9), 5 * sheet.noise
    for level in (2, 5, 8):
        duct = [level * sheet.off(2.8) for _ in range(3)]  # as in table B.1
        sheet.row("filter", level, [method * each * sheet.off(1.5) for each in duct], 0.01)
        sheet.row("error", level, [gain * each * sheet.off(scatter) for each in duct], 0.01)
        sheet.truth["error", None, level] = (gain - 1) * 100
        sheet.read("duct_stability", level, level, 6, 2.8, 0.01)
    sheet.read("port_reference", 5, 5, 6, 2.8, 0.01)
    sheet.read("port_test", 5, 5 * sheet.within(3), 6, 2.8, 0.01)


def ordinary(spec, seed, noise=None, **variant):
    sheet = Sheet(spec, seed, noise)
    globals()[spec.replace("-", "_")](sheet, **variant)
    return sheet
