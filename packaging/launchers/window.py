"""The start of the bundle's `medactuary-desktop` program."""

import sys

from medactuary_desktop.app import main

sys.exit(main())
