"""Where each edition keeps a talk, and which talks are the official evaluation sets."""

import os
from dataclasses import dataclass
from pathlib import Path

from asrboost.base.errors import InputError

EVAL_SETS = {
    "eval1": "A01M0110 A01M0137 A01M0097 A04M0123 A04M0121 A04M0051 A03M0156 A03M0112 A03M0106 A05M0011",
    "eval2": "A01M0056 A03F0072 A02M0012 A03M0016 A06M0064 A06F0135 A01F0034 A01F0063 A01F0001 A01M0141",
    "eval3": "S00M0112 S00F0066 S00M0213 S00F0019 S00M0079 S01F0105 S00F0152 S00M0070 S00M0008 S00F0148",
}
EXCLUDED = "S05M0613 R00M0187 D01M0019 D04M0056 D02M0028 D03M0017"
"""Other talks by a speaker of the evaluation sets."""
LAYOUTS = {
    "usb": ("MORPH/SDB/{part}", "WAV/{part}"),
    "dvd": ("dvd{disc}/{talk}", "dvd{disc}/{talk}"),
    "merl": ("CSJ2004/sdb", "CSJ2004/WAV"),
}
"""For each edition, the folders of a talk's transcript and of its audio."""


@dataclass(frozen=True)
class Talk:
    """Where one talk's transcript and audio are."""

    name: str
    transcript: Path
    audio_folder: Path

    def speaker(self, channel: str) -> str:
        """Return the speaker's id. A dialogue has a speaker, and a file of audio, for each channel."""
        return f"{self.name}-{channel}" if self.name.startswith("D") else self.name

    def audio(self, channel: str) -> Path:
        """Return the absolute path of a channel's WAV file."""
        stem = self.audio_folder / self.speaker(channel)
        for suffix in (".wav", ".WAV"):
            if stem.with_suffix(suffix).is_file():
                return Path(os.path.abspath(stem.with_suffix(suffix)))
        raise InputError(f"there is no {stem}.wav for {self.transcript}. Give a whole copy of the corpus.")


def find_talks(corpus: Path) -> dict[str, Talk]:
    """Return the talks by name, in whichever edition's layout the corpus has."""
    for transcripts, audio in LAYOUTS.values():
        talks = {}
        for path in sorted(corpus.glob(transcripts.format(part="*core", disc="*", talk="*") + "/*.sdb")):
            folder = path.parent if audio == transcripts else corpus / audio.format(part=path.parent.name)
            talks[path.stem] = Talk(path.stem, path, folder)
        if talks:
            return dict(sorted(talks.items()))
    raise InputError(
        f"{corpus} has no SDB transcripts in MORPH/SDB/core, dvd3/ID or CSJ2004/sdb. Name the top folder of "
        "CSJ's USB, DVD or MERL edition."
    )
