"""Binds a job to the certificates that it used. Once bound, only a correction changes them."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from gasrig.analysis.figures import certified_value, holds, kind_of
from gasrig.analysis.standards import Selection, completed
from gasrig.common.text import Language
from gasrig.model.corrections import LEVEL, Correction, Signature, Subject
from gasrig.model.record import Record
from gasrig.model.standards import Kind, Lab
from gasrig.model.standards import Standard as Listed
from gasrig.register.entries import changed_keys
from gasrig.register.models import Entry, Job, StandardCertificate
from gasrig.register.search import key
from gasrig.register.terms import Action
from gasrig.workflows.lab.catalogue import specification_of
from gasrig.workflows.lab.sources import Source
from gasrig.workflows.lab.stock import Stock, are_alike, serves, stands

_UNMET = ("no-standard", "cylinder")  # the topics of checks


class Binding(NamedTuple):
    certificate: int
    named: str = ""  # the ID by which the readings call it, if they do
    rival: int | None = None  # the position of another certificate that may have served instead
    chosen: bool = False  # by a person, as against being the one that fitted


def bindings_of(job: Job) -> dict[StandardCertificate, Binding]:
    bindings = [Binding(*each) for each in job.bindings]
    if unread := [each.certificate for each in bindings if each.certificate not in job.read_rows]:
        job.read_rows.update(StandardCertificate.objects.select_related("standard").in_bulk(unread))
    return {job.read_rows[each.certificate]: each for each in bindings}


def refilled_before(row: StandardCertificate, day: datetime.date) -> StandardCertificate | None:
    """A later filling of a cylinder that, by its first day, had taken this one's place."""
    if row.facts.kind is not Kind.GAS:
        return None
    rows = StandardCertificate.objects.filter(standard=row.standard_id, position__gt=row.position)
    later = {each.position: each for each in rows.order_by("position", "id")}
    start = row.facts.valid_from or datetime.date.min
    return next((e for e in later.values() if start < (e.facts.valid_from or day) < day), None)


def own_gases(job: Job) -> dict[str, str]:
    """By series, the cylinders that a sheet was begun with, and gives only by their values."""
    settings = {} if job.is_run else job.setup.get("settings", {}) | job.setup.get("own", {})
    tests = (each.name for each in specification_of(job).series if each.gas_setting)
    return {name: str(code) for name in tests if (code := settings.get(name, {}).get("cylinder"))}


def bound_record(job: Job, source: Source, language: Language) -> Record:
    """The job's readings, with its own certificates for the standards that they name."""
    bound = [
        (row.facts if language == "zh" else row.listed(language), binding.named)
        for row, binding in bindings_of(job).items()
    ]
    return _read(job, source, bound)


def _read(job: Job, source: Source, bound: Sequence[tuple[Listed, str]]) -> Record:
    by_name = {name: each for each, name in bound if name}
    known = [*(replace(each, id=name) for name, each in by_name.items()), *(e for e, _ in bound)]
    record = source(known, job.corrections)
    own = dict.fromkeys(by_name.get(each.id, each) for each in record.standards)
    return replace(record, standards=tuple(own), bound=tuple(each for each, _ in bound))


