"""Speed and memory, measured side by side. ``python -m benchmarks`` rewrites the pages in ``docs/benchmarks``."""
