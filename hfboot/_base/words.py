"""Counts in messages."""


def counted(count: int, noun: str) -> str:
    """Write "1 day" or "1,200 days"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
