from pathlib import Path
from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage

_STYLE_SAMPLE = 2000


@stage("import-nbest", "exp/asr/decode_asr/dev imported")
@options.text_style
@click.option(
    "--references",
    metavar="TEXT",
    help="Bring the lists toward these references' style, unless another is set. Lists without ids take theirs.",
)
@click.option("--style-from", type=options.PATH, metavar="DIR", help="Normalise as in this earlier N-best folder.")
@click.option(
    "--numeral-language",
    default="auto",
    metavar="CODE",
    help="Where --references asks for that, spell numerals in this language. With 'auto' it is their own.",
)
@click.option("--only", metavar="TEXT", help="Import only the lists of the utterances in this file.")
@options.max_lost
@click.argument("source")
@click.argument("nbest_dir", type=options.PATH)
def command(source: str, nbest_dir: Path, references: str | None, style_from: Path | None, **values: Any) -> None:
    """Turn another recogniser's N-best lists into an N-best folder.

    SOURCE may be JSON Lines: {"id": "u1", "hyps": [{"text": "A B", "score": -12.5}, ...]}, where a higher score is
    better. Or it is in a format of ESPnet, NeMo, WeNet, icefall, sherpa-onnx, Vosk, Whisper's programs, OpenAI,
    Google, Azure, Amazon, Deepgram, AssemblyAI, SRILM, HypR, HyPoradise or mlm-scoring, or is plain 'ID WORDS', or is a
    folder with such a file for each utterance. Lists with no scores keep their order. Hypotheses that are normalised
    to one sentence add their probabilities. An N-best folder is copied as it is.
    """
    import logging
    from dataclasses import fields, replace
    from itertools import chain, islice

    from asrboost.base.errors import InputError
    from asrboost.base.folders import check_own_folder
    from asrboost.base.status import NOTICE
    from asrboost.base.tally import Tally
    from asrboost.kaldi.transcripts import read_transcripts
    from asrboost.nbest.folder import copy_nbest, is_nbest_folder
    from asrboost.nbest.formats.references import read_references
    from asrboost.nbest.importing import read_named, write_imported
    from asrboost.text.language import Language
    from asrboost.text.numerals import speller_for
    from asrboost.text.style import Style, common_style
    from asrboost.text.style_file import language_of, read_style, style_of_transcripts

    log = logging.getLogger(__name__)
    check_own_folder(nbest_dir, [Path(source)])
    if is_nbest_folder(Path(source)):
        if values["only"]:
            raise InputError(f"{source} is an N-best folder, which is only copied whole. Give a dev set of its own.")
        copy_nbest(Path(source), nbest_dir)
        log.info("done: copied the N-best folder")
        return
    transcripts = read_references(references)[0] if references else {}
    lists = read_named(source, list(transcripts))
    style = Style(**{field.name: values[field.name] for field in fields(Style)})
    if style_from and style == Style():
        style = read_style(style_from)
    elif references and style == Style() and not style_of_transcripts(references).punctuation:
        style = style_of_transcripts(references)
    elif references and style == Style():
        sample = list(islice(lists, _STYLE_SAMPLE))
        lists = chain(sample, lists)
        hypotheses = [raw.hypotheses[0].text for raw in sample if raw.hypotheses]
        runners_up = (item.text for raw in sample for item in raw.hypotheses[1:])
        said = list(map(" ".join, transcripts.values()))
        named = values["numeral_language"]
        language = (
            language_of(references, transcripts.values()) if named in ("auto", "keep") else Language.of(said, named)
        )
        style = common_style(said, hypotheses, language, runners_up)
        if named != "auto" and (style.numerals != "keep" or language.numerals == "keep"):
            style = replace(style, numerals=speller_for(named) or named)
        if style != Style():
            log.log(NOTICE, "to match the references, text is %s", style.describe())
    if values["only"]:
        wanted = read_transcripts(values["only"])
        lists = (raw for raw in lists if raw.utterance in wanted)
    write_imported(nbest_dir, progress(lists), style, Tally(values["max_lost"]))
