import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { MINIMUM_PYTHON } from "../../src/install/problems";
import { findPython } from "../../src/install/python";
import { fails, Machine, says, workspace } from "./machine";

const python = (version: string) => says(`Python ${version}\r\n`);
const local = "C:\\Users\\Zoë Park\\AppData\\Local";
const storeStub = {
  [`${local}\\Microsoft\\WindowsApps\\python.exe`]: fails(
    "Python was not found; run without arguments to install",
  ),
};
const env = {
  Path: `${local}\\Microsoft\\WindowsApps;C:\\Windows`,
  LocalAppData: local,
  ProgramFiles: "C:\\Program Files",
};

test("the minimum is the one that the server declares", () => {
  const declared = readFileSync("../pyproject.toml", "utf8");
  assert.ok(declared.includes(`requires-python = ">=${MINIMUM_PYTHON.major}.${MINIMUM_PYTHON.minor}"`));
});

test("an old default Python is passed over for a newer one", async () => {
  const machine = new Machine(
    "linux",
    { "/bin/python3": python("3.9.2"), "/bin/python3.11": python("3.11.0") },
    { PATH: "/bin" },
  );
  assert.equal((await findPython(machine, workspace())).program, "/bin/python3.11");
});

test("too old a Python is named, with the version that is needed", async () => {
  const machine = new Machine(
    "linux",
    { "/bin/python3": python("3.9.2"), "/bin/python": python("3.10.14") },
    { PATH: "/bin" },
  );
  await assert.rejects(findPython(machine, workspace()), {
    message: /needs Python 3\.11 or later.* 3\.10\.14 \(\/bin\/python\)\. Install a newer/,
    remedies: ["getPython", "retry"],
  });
});

test("the Microsoft Store's stub counts as no Python", () =>
  assert.rejects(findPython(new Machine("windows", storeStub, env), workspace()), {
    message: /no Python was found\. Install it from/,
    remedies: ["getPython", "retry"],
  }));

test("the py launcher is used", async () => {
  const machine = new Machine("windows", { ...storeStub, "C:\\Windows\\py.exe": python("3.12.1") }, env);
  assert.deepEqual(await findPython(machine, workspace()), {
    program: "C:\\Windows\\py.exe",
    args: ["-3"],
    version: "3.12.1",
  });
});

for (const folder of [
  `${local}\\Programs\\Python\\Python313`,
  "C:\\Program Files\\Python313",
  "C:\\Users\\Zoë Park\\anaconda3",
]) {
  test(`a Python that is not on PATH is found in ${folder}`, async () => {
    const files = {
      [`${local}\\Programs\\Python\\Python39\\python.exe`]: python("3.9.1"),
      [`${folder}\\python.exe`]: python("3.13.0"),
    };
    assert.equal(
      (await findPython(new Machine("windows", files, env), workspace())).program,
      `${folder}\\python.exe`,
    );
  });
}

test("Homebrew's Python is found on a Mac", async () => {
  const machine = new Machine(
    "mac",
    { "/usr/bin/python3": python("3.9.6"), "/opt/homebrew/bin/python3": python("3.13.1") },
    { PATH: "/usr/bin" },
  );
  assert.equal((await findPython(machine, workspace())).version, "3.13.1");
});

test("the workspace's Python is run only once the workspace is trusted", async () => {
  const selected = "/model/.venv/bin/python";
  const machine = new Machine("linux", { [selected]: python("3.12.0") }, { PATH: "/model/.venv/bin" });
  await assert.rejects(
    findPython(machine, workspace({ trusted: false, folders: ["/model"], selected })),
    /no Python/,
  );
  assert.deepEqual(machine.ran, []);
  assert.equal((await findPython(machine, workspace({ folders: ["/model"], selected }))).program, selected);
});
