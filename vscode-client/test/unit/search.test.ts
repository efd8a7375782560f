import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { findServer, type PathSetting } from "../../src/install/search";
import { fails, Machine, says, server, workspace } from "./machine";

function find(machine: Machine, place = workspace(), setting: PathSetting = {}, own?: string) {
  return findServer(machine, place, setting, () =>
    Promise.resolve(own ? { program: own, args: [] } : undefined),
  );
}

describe("the order of the search", () => {
  const programs = ["/set/mef-lsp", "/private/python", "/bin/mef-lsp", "/selected/python"];
  const origins = ["mef.server.path", "private environment", "PATH", "selected Python interpreter"];

  for (const [first, origin] of origins.entries()) {
    test(`${origin} wins over what follows it`, async () => {
      const files = Object.fromEntries(programs.slice(first).map((program) => [program, server]));
      const machine = new Machine("linux", files, { PATH: "/usr/bin:/bin" });
      const setting = first === 0 ? { user: programs[0] } : {};
      const found = await find(machine, workspace({ selected: programs[3] }), setting, programs[1]);
      assert.deepEqual([found?.origin, found?.program, found?.version], [origin, programs[first], "1.2.3"]);
    });
  }

  test("a selected interpreter without the server is no server", async () => {
    const machine = new Machine("linux", { "/env/python": fails("No module named mef_lsp") });
    assert.equal(await find(machine, workspace({ selected: "/env/python" })), undefined);
    assert.deepEqual(machine.ran, [["/env/python", "-m", "mef_lsp", "--version"]]);
  });

  test("a broken program on PATH is passed over, and logged", async () => {
    const files = { "/shims/mef-lsp": fails("pyenv: command not found"), "/bin/mef-lsp": server };
    const machine = new Machine("linux", files, { PATH: "/shims:/bin" });
    assert.equal((await find(machine))?.program, "/bin/mef-lsp");
    assert.match(machine.logged.join(), /shims.*command not found/);
  });

  test("the private environment is not touched when the setting names a server", async () => {
    const machine = new Machine("linux", { "/set/mef-lsp": server });
    const found = await findServer(machine, workspace(), { user: "/set/mef-lsp" }, () =>
      assert.fail("was asked"),
    );
    assert.equal(found?.origin, "mef.server.path");
  });
});

describe("Windows", () => {
  const scripts = "C:\\Program Files\\My Tools\\Scripts";
  const folders = ["D:\\Plant model"];
  const machine = () =>
    new Machine(
      "windows",
      {
        [`${scripts}\\mef-lsp.exe`]: server,
        "C:\\Users\\Zoë Park\\conda\\python.exe": server,
        "D:\\Plant model\\.venv\\Scripts\\python.exe": server,
        "\\\\files\\safety tools\\mef-lsp.exe": server,
      },
      { Path: `C:\\Windows;;"${scripts}"` },
    );

  test("Path is read in any letter case, with quotes and spaces", async () => {
    assert.equal((await find(machine()))?.program, `${scripts}\\mef-lsp.exe`);
  });

  const module = ["-m", "mef_lsp"];
  for (const [value, program, args] of [
    [`${scripts}\\mef-lsp.exe`, `${scripts}\\mef-lsp.exe`, []],
    [` "${scripts}\\mef-lsp.exe" `, `${scripts}\\mef-lsp.exe`, []],
    ["C:/Program Files/My Tools/Scripts/mef-lsp", `${scripts}\\mef-lsp.exe`, []],
    ["mef-lsp", `${scripts}\\mef-lsp.exe`, []],
    ["\\\\files\\safety tools\\mef-lsp.exe", "\\\\files\\safety tools\\mef-lsp.exe", []],
    ["~\\conda", "C:\\Users\\Zoë Park\\conda\\python.exe", module],
    ["${workspaceFolder}/.venv", "D:\\Plant model\\.venv\\Scripts\\python.exe", module],
    [".venv", "D:\\Plant model\\.venv\\Scripts\\python.exe", module],
  ] as const) {
    test(`the setting may be ${value}`, async () => {
      const found = await find(machine(), workspace({ folders }), { user: value });
      assert.deepEqual([found?.program, found?.args, found?.origin], [program, args, "mef.server.path"]);
    });
  }
});

describe("a wrong setting is reported, though PATH has a server", () => {
  const machine = new Machine(
    "linux",
    { "/bin/mef-lsp": server, "/bin/scram": says("SCRAM 0.16") },
    { PATH: "/bin" },
  );

  test("no such file", () =>
    assert.rejects(
      find(machine, workspace(), { user: "/opt/x y" }),
      /names \/opt\/x y, which was not found/,
    ));
  test("a relative path with no folder open", () =>
    assert.rejects(find(machine, workspace(), { user: "./env" }), /not found/));
  test("another program", () =>
    assert.rejects(find(machine, workspace(), { user: "/bin/scram" }), /did not run as mef-lsp/));
});

describe("an untrusted workspace", () => {
  const theirs = "/work/model/bin/mef-lsp";
  const files = { [theirs]: server, "/elsewhere/python": server, "/work/model-tools/mef-lsp": server };
  const cases: [string, PathSetting, Record<string, string>, string][] = [
    ["its own setting", { workspace: "/elsewhere/python" }, {}, ""],
    ["the user's setting relative to it", { user: "bin/mef-lsp" }, {}, ""],
    ["the user's setting with ${workspaceFolder}", { user: "${workspaceFolder}/bin/mef-lsp" }, {}, ""],
    ["its folder on PATH", {}, { PATH: "/work/model/bin" }, ""],
    ["the interpreter selected for it", {}, {}, "/elsewhere/python"],
  ];

  for (const [name, setting, env, selected] of cases) {
    test(`runs nothing through ${name}, until it is trusted`, async () => {
      const machine = new Machine("linux", files, env);
      const folders = ["/work/model"];
      assert.equal(await find(machine, workspace({ trusted: false, folders, selected }), setting), undefined);
      assert.deepEqual(machine.ran, []);
      assert.ok(await find(machine, workspace({ trusted: true, folders, selected }), setting));
    });
  }

  test("still uses the user's own setting", async () => {
    const setting = { user: "/work/model-tools/mef-lsp", workspace: theirs };
    const found = await find(
      new Machine("linux", files),
      workspace({ trusted: false, folders: ["/work/model"] }),
      setting,
    );
    assert.equal(found?.program, setting.user);
  });

  test("is recognised on Windows in any letter case", async () => {
    const machine = new Machine("windows", { "D:\\Model\\mef-lsp.exe": server }, { PATH: "D:\\Model" });
    assert.equal(await find(machine, workspace({ trusted: false, folders: ["d:\\model"] })), undefined);
    assert.ok(await find(machine, workspace({ trusted: false, folders: ["c:\\model"] })));
  });

  test("relative entries of PATH never count", async () => {
    assert.equal(await find(new Machine("linux", { "bin/mef-lsp": server }, { PATH: "bin:.:" })), undefined);
  });
});
