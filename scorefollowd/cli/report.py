"""`scorefollowd report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from scorefollowd.cli.long_work import check_output, print_warnings, progress_bar, write_output


def report(
    piece: Annotated[Path, Argument(metavar="PIECE", help="A piece file, or a bare score.")],
    takes: Annotated[list[Path], Argument(metavar="TAKE...", help="Takes or their folder, MIDI or audio files.")],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE.html", help="The report to write.")],
) -> None:
    """Show how the follower and the cues did in rehearsal, and which bars are risky."""
    from scorefollowd.config.load import load_piece
    from scorefollowd.rehearsal.report.page import SIGNATURE, headline, report_html
    from scorefollowd.rehearsal.report.risks import risky_spots
    from scorefollowd.rehearsal.report.run import study
    from scorefollowd.rehearsal.selection import select

    loaded = load_piece(piece)
    check_output(output, "report", SIGNATURE)
    chosen = select(loaded.name, takes)
    with progress_bar() as stages_of:
        runs = [study(loaded, take, name, stages_of(name)) for name, take in chosen.paths.items()]
    spots = risky_spots(loaded, runs)
    written = write_output(output, report_html(loaded, runs, spots))
    print_warnings(
        [*chosen.warnings, *(f"nothing in {run.name} matches the score." for run in runs if not run.passages)]
    )
    print(headline(runs, spots), written, sep="\n")
