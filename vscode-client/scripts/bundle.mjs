// Bundles the extension and the panels' pages into dist/.

import { fileURLToPath, URL } from "node:url";
import { build } from "esbuild";

const common = {
  absWorkingDir: fileURLToPath(new URL("..", import.meta.url)),
  bundle: true,
  minify: true,
  keepNames: true,
  metafile: true,
  outdir: "dist",
  logLevel: "warning",
};

const results = await Promise.all([
  build({
    ...common,
    entryPoints: ["src/extension.ts"],
    platform: "node",
    target: "node20",
    external: ["vscode"],
  }),
  build({
    ...common,
    entryPoints: ["diagram", "explanation"].flatMap((page) => [`webview/${page}.ts`, `webview/${page}.css`]),
    target: "chrome122",
  }),
]);

/** The folders of the npm packages whose code is in the bundles. */
export const bundledPackages = new Set(
  results
    .flatMap(({ metafile }) => Object.keys(metafile.inputs))
    .flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []),
);
