/** What can be told about tags from plain text, with no server. */

const NAME = String.raw`[A-Za-z_][\w:.-]*`;
const ATTRIBUTES = String.raw`(?:[^"'<>/]|"[^"]*"|'[^']*')*`;
const START_TAG = String.raw`<(${NAME})(?:\s${ATTRIBUTES})?>`;
const COMMENT = String.raw`<!--(?:(?!-->).)*-->`;

/** The line leaves an element open, with at most text and comments after its start tag. */
export const OPENS_ELEMENT = new RegExp(`${START_TAG}(?:[^<]|${COMMENT})*$`);
/** The line holds one empty-element tag or end tag, and nothing else. */
export const LONE_FINISHED_TAG = /^\s*(<\/[^<]*|<[^<]*\/)>\s*$/;
export const BEGINS_WITH_END_TAG = /^\s*<\//;

const MARKUP = String.raw`<!--[^]*?(?:-->|$)|<!\[CDATA\[[^]*?(?:\]\]>|$)|</(${NAME})\s*>|${START_TAG}`;

/** What `mef/closeTag` would answer just after a `>`, for the time before the server runs. */
export function closingSnippet(text: string, offset: number): string | undefined {
  const open = new Map<string, number>();
  let typed: string | undefined;
  for (const { 0: markup, 1: ended, 2: started, index } of text.matchAll(new RegExp(MARKUP, "g"))) {
    const name = ended ?? started;
    if (name) open.set(name, (open.get(name) ?? 0) + (ended ? -1 : 1));
    if (index + markup.length === offset) typed = started;
  }
  return typed && open.get(typed)! > 0 ? `$0</${typed}>` : undefined;
}
