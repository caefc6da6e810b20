"""Change the statistical modules one token at a time, with cosmic-ray's operators, and see whether their tests notice.

Needs ``pip install --group mutation``, built extensions, and a system that can fork. It works on a copy of the
checkout. A mutant is in the sample by a hash of the seed and its line's text, so edits elsewhere leave it there.
"""

import argparse
import hashlib
import importlib
import json
import os
import re
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import hypothesis
import pytest
from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code

# Modules, and the tests that must notice a change in them.
TARGETS = {
    "_activity/*.py _nulls/stable_moments.py": "activity nulls/test_zeros.py",
    "_gaussianity/*.py _realized/standardized.py": "gaussianity nulls/test_zeros.py",
    "_realized/rotation.py _engine/pooling.py": "activity/test_pooled.py gaussianity/test_pooled_gaussianity.py",
    "_spillover/*.py _realized/preaveraging.py": "spillover",
    "_variance/*.py": "variance covariance/test_kernel.py",
    "_covariance/beta.py": "covariance/test_beta.py covariance/test_kernel.py",
    "_jumps/bipower.py _jumps/classic.py _nulls/threshold.py": "jumps/test_bipower.py jumps/test_classic.py "
    "nulls/test_zeros.py",
    "_nulls/friction.py _realized/frictions.py _realized/rounding.py": "nulls/test_zeros.py",
    "simulate/_activity.py simulate/_bivariate.py simulate/_diffusions.py simulate/_two_assets.py": "simulate "
    "covariance/test_beta.py spillover/test_spillover.py::test_the_model_has_the_stated_links",
}
# Slips that a formula could have. Shifts and bitwise operators would only crash, and flatter the tests.
OPERATORS = re.compile(
    r"core/(ReplaceBinaryOperator_(Add_Sub|Sub_Add|Mul_Div|Div_Mul|Pow_Mul|FloorDiv_Mul)|NumberReplacer|AddNot"
    r"|ReplaceComparisonOperator_(Lt_Gt|Gt_Lt|LtE_Gt|GtE_Lt|Eq_NotEq|NotEq_Eq)|ReplaceUnaryOperator_Delete_(USub|Invert)"
    r"|ReplaceAndWithOr|ReplaceOrWithAnd)"
)
# Declarations and checks of options compute nothing, and are tested elsewhere.
NOT_A_FORMULA = re.compile(r"\s*(@|check_\w+\(|raise )")
SECONDS_A_MUTANT = 60


class Mutant(NamedTuple):
    """One change. Its name survives edits to other lines."""

    name: str
    path: Path
    operator: str
    occurrence: int
    tests: list[str]


def mutants(root: Path) -> Iterator[Mutant]:
    """Yield every mutant of every target."""
    operators = {name: plugins.get_operator(name)() for name in plugins.operator_names() if OPERATORS.fullmatch(name)}
    for patterns, tests in TARGETS.items():
        present = [f"tests/{each}" for each in tests.split() if (root / "tests" / each.split("::")[0]).exists()]
        for path in sorted(path for pattern in patterns.split() for path in (root / "hfboot").glob(pattern)):
            source, seen = path.read_text(), Counter()
            nodes, lines = list(ast_nodes(get_ast(source))), source.splitlines()
            for name, operator in operators.items():
                rows = [start[0] for node in nodes for start, _ in operator.mutation_positions(node)]
                for occurrence, row in enumerate(rows):
                    place = f"{path.relative_to(root).as_posix()} {name[5:]} {lines[row - 1].strip()}"
                    seen[place] += 1
                    if not NOT_A_FORMULA.match(lines[row - 1]):
                        yield Mutant(f"{place} #{seen[place]}", path, name, occurrence, present)


def tests_pass(root: Path, tests: list[str]) -> bool:
    """Run the tests in a child, which inherits the slow imports."""
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    os.chdir(root)
    sys.path.insert(0, str(root))
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    signal.alarm(SECONDS_A_MUTANT)
    os._exit(pytest.main(["-x", "--tb=no", "--assert=plain", "-p", "no:cacheprovider", *tests]))


def outcome(root: Path, mutant: Mutant) -> dict[str, object]:
    """Return whether the tests catch the mutant, and its changed line."""
    source = mutant.path.read_text()
    changed = mutate_code(source, plugins.get_operator(mutant.operator)(), mutant.occurrence)
    mutant.path.write_text(changed)
    caught = not tests_pass(root, mutant.tests)
    mutant.path.write_text(source)
    line = next(new for old, new in zip(source.splitlines(), changed.splitlines(), strict=False) if old != new)
    return {"name": mutant.name, "caught": caught, "line": line.strip()}


def main() -> None:
    """Try the sample's mutants that the log lacks, and print the survivors."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=Path, help="a line of JSON a mutant; a later run goes on from it")
    parser.add_argument("--share", type=float, default=0.04, help="of all mutants (default: 0.04)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=float("inf"), help="start no mutant after this long")
    parser.add_argument("--checkout", type=Path, default=Path(__file__).parents[1])
    options, started = parser.parse_args(), time.monotonic()

    def is_drawn(mutant: Mutant) -> bool:
        digest = hashlib.blake2b(f"{options.seed} {mutant.name}".encode(), digest_size=4).digest()
        return int.from_bytes(digest) < options.share * 2**32

    for module in ("pandas", "scipy.stats", "scipy.signal", "scipy.integrate", "hypothesis.strategies"):
        importlib.import_module(module)
    hypothesis.settings.register_profile("no shrinking", phases=["explicit", "generate"])
    hypothesis.settings.load_profile("no shrinking")
    sys.dont_write_bytecode = True  # a cached module could outlive its mutant
    options.log.touch()
    done = {each["name"]: each for each in map(json.loads, options.log.read_text().splitlines())}
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder) / "checkout"
        shutil.copytree(options.checkout, root, ignore=shutil.ignore_patterns(".*", "build", "__pycache__"))
        everything = list(mutants(root))
        sample = list(filter(is_drawn, everything))
        for mutant in sample:
            if mutant.name not in done and time.monotonic() - started < options.seconds:
                done[mutant.name] = outcome(root, mutant)
                with options.log.open("a") as log:
                    print(json.dumps(done[mutant.name]), file=log)
    tried = [done[mutant.name] for mutant in sample if mutant.name in done]
    for survivor in (each for each in tried if not each["caught"]):
        print(f"{survivor['name']}\n    {survivor['line']}")
    caught = sum(each["caught"] for each in tried)
    print(f"{caught} caught of {len(tried)} tried, in a sample of {len(sample)} from {len(everything)}")
    if tried and caught == len(tried):
        print("A test that fails unchanged would catch them all too, so check that the tests pass.")


if __name__ == "__main__":
    main()
