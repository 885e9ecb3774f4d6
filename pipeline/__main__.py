"""``python -m pipeline`` is the ``treegraft`` command."""

import sys

from pipeline.cli import main

sys.exit(main())
