"""No code outside specs/ knows a procedure, a gas or an item, so a laboratory's own lacks nothing.

A message or a comment may give a name as an example, but never that of the shipped detector.
"""

import ast
import re
from pathlib import Path

import pytest

from gasrig.plans.procedure import procedure
from gasrig.specs import CATALOGUE, detector

ROOT = Path(__file__).parents[3]
PACKAGE = ROOT / "host_tools/gasrig"
# The demo's data, and the migration of released registers.
EXEMPT = ("gasrig/specs/", "lab/sample.py", "bench/demo.py", "register/from_format_1.py")
# Words that also name a rig's own parts, or that every calibration has.
EVERYDAY = {
    *("fume", "油烟", "ethanol", "乙醇", "flow", "temperature", "concentration", "reference"),
    *("standard", "error", "as_found", "adjustment", "appearance"),
}
# The same spelling in another sense.
HOMONYMS = {
    "drift": ("plans/settling.py", "runs/steadiness.py"),  # a key of the `steady` step
    "filter": ("sheets/ods.py", "drawings/gas_path.py", "simulation/run.py"),
    "ports": ("work/port.html", "work/rig.py"),  # serial ports
    # The link's name for the prompt of a reading that is taken `when` a contact closes.
    "alarm": (
        "runs/steps.py",
        "runs/alarm.py",
        "technician.py",
        "indicators.py",
        "work.js",
        "live.html",
    ),
}


def sources():
    for folder in (PACKAGE, ROOT / "boards/virtual", ROOT / "firmware"):
        for path in folder.rglob("*"):
            name = path.relative_to(ROOT).as_posix()
            if path.suffix in (".py", ".html", ".js", ".typ") and not any(
                e in name for e in EXEMPT
            ):
                yield name, path.read_text(encoding="utf-8")


def literals(name, text):
    if not name.endswith(".py"):
        return set(re.findall(r"""["']([\w-]+)["']""", text))
    return {each.value for each in ast.walk(ast.parse(text)) if isinstance(each, ast.Constant)}


@pytest.mark.slow
def test_no_code_holds_the_name_of_a_procedure_a_gas_or_an_item():
    names = set(CATALOGUE)
    for each in CATALOGUE.values():
        names |= {kind.name for kind in (*each.items, *each.series)} | set(procedure(each).items)
        names |= {spelt for gas in each.gases for spelt in (gas.name, *gas.label, *gas.aliases)}
    found = [
        (name, word)
        for name, text in sources()
        for word in literals(name, text) & (names - EVERYDAY)
        if not name.endswith(HOMONYMS.get(word, ()))
    ]
    assert not found


def test_no_code_asks_which_procedure_it_has():
    """Not even by a name that is also a rig's."""
    asks = re.compile(rf"""spec(?:\.name)? (?:==|!=|in \() ?["'](?:{"|".join(CATALOGUE)})["']""")
    assert not [name for name, text in sources() if asks.search(text)]


def test_the_shipped_detector_is_not_even_mentioned():
    (gas,) = detector.SHIPPED.gases
    assert not [name for name, text in sources() if re.search("|".join(gas.label), text, re.I)]
