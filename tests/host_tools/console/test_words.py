"""Every word of a page is in both languages, and none sends its reader to a command prompt."""

import ast
import re
from html.parser import HTMLParser
from pathlib import Path

import pytest

import gasrig.console
from gasrig.common.text import Text
from gasrig.console.words import say, spoken
from host_tools.test_two_languages import PACKAGE, text_faults, written

TEMPLATES = sorted(Path(gasrig.console.__file__).parent.rglob("*.html"))
STRING = r"""("[^"]*"|'[^']*')"""
SAID = re.compile(rf"{{% t {STRING} {STRING}((?: \w+=\S+)*?)(?: as \w+)? %}}")
WORD = re.compile("[A-Za-z]{3,}|[\u4e00-\u9fff]")
FOR_A_PROMPT = re.compile(r"`gasrig|(?<![\w-])--(?!upgrade)[a-z]|(lab|job) file|(实验室|任务)文件")
# What only a command can say.
NEVER_ON_A_PAGE = re.compile(
    r"cli/|simulation/|template|console/server|register/opening|reports/(documents|lab)\.py"
    r"|workflows/(analyze|outcome|planning|run|simulate|virtual_board)\.py"
)
NEVER_FROM_A_FORM = re.compile(
    "Name the procedure|holds no unfinished run|job file has changed|It is of this job"
    "|cannot be a folder|--(gas|instrument|line)|No doubt has the key"
)


class BareWords(HTMLParser):
    def __init__(self):
        super().__init__()
        self.found, self.exempt = [], None

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self.exempt = self.exempt or (tag if given.get("translate") == "no" else None)
        for name in ("title", "placeholder", "aria-label", "alt"):
            self.handle_data(given.get(name) or "")

    def handle_endtag(self, tag):
        self.exempt = None if tag == self.exempt else self.exempt

    def handle_data(self, data):
        if not self.exempt and WORD.search(data.replace("gasrig", "")):
            self.found.append(f"in one language: {data.strip()}")


def faults(source):
    said = SAID.findall(source)
    if len(said) != source.count("{% t "):
        yield "a t tag that cannot be read"
    for en, zh, values in said:
        yield from (
            f"{en}: {e}" for e in text_faults(ast.Constant(en[1:-1]), ast.Constant(zh[1:-1]))
        )
        if set(re.findall(r"{(\w+)", en)) != set(re.findall(r" (\w+)=", values)):
            yield f"{en}: its values do not match"
    bare = BareWords()
    bare.feed(re.sub(r"{% block (section|tab|width) %}\w*|{%.*?%}|{{.*?}}|{#.*?#}", " ", source))
    yield from bare.found


def test_every_template_has_both_languages():
    found = [f"{path.name}: {e}" for path in TEMPLATES for e in faults(path.read_text("utf-8"))]
    assert len(TEMPLATES) > 30 and not found, "\n".join(found)


@pytest.mark.parametrize(
    "source",
    [
        "<p>Save</p>",
        '<input placeholder="姓名">',
        '{% t "The file is empty" "The file is empty" %}',
        '{% t "Job {n}" "任务" n=1 %}',
        '{% t "Job {n}" "任务 {n}" %}',
        '{% t "Job" %}',
    ],
)
def test_the_walk_finds_a_missing_language(source):
    assert list(faults(source))


def in_both(text):
    said = []
    for language in ("en", "zh"):
        spoken.set(language)
        said.append(say(text))
    return said


def test_no_message_sends_a_page_to_a_command():
    found, walked = [], 0
    for path in sorted(PACKAGE.rglob("*.py")):
        source = "" if NEVER_ON_A_PAGE.search(path.as_posix()) else path.read_text("utf-8")
        for call in ast.walk(ast.parse(source)):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "Text":
                words = [written(each) or "" for each in call.args]
                if len(words) == 2 and not NEVER_FROM_A_FORM.search(words[0]):
                    walked += 1
                    found += filter(FOR_A_PROMPT.search, in_both(Text(*words)))
    assert walked > 1000 and not found, "\n".join(found)


def test_a_command_is_left_out_or_becomes_its_page():
    fault = Text(
        'Resume it (`gasrig run --out "C:\\a (2)"`). Or flash it (use `gasrig flash`) (§6).',
        '可继续（`gasrig run --out "C:\\a (2)"`）。或烧录（用 `gasrig flash`）（规范 6）。',
    )
    assert in_both(fault) == [
        "Resume it. Or flash it (on the Rig page) (§6).",
        "可继续。或烧录（在“装置”页面）（规范 6）。",
    ]
    assert in_both("某厂（`一车间`）") == ["某厂（`一车间`）"] * 2
