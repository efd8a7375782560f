import { execFileSync } from "node:child_process";
import type { CodeServer } from "./code-server";
import { locate } from "./prepare";

/** Makes the workspace a repository with all its files committed, and puts git on the server's PATH. */
export function putInGit(code: CodeServer): void {
  code.addToPath("git", locate("git"));
  git(code, "init", "-q");
  commit(code);
}

export function commit(code: CodeServer): void {
  git(code, "add", "-A");
  git(code, "commit", "-qm", "A version");
}

function git({ workspace }: CodeServer, ...words: string[]): void {
  const identity = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"];
  execFileSync("git", [...identity, ...words], { cwd: workspace });
}
