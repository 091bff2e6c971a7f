"""English stop words: function words only, since longer lists also take subjects such as "fire" and "interest"."""

_DETERMINERS = """
a all an another any both each either enough every few fewer least less many more most much neither no none other
others own same several some such that the these this those
"""
_PRONOUNS = """
anybody anyone anything everybody everyone everything he her hers herself him himself his i it its itself me my myself
nobody nothing one ones oneself our ours ourselves she somebody someone something thee their theirs them themselves they
thou thy us we what whatever whatsoever which whichever who whoever whom whose ye you your yours yourself yourselves
"""
_PREPOSITIONS = """
about above across after against along alongside amid amidst among amongst around as at before behind below beneath
beside besides between beyond by concerning despite down during except for from in including inside into like near
notwithstanding of off on onto out outside over per regarding since than through throughout till to toward towards under
underneath unlike until unto up upon versus via with within without
"""
_CONJUNCTIONS = """
albeit although and because but how if lest nor once or so though unless when whence whenever where whereas whereby
wherein whereof whereupon wherever whether while whilst why yet
"""
_VERBS = """
am are be became become becomes becoming been being can cannot could did do does doing done get gets getting got had has
hath have having is let may might must ought said say says seem seemed seems shall should was were will would
"""
_ADVERBS = """
accordingly actually afterwards again ago almost already also altogether always anyhow anyway anywhere away consequently
else elsewhere especially even ever everywhere further furthermore hence here hereafter hereby herein hitherto however
indeed instead just likewise maybe meanwhile merely moreover mostly namely nearly never nevertheless nonetheless not now
nowhere often only otherwise particularly perhaps quite rather really simply somehow sometime sometimes somewhat
somewhere soon still then thence there thereafter thereby therefore therein thereof thereto thereupon thus together too
usually very well yes
"""
_CONTRACTIONS = """
ain't aren't can't couldn't didn't doesn't don't hadn't hasn't haven't isn't mightn't mustn't needn't shan't shouldn't
wasn't weren't won't wouldn't n't 's 'll 're 've d ll m re s t ve
"""
_OTHERS = "two three four five six seven eight nine ten etc mr mrs ms http https www"

ENGLISH = frozenset(
    " ".join(
        [_DETERMINERS, _PRONOUNS, _PREPOSITIONS, _CONJUNCTIONS, _VERBS, _ADVERBS, _CONTRACTIONS, _OTHERS],
    ).split()
)

# Those that are something else in capitals. Others, such as "NOT", are only stressed.
ABBREVIATIONS = frozenset({"us", "it", "who", "ms"})

# Two letters that are a word only in capitals: particles of names, prefixes, titles, suffixes and exclamations.
_FRAGMENTS = "al el la le de da di du en un co ex bi dr st jr sr mt nd rd pp go oh ah uh um hi ha ya lo im ur"
FRAGMENTS = frozenset(_FRAGMENTS.split())
# And those that are no subject even then.
_NOTATION = "eg ie cf vs et ok ii iv vi ix th rt"
NOTATION = frozenset(_NOTATION.split())

# Those that may stand inside a phrase.
LINKS = frozenset({"of", "and", "for", "on", "in", "the", "against", "to"})
