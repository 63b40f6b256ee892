"""The laboratory's people, their roles and their passwords."""

from django.http import HttpResponse

from gasrig.common.errors import InputError
from gasrig.common.spelling import quoted
from gasrig.common.text import Text, located
from gasrig.console import fields, logins
from gasrig.console.pages import SAVED, Request, form_page, go, page, render
from gasrig.register.models import Person
from gasrig.register.terms import Role
from gasrig.workflows.lab import people, tables

TITLE_HINT = Text("printed beside an approver's name", "印在批准人姓名之后")
_SHORTEST = Text("at least {n} characters", "至少 {n} 个字符").format(n=people.SHORTEST_PASSWORD)
_UNCHANGED = Text("Left blank, it stays as it is.", "留空表示不修改。")
_DIFFER = Text("the two passwords differ.", "两次输入的密码不一致。")


class NewPasswordForm(fields.Form):
    new_password = fields.password(Text("New password", "新密码"), _SHORTEST, required=True)
    again = fields.password(Text("Once more", "再输入一次"), required=True)

    def clean(self) -> None:
        super().clean()
        typed = self.cleaned_data
        if {"new_password", "again"} <= set(typed) and typed["new_password"] != typed["again"]:
            self.add_fault("again", _DIFFER)


class PersonForm(NewPasswordForm):
    name = fields.text(people.NAME, required=True)
    is_active = fields.tick(Text("May log in", "在职，可以登录"))
    name_en = fields.text(Text("Name (English)", "姓名（英文）"))
    title = fields.text(people.TITLE, TITLE_HINT)
    title_en = fields.text(Text("Title (English)", "职务（英文）"))
    roles = fields.ticks(
        Text("Roles", "角色"),
        [(role.value, role.label) for role in Role],
        Text(
            "A manager looks after people, standards and the laboratory's details.",
            "管理员负责维护人员、标准器和实验室信息。",
        ),
        width="whole",
    )
    field_order = ("name", "is_active", "name_en", "title", "title_en", "roles", "specs")

    def keep_to(self, found: Person | None) -> None:
        """Nobody is renamed, and one who is known may keep their password."""
        del self.fields["name" if found else "is_active"]
        if found:
            self.fields["new_password"].required = self.fields["again"].required = False
            vars(self.fields["new_password"])["hint"] = _UNCHANGED


@page()
def people_list(request: Request) -> HttpResponse:
    everyone = people.people(request.register)
    context = {
        "rows": list(zip(everyone, tables.of_people(everyone).rows, strict=True)),
        "manages": not people.lacks_role(request.who, Role.MANAGER),
    }
    return render(request, "console/register/people.html", context)


@form_page(Role.MANAGER)
def person(request: Request, person_id: int | None = None) -> HttpResponse:
    found = next((each for each in people.people(request.register) if each.id == person_id), None)
    if person_id and not found:
        raise InputError(Text("There is no such person.", "没有这个人。"))
    specs = fields.ticks(
        Text("May approve only these (none ticked: all)", "授权签字范围（不勾选表示不限）"),
        tables.procedures(),
        width="whole",
    )
    more = {"specs": specs, **logins.signature(request)}
    form = PersonForm.of(request, vars(found) if found else None, more).editing()
    form.order_fields(PersonForm.field_order)
    form.keep_to(found)
    if form.is_valid():
        with form.catching():
            _save(request, found, form)
            return go(request, "people", notice=SAVED)
    context = {"form": form, "edited": found}
    return render(request, "console/register/person.html", context, form.failure)


def _save(request: Request, found: Person | None, form: PersonForm) -> None:
    typed = form.cleaned_data
    logins.need_signature(request)
    if not found and people.named(typed["name"]):
        raise InputError(located(people.TAKEN.format(name=quoted(typed["name"])), key="name"))
    saved = people.save_person(
        request.register,
        request.who,
        found.name if found else typed["name"],
        typed["roles"],
        name_en=typed["name_en"],
        title=typed["title"],
        title_en=typed["title_en"],
        active=typed.get("is_active", True),
        password=typed["new_password"] or None,
        specs=typed["specs"],
    )
    if saved == request.who:
        logins.begin_session(request, saved)


@form_page()
def own_password(request: Request) -> HttpResponse:
    form = NewPasswordForm.of(request, more={"password": logins.own_password()})
    form.order_fields(["password"])
    if form.is_valid():
        with form.catching():
            who = logins.proven(request, request.who.name)
            people.set_password(request.register, who, who.name, form.cleaned_data["new_password"])
            who.refresh_from_db()
            logins.begin_session(request, who)
            return go(request, "people", notice=Text("Your password is changed.", "密码已修改。"))
    return render(request, "console/register/password.html", {"form": form}, form.failure)
