"""Run the real commands on synthetic corpora that are large in one way each: time, memory and topics recovered.

Each corpus is generated once into the work folder. `core minutes` is the wall time times the cores, busy or not.
Memory is the peak of all processes together, of the driver's Python, and of the largest Python worker.
`serial part` is of the jobs that spark-submit runs; benchmarks.serial says what it is.
"""

import argparse
import dataclasses
import json
import shlex
import shutil
import sys
from pathlib import Path
from typing import Any

from benchmarks.corpus import flags
from benchmarks.planted import write_corpus
from benchmarks.processes import FailedError, digest, measure
from benchmarks.recovery import recovery
from benchmarks.rows import Table
from benchmarks.serial import event_log_options, serial_part
from benchmarks.truth import Shape, months
from sddm_spark.engines.session import cores

_WIKI = Shape(3_000_000, groups=21, periods=12, words=7359, topics=240, length=200, usage=0.2, small=10)
_LONG = Shape(200_000, groups=2, periods=1000, topics=12, length=60, usage=0.5, drift=0.01)
_MONTHLY = Shape(77 * 2500, groups=5, periods=77, words=5000, topics=60, length=70)
SHAPES = {
    "wiki-tenth": dataclasses.replace(_WIKI, documents=300_000),
    "wiki": _WIKI,
    "skew": Shape(1_000_000, groups=5, periods=4, words=7359, topics=60, skew=0.95),
    "periods-tenth": dataclasses.replace(_LONG, documents=20_000, periods=100),
    "periods": _LONG,
    "groups": Shape(240_000, groups=400, periods=4, topics=60, length=60, usage=0.1),
    "vocabulary": Shape(120_000, periods=6, words=100_000, topics=60),
    "update-5": dataclasses.replace(_MONTHLY, documents=6 * 2500, periods=6),
    "update-76": _MONTHLY,
}
CASES = {name: [name] for name in SHAPES if not name.startswith("update")} | {"update": ["update-5", "update-76"]}
COMPARED = {"wiki": "wiki-tenth", "periods": "periods-tenth", "update-76": "update-5"}
COLUMNS = {
    "case": "",
    "documents": ",d",
    "seconds": ",.1f",
    "core_minutes": ".1f",
    "cpu_minutes": ".1f",
    "peak_mb": ",.0f",
    "driver_mb": ",.0f",
    "worker_mb": ",.0f",
    "planted": "d",
    "topics": "d",
    "found": ".2f",
    "f1": ".3f",
    "births": ".2f",
    "small_found": "d",
    "serial_part": ".2f",
}
SUBMIT = "--master local[*] --driver-memory 3g --conf spark.ui.enabled=false"


def scaled(name: str, scale: float) -> Shape:
    """Fewer documents, and less of whatever else the case has a great deal of."""
    shape = SHAPES[name]
    also = {"periods": ["periods"], "groups": ["groups"], "vocabulary": ["words"]}.get(name.split("-")[0], [])
    return dataclasses.replace(
        shape, **{key: max(round(scale * getattr(shape, key)), 2) for key in ["documents", *also]}
    )


def run(name: str, shape: Shape, work: Path, arguments: argparse.Namespace) -> dict[str, Any]:
    corpus, model, summary = work / "corpus", work / "model", work / "summary.json"
    if not (corpus / "truth.npz").exists():
        write_corpus(corpus, shape)
    shutil.rmtree(model, ignore_errors=True)
    words = {"vocabulary_size": shape.words} if arguments.learn else {"vocabulary": corpus / "vocabulary.txt"}
    fit: list[str | Path] = [corpus / "documents", "--output", model, *flags(words)]
    columns = flags({"text_col": "text", "group_col": "category", "time_col": "month", "period": "month"})
    engine = flags({"engine": arguments.engine})
    command: list[str | Path] = ["sddm", "fit", *fit, *columns, *engine]
    events, timeline = work / "events", list[tuple[float, float]]()
    if is_submitted := name.startswith("wiki") and arguments.engine != "local":
        shutil.rmtree(events, ignore_errors=True)
        events.mkdir()
        options = [*shlex.split(arguments.submit), *event_log_options(events)]
        command = ["spark-submit", *options, "jobs/sddm_wiki.py", *fit]
    elif name.startswith("update"):
        measure([*command, "--until", months(shape.periods)[-2]], work / "first-log.txt")
        command = ["sddm", "update", model, corpus / "documents", *engine]
    usage = measure([*command, "--summary", summary], work / "log.txt", timeline=timeline)
    return {
        "case": name,
        "documents": shape.documents // (shape.periods if name.startswith("update") else 1),
        "core_minutes": usage.seconds * cores() / 60,
        "cpu_minutes": usage.cpu_seconds / 60,
        "stages": json.loads(summary.read_text())["seconds"],
        **dataclasses.asdict(usage),
        **(serial_part(events, timeline)._asdict() if is_submitted else {}),
        **recovery(model, corpus),
    }


def print_details(names: list[str], rows: dict[str, dict[str, Any]]) -> None:
    """The stages of the cases just run, and how each compares with its partner, from this run or an earlier one."""
    print()
    for name in filter(rows.__contains__, names):
        print(f"{name}:", ", ".join(f"{stage} {seconds:.1f} s" for stage, seconds in rows[name]["stages"].items()))
    for large, small in COMPARED.items():
        if {large, small} <= set(rows) and {large, small} & set(names):
            time, memory = (rows[large][key] / rows[small][key] for key in ("seconds", "driver_mb"))
            print(f"{large} over {small}: {time:.2f} times the time, {memory:.2f} times the driver's Python memory")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scale", description=__doc__)
    parser.add_argument("cases", nargs="+", choices=[*CASES, "all"])
    parser.add_argument("--scale", type=float, default=1.0, help="Shrink the corpora by this factor, for a trial.")
    parser.add_argument("--learn", action="store_true", help="Learn the vocabulary instead of being given it.")
    engines = "auto: spark-submit for the wiki cases, and the local engine for the others."
    parser.add_argument("--engine", choices=["auto", "local", "spark"], default="auto", help=engines)
    parser.add_argument("--submit", default=SUBMIT, help=f"Options of spark-submit. (default: {SUBMIT})")
    parser.add_argument("--work", type=Path, default="out/benchmarks", help="(default: out/benchmarks)")
    arguments = parser.parse_args()
    names = [name for case in CASES if {case, "all"} & set(arguments.cases) for name in CASES[case]]

    print(f"{cores()} cores. Corpora, models and logs: {arguments.work}\n")
    table, rows, failures = Table(COLUMNS), {}, []
    for name in SHAPES:
        shape = scaled(name, arguments.scale)
        work = arguments.work.resolve() / f"{name}-{digest(shape)}"
        result = work / f"result-{arguments.engine}{'-learned' * arguments.learn}.json"
        if name in names:
            result.unlink(missing_ok=True)
            try:
                row = run(name, shape, work, arguments)
                result.write_text(json.dumps(row, indent=1))
                table.add(row)
            except FailedError as error:
                failures.append(f"{name}: {error}")
        if result.exists():
            rows[name] = json.loads(result.read_text())
    print_details(names, rows)
    sys.exit("\n".join(failures) or None)


if __name__ == "__main__":
    main()
