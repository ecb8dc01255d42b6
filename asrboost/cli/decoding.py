"""What the stages that decode share."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from asrboost.cli import options
from asrboost.cli.stage import progress

if TYPE_CHECKING:
    from asrboost.base.arrays import Floats

_POSITIVE = options.Number(0, min_open=True)


def search_options(acoustic_scale: float) -> options.Decorator:
    """Return the options of the beam search, with this default for the acoustic scale."""
    return options.stack(
        click.option(
            "--acoustic-scale",
            type=_POSITIVE,
            default=acoustic_scale,
            help="Multiply the acoustic log-likelihoods by this during the search.",
        ),
        click.option(
            "--beam",
            type=_POSITIVE,
            default=13.0,
            help="Prune paths whose cost exceeds the best at that frame by more than this, in nats.",
        ),
        click.option(
            "--lattice-beam",
            type=options.Number(0),
            default=8.0,
            help="Keep in the lattice the paths whose cost is within this of the best, in nats.",
        ),
        click.option(
            "--max-active",
            type=click.IntRange(20, 1 << 30),
            default=7000,
            help="Keep at most this many graph states active at each frame.",
        ),
        options.transform_dir,
        options.part,
        options.max_lost,
    )


def decode_all(
    model_dir: Path,
    source: object,
    tables: Iterable[tuple[str, "Floats"]],
    values: dict[str, Any],
    count: int | None = None,
) -> None:
    """Decode each utterance's (frames, pdfs) scores and write its lattice.

    ``values`` are the stage's options, and ``count`` is the number of utterances, if it is known.
    """
    import logging

    from asrboost.base.errors import located
    from asrboost.base.tally import Tally
    from asrboost.hmm.search import DecodeOptions, LatticeDecoder
    from asrboost.kaldi.codecs import LATTICE
    from asrboost.kaldi.fst import read_fst
    from asrboost.kaldi.tables import write_table
    from asrboost.kaldi.transitions import load_transition_model
    from asrboost.lattice.whole_lm import WholeLm
    from asrboost.lm.graph_model import WHOLE

    transitions = load_transition_model(model_dir / "final.mdl")
    fst = read_fst(values["graph"])
    tally = Tally(values["max_lost"], partial=values["part"] is not None)
    search = DecodeOptions(values["acoustic_scale"], values["beam"], values["lattice_beam"], values["max_active"])
    with located(values["graph"]):
        decoder = LatticeDecoder(fst, transitions, search)
    del fst  # The decoder has its own copy.
    graph_dir = Path(values["graph"]).parent
    whole_lm = WholeLm(graph_dir) if (graph_dir / WHOLE).is_file() else None
    with write_table(values["lattice_wspec"], LATTICE) as write:
        for key, scores in progress(tables, count):
            with located(f"{source}: {key}"):
                lattice, reached_end = decoder.decode(scores) if len(scores) else (None, False)
            if lattice is None:
                tally.lose(key, "no path through the graph")
                continue
            if not reached_end:
                logging.getLogger(__name__).warning("%s: no path reached the graph's end; kept unfinished ones", key)
            write(key, whole_lm.rescore(lattice) if whole_lm else lattice)
            tally.done += 1
        tally.finish()
