"""Change the statistical modules one token at a time, with cosmic-ray's operators, and see whether the tests notice.

Needs ``pip install --group mutation``, built extensions, and a system that can fork. It works on a copy of the
checkout. A first run of the tests notes which of them execute each line, and a mutant then meets only those.
"""

import argparse
import ast
import compileall
import gc
import importlib
import json
import multiprocessing
import os
import py_compile
import re
import resource
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import accumulate, filterfalse
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, NamedTuple

import coverage
import hypothesis
import pytest
from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code

MODULES = """_activity/*.py _gaussianity/*.py _spillover/*.py _variance/*.py _covariance/*.py _nulls/*.py _realized/*.py
    _jumps/*.py _engine/intervals.py _engine/pooling.py _engine/draws.py measures/*.py simulate/*.py _spot/*.py
    _forecast/*.py _days/factors.py _days/periodicity.py _days/placing.py"""
# Not the pinned results of the release, which would notice any change without knowing the right value.
_FOLDERS = """activity covariance days forecast gaussianity jumps measures nulls panels simulate spillover spot variance
    engine/test_defaults.py engine/test_descriptions.py engine/test_quantiles.py engine/test_sequential.py
    engine/test_sharing.py engine/test_shortest_days.py engine/test_tally.py"""
TESTS = [f"tests/{each}" for each in _FOLDERS.split()]
OF_SIGNATURES = "tests/engine/test_defaults.py"  # which can notice a change in a module without entering it
# Slips that a formula could have. Shifts and bitwise operators would only crash, and flatter the tests.
OPERATORS = re.compile(
    r"core/(ReplaceBinaryOperator_(Add_Sub|Sub_Add|Mul_Div|Div_Mul|Pow_Mul|FloorDiv_Mul)|NumberReplacer|AddNot"
    r"|ReplaceComparisonOperator_(Lt_Gt|Gt_Lt|LtE_Gt|GtE_Lt|Eq_NotEq|NotEq_Eq)|ReplaceUnaryOperator_Delete_(USub|Invert)"
    r"|ReplaceAndWithOr|ReplaceOrWithAnd)"
)
# Declarations and checks of options compute nothing, and are tested elsewhere.
NOT_A_FORMULA = re.compile(r"\s*(@|check_\w+\(|raise )")
PYTEST = ["--tb=no", "--assert=plain", "-p", "no:cacheprovider", "-p", "no:xdist", "-p", "no:hypothesispytest"]
MOST_BYTES = 2**33
EXAMPLES = 12  # of each property test


class Mutant(NamedTuple):
    """One change. Its name survives edits to other lines."""

    name: str
    path: Path
    row: int
    is_in_body: bool  # of a function
    changed_source: Callable[[], str]


class Trace(NamedTuple):
    """What the tests do."""

    seconds: dict[str, float]
    by_row: dict[Path, dict[int, list[str]]]  # the tests that run each line; an empty name stands for the import
    catches: Counter[tuple[Path, str]]  # of each test in each file, so far

    def runs_on_import(self, mutant: Mutant) -> bool:
        """Count the lines that make a test module's data too."""
        return not mutant.is_in_body or "" in self.by_row.get(mutant.path, {}).get(mutant.row, [])

    def tests_of(self, mutant: Mutant, patience: float) -> list[str]:
        """Return the tests that could notice the mutant. Quick ones go first, twins, and those that caught others."""
        rows = self.by_row.get(mutant.path, {})
        found = set(rows.get(mutant.row) or rows.get(mutant.row + 1, []))  # as after a line of only `if (`
        if not mutant.is_in_body or found == {""}:
            found = {name for name in self.seconds if name.startswith(OF_SIGNATURES)}.union(*rows.values())

        def cost_over_promise(name: str) -> float:
            return (self.seconds[name] + 0.02) / (1 + 10 * (self.catches[mutant.path, name] + ("twin" in name)))

        tests = sorted(found - {""}, key=cost_over_promise)
        begins = accumulate((self.seconds[name] for name in tests), initial=0.0)
        return [name for name, begin in zip(tests, begins, strict=False) if begin < patience]


