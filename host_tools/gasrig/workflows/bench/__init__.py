"""Runs bench tasks in background threads, so that they outlive a browser tab."""
