"""A market's results, kept on Delta Lake and extended a night at a time."""
