"""Trades and quotes with their sizes: cleaning, matching and bars, for many symbols at once."""
