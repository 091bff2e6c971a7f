// Finding topics from an id, the start of a word, a phrase or a sentence, as curation/search.py does.

const NEAR_BEST = 0.4;
const WHOLE_TITLE = 10;

/** As `search_terms`. */
function searchTerms(text) {
  return (
    text
      .normalize("NFKD")
      .toLowerCase()
      .replace(/[\u0300-\u036f]/g, "")
      .match(/[\p{L}\p{M}\p{N}]+/gu) ?? []
  );
}

/** As `finds`. */
function finds(term, word, stemmed) {
  return word.startsWith(term) || (stemmed && word.length > 3 && term.startsWith(word.replace(/i$/, "")));
}

/** The vocabulary has one form for a word and its plural, and the page has no rules to tell which. */
function formsOf(term, stemmed) {
  const stems = stemmed
    ? Array.from({ length: 5 }, (_, cut) => term.slice(0, -cut - 1)).filter((stem) => stem.length > 3)
    : [];
  const singulars = [term.replace(/s$/, ""), term.replace(/es$/, ""), term.replace(/ies$/, "y")];
  return [term, ...singulars, `${term}s`, `${term}es`, term.replace(/y$/, "ies"), term.replace(/y$/, "i"), ...stems];
}

function indexTopic(topic) {
  const guides = model.guides.filter((guide) => guide.topic === topic.id).flatMap((guide) => guide.terms);
  const ids = [topic.id, ...topic.merged].map(String);
  const words = searchTerms([topic.title, topic.label, ...topic.words, ...topic.pastWords, ...guides].join(" "));
  return { ids, words: [...new Set(words)], weights: new Map(Object.entries(topic.weights)) };
}

/** The topics that `text` finds, the best first. `word` is one that found it, if its title does not show that. */
function searchTopics(text) {
  const typed = searchTerms(text);
  const terms = [...new Set(typed)];
  const pairs = typed.slice(1).map((term, index) => `${typed[index]} ${term}`); // such as "covid 19"
  const scored = model.topics.map((topic) => {
    const { ids, words, weights } = (topic.index ??= indexTopic(topic));
    const starts = terms.map((term) =>
      ids.includes(term) ? "" : words.find((word) => finds(term, word, model.stemmed)),
    );
    const held = [...terms, ...pairs].flatMap(
      (term) => formsOf(term, model.stemmed).find((form) => weights.has(form)) ?? [],
    );
    const literal = !starts.includes(undefined);
    const reasons = literal ? starts : held.toSorted((a, b) => weights.get(b) - weights.get(a));
    const word = reasons.find((each) => each && !searchTerms(topic.title).includes(each));
    const bonus = literal + WHOLE_TITLE * (searchTerms(topic.title).join(" ") === typed.join(" "));
    return { topic, literal, bonus, word, score: sum(held.map((each) => weights.get(each))) };
  });
  const least = NEAR_BEST * peakOf(scored.map(({ score }) => score));
  const found = scored.filter(({ literal, score }) => literal || (score > 0 && score >= least));
  return found.sort((a, b) => b.score + b.bonus - a.score - a.bonus || b.topic.documents - a.topic.documents);
}
