"""The start of the bundle's `medactuary` program."""

import sys

from medactuary.cli import main

sys.exit(main())
