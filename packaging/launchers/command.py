"""The start of the bundle's `medactuary` program."""

import sys

from medactuary.commands import main

sys.exit(main())
