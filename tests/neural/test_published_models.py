"""Models in the forms in which they are published, made small and with random weights."""

import json
import os
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from small_whisper import END, make_whisper

from asrboost.kaldi.codecs import SCORES
from asrboost.neural.ctc_vocabulary import CtcVocabulary

from support import load, put

torch = pytest.importorskip("torch", reason="needs the extra 'neural': run `make neural`")
transformers = pytest.importorskip("transformers", reason="needs the extra 'neural': run `make neural`")
COMMIT = 40 * "a"


def open_whisper(language, **settings):
    from asrboost.neural.whisper import WhisperRecogniser

    whisper = WhisperRecogniser(Path("model"), "model", "cpu", **settings)
    whisper.choose_language(language, ())
    return whisper


def record():
    audio = np.random.default_rng(0).normal(0, 0.05, 8000).astype(np.float32)
    soundfile.write("u.wav", audio, 16000)
    put("data/wav.scp", "u u.wav\n")
    return audio


@pytest.mark.parametrize(("generation", "language"), [({}, "de"), ({}, "de-AT"), ({"language": "german"}, "auto")])
def test_an_old_generation_config_still_gets_its_language(generation, language):
    make_whisper(**generation)
    whisper = open_whisper(language)
    assert whisper.text.decode(whisper.text.prompt) == "<|startoftranscript|><|de|><|transcribe|><|notimestamps|>"


def test_a_language_that_whisper_cannot_honour_is_refused(stage):
    make_whisper(multilingual=False)
    record()
    assert len(open_whisper("en").text.prompt) == 2
    stage("recognise-speech", "--language", "de", "model", "data", "lists", fails="knows only English")
    make_whisper(no_timestamps_token_id=END + 8)
    stage("recognise-speech", "model", "data", "lists", fails="the tokenizer of another Whisper")


def test_the_model_decides_the_mel_bins(stage):
    make_whisper(mel_bins=128)
    record()
    for arguments in (("recognise-speech", "--beam-size", 1), ("encode-speech",)):
        assert "takes 128 mel bins" in stage(*arguments, "model", "data", "ark:out").err


def test_whisper_scores_alike_in_half_precision():
    make_whisper()
    whole, half = (open_whisper("en", half=half).score(record(), [["A"], ["B", "C"]]) for half in (False, True))
    np.testing.assert_allclose(half, whole, atol=0.05)
    assert open_whisper("en", half=True).search(record(), 2, 2)


def test_whispers_private_layers_are_as_we_expect():
    """We run Whisper's layers ourselves, so a release that changes them fails here, by its name."""
    from asrboost.neural.whisper_layers import TreeDecoder, encoder_states

    make_whisper()
    model = transformers.WhisperModel.from_pretrained("model")
    spectrogram = torch.randn(1, 80, 3000)
    tokens = torch.tensor([END + 1, 5, 6])
    with torch.inference_mode():
        wanted = model(spectrogram, decoder_input_ids=tokens[None]).last_hidden_state[0]
        try:
            encoded = encoder_states(model.encoder, spectrogram, 2)[-1][0]
            found = TreeDecoder(model.decoder, encoded).extend(tokens.numpy(), np.tri(3, dtype=bool))
            torch.testing.assert_close(found, wanted, atol=1e-4, rtol=0)
        except Exception as error:
            pytest.fail(f"transformers {transformers.__version__} broke neural/whisper_layers.py: {error}")


def make_mms():
    from safetensors.torch import save_file

    vocabularies = {"eng": ["<pad>", "<unk>", *"|ab"], "ell": ["<pad>", "<unk>", *"|αβγ"], "deu": ["<pad>"]}
    numbered = {code: {name: at for at, name in enumerate(names)} for code, names in vocabularies.items()}
    vocabulary = str(put("vocab.json", json.dumps(numbered)))
    tokenizer = transformers.Wav2Vec2CTCTokenizer(vocabulary, bos_token=None, eos_token=None, target_lang="eng")
    sizes = {"hidden_size": 16, "num_hidden_layers": 1, "num_attention_heads": 2, "intermediate_size": 16}
    sizes |= {"conv_dim": (8,) * 7, "num_conv_pos_embedding_groups": 2, "num_conv_pos_embeddings": 4}
    config = transformers.Wav2Vec2Config(vocab_size=5, adapter_attn_dim=4, do_stable_layer_norm=True, **sizes)
    model = transformers.Wav2Vec2ForCTC(config)
    model.lm_head.bias.data[3] = 20
    for part in (model, tokenizer, transformers.Wav2Vec2FeatureExtractor()):
        part.save_pretrained("model")
    weights = {name: weight for name, weight in model.state_dict().items() if "adapter" in name}
    head = {"lm_head.weight": torch.zeros(6, 16), "lm_head.bias": 20 * torch.eye(6)[5]}
    save_file(weights | head, "model/adapter.ell.safetensors")


