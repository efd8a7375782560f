/** Gives code lenses their tooltips, which hold a number's caveats. The language client drops them. */

import type * as vscode from "vscode";
import type { Session } from "../server/session";

export function restoreLensTooltips({ middleware }: Session): void {
  middleware.provideCodeLenses = async (document, token, next) =>
    (await next(document, token))?.map(withTooltip);
  middleware.resolveCodeLens = async (lens, token, next) => withTooltip((await next(lens, token)) ?? lens);
}

/** The server repeats the tooltip as the command's last argument. */
function withTooltip(lens: vscode.CodeLens): vscode.CodeLens {
  const tooltip = (lens.command?.arguments?.at(-1) as { tooltip?: unknown } | null | undefined)?.tooltip;
  if (lens.command && typeof tooltip === "string") lens.command.tooltip = tooltip;
  return lens;
}
