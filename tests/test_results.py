"""make results: running and resuming an experiment, reading its figures, and the pages that show them."""

import re
from pathlib import Path

import pytest

from asrboost.base.errors import InputError
from results import figures
from results.__main__ import is_current, make
from results.experiments import EXPERIMENTS, Experiment
from results.markdown import Figures
from results.pages import CONTENTS, all_pages, filled
from results.record import Record

from support import put, script


def test_the_pages_show_the_recorded_figures():
    for page in all_pages():
        assert filled(page.read_text(), Record()) == page.read_text(), f"{page.name}: run `make generate`"
    shown = {name for page in all_pages() for name in re.findall(r"<!-- results: (\S+) -->", page.read_text())}
    assert shown == set(CONTENTS)


def test_each_record_is_of_an_experiments_present_command():
    record = Record()
    assert {name: run["command"] for name, run in record.runs.items()}.items() <= {
        name: experiment.command for name, experiment in EXPERIMENTS.items()
    }.items()
    assert {path.stem for path in (record.folder / "tables").glob("*.tsv")} == set(record.runs)


def experiment(name, command, monkeypatch, needs=()):
    """Its errors are the number of times that its command has begun."""

    def read(folder):
        return [{"system": "rescored", "errors": str(len((folder / "begun").read_text())), "words": "10"}]

    made = Experiment(name, f"printf x >>begun && {command}", read, needs)
    monkeypatch.setitem(EXPERIMENTS, name, made)
    return made


def run(made, commit="abc1234"):
    Path("record").mkdir(exist_ok=True)
    make(made, Record(Path("record")), Path("work").absolute(), Path("data").absolute(), commit)
    return Record(Path("record")).runs[made.name]


def test_a_stopped_experiment_goes_on_and_both_attempts_count(monkeypatch):
    put("work.py", 'import time\nheld = b"x" * 200_000_000\nwhile time.process_time() < 2.5:\n    pass\n')
    made = experiment("one", "test -f stopped || { python ../../work.py; touch stopped; false; }", monkeypatch)
    with pytest.raises(InputError, match=r"one failed\. Read .*work/one/log"):
        run(made)
    assert not Record(Path("record")).runs
    line = run(made)
    assert (line["errors"], line["gigabytes"]) == ("2", "0.2")
    assert (
        2.5 <= float(re.search(r'"processor_seconds": ([\d.]+)', Path("work/one/progress.json").read_text())[1]) < 4.9
    )
    assert run(made)["errors"] == "2"


def test_other_code_begins_anew_with_all_that_an_experiment_needs(monkeypatch):
    experiment("first", "touch made", monkeypatch)
    second = experiment("second", "test -f ../first/made", monkeypatch, ("first",))
    run(second)
    put("work/first/old", "")
    record = Record(Path("record"))
    assert is_current(record, "first", "abc1234") and not is_current(record, "first", "def5678")
    assert run(second, "def5678")["errors"] == "1"
    assert is_current(record, "first", "def5678") and not Path("work/first/old").exists()


def test_a_gain_is_shown_with_its_interval():
    put("data/text", "".join(f"u{number} a b c d\n" for number in range(40)))
    scoring = figures.Scoring.of(Path("data"))
    texts = {"before": "x x x x", "after": "a x x x"}
    errors = {
        name: scoring.errors(put(name, "".join(f"u{number} {text}\n" for number in range(40))))
        for name, text in texts.items()
    }
    Path("record").mkdir()
    record = Record(Path("record"))
    record.store({"experiment": "one"}, scoring.rows(errors, {"after": "before"}))
    shown = Figures(record, "one")
    assert [shown.rate("after"), shown.gain("after"), shown.interval("after")] == ["75.0%", "25.0%", "25.0 to 25.0"]
    assert (shown.gain("before"), shown.errors("absent"), shown.excess("after", "before")) == ("", "", "\u221240")


@pytest.mark.slow
def test_the_figures_of_the_steps_are_those_of_their_report(toy):
    inputs = ("data/train", "lang", "exp", "data/dev", "exp/decode_dev", "rescorer")
    script("steps/train_rescorer.sh", "--nj", 1, "--scorers", "adaboost", *inputs)
    script("steps/rescore.sh", "--nj", 1, "rescorer", "data/test", "exp/decode_test", "rescored")
    headline, *others = figures.of_steps(Path())
    assert f"[ {headline['errors']} / {headline['words']}," in Path("rescored/wer_rescored").read_text()
    (baseline,) = (row for row in others if row["system"] == headline["baseline"])
    assert re.search(rf"\[ {baseline['errors']} / .* baseline", Path("rescored/report.txt").read_text())
