"""`sddm doctor`: check that a cluster and an output location are ready."""

import argparse
import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from sddm_spark.cli.running import add_engine, start_spark, started
from sddm_spark.errors import UserError
from sddm_spark.progress import log
from sddm_spark.settings import Settings

_ACCESS = "Check that the driver and the executors may list, read, write and delete there."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("location", metavar="MODEL", help="Where a model is, or is to be. It is left as it was.")
    parser.add_argument("--format", choices=("parquet", "delta"), help="The format that a new model is to have.")
    add_engine(parser)
    parser.set_defaults(input=None)


def run(arguments: argparse.Namespace) -> None:
    from sddm_spark import doctor
    from sddm_spark.platforms import spark_is_provided
    from sddm_spark.store import needs_spark, open_store, trial

    location, failed = arguments.location, []
    on_spark = spark_is_provided() or needs_spark(location, delta=arguments.format == "delta")
    settings = Settings().replace(format=arguments.format, engine="spark" if on_spark else "auto")
    store = open_store(location, lambda: start_spark(arguments, location, settings), arguments.format)
    if not arguments.verbose:
        log.setLevel(logging.ERROR)

    @contextmanager
    def check(name: str, cure: str) -> Iterator[list[str]]:
        """Prints what the block found, or why it failed. `cure` is for an error that names none."""
        found: list[str] = []
        try:
            yield found
        except Exception as error:
            failed.append(name)
            reason = error if isinstance(error, UserError) else f"{doctor.first_line(error)}. {cure}"
            print(f"FAILED  {name:<10} {reason}", flush=True)
            if arguments.verbose:
                log.exception("The check of %s failed", name)
        else:
            print(f"ok      {name:<10} {found[0]}", flush=True)

    with started(arguments, settings, location) as engine, ExitStack() as stack:
        with check("engine", "Check that the cluster is running.") as found:
            found.append(doctor.describe_engine(engine))
        with check("executors", "Check that the cluster has free executors.") as found:
            found.append(doctor.check_executors(engine))
        with check("storage", _ACCESS) as found:
            scratch = stack.enter_context(trial.scratch_store(store))
            trial.try_writing(scratch)
            found.append(f"{location} can be written and read back")
        if "storage" not in failed:
            with check("lock", _ACCESS) as found:
                trial.try_locking(scratch)
                found.append("a second writer is turned away")
        if not failed:
            with check("fit", "Run this again with --verbose, which shows the whole error.") as found:
                found.append(doctor.check_fit(engine, scratch))
        with check("cleanup", f"Delete whatever is named sddm_doctor_* in {location}.") as found:
            stack.close()
            found.append("nothing is left behind")
    if failed:
        raise UserError(f"Not ready: mend the {' and the '.join(failed)}, and run this again.")
