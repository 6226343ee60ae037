#!/usr/bin/env bash
# A script that was written for release 0.3's options and reports. It takes the program and the samples.
set -euo pipefail
thsmooth=$1 assets=$2 here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

"$thsmooth" "$assets/chelsea.png" small.png --resize 120 --preset photo --strength 1.5 --no-soft --descreen 0.5
"$thsmooth" small.png drawing.svg --preset cartoon --regions 12 --labels labels.geojson --table table.csv --contours lines.svg
[[ $(head -n 1 table.csv) == label,pixels,x,y,mean_1,*,perimeter,frame && $(wc -l <table.csv) == 13 ]]
"$thsmooth" small.png clean.png --preset denoise --outliers keep --only small.png --report noise.json
grep -q '"outliers"' noise.json
"$thsmooth" "$assets/cells.tif" cells.tif --volume --spacing 2,1,1 --min-area 100 --table cells.csv --report volume.json
grep -q '"regions"' volume.json
grep -q ',volume,place_x,place_y,place_z,unit,frame$' cells.csv

# These did nothing, and were no error.
"$thsmooth" small.png idle.png --objects --preset photo --preset enhance --quiet
"$thsmooth" "$assets/cells.tif" idle.tif --volume --round --antialias --effort best --quiet

# In half-done, 0.3 has smoothed all but 2.pgm in place, with these options.
options=(--preset cartoon --strength 2 --alpha 30 --regions 3 --quality 80 --lambda 50 --no-soft --antialias=0.5 --chroma 2
    --wrap --min-area 2 --steady --depth 8 --range 0:200 --effort fast --tol 0.001 --quiet)
cp -r "$here/half-done" folder
"$thsmooth" folder/2.pgm once.pgm "${options[@]}"
"$thsmooth" folder folder --force "${options[@]}"
cmp folder/2.pgm once.pgm
for name in 0 1 3; do
    cmp "folder/$name.pgm" "$here/half-done/$name.pgm"
done
[[ ! -e folder/.thsmooth-journal ]]
