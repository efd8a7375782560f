/** Why there is no server, in words that say what to do next. */

export const MINIMUM_PYTHON = { major: 3, minor: 11 };
const wanted = `Python ${MINIMUM_PYTHON.major}.${MINIMUM_PYTHON.minor} or later`;

/** The buttons that a message offers. */
export type Remedy = "getPython" | "retry" | "installFromFolder" | "openSettings" | "showLog";

export class Problem extends Error {
  constructor(
    message: string,
    readonly remedies: Remedy[],
  ) {
    super(message);
  }
}

export function noPython(): Problem {
  return new Problem(
    `The MEF server needs ${wanted}, and no Python was found. Install it from python.org or your company's software catalogue, then try again.`,
    ["getPython", "retry"],
  );
}

export function oldPython(program: string, version: string): Problem {
  return new Problem(
    `The MEF server needs ${wanted}, but the newest one found is ${version} (${program}). Install a newer Python beside it, then try again.`,
    ["getPython", "retry"],
  );
}

export function missingSetting(value: string): Problem {
  return new Problem(
    `The setting mef.server.path names ${value}, which was not found. Correct it, or clear it to let the extension find the server.`,
    ["openSettings"],
  );
}

export function unusableSetting(program: string): Problem {
  return new Problem(
    `The setting mef.server.path names ${program}, which did not run as mef-lsp. Correct it, or clear it to let the extension find the server.`,
    ["openSettings", "showLog"],
  );
}

export function noWheels(folder: string): Problem {
  return new Problem(
    `There are no wheels (.whl files) in ${folder}. Choose the folder that holds the server's dependencies.`,
    ["installFromFolder"],
  );
}

export function damagedExtension(): Problem {
  return new Problem("This copy of the MEF extension carries no server. Install the .vsix file again.", []);
}

export interface Attempt {
  pythonVersion: string;
  /** Set when the packages were to come from this folder alone. */
  wheelFolder?: string;
}

/** Reads the cause of a failed install from what venv, pip or the file system said. */
export function failedInstall(output: string, { pythonVersion, wheelFolder }: Attempt): Problem {
  const failed = (advice: string, ...remedies: Remedy[]) =>
    new Problem(`The MEF server could not be installed: ${advice}`, [...remedies, "showLog"]);
  if (/ensurepip is not\s+available|No module named '?(venv|ensurepip)/.test(output)) {
    return failed(
      `Python ${pythonVersion} lacks its venv module. Install the package python3-venv, then try again.`,
      "retry",
    );
  }
  if (/No space left|ENOSPC|not enough space|quota exceeded/i.test(output)) {
    return failed("the disk is full. Free about 100 MB, then try again.", "retry");
  }
  const missing = /No matching distribution found for ([\w.-]+)/.exec(output)?.[1];
  if (missing && /CERTIFICATE_VERIFY_FAILED|SSLError/.test(output)) {
    return failed(
      "pip does not trust this network's certificate. Ask your administrator to set up pip for it, or install from a folder.",
      "installFromFolder",
    );
  }
  if (
    /NewConnectionError|ConnectionError|Connect(ion)?Timeout|ReadTimeout|ProxyError|connection broken/i.test(
      output,
    )
  ) {
    return failed(
      "its dependencies could not be downloaded. Check the network and the setting http.proxy, or install from a folder.",
      "retry",
      "installFromFolder",
    );
  }
  if (missing && wheelFolder) {
    return failed(
      `${wheelFolder} has no wheel of ${missing} for Python ${pythonVersion} on this system. Add it, or choose another folder.`,
      "installFromFolder",
    );
  }
  if (missing) {
    return failed(
      `pip found no build of ${missing} for Python ${pythonVersion} on this system. Use another 64-bit Python, or install from a folder.`,
      "getPython",
      "installFromFolder",
    );
  }
  if (/Permission denied|Access is denied|used by another process|EACCES|EPERM|EBUSY/i.test(output)) {
    return failed(
      "a file is locked or may not be written. Close other VS Code windows, then try again.",
      "retry",
    );
  }
  const lastLine = output.trim().split(/\r?\n/).at(-1)?.trim().slice(0, 200);
  return failed(
    `${lastLine ? `"${lastLine}". ` : ""}The log has the details. Mend the cause, then try again.`,
    "retry",
  );
}
