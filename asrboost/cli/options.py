"""Options and argument types that several stages have."""

import math
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

Decorator = Callable[[Callable[..., None]], Callable[..., None]]
PATH = click.Path(path_type=Path, readable=False)
_POWERS_OF_1024 = {"M": 2, "G": 3, "T": 4}


class Number(click.FloatRange):
    """A range that also refuses NaN and infinity."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number.", param, ctx)
        return number

    def _describe_range(self) -> str:
        return "" if self.min is None and self.max is None else super()._describe_range()


class _Part(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    """The J-th of N parts, counted from 1."""

    name = "J/N"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> tuple[int, int]:
        job, _, jobs = str(value).partition("/")
        if not (job.isdecimal() and jobs.isdecimal() and 1 <= int(job) <= int(jobs)):
            self.fail(f"'{value}' is not a part such as 2/4.", param, ctx)
        return int(job), int(jobs)


class _Size(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    """An amount of memory such as 16G, converted to bytes."""

    name = "SIZE"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        found = re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]+)?) ?([MGT])I?B?", str(value).upper())
        if not found or not float(found[1]):
            self.fail(f"'{value}' is not a size such as 500M or 16G.", param, ctx)
        return int(float(found[1]) * 1024 ** _POWERS_OF_1024[found[2]])


class FeatureTable(str):
    """An rspecifier that stands for a data folder, until the stage has read it."""


class _Frames(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    """A data folder, or a table of features."""

    name = "DATA"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Path | FeatureTable:
        is_table = re.match(r"([a-z]+,)*(ark|scp)(,[a-z]+)*:", str(value)) and not os.path.isdir(value)
        return FeatureTable(value) if is_table else Path(value)


class _NamedTable(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    name = "NAME=RSPEC"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> tuple[str, str]:
        name, _, table = str(value).partition("=")
        if not name or not table or ":" in name:
            self.fail(f"'{value}' is not a named table such as lm=ark:lm_scores.txt.", param, ctx)
        return name, table


def _by_name(context: click.Context, option: click.Parameter, tables: tuple[tuple[str, str], ...]) -> dict[str, str]:
    if len(dict(tables)) < len(tables):
        raise click.BadParameter("two tables have one name.", context, option)
    return dict(tables)


def score_tables(flag: str, meaning: str) -> Decorator:
    """Return a repeatable NAME=RSPEC option, whose value is a dict from name to rspecifier."""
    return click.option(flag, type=_NamedTable(), multiple=True, callback=_by_name, help=f"{meaning} Repeatable.")


def choice_on_dev(flag: str, defaults: tuple[float, ...], meaning: str, *aliases: str) -> Decorator:
    """Return a repeatable option of positive candidates, among which the stage chooses on the dev set."""
    return click.option(flag, *aliases, type=POSITIVE, multiple=True, default=defaults, help=f"{meaning} Repeatable.")


def stack(*decorators: Decorator) -> Decorator:
    """Join options, which keep their order."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


