"""How a text is put to a network. A model records this, so that later versions give it the same vectors."""

import re
from dataclasses import dataclass
from pathlib import PurePath

from sddm_spark.embeddings.files import ModelFiles

WINDOW = 256  # tokens, if the model states none of its own: sentence encoders are seldom trained on more
_UNLIMITED = 10**6  # a tokeniser with no limit states a huge one
_POSITIONS_FROM_2 = ("roberta", "xlm-roberta", "camembert", "mpnet")
# By the model's name: the prompts for clustering that only their model cards tell of.
_UNSTATED_PROMPTS = {
    r"^(multilingual[-_])?e5$|(?<![a-z0-9])m?e5[-_](small|base|large)(?!.*instruct)": "query: ",
    r"nomic[-_]embed[-_]text": "clustering: ",
}


@dataclass(frozen=True)
class Framing:
    """
    Attributes:
        prompt: what goes before each window of text.
        longest: the most tokens that the network is given at once, with the prompt's and its own marks.
        pools_prompt: whether the prompt's states count in the vector.
    """

    prompt: str
    longest: int
    pools_prompt: bool = True


def framing_of(files: ModelFiles) -> Framing:
    """Sentence Transformers 6 saves prompts that are empty, and keeps the window only in the tokeniser's file."""
    preferred, for_retrieval = _stated_prompts(files)
    prompt = next(filter(None, [*preferred, _unstated_prompt(files), *for_retrieval]), "")
    pools_prompt = not prompt or files.described("1_Pooling/config.json").get("include_prompt", True)

    config, limits = files.described("config.json"), _limits(files)
    if config.get("model_type") in _POSITIONS_FROM_2 and "max_position_embeddings" in config:
        limits.append(config["max_position_embeddings"] - 2)
    usual = min(limits, default=WINDOW) if files.described("modules.json") else WINDOW
    return Framing(prompt, min([_stated_window(files) or usual, *limits]), pools_prompt)


def framing_of_version_0_2(files: ModelFiles) -> Framing:
    """For a model that has none recorded."""
    preferred, for_retrieval = _stated_prompts(files)
    return Framing(next(iter(preferred + for_retrieval), ""), min([_stated_window(files) or WINDOW, *_limits(files)]))


def _stated_prompts(files: ModelFiles) -> tuple[list[str], list[str]]:
    """Those for clustering or for any use, and those for documents that are to be searched."""
    config = files.described("config_sentence_transformers.json")
    prompts = {name.lower(): prompt for name, prompt in (config.get("prompts") or {}).items()}

    def named(*names: str) -> list[str]:
        return [prompts[name] for name in names if name in prompts]

    return named("clustering", (config.get("default_prompt_name") or "").lower()), named("document", "passage")


def _unstated_prompt(files: ModelFiles) -> str:
    """A copy in a folder may have its name only in its configuration, or as the title of its card."""
    paths = re.sub(r"/snapshots/\w+$", "", files.origin), files.described("config.json").get("_name_or_path") or ""
    names = [PurePath(path).name for path in paths]
    if files.commit is None and (card := files.folder / "README.md").is_file():
        names += re.findall(r"^#+ (\S+)$", card.read_text(encoding="utf-8", errors="replace"), re.MULTILINE)[:1]
    for name in map(str.lower, names):
        for pattern, prompt in _UNSTATED_PROMPTS.items():
            if re.search(pattern, name):
                return prompt
    return ""


def _stated_window(files: ModelFiles) -> int | None:
    window = files.described("sentence_bert_config.json").get("max_seq_length")
    return int(window) if window else None


def _limits(files: ModelFiles) -> list[int]:
    """The tokeniser's and the network's."""
    tokens = files.described("tokenizer_config.json").get("model_max_length")
    positions = files.described("config.json").get("max_position_embeddings")
    return [int(limit) for limit in (tokens, positions) if limit and 0 < limit < _UNLIMITED]
