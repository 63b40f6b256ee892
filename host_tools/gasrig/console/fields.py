"""The console's Django forms: fields in two languages, and a workflow's error put on its field.

console/form.html draws a form, or one of its parts.
"""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Literal, Self, TypedDict, TypeVar, Unpack

from django import forms
from django.http import HttpRequest
from django.utils.functional import lazy
from django.utils.safestring import SafeString

from gasrig.common.errors import GasrigError, InputError
from gasrig.common.text import NO_TEXT, Located, Text, located
from gasrig.console.words import say

Choices = Iterable[tuple[object, object]]  # each value, and the text that is shown for it
_Field = TypeVar("_Field", bound=forms.Field)

_LONGEST = 500
_ENGLISH = Text("{label} (English)", "{label}（英文）")
_STALE = Text(
    "This was changed elsewhere after the page was opened, so nothing was saved. Open it again.",
    "打开页面之后，此内容已在别处被修改，本次未保存。请重新打开。",
)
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
    suggestions: Choices  # values to offer, with words beside each
    unit: str | None
    placeholder: object  # what a blank stands for


def _described(field: _Field, label: Text, hint: Text, options: Options) -> _Field:
    vars(field).update({"label": label, "hint": hint, "required": False, **options})
    field.widget.is_required = field.required
    field.widget.attrs.setdefault("autocomplete", "off")
    field.widget.attrs["placeholder"] = options.get("placeholder") or False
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
    """It is cleaned into the value itself, which may be a number."""
    listed = _spoken(choices)
    field = forms.TypedChoiceField(choices=listed, coerce={str(v): v for v, _ in listed}.get)
    return _described(field, label, hint, options)


def ticks(
    label: Text, choices: Choices, hint: Text = NO_TEXT, **options: Unpack[Options]
) -> forms.MultipleChoiceField:
    field = forms.MultipleChoiceField(choices=_spoken(choices), widget=forms.CheckboxSelectMultiple)
    return _described(field, label, hint, options)


def offer(field: Any, choices: Choices) -> None:
    """Gives a choice or ticks the names that only the open register knows."""
    field.choices, field.coerce = _spoken(choices), str


def tick(label: Text, hint: Text = NO_TEXT, **options: Unpack[Options]) -> forms.BooleanField:
    return _described(forms.BooleanField(), label, hint, options)


class _Flag(forms.CheckboxInput):
    def render(self, name: str, value: Any, *args: Any, **kwargs: Any) -> SafeString:
        unticked = forms.HiddenInput().render(name, "0")
        return unticked + super().render(name, value in (True, "1"), *args, **kwargs)

    def value_from_datadict(self, data: Any, files: Any, name: str) -> bool:
        return bool(data.get(name) == "1")


def flag(label: Text, hint: Text = NO_TEXT) -> forms.BooleanField:
    """A tick that is sent as 1 or 0, so that one that was cleared differs from one never shown."""
    return _described(forms.BooleanField(widget=_Flag({"value": "1"})), label, hint, {})


def file(label: Text, hint: Text = NO_TEXT, **options: Unpack[Options]) -> forms.FileField:
    return _described(forms.FileField(widget=forms.FileInput), label, hint, options)


def hidden(**options: Unpack[Options]) -> forms.CharField:
    return _described(forms.CharField(widget=forms.HiddenInput), NO_TEXT, NO_TEXT, options)


def _spoken(choices: Choices) -> list[tuple[Any, Any]]:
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

    def editing(self) -> Self:
        """Refuses the form if what it edits has changed since its page was opened."""
        shown = ascii([self.initial.get(name) for name in self.fields if name != "password"])
        self.initial[self._as_of] = hashlib.sha256(shown.encode()).hexdigest()[:16]
        self.fields[self._as_of] = hidden()
        return self

    @property
    def _as_of(self) -> str:
        return f"as_of_{type(self).__name__.strip('_').lower()}"

    def _in_both_languages(self) -> list[str]:
        return [name for name, field in self.fields.items() if getattr(field, "english", False)]

    def clean(self) -> None:
        typed = self.cleaned_data
        if typed.pop(self._as_of, "") not in ("", self.initial.get(self._as_of)):
            self.add_fault(None, _STALE)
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

    def placed(self, fault: Located) -> tuple[str | None, Text]:
        """The field that a fault's key means, and what to say there. cmc.2.gas is `gas`."""
        path = re.sub(r"\.en$", "_en", fault.place.get("key", "").removesuffix(".zh"))
        name = next((each for each in (path, path.rpartition(".")[2]) if each in self.fields), None)
        return name, fault.message if name else fault

    def add_fault(self, name: str | None, message: Text) -> None:
        self.add_error(name, forms.ValidationError(message, located(message).code))  # type: ignore[arg-type]

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Puts each fault of a workflow's error on the field that its key names."""
        try:
            yield
        except InputError as error:
            self.refusal = error
            for fault in error.texts:
                self.add_fault(*self.placed(located(fault)))

    def label_of(self, name: str) -> Text:
        return Text.of(self.fields[name].label)

    def labelled(self, name: str | None, message: Text) -> Text:
        return located(self.label_of(name), message) if name in self.fields else message

    def faults(self, names: Iterable[str]) -> list[Text]:
        errors = self.errors.as_data()
        return [
            self.labelled(name, _message(each, self.fields.get(name)))
            for name in names
            for each in errors.get(name, ())
        ]

    @property
    def failure(self) -> GasrigError | None:
        """Every fault under its field's label, for `render`. It is of the class that was caught."""
        if not self.errors:
            return None
        error = self.refusal or InputError()
        error.texts = tuple(self.faults(self.errors))
        return error