class Collected:
    """A pytest plugin that hands the collected tests to a function, in place of running them."""

    def __init__(self, use: Callable[[dict[str, pytest.Item]], Any]) -> None:
        self.use = use
        self.answer = "(collection)"

    def pytest_sessionstart(self) -> None:
        """Spend less on each property test, and nothing on making its failure small."""
        hypothesis.settings.register_profile("mutation", max_examples=EXAMPLES, phases=["explicit", "generate"])
        hypothesis.settings.load_profile("mutation")

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        """Keep the function's answer."""
        if not session.testsfailed:
            self.answer = self.use({item.nodeid: item for item in session.items})
        return True

    def run(self, paths: Iterable[str]) -> Any:
        """Collect the tests in these files or folders."""
        pytest.main([*PYTEST, *paths], plugins=[self])
        return self.answer


def mutants() -> Iterator[Mutant]:
    """Yield every mutant of every module."""
    operators = {name: plugins.get_operator(name)() for name in plugins.operator_names() if OPERATORS.fullmatch(name)}
    for path in sorted(path for pattern in MODULES.split() for path in Path("hfboot").glob(pattern)):
        source = path.read_text()
        lines = source.splitlines()
        nodes = list(ast_nodes(get_ast(source)))
        seen = Counter()
        functions = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FunctionDef)]
        bodies = {row for each in functions for row in range(each.body[0].lineno, each.end_lineno + 1)}
        for name, operator in operators.items():
            places = [(node, start[0]) for node in nodes for start, _ in operator.mutation_positions(node)]
            for occurrence, (node, row) in enumerate(places):
                place = f"{path.as_posix()} {name[5:]} {lines[row - 1].strip()}"
                seen[place] += 1
                if not NOT_A_FORMULA.match(lines[row - 1]) and node.parent.type != "parameters":  # a bare star
                    change = partial(mutate_code, source, operator, occurrence)
                    yield Mutant(f"{place} #{seen[place]}", path, row, row in bodies, change)


def in_child(seconds: float, function: Callable[..., Any], *arguments: Any) -> Any:
    """Call the function in a fork, which inherits the slow imports. A crash or a hang gives a word instead."""
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def answer() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
        signal.setitimer(signal.ITIMER_PROF, seconds)  # of the processor's time; zero is no limit
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        sender.send(function(*arguments))

    child = multiprocessing.get_context("fork").Process(target=answer)
    child.start()
    sender.close()
    try:
        return receiver.recv()
    except EOFError:
        return "(crash or hang)"
    finally:
        child.kill()
        child.join()


def empty_caches() -> None:
    """Make the next test run the lines behind them."""
    for name, module in list(sys.modules.items()):
        for each in vars(module).values() if name.startswith("hfboot.") else ():
            getattr(each, "cache_clear", lambda: None)()


def passes(item: pytest.Item, following: pytest.Item | None) -> bool:
    """Run one test. Fixtures that the following one shares are kept."""
    item.ihook.pytest_runtest_protocol(item=item, nextitem=following)
    return not item.session.testsfailed


def traced() -> Trace | str:
    """Run every test unchanged, and return what each did, or the name of one that fails."""
    lines = coverage.Coverage(data_file=None, include="hfboot/*", config_file=False)
    seconds = {}

    def run_all(items: dict[str, pytest.Item]) -> str | None:
        for name, item in items.items():
            empty_caches()
            lines.switch_context(name)
            started = time.process_time()
            if not passes(item, None):
                return name
            seconds[name] = time.process_time() - started
        return None

    with lines.collect():
        failure = Collected(run_all).run(TESTS)
    data = lines.get_data()
    by_row = {Path(os.path.relpath(file)): data.contexts_by_lineno(file) for file in data.measured_files()}
    return failure or Trace(seconds, by_row, Counter())


def first_failure(tests: list[str], items: dict[str, pytest.Item]) -> str | None:
    """Return the first of the tests that fails."""
    for name, following in zip(tests, [*tests[1:], None], strict=False):
        if name not in items or not passes(items[name], items.get(following)):
            return name
    return None


def after_import(mutant: Mutant, tests: list[str]) -> str | None:
    """Import the changed module afresh, and test it. The likeliest test goes alone, as collecting takes a while."""
    mutant.path.write_text(mutant.changed_source())
    for stage in filter(None, (tests[:1], tests[1:])):
        files = {name.split("::")[0] for name in stage}
        failure = Collected(partial(first_failure, stage)).run(files)
        if failure:
            return failure
    return None


