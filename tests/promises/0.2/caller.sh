#!/usr/bin/env bash
# A script that was written for release 0.2's commands, options and reports. It takes the program and the samples.
set -euo pipefail
thsmooth=$1 assets=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

has_fields() {
    local report=$1
    shift
    for field; do
        grep -q "\"$field\"" "$report"
    done
}

"$thsmooth" "$assets/chelsea.png" smooth.png --mu 0.05 --alpha 20 --edges edges.svg --labels labels.npy --report picture.json
has_fields picture.json mu alpha energy converged
grep -q '<polyline' edges.svg
"$thsmooth" "$assets/chelsea.png" cartoon.jpg --preset cartoon --effort fast --round
"$thsmooth" smooth.png cartoon.jpg -o folder --lambda 1000 --wrap=x
[[ -s folder/smooth.png && -s folder/cartoon.jpg ]]
if "$thsmooth" smooth.png smooth.png 2>/dev/null; then
    exit 1 # it must not replace its input without --force
fi

"$thsmooth" signal "$assets/tank.csv" clean.csv --jumps jumps.csv --segments segments.csv --plot fit.svg --report signal.json
has_fields signal.json jumps outliers sigma
(($(wc -l <segments.csv) == $(wc -l <jumps.csv) + 1))
