/** What the extension and the diagram's page say to each other. */

export interface Drawing {
  type: "draw";
  svg: string;
  highlight: string[];
  /** Drawings with the same key share their zoom and position. */
  viewKey: string;
  canGoBack: boolean;
}

export type ToPage = Drawing | { type: "notice"; text: string };

export type FromPage =
  | { type: "ready" }
  | { type: "reveal"; id: string }
  | { type: "open"; target: string }
  | { type: "back" }
  | { type: "follow"; enabled: boolean }
  | { type: "export" };
