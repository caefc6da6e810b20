"""Forecasts of the variance."""
