"""The console as a Windows program: a small window of its own in place of a command prompt."""