POSITIVE = Number(0, 1e6, min_open=True)
PART = _Part()
SIZE = _Size()
FRAMES = _Frames()
beta = click.option(
    "--beta",
    type=POSITIVE,
    default=1.0,
    help="Multiply the first pass's scores by this before they become posteriors. Less is smoother.",
)
importance = click.option(
    "--importance",
    metavar="YAML",
    multiple=True,
    help="Read a model's voting weight from this file of reweight-speech. Give one for each model, or none.",
)
cer = click.option("--cer/--no-cer", default=False, help="Count characters, ignoring spaces, instead of words.")
fbanks = click.option("--fbanks", type=FRAMES, help="Read filter banks from this data folder, where DATA has cepstra.")
filter_dir = click.option(
    "--filter-dir",
    type=PATH,
    metavar="DIR",
    help="Pass the texts through this folder's wer_ref_filter and wer_hyp_filter, or its wer_output_filter. "
    "A character_tokenizer there splits them for --cer.",
)
seed = click.option("--seed", type=click.IntRange(0), default=0, help="Seed the random number generator with this.")
max_lost = click.option(
    "--max-lost", type=Number(0, 1), default=0.2, help="Fail if more than this fraction of the utterances is lost."
)
step_max_lost = click.option(
    "--step-max-lost",
    type=Number(0, 1),
    help="Fail if the jobs lose a larger fraction of the utterances.  [default: the jobs' own --max-lost]",
)
runner = click.option(
    "--runner", default="", metavar="CMD", help="Submit through this runner.  [default: run on this machine]"
)
fmllr_prior = click.option(
    "--fmllr-prior",
    type=Number(1, 1e6),
    default=200.0,
    help="Hold each speaker's transform toward the identity, with the weight of this many frames.",
)
num_threads = click.option(
    "--num-threads", type=click.IntRange(1, 1024), help="Use this many threads.  [default: all usable CPUs]"
)
part = click.option(
    "--part",
    type=PART,
    help="Process only the J-th of N parts of the utterances. A part never fails for lost utterances.",
)
scores = score_tables("--scores", "Read a score, or a vector of scores, for each hypothesis from this table.")
subsampling = click.option(
    "--frame-subsampling-factor",
    type=click.IntRange(1, 100),
    help="Count this many feature frames for each frame of the model.  [default: the file of that name beside "
    "MODEL, or 1]",
)
utterances = click.option(
    "--utterances",
    metavar="FILE",
    help="Take the utterances from this utt2spk or transcript file. One that the input lacks gets an empty hypothesis.",
)
weights = click.option(
    "--weights",
    metavar="YAML",
    help="Combine the scores with the weights in this file from tune-weights.  [default: the first pass's own]",
)
transform_dir = click.option(
    "--transform-dir", type=PATH, help="Read the speakers' fMLLR transforms, trans.*, from this folder."
)
text_style = stack(
    click.option(
        "--case",
        type=click.Choice(["keep", "upper", "lower"]),
        default="keep",
        help="Put the text in this letter case.",
    ),
    click.option("--punctuation/--no-punctuation", default=True, help="Keep the marks that stand outside words."),
    click.option("--hyphens/--no-hyphens", default=True, help="Keep the words that hyphens join as one."),
    click.option("--numerals", default="keep", metavar="CODE", help="Spell out numerals in this language, such as en."),
    click.option("--locale", default="und", metavar="CODE", help="Follow this language's script and rules of case."),
    click.option(
        "--tokenise/--no-tokenise", default=False, help="Split a script with no spaces into --locale's words."
    ),
    click.option(
        "--unicode",
        type=click.Choice(["keep", "NFC", "NFD"]),
        default="keep",
        help="Put the text in this normal form of Unicode.",
    ),
)
curves_out = click.option("--curves-out", metavar="TSV", help="Write the learning curves to this file, for the report.")
shell = click.option(
    "--shell/--no-shell", default=False, help="Print the whole plan of the step, as the shell's variables."
)
max_ngrams = click.option(
    "--max-ngrams",
    type=click.IntRange(1),
    help="Prune the model of --arpa to so many n-grams for the graph. Decoding then rescores with the whole model.",
)


def max_utterances(default: int | None) -> Decorator:
    """Return the option of a stage that holds its training set in memory, or whose time grows fast with it."""
    return click.option(
        "--max-utterances",
        type=click.IntRange(1),
        default=default,
        help="Of a set with more utterances than this, take an even sample of so many.",
    )


list_length = click.option(
    "--n",
    "count",
    type=click.IntRange(1, 1_000_000),
    default=100,
    help="Extract this many hypotheses for each utterance.",
)
device = click.option(
    "--device",
    type=click.Choice(["auto", "cpu", "cuda"]),
    default="auto",
    help="Run the pretrained model here. With 'auto' that is a GPU where there is one.",
)
encoder_layer = click.option(
    "--encoder-layer",
    type=click.IntRange(0, 1000),
    multiple=True,
    help="Take this layer of the encoder, where 0 is the input of its first. Repeatable.",
)
dev_segments = click.option(
    "--dev-segments",
    metavar="RSPEC",
    help="Make choices by the accuracy on these segments.  [default: a twelfth of the training speakers]",
)
dev_data = click.option("--dev-data", type=FRAMES, help="Read the dev utterances from this data folder.")
dev_transform_dir = click.option(
    "--dev-transform-dir", type=PATH, help="Read the dev speakers' transforms from this folder."
)
ids = click.option(
    "--ids/--no-ids", default=True, help="Take the first field of each line of TEXT as an utterance's id."
)
language = click.option(
    "--language",
    default="auto",
    metavar="CODE",
    help="Have Whisper transcribe this language, such as en. With 'auto' it is detected once for the whole data.",
)
encoded = click.option(
    "--encoded",
    type=PATH,
    metavar="DIR",
    help="Read the encoder's projected features from this copy of the data folder.",
)
scorer_pass = click.option(
    "--pass", "number", type=click.IntRange(1), default=1, help="Take this pass of the rescorer, counted from 1."
)
by_speaker = click.option(
    "--by-speaker/--no-by-speaker",
    default=False,
    help="Give --part whole speakers, as Kaldi's split_data.sh does, unless there are fewer speakers than parts.",
)
alignment_model = click.option(
    "--model",
    type=PATH,
    metavar="MDL",
    help="Take alignments in place of phone segments, and split them by this final.mdl.",
)
acoustic_scale = click.option(
    "--acoustic-scale",
    type=POSITIVE,
    help="Multiply the acoustic costs by this, as nbest-to-linear's need.  [default: the folder's own, or 1]",
)
models_as_scores = stack(
    click.option("--data", type=FRAMES, help="Read the speech from here, for each --scores that names a model's file."),
    fbanks,
    transform_dir,
)
