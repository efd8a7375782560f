/** Keeps VS Code from reading markup in text that comes from a model, a table or a workspace's settings. */

/** A notification and a view's message make a link of `[text](target)`, which may run a command. */
export function withoutLinks(text: string): string {
  return text.replaceAll("](", "] (");
}

/** A list of choices and the status bar draw `$(name)` as an icon. */
export function withoutIcons(text: string): string {
  return text.replaceAll("$(", "\\$(");
}
