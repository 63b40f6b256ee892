"""Walks the source for every message, and fails on one that lacks either language."""

import ast
import re
from pathlib import Path
from string import Formatter

import pytest

import gasrig

PACKAGE = Path(gasrig.__file__).parent
CHINESE = re.compile("[\u4e00-\u9fff]")
ERRORS = re.compile("(Gasrig|Input|BadValue|Port|Silence|Sheet)Error")
# What a user types, or a symbol or unit, reads the same in both languages.
UNTRANSLATED = re.compile(
    r"`[^`]*`|\$[^$]*\$|“[^”]*”|\"[^\"]*\"|'[^']*'|\{[^}]*\}|--?[a-z-]+|\b\w+[_./=]\S+"
    r"|\b(gasrig|mpremote|pip)( [a-z-]+)*"
)
ENGLISH_SENTENCE = re.compile(r"\b[A-Za-z]{2,}( [a-z]{2,}){2,}\b")
ENGLISH_WORD = re.compile(r"\b[A-Za-z][a-z]{3,}\b")


def written(node):
    """A string's own words with each value as {}, or None where it is computed."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return node.value
    if isinstance(node, ast.JoinedStr):
        return "".join(written(part) or "{}" for part in node.values)
    return None


def field_names(node):
    if not isinstance(node, ast.Constant):
        return set()
    try:
        return {name for _, name, _, _ in Formatter().parse(node.value) if name}
    except ValueError:
        return set()


def languages_used(node):
    return {each.attr for each in ast.walk(node) if isinstance(each, ast.Attribute)} & {"en", "zh"}


def text_faults(english, chinese):
    en, zh = written(english), written(chinese)
    if languages_used(english) == {"zh"} or languages_used(chinese) == {"en"}:
        yield "a part is in the other language"
    if en is None or zh is None:
        return
    en_words, zh_words = UNTRANSLATED.sub(" ", en), UNTRANSLATED.sub(" ", zh)
    if CHINESE.search(zh) and not re.search("[A-Za-z{]", en) and len(CHINESE.findall(zh)) > 3:
        yield "no English"
    copied = ENGLISH_WORD.search(en_words) and ENGLISH_WORD.search(zh_words)
    if (copied or ENGLISH_SENTENCE.search(en_words)) and not CHINESE.search(zh):
        yield "no Chinese"
    if ENGLISH_SENTENCE.search(zh_words):
        yield "English within the Chinese"
    if len(CHINESE.findall(en_words)) > 8:
        yield "Chinese within the English"
    if field_names(english) != field_names(chinese):
        yield "the two have different {names}"


def faults(source, may_print=False):
    for call in (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)):
        name = getattr(call.func, "id", getattr(call.func, "attr", ""))
        words = [text for each in call.args if (text := written(each))]
        found = []
        if name in ("Text", "Label") and len(call.args) == 2:
            found += text_faults(*call.args)
        elif ERRORS.fullmatch(name) and words:
            found.append("an error in one language")
        elif name == "print" and not may_print:
            found.append("only a front end prints")
        elif name in ("print", "say", "echo", "confirm", "located", "of"):
            bare = (ENGLISH_SENTENCE.search(UNTRANSLATED.sub(" ", each)) for each in words)
            found += ["a sentence in one language"] * any(bare)
        yield from (f"line {call.lineno}: {each}" for each in found)


def test_every_message_has_both_languages():
    found = [
        f"{path.relative_to(PACKAGE)} {fault}"
        for path in sorted(PACKAGE.rglob("*.py"))
        if "bundled" not in path.relative_to(PACKAGE).parts
        for fault in faults(path.read_text("utf-8"), may_print=PACKAGE / "cli" in path.parents)
    ]
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    "source",
    [
        'Text("The file is empty.", "The file is empty.")',
        'Text("Full scale", "Full scale")',
        'Text("The file is empty.", "")',
        'Text("", "文件是空的。")',
        'Text("{path} is empty.", "文件是空的。")',
        'Text("The file is empty.", "文件 is not there。")',
        'Text(f"{label.en} is blank.", f"{label.en}未填写。")',
        'raise InputError(f"{path} is empty.")',
        'say("The rig has tripped.")',
        "print(result)",
    ],
)
def test_the_walk_finds_a_missing_language(source):
    assert list(faults(source))
