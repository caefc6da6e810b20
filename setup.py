"""Build the extensions; the rest of the packaging is in pyproject.toml."""

import copy
import os
import re
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# Results must not depend on the machine, so the compiler may neither fuse nor reorder arithmetic.
FLAGS = [os.environ.get("HFBOOT_OPTIMIZE", "-O3"), "-g0", "-ffp-contract=off", "-fno-math-errno", "-fvisibility=hidden"]

# Fast math makes the host process flush subnormals, a native build crashes on older processors,
# and a run path points into the build machine. CFLAGS and the interpreter's own flags bring them.
UNSAFE_FLAG = re.compile(r"-Ofast|-ffast-math|-funsafe-math.*|-ffinite-math-only|-m(arch|cpu)=native|-Wl,-(rpath|R).*")

# Microsoft's compiler lacks the vector extensions, and GCC does not align Windows' stack for them.
WINDOWS = sys.platform == "win32"
if WINDOWS:
    os.environ.setdefault("CC", "clang")

# The two bridges to C. Each compiles src_c/isa around the first kernels.h on its include path.
INCLUDE_PATHS = {"_kernels": ["src_c"], "_observed": ["src_c/observed", "src_c"]}

# Cython's own helpers are most of a small module's code, so they are compiled once, into this module.
HELPERS = Path("hfboot/_base/_cython_helpers.c")

CHECKED = os.environ.get("HFBOOT_BOUNDS_CHECKS") == "1"


class BuildPortably(build_ext):
    """Drop the inherited flags that would harm a wheel or its host."""

    # pip's builds look the options below up by this name, and would otherwise lose the jobs and Windows' compiler.
    command_name = "build_ext"

    def build_extensions(self) -> None:
        """Filter the compiler's and the linker's commands, then build."""
        for name in ("compiler_so", "linker_so"):
            command = getattr(self.compiler, name)
            setattr(self.compiler, name, [word for word in command if not UNSAFE_FLAG.fullmatch(word)])
        super().build_extensions()

    def build_extension(self, ext: Extension) -> None:
        """Give each extension a folder for its objects, since the two bridges compile the same files."""
        own = copy.copy(self)
        own.build_temp = str(Path(self.build_temp, ext.name.rpartition(".")[2]))
        build_ext.build_extension(own, ext)


def module_name(source: Path) -> str:
    """Give the dotted name under which a source file is imported."""
    return ".".join(source.with_suffix("").parts)


def extension(source: Path) -> Extension:
    """Describe one source file's module; only the bridges link the C kernels."""
    c_files = sorted(Path("src_c").rglob("*.[ch]")) if source.stem in INCLUDE_PATHS else []
    return Extension(
        module_name(source),
        [source.as_posix(), *(path.as_posix() for path in c_files if path.suffix == ".c")],
        depends=[path.as_posix() for path in c_files],
        include_dirs=INCLUDE_PATHS.get(source.stem, []),
        libraries=[] if WINDOWS else ["m"],
        define_macros=[("Py_LIMITED_API", "0x030B0000"), *[("MS_WIN64", "")] * WINDOWS],
        py_limited_api=True,
        extra_compile_args=FLAGS,
    )


setup(
    ext_modules=cythonize(
        [extension(source) for source in [*sorted(Path("hfboot").rglob("*.pyx")), HELPERS]],
        shared_utility_qualified_name=module_name(HELPERS),
        build_dir="build/cython-checked" if CHECKED else "build/cython",
        cache=os.environ.get("CYTHON_CACHE_DIR"),
        compiler_directives={"language_level": 3, "boundscheck": CHECKED, "wraparound": False, "cdivision": True},
    ),
    cmdclass={"build_ext": BuildPortably},
    options={
        "bdist_wheel": {"py_limited_api": "cp311"},
        "build_ext": {"parallel": os.cpu_count(), **({"compiler": "mingw32"} if WINDOWS else {})},
    },
)
