"""Reads the TOML files that users edit, and checks them against their models."""

import re
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError

from gasrig.common.decoding import UndecodableError, decode
from gasrig.common.errors import BadValueError, InputError, system_reason
from gasrig.common.files import read_file
from gasrig.common.text import Text, located
from gasrig.common.toml_findings import word_findings
from gasrig.common.toml_slips import TOO_LARGE, mended_text, mended_values, number_meant
from gasrig.common.toml_syntax import syntax_fault

LARGEST_BYTES = 256 * 1024
_LARGEST_EXPONENT = 100
_MOST_FINDINGS = 100


class Table(BaseModel):
    """A table of a user's file. Unknown keys are refused, since they are usually slips."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


T = TypeVar("T", bound=BaseModel)


def shaped(pattern: str, otherwise: Text) -> AfterValidator:
    """In place of pydantic's `pattern`, which would show the user a regular expression."""

    def check(typed: str) -> str:
        if not re.fullmatch(pattern, typed):
            raise BadValueError(otherwise)
        return typed

    return AfterValidator(check)


def unreadable(path: Path, error: OSError) -> InputError:
    """Gives the error for a file that the system would not read."""
    words = Text("{path} cannot be read: {reason}.", "无法读取 {path}：{reason}。")
    return InputError(words.format(path=path, reason=system_reason(error)))


def too_new(source: object, version: int) -> InputError:
    """Gives the error for a file whose format is newer than this release's."""
    words = Text(
        "{source} is of format {version}. Install a newer gasrig to read it.",
        "{source} 的格式版本为 {version}，请安装新版 gasrig 后再读取。",
    )
    return InputError(words.format(source=source, version=version))


def read_small_file(path: Path) -> bytes:
    """Gives a settings file's bytes, and refuses one that is too large to be one."""
    try:
        content = read_file(path, LARGEST_BYTES + 1)
    except OSError as error:
        raise unreadable(path, error) from None
    if len(content) > LARGEST_BYTES:
        raise InputError(
            Text(
                f"{path} is over {LARGEST_BYTES // 1024} KiB, so it is not the right file.",
                f"{path} 超过 {LARGEST_BYTES // 1024} KiB，请检查是否选错了文件。",
            )
        )
    return content


def read_toml(path: Path) -> dict[str, Any]:
    """Numbers with a point come back as Decimal, with the digits that were typed."""
    content = read_small_file(path)
    try:
        text = re.sub(r"\r\n?", "\n", decode(content)).lstrip("\ufeff").rstrip("\x1a\x00")
    except UndecodableError as error:
        line = error.line
        raise InputError(
            Text(
                f"{path} is not a text file, or line {line} has a stray byte. Save it as UTF-8.",
                f"{path} 不是文本文件，或第 {line} 行有无法识别的字节。请以 UTF-8 编码保存。",
            )
        ) from None
    try:
        tables = tomllib.loads(mended_text(text), parse_float=_decimal)
    except BadValueError as error:
        raise InputError(located(path, error.text, file=str(path))) from None
    except (ValueError, ArithmeticError) as error:
        raise InputError(
            located(path, syntax_fault(error, text), file=str(path), code="syntax")
        ) from None
    if isinstance(version := number_meant(tables.get("format")), int):
        tables["format"] = version
    return tables


def _decimal(typed: str) -> Decimal:
    number = Decimal(typed)
    if abs(number.adjusted()) > _LARGEST_EXPONENT:
        raise BadValueError(TOO_LARGE)
    return number


def validate(
    model: type[T], content: dict[str, Any], source: str | Text, context: object = None
) -> T:
    """A strict model takes no number in quotes, as its caller may go on to use `content`."""
    version, known = content.get("format", 1), model.model_fields.get("format")
    if isinstance(version, int) and version > max(get_args(known and known.annotation) or [1]):
        raise too_new(source, version)
    try:
        try:
            return model.model_validate(content, context=context)
        except ValidationError as error:
            if model.model_config.get("strict"):
                raise
            content = mended_values(content, error.errors()[:_MOST_FINDINGS])
            return model.model_validate(content, context=context)
    except ValidationError as error:
        faults = word_findings(error.errors()[:_MOST_FINDINGS], content, _keys(model))
        raise InputError(
            *(located(source, each, file=Text.of(source).en) for each in faults)
        ) from None


def _keys(annotation: Any) -> set[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = annotation.model_fields
        typed = {field.alias or name for name, field in fields.items()}
        return typed.union(*(_keys(field.annotation) for field in fields.values()))
    return set().union(*(_keys(part) for part in get_args(annotation)))
