"""The examples of the stages' help, in an order in which they run, in a toy experiment with Kaldi's names."""

import shlex
import subprocess

from asrboost.cli.catalogue import STAGE_NAMES

from support import example_of, put

ELSEWHERE = {
    "run-slurm",
    "download-an4",
    "prepare-an4",
    "prepare-csj",
    "synthesise-csj",
    "run-gmm-pass",
    "train-projection",
    "encode-speech",
    "adapt-recogniser",
    "recognise-speech",
    "score-recogniser",
    "score-neural-lm",
    "pin-model",
    "quantise-model",
    "transcribe",
    "write-model",
    "follow-log",
    "write-verdict",
}
"""They need a cluster, a corpus, a recipe's run or a pretrained model, so their examples run in their own tests."""
SETS = ("train", "dev", "test")
BOOST = "--feature-options segfeat.opts data/lang ark:train.segments ark:train.segfeat"
OUT = "exp/tri1/decode_test_rescored"
QUICK = """\
rounds: 9
features: 2
hidden: 16
passes: 1
max-mixtures: 1
iterations: 4
compare-rerankers: {settings: quick.yaml}
compare-ssm: {step: 20}
decode-klhmm: {beam: 6, lattice-beam: 1}
estimate-fmllr: {fmllr-passes: 1}
train-msr: {epochs: 1}
train-perceptron: {epochs: 2}
train-posteriors: {epochs: 2}
train-ranksvm: {epochs: 2, cost: 1}
"""
# What a user would have done before. A line that opens with $ goes to the shell.
BEFORE = {
    "copy-table": [
        "$ mkdir -p conf data/local/dict && echo --sample-frequency=8000 >conf/mfcc.conf && rm -r exp && mkdir exp",
        "$ mv lang data && mv lexicon data/local/dict/lexicon.txt && mv mono exp && cp data/lang/words.txt .",
        "$ for name in tri1 tri1_ali tri3; do cp -R tri exp/$name; done",
        *(f"$ mkdir exp/tri1/decode_{name} && cp -R data/{name} data/{name}_fbank" for name in SETS),
        *(f"decode-speech tri tri/graph/HCLG.fst data/{name} ark:exp/tri1/decode_{name}/lat.1.gz" for name in SETS),
        *(
            f"extract-nbest --n 5 tri/final.mdl words.txt ark:exp/tri1/decode_{name}/lat.1.gz nbest_{name}"
            for name in SETS
        ),
        "$ mkdir fold1 fold2 && cp -R nbest_dev fold1/nbest && cp -R nbest_test fold2/nbest",
        "$ cat data/*/utt2spk | sort -u | awk '{ print $1, NR % 2 }' >utt2domain",
    ],
    "merge-boost": [f"train-subclass-boost --rounds 9 --part {job}/2 {BOOST} {job}.boost" for job in (1, 2)],
    "score-segments": [
        "extract-segfeat final.boost data/dev ark:nbest/segments.ark ark:dev.segfeat",
        "align exp/tri1 data/lang data/test ark:test.ali",
        "split-alignments exp/tri1/final.mdl ark:test.ali ark:test.segments",
        "extract-segfeat final.boost data/test ark:test.segments ark:test.segfeat",
    ],
    "merge-bbf": [
        f"select-bbf --features 2 --part {job}/2 data/lang ark:train.segments data/train_fbank {job}.bbf"
        for job in (1, 2)
    ],
    "decode-klhmm": ["build-graph data/lang exp/kl exp/kl/graph"],
    "import-nbest": ["$ mkdir -p exp/asr/decode_asr && mv exp_asr exp/asr/decode_asr/dev"],
    "combine-nbest": [
        "rescore-nbest nbest text.first_pass",
        "$ for n in 1 2 3; do mkdir $n && cp -R nbest importance.yaml $n && cp text.first_pass $n/text; done",
    ],
    "score-hot-words": ["$ echo AE OI >hot_words.txt"],
    "train-chooser": [
        "train-rescorer --scorers ngram data/train data/lang - data/dev nbest_dev exp/tri1/rescorer",
        "apply-scorers --scores ngram=ark:ngram.scores exp/tri1/rescorer nbest",
    ],
    "choose-words": [
        "train-chooser --chooser-evidence -99 --scores ngram=ark:ngram.scores exp/tri1/rescorer nbest data/dev/text "
        "chooser.model"
    ],
    "pool-nbest": ["rescore-nbest --totals-out ark:log_posteriors nbest /dev/null"],
    "expand-lattices": ["train-ngram - data/train/text lm.arpa"],
    "decode-lattices": [
        "score-ngram lm.arpa expanded ark:ngram.arcs",
        "tune-weights --scores ngram=ark:ngram.arcs expanded data/dev/text lattice_weights.yaml",
    ],
    "write-report": [f"apply-rescorer --only-text exp/tri1/rescorer data/test exp/tri1/decode_test {OUT}"],
    "import-data": [
        "$ mkdir recordings && head -n 4 data/dev/wav.scp | while read key path; do "
        "cp $path recordings/$key.wav && echo AE >recordings/$key.txt; done"
    ],
    "estimate-costs": ["$ mkdir -p work/csj"],
    "check-jobs": [
        "$ mkdir -p log",
        *(
            f"align --part {job}/2 --status-out log/align.{job}.status tri data/lang data/dev ark:part"
            for job in (1, 2)
        ),
    ],
    "apply-scorers": [
        "train-rescorer --scorers ngram data/train data/lang - data/dev exp/tri1/decode_dev exp/tri1/rescorer"
    ],
    "check-decode": [
        "$ cp first_pass.yaml exp/tri1/rescorer/weights.yaml",
        "$ echo 'scores: {subclass: 0, adaboost: 0, klhmm: 0, ngram: 0, boostlm: 0}' >>exp/tri1/rescorer/weights.yaml",
    ],
}


def each_example(run):
    """Yield each example's words once its inputs are there. ``run`` takes a stage's words, and must succeed."""
    put("exp_asr/1best_recog/text", "u A B\n")
    put("exp_asr/1best_recog/score", "u -1\n")
    put("quick.yaml", QUICK)
    for name in (name for name in STAGE_NAMES if name not in ELSEWHERE):
        for line in BEFORE.get(name, ()):
            if line.startswith("$ "):
                subprocess.run(line[2:], shell=True, check=True)
            else:
                run(*_quick(shlex.split(line)))
        yield _quick(example_of(name))


def _quick(words):
    return [words[0], "--config", "quick.yaml", *words[1:]]
