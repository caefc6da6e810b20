"""From prices to days of returns."""
