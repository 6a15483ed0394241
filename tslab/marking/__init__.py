"""Marking a student's own step table. `check` loads this package when it is first used."""
