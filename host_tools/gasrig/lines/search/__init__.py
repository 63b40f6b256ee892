"""From the value on an instrument's display to the settings that would read it."""
