from pathlib import Path
from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("recognise-speech", "openai/whisper-tiny data/dev dev.jsonl")
@click.option(
    "--beam-size", type=click.IntRange(1, 1000), default=10, help="Keep so many hypotheses open in the search."
)
@click.option(
    "--max-hypotheses", type=click.IntRange(1, 10_000), default=30, help="Write at most so many for an utterance."
)
@options.language
@options.device
@options.part
@options.max_lost
@click.argument("model")
@click.argument("data", type=options.PATH)
@click.argument("lists_out")
def command(model: str, data: Path, lists_out: str, **values: Any) -> None:
    """Write N-best lists from Whisper or a CTC model, as JSON Lines for import-nbest.

    MODEL is a Hugging Face name or a folder. Long audio is cut at its pauses. A run that was stopped goes on from
    LISTS_OUT.partial. It needs the extra 'neural'.
    """
    from asrboost.base.journal import Journal
    from asrboost.base.outputs import write_text
    from asrboost.base.tally import Tally
    from asrboost.kaldi.datadir import BadSegmentError, DataDir, in_part
    from asrboost.nbest.formats.json_lines import format_list
    from asrboost.neural.hub import find_model

    folder = DataDir(data)
    folder.file("wav.scp", "A recogniser needs the audio.")
    files, identity = find_model(model)

    from asrboost.neural.recogniser import load_recogniser, read_waveform, recognise

    recogniser = load_recogniser(files, model, values["device"], values["language"], folder)
    search = (values["beam_size"], values["max_hypotheses"])
    keys = sorted(folder.audio_keys)
    tally = Tally(values["max_lost"], partial=values["part"] is not None)
    lines = []
    with Journal(lists_out, repr((identity.digest, search, values["language"]))) as journal:
        for key in progress(list(filter(in_part(keys, values["part"]), keys))):
            try:
                audio = read_waveform(recogniser, folder, key)
            except BadSegmentError as error:
                tally.lose(key, str(error))
                continue
            source = key.encode() + audio.tobytes()
            lines.append(
                journal.recall(source) or journal.add(source, format_list(key, recognise(recogniser, audio, *search)))
            )
            tally.done += 1
        tally.check()
        write_text(lists_out, "".join(lines))
    tally.finish(f"{journal.recalled} were done before")
