from pathlib import Path
from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.rescoring import _shared
from asrboost.cli.stage import progress, stage


@stage("tune-weights", "--scores subclass=ark:dev.scores --utt2spk data/dev/utt2spk nbest data/dev/text weights.yaml")
@options.scores
@options.models_as_scores
@options.acoustic_scale
@click.option("--utt2spk", metavar="FILE", help="Cross-validate over speakers, instead of utterances.")
@click.option(
    "--min-evidence",
    type=options.Number(),
    default=2.0,
    help="Weight a table only if it lowers the held-out errors by this many standard errors.",
)
@click.option(
    "--trusted",
    metavar="NAME",
    multiple=True,
    help="Trust this table: once another has passed --min-evidence, any held-out gain earns it a weight.",
)
@click.option(
    "--risk/--no-risk", default=True, help="Choose by minimum Bayes risk (MBR), if that wins on held-out lists."
)
@click.option("--fallback", metavar="NAME", multiple=True, help="Also store weights for these tables alone.")
@click.option("--fallback-without", metavar="NAME", multiple=True, help="Also store weights for all tables but these.")
@click.option(
    "--prior",
    type=(str, options.Number(-1000, 1000)),
    multiple=True,
    metavar="NAME WEIGHT",
    help="Give this table's columns this weight, in nats, unless dev tunes it or shows that it harms. Repeatable.",
)
@click.option("--details", metavar="YAML", help="Write the evidence, and the weights with and without each table.")
@options.list_length
@click.option(
    "--hypothesis-budget",
    type=click.IntRange(1),
    default=500_000,
    help="Hold about so many hypotheses at most. Of more, keep those that the first pass or the scores rank best.",
)
@click.option(
    "--lattice-tuning",
    type=(options.PATH, options.PATH),
    metavar="WEIGHTS DETAILS",
    help="Keep this tuning of the lattices that the lists were drawn from, unless a further table beats it.",
)
@options.cer
@options.filter_dir
@options.seed
@options.max_lost
@click.argument("nbest_dir", type=options.PATH)
@click.argument("ref_text")
@click.argument("weights_out")
def command(
    scores: dict[str, str],
    acoustic_scale: float | None,
    utt2spk: str | None,
    min_evidence: float,
    trusted: tuple[str, ...],
    risk: bool,
    fallback: tuple[str, ...],
    fallback_without: tuple[str, ...],
    prior: tuple[tuple[str, float], ...],
    details: str | None,
    count: int,
    hypothesis_budget: int,
    lattice_tuning: tuple[Path, Path] | None,
    cer: bool,
    filter_dir: Path | None,
    seed: int,
    max_lost: float,
    nbest_dir: Path,
    ref_text: str,
    weights_out: str,
    **speech: Any,
) -> None:
    """Tune the weights of score tables, and of the first pass's costs, on dev lists.

    It minimises the expected errors (MWER), with L2 regularisation toward the first pass whose strength is
    cross-validated. A table that does not clearly help gets no weight. The baseline is the first pass, with MBR if
    that is better on dev, and it is kept unless the tables beat it. A --scores may name a model's file, which
    then scores the lists.

    NBEST_DIR may be a folder of expanded lattices. Lists of --n sentences are then drawn from them until the weights
    settle, and MBR is on the whole lattice.
    """
    import logging
    import tempfile
    from dataclasses import replace

    from asrboost.base.status import NOTICE
    from asrboost.base.tally import Tally
    from asrboost.fusion.crossval import DevList
    from asrboost.fusion.scored_lists import read_scored_lists
    from asrboost.fusion.shortlists import Shortlists
    from asrboost.fusion.tuning import TuningOptions, keep_unless_beaten, tune_fallbacks, tune_weights, with_priors
    from asrboost.fusion.tuning_record import read_tuning, write_tuning
    from asrboost.fusion.weights import Weights, read_weights, write_weights
    from asrboost.kaldi.datadir import read_speakers
    from asrboost.lattice.folder import LatticeFolder
    from asrboost.metrics.wer import Metric
    from asrboost.nbest.folder import is_lattice_folder
    from asrboost.rescorer.lattice_decoding import dev_lattices
    from asrboost.scorers import column_names

    if not {*fallback, *fallback_without, *dict(prior)} <= scores.keys():
        raise click.UsageError("a fallback or a prior names a table that --scores does not give.")
    log = logging.getLogger(__name__)
    scores = _shared.score_tables(scores, nbest_dir, speech)
    speakers = read_speakers(utt2spk) if utt2spk else {}
    tally = Tally(max_lost)
    metric = Metric(cer, filter_dir)
    settings = TuningOptions(min_evidence, trusted, mbr=risk, characters=cer, seed=seed, ablations=bool(details))
    if is_lattice_folder(nbest_dir):
        folder = LatticeFolder(nbest_dir)
        first_pass = Weights(*folder.first_pass.scales)
        lattices = dev_lattices(folder, scores, ref_text, speakers, metric, tally, count)
        # Later draws repeat most of the earlier ones, so all of them hold about twice as many as one.
        lattices.count = min(count, max(hypothesis_budget // (2 * len(lattices.references) or 1), 2))
        tuning, dev = tune_weights(lattices, first_pass, settings)
    else:
        first_pass = _shared.first_pass_of(nbest_dir, acoustic_scale)
        lists = (
            DevList(
                item.nbest, item.scores, item.errors.tolist(), speakers.get(item.nbest.utterance, item.nbest.utterance)
            )
            for item in progress(read_scored_lists(nbest_dir, ref_text, scores, metric, tally))
        )
        with tempfile.TemporaryFile() as file:
            tuning, dev = tune_weights(Shortlists(file, lists, hypothesis_budget), first_pass, settings)
    if lattice_tuning:
        tuning = keep_unless_beaten(read_tuning(lattice_tuning[1], read_weights(lattice_tuning[0])), tuning)
    weights = with_priors(tuning, dict(prior), min_evidence)
    for name, evidence in tuning.evidence.items():
        verdict = "weighted" if any(weights.scores[name]) else "no weight"
        log.log(NOTICE, "%s: held-out gain of %.1f standard errors; %s", name, evidence, verdict)
    if tuning.held_out_errors == tuning.baseline_errors and weights == tuning.weights:
        with_mbr = ", with MBR" if weights.has_mbr_baseline else ""
        log.log(NOTICE, "cross-validation on dev shows no gain, so the first pass is kept%s", with_mbr)
    fewer = [name for name in scores if name not in fallback_without] if fallback_without else []
    weights = replace(weights, fallback=tune_fallbacks(dev, first_pass, settings, [fewer, list(fallback)]))
    if details:
        write_tuning(details, tuning)
    columns = {name: column_names(name, len(values)) for name, values in weights.scores.items()}
    write_weights(weights_out, replace(weights, columns=columns))
    tally.finish(
        f"errors {tuning.first_pass_errors} in the first pass, {tuning.held_out_errors} cross-validated; "
        f"{tuning.mbr_errors} in the first pass with MBR",
        level=NOTICE,
    )
