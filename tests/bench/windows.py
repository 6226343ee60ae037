"""The Windows build under Wine, beside the Linux build."""
import os
import subprocess
from functools import partial

import cv2
from common import PROGRAM, ROOT, WORK, least_seconds_of_each, photo, print_table

subprocess.run([ROOT / "scripts/windows", WORK / "windows"], check=True)
os.environ.update(WINEPREFIX=str(ROOT / "build-cross/wine"), WINEDEBUG="-all")
subprocess.run("mkdir -p $WINEPREFIX && wineserver --persistent=30; wineboot", shell=True, stderr=subprocess.DEVNULL)
cv2.imwrite(str(WORK / "in.ppm"), photo(4000, 3000))


def row(words):
    jobs = {name: partial(subprocess.run, [*program, *words.split()], cwd=WORK, check=True, stdout=subprocess.DEVNULL)
            for name, program in (("linux", [PROGRAM]), ("windows", ["wine", WORK / "windows/thsmooth.exe"]))}
    return f"`{words}`", *(f"{seconds:.2f} s" for seconds in least_seconds_of_each(jobs).values())


print_table(["4000 x 3000", "Linux", "Windows, under Wine"],
            map(row, ("--version", "-q in.ppm out.ppm --mu 0.05 --alpha 20", "-q in.ppm out.ppm --preset denoise")))
