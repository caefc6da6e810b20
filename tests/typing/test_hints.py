import inspect
import runpy
import typing
from pathlib import Path

import pytest
from catalogue import public_members

MEMBERS = public_members()


@pytest.mark.parametrize("name", MEMBERS)
def test_annotations_resolve(name):
    member = MEMBERS[name]
    for each in [member, member.__init__] if inspect.isclass(member) else [member]:
        assert set(typing.get_type_hints(each)) >= set(getattr(each, "__annotations__", {}))


def test_the_values_have_the_types_that_the_checkers_see(monkeypatch):
    def check(value, kind):
        assert kind is typing.Any or isinstance(value, typing.get_origin(kind) or kind)

    monkeypatch.setattr(typing, "assert_type", check)
    runpy.run_path(str(Path(__file__).with_name("program.py")))
