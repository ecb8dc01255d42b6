"""What the scorers hear of a set: its own features or an encoder's, and filter banks for binary features."""

from dataclasses import dataclass
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.kaldi.submit import JOB
from asrboost.scorers._jobs import Jobs

FBANK_CONFIG = "fbank.conf"
"""The options of the filter banks, in the folder of a rescorer that takes binary features."""


@dataclass(frozen=True)
class Speech:
    data: Path
    transforms: Path | None = None
    """The folder of the speakers' fMLLR transforms, if the scorers take adapted features."""
    encoded: Path | None = None
    """A copy of the data folder with an encoder's features."""
    fbanks: Path | None = None
    """A copy of the data folder with filter banks."""

    @property
    def features(self) -> Path:
        """The data folder that acoustic scorers read."""
        return self.encoded or self.data

    @property
    def feature_transforms(self) -> Path | None:
        return None if self.encoded else self.transforms

    def as_flags(self) -> dict[str, Path | None]:
        """Return the options that name it to expand-lattices and apply-scorers."""
        return {"data": self.data, "transform_dir": self.transforms, "encoded": self.encoded, "fbanks": self.fbanks}


def prepare_speech(given: Speech, folder: Path, encoder: str | None, jobs: Jobs, scratch: Path) -> Speech:
    """Compute into ``scratch`` the features that the rescorer in ``folder`` takes, and that ``given`` lacks."""
    encoded = given.encoded if encoder else None
    if encoder and not encoded:
        encoded = (scratch / "encoded").absolute()
        if "," in str(encoded):
            raise InputError(f"Kaldi's ark,scp cannot name {encoded}, for its comma. Choose another folder.")
        jobs.run("copy-data", given.data, encoded, log="encode.copy")
        parts = f"ark,scp:{encoded}/feats.{JOB}.ark,{encoded}/feats.{JOB}.scp"
        projection = folder / "encoder/projection"
        jobs.run_parts(
            "encode-speech",
            encoder,
            given.data,
            parts,
            log="encode",
            projection=projection,
            transform_dir=given.transforms,
        )
        jobs.join(encoded / f"feats.{JOB}.scp", encoded / "feats.scp")
        stats = f"ark,scp:{encoded}/cmvn.ark,{encoded}/cmvn.scp"
        jobs.run("sum-speaker-stats", encoded / "utt2spk", f"scp:{encoded}/feats.scp", stats, log="encode.cmvn")
    fbanks = None
    if (folder / FBANK_CONFIG).exists():
        fbanks = scratch / "fbank"
        jobs.step("make_features.sh", given.data, fbanks, type="fbank", kaldi_config=folder / FBANK_CONFIG)
    return Speech(given.data, given.transforms, encoded, fbanks)
