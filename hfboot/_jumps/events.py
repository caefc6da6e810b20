"""What the results that list returns within their days agree on."""

import numpy as np

# A larger p-value is given as one, unless it is the day's smallest. So a result keeps about one return a day.
LARGEST_KEPT = 0.5

# The first fields of each listed return.
EVENT_FIELDS = (
    ("day", np.int64),
    ("index", np.int64),
    ("return", np.float64),
    ("score", np.float64),
    ("pvalue", np.float64),
)
