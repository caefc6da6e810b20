"""The daily table behind ``hfboot report``, its summary and its files. Nothing here is public."""
