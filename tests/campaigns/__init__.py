"""Seeded campaigns that are too long for the test suite."""
