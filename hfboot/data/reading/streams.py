"""From a file to UTF-8 bytes, whatever its compression and encoding, within limits."""

import bz2
import codecs
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from hfboot._base.errors import InputError
from hfboot._base.optional import require

LONGEST_LINE = 2**20
MOST_COLUMNS = 10_000
LARGEST_FILE = 64 * 2**30
# Price files shrink about tenfold. Past the first stretch, far more than that is a damaged or hostile file.
MOST_EXPANSION, FREE_EXPANSION = 200, 2**26

_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, UnicodeError, OSError, NotImplementedError)
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CHUNK = 2**21
_SPREADSHEET = "is a spreadsheet. Save its sheet of prices as CSV."


def check_file(path: Path) -> None:
    if not path.exists():
        raise FileNotFoundError(f"There is no file {path}. Check its name and the working folder.")
    if not path.is_file():
        raise InputError(f"{path} is a folder or a device. Name a CSV or Parquet file.")


@contextmanager
def opened(path: Path) -> Iterator[tuple[Any, str | None]]:
    """Yield the decompressed bytes, and the compression's name. The content tells it, and not the file's name."""
    with ExitStack() as stack:
        file = stack.enter_context(path.open("rb"))
        magic = file.peek(6)[:6]
        try:
            if magic.startswith(b"\x1f\x8b"):
                yield stack.enter_context(gzip.open(file)), "gzip"
            elif magic.startswith(b"BZh") and magic[4:] == b"1A":
                yield stack.enter_context(bz2.open(file)), "bzip2"
            elif magic.startswith(b"\xfd7zXZ"):
                yield stack.enter_context(lzma.open(file)), "xz"
            elif magic.startswith(b"\x28\xb5\x2f\xfd"):
                yield stack.enter_context(require("pyarrow", "data").CompressedInputStream(file, "zstd")), "zstd"
            elif magic.startswith(b"PK\x03\x04"):
                archive = stack.enter_context(zipfile.ZipFile(file))
                yield stack.enter_context(archive.open(_only_member(archive, path))), "zip"
            elif magic.startswith(b"\xd0\xcf\x11\xe0"):
                raise InputError(f"{path.name} {_SPREADSHEET}")
            else:
                yield file, None
        except _DAMAGE as error:
            raise InputError(
                f"{path.name} cannot be read: {error}. Check that it is whole, or export it again."
            ) from None


def _only_member(archive: zipfile.ZipFile, path: Path) -> zipfile.ZipInfo:
    if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
        raise InputError(f"{path.name} {_SPREADSHEET}")
    files = [each for each in archive.infolist() if not each.is_dir() and not each.filename.startswith("__MACOSX")]
    tables = [each for each in files if each.filename.lower().endswith((".csv", ".tsv"))] or files
    if len(tables) != 1 or tables[0].flag_bits & 1:
        raise InputError(
            f"{path.name} must hold one table and have no password. Unpack it, and name the file of prices."
        )
    return tables[0]


def chunks(stream: Any, path: Path) -> Iterator[bytes]:
    limit, total = min(LARGEST_FILE, FREE_EXPANSION + MOST_EXPANSION * path.stat().st_size), 0
    while chunk := stream.read(_CHUNK):
        total += len(chunk)
        if total > limit:
            raise InputError(f"{path.name} unpacks to more than the limit of {limit >> 20:,} MB. Unpack or split it.")
        yield chunk


def encoding_of(start: bytes) -> str:
    """Numbers and times are ASCII in every code page, so which one a file has can change only its names."""
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    if marked is None and max(start[:400:2].count(0), start[1:400:2].count(0)) > len(start[:400]) // 4:
        return "utf-16-le" if start[1:400:2].count(0) > start[:400:2].count(0) else "utf-16-be"
    try:
        return marked or (codecs.getincrementaldecoder("utf-8")().decode(start) and "utf-8") or "utf-8"
    except UnicodeDecodeError:
        return "cp1252"


def whole_lines(parts: Iterator[bytes], encoding: str, path: Path) -> Iterator[bytes]:
    """Yield UTF-8 in pieces that end where lines do."""
    decoder = codecs.getincrementaldecoder(encoding)("replace" if encoding in ("cp1252", "utf-8-sig") else "strict")
    rest = b""
    for part in parts:
        text = rest + (part if encoding == "utf-8" else decoder.decode(part).encode())
        end = max(text.rfind(b"\n"), text.rfind(b"\r")) + 1
        stretches = (text[at : at + LONGEST_LINE] for at in range(0, len(text) - LONGEST_LINE + 1, LONGEST_LINE // 2))
        if any(b"\n" not in stretch and b"\r" not in stretch for stretch in stretches):
            raise InputError(
                f"{path.name} has a line longer than the limit of {LONGEST_LINE >> 20} MB. Is it a CSV file?"
            )
        rest = text[end:]
        if end:
            yield text[:end]
    if rest := rest + decoder.decode(b"", final=True).encode():
        yield rest + b"\n"


def as_file(parts: Iterator[bytes]) -> io.BytesIO:
    return io.BytesIO(b"".join(parts))
