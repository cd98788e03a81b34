"""The command line."""

import atexit
import contextlib
import gc
import io
import json
import logging
import math
import os
import signal
import sys
import time
from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from cdu_hen import api, examples
from cdu_hen.deadline import Deadline
from cdu_hen.errors import CduHenError, InputError
from cdu_hen.version import __version__

log = logging.getLogger("cdu_hen")

START_UP_SECONDS = 0.3  # that have passed before a command begins
app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)


class Method(StrEnum):
    BOTH = "both"
    MILP = "milp"


CaseFile = Annotated[
    Path, typer.Argument(metavar="CASE", help="A case (TOML or workbook), a table, or an example's name.")
]
Json = Annotated[Path | None, typer.Option("--json", help="Write the result as JSON; - is standard output.")]
Report = Annotated[Path | None, typer.Option(help="Write the Excel report to this .xlsx file.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Write no workbook.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="For the whole command.  [default: 60]")]
Seed = Annotated[int, typer.Option(help="Of the optimisers' random choices.")]
Assay = Annotated[str | None, typer.Option(metavar="FILE", help="Replace the case's crude: a file, or a bundled name.")]
MinApproach = Annotated[str | None, typer.Option(metavar="K", help="Replace the case's minimum approach.")]


def _version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"cdu-hen {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show it and exit.")
    ] = False,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress.")] = False,
) -> None:
    """Heat integration of crude distillation units: from a crude assay to a retrofit report."""
    log.setLevel(logging.WARNING if quiet else logging.INFO)


def _add_optimiser(command: str) -> None:
    @app.command(command, help=getattr(api, command).__doc__)
    def optimise(
        case: CaseFile,
        json_path: Json = None,
        report: Report = None,
        no_report: NoReport = False,
        time_limit: TimeLimit = None,
        seed: Seed = 0,
        assay: Assay = None,
        min_approach: MinApproach = None,
        method: Annotated[
            Method, typer.Option(help="milp: the MILP's network, with no search after it.")
        ] = Method.BOTH,
        moves: Annotated[
            int | None, typer.Option(help="Search by count, not by time; the run repeats exactly.")
        ] = None,
    ) -> None:
        report = None if no_report else report or Path("reports") / f"{case.stem}_{command}.xlsx"
        changes = {"assay": assay, "min_approach": min_approach, "moves": moves}
        _carry_out(command, case, changes, json_path, report, time_limit, seed=seed, method=method.value)


for _command in ("run", "design", "retrofit"):
    _add_optimiser(_command)


@app.command("assay")
def characterise(
    file: Annotated[str, typer.Argument(help="An assay file, or a bundled crude's name.")],
    json_path: Json = None,
    report: Report = None,
    time_limit: Annotated[float | None, typer.Option(hidden=True)] = None,
    seed: Annotated[int, typer.Option(hidden=True)] = 0,
) -> None:
    """Characterise one assay into light ends and pseudo-components."""
    _check_outputs([Path(file)], json_path, report)
    _deliver(api.assay(file), json_path, report)


@app.command()
def simulate(
    case: CaseFile,
    json_path: Json = None,
    report: Report = None,
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    assay: Assay = None,
    trade_off: Annotated[
        bool, typer.Option("--trade-off", help="Add stripping steam against pump-around duty.")
    ] = False,
) -> None:
    """The column and its stream table."""
    _carry_out("simulate", case, {"assay": assay}, json_path, report, time_limit, trade_off=trade_off)


@app.command()
def target(
    case: CaseFile,
    json_path: Json = None,
    report: Report = None,
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    assay: Assay = None,
    min_approach: MinApproach = None,
    min_units: Annotated[bool, typer.Option("--min-units", help="Find the fewest units and matches.")] = False,
) -> None:
    """Energy, area and unit targets."""
    changes = {"assay": assay, "min_approach": min_approach, "targets_only": True}
    _carry_out("target", case, changes, json_path, report, time_limit, min_units=min_units)


