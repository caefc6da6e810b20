"""Plain NumPy twins of the kernels, in float64. They draw from the same words, so they agree draw by draw."""
