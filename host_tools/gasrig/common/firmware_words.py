"""Values with a fixed meaning, which the host meets both on the link and in logs."""

VIRTUAL_DEVICE = b"virtual".hex()
BY_HAND = "by-hand"  # the board's name where the operator works the valves
NOTHING_HAPPENED = "none"  # the answer where an alarm never sounds, or a reading never arrives
ROTAMETER = "rotameter"  # the key of the prompt whose last answer the board keeps
