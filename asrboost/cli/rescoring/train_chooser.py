from pathlib import Path
from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.rescoring import _shared
from asrboost.cli.stage import progress, stage


@stage("train-chooser", "--scores ngram=ark:ngram.scores exp/tri1/rescorer nbest data/dev/text chooser.model")
@_shared.choosing
@click.option("--utt2spk", metavar="FILE", help="Cross-validate over speakers, instead of utterances.")
@click.option(
    "--chooser-rounds",
    type=click.IntRange(0, 100_000),
    default=400,
    help="Boost for at most so many rounds. The held-out loss decides how many are kept.",
)
@click.option(
    "--chooser-evidence",
    type=options.Number(),
    default=1.0,
    help="Write the chooser only if it lowers the held-out errors by this many standard errors.",
)
@click.option(
    "--max-words", type=click.IntRange(1), default=30_000, help="Learn from an even sample of about so many words."
)
@options.cer
@options.filter_dir
@options.seed
@options.max_lost
@click.argument("model_dir", type=options.PATH)
@click.argument("nbest_dir", type=options.PATH)
@click.argument("ref_text")
@click.argument("chooser_out", type=options.PATH)
def command(model_dir: Path, nbest_dir: Path, ref_text: str, chooser_out: Path, **values: Any) -> None:
    """Learn on dev lists which word to take at each place, from the sources' posteriors and the scorers' opinions.

    The lists are those of a pass of the rescorer in MODEL_DIR. Each is merged into a network of words, or with --cer of
    characters. If the chooser does not beat the fusion's whole sentences on held-out folds, CHOOSER_OUT is removed.
    """
    import logging

    from asrboost.base.batches import even_sample
    from asrboost.base.status import NOTICE
    from asrboost.base.tally import Tally
    from asrboost.fusion.chooser import Slots, save_chooser
    from asrboost.fusion.chooser_training import ChooserOptions, DevNetwork, train_chooser
    from asrboost.fusion.crossval import FOLDS
    from asrboost.fusion.scored_lists import match_lists
    from asrboost.kaldi.datadir import read_speakers
    from asrboost.kaldi.transcripts import read_transcripts
    from asrboost.metrics.filters import find_filter
    from asrboost.metrics.wer import Metric
    from asrboost.rescorer.choosing import Describer
    from asrboost.rescorer.folder import read_plan

    tables = values["scores"]
    plan = read_plan(model_dir)
    describer = Describer.of_folder(plan, values["number"], nbest_dir, values["weights"], tables, None)
    references = match_lists(read_transcripts(ref_text), nbest_dir)
    speakers = read_speakers(values["utt2spk"]) if values["utt2spk"] else {}
    # A filter works on whole words, whose characters need not be those that are counted.
    characters = values["cer"] and not find_filter(values["filter_dir"], "hyp")
    words = sum(map(len, references.values()))
    wanted = even_sample(references, max(len(references) * values["max_words"] // max(words, 1), 1))
    tally = Tally(values["max_lost"])
    dev = []
    names: list[str] = []
    for ranked, scores in progress(describer.ranked_lists(nbest_dir, tables)):
        key = ranked.nbest.utterance
        if key not in references:
            tally.lose(key, "no reference")
        elif key in wanted:
            candidates, features = describer.describe(ranked, scores, characters)
            dev.append(DevNetwork(key, speakers.get(key, key), Slots.of(candidates, features), ranked.words))
            names = list(features)
            tally.done += 1
    tally.check()
    summary = "too few to learn from"
    trained = None
    if len(dev) >= FOLDS:
        dev.sort(key=lambda item: item.utterance)
        settings = ChooserOptions(characters, values["only_listed"], values["chooser_rounds"], values["seed"])
        metric = Metric(values["cer"], values["filter_dir"])
        trained = train_chooser(dev, names, references, metric, settings, (ref_text, nbest_dir))
        before, after = trained.chooser.errors
        summary = f"errors {before} with whole sentences, {after} cross-validated word by word; NCE {trained.nce:.3f}"
    if trained and trained.evidence >= values["chooser_evidence"]:
        save_chooser(chooser_out, trained.chooser)
    else:
        logging.getLogger(__name__).log(NOTICE, "dev shows no clear gain from choosing words, so whole sentences stay")
        if chooser_out.is_file():
            chooser_out.unlink()
    tally.finish(summary, level=NOTICE)
