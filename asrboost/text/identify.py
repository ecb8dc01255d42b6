"""Find the language of a text, by its script and its commonest words. In doubt it stays undetermined."""

from collections import Counter
from collections.abc import Sequence

from asrboost.text import english
from asrboost.text.normalise import normalise
from asrboost.text.scripts import count_scripts

UNDETERMINED = "und"
_SAMPLE = 2000
_BY_SCRIPT = {
    "CJK": "zh",
    "HANGUL": "ko",
    "THAI": "th",
    "LAO": "lo",
    "KHMER": "km",
    "MYANMAR": "my",
    "GREEK": "el",
    "HEBREW": "he",
    "ARMENIAN": "hy",
    "GEORGIAN": "ka",
    "TAMIL": "ta",
    "TELUGU": "te",
    "KANNADA": "kn",
    "MALAYALAM": "ml",
    "GUJARATI": "gu",
    "SINHALA": "si",
}
"""The scripts that mainly one language is written in."""
_COMMON_WORDS = {
    "en": "the and of to is you that it was with this have for are they what",
    "de": "der und die das ist nicht ich ein eine mit sie auf den zu von sich",
    "fr": "le les et est des une un pas dans je il du pour au qui elle",
    "es": "el los las y del una por con que para es su se al pero muy",
    "it": "il di che è non della per gli sono una un nel ha con anche più",
    "pt": "o os não uma um do da em que é com para você dos ao mais",
    "nl": "het een van en ik niet dat is op zijn voor met te ook maar naar",
    "sv": "och att är det som jag inte på för med av till har ett var från",
    "pl": "się nie w z że na jest to jak ale do tak już od czy przez",
    "tr": "bir ve bu için çok ile daha da de değil ama gibi olarak var ne sonra",
    "ru": "и не что на это он как с я она они но его было мы из",
    "uk": "і не що на це він як з та вона вони але його було ми від",
}
_MIN_COMMON = 0.08
"""A language's common words make up at least this fraction of its text, and at least half of them occur."""
_MIN_ENGLISH = 0.75


def identify(texts: Sequence[str]) -> str:
    """Return the code of the language of some sentences, or 'und'."""
    sample = texts[:: len(texts) // _SAMPLE + 1]
    scripts = count_scripts(sample)
    if not scripts:
        return UNDETERMINED
    kana = scripts["HIRAGANA"] + scripts["KATAKANA"]
    # One character of Chinese says as much as about three letters.
    if 3 * (kana + scripts["CJK"]) > scripts.total() - kana - scripts["CJK"]:
        return "ja" if 10 * kana > scripts["CJK"] else "zh"
    script = scripts.most_common(1)[0][0]
    if script in _BY_SCRIPT:
        return _BY_SCRIPT[script]
    words = Counter(word for word in normalise(" ".join(sample), "lower", False).split() if word[0].isalpha())
    found = {code: [words[word] for word in common.split() if word in words] for code, common in _COMMON_WORDS.items()}
    best = max(found, key=lambda code: sum(found[code]))
    if sum(found[best]) >= _MIN_COMMON * words.total() and 2 * len(found[best]) >= len(_COMMON_WORDS[best].split()):
        return best
    # Commands, names and digits have none of the common words.
    if script == "LATIN" and english.coverage(words) >= _MIN_ENGLISH:
        return "en"
    return UNDETERMINED
