"""`python -m tslab` is the `tslab` command."""

from tslab.classroom.cli import main

raise SystemExit(main())
