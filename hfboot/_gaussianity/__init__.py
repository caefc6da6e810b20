"""Are the returns locally Gaussian? Hounyo and Varneskov (2018)."""
