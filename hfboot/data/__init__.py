"""From files to prices, and from prices to days of returns. The public names are exported by `hfboot`."""
