"""The digests that tie every row to an entry of the trail, and each entry to the one before."""

import hashlib
import json
from collections.abc import Mapping
from contextvars import ContextVar
from typing import Any, NamedTuple

from django.db.models import Model

from gasrig.model.corrections import Correction
from gasrig.register import models

TRAILED: tuple[type[Model], ...] = (
    models.Lab,
    models.Person,
    models.Standard,
    models.StandardCertificate,
    models.Customer,
    models.Instrument,
    models.Job,
    models.Origin,
    models.Certificate,
    models.Kept,
)

# Where things are being done: one of these two, or the network address of a desk.
BENCH, COMMAND = "bench", "command"
PLACE = ContextVar("place", default=COMMAND)


class Seal(NamedTuple):
    """The end of the trail. It vouches for everything before it."""

    entry: int
    hash: str

    def __str__(self) -> str:
        return f"{self.entry}-{self.hash[:32]}"


def digest(value: object) -> str:
    """Gives the SHA-256 of a value's JSON, whatever the order of its keys."""
    text = json.dumps(value, sort_keys=True, cls=models.ExactEncoder)
    return hashlib.sha256(text.encode("ascii")).hexdigest()


def row_name(table: type[Model], key: object) -> str:
    return f"{table.__name__.lower()} {key}"


def row_digest(values: Mapping[str, Any]) -> str:
    return digest({k: v for k, v in values.items() if v and k != "last_login"})[:32]


def entry_hash(entry: models.Entry, previous: str) -> str:
    fields = (entry.when, entry.who, entry.action, entry.job_id, entry.detail, entry.rows)
    return digest((previous, *fields, *[entry.facts] * bool(entry.facts)))


def as_fact(made: Correction) -> dict[str, Any]:
    """As an entry stores it."""
    return {name: value for name, value in vars(made).items() if value}


def current_seal() -> Seal:
    """Gives the number and the hash of the trail's last entry."""
    return Seal(*(models.Entry.objects.order_by("id").values_list("id", "hash").last() or (0, "")))


def holds_seal(written: str) -> bool:
    """Whether the trail still leads through a seal that was written down earlier."""
    number = written.strip().partition("-")[0]
    if not (number.isdecimal() and len(number) < 10):
        return False
    entry = models.Entry.objects.filter(id=int(number)).first()
    return entry is not None and str(Seal(entry.id, entry.hash)) == written.strip().lower()
