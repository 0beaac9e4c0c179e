"""Whether the testbed predicts people: python -m benchmarks.validity --help"""

import argparse
import json
import sys
from pathlib import Path

import pandas as pd

from benchmarks.validity import fit, people, predict
from benchmarks.validity.scoreboard import of_conditions, scoreboard
from benchmarks.validity.spread import spreads
from testbed.errors import InputError, TestbedError


def run_study(options: argparse.Namespace) -> None:
    study, folder = fit.STUDIES[options.study], Path(options.folder).expanduser()
    scores = options.people or folder / "people.csv"
    compares = options.people or scores.is_file()
    if options.plot and (not compares or options.plot.exists() or options.plot.suffix != ".png"):
        raise InputError(
            f"--plot {options.plot}: give a new .png, and --people with the real scores."
        )
    sessions = predict.predict(study, folder, options.trials, options.seed)
    document = {"predictions": predict.as_json(study, sessions)}
    real = people.read_scores(scores, study.CONDITION) if compares else None
    if real is not None and real.index.isin(sessions.index).any():
        document["agreement"] = predict.compared(study, sessions, real)
        sessions = sessions.join(real.add_prefix("real_"))
        if options.plot:
            people.plot(sessions[study.SCORE], real[study.SCORE], options.plot)
    if options.json:
        print(json.dumps(document, indent=2))
        return
    _show(sessions.filter(regex="capped_time_s|completion_rate"))
    for name, value in document.get("agreement", {}).items():
        print(f"{name}: {value}")
    logs = [row for session in study.sessions(folder) for row in study.logged(session, folder)]
    sides = {"simulated": sessions} | ({"people": pd.DataFrame(logs)} if logs else {})
    shown = [*fit.MEASURES, "first_move_s"]
    _show(
        pd.concat({name: side.groupby("condition")[shown].mean() for name, side in sides.items()})
    )


def run_fit(options: argparse.Namespace) -> None:
    data = Path(options.folder).expanduser()
    real, kept = fit.people_in(data), options.draws
    if options.ablate:
        _show(fit.ablations(data, options.repeats))
        return
    if kept and kept.is_file():
        draws = pd.read_json(kept)
    else:
        draws = fit.draw(data, options.rounds)
        if kept:
            draws.to_json(kept)
    surfaces = [fit.Surface(own) for _, own in draws.groupby("study")]
    print("Fitted to everyone:", fit.best(surfaces, real))
    if options.repeats:
        print("With each person left out of the fit:")
        _show(fit.summary(fit.left_out(data, surfaces, options.repeats), real))


def _show(table: pd.DataFrame) -> None:
    print(table.round(2).to_string(), end="\n\n")


def run_scoreboard(options: argparse.Namespace) -> None:
    rows = scoreboard(options.folder, options.digits, options.trials, options.seed)
    rows += of_conditions(options.unibo, options.trials, options.seed) if options.unibo else []
    text = pd.DataFrame(rows).to_string(index=False)
    print(json.dumps({"findings": rows}, indent=2) if options.json else text)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.validity")
    studies = parser.add_subparsers(required=True, dest="study")
    runs = {}
    for name in fit.STUDIES:
        one = studies.add_parser(name, help="predict each person's scores in a real target test")
        one.add_argument("folder", help="with a folder for each person")
        one.add_argument("--people", type=Path, help="real scores (default: FOLDER/people.csv)")
        one.add_argument("--plot", type=Path, help="a new .png of predicted against real scores")
        runs[one] = run_study
    one = studies.add_parser("scoreboard", help="try published findings on the virtual user")
    one.add_argument("folder", help="BioPatRec's folder, or `biopatrec` once it is fetched")
    one.add_argument("--unibo", help="`unibo` once it is fetched, for days and arm positions")
    one.add_argument("--digits", help="NinaPro DB1's folder, for the finding on digit actions")
    for study, run in (runs | {one: run_scoreboard}).items():
        study.add_argument("--trials", type=int, help="for each person")
        study.add_argument("--seed", type=int, default=0)
        study.add_argument("--json", action="store_true")
        study.set_defaults(run=run)
    one = studies.add_parser("fit", help="fit the virtual user to both studies' logs")
    one.add_argument("folder", help="with aalborg/ and three-axis/ in it")
    one.add_argument("--rounds", type=int, default=24, help="random draws for each session")
    one.add_argument("--draws", type=Path, help="a .json to keep them in, or to take them from")
    one.add_argument("--repeats", type=int, default=2, help="virtual users for each check")
    one.add_argument("--ablate", action="store_true", help="switch off each mechanism instead")
    one.set_defaults(run=run_fit)
    one = studies.add_parser("spread", help="how much people vary, for `testbed power`")
    one.add_argument("folder", type=Path, help="the two-axis study's")
    one.set_defaults(run=lambda options: print(json.dumps(spreads(options.folder.expanduser()))))
    options = parser.parse_args(arguments)
    try:
        options.run(options)
    except TestbedError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(error.exit_status)


if __name__ == "__main__":
    main()
