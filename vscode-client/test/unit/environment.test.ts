import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { PrivateEnvironment } from "../../src/install/environment";
import type { Outcome, RunOptions } from "../../src/install/host";
import { fails, Machine, says, workspace } from "./machine";

const FOLDER = "C:\\Users\\Zoë Park\\AppData\\Roaming\\Code\\server";
const BUNDLE = "C:\\Users\\Zoë Park\\.vscode\\extensions\\mef lsp\\wheels";
const WHEEL = `${BUNDLE}\\mef_lsp-1.0-py3-none-any.whl`;
const OWN_PYTHON = `${FOLDER}\\Scripts\\python.exe`;
const STICK = "E:\\MEF wheels";

type Step = (options?: RunOptions) => Outcome;

function setUp(steps: { venv?: Step; pip?: Step; start?: Step } = {}) {
  const { venv = says(""), pip = says(""), start = says("mef-lsp 1.0") } = steps;
  const python = (args: string[], options?: RunOptions): Outcome => {
    if (args.includes("pip")) return pip(options);
    if (args.includes("mef_lsp")) return start();
    if (!args.includes("venv")) return says("Python 3.12.4")();
    machine.files.set(OWN_PYTHON, python);
    return venv();
  };
  const files = {
    "C:\\Python\\python.exe": python,
    [WHEEL]: "",
    [`${BUNDLE}\\digest`]: "one",
    [`${STICK}\\lxml.whl`]: "",
  };
  const machine: Machine = new Machine("windows", files, { PATH: "C:\\Python" });
  const runsOf = (word: string) => machine.ran.filter((command) => command.includes(word));
  return { machine, runsOf, environment: new PrivateEnvironment(machine, FOLDER, BUNDLE) };
}

test("an install keeps paths with spaces whole, and uses the Windows layout", async () => {
  const { environment, runsOf } = setUp();
  const steps: string[] = [];
  assert.equal(await environment.state(), "absent");
  await environment.install(workspace(), { report: (step) => steps.push(step) });
  assert.equal(await environment.state(), "current");
  assert.equal(runsOf("venv")[0]?.at(-1), FOLDER);
  assert.deepEqual(
    runsOf("pip").map((command) => [command[0], command.at(-1)]),
    [[OWN_PYTHON, WHEEL]],
  );
  assert.equal(environment.command.program, OWN_PYTHON);
  assert.ok(steps.includes("Creating an environment with Python 3.12.4"));
});

test("a new wheel is installed over the old one, keeping the dependencies", async () => {
  const { environment, machine, runsOf } = setUp();
  await environment.install(workspace(), {});
  await machine.write(`${BUNDLE}\\digest`, "two");
  assert.equal(await environment.state(), "outdated");
  await environment.update(workspace(), {});
  assert.equal(await environment.state(), "current");
  assert.equal(runsOf("venv").length, 1);
  assert.deepEqual(runsOf("--force-reinstall")[0]?.slice(-4), [
    "--no-index",
    "--no-deps",
    "--force-reinstall",
    WHEEL,
  ]);
});

test("installing again keeps an environment that works, and replaces one that does not", async () => {
  let ok = true;
  const { environment, runsOf } = setUp({
    start: () => ({ ok, output: "" }),
    venv: () => ({ ok: (ok = true), output: "" }),
  });
  await environment.install(workspace(), {});
  await environment.install(workspace(), {});
  assert.equal(runsOf("venv").length, 1);
  ok = false;
  await environment.install(workspace(), {});
  assert.equal(runsOf("venv").length, 2);
});

test("an update builds anew when the environment's Python is gone", async () => {
  const { environment, machine, runsOf } = setUp();
  await environment.install(workspace(), {});
  machine.files.set(OWN_PYTHON, fails("No Python at C:\\Python311"));
  await environment.update(workspace(), {});
  assert.equal(runsOf("venv").length, 2);
});

test("nothing is downloaded when a folder is given, or the extension carries the dependencies", async () => {
  const { environment, machine, runsOf } = setUp();
  await environment.install(workspace(), { wheelFolder: STICK });
  await machine.remove(FOLDER);
  await machine.write(`${BUNDLE}\\lxml.whl`, "");
  await environment.install(workspace(), {});
  assert.deepEqual(
    runsOf("pip").map((command) => command.slice(-4, -1)),
    [STICK, BUNDLE].map((folder) => ["--no-index", "--find-links", folder]),
  );
});

test("pip gets the proxy, and the log does not", async () => {
  const proxy = "http://zoe:secret@proxy.example";
  const { environment, machine } = setUp({
    pip: (options) => ({ ok: options?.env?.PIP_PROXY === proxy, output: "" }),
  });
  await environment.install(workspace(), { proxy });
  assert.doesNotMatch(machine.logged.join(), /secret/);
});

test("a cancelled install goes no further", async () => {
  const abort = new AbortController();
  const { environment, runsOf } = setUp({ venv: () => (abort.abort(), says("")()) });
  await assert.rejects(environment.install(workspace(), { signal: abort.signal }), { name: "AbortError" });
  assert.deepEqual([runsOf("pip"), await environment.state()], [[], "absent"]);
});

test("a folder without wheels is refused before a working environment is removed", async () => {
  const { environment } = setUp();
  await environment.install(workspace(), {});
  await assert.rejects(
    environment.install(workspace(), { wheelFolder: "E:\\Photos" }),
    /no wheels .* in E:\\Photos/,
  );
  assert.equal(await environment.state(), "current");
});

test("an extension without its wheel says so", async () => {
  const { environment, machine } = setUp();
  await machine.remove(WHEEL);
  await assert.rejects(environment.install(workspace(), {}), /Install the \.vsix file again/);
});

describe("a failed install says what to do, and leaves no environment in use", () => {
  const noMatch = "ERROR: No matching distribution found for lxml>=5";
  const retrying = (cause: string) =>
    `WARNING: Retrying (Retry(total=1)) after connection broken by '${cause}'\n${noMatch}`;
  const cases = [
    [
      "venv",
      "The virtual environment was not created successfully because ensurepip is not\navailable.",
      /Install the package python3-venv/,
    ],
    [
      "pip",
      retrying("NewConnectionError('[Errno 11001] getaddrinfo failed')"),
      /could not be downloaded.*install from a folder/,
    ],
    ["pip", retrying("ProxyError('Cannot connect to proxy.')"), /http\.proxy/],
    [
      "pip",
      retrying("SSLError(SSLCertVerificationError(1, '[SSL: CERTIFICATE_VERIFY_FAILED]'))"),
      /certificate\. Ask your administrator/,
    ],
    ["pip", noMatch, /no build of lxml for Python 3\.12\.4.*Use another/],
    ["pip", noMatch, /E:\\MEF wheels has no wheel of lxml for Python 3\.12\.4/, STICK],
    ["pip", "OSError: [Errno 28] No space left on device", /disk is full/],
    ["pip", "OSError: [WinError 5] Access is denied: 'etree.pyd'", /Close other VS Code windows/],
    [
      "start",
      "Traceback\r\nImportError: DLL load failed\r\n",
      /"ImportError: DLL load failed"\. The log has the details/,
    ],
  ] as const;

  for (const [step, output, message, wheelFolder] of cases) {
    test(message.source, async () => {
      const { environment } = setUp({ [step]: fails(output) });
      await assert.rejects(environment.install(workspace(), { wheelFolder }), message);
      assert.equal(await environment.state(), "absent");
    });
  }
});
