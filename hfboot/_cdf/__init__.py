"""The truncated empirical CDF of Hounyo and Varneskov (2018): its sample, its region, its distances and its limit."""
