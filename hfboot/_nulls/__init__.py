"""Null days that several questions draw. Each question decides what its statistic does with them."""
