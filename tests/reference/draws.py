import numpy as np
from scipy import stats

TILE = 64
_ROTATIONS = [(10, 26), (11, 21), (13, 27), (23, 5), (6, 20), (17, 11), (25, 10), (18, 20)]


def rotate(x, bits):
    return (x << np.uint32(bits)) | (x >> np.uint32(32 - bits))


def threefry(counter, key):
    key = np.asarray(key, dtype=np.uint32)
    schedule = np.append(key, np.bitwise_xor.reduce(key) ^ np.uint32(0x1BD11BDA))
    x = np.asarray(counter, dtype=np.uint32) + key[:, None]
    for turn in range(20):
        pairs = [(0, 3), (2, 1)] if turn % 2 else [(0, 1), (2, 3)]
        for (a, b), bits in zip(pairs, _ROTATIONS[turn % 8], strict=True):
            x[a] += x[b]
            x[b] = rotate(x[b], bits) ^ x[a]
        if turn % 4 == 3:
            injection = turn // 4 + 1
            x += np.roll(schedule, -injection)[:4, None]
            x[3] += np.uint32(injection)
    return x


def chi_square_of_normal(z, degrees):
    return stats.chi2.isf(stats.norm.sf(z), degrees) / degrees


class Streams:
    """One xoshiro128++ generator a replicate. Draws have a row a replicate."""

    def __init__(self, key, count, first=0):
        number = np.uint64(first) + np.arange(count, dtype=np.uint64)
        self.state = threefry([number & np.uint64(2**32 - 1), number >> np.uint64(32), 0 * number, 0 * number], key)

    def word(self):
        s = self.state
        result, shifted = rotate(s[0] + s[3], 7) + s[0], s[1] << np.uint32(9)
        s[2] ^= s[0]
        s[3] ^= s[1]
        s[1] ^= s[2]
        s[0] ^= s[3]
        s[2] ^= shifted
        s[3] = rotate(s[3], 11)
        return result

    def words(self, count):
        return np.stack([self.word() for _ in range(count)], axis=1)

    def normals(self, count):
        z = []
        while len(z) < count:
            a, b, angles = self.word(), self.word(), self.word()
            for word, angle in ((a, angles), (b, rotate(angles, 16))):
                uniform = ((word & 0x7FFFFFFF) | 1).astype(np.float32).astype(float) / 2**31
                radius = np.where(word >> 31, -1, 1) * np.sqrt(-2 * np.log(uniform))
                turn = angle.view(np.int32) / 2**31 * np.pi / 2
                z += [radius * np.cos(turn), radius * np.sin(turn)]
        return np.stack(z[:count], axis=1)

    def chi_squares(self, degrees, usual=None):
        """Chi-squares over their degrees, for one tile of blocks of which only the last may differ."""
        usual = usual or degrees[0]
        if usual >= 4:
            return chi_square_of_normal(self.normals(len(degrees)), degrees)
        x = np.mean([self.normals(len(degrees)) ** 2 for _ in range(usual)], axis=0)
        if degrees[-1] != usual:
            x[:, -1:] = self.chi_squares(degrees[-1:])
        return x

    def block_chi_squares(self, degrees):
        return np.hstack([self.chi_squares(degrees[at : at + TILE], degrees[0]) for at in range(0, len(degrees), TILE)])
