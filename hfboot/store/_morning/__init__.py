"""The morning page: one stored night of a market, set against the nights before it."""
