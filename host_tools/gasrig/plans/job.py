"""The job file: what is calibrated, against what, and how each value is read."""

import datetime
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field

from gasrig.common.errors import BadValueError
from gasrig.common.text import Language, Text
from gasrig.common.toml_files import Table
from gasrig.plans.job_keys import Key
from gasrig.plans.sources import Source

Amount = Annotated[Decimal, Field(gt=0, lt=1_000_000, decimal_places=6)]
_Detail = str | int | Decimal | datetime.date
Details = dict[str, _Detail | list[_Detail]]
Valve = Annotated[int, Field(ge=1, le=12, strict=True)]


def _rising(values: list[Decimal]) -> list[Decimal]:
    if values != sorted(set(values)):
        raise BadValueError(
            Text(
                "list the cylinders from the lowest to the highest.",
                "各瓶标准气体应按浓度从低到高排列，且各不相同。",
            )
        )
    return values


RISING = AfterValidator(_rising)
ThreeCylinders = Annotated[list[Amount], Field(min_length=3, max_length=3), RISING]

GAS_UNCERTAINTY = Key(
    Text("Relative expanded uncertainty of the cylinders", "标准气体的相对扩展不确定度"),
    "%, k = 2",
    "2",
)
RESOLUTION = Text("Resolution", "分辨力")
FULL_SCALE = Text("Full scale", "满量程")


def cylinders_key(example: str, unit: str, about: str) -> Key:
    """Describes the job's key for its cylinders, for templates and forms."""
    hint = Text(f"Lowest first, about {about}.", f"从低到高，约为 {about}。")
    return Key(
        Text("Certified values of the three cylinders", "三瓶标准气体的认定值"), unit, example, hint
    )


class Job(Table):
    """What every procedure's job holds. Each procedure adds its own keys."""

    format: Literal[1, 2] = 2  # 2 only added keys
    spec: str
    language: Language = "zh"
    items: Annotated[list[str], Field(min_length=1)] | None = None
    wait_scale: float = Field(default=1, ge=0.001, le=1)
    details: Details = {}  # noqa: RUF012 (pydantic copies it)
    sources: dict[str, Source] = {}  # noqa: RUF012

    def wants(self, item: str) -> bool:
        return self.items is None or item in self.items

    def own_details(self) -> list[Details]:
        """Of each `[[instruments]]` table, in a procedure that has them."""
        return []

    def with_own_sources(self) -> Self:
        """With the source of each `[[instruments]]` table under the name that the plan gives it."""
        return self

    def source_key(self, name: str) -> str:
        return f"sources.{name}"
