"""Which languages a Whisper has. Many fine-tuned copies have a generation_config.json that does not say."""

from typing import Any

from transformers.models.whisper.tokenization_whisper import LANGUAGES, TO_LANGUAGE_CODE

_MULTILINGUAL_TOKENS = 51865
"""The English-only models have one token fewer, though their tokenizers name the languages too."""


def language_tokens(model: Any, vocabulary: dict[str, int]) -> dict[str, int]:
    """Return the id of each token such as <|de|>, and none for an English-only model."""
    settings = model.generation_config
    listed = getattr(settings, "lang_to_id", None)
    is_multilingual = getattr(settings, "is_multilingual", None)
    if is_multilingual is None:
        is_multilingual = bool(listed) or model.config.vocab_size >= _MULTILINGUAL_TOKENS
    if not is_multilingual:
        return {}
    tokens = (f"<|{code}|>" for code in LANGUAGES)
    return listed or {token: vocabulary[token] for token in tokens if token in vocabulary}


def configured_language(model: Any) -> str | None:
    """Return the language that a fine-tuned model's maker has fixed, if any."""
    language = getattr(model.generation_config, "language", None)
    return language if isinstance(language, str) else None


def language_code(language: str) -> str:
    """Return Whisper's code for a language that is written as 'de', 'de-AT', '<|de|>' or 'German'."""
    plain = language.strip("<|>").lower()
    return TO_LANGUAGE_CODE.get(plain, plain.replace("_", "-").partition("-")[0])
