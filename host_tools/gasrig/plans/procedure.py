"""The terms in which a specification's package declares its procedure."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gasrig.common.text import Text
from gasrig.model.response import Response
from gasrig.model.specification import Specification
from gasrig.plans.builder import Plan
from gasrig.plans.job import Job


class TemplateLine(NamedTuple):
    hint: Text
    toml: str


@dataclass(frozen=True)
class Procedure:
    rig: str
    job: type[Job]
    items: tuple[str, ...]  # that a job may choose from
    sources: Mapping[str, Text]
    build: Callable[[Any, Plan], None]
    virtual_job: str  # TOML: the job that the virtual rig runs where none is given
    # One timed response's readings, by series, to the specification's own definition.
    time_response: Callable[[Response], Mapping[str, str]] = field(default=lambda response: {})
    # The items that none of a job's instruments has, by the keys that are typed for each.
    items_lacked: Callable[[Sequence[Mapping[str, Any]]], Iterable[str]] = field(
        default=lambda instruments: ()
    )


def procedure(specification: Specification) -> Procedure:
    """Gives a specification's procedure: its job's keys, and what makes its plan."""
    declared: Procedure = specification.procedure()
    return declared
