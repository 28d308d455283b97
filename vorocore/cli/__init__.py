"""The `vorocore` command."""

import sys

import typer

from vorocore.cli.build import build
from vorocore.cli.plugins import plugins
from vorocore.errors import InputError, VorocoreError

__all__ = ["main"]


def main(arguments: list[str] | None = None) -> None:
    app = typer.Typer(
        help="Exact Voronoi diagrams of shapes.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    app.command()(build)
    app.command()(plugins)
    try:
        app(arguments, prog_name="vorocore")
    except OSError as error:
        print(f"error: {error.filename or 'output'}: {error.strerror}", file=sys.stderr)
        sys.exit(2)
    except VorocoreError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
