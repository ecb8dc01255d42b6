from asrboost.base.arrays import Floats

def autocorrelate(frames: Floats, means: Floats, preemphasis: float, window: Floats, lags: Floats) -> None:
    """Set float64 (lags, frames), from float32 (frames, samples) less their means, pre-emphasised and windowed."""