def test_the_language_chooses_the_adapter_of_mms(stage):
    def heard(*arguments):
        said = stage("recognise-speech", *arguments, "data", "lists").err
        return json.loads(Path("lists").read_text())["hyps"][0]["text"], said

    make_mms()
    record()
    text, said = heard("model")
    assert text == "a" and "its adapter for 'eng'" in said
    assert heard("--language", "ell", "model")[0] == "γ"
    stage("recognise-speech", "--language", "el", "model", "data", "lists", fails="Did you mean 'ell'")
    stage("recognise-speech", "--language", "deu", "model", "data", "lists", fails="lacks adapter.deu.safetensors")
    put("data/text", "u γ\n")
    stage("adapt-recogniser", "--language", "ell", "--max-epochs", 1, "model", "data", "data", "adapted")
    assert heard("adapted")[0] == heard("--language", "ell", "adapted")[0] == "γ"


@pytest.mark.parametrize(
    ("tokens", "words", "spelling"),
    [
        ("[PAD] [UNK] | t h th e", "THE E", "th e | e"),
        ("<pad> <unk> ▁ ▁the ▁c at c", "the cat c", "▁the ▁c at ▁c"),
        ("[PAD] the c ##at", "the cat", "the c ##at"),
        ("<pad> | e \u0301", "é", "e \u0301"),
        ("<pad> | e é", "e\u0301", "é"),
        ("<pad> 你 好", "你 好", "你 好"),
    ],
)
def test_a_ctc_vocabulary_spells_and_reads_with_tokens_of_any_length(tokens, words, spelling):
    from unicodedata import normalize

    tokens = tokens.split()
    vocabulary = CtcVocabulary({token: at for at, token in enumerate(tokens)}, "|", 0)
    symbols, lacking = vocabulary.spell(words.split())
    assert [tokens[symbol] for symbol in symbols] == spelling.split() and not lacking
    assert normalize("NFC", vocabulary.text_of([0, *symbols])) == normalize("NFC", words.lower()).replace("你 ", "你")
    assert vocabulary.spell(["q"])[1] == 1


def make_lm(kind, **sizes):
    from tokenizers import Tokenizer, models, pre_tokenizers

    core = Tokenizer(models.WordLevel({word: at for at, word in enumerate(["<end>", "A", "a", "b", "."])}, "<end>"))
    core.pre_tokenizer = pre_tokenizers.Whitespace()
    transformers.PreTrainedTokenizerFast(tokenizer_object=core, eos_token="<end>").save_pretrained("lm")
    config = transformers.AutoConfig.for_model(kind, vocab_size=5, hidden_size=8, num_hidden_layers=1, **sizes)
    loader = {"bert": transformers.AutoModelForMaskedLM, "t5": transformers.AutoModel}
    torch.manual_seed(0)
    model = loader.get(kind, transformers.AutoModelForCausalLM).from_config(config).eval()
    model.save_pretrained("lm")
    return model


def test_words_beyond_a_language_models_window_count_too(stage):
    model = make_lm("gpt2", n_head=2, n_positions=4, initializer_range=1.0)
    stage("import-nbest", put("lists", '{"id": "u", "hyps": ["A B A B B", "A B A B A", "A"]}'), "nbest")
    stage("score-neural-lm", "lm", "nbest", "ark:scores")
    scores = [score[0] for score in load("scores", SCORES).values()]

    def log_probs(ids):
        return model(torch.tensor([ids[:-1]])).logits[0].log_softmax(dim=1)[range(len(ids) - 1), ids[1:]]

    wanted = log_probs([0, 1, 3, 2, 3]).sum() + log_probs([2, 3, 3, 4])[1:].sum()
    assert scores[0] == pytest.approx(wanted.item(), abs=1e-3) and scores[0] != scores[1]
    assert scores[2] == pytest.approx(log_probs([0, 1, 4]).sum().item(), abs=1e-3)


