"""Draw the README's picture, from the demo's simulated prices."""

from pathlib import Path

from matplotlib.figure import Figure

import hfboot as hf
from hfboot.report._demo import demo_prices

days = hf.intraday_returns(demo_prices(1)[0])[:45]
jumps = hf.JumpTest().run(days, rng=1)
day = int(jumps.statistic.argmax())
figure = Figure(figsize=(11, 3.4), layout="constrained")
left, right = figure.subplots(1, 2, width_ratios=[3, 2])
hf.plots.daily_variance(hf.VarianceInterval().run(days, rng=1), jumps, ax=left)
hf.plots.day_path(days, day, jump_index=jumps.jump_index[day], ax=right).set_title(str(jumps.dates[day]))
figure.savefig(Path(__file__).parents[1] / "docs" / "picture.png", dpi=110)
