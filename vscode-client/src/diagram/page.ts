/** The diagram's page. It holds no model text: that arrives by message, and is set as text or parsed as SVG. */

export const BODY = `
  <header role="toolbar">
    <button id="back" title="Back to the previous diagram" hidden>← Back</button>
    <label title="Show the tree or gate that the cursor is in"><input id="follow" type="checkbox" checked>Follow cursor</label>
    <button id="zoom-out" title="Zoom out (-)" aria-label="Zoom out">−</button>
    <button id="actual-size" title="Actual size (1)">100%</button>
    <button id="zoom-in" title="Zoom in (+)" aria-label="Zoom in">+</button>
    <button id="fit" title="Fit the whole diagram (0)">Fit</button>
    <button id="export" title="Save the diagram as an SVG file">Export SVG</button>
  </header>
  <main>
    <svg id="canvas" tabindex="0" aria-label="Diagram"><g id="stage"></g></svg>
    <div id="actions" hidden></div>
    <p id="notice" role="status">Drawing…</p>
  </main>`;
