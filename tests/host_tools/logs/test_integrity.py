"""A changed, lost, moved or cut line is noticed and located."""

import hashlib
import random
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gasrig
from gasrig.logs.lines import Damage, read_lines
from support.micropython import ROOT
from support.rigs import deviations, values

FROZEN = ROOT / "tests/host_tools/logs/frozen"
LINES = (FROZEN / "breath-1/run.log").read_bytes().splitlines(keepends=True)
FIRST_TEMPERATURE = next(
    n for n, line in enumerate(LINES) if b" reading {" in line and b"temperature" in line
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("log") / "run.log"


def analyse(path, lines):
    path.write_bytes(b"".join(lines))
    return gasrig.analyze(path).to_dict("en")


def damaged_lines(path, lines):
    path.write_bytes(b"".join(lines))
    return [line.number for line in read_lines(path) if isinstance(line, Damage)]


def rechained(lines):
    """The chain by the manual's definition, written apart from the reader and the firmware."""
    previous, chained = b"", []
    for line in lines:
        body = line.rsplit(b" ", 1)[0]
        previous = hashlib.sha256(previous + body).hexdigest()[:16].encode()
        chained.append(body + b" " + previous + b"\n")
    return chained


def test_the_chain_is_as_documented_and_its_last_value_names_the_run(path):
    assert rechained(LINES) == LINES
    assert LINES[-1].split()[-1].decode() in str(analyse(path, LINES))


@pytest.mark.slow
@given(st.data())
def test_any_changed_byte_is_located(path, data):
    index = data.draw(st.integers(0, len(LINES) - 1))
    line = bytearray(LINES[index])
    place = data.draw(st.integers(0, len(line) - 2))
    line[place] = data.draw(st.integers(32, 255).filter(lambda byte: byte != line[place]))
    assert damaged_lines(path, [*LINES[:index], line, *LINES[index + 1 :]])[0] == index + 1


def test_the_space_before_the_hash_is_checked_too(path):
    assert damaged_lines(path, [*LINES[:-1], LINES[-1][:-18] + b"!" + LINES[-1][-17:]]) == [
        len(LINES)
    ]


@given(st.integers(0, len(LINES) - 2), st.sampled_from(["lost", "swapped", "doubled"]))
def test_any_lost_moved_or_repeated_line_is_located(path, index, harm):
    lines = list(LINES)
    lines[index : index + 2] = {
        "lost": [lines[index + 1]],
        "swapped": [lines[index + 1], lines[index]],
        "doubled": [lines[index], lines[index], lines[index + 1]],
    }[harm]
    assert damaged_lines(path, lines)[0] == index + 1 + (harm == "doubled")


def test_a_changed_reading_costs_its_item_and_no_other(path):
    lines = list(LINES)
    lines[FIRST_TEMPERATURE] = re.sub(rb'"value":"3\d', b'"value":"35', lines[FIRST_TEMPERATURE])
    analysis = analyse(path, lines)
    assert 'This affects "Outlet temperature".' in deviations(analysis)
    assert not re.search(r"[Ll]ine \d", deviations(analysis))
    warning = gasrig.analyze(path).warning_texts[0]
    assert warning.en.startswith(f"run.log line {FIRST_TEMPERATURE + 1} has been changed")
    assert warning.zh.startswith(f"run.log 第 {FIRST_TEMPERATURE + 1} 行已被改动")
    assert values(analysis, "temperature_error") == []
    assert len(values(analysis, "flow_fluctuation")) == 1


def test_mending_the_changed_lines_own_hash_does_not_help(path):
    lines = list(LINES)
    lines[FIRST_TEMPERATURE] = re.sub(rb'"value":"3\d', b'"value":"35', lines[FIRST_TEMPERATURE])
    lines[FIRST_TEMPERATURE] = rechained(lines)[FIRST_TEMPERATURE]
    assert values(analyse(path, lines), "temperature_error") == []


def test_a_changed_plan_is_refused(path):
    with pytest.raises(gasrig.InputError, match=r"line 3 has been changed.*plan"):
        analyse(path, [*LINES[:2], LINES[2].replace(b"5 %", b"6 %"), *LINES[3:]])


@pytest.mark.parametrize("torn_bytes", [0, 20])
def test_a_cut_end_is_noticed(path, torn_bytes):
    kept = FIRST_TEMPERATURE + 2
    analysis = analyse(path, [*LINES[:kept], LINES[kept][:torn_bytes]])
    assert '"Outlet temperature"' in deviations(analysis)
    assert "cut off" in deviations(analysis)
    assert values(analysis, "temperature_error") == []


def test_an_editors_line_endings_and_mark_are_no_damage(path):
    saved = [b"\xef\xbb\xbf", *(line.replace(b"\n", b"\r\n") for line in LINES), b"\r\n"]
    assert analyse(path, saved)["results"] == analyse(path, LINES)["results"]
    assert damaged_lines(path, saved) == []


def test_a_newer_format_is_refused(path):
    with pytest.raises(gasrig.InputError, match="newer gasrig"):
        analyse(path, rechained([LINES[0].replace(b'"format":1', b'"format":99'), *LINES[1:]]))


@pytest.mark.slow
@pytest.mark.parametrize("sample", ["breath-1", "acrylonitrile-1"])
def test_fuzzed_logs_give_results_or_a_message(path, sample):
    """With a sound chain, so that the damage reaches the parser."""
    original = (FROZEN / sample / "run.log").read_bytes().splitlines(keepends=True)
    original = [line for line in original if b" trace " not in line or line[-3] < 50]
    chance = random.Random(3)
    words = [
        b"null",
        b"[]",
        b"{}",
        b'"x"',
        b"-1",
        b"1e999",
        b"NaN",
        b"0",
        b'"\\u0000"',
        b"\xff",
        b"",
    ]
    outcomes = set()
    for _ in range(250):
        lines = list(original)
        for _ in range(chance.randint(1, 3)):
            index = chance.randrange(len(lines))
            tokens = list(re.finditer(rb'"[^"]*"|-?[\d.]+|\b[a-z]+\b', lines[index][:-18]))
            token = chance.choice(tokens)
            lines[index] = (
                lines[index][: token.start()] + chance.choice(words) + lines[index][token.end() :]
            )
        try:
            outcomes.add(bool(analyse(path, rechained(lines))["spec"]))
        except gasrig.InputError:
            outcomes.add(False)
    assert outcomes == {True, False}


@given(st.binary(max_size=300))
def test_other_files_are_refused(path, content):
    with pytest.raises(gasrig.InputError):
        analyse(path, [content])
