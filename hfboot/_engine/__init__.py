"""The runner: seeds, draws, workers and statuses. It knows no statistic."""

from importlib.util import find_spec

if find_spec(f"{__name__}._kernels") is None:
    raise ImportError(
        f"hfboot's extensions are not built in {__path__[0]}. If this is a source checkout, it hides the installed "
        "package: start Python in another folder, or build in place with `pip install -e .`."
    )
