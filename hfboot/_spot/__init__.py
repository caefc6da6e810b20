"""The volatility at each time of the day."""
