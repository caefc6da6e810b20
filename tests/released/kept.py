"""What users keep since 0.3.0: an instance of every public class, the JSON forms, a store, and the command's files.

With each goes what it held and what it gave when it was used. Later releases get the same from the stored inputs.
"""

import copy
import gzip
import inspect
import io
import json
import pickle
import shutil
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from released.answers import answers

import hfboot as hf
from hfboot import cli

SESSION = {"calendar": "XNYS", "stamp": "start"}
SYMBOLS = ["INDEX", "CHIPS", "BANK"]
DRAWS = {"n_resamples": 39, "rng": 1}
# Enough for a profile and a live monitor, in a store that has begun a second month.
NIGHTS = 25
REPORT = ["report", "bars.csv", "--calendar", "XNYS", "--stamp", "start", "--seed", "1", "--resamples", "99"]
COMMANDS = {
    ("market.csv", "jumps.csv"): [*REPORT, "--out", "market.csv", "--jumps", "jumps.csv"],
    ("market.json", "jumps.parquet"): [*REPORT, "--out", "market.json", "--jumps", "jumps.parquet"],
    ("market",): [*REPORT, "--out", "market/"],
}
JSON_FORMS = {"profile.json": hf.Profile, "layout.json": hf.Layout, "live.json": hf.LiveMonitor}
# A base class, a folder's handle, and a view of a run whose files are kept instead.
NEVER_PICKLED = {"Result", "Store", "Report"}


def inputs():
    """Make the data, which is stored too, since a simulator's draws may change."""
    market = hf.simulate.market(NIGHTS + 1, SYMBOLS, rng=1)
    bars = market.bars("10min", bad_print=False)
    # pandas 2 would pickle a zone of pytz, which pandas 3 does not install.
    zone = ZoneInfo("America/New_York")
    bars["time"] = bars["time"].dt.tz_convert(zone)
    dates = bars["time"].dt.normalize()
    trades, quotes = (frame[:300].tz_convert(zone) for frame in market.ticks("CHIPS"))
    random = np.random.default_rng(1)
    cube = random.normal(0, 1e-3, (12, 3, 39)) + random.normal(0, 1e-3, (3, 39))
    cube[:, :, 20] += 0.02
    ticks = pd.Series(
        100 * np.exp(random.normal(0, 1e-4, 600).cumsum()), pd.date_range("2024-07-03 10:00", periods=600, freq="s")
    )
    daily = hf.simulate.rough_volatility(2 * 110, 13, persistence=0.95, steps=13, rng=1).returns.reshape(2, 110, 13)
    return {
        "history": bars[dates < dates.max()],
        "tonight": bars[dates == dates.max()],
        "trades": trades,
        "quotes": quotes,
        "jumping together": cube.round(5),
        "leading": ticks,
        "lagging": ticks.shift(3).dropna(),
        "variances": (daily**2).sum(axis=-1),
        "returns": daily.sum(axis=-1),
    }


def candidates(data, panel, assets):
    """List the data on which a procedure of one or two assets might run: one asset, a panel, and special kinds."""
    few = hf.Panel({symbol: panel[symbol][-2:] for symbol in SYMBOLS[:2]})
    if assets == 1:
        return {
            "days": [few["CHIPS"]],
            "panel": [few],
            "many days": [panel["CHIPS"]],
            "a long panel": [panel],
            "market": [data["jumping together"]],
        }
    return {
        "days": [few["CHIPS"], few["INDEX"]],
        "panel": [few, "INDEX"],
        "ticks": [data["lagging"], data["leading"]],
        "series": list(data["variances"]),
        "market": list(data["jumping together"][:2]),
    }


def run(procedure, assets):
    taken = inspect.signature(procedure.run).parameters
    return procedure.run(*assets, **{name: value for name, value in DRAWS.items() if name in taken})


def required(function):
    found = inspect.signature(function).parameters.values()
    return [each for each in found if each.default is each.empty and each.name != "self"]


def public_classes():
    found = {name: getattr(hf, name) for name in hf.__all__}
    return {name: kind for name, kind in found.items() if inspect.isclass(kind) and not issubclass(kind, Exception)}


def runs(data):
    """Run each public procedure with its defaults, on the first two kinds of data that it takes."""
    panel = hf.load_panel(data["history"], **SESSION)
    choices = {assets: candidates(data, panel, assets) for assets in (1, 2)}
    procedures = [kind() for kind in public_classes().values() if hasattr(kind, "run") and not required(kind)]
    for procedure in [*procedures, hf.OwnStatistic(statistic=hf.measures.realized_variance)]:
        done, refusals = {}, []
        for name, assets in choices[len(required(procedure.run))].items():
            try:
                done[f"{type(procedure).__name__} on {name}"] = (procedure, assets, run(procedure, assets))
            except (hf.InputError, TypeError) as error:
                refusals.append(error)
            if len(done) == 2:
                break
        assert done, f"{procedure} refuses every candidate: {refusals}"
        yield from done.items()


def feed(live, bars):
    """Give a live monitor these bars' closes, each at its bar's end."""
    closes = bars.sort_values("time", kind="stable")
    return live.update(closes["time"] + pd.Timedelta("10min"), closes["symbol"], closes["close"])


def halves(tonight):
    """Split a day's bars at noon, and put a jump between the two parts."""
    is_early = tonight["time"].dt.hour < 12
    return tonight[is_early], tonight[~is_early].assign(close=lambda bars: 1.1 * bars["close"])


