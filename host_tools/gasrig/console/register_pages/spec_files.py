"""The laboratory's own specification files: their list, and the form that edits one."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from django import forms
from django.http import Http404, HttpResponse

from gasrig.common.errors import InputError
from gasrig.common.text import NO_TEXT, Located, Text, located
from gasrig.console import fields
from gasrig.console.pages import Request, action, chosen_file, download, form_page, go, render
from gasrig.plans.job_keys import JobKey
from gasrig.register.terms import Role
from gasrig.specs.detector import file
from gasrig.workflows.lab import people, spec_files

_LANGUAGES = {
    "zh": Text("{of} (Chinese)", "{of}（中文）"),
    "en": Text("{of} (English)", "{of}（英文）"),
}
_GENERAL = Text("The specification", "规范")
_HAS_ITEM = Text("The specification has this item", "规范中有此校准项目")
_TAKEN = Text("another specification file has this ID.", "已有规范文件使用此标识。")
_SAVED = Text(
    "{id} is saved. New jobs are done by it, and those begun before keep their version.",
    "{id} 已保存。此后的新任务按它进行，已建立的任务仍沿用原版本。",
)
_DOCUMENTS = ("certificate.pdf", "record.pdf")


class Group(NamedTuple):
    """The fields of one table of the file."""

    title: Text
    hint: Text
    own: list[forms.BoundField]
    inner: list["Group"]


class SpecFileForm(fields.Form):
    """Each field is named by its key, as in error.points. The file's own checks judge them."""

    def __init__(self, data: Any, content: Mapping[str, Any]) -> None:
        super().__init__(data)
        self._titles: dict[str, Text] = {}
        general = self._group(_GENERAL, NO_TEXT, "", [e for e in file.KEYS if not e.inner], content)
        self.groups = [
            general,
            *(self._table("", each, content) for each in file.KEYS if each.inner),
        ]

    def _table(self, prefix: str, table: JobKey, content: Mapping[str, Any]) -> Group:
        name, about = prefix + table.name, table.key
        is_optional = not table.required and table.default is None
        title = Text(" / ", " / ").join((about.label, about.unit))
        group = self._group(title, about.hint, f"{name}.", table.inner, content.get(table.name, {}))
        if is_optional and not prefix:
            tick = fields.tick(_HAS_ITEM, width="whole")
            group.own.insert(0, self._add(name, tick, table.name in content, title))
        return group

    def _group(
        self,
        title: Text,
        hint: Text,
        prefix: str,
        keys: Sequence[JobKey],
        content: Mapping[str, Any],
    ) -> Group:
        own = [
            self._add(prefix + name, made, value, title)
            for each in keys
            for name, made, value in _fields_of(each, content.get(each.name, each.default))
        ]
        return Group(title, hint, own, [self._table(prefix, e, content) for e in keys if e.inner])

    def _add(self, name: str, made: forms.Field, value: object, title: Text) -> forms.BoundField:
        self.fields[name], self.initial[name], self._titles[name] = made, value, title
        return self[name]

    def label_of(self, name: str) -> Text:
        return located(self._titles[name], super().label_of(name))

    def placed(self, fault: Located) -> tuple[str | None, Text]:
        """The key may be that of a whole table, or of one value of a list."""
        key = re.sub(r"\.\d+$", "", fault.place.get("key", ""))
        name = next((each for each in self.fields if f"{each}.".startswith(f"{key}.")), None)
        return name, fault.message if name else fault

    def content(self) -> dict[str, Any]:
        return self._typed("", file.KEYS)

    def _typed(self, prefix: str, keys: Sequence[JobKey]) -> dict[str, Any]:
        table = {}
        for each in keys:
            name = prefix + each.name
            value = self.cleaned_data.get(name)
            if each.inner and value is not False:
                value = self._typed(f"{name}.", each.inner)
            elif each.shape == "words":
                value = {
                    of: text for of in _LANGUAGES if (text := self.cleaned_data[f"{name}.{of}"])
                }
            elif each.shape == "list" and isinstance(value, str):
                between = r"[,，、;；\s%％]+" if each.name == "points" else r"\s*[，、;；]\s*"
                value = list(filter(None, re.split(between, value)))
            if value or each.shape == "flag" or self.cleaned_data.get(name) is True:
                table[each.name] = value
        return table


def _fields_of(key: JobKey, value: Any) -> Iterator[tuple[str, forms.Field, object]]:
    """Each with its name and its first value. A table has none of its own."""
    label, hint, choices = key.key.label, key.key.hint, key.key.choices
    if key.shape == "words":
        for language, named in _LANGUAGES.items():
            made = fields.text(named.format(of=label), width="wide")
            yield f"{key.name}.{language}", made, (value or {}).get(language)
    elif key.shape == "flag":
        yield key.name, fields.tick(label, hint), value
    elif key.shape == "list" and choices:
        yield key.name, fields.ticks(label, choices, hint, width="whole"), value
    elif key.shape == "list":
        between = ", " if key.name == "points" else "; "  # a chemical's name may hold a comma
        yield key.name, fields.text(label, hint), between.join(map(str, value or ()))
    elif choices:
        yield key.name, fields.choice(label, [("", NO_TEXT), *choices], hint), value
    elif not key.inner:
        yield key.name, fields.text(label, hint, unit=key.key.unit), value


@form_page()
def listed(request: Request) -> HttpResponse:
    if request.method == "POST":
        with chosen_file(request) as path:
            saved = spec_files.take_file(request.register, request.who, path)
        return go(request, "spec_files", notice=_SAVED.format(id=saved.name))
    starts = file.starting_points().items()
    context = {
        "held": spec_files.held(request.register),
        "starts": [(name, Text(**each["instrument"]), each) for name, each in starts],
        "manages": not people.lacks_role(request.who, Role.MANAGER),
    }
    return render(request, "console/register/spec_files.html", context)


@form_page()
def edit(request: Request, spec: str = "") -> HttpResponse:
    """Without `spec`, a new file, which starts from the template or from an example."""
    held = {each.specification.name: each for each in spec_files.held(request.register)}
    starts = file.starting_points()
    if spec and spec not in held:
        raise Http404
    content = starts.get(request.GET.get("from", ""), next(iter(starts.values())))
    content = file.content_of(held[spec].specification.file) if spec else content
    form = SpecFileForm(request.POST if request.method == "POST" else None, content)
    if form.is_valid():
        with form.catching():
            return _done_with(request, form.content(), held.keys() - {spec})
    context = {
        "form": form,
        "held": held.get(spec),
        "manages": not people.lacks_role(request.who, Role.MANAGER),
    }
    return render(request, "console/register/spec_file.html", context, form.failure)


def _done_with(request: Request, content: dict[str, Any], others: set[str]) -> HttpResponse:
    register, wanted = request.register, request.POST.get("wanted")
    specification = spec_files.checked(register, content, spec_files.THE_FILE)
    if specification.name in others:
        raise InputError(located(_TAKEN, key="id"))
    if wanted in _DOCUMENTS:
        documents = spec_files.sample_documents(register, specification, request.language)
        return download(f"sample-{wanted}", documents[wanted])
    if wanted == "file":
        text = file.with_comments(content, request.language)
        return download(f"{specification.name}.toml", text.encode("utf-8"))
    spec_files.save(register, request.who, content)
    return go(request, "spec_files", notice=_SAVED.format(id=specification.name))


@action(Role.MANAGER)
def retire(request: Request, spec: str) -> HttpResponse:
    spec_files.retire(request.register, request.who, spec)
    return go(request, "spec_files")
