"""The `vorocore` command."""

import sys

import typer

from vorocore.cli.bench import bench
from vorocore.cli.build import build
from vorocore.cli.plugins import plugins
from vorocore.errors import InputError, VorocoreError
from vorocore.plugins import installed

__all__ = ["main"]


def main(arguments: list[str] | None = None) -> None:
    app = typer.Typer(
        help="Exact Voronoi diagrams of shapes.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    for command in (build, plugins, bench):
        app.command()(command)
    _add_plugin_commands(app)
    try:
        app(arguments, prog_name="vorocore")
    except OSError as error:
        print(f"error: {error.filename or 'output'}: {error.strerror}", file=sys.stderr)
        sys.exit(2)
    except VorocoreError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)


def _add_plugin_commands(app: typer.Typer) -> None:
    """A command that is faulty, or whose name is taken, is left out and listed as broken."""
    registry, names = installed(), {"build", "plugins", "bench"}
    for command in registry.collect("vorocore_commands"):
        name = str(getattr(command, "__name__", command))
        try:
            if name in names:
                raise ValueError("there is a command of this name already")
            trial = typer.Typer(add_completion=False)
            trial.command()(command)
            typer.main.get_command(trial)
        except Exception as error:  # whatever Typer makes of a stranger's signature
            registry.broken[f"the command {name}"] = f"{type(error).__name__}: {error}"
        else:
            names.add(name)
            app.command()(command)