def codes_in(code: CodeType) -> Iterator[CodeType]:
    """Yield the code of a module's functions, classes and methods."""
    for each in code.co_consts:
        if isinstance(each, CodeType):
            yield from (each, *codes_in(each))


def in_place(
    functions: list[FunctionType], items: dict[str, pytest.Item], mutant: Mutant, tests: list[str]
) -> str | None:
    """Give the imported functions their changed code, which is many times quicker than importing, and test them."""
    file = str(mutant.path.resolve())
    before, after = (compile(source, file, "exec") for source in (mutant.path.read_text(), mutant.changed_source()))
    changed = dict(zip(codes_in(before), codes_in(after), strict=True))
    for function in functions:
        if function.__code__.co_filename == file:
            function.__code__ = changed[function.__code__]
    return first_failure(tests, items)


def try_each(left: list[Mutant], log: Path, patience: float) -> None:
    """Log each mutant's outcome."""
    trace = in_child(0, traced)
    if isinstance(trace, str):
        sys.exit(f"The tests must pass before any change, but this failed: {trace}")

    def try_one(mutant: Mutant, test: Callable[[Mutant, list[str]], str | None]) -> None:
        source = mutant.path.read_text()
        tests = trace.tests_of(mutant, patience)
        caught_by = in_child(10 + 5 * sum(trace.seconds[name] for name in tests), test, mutant, tests)
        mutant.path.write_text(source)
        trace.catches[mutant.path, caught_by] += 1
        outcome = {"name": mutant.name, "row": mutant.row, "caught_by": caught_by}
        if not caught_by:
            outcome["line"] = mutant.changed_source().splitlines()[mutant.row - 1].strip()
        with log.open("a") as file:
            print(json.dumps(outcome), file=file)

    def try_bodies(items: dict[str, pytest.Item]) -> None:
        empty_caches()
        functions = [each for each in gc.get_objects() if isinstance(each, FunctionType)]
        gc.freeze()  # or each fork would copy every page in its first collection
        for mutant in filterfalse(trace.runs_on_import, left):
            try_one(mutant, partial(in_place, functions, items))

    in_child(0, Collected(try_bodies).run, TESTS)
    for mutant in filter(trace.runs_on_import, left):
        try_one(mutant, after_import)


def logged(log: Path) -> dict[str, dict[str, Any]]:
    """Return each mutant's last outcome."""
    return {each["name"]: each for each in map(json.loads, log.read_text().splitlines())}


def main() -> None:
    """Try the mutants that the log lacks, and print the survivors."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=Path, help="a line of JSON a mutant; a later run goes on from it")
    parser.add_argument("--only", default="", help="a pattern that a mutant's name must have, such as its file")
    parser.add_argument("--again", action="store_true", help="try the log's survivors too, as after adding tests")
    parser.add_argument("--patience", type=float, default=float("inf"), help="seconds of tests that a mutant meets")
    parser.add_argument("--checkout", type=Path, default=Path(__file__).parents[1])
    options = parser.parse_args()
    log = options.log.resolve()
    log.touch()

    for module in ("pandas", "scipy.stats", "scipy.signal", "scipy.integrate", "hypothesis.strategies"):
        importlib.import_module(module)
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder) / "checkout"
        shutil.copytree(options.checkout, root, ignore=shutil.ignore_patterns(".*", "build", "docs", "__pycache__"))
        # Bytecode that is checked against its source's hash cannot outlive a mutant.
        compileall.compile_dir(root, quiet=1, invalidation_mode=py_compile.PycInvalidationMode.CHECKED_HASH)
        sys.dont_write_bytecode = True
        sys.path.insert(0, str(root))
        os.chdir(root)
        wanted = [each for each in mutants() if re.search(options.only, each.name)]
        done = logged(log)
        settled = {name for name, each in done.items() if each["caught_by"] or not options.again}
        left = [each for each in wanted if each.name not in settled]
        if left:
            try_each(left, log, options.patience)
    done = logged(log)
    survivors = [done[each.name] for each in wanted if not done[each.name]["caught_by"]]
    for survivor in survivors:
        print(f"{survivor['name']}\n    {survivor['line']}")
    print(f"{len(wanted) - len(survivors)} caught of {len(wanted)}")


if __name__ == "__main__":
    main()