def objects(data):
    panel = hf.load_panel(data["history"], **SESSION)
    profiles = hf.Profile.fit(panel)
    monitor = hf.JumpMonitor.fit(panel["CHIPS"], profile=profiles["CHIPS"])
    monitors = hf.JumpMonitor.fit(panel)
    day, days = monitor.start(), monitors.start()
    updates = [day.update(1e-3), days.update([1e-3, 0, -1e-3])]
    day.skip(2)
    days.skip(2)
    live = hf.LiveMonitor.fit(panel)
    feed(live, halves(data["tonight"])[0])
    rules = hf.TickRules()
    found = {
        "panel": hf.Panel({symbol: days[-3:] for symbol, days in panel.items()}),
        "session": panel["CHIPS"].session,
        "layout": hf.detect_layout("bars.csv"),
        "profile": profiles["CHIPS"],
        "profiles": profiles,
        "profiled scan": hf.JumpScan(profile=profiles["CHIPS"]),
        "monitor": monitor,
        "panel monitor": monitors,
        "monitor's day": day,
        "panel monitor's day": days,
        "updates": updates,
        "live monitor": live,
        "tick rules": rules,
        "cleaned ticks": rules.clean(data["trades"], data["quotes"]),
        "covariance fit": hf.CovarianceForecast().fit(panel),
        "covariance matrix": hf.CovarianceForecast().fit(panel).forecast(),
        "covariance evaluation": hf.CovarianceForecast().evaluate(panel, window=NIGHTS - 3),
    }
    for name, rows in (("one", 0), ("two", slice(None))):
        variance, returns = data["variances"][rows], data["returns"][rows]
        for model, options in (
            (hf.HAR(), {}),
            (hf.HEAVY(), {"returns": returns}),
            (hf.ValueAtRisk(), {"returns": returns}),
        ):
            fit = model.fit(variance, **options)
            evaluation = model.evaluate(variance, **options, window=85, rng=1)
            found[f"{type(model).__name__} fit of {name}"] = fit
            found[f"{type(model).__name__} results of {name}"] = [fit.forecast(rng=1), evaluation]
    return found


def use(kept, data):
    """Do with a stored object what it was stored for."""
    kept = copy.deepcopy(kept)

    def tonight():
        return hf.load_panel(data["tonight"], **SESSION)

    match kept:
        case hf.Session():
            return list(hf.load_days(data["tonight"], symbol="BANK", session=kept))
        case hf.Layout():
            return hf.read_prices("bars.csv", layout=kept, symbol="BANK")[:5]
        case hf.Profile():
            return hf.JumpScan(profile=kept).run(tonight()["CHIPS"]).to_pandas()
        case hf.JumpMonitor():
            return use(kept.start(), data)
        case hf.MonitorDay():
            return [kept.update(each) for each in (2e-3, 0.1)]
        case hf.PanelMonitor():
            return use(kept.start(), data)
        case hf.PanelMonitorDay():
            return kept.update([2e-3, 0.1, 0])
        case hf.LiveMonitor():
            return feed(kept, halves(data["tonight"])[1])
        case hf.TickRules():
            return kept.clean(data["trades"], data["quotes"]).removed
        case hf.CovarianceFit():
            return kept.forecast().solve(np.ones(len(SYMBOLS)))
        case hf.HARFit() | hf.HEAVYFit() | hf.ValueAtRiskFit():
            return kept.forecast(rng=2)
    return None


def classes_in(found):
    """Name the classes of everything that goes into a pickle."""
    names = set()

    class Spy(pickle.Pickler):
        def persistent_id(self, member):
            names.update(kind.__name__ for kind in type(member).__mro__)

    Spy(io.BytesIO()).dump(found)
    return names


def store_contents(store):
    return {"days": store.days(), "jumps": store.jumps(), "first version": store.days(version=0)["date"]}


def use_store(store, data):
    """Watch the next day, and then add it."""
    morning, afternoon = halves(data["tonight"])
    alarms = feed(hf.LiveMonitor.fit(store), pd.concat([morning, afternoon]))
    version = store.update(data["tonight"])
    return {"alarms": alarms, "version": version, "night": store.days(start=data["tonight"]["time"].max().date())}


def write_store(data):
    history = data["history"]
    is_last = history["time"].dt.date == history["time"].max().date()
    store = hf.Store("store")
    store.update(history[~is_last], **SESSION, market="INDEX", rng=1, n_resamples=99)
    store.update(history[is_last])
    shutil.make_archive("store", "xztar", "store")
    found = {"held": answers(store_contents(store)), "gave": answers(use_store(store, data))}
    shutil.rmtree("store")
    return found


def write(earlier):
    """Fill the current folder. ``earlier`` is what the release's other pickle holds."""
    data = inputs()
    history = data["history"]
    history[history["time"].dt.date.isin(history["time"].dt.date.unique()[-3:])].to_csv("bars.csv", index=False)
    for command in COMMANDS.values():
        assert cli.main(command) == 0
    Path("market-overview.html").unlink()

    kept, done = objects(data), dict(runs(data))
    missing = public_classes().keys() - classes_in([kept, done, earlier]) - NEVER_PICKLED
    assert not missing, f"Add an instance of each of {missing} to objects() in {__file__}"
    Path("kept.pickle.gz").write_bytes(gzip.compress(pickle.dumps((data, kept, done), protocol=4), mtime=0))
    for name, kind in JSON_FORMS.items():
        Path(name).write_text(next(each for each in kept.values() if isinstance(each, kind)).to_json(), "utf-8")
        kept[name] = kind.from_json(Path(name).read_text("utf-8"))
    Path("profiles.json").write_text(hf.Profile.mapping_to_json(kept["profiles"]), "utf-8")

    found = {name: {"held": answers(each), "gave": answers(use(each, data))} for name, each in kept.items()}
    found |= {name: {"held": answers(result)} for name, (_, _, result) in done.items()}
    found["store"] = write_store(data)
    Path("answers.json.gz").write_bytes(gzip.compress(json.dumps(found).encode(), mtime=0))
