"""When an instrument of any gain and any zero counts as steady. docs/jobs.md has the reasons."""

from gasrig.model.readings import Block

BACK_AT_ZERO = 0.08  # of full scale, above the last zero: more is a cylinder's gas still coming
_HAS_ARRIVED = 0.04  # of the gas's content: until then a steady reading is only the delay
_FASTEST_CREEP_PER_S = 0.15 / 3600  # of full scale


def on_zero(block: Block, window_s: float, drift_share: float) -> dict[str, float]:
    """Gives the criteria by which an instrument is steady and back at zero."""
    scale = float(block.scale)
    return {"back": BACK_AT_ZERO * scale, "drift": drift_share * scale} | _of(block, window_s)


def on_gas(
    block: Block, window_s: float, content: float, drift_share: float, spread_share: float
) -> dict[str, float]:
    """The shares are of the instrument's own move, which the firmware scales from `size`."""
    return {
        "rise": max(_HAS_ARRIVED * content, 1.5 * float(block.resolution or 0)),
        "size": content,
        "drift": drift_share * content,
        "spread": spread_share * content,
    } | _of(block, window_s)


def _of(block: Block, window_s: float) -> dict[str, float]:
    creep = {"creep": _FASTEST_CREEP_PER_S * float(block.scale) * window_s}
    return creep | ({"digit": float(block.resolution)} if block.resolution else {})
