"""Each published experiment: its command, and how its figures are read.

A command runs in a folder of its own, which has links to this checkout's folders and to the corpora. The folders of the
other experiments lie beside it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from results import figures
from results.record import Table

CORPORA = {"mboshi": "mboshi", "japanese": "common-voice-ja", "english": "speechocean762"}
PAPER_CORPORA = ("mboshi", "japanese")
_TINY = "openai/whisper-tiny"
_CUSTOM = "recipes/custom/run.sh"


@dataclass(frozen=True)
class Experiment:
    name: str
    command: str
    read: Callable[[Path], Table]
    """It takes the experiment's folder. The first row of its table is the headline."""
    needs: tuple[str, ...] = ()
    """The experiments whose folders the command reads."""
    kaldi: str = ""
    """The Kaldi experiment that the folder starts as a copy of."""


def _on_kaldi(name: str, kaldi: str, alignments: str, system: str, options: str = "") -> Experiment:
    train = f"data/train data/lang exp/{alignments} data/dev exp/{system}/decode_dev rescorer"
    rescore = f"recipes/steps/rescore.sh rescorer data/test exp/{system}/decode_test rescored"
    command = f"recipes/steps/train_rescorer.sh {options}{train} && {rescore}"
    return Experiment(name, command, figures.of_steps, kaldi=kaldi)


def _kaldi_experiments() -> Iterator[Experiment]:
    chain = ("speechocean762", "tri1_ali", "chain/tdnn")
    yield _on_kaldi("kaldi-chain", *chain)
    yield _on_kaldi("kaldi-chain-search", *chain, "--search true ")
    yield _on_kaldi("kaldi-chain-encoder", *chain, f"--encoder {_TINY} ")
    yield _on_kaldi("kaldi-an4-tri", "an4", "tri1_ali", "tri1")
    yield _on_kaldi("kaldi-an4-sat", "an4", "tri3_ali", "tri3")


def _rescored_again(corpus: str, options: str) -> str:
    """Return the command that copies a corpus's run with Whisper, and trains its rescorer again with these options."""
    recipe = f"{_CUSTOM} --stage 7 {options} --recogniser {_TINY} corpora/{CORPORA[corpus]}"
    return f"cp -a ../{corpus}-whisper/work . && {recipe}"


def _recipes() -> Iterator[Experiment]:
    yield Experiment("an4", "recipes/an4/run.sh corpora/an4", partial(figures.of_recipe, recipe="an4"))
    for name in PAPER_CORPORA:
        yield Experiment(name, f"{_CUSTOM} corpora/{CORPORA[name]}", figures.of_recipe)
    for name, corpus in CORPORA.items():
        whole = f"{name}-whisper"
        yield Experiment(whole, f"{_CUSTOM} --recogniser {_TINY} corpora/{corpus}", figures.of_recipe)
        unboosted = _rescored_again(name, "--config results/no-boosting.yaml --choose-words false")
        yield Experiment(f"{whole}-unboosted", unboosted, partial(figures.of_variant, original=whole), (whole,))
    undropped = _rescored_again("english", "--drop-costly false")
    yield Experiment("english-whisper-undropped", undropped, figures.of_recipe, ("english-whisper",))
    small = f"{_CUSTOM} --recogniser openai/whisper-small --adapt false corpora/common-voice-ja"
    yield Experiment("japanese-whisper-small", small, figures.of_recipe)
    lists = f"{_CUSTOM} --lists egs/speechocean762/lists/whisper-tiny corpora/speechocean762"
    yield Experiment("english-lists", lists, figures.of_recipe)


def _on_paper(corpus: str, name: str, script: str, read: Callable[[Path], Table], lists: bool = False) -> Experiment:
    """Run a paper's script with its settings, on the recipe's triphones. With ``lists`` it takes the rerankers'."""
    config = f"asrboost write-config --start-from conf/paper/{script}.yaml $w/data/train paper.yaml"
    options = f" --train-lists ../{corpus}-rerankers/out/folds/nbest" if lists else ""
    inputs = "$w/data/{train,lang} $w/exp/tri $w/data/dev $w/exp/tri/decode_dev $w/data/test $w/exp/tri/decode_test"
    command = (
        f"w=../{corpus}/work/custom && {config} && recipes/papers/{script}.sh --config paper.yaml{options} {inputs} out"
    )
    needs = (corpus, f"{corpus}-rerankers") if lists else (corpus,)
    return Experiment(f"{corpus}-{name}", command, lambda folder: read(folder / "out"), needs)


def _papers() -> Iterator[Experiment]:
    for corpus in PAPER_CORPORA:
        data = Path("..", "..", corpus, "work/custom/data/test")
        yield _on_paper(corpus, "rerankers", "nbest-reranking", partial(figures.of_rerankers, data=data))
        yield _on_paper(corpus, "subclass", "subclass-adaboost", partial(figures.of_subclass, data=data), lists=True)
        yield _on_paper(corpus, "ssm", "segment-model-gpd", partial(figures.of_segment_models, data=data), lists=True)
        yield _on_paper(corpus, "bbf", "boosted-binary-features", partial(figures.of_binary_features, data=data))
        yield _on_paper(corpus, "ensembles", "acoustic-model-boosting", partial(figures.of_ensembles, data=data))


def _benchmark(name: str, arguments: str, needs: tuple[str, ...] = (), kaldi: str = "") -> Experiment:
    return Experiment(f"speed-{name}", f"python bench/{arguments} >speeds.tsv", figures.of_benchmark, needs, kaldi)


def _benchmarks() -> Iterator[Experiment]:
    yield _benchmark("transcribe", "transcription.py ../english-whisper/work/custom", ("english-whisper",))
    japanese = "transcription.py --long-minutes 0 ../japanese-whisper/work/custom"
    yield _benchmark("transcribe-japanese", japanese, ("japanese-whisper",))
    yield _benchmark("recipe", "recipe.py corpora/speechocean762 runs")
    yield _benchmark("subclass", "subclass.py --npz segments.npz .", kaldi="speechocean762")
    yield _benchmark("stumps", "stump_search.py --data ../speed-subclass/segments.npz", ("speed-subclass",))
    yield _benchmark("large-sets", "large_sets.py")
    yield _benchmark("rerankers", "rerankers.py")
    yield _benchmark("gpd", "gpd.py")
    yield _benchmark("pairs", "pair_search.py")
    yield _benchmark("ngrams", "ngram_scoring.py")
    yield _benchmark("tuning", "tuning.py")
    kaldi = "micromamba create --yes --quiet --prefix ./kaldi --channel conda-forge 'kaldi=5.5.1172=cpu*'"
    command = f"{kaldi} && python bench/gmm_training.py kaldi/bin data/train data/lang exp/tri1_ali >speeds.tsv"
    yield Experiment("speed-gmm", command, figures.of_benchmark, kaldi="speechocean762")


EXPERIMENTS = {item.name: item for group in (_kaldi_experiments, _recipes, _papers, _benchmarks) for item in group()}
