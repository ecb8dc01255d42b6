from pathlib import Path
from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("merge-nbest", "fold1/nbest fold2/nbest merged")
@click.option("--keep", "--max-rank", type=click.IntRange(1), help="Keep only this many hypotheses of each list.")
@click.option(
    "--weights",
    metavar="YAML",
    help="Record this output of tune-first-pass as the first pass's weights. The hypotheses keep their keys.",
)
@options.text_style
@click.argument("sources", nargs=-1, required=True, type=options.PATH)
@click.argument("nbest_dir", type=options.PATH)
def command(
    keep: int | None,
    weights: str | None,
    sources: tuple[Path, ...],
    nbest_dir: Path,
    **text_style: Any,
) -> None:
    """Copy an N-best folder, or join several that have different utterances, the same weights and the same phones.

    Lists with alignments are never normalised, since their words are those of the lexicon.
    """
    import logging
    from dataclasses import replace

    from asrboost.base.errors import InputError
    from asrboost.base.keys import SeenKeys
    from asrboost.base.tally import Tally
    from asrboost.fusion.weights import first_pass_weights, read_weights
    from asrboost.nbest.folder import has_alignments, read_lists, write_nbest
    from asrboost.text.style import Style
    from asrboost.text.style_file import read_style, write_style

    first_pass = read_weights(weights).scales_only() if weights else first_pass_weights(sources[0])
    aligned = any(map(has_alignments, sources))
    style = Style(**text_style)
    if aligned and style != Style():
        logging.getLogger(__name__).warning("the lists have alignments, so their case and punctuation stay as they are")
        style = Style()
    recorded_style = read_style(sources[0]) if style == Style() else style
    seen = SeenKeys()
    tally = Tally()
    with write_nbest(nbest_dir, first_pass, aligned=aligned) as write:
        for source in sources:
            if not weights and first_pass_weights(source) != first_pass:
                raise InputError(f"{source} and {sources[0]} were ranked with different weights. Extract them alike.")
            for nbest, segmentation in progress(read_lists(source, aligned)):
                seen.add(nbest.utterance, str(source))
                if keep:
                    nbest = nbest.top(keep)
                    segmentation = segmentation and segmentation.top(nbest.ranks[-1])
                if style != Style():  # The keys stay, so a table of scores for the list still fits.
                    nbest = replace(nbest, sentences=[style.words(" ".join(words)) for words in nbest.sentences])
                write(nbest, segmentation)
                tally.done += 1
        tally.finish()
    write_style(nbest_dir, recorded_style)