@app.command()
def rate(
    case: CaseFile,
    json_path: Json = None,
    report: Report = None,
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    assay: Assay = None,
    min_approach: MinApproach = None,
) -> None:
    """What the existing network does with its installed areas."""
    _carry_out("rate", case, {"assay": assay, "min_approach": min_approach}, json_path, report, time_limit)


@app.command()
def sweep(
    case: CaseFile,
    json_path: Json = None,
    report: Report = None,
    no_report: NoReport = False,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="For the whole sweep.")] = None,
    seed: Seed = 0,
    assay: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="An assay or a folder of them; may be repeated.")
    ] = None,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="KEY=A;B", help="Values for a key of the case; may be repeated.")
    ] = None,
    study: Annotated[str | None, typer.Option(help="simulate, target, rate, design or retrofit.")] = None,
    min_approach: MinApproach = None,
    workers: Annotated[int | None, typer.Option(help="Processes on this machine.  [default: all cores]")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    store: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="For finished scenarios.  [default: beside the report]")
    ] = None,
) -> None:
    """The study over many assays, blends or settings. Run again, it resumes."""
    started, workbook = time.monotonic() - START_UP_SECONDS, report or Path("reports") / f"{case.stem}_sweep.xlsx"
    _check_outputs([case, *map(Path, assay or ())], json_path, workbook)
    loaded = api.load_sweep(case, assay or (), study, dict(map(_varied, vary or ())), min_approach)
    seconds = math.inf if time_limit is None else api.seconds_for(loaded, time_limit)
    deadline = Deadline(started + max(seconds - 2.0, seconds / 2))
    folder = store or workbook.with_name(f"{workbook.stem}_scenarios")
    with _first_interrupt_ends(deadline):
        found = api.swept_study(loaded, deadline, seed=seed, workers=workers, scheduler=scheduler, folder=folder)
    _deliver(found, json_path, None if no_report else workbook)


def _varied(option: str) -> tuple[str, list[Any]]:
    key, _, texts = option.partition("=")
    if not texts or ("," in texts and ";" not in texts):
        raise InputError(f'--vary {option}: write the key and its values with ; between them, as "min_approach=10;20"')
    values: list[Any] = []
    for text in map(str.strip, texts.split(";")):
        try:
            values.append(json.loads(text))
        except ValueError:
            values.append(text)
    return key.strip(), values


class Export(StrEnum):
    COMPONENTS = "components"
    STREAMS = "streams"
    CURVES = "curves"


class Units(StrEnum):
    SI = "si"
    METRIC = "metric"
    FIELD = "field"


@app.command()
def export(
    table: Annotated[Export, typer.Argument(metavar="TABLE", help="components, streams or curves.")],
    source: Annotated[Path, typer.Argument(help="A case; for components, a flowsheet or an assay.")],
    to: Annotated[Path, typer.Argument(help="The .csv or .xlsx file to write.")],
    units: Annotated[Units, typer.Option(case_sensitive=False, help="Of the table.")] = Units.SI,
) -> None:
    """Write pseudo-components or streams, for pasting into a simulator."""
    from cdu_hen.simulators import exporting

    _refuse_to_overwrite(to)
    written, notes = exporting.export(table.value, source, to, units.value)
    for note in notes:
        log.warning("Warning: %s", note)
    log.info("Wrote %s", written)


@app.command("examples")
def show_examples(
    folder: Annotated[Path | None, typer.Argument(help="Copy them into this folder.")] = None,
) -> None:
    """List the bundled flowsheets and crudes, or copy them out."""
    typer.echo(f"Copied {len(examples.copy_out(folder))} files to {folder}" if folder else examples.listing())