@pytest.mark.parametrize("kind", ["bert", "t5"])
def test_a_language_model_that_is_not_causal_is_refused(stage, kind):
    make_lm(kind, num_attention_heads=2, intermediate_size=8)
    stage("import-nbest", put("lists", '{"id": "u", "hyps": ["A"]}'), "nbest")
    stage("score-neural-lm", "lm", "nbest", "ark:scores", fails="lm is not a causal language model")


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"adapter_config.json": "{}", "adapter_model.safetensors": ""}, "merge_and_unload"),
        ({"adapter_config.json": "{}", "config.json": "{}", "model.safetensors": ""}, "merge_and_unload"),
        ({"config.json": "{}", "pytorch_model.bin": ""}, "only pickled weights"),
        ({"config.json": "{}", "model.bin": ""}, "CTranslate2"),
        ({"ggml-tiny.bin": ""}, "whisper.cpp"),
        ({"model.safetensors": ""}, "lacks config.json"),
        ({"config.json": "{}", "model.safetensors": "version https://git-lfs.github.com"}, "git lfs pull"),
        (
            {"config.json": "{}", "model.safetensors.index.json": '{"weight_map": {"a": "model-2.safetensors"}}'},
            "lacks model-2.safetensors",
        ),
    ],
)
def test_a_folder_that_is_no_whole_model_is_refused_with_the_cause(stage, files, cause):
    for name, content in files.items():
        put(f"model/{name}", content)
    stage("pin-model", "model", "pin.yaml", fails=cause)


@pytest.mark.parametrize(("name", "part"), [("tokenizer.json", "tokenizer"), ("preprocessor_config.json", "extractor")])
def test_a_missing_part_is_named(stage, name, part):
    make_whisper()
    record()
    Path("model", name).unlink()
    stage("recognise-speech", "model", "data", "lists", fails=f"{part}, such as {name}")


@pytest.fixture
def hub(monkeypatch):
    """A mock of the hub's client, whose download leaves only a config in the cache."""
    import huggingface_hub

    state = SimpleNamespace(
        error=None, files=None, asked=[], folder=put(f"snapshots/{COMMIT}/config.json", "{}").parent
    )

    def download(name, revision, allow_patterns):
        state.asked.append((name, revision))
        if state.error:
            raise state.error.__new__(state.error)
        return state.folder

    def list_files(name, revision):
        if state.files is None:
            raise ConnectionError
        return state.files

    monkeypatch.setattr(huggingface_hub, "snapshot_download", download)
    monkeypatch.setattr(huggingface_hub, "list_repo_files", list_files)
    monkeypatch.setattr(huggingface_hub, "try_to_load_from_cache", lambda *_, **__: str(state.folder / "config.json"))
    return state


def test_the_hubs_refusals_have_their_true_causes(stage, hub):
    from huggingface_hub import errors

    stage("pin-model", "maker/model", "pin.yaml", fails="incomplete: the cache lacks model.safetensors")
    hub.files = ["config.json", "pytorch_model.bin"]
    stage("pin-model", "maker/model", "pin.yaml", fails="only pickled weights")
    hub.error = errors.GatedRepoError
    stage("pin-model", "maker/model", "pin.yaml", fails="is gated")
    hub.error = errors.RevisionNotFoundError
    stage("pin-model", "maker/model@v9", "pin.yaml", fails="no revision v9")


def test_a_revision_is_pinned_by_its_commit_and_a_half_download_is_finished(stage, hub):
    put(hub.folder / "model.safetensors", "weights")
    stage("pin-model", "maker/model@refs/pr/1", "pin.yaml")
    stage("pin-model", "pin.yaml", "again.yaml")
    for name in ("tokenizer.json", "tokenizer_config.json"):
        put(hub.folder / name, "{}")
    stage("pin-model", "pin.yaml", "again.yaml")
    assert hub.asked == [("maker/model", "refs/pr/1"), ("maker/model", COMMIT)]


def test_each_gpu_serves_one_job(monkeypatch, tmp_path):
    from asrboost.neural import devices

    monkeypatch.setattr(devices.tempfile, "gettempdir", lambda: str(tmp_path))
    monkeypatch.setattr(torch.cuda, "device_count", lambda: 2)
    monkeypatch.setattr(torch.cuda, "get_device_properties", lambda index: SimpleNamespace(uuid=index))
    first, second = devices.claim_gpu(), devices.claim_gpu()
    assert (first[0], second[0], devices.claim_gpu()) == (0, 1, None)
    os.close(first[1])
    assert devices.claim_gpu()[0] == 0


@pytest.mark.parametrize(
    ("name", "flag"), [("recognise-speech", "--beam-size"), ("adapt-recogniser", "--batch-seconds")]
)
def test_a_full_gpu_names_the_option_to_lower(stage, monkeypatch, name, flag):
    from asrboost.neural import recogniser

    def fail(*_, **__):
        raise torch.OutOfMemoryError("CUDA out of memory. Tried to allocate 2.00 GiB")

    make_whisper()
    record()
    monkeypatch.setattr(recogniser, "_load_saved", fail)
    folders = ["data"] * (1 + (name == "adapt-recogniser"))
    stage(name, "model", *folders, "out", fails=f"the GPU is out of memory. Lower {flag}")
