"""Is the price a diffusion? Hounyo and Varneskov (2015)."""
