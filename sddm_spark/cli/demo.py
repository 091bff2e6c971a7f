"""`sddm demo`: fit the State of the Union addresses by party and decade."""

import argparse
from pathlib import Path

from sddm_spark.cli.fit import fit_input
from sddm_spark.cli.running import add_engine
from sddm_spark.demo import SETTINGS, addresses
from sddm_spark.errors import UserError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output",
        metavar="FOLDER",
        default="sddm-demo",
        help="For the documents, model and report. Default: sddm-demo.",
    )
    parser.add_argument("--overwrite", action="store_true", help="Replace an earlier demo's files.")
    add_engine(parser)


def run(arguments: argparse.Namespace) -> None:
    from sddm_spark import report
    from sddm_spark.engines.session import get_session
    from sddm_spark.store import open_store

    folder, table = Path(arguments.output).expanduser(), addresses()
    documents, model, page = (folder / name for name in ("addresses.parquet", "model", "report.html"))
    if not arguments.overwrite and (taken := [path for path in (documents, model, page) if path.exists()]):
        raise UserError(f"{taken[0]} is already there. Give --overwrite, or another --output.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        table.to_parquet(documents, index=False)
    except OSError as error:
        raise UserError(f"Cannot write in {folder}: {error.strerror}. Check --output.") from None
    arguments.input, arguments.output = str(documents), str(model)
    fit_input(SETTINGS, arguments)
    store = open_store(model, get_session)
    print(f"\n{report.overview(store)}\n")
    print(f"Open {report.write_report(store, page, 'State of the Union addresses')} in a browser.")
