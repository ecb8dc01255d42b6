"""What the stand-in's speakers say: short random sentences, with CSJ's tags."""

import random
from dataclasses import dataclass


@dataclass(frozen=True)
class Line:
    """The columns of an SDB line that say what a word is."""

    word: str
    kana: str
    grammar: str
    spoken: str
    untagged: str


def _lines(grammar: str, pairs: str) -> list[Line]:
    return [Line(word, kana, grammar, kana, word) for word, kana in (pair.split(":") for pair in pairs.split())]


# Many differ by one sound, so that a recogniser has something to get wrong.
_NOUNS = _lines(
    "名詞",
    "音声:オンセー 音程:オンテー 音節:オンセツ 言語:ゲンゴ 単語:タンゴ 番号:バンゴー 暗号:アンゴー 信号:シンゴー "
    "結果:ケッカ 効果:コーカ 評価:ヒョーカ 教科:キョーカ 実験:ジッケン 事件:ジケン 試験:シケン 意見:イケン "
    "条件:ジョーケン 表現:ヒョーゲン 方言:ホーゲン 方法:ホーホー 情報:ジョーホー 文法:ブンポー 分布:ブンプ "
    "資料:シリョー 材料:ザイリョー 内容:ナイヨー 概要:ガイヨー 対話:タイワ 会話:カイワ 電話:デンワ 課題:カダイ "
    "話題:ワダイ 問題:モンダイ 時間:ジカン 期間:キカン 区間:クカン 特徴:トクチョー "
    "目標:モクヒョー 辞書:ジショ 場所:バショ",
)
_ACTIONS = _lines(
    "名詞",
    "説明:セツメー 設定:セッテー 決定:ケッテー 検定:ケンテー 推定:スイテー 測定:ソクテー 特定:トクテー 計算:ケーサン "
    "分析:ブンセキ 解析:カイセキ 認識:ニンシキ 比較:ヒカク 企画:キカク 報告:ホーコク 紹介:ショーカイ 公開:コーカイ",
)
_LINKS = _lines("助詞///格助詞", "の:ノ と:ト") + _lines("助詞///副助詞", "や:ヤ")
_MARKERS = _lines("助詞///格助詞", "を:オ で:デ に:ニ から:カラ") + _lines("助詞///係助詞", "は:ワ も:モ")
_DO = Line("し", "シ", "動詞/サ行変格/連用形１", "シ", "し")
_ENDINGS = [_lines("助動詞//終止形", pairs) for pairs in ("ます:マス", "まし:マシ た:タ", "た:タ")]
_TAGGED = [
    [Line("(F えー)", "(F エー)", "感動詞", "エー", "えー")],
    [Line("(F あの)", "(F (W アン;アノ))", "感動詞", "アン", "あの")],
    [Line("(D こ)", "(D コ)", "言いよどみ", "コ", "こ")],
    [Line("まず", "マズ<息>", "副詞", "マズ", "まず")],
    [Line("(A エー", "エー", "名詞", "エー", "エー"), Line("アイ;ＡＩ)", "アイ", "名詞", "アイ", "アイ")],
    [Line("(A 二十", "ニジュー", "名詞///数詞", "ニジュー", "二十"), Line("五;２５)", "ゴ", "名詞///数詞", "ゴ", "五")],
]
MASKED = Line("(R ××)", "(R ××)", "名詞///固有名詞", "ダレカ", "××")


def sentence(chance: random.Random) -> list[list[Line]]:
    """Return one or two units, which a short pause separates."""
    opening = chance.choice(_TAGGED) if chance.random() < 0.3 else []
    topic = [chance.choice(words) for words in (_NOUNS, _LINKS, _NOUNS, _MARKERS)]
    comment = [chance.choice(_ACTIONS), _DO, *chance.choice(_ENDINGS)]
    return [opening + topic, comment] if chance.random() < 0.3 else [opening + topic + comment]
