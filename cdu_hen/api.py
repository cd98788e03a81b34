"""The public Python interface. The command line is a thin layer over the same steps."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from cdu_hen.deadline import Deadline
from cdu_hen.errors import InputError
from cdu_hen.examples import locate_case
from cdu_hen.files import write_atomically

if TYPE_CHECKING:
    import pandas as pd

    from cdu_hen.case.case import Case
    from cdu_hen.result import Result

File = str | os.PathLike[str]
CaseInput = File | Mapping[str, Any] | Any  # or a simulator's live model
Method = Literal["both", "milp"]

DEFAULT_SECONDS = 60.0
SECONDS_FOR_CRUDES = 240.0  # where each period has a column of its own


class Study:
    """What a command found."""

    def __init__(self, result: Result) -> None:
        self._result = result

    @cached_property
    def data(self) -> dict[str, Any]:
        """The result, as in the JSON file."""
        from cdu_hen.result_data import result_data

        return json.loads(json.dumps(result_data(self._result), allow_nan=False))

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The report's tables, by name."""
        from cdu_hen.report.frames import result_tables

        return result_tables(self._result)

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._result.warnings

    def save_json(self, path: File) -> Path:
        """Returns where the file went, which is another name if `path` is locked."""
        return write_atomically(Path(path), (json.dumps(self.data, indent=1) + "\n").encode())

    def save_report(self, path: File) -> list[Path]:
        """Returns the workbook, and then its drawings."""
        from cdu_hen.report.workbook import write_report

        return write_report(self._result, workbook_path(Path(path)))

    def __str__(self) -> str:
        from cdu_hen.summary import summary

        return summary(self._result)


def assay(file: File) -> Study:
    """Characterise one assay: a file, or the name of a bundled crude."""
    from cdu_hen.readers.assays.crude import read_crude
    from cdu_hen.result import Result

    crude = read_crude(os.fspath(file))
    return Study(Result("assay", "", crude=crude, assumptions=crude.notes))


def simulate(case: CaseInput, *, assay: File | None = None, trade_off: bool = False) -> Study:
    """The column and its stream table; with `trade_off`, also stripping steam against pump-around duty."""
    return study("simulate", load_case(case, assay=assay), Deadline(), trade_off=trade_off)


def target(
    case: CaseInput,
    *,
    assay: File | None = None,
    min_approach: float | None = None,
    min_units: bool = False,
    time_limit: float | None = None,
) -> Study:
    """Energy, area and cost targets; with `min_units`, also the fewest units and matches."""
    loaded = load_case(case, assay=assay, min_approach=min_approach, targets_only=True)
    return study("target", loaded, Deadline.after(seconds_for(loaded, time_limit)), min_units=min_units)


def rate(case: CaseInput, *, assay: File | None = None, min_approach: float | None = None) -> Study:
    """What the existing network does with its installed areas, and why it wastes heat."""
    return study("rate", load_case(case, assay=assay, min_approach=min_approach), Deadline())


def to_neqsim(crude: CaseInput) -> Any:
    """An assay, or a flowsheet's crude, as a NeqSim fluid."""
    from cdu_hen.simulators.exporting import crude_of
    from cdu_hen.simulators.neqsim_fluid import neqsim_fluid

    return neqsim_fluid(crude_of(crude))


def to_thermo(crude: CaseInput) -> tuple[Any, list[float]]:
    """An assay, or a flowsheet's crude, as a `thermo` flasher and its mole fractions."""
    from cdu_hen.simulators.exporting import crude_of
    from cdu_hen.simulators.thermo_streams import thermo_flasher

    found = crude_of(crude)
    return thermo_flasher(found), found.mole_fraction.tolist()


class _Optimiser:
    def __init__(self, command: str, doc: str) -> None:
        self.__name__, self.__doc__ = command, doc

    def __call__(
        self,
        case: CaseInput,
        *,
        assay: File | None = None,
        min_approach: float | None = None,
        time_limit: float | None = None,
        seed: int = 0,
        method: Method = "both",
        moves: int | None = None,
    ) -> Study:
        if method not in ("both", "milp"):
            raise InputError(f"method: '{method}' is unknown; use 'both' or 'milp'")
        loaded = load_case(case, assay=assay, min_approach=min_approach, moves=moves)
        if self.__name__ == "run" and loaded.sweep.has_scenarios and assay is None:
            return sweep(case, min_approach=min_approach, time_limit=time_limit, seed=seed)
        return study(
            self.__name__, loaded, Deadline.after(seconds_for(loaded, time_limit, method)), seed=seed, method=method
        )


