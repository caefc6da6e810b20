import numpy as np

_MASK = 2**64 - 1


def _mix(x):
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 & _MASK
    x = (x ^ x >> 27) * 0x94D049BB133111EB & _MASK
    return x ^ x >> 31


def key(start, day):
    low, high = np.frombuffer(start, "<u8").tolist()
    digits = "".join("2" if r > 0 else "1" if r < 0 else "0" for r in day)
    for word in [len(day), *(int(digits[at : at + 32], 4) for at in range(0, len(day), 32))]:
        low = _mix(low ^ word) + high & _MASK
        high = _mix(high ^ low) + 0x9E3779B97F4A7C15 & _MASK
    return np.array([low, high], "<u8").view("<u4")
