"""Intervals for the day's variance."""
