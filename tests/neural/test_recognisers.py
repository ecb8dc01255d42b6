"""Recognisers and language models. The real ones are fetched only if ASRBOOST_ENCODER names a Whisper, as in CI."""

import json
import os
import shutil
from itertools import groupby, product
from pathlib import Path

import numpy as np
import pytest
import soundfile

from asrboost.base.curves import read_curves
from asrboost.base.journal import Journal
from asrboost.kaldi.codecs import SCORES
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.neural.ctc_search import prefix_search

from support import ROOT, example_of, load, put

torch = pytest.importorskip("torch", reason="needs the extra 'neural': run `make neural`")
transformers = pytest.importorskip("transformers", reason="needs the extra 'neural': run `make neural`")
WHISPER = os.environ.get("ASRBOOST_ENCODER")
needs_whisper = pytest.mark.skipif(not WHISPER, reason="set ASRBOOST_ENCODER=openai/whisper-tiny to fetch it")


def make_ctc(folder):
    torch.manual_seed(0)
    vocabulary = put(
        f"{folder}/vocab.json", json.dumps({name: at for at, name in enumerate(["<pad>", "<unk>", *"|AEIOU"])})
    )
    transformers.Wav2Vec2CTCTokenizer(str(vocabulary), bos_token=None, eos_token=None).save_pretrained(folder)
    transformers.Wav2Vec2FeatureExtractor().save_pretrained(folder)
    sizes = {"hidden_size": 16, "num_hidden_layers": 1, "num_attention_heads": 2, "intermediate_size": 16}
    convolutions = {"conv_dim": (8,) * 7, "num_conv_pos_embedding_groups": 2, "num_conv_pos_embeddings": 4}
    transformers.Wav2Vec2ForCTC(transformers.Wav2Vec2Config(vocab_size=8, **sizes, **convolutions)).save_pretrained(
        folder
    )


def few(source, target, count):
    for name in ("wav.scp", "text", "utt2spk"):
        put(f"{target}/{name}", "".join(Path(source, name).read_text().splitlines(keepends=True)[:count]))


@pytest.mark.parametrize("seed", range(10))
def test_the_prefix_search_sums_all_alignments(seed):
    probabilities = np.random.default_rng(seed).dirichlet([2, 2, 2], 5)
    wanted = {}
    for path in product(range(3), repeat=5):
        symbols = tuple(symbol for symbol, _ in groupby(path) if symbol)
        wanted[symbols] = wanted.get(symbols, 0) + probabilities[range(5), path].prod()
    assert dict(prefix_search(probabilities, 0, 999)) == pytest.approx({key: np.log(p) for key, p in wanted.items()})


def test_a_journal_recalls_only_whole_lines_from_the_same_source():
    with pytest.raises(KeyboardInterrupt), Journal("out", "beam 5") as journal:
        journal.add(b"one", "first\n")
        journal.add(b"two", "second\n")
        raise KeyboardInterrupt
    put("out.partial", Path("out.partial").read_bytes()[:-3])
    assert Journal("out", "beam 6").recall(b"one") is None
    with Journal("out", "beam 5") as journal:
        assert [journal.recall(source) for source in (b"one", b"two")] == ["first\n", None]
    assert not Path("out.partial").exists()


def test_the_examples_run_and_a_stopped_adaptation_ends_the_same(stage, toy, monkeypatch):
    from asrboost.neural.adaptation import Adaptation

    make_ctc("openai/whisper-tiny")
    for name in ("train", "dev"):
        few(f"data/{name}", f"data/{name}", 6)
    adapt = (*example_of("adapt-recogniser")[:-1], "--peak-rate", 0.02, "--batch-seconds", 1, "--save-minutes", 0)
    adapt += ("--num-threads", 1)
    stage(*adapt, "--only-check", "adapted")
    assert not Path("adapted").exists()
    stage(*adapt, "adapted")
    step = Adaptation._step
    with monkeypatch.context() as patch:
        patch.setattr(Adaptation, "_step", lambda *given: step(*given) if given[2] < 2 else stop())
        stage(*adapt, "stopped", fails="stopped here")
    assert "going on from step 2" in stage(*adapt, "stopped").err
    assert Path("stopped/model.safetensors").read_bytes() == Path("adapted/model.safetensors").read_bytes()
    errors = [count for _, count in read_curves(Path("adapted/adaptation.curves"))["dev errors"]]
    weights = [transformers.AutoModelForCTC.from_pretrained(name).lm_head.weight for name in ("adapted", adapt[1])]
    assert torch.equal(*weights) == (min(errors[1:]) >= errors[0])

    stage(*example_of("recognise-speech"))
    stage("import-nbest", "dev.jsonl", "nbest")
    stage(*example_of("pin-model"))
    stage(*example_of("score-recogniser"))
    assert load("recogniser.scores", SCORES).keys() == read_transcripts("nbest/text").keys()
    shutil.copy("adapted/model.safetensors", "copy")
    put("openai/whisper-tiny/model.safetensors", Path("copy").read_bytes() + b" ")
    stage("score-recogniser", "recogniser.yaml", "data/dev", "nbest", "ark:again", fails="are not those of training")


