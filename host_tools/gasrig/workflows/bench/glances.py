"""The earlier names of `indicators`."""

from gasrig.workflows.bench.indicators import TITLES as TITLES
from gasrig.workflows.bench.indicators import Indicator, indicator_of

Glance, glance_at = Indicator, indicator_of
