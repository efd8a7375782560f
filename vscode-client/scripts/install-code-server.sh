#!/usr/bin/env bash
# Installs what the end-to-end tests need on Debian: Chromium, and code-server (Code-OSS served to a browser).
# Prints code-server's folder. A second run finds everything in place and ends at once.
set -euo pipefail

version=4.100.3 # VS Code 1.100, on Node 20
cache=${MEF_E2E_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/mef-lsp}
folder=$cache/code-server-$version

install_system_packages() {
    local missing=() sudo=()
    command -v "${MEF_E2E_CHROMIUM:-chromium}" >/dev/null || missing+=(chromium fonts-dejavu-core fonts-liberation)
    command -v rg >/dev/null || missing+=(ripgrep)
    command -v g++ >/dev/null || missing+=(g++)
    command -v make >/dev/null || missing+=(make)
    python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || sudo=(sudo)
    echo "Installing ${missing[*]}"
    "${sudo[@]}" apt-get update -qq
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

install_code_server() {
    echo "Installing code-server $version into $folder"
    rm -rf "$folder"
    mkdir -p "$folder"
    cd "$folder"
    # `npm run` hands its own settings down, and they would point these installs at the extension.
    unset npm_config_local_prefix npm_config_prefix
    tar xzf "$(npm pack --silent "code-server@$version")" --strip-components=1
    rm code-server-*.tgz
    # Its own install scripts download binaries from the web, so the three that matter are compiled here.
    for part in . lib/vscode lib/vscode/extensions; do
        (cd "$part" && npm install --omit=dev --ignore-scripts --no-audit --no-fund --loglevel=error)
    done
    local node_prefix
    node_prefix=$(node -p 'path.resolve(process.execPath, "../..")')
    if [[ -f $node_prefix/include/node/node.h ]]; then export npm_config_nodedir=$node_prefix; fi
    export npm_config_build_from_source=true JOBS=2
    npm rebuild --loglevel=error argon2
    cd lib/vscode
    npm rebuild --loglevel=error @vscode/spdlog native-watchdog
    ln -s node_modules node_modules.asar
    touch "$folder/.complete"
}

{
    install_system_packages
    mkdir -p "$cache"
    exec 9>"$folder.lock"
    flock 9
    [[ -f $folder/.complete ]] || (install_code_server)
    mkdir -p "$folder/lib/vscode/node_modules/@vscode/ripgrep/bin"
    ln -sf "$(command -v rg)" "$folder/lib/vscode/node_modules/@vscode/ripgrep/bin/rg"
} >&2
echo "$folder"
