"""The `fmssim` command. Each subcommand imports what it needs when it runs, so that help comes at once."""

import io
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from fmssim.cli.experiment import experiment
from fmssim.cli.failures import with_exit_status
from fmssim.cli.files import check, convert, example, report, schema
from fmssim.cli.scheduling import compare, replan, run, simulate
from fmssim.version import __version__

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (run, compare, simulate, replan, check, report, convert, experiment, example, schema):
    app.command()(with_exit_status(command))


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"fmssim {__version__}")
        raise typer.Exit


@app.callback(
    epilog="Exit status: 0 done; 1 a schedule breaks the rules or can't finish; 2 bad input; 130 interrupted."
)
def _fmssim(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Schedule and simulate flexible manufacturing systems.

    To begin: fmssim example, then fmssim compare scenarios/gearbox_cell.yaml
    """


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a code page need not hold every name
    app(arguments, prog_name="fmssim")
