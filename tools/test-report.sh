#!/usr/bin/env bash
# Opens the HTML reports of every command in headless Chromium, and runs inspect-report.js in each.
#
#   tools/test-report.sh BINARY
#
# With FIBERCUT_TOPOLOGIES set to the folder of public topologies, it opens two of those too.
set -euo pipefail

binary=$(realpath "${1:?usage: tools/test-report.sh BINARY}")
browser=$(command -v chromium || command -v chromium-browser || command -v google-chrome) || {
    echo "no chromium on PATH" >&2
    exit 1
}
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

flags=(--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync "--user-data-dir=$work/profile" "--window-size=1000,900")
# Chromium will not start as root with its sandbox.
if [ "$(id -u)" = 0 ]; then flags+=(--no-sandbox); fi
cp tools/inspect-report.js "$work"

# Prints a page's faults, or "none". The page's own policy would hide a script that got into it, so
# it gives way to one that lets scripts run, and still stops and announces every request.
faults_of() {
    local policy="default-src 'none'; script-src 'unsafe-inline' file:; style-src 'unsafe-inline'; img-src data:"
    local inspector="<meta http-equiv=\"Content-Security-Policy\" content=\"$policy\"><script src=\"inspect-report.js\"></script>"
    sed "s|<meta http-equiv=\"Content-Security-Policy\"[^>]*>|$inspector|" "$1" >"$work/inspected.html"
    timeout 40 "$browser" "${flags[@]}" --dump-dom "file://$work/inspected.html" 2>"$work/browser.log" |
        sed -n 's/.*<html[^>]* data-faults="\([^"]*\)".*/\1/p'
}

failed=0
# check NAME ARGUMENTS...
check() {
    local name=$1 page=$work/$1.html faults bytes
    shift
    "$binary" "$@" --report "$page" >/dev/null 2>"$work/errors" || {
        cat "$work/errors" >&2
        exit 1
    }
    faults=$(faults_of "$page") || cat "$work/browser.log" >&2
    bytes=$(wc -c <"$page")
    echo "$name: $bytes bytes; faults: ${faults:-the page was not inspected}"
    if [ "$faults" != none ] || [ "$bytes" -ge 2000000 ]; then failed=1; fi
}

names=tests/data/report/markup-in-names.toml
quick=(--trials 1e5)
check names run "$names" "${quick[@]}"
check names-explain explain "$names" --fail '<script>'
check names-sla sla "$names" --trials 1e4
check names-sweep sweep "$names" --out "$work/sweep" "${quick[@]}"
check ring run scenarios/wdm-ring/basic.toml "${quick[@]}"
check tree run scenarios/pon-tree/basic.toml --set template.stages=9 --set template.split=32 "${quick[@]}"
choices=scenarios/spreadsheet/choices.toml
check sites run scenarios/operator/hundred-sites.toml "${quick[@]}"
check compare compare "$choices" --with second-exit
check optimise optimise "$choices" --spend 200
check uncertainty uncertainty "$choices"
check heat-map sweep scenarios/mesh/basic.toml --set 'sweep."parameters.u_node"=[1e-7, 1e-6, 1e-5]' --out "$work/heat" "${quick[@]}"
if [ -n "${FIBERCUT_TOPOLOGIES:-}" ]; then
    check Geant2012 run "$FIBERCUT_TOPOLOGIES/zoo/gml/Geant2012.gml" --from NL --to GR "${quick[@]}"
    check Kdl run "$FIBERCUT_TOPOLOGIES/zoo/gml/Kdl.gml" --no-exact "${quick[@]}"
fi

# Under the page's own policy, its one script still has to run.
if ! timeout 40 "$browser" "${flags[@]}" --dump-dom "file://$work/sites.html" 2>/dev/null | grep '<th[^>]*><button>' >/dev/null; then
    echo "the page's policy stops its own script"
    failed=1
fi

# The inspection has to be able to fail: spoil a page in each way, and see that it says so.
sed -e 's|id="finding"||' \
    -e 's|</main>|<script>document.title = "ran"</script><img src="missing.png">&|' \
    -e 's|<svg class="network"[^>]*>|&<text x="99" y="99">one</text><text x="99" y="99">two</text><text x="0" y="0">out</text>|' \
    "$work/ring.html" >"$work/spoilt.html"
faults=$(faults_of "$work/spoilt.html")
for fault in "no finding" "a script ran" "foreign markup" "a request" "overlaps" "leaves its box"; do
    if [[ $faults != *"$fault"* ]]; then
        echo "the inspection missed \"$fault\" in a spoilt page; it found: $faults"
        failed=1
    fi
done
exit "$failed"
