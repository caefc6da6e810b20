"""The volatility and the drift at each time of the day."""
