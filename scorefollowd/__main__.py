"""`python -m scorefollowd`."""

from scorefollowd.cli.main import main

main()
