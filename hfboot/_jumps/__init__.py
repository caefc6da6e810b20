"""The tests of whether and when the price jumped."""
