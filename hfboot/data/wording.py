from hfboot._base.words import counted


def left_out(count: int, noun: str, one: str, many: str) -> str:
    """Write "1 file has no rows, and was left out", with the words that agree with one or with many."""
    return (
        f"{counted(count, noun)} {one}, and was left out"
        if count == 1
        else f"{counted(count, noun)} {many}, and were left out"
    )
