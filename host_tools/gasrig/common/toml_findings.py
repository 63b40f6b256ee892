"""What pydantic finds in a user's file, in both languages and under the keys that were typed."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from gasrig.common.errors import BadValueError
from gasrig.common.spelling import printable, suggestion
from gasrig.common.text import Text, located, sentences

Finding = Mapping[str, Any]

REQUIRED = Text("this is required.", "此项必填。")
NO_SUCH_KEY = Text("no such key.", "没有这个键。")

_NUMBER = Text("a valid number", "数值")
_TABLE = Text("a table of keys and values", "由键和值组成的表")
# By the first word of a finding's type, as in int_type, int_parsing and int_from_float.
_KINDS = {
    "string": Text("a valid string (text in quotes)", "带英文引号的文字"),
    "int": Text("a valid integer", "整数"),
    "float": _NUMBER,
    "decimal": _NUMBER,
    "finite": Text("a finite number", "有限的数值"),
    "bool": Text("true or false", "布尔值 true 或 false"),
    "date": Text("a date such as 2026-03-05", "日期（例如 2026-03-05）"),
    "list": Text("a list in [ ]", "写在 [ ] 内的列表"),
    "dict": _TABLE,
    "model": _TABLE,
}
_MESSAGES = {
    "missing": REQUIRED,
    "union_tag_not_found": REQUIRED,
    "union_tag_invalid": Text(
        "this must be one of {expected_tags}.", "应为 {expected_tags} 之一。"
    ),
    "literal_error": Text("this must be {expected}.", "应为 {expected}。"),
    "greater_than": Text("this must be greater than {gt}.", "应大于 {gt}。"),
    "greater_than_equal": Text("this must be greater than or equal to {ge}.", "不得小于 {ge}。"),
    "less_than": Text("this must be less than {lt}.", "应小于 {lt}。"),
    "less_than_equal": Text("this must be less than or equal to {le}.", "不得大于 {le}。"),
    "too_short": Text(
        "this must hold at least {min_length}, and holds {actual_length}.",
        "至少应有 {min_length} 项，现有 {actual_length} 项。",
    ),
    "too_long": Text("this must hold at most {max_length}.", "最多只能有 {max_length} 项。"),
    "string_too_short": Text("this must not be blank.", "不能留空。"),
    "string_too_long": Text(
        "this is over the limit of {max_length} characters.", "不得超过 {max_length} 个字符。"
    ),
    "string_unicode": Text("this holds a damaged character.", "含有无法识别的字符。"),
    "decimal_max_places": Text(
        "this must have at most {decimal_places} decimal places.",
        "小数不得超过 {decimal_places} 位。",
    ),
    "int_parsing_size": Text("this number is far too large.", "数值过大。"),
}


def word_findings(findings: Sequence[Finding], content: object, known: set[str]) -> Iterator[Text]:
    """One fault for each key. A value that may be of several kinds has a finding for each."""
    by_key: dict[tuple[str, ...], list[Finding]] = {}
    for finding in findings:
        by_key.setdefault(_typed_key(finding, content), []).append(finding)
    parents = {key[:length] for key in by_key for length in range(len(key))}
    for key, alike in by_key.items():
        if len(alike) == 1 or key not in parents:
            path = ".".join(key)
            yield located(printable(path), _message(alike, known), key=path, code=alike[0]["type"])


def _typed_key(finding: Finding, content: Any) -> tuple[str, ...]:
    """pydantic's path also names the branches of unions, which are in no file."""
    key = []
    for part in finding["loc"]:
        if isinstance(content, dict) and part in content:
            key.append(str(part))
        elif isinstance(content, list) and isinstance(part, int) and part < len(content):
            key.append(str(part + 1))
        else:
            continue
        content = content[part]
    if finding["type"] == "missing":
        key.append(str(finding["loc"][-1]))
    elif finding["type"].startswith("union_tag") and isinstance(content, dict):
        key.append(finding["ctx"]["discriminator"].strip("'"))
    return tuple(key)


def _message(alike: Sequence[Finding], known: set[str]) -> Text:
    first = alike[0]
    kind, context = first["type"], first.get("ctx", {})
    if isinstance(error := context.get("error"), BadValueError):
        return error.text
    if kind == "extra_forbidden":
        return sentences(NO_SUCH_KEY, suggestion(str(first["loc"][-1]), known))
    if kind == "union_tag_not_found" and not isinstance(first["input"], dict):
        kind, alike = "dict_type", [{"type": "dict_type"}]
    if kind in _MESSAGES:
        return _MESSAGES[kind].format(**{name: _shown(value) for name, value in context.items()})
    kinds = dict.fromkeys(_KINDS.get(each["type"].partition("_")[0]) for each in alike)
    if None in kinds or "pattern" in context:
        return Text(printable(first["msg"]).rstrip(".") + ".", "此值无效，请检查其类型和写法。")
    either = Text(", or ", "，或").join(kinds)
    return Text("this must be {kind}.", "应为{kind}。").format(kind=either)


def _shown(value: object) -> Text:
    if isinstance(value, float | Decimal):
        return Text.of(f"{Decimal(str(value)).normalize():f}")
    choices = str(value).replace("'", '"')
    return Text(choices, choices.replace(", ", "、").replace(" or ", " 或 "))
