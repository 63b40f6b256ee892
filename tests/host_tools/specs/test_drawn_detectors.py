"""Under any specification file, a detector's known gain, lag and drift reach its certificate.

`make detectors` simulates many more files than the two of an ordinary test run.
"""

import io
import math
import os
from decimal import Decimal
from random import Random

import pypdf
import pytest

from gasrig.analysis.results import analyze_record
from gasrig.common.text import Text
from gasrig.logs.record_from_run import read_run
from gasrig.reports.documents import render_documents
from gasrig.reports.lab import LabFile
from gasrig.sheets.build import build_record
from gasrig.sheets.rows import Row
from gasrig.simulation.plant_file import PlantChanges
from gasrig.simulation.run import simulate
from gasrig.specs import CATALOGUE
from gasrig.workflows.planning import plan_for_job
from host_tools.specs.detectors import catalogue_of, drawn

SIMULATED = range(int(os.environ.get("GASRIG_DETECTORS", "2")))


class Case:
    """A file, a detector and its cylinders. What should be found is worked out here, in floats."""

    def __init__(self, seed):
        random = Random(seed)
        self.file, self.scale, sizes = drawn(random, seed)
        self.id, self.unit = self.file["id"], self.file["unit"]
        self.gain = 1 + random.choice([-1, 1]) * random.uniform(0.04, 0.09)
        self.lag_s, self.delay_s = random.uniform(4, 14), random.uniform(2, 8)
        self.drift_per_h = random.choice([-1, 1]) * random.uniform(0.003, 0.005) * self.scale
        self.kind, self.pumped = random.choice(["fixed", "portable"]), random.random() < 0.5
        self.certified_unit = random.choice([self.unit, *self.file["reference_gas"]["other_units"]])
        self._factor = sizes[self.certified_unit] / sizes[self.unit]
        items = (each for each in self.file.values() if isinstance(each, dict))
        self.points = sorted({point for each in items for point in each.get("points", ())})
        drift = self.file.get("drift", {})
        self.schedule = drift.get(self.kind)
        self.resolution = Decimal(1).scaleb(math.floor(math.log10(self.scale)) - 3)

    def certified(self, percent):
        return Decimal(f"{Decimal(f'{self.scale * percent / 100 / self._factor:.3g}'):f}")

    def content(self, percent):
        return float(self.certified(percent)) * self._factor

    def expressed(self, formula, amount, of):
        size = {"absolute": 1, "relative": of / 100, "full_scale": self.scale / 100}[formula]
        return (
            amount / size,
            {"absolute": self.unit, "relative": "%", "full_scale": "% FS"}[formula],
            size,
        )

    def expected(self, hours_of_drift):
        """Each item's results: the true value, its unit, and how far off it may be found."""
        file, step = self.file, float(self.resolution)
        high = file["error"].get("high_range")
        limits = high if high and self.scale > high["above_full_scale"] else file["error"]
        slack = abs(self.drift_per_h) * hours_of_drift + 0.002 * self.scale

        def found(formula, amount, of, within):
            value, unit, size = self.expressed(formula, amount, of)
            return value, unit, within / size

        levels = [self.content(point) for point in file["error"]["points"]]
        formulas = {"error": limits["formula"]}
        if second := limits.get("or_formula"):
            formulas[f"{second}_error"] = second
        items = {
            name: [found(formula, (self.gain - 1) * level, level, slack) for level in levels]
            for name, formula in formulas.items()
        }
        if item := file.get("repeatability"):
            items["repeatability"] = [
                found(item["formula"], 0, self.content(item["points"][0]), 0.003 * self.scale)
            ]
        if "response_time" in file:
            items["response_time"] = [(self.delay_s + self.lag_s * math.log(10), "s", 2)]
        if "alarm" in file:
            items["alarm"] = [(0.2 * self.scale, self.unit, 0.02 * self.scale)]
        if self.schedule:
            drift, moved = file["drift"], self.drift_per_h * float(self.schedule["hours"])
            span, within = self.gain * self.content(drift["points"][0]), 0.1 * abs(moved) + step
            items["zero_drift"] = [found(drift["zero_formula"], moved, 0, within)]
            within = 0.001 * self.scale + 2 * step  # it rests on four rounded readings
            items["span_drift"] = [found(drift["span_formula"], 0, span, within)]
        return items

    def check(self, analysis, hours_of_drift):
        expected = self.expected(hours_of_drift)
        assert {each.item for each in analysis.results} == set(expected)
        for item, truths in expected.items():
            for result, (value, unit, within) in zip(analysis.select(item), truths, strict=True):
                assert (result.unit, result.value) == (unit, pytest.approx(value, abs=within)), item
                assert (item != "error") or result.uncertainty_unit == unit

    def job(self):
        alarm = self.file.get("alarm")
        decimals = max(0, -self.resolution.adjusted())
        job = {
            "full_scale": self.scale,
            "resolution": self.resolution,
            "cylinders": [self.certified(point) for point in self.points],
            "gas_uncertainty": 1,
            "detector": self.kind,
            "pumped": self.pumped,
            "sources": {
                "instrument": {
                    "via": "modbus",
                    "register": 0,
                    "type": "float32",
                    "decimals": decimals,
                }
            },
        }
        if self.certified_unit != self.unit:
            job["details"] = {"certified_unit": self.certified_unit}
        if alarm:
            cylinder = self.certified(20 * float(alarm["gas_multiple"]))
            job["alarm"] = {
                "setting": Decimal(self.scale) / 5,
                "cylinder": cylinder,
                "signal": "contact",
            }
        return job

    def rows(self):
        """As a faultless operator would read it, with the zero adjusted before each item."""
        file = self.file

        def on_gas(name, point, zeros):
            level = f"{self.certified(point)} {self.certified_unit}"
            return name, level, *(f"{self.gain * self.content(point) + z:.6f}" for z in zeros)

        yield from (("spec", self.id), ("full_scale", self.scale), ("detector", self.kind))
        yield from (("resolution", f"{self.resolution:f}"), ("gas_uncertainty", 1))
        yield from (
            on_gas("error", at, [0] * file["error"]["count"]) for at in file["error"]["points"]
        )
        if item := file.get("repeatability"):
            yield on_gas("repeatability", item["points"][0], [0] * item["count"])
        if item := file.get("response_time"):
            times = [f"{self.delay_s + self.lag_s * math.log(10):.1f}"] * item["count"]
            yield *on_gas("response_time", item["points"][0], []), *times
        if item := file.get("alarm"):
            yield "alarm", *[0.2 * self.scale] * (1 + item["count"])
        if self.schedule:
            minutes = range(0, int(60 * self.schedule["hours"]) + 1, self.schedule["every_minutes"])
            zeros = [self.drift_per_h * each / 60 for each in minutes]
            yield "zero_drift", 0, *(f"{each:.6f}" for each in zeros)
            yield on_gas("span_drift", file["drift"]["points"][0], zeros)


