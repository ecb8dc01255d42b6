from asrboost.base.arrays import Ints

def compare_bins(bands: Ints, frames: int, places: Ints, thresholds: Ints) -> Ints:
    """Return Eq. (1) as uint8 (frames, bytes), packed as ``np.packbits`` does.

    bands: int16 (bands, frames + width − 1). places: int32 (features, 4), a band and a time twice.
    """
