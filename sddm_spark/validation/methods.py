"""A paper's paragraph on how the model was made, from its stored settings and counts."""

import re
from collections import Counter

from sddm_spark import __version__
from sddm_spark.report.text import counted, in_prose, printable, short
from sddm_spark.report.topics import read_topics
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification

_REFERENCES = {  # by how each is cited
    "Asuncion et al., 2009": "Asuncion, A., Welling, M., Smyth, P. and Teh, Y. W. (2009). On smoothing and inference "
    "for topic models. Uncertainty in Artificial Intelligence 25.",
    "Bell and McCaffrey, 2002": "Bell, R. M. and McCaffrey, D. F. (2002). Bias reduction in standard errors for linear "
    "regression with multi-stage samples. Survey Methodology 28(2).",
    "Benjamini and Hochberg, 1995": "Benjamini, Y. and Hochberg, Y. (1995). Controlling the false discovery rate: a "
    "practical and powerful approach to multiple testing. Journal of the Royal Statistical Society B 57(1).",
    "Carter et al., 2017": "Carter, A. V., Schnepel, K. T. and Steigerwald, D. G. (2017). Asymptotic behavior of a "
    "t-test robust to cluster heterogeneity. Review of Economics and Statistics 99(4).",
    "Nigam et al., 2000": "Nigam, K., McCallum, A. K., Thrun, S. and Mitchell, T. (2000). Text classification from "
    "labeled and unlabeled documents using EM. Machine Learning 39.",
    "Yurochkin et al., 2017": "Yurochkin, M., Guha, A. and Nguyen, X. (2017). Conic scan-and-cover algorithms for "
    "nonparametric topic modeling. Advances in Neural Information Processing Systems 30.",
    "Yurochkin et al., 2019": "Yurochkin, M., Fan, Z., Guha, A., Koutris, P. and Nguyen, X. (2019). Scalable inference "
    "of topic evolution via models for latent geometric structures. Advances in Neural Information Processing "
    "Systems 32.",
}
_MATCHED_ACROSS = {"sddm": "groups and periods", "sdm": "periods", "dm": "groups"}


def methods(store: Store, more: str = "") -> str:
    """The paragraph, then the paragraph `more` if there is one, then the works that they cite."""
    spec = Specification.of(store)
    sentences = [*_corpus(store, spec), *_words(spec), *_model(store, spec), *_topics(store)]
    paragraphs = [printable(text) for text in (" ".join(sentences), more) if text]
    cited = [work for citation, work in _REFERENCES.items() if any(citation in text for text in paragraphs)]
    return "\n\n".join([*paragraphs, "\n".join(cited)])


def _corpus(store: Store, spec: Specification) -> list[str]:
    settings, periods = spec.settings, store.periods()
    commits = store.read("commits", columns=["documents_used", "dropped"]).to_pylist()
    dropped = sum((Counter(dict(commit["dropped"] or ())) for commit in commits), Counter())
    corpus = counted(
        sum(commit["documents_used"] for commit in commits), "passage" if settings.passage_words else "document"
    )
    if settings.passage_words:
        corpus += f" of about {settings.passage_words} words"
    if not (settings.ignores_time or settings.is_undated):
        corpus += f" in {counted(len(periods), 'period')}, from {short(periods[0])} to {short(periods[-1])}"
    if (groups := len(store.read("shares", columns=["group"])["group"].unique())) > 1:
        corpus += f", in {groups:,} groups by {settings.group_col}"
    sentences = [f"Topics were estimated from {corpus}."]
    if dropped:
        causes = [f"{re.sub('_', ' ', cause)}: {count:,}" for cause, count in sorted(dropped.items())]
        sentences.append(f"Another {dropped.total():,} were left out ({'; '.join(causes)}).")
    return sentences


def _words(spec: Specification) -> list[str]:
    settings, sentences = spec.settings, []
    if steps := settings.cleaning_steps:
        sentences.append(f"Text was cleaned for {in_prose(steps)}.")
    vocabulary = f"The vocabulary of {counted(len(spec.words), 'word')} was "
    if spec.supplied:
        vocabulary += "supplied"
    else:
        lists = [*spec.word_rules.languages, *["a supplied list"] * bool(settings.stop_words)]
        vocabulary += "learned from the corpus" + f", without stop words ({', '.join(lists)})" * bool(lists)
    return [*sentences, vocabulary + ", and words were stemmed" * settings.stem + "."]


def _model(store: Store, spec: Specification) -> list[str]:
    settings = spec.settings
    chosen = [f"method {settings.method}", f"preset {settings.preset}", f"seed {settings.seed}"]
    names = ("tau0", "tau1", "gamma") if settings.is_published else ("granularity",)
    chosen += [f"{name} {value:g}" for name in names if (value := getattr(settings, name)) is not None]
    found = "Candidate topics were found by conic scan-and-cover (Yurochkin et al., 2017)"
    if across := _MATCHED_ACROSS.get(settings.method):
        found += f", and matched across {across} by the Hungarian algorithm (Yurochkin et al., 2019)"
    sentences = [f"The software was sddm-spark {__version__}, with {in_prose(chosen)}.", found + "."]
    if settings.has_embeddings:
        origin = settings.embedder or f"the column {settings.embedding_col}"
        unit = "documents" if settings.has_document_vectors else "words"
        sentences.append(f"The model also used embeddings of the {unit}, from {origin}.")
    if len(store.read("yardstick", columns=["topic_id"])) and not settings.has_document_vectors:
        sentences.append(
            "A document's topic proportions average those of a mixture of unigrams (Nigam et al., 2000) and of latent "
            "Dirichlet allocation fitted by CVB0 (Asuncion et al., 2009), by how well each predicts its words."
        )
    return sentences


def _topics(store: Store) -> list[str]:
    shown = sum(not topic.standing for topic in read_topics(store))
    edits, guides = store.read("edits").to_pylist(), len(store.read("guides"))
    steering = {
        "guided {} by chosen words": guides,
        "merged {} into others": sum(edit["merged_into"] is not None for edit in edits),
        "hid {}": sum(bool(edit["hidden"]) for edit in edits),
    }
    done = [action.format(counted(count, "topic")) for action, count in steering.items() if count]
    return [*[f"The analyst {in_prose(done)}."] * bool(done), f"The model has {counted(shown, 'topic')}."]
