/** What the extension and the diagram's page say to each other. */

import type { ResultName } from "../protocol";

/** What the page keeps for the extension, which gets it back after a reload. */
export interface SavedPanel {
  uri: string;
  position: { line: number; character: number };
  target: string;
  following: boolean;
}

export interface Drawing {
  type: "draw";
  svg: string;
  highlight: string[];
  /** Drawings with the same key share their zoom and position. */
  viewKey: string;
  canGoBack: boolean;
  /** The titles of the buttons on a result. */
  actions: string[];
  panel: SavedPanel;
}

export type ToPage = Drawing | { type: "notice"; text: string };

export type FromPage =
  | { type: "ready" }
  | { type: "reveal"; id: string }
  | { type: "open"; target: string }
  | { type: "act"; title: string; result: ResultName }
  | { type: "back" }
  | { type: "follow"; enabled: boolean }
  | { type: "export" };
