// What a topic or a theme is called, and the marks that go with its name.

const FOOTNOTE = "* Named by a language model.";

const isShown = (subject) => Boolean(view.style) || !subject.style;
const numberOf = (subject) => (subject.members ? "theme" : `#${subject.id}`);
const starred = (subject) => subject.title + (subject.writtenTitle ? "*" : "");
const plainTitle = (subject) => starred(subject) + (subject.style ? " (style)" : "");
const footnote = (subjects) => (subjects.some((subject) => subject.writtenTitle) ? FOOTNOTE : "");
const writtenTag = ({ llm }) => tag("model-written", `Written by a language model${llm && `: ${llm}`}`);

/** The changes to the view that open a subject, perhaps at a period's documents. */
const opening = (subject, period = "") => ({ ...ELSEWHERE, [subject.members ? "theme" : "topic"]: subject.id, period });

const marksOf = (subject) => [
  subject.writtenTitle && writtenTag(subject.written),
  subject.style && tag("style", "A turn of phrase or a piece of apparatus, and no subject"),
];

const idOf = (subject) => element("span", { class: "id" }, numberOf(subject));
const nameOf = (subject) => [idOf(subject), element("bdi", {}, subject.title), ...marksOf(subject)].filter(Boolean);
const linkTo = (subject) => element("a", leadingTo(opening(subject)), ...nameOf(subject));
const topicOf = (id) => model.subject.get(`topic-${id}`);

/** What a language model said of a topic, a theme or a story, if anything. */
function writtenNote(written, withName = false) {
  const name = withName && written?.name && element("strong", {}, element("bdi", {}, written.name), " ");
  const sentence = written?.sentence && element("bdi", {}, written.sentence);
  return (name || sentence) && element("p", { class: "written" }, name, sentence, writtenTag(written));
}