class Binder:
    """Works out a job's bindings afresh, and changes as few as it can."""

    def __init__(self, job: Job, stock: Stock, day: datetime.date, sign: Signature) -> None:
        self._job, self._stock, self._day, self._sign = job, stock, day, sign
        job.read_rows.update(stock.by_id)
        self._before = bindings_of(job)
        self._held = dict(self._before)

    def choose(self, chosen: StandardCertificate | None, instead_of: str = "") -> None:
        """A person says which was used. With no `chosen`, they say that `instead_of` was not."""
        replaced = [
            each
            for each in self._held
            if key(each.standard.code) == key(instead_of)
            or (chosen and are_alike(each.facts, chosen.facts, self._job.spec))
        ]
        names = [self._held.pop(each).named for each in replaced]
        if chosen:
            self._held[chosen] = Binding(
                chosen.id, max(names, default=""), self._lapse(chosen), True
            )

    def look_back(self) -> None:
        """For bindings that a migration made: finds the earlier certificates that rival them."""
        for row, binding in self._held.items():
            rival = self._new(row, by_id=not self._job.is_run).rival
            if rival and row.entered > self._day and (rival < row.position or self._lapse(row)):
                self._held[row] = binding._replace(rival=rival)

    def bind(self, source: Source, *, is_first: bool, new_readings: bool, new_day: bool) -> None:
        """Sets the job's bindings, and gives it a correction for each that has changed."""
        job = self._job
        offered = [self._stock.in_force(code, self._day) for code in self._stock.by_code]
        aliases = [replace(row.facts, id=each.named) for row, each in self._held.items()]
        known = [*(each for each in aliases if each.id), *(each.facts for each in offered)]
        twins = self._take_named(source(known, job.corrections), offered)
        kinds = {row.facts.kind for row in self._held}
        dropped = set()
        for row, binding in list(self._held.items()):
            if new_day and not (binding.named or binding.chosen or row in twins):
                del self._held[row]  # it fitted another day
                dropped.add(row.standard_id)
            else:
                self._bring_up_to_date(row, binding, new_day)
        chosen = *job.setup.get("settings", {}).get("standards", ()), *own_gases(job).values()
        for code in chosen if is_first else ():
            for row in (each for each in offered if key(each.standard.code) == key(code)):
                if not any(are_alike(each.facts, row.facts, job.spec) for each in self._held):
                    self.choose(row)
        if job.is_run:
            job.unnoted.extend(self._new_levels(source))
        selection = self._select(source)
        if new_readings or any(check.topic in _UNMET for check in selection.checks):
            self._offer(list(self._candidates(set(Kind) if is_first else kinds)))
            # If it may have served on the new day too, only a person can say that it did not.
            dropped -= {row.standard_id for row in self._held}
            for row in self._stock.in_service(self._day):
                if row.standard_id in dropped and row.facts.is_valid(self._day):
                    self._held[row] = self._new(row)
            selection = self._select(source)
        used = {each.registered for each in selection.record.standards}
        self._held = {
            row: binding
            for row, binding in sorted(self._held.items(), key=lambda pair: pair[0].standard_id)
            if row.id in used or binding.named or row in twins
        }
        job.unnoted.extend(self._changes(is_first))
        job.bindings = [list(each) for each in self._held.values()]

    def _select(self, source: Source) -> Selection:
        record = _read(self._job, source, [(r.facts, b.named) for r, b in self._held.items()])
        return Selection(
            record.with_details({"date": self._day}), Lab(standards=record.bound or ())
        )

    def _take_named(
        self, record: Record, offered: Sequence[StandardCertificate]
    ) -> list[StandardCertificate]:
        """Holds those that the readings name. Gives those that they describe in their own words,
        which are bound so that a fault or a contradiction shows."""
        names, twins = {each.named for each in self._held.values()}, []
        pool = {each.standard.code: each for each in (*offered, *self._held)}
        for own in record.standards:
            listed = completed(own, [each.facts for each in pool.values()])
            copied = [row for row in self._stock.by_id.values() if _is_copy(own, row.facts)]
            if own.id and own.id in names and (own.registered or copied):
                continue
            if row := self._stock.by_id.get(listed.registered or 0):
                binding = self._held.get(row) or self._new(row, by_id=bool(own.registered))
                self._held[row] = binding._replace(named=own.id)
            elif copied:
                row = copied[-1]
                self._before[row] = self._held[row] = Binding(row.id, own.id)
            elif row := self._twin(own, list(pool.values())):
                twins.append(row)
                self._held[row] = self._held.get(row, Binding(row.id))._replace(named="")
        in_use = {each.id for each in record.standards}
        for row, binding in self._held.items():
            self._held[row] = binding if binding.named in in_use else binding._replace(named="")
        return twins

    def _twin(self, own: Listed, pool: list[StandardCertificate]) -> StandardCertificate | None:
        same = [row for row in self._stock.by_position.values() if _is_same_thing(own, row.facts)]
        on_certificate = [row for row in same if row.facts.certificate == own.certificate]
        return next((row for row in (*on_certificate[::-1], *pool) if row in same), None)

    def _bring_up_to_date(self, row: StandardCertificate, binding: Binding, new_day: bool) -> None:
        """Follows a correction, and takes the right certificate if its own was not valid."""
        now = row if self._job.earlier_standards else self._stock.by_position[row.position]
        by_id = bool(binding.named) and not self._job.is_run
        if new_day or not (stands(now) and now.facts.is_valid(self._day)):
            in_force = self._stock.in_force(now.standard.code, self._day)
            if not stands(now) or (new_day and by_id):
                now = in_force
            others = (self._stock.in_force(code, self._day) for code in self._stock.by_code)
            now = next((each for each in (in_force, *others) if self._renews(each, now)), now)
        if now.position != row.position or (new_day and by_id):
            binding = binding._replace(rival=self._new(now, by_id=by_id).rival)
        elif new_day:
            binding = binding._replace(rival=self._lapse(now))
        del self._held[row]
        self._held[now] = binding._replace(certificate=now.id)

    def _renews(self, new: StandardCertificate, old: StandardCertificate) -> bool:
        """A cylinder that holds another value now is not the one that gave the readings."""
        is_refill = new.facts.kind is Kind.GAS and new.facts.spans != old.facts.spans
        is_valid = new.facts.is_valid(self._day)
        return is_valid and _is_same_thing(new.facts, old.facts) and not is_refill

    def _candidates(self, kinds: set[Kind | None]) -> Iterator[StandardCertificate]:
        """Equipment that no reading calls for is not added to a job later."""
        needs = {e.kind for e in specification_of(self._job).standards if e.required or e.series}
        for row in self._stock.in_service(self._day):
            if serves(row.facts, self._job.spec) and row.facts.kind in {*kinds, *needs}:
                yield from (row, *self._refills(row))

    def _offer(self, rows: Sequence[StandardCertificate]) -> None:
        """Each joins unless one like it is held, or is known to have been there on the day."""
        held, day = list(self._held), self._day
        there = [each for each in rows if each.first_day <= day and each.facts.is_valid(day)]
        for row in rows:
            others = held if row in there else [*held, *there]
            if not any(self._excludes(each.facts, row.facts) for each in others):
                self._held[row] = self._new(row)

    def _excludes(self, held: Listed, offered: Listed) -> bool:
        is_refill = held.kind is Kind.GAS and held.spans != offered.spans
        return are_alike(held, offered, self._job.spec) and not is_refill

    def _new(self, row: StandardCertificate, *, by_id: bool = False) -> Binding:
        """A level that is given by an ID alone does not tell two fillings apart."""
        refills = (each.position for each in self._refills(row) if by_id)
        return Binding(row.id, "", self._lapse(row) or next(refills, None))

    def _refills(self, row: StandardCertificate) -> list[StandardCertificate]:
        """Other fillings of a cylinder that the dates do not rule out."""
        day, every = self._day, self._stock.by_code.get(row.standard.code, [])
        earlier = [each for each in every if each.position < row.position][-1:]
        later = [each for each in every if each.position > row.position]
        possible = earlier * (row.first_day >= day) + [
            each for each in later if not each.facts.valid_from and day <= each.entered
        ]
        return [
            each
            for each in possible
            if each.facts.kind is Kind.GAS and each.facts.is_valid(day)
            if each.facts.spans != row.facts.spans
        ]  # fmt: skip

    def _lapse(self, row: StandardCertificate) -> int | None:
        """An earlier certificate that had run out, if this one may not have begun by then."""
        if row.facts.valid_from or row.entered <= self._day or not row.facts.is_valid(self._day):
            return None
        spec = self._job.spec
        lapsed = (
            each.position
            for each in reversed(self._stock.by_position.values())
            if each.entered <= row.entered and (each.facts.expiry or self._day) < self._day
            if serves(each.facts, spec) and are_alike(each.facts, row.facts, spec)
        )  # fmt: skip
        return next(lapsed, None)

    def _new_levels(self, source: Source) -> Iterator[Correction]:
        """A log has the values that its cylinders were thought to hold."""
        before = {each.named: row.facts for row, each in self._before.items() if each.named}
        for row, binding in self._held.items():
            was = certified_value(before.get(binding.named, row.facts))
            now = certified_value(row.facts)
            if not (was and now and was != now and was[1] == now[1]):
                continue
            logged = source([], ())
            copy = next((e for e in logged.standards if e.id == binding.named), None)
            level = ((copy and certified_value(copy)) or was)[0]
            made = partial(self._sign, Subject.DETAIL, original=f"{was[0]:f}", value=f"{now[0]:f}")
            for block in logged.blocks:
                if holds(row.facts, block.gas) is not False:
                    yield made(LEVEL, gas=block.name, level=f"{level:f}")
                    for name in {each.kind.gas_setting for each in block.series}:
                        if block.settings.number(name) == level:
                            yield made(name, gas=block.name)

    def _changes(self, is_first: bool) -> Iterator[Correction]:
        gone = [each for each in self._before if each not in self._held]
        for row in (each for each in self._held if each not in self._before):
            name = self._held[row].named
            fitting = (
                *(each for each in gone if each.position == row.position),
                *(each for each in gone if name and self._before[each].named == name),
                *(each for each in gone if each.facts.kind is row.facts.kind),
            )
            old = next(iter(fitting), None)
            gone = [each for each in gone if each != old]
            if old and old.position == row.position:
                for field, values in changed_keys(old.table, row.table).items():
                    made = self._sign(Subject.CERTIFICATE, field, *values, standard=row.facts.id)
                    yield _as_first_made(made)
            elif old or not is_first:
                yield self._sign(Subject.BINDING, row.figures["kind"], cited(old), cited(row))
        for old in gone:
            left = (each for each in self._held if are_alike(each.facts, old.facts, self._job.spec))
            yield self._sign(
                Subject.BINDING, old.figures["kind"], *map(cited, (old, next(left, None)))
            )


