"""Judges the run of a bad instrument by the plant's equation for an instrument."""

import json
from collections import Counter
from math import inf, log
from statistics import fmean, stdev

import gasrig
from gasrig.logs.run_log import read_log
from host_tools.simulation.bad_cases import BUILDS

BLAME = ("did not settle", "did not respond", "did not return", "not_settled")


class Verdict:
    """`faults` has each result that is wrong, and each absence that has no true reason."""

    def __init__(self, folder):
        case = json.loads((folder / "case.json").read_text(encoding="utf-8"))
        self.spec, self.keys = case["spec"], case["keys"]
        self.gain, self.lag_s = self.keys["instrument_gain"], self.keys["instrument_lag_s"]
        *_, self.noise, self.digit = BUILDS[self.spec]
        self.log = read_log(folder / "run.log")
        self._add_filters(folder)
        self.analysis = gasrig.analyze(folder)
        self.told = self.analysis.to_dict("en")
        self.deviations = " ".join(self.told["deviations"])
        self.faults, self.counts = [], Counter()
        if self.log.outcome != "finished":
            self.faults.append(f"the run {self.log.outcome}: {self.deviations}")
        if blame := [words for words in BLAME if words in json.dumps(self.told)]:
            self.faults.append(f"{blame}: {self.deviations}")
        for block in self.analysis.record.blocks:
            self.block, self.scale = block, float(block.scale)
            getattr(self, "_" + self.spec.replace("-", "_"))()

    def _add_filters(self, folder):
        samples = json.loads((folder / "filters.json").read_text(encoding="utf-8"))
        self.filters = [samples[start : start + 3] for start in range(0, len(samples), 3)]
        rows = (
            f"filter,{level}," + ",".join(f"{each:.3f}" for each in three)
            for level, three in zip((2, 5, 8), self.filters, strict=False)
        )
        if samples:
            (folder / "additions.csv").write_text("\n".join(rows), encoding="utf-8")

    def zero(self, t_s):
        return self.keys["instrument_zero_drift_per_h"] * self.scale * t_s / 3600

    def times_s(self, item):
        attempt = self.log.attempts.get(self._named(item))
        return [each.began_ms / 1000 for each in attempt.responses] if attempt else []

    def _named(self, item):
        return f"{self.block.name} {item}" if self.block.name else item

    def shown(self, series, content, gain=None):
        """What a noiseless display would have shown at each of a row's readings."""
        times_s = ((time - self.log.started).total_seconds() for time in series.times)
        return [(gain or self.gain) * content + self.zero(t_s) for t_s in times_s]

    def slack(self, shown, content, gain=None):
        """Of one reading: four sigma, the display's rounding, and the end of the response."""
        unsettled = 0.003 * (gain or self.gain) * content + abs(self.zero(60))
        return 4 * self.noise * max(map(abs, shown)) + 0.8 * self.digit + unsettled

    def check(self, item, level, expected, within, results=None):
        """`expected` is a number or an outcome, or with `within` None a test of the value."""
        found = [
            each
            for each in results or self.analysis.results
            if (each.item, each.gas) == (item, self.block.name) and level in (None, each.level)
        ]
        if not found:
            self.faults.append(f"{item} at {level} is missing: {self.deviations}")
        for each in found[:1]:
            good = expected(each.value) if within is None else each.value is not None
            good = good and (within is None or abs(each.value - expected) <= within)
            self.counts["right"] += good
            if not good:
                self.faults.append(f"{item} at {level} is {each.value}, not {expected} ± {within}")

    def absent(self, item, *reasons):
        """Each reason is its words, and whether it is true of this instrument."""
        true = [words for words, holds in reasons if holds and words in self.deviations]
        self.counts[f"absent: {true[0]}" if true else "absent for no true reason"] += 1
        if not true:
            self.faults.append(f"{item} is absent: {self.deviations}")

    def out_of_range(self, item, *contents, gain=None):
        """Whether the 4-20 mA output, of -1.1 to 102.8, had to leave its range in that item."""
        attempt = self.log.attempts.get(item)
        if not attempt or not any(step.get("via") == "4-20mA" for _, step in self.log.plan):
            return "out of range", False
        lines = (self.log.path.read_text(encoding="utf-8")).splitlines()[attempt.line - 1 :]
        ended = next(line for line in lines if line.split()[2] in ("done", "skipped"))
        zeros = [self.zero(int(line.split()[1]) / 1000) for line in (lines[0], ended)]
        shown = [(gain or self.gain) * content + zero for content in contents for zero in zeros]
        return "out of range", min(shown) < -0.9 or max(shown) > 101.5

    def _gas_rows(self, error_item, levels, middle, adjusted_on):
        block, as_found_gain = self.block, self.keys["instrument_gain_as_found"]
        rows = {(each.name, float(each.level)): each for each in block.series}
        for name, item, content, gain in (
            *(("error", error_item, level, self.gain) for level in levels),
            ("as_found", "as_found", adjusted_on, as_found_gain),
        ):
            if not (series := rows.get((name, content))):
                attempt = name if name == "as_found" else f"error {content}"
                beyond = self.out_of_range(attempt, 0, content, gain=gain)
                self.absent(attempt, beyond, self._mean_under_zero(attempt))
                continue
            shown = self.shown(series, content, gain)
            per = 1 if (name, self.spec) == ("as_found", "acrylonitrile") else 100 / content
            results = self.analysis.as_found if name == "as_found" else None
            error, slack = fmean(shown) - content, self.slack(shown, content, gain)
            self.check(item, content, error * per, slack * per, results)
        if series := rows.get(("repeatability", middle)):
            shown = self.shown(series, middle)
            slack = 60 * self.slack(shown, middle) / fmean(shown)
            expected = 100 * stdev(shown) / fmean(shown)
            self.check("repeatability", None, expected, slack * (1 + expected / 50))
        else:
            item = f"repeatability {middle}"
            self.absent(item, self.out_of_range(item, 0, middle), self._mean_under_zero(item))
        return rows

    def _mean_under_zero(self, item):
        rows = [each for each in self.block.partial if item.startswith(each.name)]
        return "gives no result", bool(rows) and rows[0].mean <= 0

    def _time_to_steady(self, content, wander=0.0):
        found = self.block.all("response_time")
        if not found:
            item = "response_time"
            slow = ("too far apart", self.keys["line_error_share"] > 0.02 and self.lag_s < 10)
            stale = ("drifted too fast", abs(self.zero(300)) > 0.01 * self.gain * content)
            unread = ("outside its output's range", self.out_of_range(item, 0, content)[1])
            self.absent(item, self.out_of_range(item, 0, content), slow, unread, stale)
            return
        step, zero = (
            self.gain * content,
            max(abs(self.zero(t)) for t in self.times_s("response_time")),
        )
        blur = self.digit + 3 * self.noise * (step + zero) + wander * step + abs(self.zero(60))
        if "from its display" in " ".join(each.en for each in self.analysis.record.statements):
            blur += abs(
                self.zero(120 + 4 * self.lag_s)
            )  # the mark stands still, and the zero moves
        expected_s = self.keys["instrument_delay_s"] + self.lag_s * log(10)
        self.check("response_time", None, expected_s, 1 + self.lag_s * blur / (0.1 * step))

    def _acrylonitrile(self):
        rows = self._gas_rows("relative_error", (20.0, 49.8, 80.5), 49.8, 49.8)
        self._time_to_steady(49.8)
        if series := rows.get(("alarm", 20)):
            (highest,) = self.shown(series, 30.2)
            climb = self.gain * 30.2 / self.lag_s  # in a second
            within = 0.3 + 0.3 * climb + climb / self.lag_s
            self.check(
                "alarm",
                None,
                lambda v: highest < 20.5 if v is None else abs(v - 20) <= within,
                None,
            )
        else:
            self.absent("alarm", ("no value of it came", self.out_of_range("alarm", 0)[1]))
        zero, span = rows.get(("zero_drift", 0)), rows.get(("span_drift", 80.5))
        if zero:
            shown = self.shown(zero, 0)
            self.check("zero_drift", None, shown[-1] - shown[0], 1.5 * self.slack(shown, 8))
        if span:
            slack = self.slack(self.shown(span, 80.5), 80.5) + abs(self.zero(3 * self.lag_s))
            self.check("span_drift", None, 0, 150 * slack / (self.gain * 80.5))
        for _ in range(2 - bool(zero) - bool(span)):
            self.absent("drift", self.out_of_range("drift", 0, 80.5))

    def _cems(self):
        levels = {"HCl": (41.2, 101, 162), "CO": (59.8, 151, 241)}[self.block.name]
        top = levels[2]
        rows = self._gas_rows("error", levels, levels[1], top)
        for item, content in (("zero_drift", 0), ("span_drift", top)):
            if not (series := rows.get((item, content))):
                self.absent(item)
                continue
            shown, per = self.shown(series, content), 100 / self.scale
            slack = 1.5 * self.slack(shown, content or top / 4)
            self.check(item, None, (shown[1] - shown[0]) * per, slack * per)
        if ("rise_time", top) not in rows:
            self.absent("response", ("too far apart", self.keys["line_error_share"] > 0.02))
            return
        delay_s, step = self.keys["instrument_delay_s"], self.gain * top

        def time_s(began_s, blur):
            share = (0.9 * top + blur - self.zero(began_s + delay_s + 2 * self.lag_s)) / step
            return delay_s / 2 - self.lag_s * log(1 - share) if share < 1 else inf

        blur = 4 * self.noise * top + abs(self.zero(4 * self.lag_s))
        trials_s = self.times_s("response_time")
        least_s, most_s = (fmean(time_s(t, side * blur) for t in trials_s) for side in (-1, 1))
        self.check(
            "response_time",
            None,
            lambda v: most_s == inf if v is None else least_s - 2 <= v <= most_s + 2,
            None,
        )

    def _fume(self):
        rows = {(each.name, float(each.level)): each for each in self.block.series}
        for name, level, gain in (
            *(("error", level, self.gain) for level in (2, 5, 8)),
            ("as_found", 5, self.keys["instrument_gain_as_found"]),
        ):
            if not (series := rows.get((name, level))):
                self.absent(name, self._mean_under_zero(name))
                continue
            shown = self.shown(series, level, gain)
            # The duct wanders, and two monitors of different lag see it at different moments.
            slack = self.slack(shown, level, gain) + 0.02 * gain * level
            results = self.analysis.as_found if name == "as_found" else None
            self.check(name, level, 100 * (fmean(shown) / level - 1), 100 * slack / level, results)
        for velocity in (0, 5):
            shown = self.shown(rows["zero_drift", velocity], 0)
            self.check("zero_drift", velocity, max(shown), self.slack(shown, 0))
        if series := rows.get(("repeatability", 5)):
            shown = self.shown(series, 5)
            slack = 100 * (self.slack(shown, 5) / 2 + 0.1 * self.gain) / fmean(shown)
            self.check("repeatability", None, 100 * stdev(shown) / fmean(shown), slack)
        else:
            self.absent("repeatability", self._mean_under_zero("repeatability"))
        self._time_to_steady(5, wander=0.015)

    def _fume_reference(self):
        gain = self.keys["reference_gain"]
        errors = [each for each in self.analysis.results if each.item == "error"]
        for result in errors:
            self.check("error", result.level, 100 * (gain - 1), 1.5 * gain + 0.3)
        for _ in range(3 - len(errors)):
            self.absent("error")
        # Both ports have the same fume, so only the second monitor's drift lies between them.
        ports = [self.block.all(name) for name in ("port_reference", "port_test")]
        if all(ports):
            first, second = (fmean(self.shown(rows[0], fmean(self.filters[1]))) for rows in ports)
            wander = (0.03 if gain > 0.3 else 0.12) * self.gain * fmean(self.filters[1])
            self.check(
                "port_deviation", None, 100 * (second / first - 1), 100 * wander / abs(first)
            )
        else:
            self.absent("ports", self._mean_under_zero("port_reference"))

    def _breath_alcohol(self):
        made = self.keys["generator_gain"]
        # The analyser's zero may be off by 0.0015 mg/L, and drifts on while it reads.
        slack = 0.0015 + self.digit / 2 + abs(self.keys["instrument_zero_drift_per_h"]) * 2 / 120
        for level in (0.1, 0.4, 0.6):
            within = (1 + made) * slack / self.gain + 0.012 * level * made
            self.check("error", level, level * (1 - made), within)
            self.check("stability", level, 0, 0.5 + 100 * slack / (self.gain * made * level))
        self.check("temperature_error", None, 0, 0.1)
        self.check("flow_fluctuation", None, 0, 3)
