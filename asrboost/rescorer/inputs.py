"""The inputs of the two steps."""

from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from asrboost.kaldi.codecs import LATTICE
from asrboost.kaldi.tables import read_table
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.nbest.extras import PART_NAMES
from asrboost.nbest.folder import has_alignments, is_nbest_folder
from asrboost.scorers._interface import Need, Scorer

LEXICON = "phones/align_lexicon.txt"


@dataclass(frozen=True)
class DecodedSet:
    """A set to rescore, as a step is given it."""

    data: Path
    """A data folder, a file of transcripts, or '-'."""
    decode: Path
    """A decode folder or an N-best folder."""
    words: Path | None = None
    transforms: Path | None = None
    own_tables: dict[str, str] = field(default_factory=dict)
    """The rspecifiers of the user's own scores, by name."""
    encoder: str | None = None
    encoded: Path | None = None
    lists: str | None = None
    """The outside recogniser's lists."""
    original_lists: str | None = None

    @property
    def transform_dir(self) -> Path:
        return self.transforms or self.decode

    @property
    def references(self) -> Path | None:
        return next((path for path in (self.data, self.data / "text") if path.is_file()), None)

    @property
    def num_words(self) -> int:
        """The words of its references."""
        sentences = read_transcripts(self.references).values() if self.references else ()
        return sum(map(len, sentences))

    @property
    def speakers(self) -> Path | None:
        return self.data / "utt2spk" if (self.data / "utt2spk").is_file() else None

    @property
    def utterances(self) -> Path | None:
        return self.speakers or self.references

    @property
    def has_aligned_lattices(self) -> bool:
        """Whether the first lattice that has words also has transition-ids."""
        if is_nbest_folder(self.decode):
            return False
        with closing(read_table(self.decode / "lat.*.gz", LATTICE)) as lattices:
            return next((len(lattice.transition_ids) > 0 for _, lattice in lattices if lattice.words.any()), False)


@dataclass(frozen=True)
class Inputs:
    """What train_rescorer.sh is given."""

    train_data: Path
    lang: Path
    alignments: Path
    dev: DecodedSet
    train_decode: Path | None
    reuse: Path | None
    options: dict[str, str]
    """The values of the scorers' own flags, by flag."""
    recogniser: str | None
    original: str | None
    """The model that the outside recogniser was adapted from."""

    @property
    def pools(self) -> bool:
        return bool(self.recogniser or self.dev.lists)

    def brings_in(self, scorer: Scorer) -> bool:
        """Tell whether a flag or the dev lists give this scorer its input. It is then trained even with --reuse."""
        has_flag = any(option.flag in self.options for option in scorer.options())
        return has_flag or (Need.PARTS in scorer.needs and (self.dev.decode / PART_NAMES).exists())

    @property
    def has_audio(self) -> bool:
        return all((data / "wav.scp").exists() for data in (self.train_data, self.dev.data))

    @property
    def has_training_text(self) -> bool:
        return self.train_data.is_file() or (self.train_data / "text").exists()

    def has_only_text(self, realign: str) -> bool:
        """Tell whether there are only lists, with no alignments to train on or to score."""
        if not is_nbest_folder(self.dev.decode):
            return False
        return str(self.alignments) == "-" or not (has_alignments(self.dev.decode) or realign == "always")
