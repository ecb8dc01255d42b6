"""Print each hypothesis's log probability under a causal language model, for the `text` of an N-best folder.

It needs torch and transformers, which asrboost itself does not.
"""

import argparse
from itertools import islice
from pathlib import Path

import torch
from transformers import AutoModelForCausalLM, AutoTokenizer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="distilbert/distilgpt2", help="a name on a model hub, or a folder")
    parser.add_argument("text", type=Path)
    arguments = parser.parse_args()
    tokenizer, model = (
        AutoTokenizer.from_pretrained(arguments.model),
        AutoModelForCausalLM.from_pretrained(arguments.model),
    )
    edge = tokenizer.eos_token_id
    with arguments.text.open(encoding="utf-8") as lines, torch.inference_mode():
        while batch := [line.split() for line in islice(lines, 50)]:
            # The model has read ordinary prose, not a recogniser's capitals.
            prose = [" ".join("I" if word == "I" else word.lower() for word in row[1:]) for row in batch]
            rows = [[edge, *tokenizer.encode(f"{text[:1].upper()}{text[1:]}.")] for text in prose]
            ids = torch.tensor([row + [edge] * (max(map(len, rows)) - len(row)) for row in rows])
            logits = model(ids[:, :-1]).logits
            logs = logits.gather(2, ids[:, 1:, None])[:, :, 0] - logits.logsumexp(2)
            for fields, row, found in zip(batch, rows, logs, strict=True):
                print(fields[0], f"{found[: len(row) - 1].sum():.4f}")


if __name__ == "__main__":
    main()
