"""The console's Django forms: fields in two languages, and a workflow's error put on its field.

console/form.html draws a form, or one of its parts.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Literal, Self, TypedDict, TypeVar, Unpack

from django import forms
from django.http import HttpRequest
from django.utils.functional import lazy

from gasrig.common.errors import GasrigError, InputError
from gasrig.common.text import NO_TEXT, Text, located
from gasrig.console.words import say

Choices = Iterable[tuple[str, Text]]
_Field = TypeVar("_Field", bound=forms.Field)

_LONGEST = 500
_ENGLISH = Text("{label} (English)", "{label}（英文）")
_INVALID = Text("this cannot be read.", "无法识别所填的内容。")
# By Django's own codes. The project does not use its translations.
_MESSAGES = {
    "required": Text("this must be filled in.", "此项必填。"),
    "invalid_choice": Text("choose one from the list.", "请从列表中选择。"),
    "empty": Text("the file is empty.", "文件是空的。"),
    "max_length": Text(
        "this is over the limit of {limit_value} characters.", "不得超过 {limit_value} 个字符。"
    ),
}
_spoken_later = lazy(say, str)


class Options(TypedDict, total=False):
    required: bool
    initial: object
    width: Literal["wide", "whole"]
    part: str  # a template may draw each of `form.parts` by itself
    english: (
        bool  # adds NAME_en to the part "english"; the two are cleaned into one lab file's text
    )
    suggestions: Choices  # offered under a text field, each with words beside it
    attrs: Mapping[str, object]  # of its HTML element


def _described(field: _Field, label: Text, hint: Text, options: Options) -> _Field:
    vars(field).update({"label": label, "hint": hint, "required": False, **options})
    field.widget.is_required = field.required
    field.widget.attrs = {"autocomplete": "off", **field.widget.attrs, **options.get("attrs", {})}
    return field


def text(label: Text, hint: Text = NO_TEXT, **options: Unpack[Options]) -> forms.CharField:
    return _described(forms.CharField(max_length=_LONGEST), label, hint, options)


def verbatim(label: Text, hint: Text = NO_TEXT, **options: Unpack[Options]) -> forms.CharField:
    """A text in which spaces at the ends count."""
    return _described(forms.CharField(max_length=_LONGEST, strip=False), label, hint, options)


def password(label: Text, hint: Text = NO_TEXT, **options: Unpack[Options]) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return _described(forms.CharField(strip=False, widget=widget), label, hint, options)


def integer(label: Text, hint: Text = NO_TEXT, **options: Unpack[Options]) -> forms.IntegerField:
    field = forms.IntegerField(widget=forms.TextInput({"inputmode": "numeric"}))
    vars(field)["invalid"] = Text("this must be a whole number.", "应为整数。")
    return _described(field, label, hint, options)


def choice(
    label: Text, choices: Choices, hint: Text = NO_TEXT, **options: Unpack[Options]
) -> forms.ChoiceField:
    return _described(forms.ChoiceField(choices=_spoken(choices)), label, hint, options)


def ticks(
    label: Text, choices: Choices, hint: Text = NO_TEXT, **options: Unpack[Options]
) -> forms.MultipleChoiceField:
    field = forms.MultipleChoiceField(choices=_spoken(choices), widget=forms.CheckboxSelectMultiple)
    return _described(field, label, hint, options)


def tick(label: Text, hint: Text = NO_TEXT, **options: Unpack[Options]) -> forms.BooleanField:
    return _described(forms.BooleanField(), label, hint, options)


def file(label: Text, hint: Text = NO_TEXT, **options: Unpack[Options]) -> forms.FileField:
    return _described(forms.FileField(widget=forms.FileInput), label, hint, options)


def hidden(**options: Unpack[Options]) -> forms.CharField:
    return _described(forms.CharField(widget=forms.HiddenInput), NO_TEXT, NO_TEXT, options)


def _spoken(choices: Choices) -> list[tuple[str, Any]]:
    return [(value, _spoken_later(words)) for value, words in choices]


class _BoundField(forms.BoundField):
    def build_widget_attrs(self, attrs: Any, widget: Any = None) -> Any:
        listed = {"list": f"{self.name}.list"} if hasattr(self.field, "suggestions") else {}
        return super().build_widget_attrs(attrs, widget) | listed

    @property
    def messages(self) -> list[Text]:
        return [_message(each, self.field) for each in self.errors.as_data()]


def _message(error: forms.ValidationError, field: forms.Field | None = None) -> Text:
    if isinstance(said := error.message, Text):
        return said
    if error.code in _MESSAGES:
        return _MESSAGES[error.code].format(**error.params or {})
    return getattr(field, "invalid", _INVALID)


class Form(forms.Form):
    """It checks that each field is filled in and can be read. The workflow judges the rest."""

    bound_field_class = _BoundField
    refusal: GasrigError | None = None  # what `catching` caught

    def __init__(
        self,
        data: Any = None,
        files: Any = None,
        initial: Mapping[str, Any] | None = None,
        more: Mapping[str, forms.Field] | None = None,
    ) -> None:
        """`more` are fields that follow the declared ones."""
        super().__init__(data, files, auto_id=False, initial=dict(initial or {}))
        self.fields.update(more or {})
        for name in self._in_both_languages():
            label = _ENGLISH.format(label=self.fields[name].label)
            self.fields[f"{name}_en"] = text(label, part="english", width="wide")
            if isinstance(words := self.initial.get(name), Mapping):
                self.initial.update({name: words.get("zh"), f"{name}_en": words.get("en")})

    @classmethod
    def of(
        cls,
        request: HttpRequest,
        initial: Mapping[str, Any] | None = None,
        more: Mapping[str, forms.Field] | None = None,
        *,
        sent: bool = True,
    ) -> Self:
        """Bound to a POST. On a page with several forms, `sent` says whether it is this one's."""
        if sent and request.method == "POST":
            return cls(request.POST, request.FILES, initial, more)
        return cls(initial=initial, more=more)

    def _in_both_languages(self) -> list[str]:
        return [name for name, field in self.fields.items() if getattr(field, "english", False)]

    def clean(self) -> None:
        typed = self.cleaned_data
        for name in self._in_both_languages():
            if english := typed.pop(f"{name}_en", ""):
                typed[name] = {"zh": typed.get(name, ""), "en": english}

    @property
    def parts(self) -> dict[str, list[forms.BoundField]]:
        """The fields of no part are "main"."""
        parts: dict[str, list[forms.BoundField]] = {}
        for each in self:
            parts.setdefault(getattr(each.field, "part", "main"), []).append(each)
        return parts

    def field_at(self, key: str) -> str | None:
        """The field that a fault's key means: cmc.2.gas is `gas`, and name.zh is `name`."""
        path = key.removesuffix(".zh").replace(".en", "_en" if key.endswith(".en") else ".en")
        return next((e for e in (path, path.rpartition(".")[2]) if e in self.fields), None)

    def add_fault(self, name: str | None, message: Text) -> None:
        self.add_error(name, forms.ValidationError(message, located(message).code))  # type: ignore[arg-type]

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Puts each fault of a workflow's error on the field that its key names."""
        try:
            yield
        except InputError as error:
            self.refusal = error
            for fault in map(located, error.texts):
                name = self.field_at(fault.place.get("key", ""))
                self.add_fault(name, fault.message if name else fault)

    def label_of(self, name: str) -> Text:
        return Text.of(self.fields[name].label)

    @property
    def error(self) -> GasrigError | None:
        """Every fault under its field's label, for `render`. It is of the class that was caught."""
        faults = [
            located(self.label_of(name) if name in self.fields else None, message)
            for name, errors in self.errors.as_data().items()
            for message in (_message(each, self.fields.get(name)) for each in errors)
        ]
        if not faults:
            return None
        error = self.refusal or InputError()
        error.texts = tuple(faults)
        return error