@pytest.mark.parametrize(
    ("flags", "errors", "epochs"),
    [
        ((), [9, 8, 7, 7, 8, 1], 4),
        (("--max-epochs", 3), [9, 8, 7, 6, 5], 3),
        (("--max-minutes", 1e-9), [9, 8, 7], 1),
    ],
)
def test_fine_tuning_goes_on_while_dev_gains_and_the_budget_lasts(stage, toy, monkeypatch, flags, errors, epochs):
    from asrboost.neural.adaptation import Adaptation

    make_ctc("model")
    few("data/train", "few", 3)
    found = iter(errors)
    monkeypatch.setattr(Adaptation, "_dev_errors", lambda _: next(found, 99))
    log = stage("adapt-recogniser", *flags, "model", "few", "few", "adapted").err
    curve = read_curves(Path("adapted/adaptation.curves"))["dev errors"]
    assert [count for _, count in curve] == errors[: epochs + 1]
    assert ("dev was still gaining" in log) == ("--max-minutes" in flags)


def test_the_weights_move_back_toward_the_originals_while_dev_gains(stage, toy, monkeypatch):
    from safetensors.numpy import load_file

    from asrboost.neural.adaptation import Adaptation

    make_ctc("model")
    few("data/train", "few", 3)
    for name, errors in {"whole": [9, 8, 9], "back": [9, 8, 7, 6, 7]}.items():
        monkeypatch.setattr(Adaptation, "_dev_errors", lambda _, left=errors: left.pop(0))
        stage("adapt-recogniser", "--max-epochs", 1, "--peak-rate", 0.01, "model", "few", "few", name)
    original, whole, back = (
        load_file(f"{name}/model.safetensors")["lm_head.bias"] for name in ("model", "whole", "back")
    )
    assert np.abs(whole - original).max() > 1e-4
    assert np.allclose(back - original, 0.7 * (whole - original), atol=1e-6)


@pytest.mark.parametrize(("version", "step"), [(1, 0), (2, 7)])
def test_a_stored_checkpoint_gives_its_weights_and_moments(version, step):
    from asrboost.kaldi.datadir import DataDir
    from asrboost.neural.checkpoint import released_digests, restore_checkpoint
    from asrboost.neural.transcribed import TranscribedSpeech

    put("data/text", "u A\n")
    speech = TranscribedSpeech(DataDir(Path("data")), {"u": ["A"]}, {"u": 1.5})
    options = {"learning_rate": 1e-4, "batch_seconds": 50.0, "dev_utterances": 200, "seed": 0}
    digests = ["digest", *released_digests("abc auto", options, 12, speech, speech)]
    weights = {"w": torch.nn.Parameter(torch.zeros(2))}
    optimiser = torch.optim.AdamW(weights.values())
    progress = restore_checkpoint(
        ROOT / f"tests/stored/v5/adaptation.{version}.checkpoint", digests, weights, optimiser
    )
    assert weights["w"].tolist() == [1, 2] and optimiser.state[weights["w"]]["exp_avg"].tolist() == [3, 4]
    assert (progress.step, progress.average["w"].tolist()) == (step, [version, 2])


def test_the_sampled_softmax_is_right_on_average():
    from asrboost.neural.whisper_training import sampled_cross_entropy

    torch.manual_seed(0)
    outputs, embeddings, targets = torch.randn(6, 4), torch.randn(4000, 4) / 2, torch.arange(6) * 7
    generator = np.random.default_rng(0)
    losses = [sampled_cross_entropy(outputs, embeddings, targets, np.arange(30), generator) for _ in range(30)]
    whole = torch.nn.functional.cross_entropy(outputs @ embeddings.T, targets)
    assert float(np.mean(losses)) == pytest.approx(float(whole), abs=0.03)


def stop():
    from asrboost.base.errors import InputError

    raise InputError("stopped here")


