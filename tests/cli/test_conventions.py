import shlex
import subprocess
import sys

import pytest

from asrboost import InputError
from asrboost.cli.catalogue import COMMAND_NAMES, STAGE_NAMES, load_stage
from asrboost.cli.config import option_values, resolve_config
from asrboost.cli.generate import default_config
from asrboost.rescorer.settings import configured_stages

from support import ROOT, example_of, put


@pytest.mark.parametrize("name", STAGE_NAMES)
def test_help_opens_with_a_sentence_the_usage_and_an_example_that_parses(stage, name):
    sentence, _, usage, example = stage(name, "--help").out.splitlines()[:4]
    assert sentence.endswith(".") and usage.startswith(f"Usage: {name} ")
    words = shlex.split(example.removeprefix(" e.g.: "))
    assert words[:2] == ["asrboost", name] and load_stage(name).make_context(name, words[2:]).params


def test_bin_has_every_stage_and_a_link_runs_its_own():
    assert {path.name for path in (ROOT / "bin").iterdir()} == {"asrboost", *COMMAND_NAMES}, "run `make generate`"
    assert "Usage: score-wer" in subprocess.check_output([ROOT / "bin/score-wer", "--help"], text=True)


def test_help_loads_no_heavy_library():
    code = "from asrboost.cli.main import run, sys; run(['--help-all'])\n"
    code += "assert not {'numpy', 'yaml'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)


def test_help_shows_a_few_stages_and_help_all_shows_every_one(stage):
    def listed(flag):
        return [line.split()[0] for line in stage(flag).out.splitlines() if line.startswith("  ")]

    assert listed("--help")[0] == "transcribe" and "gpd-ssm" in listed("--help") and len(listed("--help")) < 12
    assert "--help-all" in stage("--help").out
    assert listed("--help-all") == list(STAGE_NAMES)


def test_unknown_stage_gets_a_suggestion(stage):
    stage("score-were", fails="Did you mean 'score-wer'?")


@pytest.mark.parametrize("config", ["cer: true\n", "score-wer:\n  cer: true\nextract-nbest: {n: 5}\n"])
def test_config_sets_options_and_flags_override_it(stage, config):
    texts = put("ref", "a AB\n"), put("hyp", "a AC\n")
    put("config", config)
    assert stage("score-wer", "--config", "config", *texts).out.startswith("%WER 50.00")
    assert stage("score-wer", "--cer=false", "--config=config", *texts).out.startswith("%WER 100.00")


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ("replicatons: 200\n", "unknown key 'replicatons'. Did you mean 'replications'?"),
        ("extract-nbest: {acoustic_scal: 1}\n", "Did you mean 'acoustic-scale'?"),
        ("seed: 2.5\n", "config: seed: '2.5' is not a valid integer"),
        ("seed: 1\nseed: 2\n", "config:2: not valid YAML: duplicate key seed"),
        ("- seed\n", "expected lines of the form"),
    ],
)
def test_bad_config_is_refused(stage, config, words):
    stage("score-wer", "--config", put("config", config), "ref", "hyp", fails=words)


def test_conf_holds_the_defaults():
    assert (ROOT / "conf/default.yaml").read_text() == default_config(), "run `make generate`"


def test_papers_settings_are_valid():
    configs = {path.stem: resolve_config(str(path), configured_stages()) for path in (ROOT / "conf/paper").iterdir()}
    assert configs["subclass-adaboost"]["extract-nbest"]["n"] == 1000
    assert configs["nbest-reranking"]["train-msr"]["early-stop"] is False


def test_a_loose_key_need_suit_only_the_stages_that_take_it(stage):
    config = put("config", "learning-rate: [0.1, 1]\n")
    stage("score-wer", "--config", config, put("ref", "a A\n"), "ref")
    stage("train-subclass-boost", "--config", config, *"abcd", fails="it takes one plain value")


@pytest.mark.parametrize(
    ("name", "first", "usual"),
    [
        ("gpd-ssm", "step", "learning-rate"),
        ("compare-ssm", "passes", "epochs"),
        ("merge-nbest", "keep", "max-rank"),
    ],
)
def test_an_option_also_has_the_name_that_other_stages_give_it(name, first, usual):
    by_flag = load_stage(name).make_context(name, [f"--{usual}", "2", *example_of(name)[1:]]).params[first]
    assert by_flag in (2, (2,)) and option_values(name, put("config", f"{name}: {{{usual}: 2}}"))[first] == by_flag
    assert option_values(name, put("loose", f"{usual}: 2"))[first] == option_values(name, None)[first]
    with pytest.raises(InputError, match=f"gives {first} twice"):
        option_values(name, put("config", f"{name}: {{{first}: 1, {usual}: 1}}"))
