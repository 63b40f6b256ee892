"""The small circuits in ngspice, just as they are drawn. `pytest -s` prints the figures.

The models are ours, fitted to the limits in the datasheets that the parts list names. The ratings
are those datasheets'. The supply is at 26.4 V, the most that the parts list allows.
"""

import os
import re
import shutil
import subprocess

import pytest

from gasrig.drawings import components
from gasrig.drawings.circuits import CIRCUITS, Drawing
from gasrig.drawings.sheet import Sheet
from support.nets import Nets

pytestmark = pytest.mark.skipif(
    not (shutil.which("ngspice") or os.environ.get("CI")), reason="needs ngspice"
)

MODELS = """
.model small vdmos(vto={vto} kp=11 rd=0.1 cgs=290p cgdmax=60p cgdmin=12p cjo=40p rds=44meg)
.model large vdmos(vto=2 kp=30 rd=0.017 cgs=3.1n cgdmax=3n cgdmin=200p cjo=1.2n)
.model bat46 d(is=1e-8 n=1.05 rs=7.5 cjo=10p bv=100)
.model d5819 d(is=3e-5 n=1.3 rs=0.25 cjo=110p bv=40)
.model clamp d(is=1e-12 rs=5)
.model trigger sw(vt={(rising + 1.1) / 2} vh={(rising - 1.1) / 2} ron=30 roff=1e9)
.subckt signal_diode a k
d1 a k bat46
rleak a k 3.3meg
.ends
.subckt lm317 in out adjust
rlag out seen 100k
clag seen adjust 100p
bpass in out i=max(0, min(2 * (1.3 - v(seen, adjust)), (v(in, out) - 1.7) / 5))
badjust in adjust i=100u * tanh(v(in, adjust))
cstray in out 100p
.ends
.subckt buffer in out
bout level 0 v=4.85 * (0.5 + 0.5 * tanh(8 * (v(in) - 2)))
rout level out 12
.ends
.subckt inverter in out
vcc supply 0 3.3
rup supply state 100k
sdown state 0 in 0 trigger
eout level 0 state 0 1
rout level out 30
.ends
v24 rail 0 26.4
"""
ELEMENTS = {
    components.SMALL_MOSFET: "m{tag} {drain} {gate} {source} small",
    components.POWER_MOSFET: "m{tag} {drain} {gate} {source} large",
    components.POWER_DIODE: "d{tag} {n1} {n2} d5819",
    components.SIGNAL_DIODE: "x{tag} {n1} {n2} signal_diode",
    components.CURRENT_LIMITER: "x{tag} {in} {out} {adjust} lm317",
    components.GATE_DRIVER: "x{tag} {n1} {n2} buffer",
    components.SCHMITT_INVERTER: "x{tag} {n1} {n2} inverter",
}


def drawn(name, ports, shunt_ohm=120, timer_share=1):
    """A circuit's netlist. Its nodes are named as `ports` says, or after a pin, as DRV_Q1_gate."""
    drawing = Drawing(Sheet("en"), shunt_ohm)
    CIRCUITS[name].draw(drawing)
    nets = Nets(drawing.sheet)
    nodes = {nets.of(flag): node for flag, node in ({"GND": "0", "3V3": "vdd"} | ports).items()}
    placed = [each for each in drawing.sheet.placed if each.tag]
    lines = []
    for each in sorted(placed, key=lambda each: each.tag[0] not in "QU"):
        tag, part = f"{name}_{each.tag}", drawing.parts[each.tag]
        pins = {
            "n" * pin.isdigit() + pin: nodes.setdefault(nets.of(point), f"{tag}_{pin}")
            for pin, point in each.symbol.pins.items()
        }
        value = part.value * (timer_share if each.tag[0] == "C" else 1)
        passive = f"{each.tag[0]}{{tag}} {{n1}} {{n2}} {value}"
        lines.append(ELEMENTS.get(part, passive).format(tag=tag, **pins))
    return "\n".join(lines)


def simulate(circuit, transient, measures, vdd=3.3, vto=2, rising=1.85):
    """`measures` holds ngspice's own, such as "max v(out)", by name."""
    deck = [f"*\n.param vto={vto} rising={rising}", MODELS, f"vdd vdd 0 {vdd}", circuit]
    deck += [f".options method=gear\n.tran {transient}"]
    deck += (f".meas tran {name} {measure}" for name, measure in measures.items())
    said = subprocess.run(
        ["ngspice", "-b"],
        check=False,
        input="\n".join([*deck, ".end\n"]),
        capture_output=True,
        encoding="utf-8",
    )
    found = dict(re.findall(r"^(\w+) *= *(\S+)", said.stdout, re.MULTILINE))
    assert measures.keys() <= found.keys(), said.stdout + said.stderr
    figures = {name: float(found[name]) for name in measures}
    print({name: float(f"{value:.4g}") for name, value in figures.items()})
    return figures


