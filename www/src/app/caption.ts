/** Ends a title, which a longer first sentence is not. */
const FIRST_SENTENCE = /^(.{1,100}?)(?:[.:](?:\s+|$)|(?<=[?!])\s+|\n|$)/;

/** A script's first comment as a title and paragraphs. What an example says of its code is left out. */
export function captionOf(script: string): { title?: string; paragraphs: string[] } {
  const [, block, lines] =
    /^\s*(?:\/\*+([\s\S]*?)\*\/|((?:[ \t]*\/\/.*\r?\n)+))/.exec(`${script}\n`) ?? [];
  const text = (
    block?.replace(/^[ \t]*\*?[ \t]*/gm, "") ??
    lines?.replace(/^[ \t]*\/\/+[ \t]*/gm, "") ??
    ""
  )
    .replaceAll("\r", "")
    .replace(/^(Shows:|@\w)[\s\S]*/m, "")
    // A line that the next goes on with is no title of its own.
    .replace(/\n(?=\p{Ll})/gu, " ")
    .trim();
  const [whole = "", title] = FIRST_SENTENCE.exec(text) ?? [];
  return {
    title,
    paragraphs: text
      .slice(whole.length)
      .split(/\n\s*\n/)
      .map((part) => part.trim().replace(/^\p{Ll}/u, (letter) => letter.toUpperCase()))
      .filter(Boolean),
  };
}
