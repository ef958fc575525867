"""`armloop restore`"""

from pathlib import Path

import click

from app.cli.output import json_option, print_json, say
from app.cli.signing_in import signed_in, with_recovery_key


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--dry-run", is_flag=True, help="Only say what the backup holds.")
@json_option
@click.pass_context
def command(context: click.Context, file: Path, dry_run: bool, as_json: bool) -> None:
    """Replace all records with a backup's. The present ones are backed up first.

    On a new computer, an encrypted backup needs its recovery key: type it when asked, or give it
    as ARMLOOP_PASSWORD.
    """
    from app.paths import example_dir
    from app.services.records import Holdings, backups_alone
    from app.services.restoring import described, on_protection

    folder = example_dir() if context.find_root().params["demo"] else None
    backups = signed_in(lambda given: context.with_resource(backups_alone(folder, given)))
    was_protected, told, kept = backups.protection.is_on, list[Holdings](), None
    if dry_run:
        told.append(with_recovery_key(lambda key: backups.inspect(file, key)))
    else:
        kept = with_recovery_key(lambda key: backups.restore(file, told.append, key))
    (held,) = told
    say(described(held), err=as_json)
    if news := on_protection(backups, was_protected):
        say(news, err=True)
    if as_json:
        holds = vars(held) | {"last_session": held.last_session and held.last_session.isoformat()}
        restored = None if dry_run else str(file)
        print_json({"restored": restored, "previous": kept and str(kept), "holds": holds})
    elif not dry_run:
        say(f"Restored {file}." + (f" The records that it replaced are in {kept}" if kept else ""))
