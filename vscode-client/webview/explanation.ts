/** The explanation's page. */

import type { Chosen, ToPage } from "../src/explanation/messages";
import type { Content, Explanation, Subject } from "../src/explanation/protocol";
import { element, keepingFocus, linked, type Send } from "./elements";
import { TableView } from "./table";

const host = acquireVsCodeApi<{ subject: Subject }>();
const send: Send = (message) => host.postMessage(message);
const part = <T extends HTMLElement>(id: string) => document.getElementById(id) as T;
const [heading, lists, status, back] = [part("heading"), part("content"), part("status"), part("back")];
const progress = part<HTMLProgressElement>("progress");
const exporter = part<HTMLButtonElement>("export");

let shown = { subject: "", heading: "" };
let content: Content | undefined;
let chosen: Chosen | undefined;
const tables = new Map<string, TableView>();

function receive(message: ToPage): void {
  switch (message.type) {
    case "show":
      host.setState({ subject: message.subject });
      offerBack(message.back);
      return show(JSON.stringify(message.subject), message.explanation);
    case "chosen":
      chosen = message.chosen;
      return showContent();
    case "stale":
      for (const each of [heading, lists]) each.classList.add("stale");
      return setStatus(content ? "Out of date. Updating…" : "Computing…");
    case "notice":
      offerBack(message.back);
      clear("");
      heading.replaceChildren(element("p", "", message.text));
      heading.classList.remove("stale");
      setStatus("");
      exporter.disabled = true;
  }
}

function clear(subject: string): void {
  shown = { subject, heading: "" };
  content = undefined;
  tables.clear();
  lists.replaceChildren();
  heading.parentElement!.scrollTop = 0;
}

function show(subject: string, explanation: Explanation): void {
  const isNew = subject !== shown.subject;
  if (isNew) clear(subject);
  showHeading(explanation);
  if (isNew && document.hasFocus()) heading.querySelector("h1")!.focus();
  if (explanation.content) {
    content = explanation.content;
    showContent();
  }
  const { pending, version } = explanation;
  const isStale = version === undefined && content !== undefined;
  lists.classList.toggle("stale", isStale);
  const text = pending ? `${isStale ? "Out of date. " : ""}Computing the ${pending}…` : "";
  setStatus(text, explanation.progress);
}

function showHeading({ kind, title, label, value, remarks = [] }: Explanation): void {
  heading.classList.remove("stale");
  const key = JSON.stringify([title, label, value, remarks]);
  if (key === shown.heading) return;
  shown.heading = key;
  const name = element("h1", "", element("span", "kind", kind), " ", ...linked(title, "title", send));
  name.tabIndex = -1;
  name.dataset.key = "title";
  heading.replaceChildren(
    name,
    element("p", "label", label),
    element("p", "value", value ?? "Its value is being computed…"),
    ...remarks.map((remark) => element("p", "remark", remark)),
  );
}

function showContent(): void {
  if (!content) return;
  const sections = content.tables.map((table) => {
    const view = tables.get(table.key) ?? new TableView(send);
    tables.set(table.key, view);
    view.show(table, chosen);
    return view.section;
  });
  if (content.whyZero.length > 0) {
    const reason = element("p", "", ...linked(content.whyZero, "zero", send));
    sections.unshift(element("section", "zero", element("h2", "", "Why it is 0"), reason));
  }
  lists.replaceChildren(...sections);
}

function setStatus(text: string, parts?: [number, number] | null): void {
  const counts = parts?.map((count) => count.toLocaleString("en"));
  status.textContent = counts ? `${text} ${counts.join(" of ")} parts` : text;
  progress.hidden = text === "";
  if (parts) [progress.max, progress.value] = [parts[1], parts[0]];
  else progress.removeAttribute("value");
  exporter.disabled = text !== "";
  lists.setAttribute("aria-busy", String(text !== ""));
}

function offerBack(title: string | undefined): void {
  back.hidden = title === undefined;
  back.textContent = `← ${title}`;
  back.title = `Back to ${title} (Backspace)`;
}

window.addEventListener("message", ({ data }: MessageEvent<ToPage>) => keepingFocus(() => receive(data)));
window.addEventListener("keydown", ({ key }) => {
  if (key === "Backspace" && !back.hidden) send({ type: "back" });
  if (key === "Escape" && chosen) send({ type: "choose" });
});
back.addEventListener("click", () => send({ type: "back" }));
exporter.addEventListener("click", () => send({ type: "export" }));
send({ type: "ready" });
