"""The rig controller: everything that runs on the board."""

VERSION = "0.4.0"