design = _Optimiser("design", "A new network.")
retrofit = _Optimiser("retrofit", "The best changes to the existing network.")
run = _Optimiser("run", "The whole study that the case describes.")


def sweep(
    case: CaseInput,
    *,
    assays: Sequence[File] = (),
    study: str | None = None,
    min_approach: float | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    store: File | None = None,
) -> Study:
    """The study over many assays, blends or settings."""
    swept = load_sweep(case, assays, study, {}, min_approach)
    deadline = Deadline() if time_limit is None else Deadline.after(seconds_for(swept, time_limit))
    return swept_study(
        swept, deadline, seed=seed, workers=workers, scheduler=scheduler, folder=Path(store) if store else None
    )


def load_sweep(
    case: CaseInput,
    assays: Sequence[File],
    kind: str | None,
    values: Mapping[str, Sequence[Any]],
    min_approach: float | str | None,
) -> Case:
    """The case with these in place of its sweep's own."""
    from cdu_hen.case.case import parse_case

    loaded = load_case(case, min_approach=min_approach)
    table: dict[str, Any] = dict(loaded.stated.get("sweep", {})) | ({"study": kind} if kind else {})
    if assays:
        listed = [assays] if isinstance(assays, str | os.PathLike) else assays
        table |= {"assays": [_assay_name(assay) for assay in listed], "blends": []}
    if values:
        kept = [vary for vary in table.get("vary", ()) if vary["key"] not in values]
        table["vary"] = [*kept, *({"key": key, "values": list(own)} for key, own in values.items())]
    return parse_case({**loaded.stated, "sweep": table}, loaded.source, loaded.folder, loaded.notes)


def swept_study(case: Case, deadline: Deadline, **settings: Any) -> Study:
    from cdu_hen.sweeping.run import run_sweep

    return Study(run_sweep(case, deadline, **settings))


def _assay_name(assay: File) -> str:
    """A file is made independent of the case's folder; the name of a bundled crude stays."""
    path = Path(assay)
    return str(path.resolve()) if path.suffix or path.exists() else os.fspath(assay)


def study(command: str, case: Case, deadline: Deadline, **settings: Any) -> Study:
    from cdu_hen.study import Settings, run_study

    return Study(run_study(command, case, Settings(deadline, **settings)))


def load_case(case: CaseInput, *, targets_only: bool = False, **changes: Any) -> Case:
    """The case from a file, a dict or a simulator's model, with what its simulator supplies written into it."""
    from cdu_hen.readers.case_file import read_case

    if isinstance(case, str | os.PathLike):
        loaded, live = read_case(locate_case(Path(case))), None
    else:
        from cdu_hen.simulators.importing import case_of_object

        loaded, live = case_of_object(case)
    loaded = _changed(loaded, **changes)
    if loaded.simulator is None:
        return loaded
    from cdu_hen.simulators.importing import imported

    return imported(loaded, live, targets_only=targets_only)


def _changed(
    loaded: Case, *, assay: File | None = None, min_approach: float | str | None = None, moves: int | None = None
) -> Case:
    """The case with these in place of its own, so that a report's inputs are what was really run."""
    from cdu_hen.case.case import parse_case

    changes: dict[str, Any] = {} if min_approach is None else {"min_approach": min_approach}
    if moves is not None:
        changes["search"] = {**loaded.stated.get("search", {}), "moves": moves}
    if assay is not None:
        if loaded.crude is None:
            raise InputError(f"{loaded.source}: has no [crude] for the assay to replace; drop --assay")
        if any(period.assay or period.blend for period in loaded.periods):
            raise InputError(f"{loaded.source}: its periods name their own crudes; change them there, and drop --assay")
        crude = {key: value for key, value in loaded.stated["crude"].items() if key not in ("blend", "blend_basis")}
        changes["crude"] = crude | {"assay": _assay_name(assay)}
    return parse_case({**loaded.stated, **changes}, loaded.source, loaded.folder, loaded.notes) if changes else loaded


def seconds_for(case: Case, time_limit: float | None, method: Method = "both") -> float:
    """A run that is counted in moves or models has no time limit unless it is given one."""
    if time_limit is None:
        counted = case.milp.effort if method == "milp" else case.search.moves
        return math.inf if counted else SECONDS_FOR_CRUDES if case.periods and case.column else DEFAULT_SECONDS
    if not time_limit > 0:
        raise InputError(f"time limit: must be above 0 seconds, not {time_limit:g}")
    return time_limit


def workbook_path(path: Path) -> Path:
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: a workbook's name must end in .xlsx")
    return path
