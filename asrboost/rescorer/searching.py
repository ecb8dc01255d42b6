"""The KL-HMM's own searches, which give a pool hypotheses that the first pass's lattices lack."""

from pathlib import Path
from typing import Any

from asrboost.base.folders import copy_matching, draft_folder
from asrboost.base.outputs import make_folder
from asrboost.hmm.model import save_hmms
from asrboost.hmm.timings import read_spellings
from asrboost.kaldi.submit import JOB
from asrboost.kaldi.symbols import read_phones
from asrboost.klhmm.model import load_klhmm
from asrboost.lm.pronunciations import Speller
from asrboost.rescorer.passes import Plan, Source
from asrboost.rescorer.scoring import SetRun
from asrboost.scorers._training import Training

MODEL = "klhmm.model"
_MERGES = 300
LIST_LENGTH = 50


def possible_searches(lang: Path) -> tuple[Source, ...]:
    """Pieces can be pronounced only where the lexicon spells its words by their letters."""
    speller = Speller(read_spellings(lang), set(read_phones(lang / "phones.txt").values()))
    return (Source.SEARCH, Source.PIECES) if speller.is_by_letters else (Source.SEARCH,)


def search_files(plan: Plan) -> list[Path]:
    """Return the chief files that ``train_search`` writes."""
    graphs = [plan.search / source.value / "HCLG.fst" for source in plan.passes[-1].searches]
    return [plan.search / "final.mdl", *graphs]


def train_search(plan: Plan, context: Training) -> None:
    """Write the HMMs of the scorer's KL-HMM in Kaldi's form, and build its graphs."""
    units = load_klhmm(plan.folder / MODEL).units
    with draft_folder(plan.search, last="final.mdl") as draft:
        copy_matching(context.lang, ("phones.txt",), draft)
        save_hmms(draft, units.topology(), units.tree())
    for source in plan.passes[-1].searches:
        flags: dict[str, Any] = {"text": context.text, "pieces": _MERGES} if source is Source.PIECES else {}
        if not (context.lang / "G.fst").exists():
            flags["text"] = context.text
        folders = (context.lang, plan.search, plan.search / source.value)
        context.jobs.run("build-graph", *folders, log=f"graph_{source.value}", **flags)


def search(run: SetRun, source: Source, is_dev: bool) -> None:
    """Write a search's lists and their log posteriors into the folder of its name, and its own choices as text.NAME.

    On dev its LM weight, word penalty and posterior scale are tuned first, on whole words.
    """
    jobs = run.jobs
    name = source.value
    model = run.plan.search
    graph = model / name
    out = run.out / name
    speech = run.speech
    lattices = f"ark:{run.scratch}/{name}"
    flags: dict[str, Any] = {"fbanks": speech.fbanks, "transform_dir": speech.feature_transforms}
    inputs = (run.plan.folder / MODEL, model, graph / "HCLG.fst", speech.features)
    jobs.run_parts("decode-klhmm", *inputs, f"{lattices}.{JOB}.lat", log=f"decode_{name}", **flags)
    make_folder(out)
    flags = {"acoustic_scale": run.plan.config["decode-klhmm"]["acoustic-scale"], "max_n": LIST_LENGTH}
    files = (model / "final.mdl", graph / "words.txt", f"{lattices}.*.lat", out / "nbest")
    jobs.run("extract-nbest", *files, log=f"nbest_{name}", join_pieces=source is Source.PIECES, **flags)
    weights = graph / "weights.yaml"
    if is_dev:
        flags = {"utt2spk": run.given.speakers, "filter_dir": jobs.filter_dir}
        jobs.run("tune-weights", out / "nbest", run.given.references, weights, log=f"tune_{name}", **flags)
    flags = {"weights": weights, "utterances": run.given.utterances, "totals_out": f"ark:{out}/posteriors"}
    jobs.run("rescore-nbest", out / "nbest", run.out / f"text.{name}", log=f"choose_{name}", **flags)
