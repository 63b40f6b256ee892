"""Prints what the array work comes to, for comparison between Pythons."""

import json

from model_rig import ModelRig

from rig.control import arrays


def answers():
    window = arrays.Window(60)
    statistics = []
    for index in range(150):
        window.add(34 + 0.002 * index + 0.01 * (index * 7 % 5))
        if index in (0, 1, 30, 59, 149):
            statistics += [window.mean(), window.spread(), window.drift()]
    tuner = ModelRig(heater_w=70.0, tube_j_k=6.0, valve_max_lpm=60.0).tune()
    response = [rate for _, rate in tuner.result.pop("outlet_response")]
    del tuner.result["block_rates_c_s"]
    return {
        "ulab": arrays.USES_ULAB,
        "window": statistics,
        "tuning": tuner.result,
        "response": response,
    }


print(json.dumps(answers()))
