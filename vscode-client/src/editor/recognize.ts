/** Tells, before any server runs, whether a file is worth starting one for. */

/** Whole models, SCRAM projects, and the definitions with which an included file can begin. */
const MEF_ROOT = new RegExp(
  "^(opsa-mef|open-psa|model-data|scram|define-(" +
    "event-tree|fault-tree|component|gate|basic-event|house-event|parameter|CCF-group|substitution|alignment|" +
    "rule|sequence|branch|functional-event|(initiating-event|consequence)(-group)?|extern-(function|library)" +
    "))$",
);

export function looksLikeMef(path: string, text: string): boolean {
  return hasMefSuffix(path) || MEF_ROOT.test(rootName(text) ?? "");
}

/** A file whose root is missing or half typed may still become MEF. */
export function looksLikeOtherXml(path: string, text: string): boolean {
  const root = rootName(text);
  return root !== undefined && !text.trimEnd().endsWith(`<${root}`) && !looksLikeMef(path, text);
}

export function hasMefSuffix(path: string): boolean {
  return /\.(mef|opsa)$/i.test(path);
}

export function isProjectFile(path: string): boolean {
  return /(^|[\\/])mef\.toml$/.test(path);
}

function rootName(text: string): string | undefined {
  // Comments, processing instructions and quoted DOCTYPE values may all hold text that looks like a tag.
  const token = /<!--[^]*?(?:-->|$)|<\?[^]*?(?:\?>|$)|"[^"]*"|'[^']*'|<([^\s!?/<>]+)/g;
  for (const match of text.matchAll(token)) {
    if (match[1]) return match[1];
  }
  return undefined;
}