@app.command()
def template(
    workbook: Annotated[Path, typer.Argument(help="The input workbook to write.")] = Path("cdu_hen_input.xlsx"),
    example: Annotated[Path, typer.Option(help="The case or example that fills it in.")] = Path("light_crude_retrofit"),
) -> None:
    """Write a filled-in input workbook, which every command takes as its CASE."""
    from cdu_hen.readers.workbook.writing import write_template

    _refuse_to_overwrite(api.workbook_path(workbook))
    log.info("Wrote %s", write_template(workbook, api.load_case(example)))


@app.command()
def convert(case: CaseFile, to: Annotated[Path, typer.Argument(help="The .toml or .xlsx file to write.")]) -> None:
    """Turn a case from TOML into a workbook, or back."""
    from cdu_hen.readers.workbook import conversion

    _refuse_to_overwrite(to)
    log.info("Wrote %s", conversion.convert(examples.locate_case(case), to))


def _carry_out(
    command: str,
    file: Path,
    changes: dict[str, Any],
    json_path: Path | None,
    report: Path | None,
    time_limit: float | None,
    **settings: Any,
) -> None:
    started = time.monotonic() - START_UP_SECONDS
    _check_outputs([file, Path(changes["assay"] or file)], json_path, report)
    case = api.load_case(file, **changes)
    if command == "run" and case.sweep.has_scenarios and changes["assay"] is None:
        return sweep(
            file, json_path, report, not report, time_limit, settings["seed"], min_approach=changes["min_approach"]
        )
    seconds = api.seconds_for(case, time_limit, settings.get("method", "both"))
    for_output = 0.3 + bool(report) * (
        1.7 + 2.0 * bool(case.column) + 0.8 * bool(case.existing) + 0.014 * len(case.streams) + 0.3 * len(case.periods)
    )
    deadline = Deadline(started + max(seconds - for_output, seconds / 2))
    with _first_interrupt_ends(deadline):
        study = api.study(command, case, deadline, **settings)
    return _deliver(study, json_path, report)


@contextlib.contextmanager
def _first_interrupt_ends(deadline: Deadline) -> Iterator[None]:
    def stop(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        log.warning("Stopping with the best so far. Ctrl-C again abandons it.")
        deadline.interrupt()

    keys = [getattr(signal, name) for name in ("SIGINT", "SIGBREAK") if hasattr(signal, name)]
    before = [signal.signal(key, stop) for key in keys]
    try:
        yield
    finally:
        for key, handler in zip(keys, before, strict=True):
            signal.signal(key, handler)


def _check_outputs(inputs: list[Path], json_path: Path | None, report: Path | None) -> None:
    for path in filter(None, (json_path, report and api.workbook_path(report))):
        if path.is_dir():
            raise InputError(f"{path}: is a folder; give the name of a file")
        if path.resolve() in [file.resolve() for file in inputs]:
            raise InputError(f"{path}: is an input of this run; give the result another name")


def _refuse_to_overwrite(path: Path) -> None:
    if path.exists():
        raise InputError(f"{path}: exists already; choose another name, or delete it")


def _deliver(study: api.Study, json_path: Path | None, report: Path | None) -> None:
    """The text comes first, so that a file that cannot be written does not lose the answer."""
    to_screen = json_path == Path("-")
    typer.echo(json.dumps(study.data, indent=1) if to_screen else str(study))
    for warning in study.warnings:
        log.warning("Warning: %s", warning)
    if json_path and not to_screen:
        log.info("Wrote %s", study.save_json(json_path))
    if report:
        written = study.save_report(report)[0]
        log.log(logging.INFO if written == report else logging.WARNING, "Wrote %s", written)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and the optimisers need the cores
    gc.set_threshold(200_000)  # at the usual 700, collecting takes a fifth of the time of imports and of the report
    atexit.register(gc.freeze)  # and there is no need to collect on the way out
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows pipe may not know every character
    log.handlers = [logging.StreamHandler(sys.stderr)]
    log.propagate = False
    try:
        app(prog_name="cdu-hen")
    except CduHenError as error:
        log.error("Error: %s", error)
        sys.exit(error.exit_status)
