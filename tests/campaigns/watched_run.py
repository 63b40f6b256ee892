"""Runs cases, and keeps what really happened. It needs only the firmware and the virtual board.

As a script it takes folders that each hold a `case.json`.
"""

import json
import sys
from pathlib import Path
from unittest import mock

from virtual.bench import VirtualRig


class Witness:
    """Notes the worst that the plant did, and the truth at each reading."""

    def __init__(self, rig):
        self.rig, self.plant = rig, rig.plant
        self.truth = {"readings": [], "highest": {}, "false_zero_l": 0, "false_purge_l": 0}
        rig.world.each_second = self._second
        steps = rig.controller.activity.steps
        self._record, steps.record = steps.record, self._note

    def _second(self, _, values):
        truth, plant = self.truth, self.plant
        now = {name: values[index] for index, name in enumerate(plant.TRUTH_COLUMNS)}
        for name in ("outlet_c", "atomiser_c", "fume_mg_m3"):
            truth["highest"][name] = max(truth["highest"].get(name, 0), now.get(name, 0))
        if plant.outputs.get("zero") and any(
            map(plant.connections.cylinders.get, plant.open_gases)
        ):
            purging = self.rig.controller.stage == "purging"
            truth["false_purge_l" if purging else "false_zero_l"] += now["flow_lpm"] / 60

    def _note(self, kind, fields, urgent):
        label, plant = dict(fields), self.plant
        if kind == "reading" and "series" in label:
            source, level = label["source"], float(label["level"])
            if source == "analyser":
                true = plant.ethanol_mg_l
            elif source == "thermometer":
                true = plant.heater.outlet_c
            elif source == "flow_meter":
                true = plant.delivered_lpm
            elif hasattr(plant, "fume_mg_m3"):
                fume = plant.fume_mg_m3 if level else 0
                true = plant.instruments[source].ideal(fume, plant.t_s) / (fume or 1)
            else:
                true = plant.instruments[source].ideal(level, plant.t_s)
            self.truth["readings"].append([source, label["series"], level, true])
        return self._record(kind, fields, urgent)


@mock.patch("gc.collect", int)  # of a PC's large heap, it would take most of the time
def run_case(case):
    """Gives the log, and the truth."""
    rig = VirtualRig(case["board"], case["plan"].encode(), case["keys"], case["seed"])
    rig.command("start")
    truth = Witness(rig).truth
    rig.run_until(lambda: rig.controller.stage != "active", 200_000)
    truth["took_s"] = rig.plant.t_s
    last = rig.run_to_rest()
    truth["last"] = {key: last[key] for key in ("outcome", "cause", "cause_code")}
    status = rig.command("status")
    truth.update({key: status[key] for key in ("state", "purge_owed", "on", "trip_code")})
    truth["filters"] = rig.technician.filter_samples_mg_m3
    return rig.storage.files["run-00001.log"], truth


if __name__ == "__main__":
    for folder in map(Path, sys.argv[1:]):
        log, truth = run_case(json.loads((folder / "case.json").read_text(encoding="utf-8")))
        (folder / "run.log").write_bytes(log)
        (folder / "truth.json").write_text(json.dumps(truth), encoding="utf-8")
