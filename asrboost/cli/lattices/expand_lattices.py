from pathlib import Path
from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage(
    "expand-lattices",
    "--weights first_pass.yaml --arpa lm.arpa exp/tri1/final.mdl data/lang 'ark:exp/tri1/decode_dev/lat.*.gz' expanded",
)
@click.option("--weights", metavar="YAML", help="Prune by this output of tune-first-pass.  [default: LM weight 10]")
@click.option("--arpa", metavar="FILE", help="Expand as far as this language model's histories need.")
@click.option(
    "--rescorer",
    type=options.PATH,
    metavar="DIR",
    help="Expand as this rescorer's scorers of lattices need. With --data, one that can also aligns.",
)
@click.option(
    "--words", type=options.PATH, help="Read the decoding graph's word list from this file.  [default: LANG's]"
)
@click.option(
    "--last-words",
    type=click.IntRange(0, 9),
    default=1,
    help="Expand until all paths into a state end in the same so many words.",
)
@click.option(
    "--phone-context/--no-phone-context",
    default=True,
    help="Expand until each phone has one left neighbour, as acoustic scorers need.",
)
@click.option(
    "--arcs-per-second",
    type=click.IntRange(1, 1_000_000),
    default=5000,
    help="Drop a lattice's worst paths until it expands to at most this many arcs for each second of speech.",
)
@click.option(
    "--aligner",
    type=options.PATH,
    help="Give the phones new times by this model: a KL-HMM, or a GMM's folder. It needs --data.",
)
@click.option("--data", type=options.FRAMES, help="Read the aligner's features from this data folder.")
@click.option(
    "--slack",
    type=click.IntRange(0, 100),
    default=8,
    help="Let the aligner move the boundary between two words by up to this many frames.",
)
@options.encoded
@options.fbanks
@options.transform_dir
@options.subsampling
@options.part
@options.max_lost
@click.argument("model")
@click.argument("lang", type=options.PATH)
@click.argument("lattice_rspec")
@click.argument("lattice_dir", type=options.PATH)
def command(model: str, lang: Path, lattice_rspec: str, lattice_dir: Path, **values: Any) -> None:
    """Align lattices by word and phone, and expand them until each arc can be scored by itself.

    MODEL is the final.mdl that decoded. LANG needs phones.txt and phones/align_lexicon.txt. The scorers' stages take
    LATTICE_DIR in place of an N-best folder, and so does tune-weights. With --part J/N, a job takes the J-th of N runs
    of lattices that are about equal in size, or from a pipe every N-th lattice.
    """
    from asrboost.base.errors import InputError, located
    from asrboost.base.tally import Tally
    from asrboost.fusion.weights import Weights, read_weights
    from asrboost.kaldi.symbols import read_symbols
    from asrboost.kaldi.transitions import load_transition_model, subsampling_beside
    from asrboost.lattice.folder import write_expanded
    from asrboost.lattice.histories import LastWords
    from asrboost.lattice.words import WordAligner
    from asrboost.rescorer.expansion import Expansion, load_aligner, read_part
    from asrboost.rescorer.folder import read_plan
    from asrboost.scorers._arpa import ArpaModel
    from asrboost.scorers._interface import ExpandsLattices
    from asrboost.scorers._speech import Speech

    if values["aligner"] and not values["data"]:
        raise InputError("--aligner needs the speech. Name its folder with --data.")
    first_pass = read_weights(values["weights"]) if values["weights"] else Weights(acoustic_scale=0.1)
    words = read_symbols(values["words"] or lang / "words.txt")
    subsampling = values["frame_subsampling_factor"] or subsampling_beside(model)
    plan = read_plan(values["rescorer"]) if values["rescorer"] else None
    models = [plan.load(name) for name in plan.passes[0].lattice_scorers] if plan else []
    models += [ArpaModel(values["arpa"])] if values["arpa"] else []
    states = [model.states(words) for model in models if isinstance(model, ExpandsLattices)]
    speech = Speech(values["data"], values["transform_dir"], values["encoded"], values["fbanks"])
    expansion = Expansion(
        WordAligner(load_transition_model(model), lang, words, subsampling),
        first_pass,
        [LastWords(values["last_words"]), *states],
        load_aligner(models, values["aligner"], speech) if values["data"] else None,
        phone_context=values["phone_context"],
        arcs_per_frame=values["arcs_per_second"] * subsampling / 100,
        slack=values["slack"],
    )
    tally = Tally(values["max_lost"], partial=values["part"] is not None)
    arcs = 0
    pruned = 0
    with write_expanded(lattice_dir, first_pass, words) as write:
        for key, lattice in progress(read_part(lattice_rspec, values["part"])):
            with located(f"{lattice_rspec}: {key}"):
                result = expansion.expand(key, lattice)
            if result is None:
                tally.lose(key, "the lattice has no path")
                continue
            expanded, was_pruned = result
            write(key, expanded)
            tally.done += 1
            arcs += len(expanded.tokens)
            pruned += was_pruned
        tally.finish(f"{arcs} arcs; pruned {pruned} lattices")
