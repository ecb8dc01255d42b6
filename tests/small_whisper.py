"""A Whisper with random weights, and a token for each byte."""

import json

from support import put

END = 300


def make_whisper(folder="model", multilingual=True, mel_bins=80, width=8, tokens=None, **generation):
    import torch
    import transformers
    from tokenizers.pre_tokenizers import ByteLevel

    names = [*sorted(ByteLevel.alphabet()), *(f"w{index}" for index in range(256, END)), "<|endoftext|>"]
    tokenizer = transformers.WhisperTokenizer(vocab={name: index for index, name in enumerate(names)}, merges=[])
    specials = "startoftranscript en de translate transcribe nospeech notimestamps"
    tokenizer.add_tokens([f"<|{name}|>" for name in specials.split()], special_tokens=True)
    sizes = {
        f"{part}_{size}": 2 for part in ("encoder", "decoder") for size in ("layers", "attention_heads", "ffn_dim")
    }
    ends = dict.fromkeys(("pad_token_id", "bos_token_id", "eos_token_id", "decoder_start_token_id"), END)
    vocabulary = {"vocab_size": tokens, **ends} if tokens else {"vocab_size": 51864 + multilingual}
    torch.manual_seed(0)
    config = transformers.WhisperConfig(d_model=width, num_mel_bins=mel_bins, **sizes, **vocabulary)
    model = transformers.WhisperForConditionalGeneration(config)
    for part in (model, tokenizer, transformers.WhisperFeatureExtractor()):
        part.save_pretrained(folder)
    put(f"{folder}/generation_config.json", json.dumps(generation))
