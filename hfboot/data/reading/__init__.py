"""From a file to prices."""
