"""`testbed data ...`"""

import typer

app = typer.Typer(help="Find, fetch and make recordings.", no_args_is_help=True)
