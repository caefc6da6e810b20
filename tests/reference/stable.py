import numpy as np


def _uniform(streams, word, fine):
    low = word & 0x7FFFFFFF
    return (low + ((streams.word() >> 1) | 1) / 2**31) / 2**31 if fine else (low | 1) / 2**31


def variates(streams, count, index, skewness=0.0, fine=True):
    """Chambers, Mallows and Stuck's formula as the textbooks give it, in S1."""
    columns = []
    for _ in range(count):
        word = streams.word()
        v = np.where(word >> 31, -1, 1) * np.pi / 2 * (1 - _uniform(streams, word, fine))
        word = streams.word()
        half = _uniform(streams, word, fine) / 2
        w = np.where(word >> 31, -np.log(half), -np.log1p(-half))
        if index == 1:
            lean = np.pi / 2 + skewness * v
            columns.append(2 / np.pi * (lean * np.tan(v) - skewness * np.log(np.pi / 2 * w * np.cos(v) / lean)))
            continue
        shift = skewness * np.tan(np.pi * index / 2)
        turned = index * v + np.arctan(shift)
        size = (1 + shift**2) ** (1 / (2 * index)) * (np.cos(v - turned) / w) ** (1 / index - 1)
        columns.append(size * np.sin(turned) / np.cos(v) ** (1 / index))
    return np.stack(columns, axis=1)
