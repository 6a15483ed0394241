"""`python -m tslab` is the `tslab` command."""

from tslab.cli import main

raise SystemExit(main())
