from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("merge-nbest", "fold1/nbest fold2/nbest nbest")
@click.argument("sources", nargs=-1, required=True, type=options.PATH)
@click.argument("nbest_dir", type=options.PATH)
def command(sources: tuple[Path, ...], nbest_dir: Path) -> None:
    """Join N-best folders that have different utterances, the same weights and the same phones."""
    from asrboost.base.errors import InputError
    from asrboost.base.keys import SeenKeys
    from asrboost.base.tally import Tally
    from asrboost.nbest.folder import first_pass_weights, read_aligned, write_nbest

    weights, seen, tally = first_pass_weights(sources[0]), SeenKeys(), Tally()
    with write_nbest(nbest_dir, weights) as write:
        for source in sources:
            if first_pass_weights(source) != weights:
                raise InputError(f"{source} and {sources[0]} were ranked with different weights. Extract them alike.")
            for nbest, segmentation in progress(read_aligned(source)):
                seen.add(nbest.utterance, str(source))
                write(nbest, segmentation)
                tally.done += 1
        tally.finish()
