"""Monte Carlo studies. ``python -m studies`` reruns them and rewrites their pages in ``docs/studies``."""