def _as_first_made(made: Correction) -> Correction:
    """With the name, the reason and the time of whoever corrected the certificate."""
    entries = Entry.objects.filter(job_id=None, action=Action.STANDARD, facts__isnull=False)
    earlier = (each for entry in entries.order_by("-id") for each in entry.corrections)
    same = next((e for e in earlier if (e.target, e.value) == (made.target, made.value)), made)
    return replace(same, original=made.original)


def cited(row: StandardCertificate | None) -> str:
    """Tells one certificate of a standard from another, in a few words."""
    if row is None:
        return ""
    value = row.facts.measuring_range if row.facts.kind is Kind.GAS else ""
    return " ".join(filter(None, (row.facts.id, row.facts.certificate, value)))


def _is_copy(own: Listed, held: Listed) -> bool:
    """As a log or an exported sheet copies a standard."""
    figures = [({f[:3] for f in (*e.spans, *e.accuracies)}, e.expiry) for e in (own, held)]
    return bool(own.id) and own.identity == held.identity and figures[0] == figures[1]


def _is_same_thing(one: Listed, other: Listed) -> bool:
    serial = key(one.serial_number)
    is_same_serial = bool(serial) and serial == key(other.serial_number)
    return (bool(one.id) and one.id == other.id) or (
        is_same_serial and kind_of(one) is kind_of(other)
    )
