"""Which implementation of the model serves."""

from sddm_spark.topic_model.topics import TopicModel, Topics
from sddm_spark.topic_model.words import WordModel


def model_class(has_vectors: bool, hybrid: bool) -> type[TopicModel]:
    if not has_vectors:
        return WordModel
    from sddm_spark.topic_model.hybrid import HybridModel
    from sddm_spark.topic_model.vectors import VectorModel

    return HybridModel if hybrid else VectorModel


def model_of(topics: Topics) -> TopicModel:
    return model_class(topics.vectors is not None, topics.hybrid)(topics)
