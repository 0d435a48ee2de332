#!/usr/bin/env bash
# Installs the last commit from a path and from a git URL, and uses each away from the checkout.
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# The test profile and its folder, so that the dependencies are not compiled again.
install() {
    cargo install --quiet --locked --debug --config "$checkout/.ci/unoptimised.toml" \
        --target-dir "$checkout/target" --root "$scratch/$1" "${@:2}"
}

install from-path --path .
install from-git --git "file://$checkout" --rev "$(git rev-parse HEAD)" fibercut

for origin in from-path from-git; do
    cd "$scratch/$origin"
    bin/fibercut new hybrid-backhaul >backhaul.toml
    bin/fibercut run backhaul.toml >run.txt
    grep '"Yang Eq. 1" fails' run.txt
done