def switched(name, hertz, ohm, henry, duty):
    period = 1 / hertz
    return f"""
        {drawn(name, {"IN": "pin", "OUT": "out", "V+": "rail"})}
        vpin drive 0 pulse(0 3.0 {period / 10} 10n 10n {duty * period} {period})
        rpin drive pin 40
        lload rail a {henry}
        rload a b {ohm}
        vload b out 0
    """


@pytest.mark.parametrize(
    ("hertz", "henry", "duty"), [(5, 0.5, 0.5), (2000, 0.03, 0.9)], ids=["solenoid", "PWM"]
)
def test_the_coil_driver_with_the_largest_coil_that_a_board_file_allows(hertz, henry, duty):
    seen = simulate(
        switched("DRV", hertz, 24**2 / 20, henry, duty),
        f"{0.01 / hertz} {(2 if hertz == 5 else 12) / hertz}",
        {
            "drain_v": "max v(out)",
            "load_a": "max i(vload)",
            "pin_a": "min i(vpin)",
            "gate_v": "max v(DRV_Q1_gate)",
            "on_v": "find v(out) when i(vload)=0.7 rise=1",
        },
    )
    assert 26.4 < seen["drain_v"] < 30  # the AO3422 bears 55 V, and the 1N5819 blocks 40 V
    assert 0.75 < seen["load_a"] < 1  # they carry 1.7 A at 70 °C, and 1 A
    assert -seen["pin_a"] < 0.012 and 2.5 < seen["gate_v"] < 12
    assert 50 + 150 * seen["on_v"] / 0.7 * seen["load_a"] ** 2 < 150  # its junction, at 150 K/W


def test_with_its_pin_floating_a_driver_is_off():
    circuit = drawn("DRV", {"IN": "pin", "OUT": "out", "V+": "rail"})
    # A Pico 2's floating pin leaks far more than most. This allows it 120 µA.
    circuit += "\nileak 0 pin 120u\nrload rail out 72"
    assert simulate(circuit, "1m 10m", {"off_v": "min v(out)"}, vto=0.6)["off_v"] > 26.3


def test_the_heater_driver_with_the_largest_heater_and_five_metres_of_lead():
    seen = simulate(
        switched("PWR", 100, 24**2 / 200, 5e-6, 0.5),
        "20u 11m",
        {
            "drain_v": "max v(out)",
            "load_a": "max i(vload)",
            "gate_v": "max v(PWR_Q1_gate)",
            "on_v": "find v(out) at=5m",
            "off_a": "find i(vload) at=9m",
        },
    )
    assert seen["drain_v"] < 40 and seen["gate_v"] < 10  # the IRLZ44S bears 60 V and 10 V
    assert 9 < seen["load_a"] < 25 and seen["off_a"] < 1e-3  # the diode's surge is 25 A
    assert seen["on_v"] * seen["load_a"] < 3.7  # watts, on a circuit board


def pin_of(node, pull_up_ohm=1e9):
    """With a chip's own protection diodes, and the current that they carry."""
    return f"""
        vpin {node} inside 0
        dhigh inside vdd clamp
        dlow 0 inside clamp
        rpull inside vdd {pull_up_ohm}
    """


@pytest.mark.parametrize("vdd", [3.3, 0], ids=["powered", "unpowered"])
@pytest.mark.parametrize("slip_v", [26.4, -26.4])
@pytest.mark.parametrize("shunt_ohm", [120, 150])
def test_24_v_on_a_4_20_ma_input_harms_nothing(shunt_ohm, slip_v, vdd):
    circuit = drawn("AI", {"IN": "in", "AIN": "ain"}, shunt_ohm) + pin_of("ain")
    seen = simulate(
        circuit + f"vslip in 0 pulse(0 {slip_v} 1m 1u 1u 1)",
        "50u 20m",
        {
            "loop_a": "find i(vslip) at=20m",
            "pin_a": "max i(vpin)",
            "highest_v": "max v(ain)",
            "lowest_v": "min v(ain)",
            "limiter_v": "find par('v(AI_U1_in)-v(AI_U1_out)') at=20m",
        },
        vdd,
    )
    assert seen["pin_a"] < 0.01 and seen["lowest_v"] > -0.3  # the ADS1115 bears 10 mA
    assert abs(seen["loop_a"]) < 0.028 and seen["loop_a"] ** 2 * shunt_ohm < 0.25
    assert 50 + 38 * abs(seen["limiter_v"] * seen["loop_a"]) < 125  # its junction, at 38 K/W
    if vdd and shunt_ohm == 120:
        assert seen["highest_v"] < vdd + 0.3  # so the bus that it shares is not disturbed


