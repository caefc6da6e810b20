"""Public classes show their source, and their pickles name no private module."""

import copy
import inspect
import pickle
from dataclasses import dataclass
from pathlib import Path

import pytest
from catalogue import public_members

import hfboot as hf


@dataclass(frozen=True, kw_only=True)
class OwnTest(hf.JumpTest):
    note: str = ""


def test_every_public_class_shows_its_source():
    classes = [member for member in public_members().values() if inspect.isclass(member)]
    by_module = {member.__module__: member for member in classes}  # finding one parses its whole module
    assert hf.JumpTest in classes
    assert [each for each in by_module.values() if f"class {each.__name__}" not in inspect.getsource(each)] == []


@pytest.mark.parametrize("protocol", [0, 2, pickle.HIGHEST_PROTOCOL])
def test_pickles_name_no_private_module(protocol):
    days = hf.simulate.heston(2, 78, rng=1)
    result = hf.JumpTest(method=hf.ThresholdBootstrap()).run(days.returns[0], rng=1)
    for value in (days, result, hf.InputError("why"), hf.SplitWarning("why"), hf.Session(hours="09:30-16:00")):
        stored = pickle.dumps(value, protocol)
        assert b"hfboot._" not in stored.replace(b"hfboot.simulate:", b"")
        for again in (pickle.loads(stored), copy.copy(value), copy.deepcopy(value)):
            assert (type(again), repr(again)) == (type(value), repr(value))


def test_a_users_subclass_pickles_as_itself():
    assert pickle.loads(pickle.dumps(OwnTest(note="mine"))) == OwnTest(note="mine")


def test_the_subsets_name_tests_that_exist():
    folder = Path(__file__).parent
    listed = [line.partition("::") for subset in folder.glob("subsets/*.txt") for line in subset.read_text().split()]
    assert listed
    for path, _, name in listed:
        assert (folder / path).exists()
        assert not name or f"def {name}(" in (folder / path).read_text("utf-8"), name
