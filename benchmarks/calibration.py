"""Calibrating the retrofit example to noisy test runs of changed copies of itself.

python -m benchmarks.calibration [--seeds 8] [--first 1] [--throughput 1.0] [--noise 1.0] [--moves N]
                                 [--before-mixing] [--same-gaps]
python -m benchmarks.calibration --example      writes the bundled test run again

With --moves, both plants are retrofitted by a search of that length. The copy's products need smaller gaps than the
example's, and the case that is fitted states those; with --same-gaps both keep the example's.
"""

import argparse
import csv
import time
import tomllib
from copy import deepcopy

import numpy as np

import cdu_hen
from benchmarks.simulated_run import NOISE, changed, noisy_readings, rated
from cdu_hen.case.case import parse_case
from cdu_hen.files import bundled_folder
from cdu_hen.plant.as_built import as_built
from cdu_hen.study import Settings, run_study

BUNDLED, EXAMPLE_SEED, DRIFTED, DRIFT = "simulated_test_run", 2, "E-109.cold_out", 12.0
KINDS = {"temperature": "degC", "flow": "flow", "distillation": "D86"}
ENLARGED = ("E-106", "E-109", "E-110", "E-112", "E-113")


def example(name="light_crude_retrofit"):
    return tomllib.loads((bundled_folder("flowsheets") / f"{name}.toml").read_text("utf-8"))


def project_saving(data, today):
    """A year, of one project on whichever plant: those of ENLARGED that it has are doubled."""
    data = deepcopy(data)
    for unit in data["existing"]["exchangers"]:
        if unit["name"] in ENLARGED and "geometry" in unit:
            unit["geometry"]["shells_in_series"] = 2 * unit["geometry"].get("shells_in_series", 1)
        elif unit["name"] in ENLARGED:
            unit["area"] *= 2
    return today.plant.rating.running_cost - rated(data).plant.rating.running_cost


def retrofit(data, moves):
    data = data | {"retrofit": data["retrofit"] | {"ladder": 0}, "milp": {"effort": 1}, "search": {"moves": moves}}
    return run_study("retrofit", parse_case(data), Settings(cores=1))


def saving_if_built(project, plant):
    """A year, of one retrofit on the plant of another: its hardware, bypasses and set points, with nothing tuned again.

    The whole unit is rated, so the desalter and the pump-arounds go where the true foulings take them.
    """
    rating, true = project.best.rating, {unit.name: unit for unit in plant.case.existing.exchangers}
    data = as_built(plant.case, rating, project.best.simulation).model_dump(mode="json", exclude_unset=True)
    for unit in data["existing"]["exchangers"]:
        if unit["name"] in true and "fouling" in unit:
            unit["fouling"] = true[unit["name"]].fouling
    after = rated(data).plant
    return plant.existing.rating.running_cost - after.rating.running_cost, after.misses


def retrofits_compared(fitted, truth, moves):
    promised, true = retrofit(fitted, moves), retrofit(truth, moves)
    saving, (there, misses) = promised.economics.returns.saving, saving_if_built(promised, true)
    net = [own.existing.rating.running_cost - own.best.rating.total_annual_cost for own in (promised, true)]
    return (
        f"its retrofit promises {saving:,.0f}: {saving / there - 1:+.1%} on what that project saves the true plant"
        f"{''.join(f' ({miss.stream} misses {miss.duty:,.0f} kW)' for miss in misses)}, "
        f"{saving / true.economics.returns.saving - 1:+.1%} on the true plant's own retrofit, "
        f"and {net[0] / net[1] - 1:+.1%} after capital"
    )


def with_gaps_of(data, other):
    """A gap is what the products must have. One that the plant more than meets leaves no trace in a test run."""
    for product, own in zip(data["column"]["products"], other["column"]["products"], strict=True):
        product |= {"gap": own["gap"]} if "gap" in own else {}
    return data


def trial(seed, throughput, noise, moves, before_mixing, same_gaps):
    truth = changed(example(), seed, throughput)
    truth = with_gaps_of(truth, example()) if same_gaps else truth
    plant, started = rated(truth), time.process_time()
    run = {f"{key}_uncertainty": noise * NOISE[kind] for key, kind in KINDS.items()}
    run |= {"readings": noisy_readings(plant, seed, noise, before_mixing)}
    found = cdu_hen.calibrate(with_gaps_of(example(), truth) | {"test_run": run}).data["calibration"]
    seconds, fitted, duty = time.process_time() - started, found["case"], found["furnace_duty"]
    true = {f"{unit['name']}.fouling": unit.get("fouling") for unit in truth["existing"]["exchangers"]}
    true |= {f"{product['name']}.d86_95": product.get("d86_95") for product in truth["column"]["products"]}
    true["column.tray_efficiency"] = truth["column"]["tray_efficiency"]
    scores = [
        (v["fitted"] - true[v["name"]]) / v["uncertainty"]
        for v in found["values"]
        if v["name"] in true and v["uncertainty"]
    ]
    true_duty = plant.plant.rating.furnace_duty
    line = (
        f"seed {seed}: furnace {duty['fitted'] / true_duty - 1:+.2%} "
        f"(±{duty['uncertainty'] / duty['fitted']:.2%}; as stated {duty['stated'] / true_duty - 1:+.1%}), "
        f"a fixed project {project_saving(fitted, rated(fitted)) / project_saving(truth, plant) - 1:+.1%}, "
        f"{sum(r['verdict'] == 'gross error' for r in found['readings'])} gross errors, "
        f"{found['steps']} steps, {seconds:.0f} CPU-s"
    )
    if moves:
        line += f"; {retrofits_compared(fitted, truth, moves)}"
    print(line, flush=True)
    return scores


def write_example():
    rows = noisy_readings(rated(changed(example(BUNDLED), EXAMPLE_SEED)), EXAMPLE_SEED)
    with (bundled_folder("flowsheets") / f"{BUNDLED}.csv").open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["Reading", "Value", "Unit"])
        for row in rows:
            value, unit = row["value"].split()
            table.writerow(
                [row["reading"], f"{float(value) + DRIFT:.1f}" if row["reading"] == DRIFTED else value, unit]
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    for name, default in (("seeds", 8), ("first", 1), ("throughput", 1.0), ("noise", 1.0), ("moves", 0)):
        parser.add_argument(f"--{name}", type=type(default), default=default)
    parser.add_argument("--before-mixing", action="store_true")
    parser.add_argument("--same-gaps", action="store_true")
    parser.add_argument("--example", action="store_true")
    options = parser.parse_args()
    if options.example:
        write_example()
    else:
        seeds = range(options.first, options.first + options.seeds)
        settings = options.throughput, options.noise, options.moves, options.before_mixing, options.same_gaps
        scores = np.abs(np.concatenate([trial(seed, *settings) for seed in seeds]))
        print(
            f"Of {len(scores)} fitted values, {np.mean(scores < 1):.0%} are within one uncertainty of the truth,",
            end=" ",
        )
        print(f"and {np.mean(scores < 2):.0%} within two.")
