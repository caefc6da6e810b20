"""The bootstraps, for a statistic that the user writes."""
