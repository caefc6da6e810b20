"""``python -m hfboot`` is the ``hfboot`` command."""

import sys

from hfboot.cli import main

sys.exit(main())
