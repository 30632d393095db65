"""Judges timetables."""
