"""What cuts text into a transformer's pieces, whichever library its tokenizer is from."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from treegraft.parser.support.errors import InputError

TOKENIZER = "tokenizer.json"


class Cutter(NamedTuple):
    """A tokenizer, as far as we use it."""

    ids: Callable[[str], list[int]]  # without the special pieces around them
    offsets: Callable[[str], Sequence[tuple[int, int]]]  # the characters of each of those
    vocabulary: Callable[[], dict[str, int]]
    example: list[int]  # the text "a", with the special pieces around it
    special: dict[int, str]
    unknown: int
    mask: int


def read_cutter(folder: Path) -> Cutter:
    """The tokenizer in an encoder's folder, without torch or transformers."""
    import tokenizers

    if not (file := folder / TOKENIZER).is_file():
        advice = "transformers.AutoTokenizer.from_pretrained(NAME).save_pretrained(DIR) writes it"
        raise InputError(f"this encoder has no {TOKENIZER}; {advice}", str(folder))
    try:
        tokenizer = tokenizers.Tokenizer.from_file(str(file))
    except Exception as error:  # the library raises no narrower type
        raise InputError(f"cannot read this tokenizer: {error}", str(file)) from None
    tokenizer.no_padding()
    tokenizer.no_truncation()
    tokenizer.encode_special_tokens = True
    added = tokenizer.get_added_tokens_decoder()
    special = {id: token.content for id, token in added.items() if token.special}
    named = {name.strip("<>[]").lower(): id for id, name in special.items()}
    return Cutter(
        lambda text: tokenizer.encode(text, add_special_tokens=False).ids,
        lambda text: tokenizer.encode(text, add_special_tokens=False).offsets,
        tokenizer.get_vocab,
        tokenizer.encode("a").ids,
        special,
        named.get("unk", 0),
        named.get("mask", named.get("unk", 0)),
    )


def transformers_cutter(tokenizer: Any) -> Cutter:
    """Any tokenizer of the transformers library; only its fast ones give offsets."""

    def encode(text: str, **options: bool) -> Any:
        return tokenizer(
            text, add_special_tokens=False, split_special_tokens=True, verbose=False, **options
        )

    unknown = tokenizer.unk_token_id or 0
    return Cutter(
        lambda text: list(encode(text)["input_ids"]),
        lambda text: encode(text, return_offsets_mapping=True).get("offset_mapping", []),
        tokenizer.get_vocab,
        tokenizer("a")["input_ids"],
        dict(zip(tokenizer.all_special_ids, tokenizer.all_special_tokens, strict=False)),
        unknown,
        tokenizer.mask_token_id or unknown,
    )
