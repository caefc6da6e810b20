"""Days of returns: their containers, their screening, and the intraday pattern."""
