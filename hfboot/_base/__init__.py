"""Errors, checks and types, which every floor uses."""
