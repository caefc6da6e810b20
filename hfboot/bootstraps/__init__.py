"""The methods: where a statistic's null distribution comes from. Import them from `hfboot`."""