@pytest.mark.parametrize("kind", ["gpt2", "bloom"])
def test_a_tree_of_prefixes_gives_each_sentences_own_score(stage, monkeypatch, kind):
    from tokenizers import Tokenizer, models, pre_tokenizers

    from asrboost.neural import prefix_tree

    monkeypatch.setattr(prefix_tree, "_MAX_NODES", 9)
    words = ["<end>", "A", "B", "a", "b", "."]
    core = Tokenizer(models.WordLevel({word: at for at, word in enumerate(words)}, "<end>"))
    core.pre_tokenizer = pre_tokenizers.Whitespace()
    transformers.PreTrainedTokenizerFast(tokenizer_object=core, eos_token="<end>").save_pretrained(
        "distilbert/distilgpt2"
    )
    config = transformers.AutoConfig.for_model(
        kind, vocab_size=6, hidden_size=8, n_layer=1, n_head=2, initializer_range=1.0
    )
    model = transformers.AutoModelForCausalLM.from_config(config).eval()
    model.save_pretrained("distilbert/distilgpt2")
    sentences = [sentence for length in (1, 3) for sentence in product("AB", repeat=length)]
    stage("import-nbest", put("lists", json.dumps({"id": "u", "hyps": list(map(" ".join, sentences))})), "nbest")
    stage(*example_of("score-neural-lm"))
    for sentence, found in zip(sentences, load("neural_lm.scores", SCORES).values(), strict=True):
        ids = torch.tensor([[0, *map(words.index, [*"".join(sentence).capitalize(), "."])]])
        assert found[0] == pytest.approx(-model(ids, labels=ids).loss.item() * (len(sentence) + 1), abs=1e-3)


@needs_whisper
def test_whispers_search_and_tree_agree_with_its_library():
    from asrboost.neural.hub import find_model
    from asrboost.neural.recogniser import recognise
    from asrboost.neural.whisper import WhisperRecogniser

    folder, _ = find_model(WHISPER)
    whisper = WhisperRecogniser(folder, WHISPER, "cpu")
    whisper.choose_language("en", ())
    audio = np.random.default_rng(0).normal(0, 0.1, 16000).astype(np.float32)
    processor = transformers.AutoProcessor.from_pretrained(folder)
    processor.tokenizer.set_prefix_tokens(language="en", task="transcribe")
    ids = torch.tensor([processor.tokenizer.encode(" Thank you.")])
    with torch.inference_mode():
        logits = whisper.model(
            **processor(audio, sampling_rate=16000, return_tensors="pt"), decoder_input_ids=ids
        ).logits
    logs = logits[0, 3:-1, : ids[0, -1] + 1].log_softmax(dim=1)
    wanted = logs[range(len(logs)), ids[0, 4:]].sum().item()
    assert whisper.score(audio, [["THANK", "GOD"], ["THANK", "YOU"], []])[1] == pytest.approx(wanted, abs=0.01)
    assert recognise(whisper, np.zeros(16000 * 70, np.float32), 5, 5) == [("", 0)]


@needs_whisper
@pytest.mark.long
def test_whispers_search_finds_the_librarys_best_hypothesis_in_real_speech(shared):
    from asrboost.neural.hub import find_model
    from asrboost.neural.whisper import WhisperRecogniser

    folder, _ = find_model(WHISPER)
    whisper = WhisperRecogniser(folder, WHISPER, "cpu")
    whisper.choose_language("en", ())
    processor = transformers.AutoProcessor.from_pretrained(folder)
    prompt = torch.tensor([whisper.text.prompt])
    end = processor.tokenizer.eos_token_id
    # Whisper's own generate() hides the scores, so the library's general beam search runs the model.
    settings = transformers.GenerationConfig(
        num_beams=4,
        length_penalty=0.0,
        max_new_tokens=40,
        eos_token_id=end,
        pad_token_id=end,
        suppress_tokens=[
            *whisper.model.generation_config.suppress_tokens,
            *range(end + 1, whisper.model.config.vocab_size),
        ],
        return_dict_in_generate=True,
        output_scores=True,
    )
    whisper.model.generation_config.begin_suppress_tokens = None
    for path in sorted((shared / "corpora/an4").rglob("an4test*/*/*.flac"))[:60:20]:
        audio, rate = soundfile.read(path, dtype="float32")
        features = processor(audio, sampling_rate=rate, return_tensors="pt")["input_features"]
        wanted = transformers.GenerationMixin.generate(whisper.model, features, settings, decoder_input_ids=prompt)
        text, score = whisper.search(audio, 4, 1)[0]
        assert text == processor.decode(wanted.sequences[0], skip_special_tokens=True).strip()
        # We share each step's probability among text and the end alone, which gives them a little more.
        assert score == pytest.approx(wanted.sequences_scores[0].item(), abs=0.1)
    assert rate == 16000
