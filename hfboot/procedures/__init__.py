"""The procedures, one module each. Import them from `hfboot`."""
