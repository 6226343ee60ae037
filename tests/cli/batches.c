#include "shell.h"

static void make_folder(void)
{
    enter_folder();
    run("mkdir -p in/sub; for name in a b -c 'sub/d e'; do cp in.png \"in/$name.png\"; done; echo text "
        ">in/notes.txt; cp in.png in/.hidden.png;"
        "thsmooth in.png single.png");
}

TestSuite(batches, .init = make_folder, .fini = leave_folder);

Test(batches, names_and_paths_are_kept_and_a_second_run_skips)
{
    expect(0, "4 done, 0 skipped, 0 failed",
           "touch -d 2001-02-03 in/a.png; thsmooth in out -r --edges edges --keep-dates");
    run("cmp single.png 'out/sub/d e.png'; [[ -f edges/-c.png.png && $(find out -type f | wc -l) == 4 && "
        "$(date -r out/a.png +%Y) == 2001 ]]");
    expect(0, "0 done, 4 skipped", "thsmooth in out -r --mu 1; cmp single.png out/a.png");
    expect(1, "3 done", "thsmooth in out --mu 1 --force; cmp -s single.png out/a.png");
}

Test(batches, bad_files_are_named_and_the_rest_go_on)
{
    run("head -c 500 in.png >in/$'0 \"\\xff.png'; printf GIF89a >in/moving.gif");
    expect(1, "moving.gif: damaged GIF", "thsmooth in out --report report.json --threads 1");
    cr_assert(strstr(messages, "3 done, 0 skipped, 2 failed"));
    run("[[ $(wc -l <report.json) == 5 ]]; grep -m1 failed report.json >line.json");
    cr_assert_str_eq(json_string_value(json_object_get(load_report("line.json"), "input")),
                     "in/0 \"\xef\xbf\xbd.png");
}

Test(batches, clashes_loops_and_an_output_inside_the_input)
{
    expect(1, "in/a.jpg: it and in/a.png would both",
           "thsmooth in.png in/a.jpg; thsmooth in out --format png");
    expect(0, "leads back",
           "ln -s .. in/sub/loop; thsmooth in in/out -r; thsmooth in in/out -r; [[ ! -e in/out/out ]]");
    expect(2, "--force", "thsmooth in in/");
    expect(1, "also an input", "thsmooth in/a.png -o in");
    expect(2, "also an input", "thsmooth in out --report in/a.png");
    run("cmp in.png in/a.png");
}

Test(batches, lists_and_shards)
{
    run("find in -name '[abd]*' -print0 | thsmooth --files-from - -o listed in/a.png; [[ $(ls listed | wc "
        "-l) == 3 ]]");
    run("for i in {1..9}; do cp in.png in/$i.png; done; HOME=$PWD parallel --will-cite thsmooth in -o out{} "
        "--shard {}/3 ::: 1 2 3;"
        "[[ $(ls out?/* | wc -l) == 12 && $(ls out?/* | cut -d/ -f2 | sort -u | wc -l) == 12 && $(ls out1 | "
        "wc -l) -lt 12 ]]");
}

Test(batches, a_stopped_run_leaves_only_whole_files_and_resumes)
{
    run("for i in {1..60}; do cp in.png in/$i.png; done;"
        "for signal in TERM KILL; do"
        "  thsmooth in $signal --threads 1 & until compgen -G \"$signal/*\" >/dev/null; do :; done; kill "
        "-$signal $! || :; wait $! || :;"
        "  (ulimit -f 1; thsmooth in $signal || :); thsmooth in $signal; [[ $(ls -A $signal | wc -l) == 63 "
        "]];"
        "  for file in $signal/*; do cmp single.png $file; done;"
        "done");
}

Test(batches, a_tight_memory_limit_takes_turns)
{
    expect(0, "3 done", "thsmooth in out --threads 4 --max-memory 1M; cmp single.png out/a.png");
}

Test(batches, no_output_lands_on_another_file_of_the_job)
{
    expect(1, "another input", "mkdir in/in; cp single.png in/in/a.png; thsmooth in . -r --force");
    expect(1, "also an input", "mkdir m; cp in.png m/a.png; thsmooth in m --mask m/a.png --force");
    expect(1, "two outputs", "thsmooth in fresh --report fresh/a.png");
    run("cmp in.png in/a.png; cmp in.png m/a.png");
}

Test(batches, a_killed_run_has_reported_its_finished_files)
{
    run("for i in {1..200}; do cp in.png in/$i.png; done;"
        "thsmooth in out --threads 1 --report report.json & until (($(ls out 2>/dev/null | wc -l) >= 3)); do "
        ":; done;"
        "kill -KILL $! || :; wait $! || :; (($(grep -c '\"done\".*}$' report.json) >= $(ls out | wc -l) - "
        "1))");
}

Test(batches, in_place_no_file_is_smoothed_twice)
{
    run("rm -r in/sub; for i in {1..200}; do cp in.png in/$i.png; done;"
        "for signal in TERM KILL; do"
        "  cp -r in $signal; thsmooth $signal $signal --force --threads 1 &"
        "  while cmp -s in.png $signal/100.png; do :; done; kill -$signal $! || :; wait $! || :;"
        "  [[ -e $signal/.thsmooth-journal ]] || continue;" /* the run was over before the signal came */
        "  thsmooth $signal $signal --force; [[ ! -e $signal/.thsmooth-journal ]];"
        "  for file in $signal/*.png; do cmp single.png $file; done;"
        "done");
}

Test(batches, in_place_a_repaired_file_is_done_and_the_others_are_left)
{
    expect(1, "smoothed twice", "rm -r in/sub; head -c 500 in.png >in/bad.png; thsmooth in in --force");
    expect(0, "1 done, 3 skipped (an earlier run", "cp in.png in/bad.png; thsmooth in in --force");
    run("cmp single.png in/a.png; cmp single.png in/bad.png");
    expect(0, "4 done", "thsmooth in in --force");
}

Test(batches, short_options_bundle)
{
    run("thsmooth -qro first in; thsmooth -rvosecond in; [[ -e 'first/sub/d e.png' && -e 'second/sub/d "
        "e.png' ]]");
    expect(2, "unknown option -qx", "thsmooth -qx in out");
    expect(2, "--output needs a value", "thsmooth in -qo");
    expect(2, "another command", "thsmooth -qv recover -qr A.csv b.csv");
}