@pytest.mark.parametrize("milliamperes", [3.5, 20, 22])
def test_the_protection_changes_no_reading(milliamperes):
    circuit = drawn("AI", {"IN": "in", "AIN": "ain"})
    circuit += f"\niloop 0 in pulse(0 {milliamperes}m 0 1m 1m 1)\nrconverter ain 0 6meg"
    seen = simulate(circuit, "1m 40m", {"read_v": "find v(ain) at=40m", "burden_v": "max v(in)"})
    assert seen["read_v"] == pytest.approx(milliamperes * 0.120, rel=2.5e-4)
    assert seen["burden_v"] / milliamperes < 0.3 or seen["burden_v"] < 3  # kilohms; volts


def test_a_contact_input_bears_24_v_and_ignores_a_spike():
    circuit = drawn("DI", {"IN": "in", "PIN": "pin"}) + pin_of("pin", 45_000)
    # Closed over 10 Ω of lead; 100 µs of 26.4 V; closed again; and then 26.4 V for good.
    circuit += "rlead far in 10\nvfar far 0 pwl(0 0 20m 0 20.001m 26.4 20.1m 26.4 20.101m 0"
    seen = simulate(
        circuit + " 40m 0 40.001m 26.4)",
        "20u 80m",
        {
            "closed_v": "max v(pin) to=39m",
            "contact_a": "find i(vfar) at=19m",
            "slip_v": "max v(pin)",
        },
    )
    assert seen["closed_v"] < 0.8 and seen["contact_a"] > 0.0025
    assert 2.5 < seen["slip_v"] < 3.6


# Toggles as the tick does from 1 s on, with one tick a second late, and stops at 4.1 s.
EDGES_S = [1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 2.8, 2.9, *(3 + n / 10 for n in range(11))]


@pytest.mark.parametrize("ends_high", [True, False])
@pytest.mark.parametrize(
    ("share", "rising_v", "vto"), [(0.9, 1.65, 2), (1.1, 2.06, 0.6)], ids=["shortest", "longest"]
)
def test_the_enable_relay_holds_only_while_its_pin_toggles(share, rising_v, vto, ends_high):
    edges = EDGES_S + [4.1] * (not ends_high)
    steps = (f"{t} {3 * (n % 2)} {t + 1e-5} {3 * (1 - n % 2)}" for n, t in enumerate(edges))
    circuit = f"""
        {drawn("EN", {"IN": "pin", "OUT": "held"}, timer_share=share)}
        {drawn("DRV", {"IN": "held", "OUT": "out", "V+": "rail"})}
        vpin drive 0 pwl(0 0 {" ".join(steps)})
        rpin drive pin 40
        lcoil rail a 5
        rcoil a b 1440
        vcoil b out 0
    """
    seen = simulate(
        circuit,
        "5m 8",
        {
            "before_a": "max i(vcoil) to=0.99",
            "on_s": "when i(vcoil)=12m rise=1",
            "least_a": "min i(vcoil) from=1.1 to=4",
            "off_s": "when i(vcoil)=1.6m fall=1",
            "after_a": "max i(vcoil) from=7",
            "drain_v": "max v(out)",
            "gate_v": "min v(EN_Q1_gate)",
            "timer_v": "max v(EN_U1_1)",
        },
        vto=vto,
        rising=rising_v,
    )
    # Such a relay pulls in at 70 % of its 16.7 mA, and has let go at 10 %.
    assert max(seen["before_a"], seen["after_a"]) < 1e-4 and seen["least_a"] > 0.012
    assert seen["on_s"] - 1 < 0.05 and 1.2 < seen["off_s"] - 4 < 2.6
    assert seen["drain_v"] < 40 and seen["gate_v"] > -12 and seen["timer_v"] < 3.6
