"""Intervals for how two assets move together."""