@pytest.mark.slow
def test_sheets_under_sixty_files_give_the_true_figures():
    for case in map(Case, range(60)):
        rows = [Row(Text.of("row"), tuple(map(str, cells))) for cells in case.rows()]
        analysis = analyze_record(build_record(rows, case.id, catalogue_of(case.file)))
        case.check(analysis, hours_of_drift=0)
        assert not analysis.deviations, case.id


@pytest.mark.slow
@pytest.mark.parametrize("seed", SIMULATED)
def test_a_simulated_detector_is_recovered_on_its_certificate(seed, tmp_path):
    case = Case(seed)
    plan = plan_for_job(
        case.id, case.job(), "job", virtual=False, catalogue=catalogue_of(case.file)
    )
    plant = {
        "instrument_gain": case.gain,
        "instrument_lag_s": case.lag_s,
        "instrument_delay_s": case.delay_s,
        "instrument_zero_drift_per_h": case.drift_per_h / case.scale,
        "instrument_resolution": float(case.resolution),
        "instrument_noise": 0.0002,
    }
    run = simulate(plan, PlantChanges(plant), seed)
    assert run.outcome == "finished", run.cause
    (tmp_path / "run.log").write_bytes(run.log)

    record = read_run(tmp_path, CATALOGUE)  # which has only the log to tell it of the file
    language = ("en", "zh")[seed // 4 % 2]
    documents = render_documents(record, LabFile(), None, language)
    analysis = documents.analysis
    times = [time for row in record.blocks[0].all("error") for time in row.times]
    case.check(analysis, hours_of_drift=(max(times) - record.run.started).seconds / 3600)
    # A zero that has drifted is rightly stated with the response time.
    assert not [each for each in analysis.deviations if "on zero gas was not zero" not in each.en]

    pages = pypdf.PdfReader(io.BytesIO(documents.files["certificate.pdf"])).pages
    printed = "".join(pages[-1].extract_text().split()).replace("−", "-")
    assert all(each.reported in printed for each in analysis.results)
    assert all(each.reported_uncertainty in printed for each in analysis.select("error"))
    supplied = Text("Thelaboratorysuppliedthismethod", "本校准方法由实验室提供").say(language)
    assert supplied in "".join(pages[1].extract_text().split())
