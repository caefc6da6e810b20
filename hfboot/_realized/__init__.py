"""Sums and local scales of observed returns, which several questions use."""
