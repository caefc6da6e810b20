"""Alarms from a feed of stamped prices."""
