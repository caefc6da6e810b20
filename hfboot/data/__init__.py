"""From files to prices, and from prices to days of returns. Nothing here is public: `hfboot` exports what is."""
