"""The smoother's parameters. The E-step's are in `kernel`, and the filter's in `filter`."""

# Seeds
PASSING = 0.5  # nats from an even spread over time, above which a topic belongs to its time
STREAM = 0.22  # the same for the mean document's topic, above which a corpus is a stream of passing stories
CONTEXT_WORDS = 2000  # the commonest, among which anchors are sought
ANCHORS = 300  # the most that seed a fit. Which of any more would survive is left to chance
ANCHOR_CONE = 0.35  # the cosine within which an anchor covers other words

# Learning
PASSES = 3  # of EM, in which new topics gather their documents
SEED_WORDS = 1500.0  # the least weight of a seed, so that smoothing does not drown it
SMALLEST_COUNT = 0.1  # that is stored
LEARNED_ENTRIES = 2_500_000  # the most word counts that are learned from at once, which bounds time and memory

# Cosines between topics' words
SAME = 0.7  # two topics are one
SAME_WORDING = 0.78  # they are one where they meet. A blend of two subjects is at 0.71 to each
SAME_SUBJECT = 0.45  # a topic continues a trajectory, which may be as little as one noisy cone
RELATED = 0.3  # a topic that fails gives its documents to the other, and one without an id may take the other's
COMPARABLE = 0.05  # two topics are worth comparing in the periods that they share
SAME_MEANING = 0.9  # between their embeddings, which must agree too for one to be shown as part of the other

# What a topic must show
LEAST_SOURCES = 5  # that it leads
LEAST_GAIN = 0.006  # nats that it adds to the prediction of their words, for each document that is learned from
GAIN_LIMITS = 30.0, 300.0  # within which that bar stays, in all
CONFIRMED_GAIN = 100.0  # the most that is asked of a topic that the matcher has confirmed
DISTINCTNESS = 1.5  # its sources, times the square of how far they are from a larger topic's, in a small corpus
SMALL_CORPUS = 4500  # documents. Beyond it that bar moves with their square root

# Words that come and go
CONTEMPORARY = 0.5  # the part of their lives that two topics share, above which neither follows the other
EPOCHS = 12  # stretches of time over which a word's use is compared with its topics'
UNSTEADY = 0.05  # nats a use by which it must differ from an even spread. A word that lasts half the time has 0.69
UNEXPLAINED = 0.3  # the part of that which its topics must leave unexplained, for it to change by itself
LASTING = 0.75  # the part of what is unexplained that one step must account for. A rise and fall gives under half
FALSELY_MUTED = 0.08  # the false discovery rate among such words
PURIFYING_PASSES = 6  # in which such words have no say, and move to the topics of the words around them

# Updates
GROWTH = 1.2  # the old documents are searched again whenever the model has grown by this factor
RELATED_ENTRIES = 150_000  # of old documents that are read beside the new ones in between
INERTIA = 4.0  # nats that a new topic pays for each document that it takes from an old one, in a mature model
SETTLING = 4  # old documents settle anew by this power of 1 - maturity: by 6% when a model has doubled
MOST_TAKEN = 0.4  # of an old topic's documents, that one update's new topics may take
SPLIT = 0.15  # of them, which a new topic takes for that to be recorded as a split
