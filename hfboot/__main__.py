import sys

from hfboot.cli import main

sys.exit(main())
