// Documents as they are quoted: [id, group, excerpt, link].

/** The words, and their plurals, as `searchTerms` has them. */
const tellingForms = (words) =>
  new Set(searchTerms(words.join(" ")).flatMap((word) => [word, `${word}s`, word.replace(/s$/, "")]));

/** The document whose excerpt has most of the words; the first of equals. */
function mostTelling(documents, words) {
  const telling = tellingForms(words);
  const score = ([, , excerpt]) => new Set(searchTerms(excerpt).filter((term) => telling.has(term))).size;
  return documents.toSorted((a, b) => score(b) - score(a))[0];
}

/** An excerpt with the given words picked out, and where it is from. Its link is known to be http or https. */
function quotation([id, group, excerpt, link], words) {
  const telling = tellingForms(words);
  const marked = excerpt
    .split(/([\p{L}\p{M}\p{N}]+)/u)
    .map((part) => (telling.has(searchTerms(part)[0]) ? element("strong", {}, part) : part));
  const name = element("bdi", {}, id.includes(" ") ? id : `document ${id}`);
  const source = link
    ? element("a", { href: link, title: link, target: "_blank", rel: "noopener noreferrer" }, name, " ↗")
    : name;
  const caption = element("figcaption", { class: "note" }, source, group && " · ", group && element("bdi", {}, group));
  return element("figure", {}, excerpt && element("blockquote", { dir: "auto" }, ...marked), caption);
}
