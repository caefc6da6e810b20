"""From a file to UTF-8 bytes, whatever its compression and encoding, within limits."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import shutil
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from hfboot._base.errors import InputError
from hfboot._base.memory import check_memory
from hfboot._base.optional import require
from hfboot.data.sources.header import Words

LONGEST_LINE = 2**20
MOST_COLUMNS = 10_000
LARGEST_FILE = 64 * 2**30
# Price files shrink about tenfold. Past the first stretch, far more than that is a damaged or hostile file.
MOST_EXPANSION = 200
FREE_EXPANSION = 2**26

_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, UnicodeError, OSError, NotImplementedError)
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CHUNK = 2**21
_CODE_PAGES = ("cp1252", "gb18030", "cp950", "cp932", "cp949", "cp1251")
STANDARD_INPUT = Path("-")


def check_file(path: Path) -> None:
    if not path.exists():
        raise FileNotFoundError(f"There is no file {path}. Check its name and the working folder.")
    if not path.is_file():
        raise InputError(f"{path} is a folder or a device. Name a file of prices.")


@contextmanager
def on_disk(path: Path) -> Iterator[Path]:
    """Yield the path, or a copy of what a pipe brings, since some formats are read from their end."""
    if path != STANDARD_INPUT and not path.is_fifo():
        check_file(path)
        yield path
        return
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        source = sys.stdin.buffer if path == STANDARD_INPUT else stack.enter_context(path.open("rb"))
        copy = Path(folder, "standard input" if path == STANDARD_INPUT else path.name)
        with copy.open("wb") as file:
            shutil.copyfileobj(source, file)
        yield copy


def most_unpacked(path: Path) -> int:
    return min(LARGEST_FILE, FREE_EXPANSION + MOST_EXPANSION * path.stat().st_size)


class Opened(NamedTuple):
    content: Any  # a stream of decompressed bytes, or for a zip file or a workbook its archive
    packing: str | None  # a compression, or "workbook"


@contextmanager
def opened(path: Path) -> Iterator[Opened]:
    """Tell the compression by the content, and not by the file's name."""
    with ExitStack() as stack:
        file = stack.enter_context(path.open("rb"))
        magic = file.peek(6)[:6]
        try:
            if magic.startswith(b"\x1f\x8b"):
                yield Opened(stack.enter_context(gzip.open(file)), "gzip")
            elif magic.startswith(b"BZh") and magic[4:] == b"1A":
                yield Opened(stack.enter_context(bz2.open(file)), "bzip2")
            elif magic.startswith(b"\xfd7zXZ"):
                yield Opened(stack.enter_context(lzma.open(file)), "xz")
            elif magic.startswith(b"\x28\xb5\x2f\xfd"):
                yield Opened(
                    stack.enter_context(require("pyarrow", "data").CompressedInputStream(file, "zstd")), "zstd"
                )
            elif magic.startswith(b"PK\x03\x04"):
                archive = stack.enter_context(zipfile.ZipFile(file))
                if sum(member.file_size for member in archive.infolist()) > most_unpacked(path):
                    raise _too_large(path)
                is_workbook = {"[Content_Types].xml", "mimetype"} & set(archive.namelist())
                yield Opened(archive, "workbook" if is_workbook else "zip")
            elif magic.startswith(b"\xd0\xcf\x11\xe0"):
                yield Opened(None, "workbook")
            else:
                yield Opened(file, None)
        except _DAMAGE as error:
            raise InputError(
                f"{path.name} cannot be read: {error}. Check that it is whole, or export it again."
            ) from None


def members(archive: zipfile.ZipFile, path: Path) -> list[zipfile.ZipInfo]:
    """Return the tables in a zip file."""
    if any(each.flag_bits & 1 for each in archive.infolist()):
        raise InputError(f"{path.name} has a password. Unpack it, and name the file or the folder.")
    files = [each for each in archive.infolist() if not re.search(r"/$|^__MACOSX|(?i:readme)", each.filename)]
    return [each for each in files if each.filename.lower().endswith((".csv", ".tsv"))] or files


def _too_large(path: Path) -> InputError:
    limit = most_unpacked(path) >> 20
    return InputError(f"{path.name} unpacks to more than the limit of {limit:,} MB. Unpack or split it.")


def chunks(stream: Any, path: Path) -> Iterator[bytes]:
    limit = most_unpacked(path)
    total = 0
    while chunk := stream.read(_CHUNK):
        total += len(chunk)
        if total > limit:
            raise _too_large(path)
        yield chunk


def encoding_of(start: bytes, words: Words, code_page: str | None) -> str:
    """Numbers and times are ASCII in every code page, so take the one that spells the most known or expected names."""
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    # With no mark, UTF-16 shows by the zero that is half of each ASCII character.
    sample = start[:400]
    even_zeros = sample[::2].count(0)
    odd_zeros = sample[1::2].count(0)
    if marked is None and max(even_zeros, odd_zeros) > len(sample) // 4:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    if code_page and not marked:
        return code_page
    try:
        if not (marked or start.isascii()):
            codecs.getincrementaldecoder("utf-8")().decode(start)
        return marked or "utf-8"
    except UnicodeDecodeError:
        return max(_CODE_PAGES, key=lambda page: _names_spelt(start.decode(page, "replace"), words))


def _names_spelt(text: str, words: Words) -> int:
    cells = set(re.split(r"[,;|\t\r\n]", text[:4096]))
    return sum(map(words.is_usual, cells)) + sum(name in text for name in words.expected)


def whole_lines(parts: Iterator[bytes], encoding: str, path: Path) -> Iterator[bytes]:
    """Yield UTF-8 in pieces that end where lines do, but for the last if the file does not."""
    decoder = codecs.getincrementaldecoder(encoding)("strict" if encoding[:6] in ("utf-16", "utf-32") else "replace")
    rest = b""
    for part in parts:
        text = rest + (part if encoding == "utf-8" else decoder.decode(part).encode())
        end = text.rfind(b"\n") + 1
        end = text.rfind(b"\r", end) + 1 or end
        starts = range(0, len(text) - LONGEST_LINE + 1, LONGEST_LINE // 2)
        if any(all(text.find(mark, at, at + LONGEST_LINE) < 0 for mark in (b"\n", b"\r")) for at in starts):
            raise InputError(
                f"{path.name} has a line longer than the limit of {LONGEST_LINE >> 20} MB. Is it a CSV file?"
            )
        rest = text[end:]
        if end:
            yield text[:end]
    rest += decoder.decode(b"", final=True).encode()
    if rest:
        yield rest


def as_file(parts: Iterator[bytes]) -> io.BytesIO:
    file = io.BytesIO()
    for part in parts:
        check_memory(3 * file.tell(), "Unpack or split the file.")
        file.write(part)
    file.seek(0)
    return file
