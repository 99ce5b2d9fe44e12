"""``cnmixt datasets``."""

from __future__ import annotations

import click


@click.command()
@click.argument("name", required=False)
def datasets(name: str | None) -> None:
    """List the bundled data sets, or print one as CSV."""
    from contaminatedmixt import datasets as bundled

    if name is not None:
        click.echo(bundled.csv_text(name), nl=False)
        return
    described = bundled.descriptions()
    width = max(map(len, described))
    for known, description in described.items():
        click.echo(f"{known:<{width}}  {description}")
