"""What a long run needs: limits, an estimate, progress, and samples to a budget."""

import json
import logging
import shutil
from pathlib import Path

import numpy as np
import pytest

from asrboost.base import limits, progress
from asrboost.fusion.weights import read_weights
from asrboost.kaldi import jobs
from asrboost.kaldi.transcripts import read_transcripts

from support import put, toy_lists


@pytest.fixture
def cgroup(monkeypatch):
    monkeypatch.setattr(limits, "CGROUP_FILE", Path("cgroup"))
    monkeypatch.setattr(limits, "CGROUP_ROOT", Path("groups"))
    for name in ("MEM_PER_NODE", "MEM_PER_CPU", "CPUS_ON_NODE", "CPUS_PER_TASK"):
        monkeypatch.delenv(f"SLURM_{name}", raising=False)


def test_the_lowest_limit_of_the_cgroups_and_of_slurm_holds(cgroup, monkeypatch):
    assert limits.memory_limit()[1] == "this machine"
    put("cgroup", "0::/job/step\n")
    put("groups/job/step/memory.max", "max\n")
    put("groups/job/memory.max", "400000000\n")
    put("groups/job/cpu.max", "50000 100000\n")
    assert limits.memory_limit() == (400_000_000, "the cgroup") and limits.usable_cpus() == 1
    put("cgroup", "4:memory:/a/b\n3:cpu,cpuacct:/\n")
    put("groups/memory/memory.limit_in_bytes", "300000000\n")
    assert limits.memory_limit() == (300_000_000, "the cgroup")
    monkeypatch.setenv("SLURM_MEM_PER_CPU", "100")
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "2")
    assert limits.memory_limit() == (200 << 20, "Slurm")


def test_a_run_that_cannot_fit_stops_at_once(stage, cgroup, monkeypatch):
    put("data/wav.scp", "talk talk.wav\n")
    put("data/segments", "".join(f"u{index} talk 0 360\n" for index in range(2400)))
    Path("work").mkdir()
    arguments = ("estimate-costs", "work", "data")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: shutil._ntuple_diskusage(0, 0, 1e9))
    assert "for 240.0 hours to train on" in stage(*arguments, "--runner", "queue.pl", fails="has 1,000 MB free").err
    put("slurm.yaml", "run-slurm:\n  mem: 1G\n")
    stage(*arguments, "--runner", "asrboost run-slurm --config slurm.yaml", fails="run-slurm's mem allows 1.1 GB")
    put("cgroup", "0::/\n")
    put("groups/memory.max", "1000000000\n")
    stage(*arguments, fails="the cgroup allows 1.0 GB")
    stage(*arguments, "--stages", 7, 7)


def test_progress_tells_the_time_left(monkeypatch, caplog):
    seconds = iter([0, 30, 120, 130, 200])
    monkeypatch.setattr(progress.time, "monotonic", lambda: next(seconds))
    monkeypatch.setattr(logging.getLogger("asrboost"), "handlers", [])
    monkeypatch.setattr(logging.getLogger("asrboost"), "propagate", True)
    with caplog.at_level(logging.INFO, "asrboost"):
        assert list(progress.timed(iter("abcd"), "talks", 8)) == list("abcd")
    assert caplog.messages == ["progress: 2 of 8 talks, about 6 min left", "progress: 4 of 8 talks, about 3 min left"]


def test_the_runner_repeats_a_jobs_progress(stage, monkeypatch):
    monkeypatch.setattr(progress, "INTERVAL", 0)
    monkeypatch.setattr(jobs, "_POLL_SECONDS", 0.05)
    shown = stage("run-jobs", "x.log", "echo", "align:", "progress:", "half", ";", "sleep", "0.5").err
    assert shown == "align: progress: half (x.log)\n"


def test_the_tuning_finds_deep_winners_within_its_budget(stage):
    """The errors are a noisy function of a table, and the first pass knows little. Winners lie beyond the budget."""
    generator = np.random.default_rng(0)
    lists, table = [], []
    for index in range(60):
        errors = generator.binomial(8, 0.5, 100)
        texts = [" ".join([f"W{rank}"] * count + ["A"] * (8 - count)) for rank, count in enumerate(errors)]
        texts = list(dict.fromkeys(texts))
        hypotheses = [{"text": text, "score": -0.02 * rank} for rank, text in enumerate(texts)]
        lists.append(json.dumps({"id": f"u{index}", "hyps": hypotheses}))
        table += [f"u{index}-{rank} {generator.normal(text.count('A'), 0.2)}" for rank, text in enumerate(texts, 1)]
    stage("import-nbest", put("lists.jsonl", "\n".join(lists)), "nbest")
    put("ref", "".join(f"u{index}{' A' * 8}\n" for index in range(60)))
    scores = ("--scores", f"good=ark:{put('table', chr(10).join(table))}")
    reports = [
        stage("tune-weights", *scores, "--hypothesis-budget", budget, "nbest", "ref", f"{budget}.yaml").err
        for budget in (600, 6000)
    ]
    assert "keeping 10 hypotheses of each list" in reports[0] and "keeping" not in reports[1]
    held_out = [int(report.split(" cross-validated")[0].split()[-1]) for report in reports]
    assert held_out[0] <= held_out[1] + 3 < 80 and read_weights("600.yaml").scores["good"][0] > 0


def test_a_reranker_trains_on_a_sample_of_too_many_lists(stage):
    for name, count in (("train", 60), ("dev", 20)):
        stage("import-nbest", toy_lists(name, count, count)[0], name)
    done = stage("train-perceptron", "--max-utterances", 30, "train", "train.ref", "dev", "dev.ref", "model")
    assert "a sample of 30 of the 60" in done.err and "done 30 utterances, 0 failed" in done.err


def test_a_sample_of_a_data_folder_has_every_speaker(stage, toy):
    stage("copy-data", "--max-utterances", 12, "data/train", "few")
    speakers = read_transcripts("few/spk2utt")
    assert speakers.keys() == {speaker for (speaker,) in read_transcripts("data/train/utt2spk").values()}
    assert sum(map(len, speakers.values())) == 12
