#include "shell.h"

TestSuite(images, .init = enter_folder, .fini = leave_folder);

Test(images, the_files_hold_what_the_library_gives)
{
    run("thsmooth --mu=0.05 in.png out.png --alpha 20 --edges edges.png --report report.json");
    ths_image in = load_image("in.png"), out = load_image("out.png"), edges = load_image("edges.png");
    ths_image_options options = options_with(0.05, 20);
    options.edges = scratch(2, 2400);
    cr_assert_eq(ths_smooth_image(&in, &in, &options, NULL, NULL), THS_OK);
    cr_assert_eq(largest_difference(&in, &out), 0);
    double cuts = 0;
    for (size_t i = 0; i < 2400; i++) {
        cr_assert_eq(image_get(&edges, i), 255 * (options.edges[i] | options.edges[2400 + i]));
        cuts += options.edges[i] + options.edges[2400 + i];
    }
    cr_assert(cuts > 0 && report_value("report.json", "cuts") == cuts &&
              report_value("report.json", "converged") == 1);
    cr_assert_eq(report_value("report.json", "energy_by_step"), report_value("report.json", "steps"));
}

Test(images, lambda_replaces_mu_or_alpha_and_options_override_a_preset)
{
    run("thsmooth in.png a.png --lambda 4 --report a.json; thsmooth in.png b.png --lambda 4 --mu 0.1 "
        "--report b.json");
    cr_assert(fabs(report_value("a.json", "mu") - 0.05) < 1e-12 &&
              fabs(report_value("b.json", "alpha") - 50) < 1e-9);
    run("thsmooth in.png c.png --preset cartoon --no-relative --no-adaptive --no-antialias --chroma 1 "
        "--alpha 200 --lambda "
        "4; cmp a.png c.png");
}

Test(images, wrong_usage_gives_status_2_and_no_file)
{
    static const char *const cases[][2] = {{"--mu 0", "--mu needs"},
                                           {"--mu 0,05", "decimal point"},
                                           {"--alpha", "needs a value"},
                                           {"--moo 1", "unknown option"},
                                           {"--joint", "another command"},
                                           {"--mu 1 --alpha 1 --lambda 1", "at most two"},
                                           {"--effort slow", "fast|normal|best"},
                                           {"--mu 1e-12", "raise mu or alpha"},
                                           {"--range 5:1", "LO:HI"},
                                           {"--format gif", "cannot write"},
                                           {"--wrap=z", "x|y|xy"},
                                           {"--background teal", "#ffeedd"},
                                           {"--labels l.jpg", ".npy, .tif, .png or .geojson"},
                                           {"--labels out.png", "two outputs"},
                                           {"third.png", "-o DIR"},
                                           {"--edges ./out.png", "two outputs"},
                                           {"--edges in.png --force", "also an input"},
                                           {"--report in.png", "also an input"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        char command[200];
        snprintf(command, sizeof command, "thsmooth in.png out.png %s", cases[i][0]);
        expect(2, cases[i][1], command);
    }
    run("[[ $(ls -A) == in.png ]]; thsmooth --help | grep -e --guide >help; thsmooth signal -h | grep -e "
        "--joint >help");
}

Test(images, a_failure_leaves_the_old_output)
{
    run("head -c 900 in.png >cut.png; echo earlier >out.png");
    expect(1, "cut.png: the file is truncated", "thsmooth cut.png out.png");
    expect(1, "gone.png", "thsmooth gone.png out.png");
    expect(1, "out.png: cannot be written", "ulimit -f 1; thsmooth in.png out.png --format ppm");
    expect(1, "/dev/full: cannot be written", "thsmooth in.png /dev/full");
    expect(1, "create its folder", "thsmooth in.png nowhere/out.png");
    expect(1, "--max-pixels", "thsmooth in.png out.png --max-pixels 100");
    expect(1, "--max-memory", "thsmooth in.png out.png --max-memory 20K");
    run("[[ $(cat out.png) == earlier && $(ls -A | wc -l) == 3 ]]");
}

Test(images, replacing_the_input_needs_force_and_keeps_links_and_modes)
{
    run("cp in.png old.png; ln -s in.png link.png; chmod 640 in.png");
    expect(2, "--force", "thsmooth in.png link.png");
    run("cmp in.png old.png; thsmooth in.png link.png --force; [[ -L link.png && $(stat -c %a in.png) == 640 "
        "]]");
    expect(1, "", "cmp -s in.png old.png");
}

Test(images, frames_go_through_pipes)
{
    run("thsmooth in.png frame.ppm --detail 1; thsmooth frame.ppm one.ppm; cat frame.ppm frame.ppm | "
        "thsmooth - - | cmp - <(cat one.ppm one.ppm)");
    run("thsmooth <(cat in.png) - --format tif | thsmooth - back.ppm --detail 1; cmp back.ppm one.ppm; cat "
        "frame.ppm frame.ppm >two.ppm");
    expect(0, "only the first", "thsmooth two.ppm out.png");
    expect(1, "would lose", "thsmooth two.ppm two.ppm --force --format png");
}

Test(images, range_serves_twelve_bits)
{
    ths_image image = load_image("in.png"), twelve = blank_image(60, 40, 3, THS_TYPE_U16);
    for (size_t i = 0; i < sample_count(&image); i++)
        image_put(&twelve, i, 16 * image_get(&image, i));
    save_image("twelve.png", &twelve);
    expect(0, "--range", "thsmooth twelve.png out.png");
    run("thsmooth twelve.png out.tif --range 0:4080; thsmooth in.png eight.png");
    twelve = load_image("out.tif");
    image = load_image("eight.png");
    for (size_t i = 0; i < sample_count(&image); i++)
        cr_assert_float_eq(image_get(&twelve, i) / 16, image_get(&image, i), 0.7);
}

Test(images, losses_and_an_early_stop_are_warned_of)
{
    expect(0, "warning: in.png: no fixed point", "thsmooth in.png deep.png --depth 16 --max-steps 1");
    expect(0, "JPEG cannot hold 16 bits", "thsmooth deep.png out.jpg");
    expect(0, "transparency",
           "printf 'P7\\nWIDTH 1\\nHEIGHT 1\\nDEPTH 2\\nMAXVAL 255\\nENDHDR\\nab' | thsmooth - out.jpg");
}

Test(images, sweep_shows_what_its_commands_give)
{
    run("mv in.png \"it's <b>.png\"; thsmooth sweep it* page.html; [[ $(grep -c data-command= page.html) == "
        "22 ]]");
    expect(1, "", "grep -q '<b>' page.html");
    run("for words in 'preset cartoon' 'mu 0.05 --alpha 60\"'; do line=$(grep -e \"$words\" page.html);"
        "eval \"$(cut -d'\"' -f2 <<<\"$line\" | sed \"s/&#39;/'/g; s/&#60;/</; s/&#62;/>/\")\";"
        "sed 's/.*src=\"[^,]*,//; s/\".*//' <<<\"$line\" | base64 -d | cmp - smooth.png; done");
}

Test(images, sweep_shows_a_large_picture_whole_and_in_part)
{
    ths_image large = drawing(700, 20, 3, 0.04, 2);
    large = converted(&large, THS_TYPE_U8);
    save_image("large.png", &large);
    run("thsmooth sweep large.png page.html --at-x 100; thsmooth large.png smooth.png --preset cartoon;"
        "line=$(grep 'preset cartoon' page.html);"
        "sed 's/.*src=\"[^,]*,//; s/\".*//' <<<\"$line\" | base64 -d >whole.png;"
        "sed 's/.*data-part=\"[^,]*,//; s/\".*//' <<<\"$line\" | base64 -d >part.png");
    ths_image smooth = load_image("smooth.png"), whole = load_image("whole.png"),
              part = load_image("part.png");
    cr_assert(whole.width == 350 && whole.height == 10 && part.width == 640 && part.height == 20);
    for (size_t y = 0; y < 20; y++)
        cr_assert_arr_eq(image_row(&part, y), image_row(&smooth, y) + 3 * 60, 3 * 640);
    for (size_t y = 0; y < 10; y++)
        for (size_t i = 0; i < 3 * 350; i++) {
            const uint8_t *upper = image_row(&smooth, 2 * y) + i / 3 * 6 + i % 3, *lower = upper + 3 * 700;
            cr_assert_eq(image_row(&whole, y)[i], (upper[0] + upper[3] + lower[0] + lower[3] + 2) / 4);
        }
}

/* A run may also succeed, where what failed was not needed. */
Test(images, each_allocation_of_each_command_may_fail)
{
    run("mkdir folder; thsmooth in.png folder/a.jpg; printf 't;v\\n0;1,5\\n1;2\\n2;9\\n' >t.csv; printf '1 2 "
        "0\\n0 1 3\\n' >a.txt; printf '2\\n1\\n' >b.txt;"
        "for words in 'folder/a.jpg o.tif --edges e.svg' 'folder o --force --format webp --edges e' 'signal "
        "t.csv o.csv --plot p.svg' 'recover a.txt b.txt o.npy'; do"
        "  for ((n = 1; ; n++)); do"
        "    FAIL_ALLOCATION=$n $FAILING $words --threads 1 --report r.json 2>log || { [[ $? == 1 ]] && grep "
        "-q memory log; } || { echo \"$words $n\" | cat - log >&2; exit 1; };"
        "    if grep -q unreached log; then ((n > 20)); break; fi;"
        "  done;"
        "done");
}

Test(images, no_failed_allocation_lets_a_batch_of_tables_replace_an_input)
{
    run("mkdir in; seq 5 | tee kept >in/t.csv;"
        "for ((n = 1; ; n++)); do"
        "  status=0; FAIL_ALLOCATION=$n $FAILING signal in o --force --report in/t.csv 2>log || status=$?;"
        "  [[ $status == 1 ]]; cmp kept in/t.csv;"
        "  if grep -q unreached log; then grep -q 'also an input' log; break; fi;"
        "done");
}

Test(images, range_follows_an_odd_depth_and_reaches_the_guide)
{
    run("printf 'P2 4 1 4095 0 10 4000 4010' >odd.pgm; printf 'P2 4 1 65535 0 10 4000 4010' >wide.pgm;"
        "thsmooth odd.pgm o.png --range 0:4095 --mu 0.01 --report a.json; thsmooth wide.pgm o.png --range "
        "0:4095 --mu 0.1 --guide wide.pgm --report b.json");
    cr_assert(report_value("a.json", "cuts") == 1 && report_value("b.json", "cuts") == 1);
}

Test(images, nothing_is_lost_in_silence)
{
    expect(1, "a frame has no header", "printf 'P5 1 1 255 aXP5 1 1 255 b' | thsmooth - out.pgm");
    expect(1, "no pixel is known",
           "printf 'P5 1 1 255 \\0' >black.pgm; thsmooth black.pgm out.png --mask black.pgm");
    expect(0, "Comment",
           "thsmooth in.png a.jpg; { printf '\\xff\\xd8\\xff\\xfe\\0\\4hi'; tail -c +3 a.jpg; } | thsmooth - "
           "b.webp");
    expect(1, "no pixel is known",
           "printf 'P7\\nWIDTH 1\\nHEIGHT 1\\nDEPTH 2\\nMAXVAL 255\\nENDHDR\\nab' | thsmooth - out.png "
           "--mask black.pgm");
    run("echo earlier >log; thsmooth in.png out.png --report /dev/stdout >>log; grep -q earlier log; grep -q "
        "energy log");
}

Test(images, a_guide_keeps_a_range_that_fits_and_a_mask_outranks_dejpeg)
{
    run("thsmooth in.png guide.npy --detail 1; thsmooth in.png in.jpg; thsmooth in.png o.png --range 0:4000 "
        "--guide guide.npy --report r.json");
    cr_assert_gt(report_value("r.json", "cuts"), 50);
    expect(2, "--dejpeg cannot be used with --mask", "thsmooth in.jpg o.png --dejpeg --mask in.png");
    run("thsmooth in.jpg o.png --preset clipart --mask in.png");
}

Test(images, a_netpbm_name_gets_no_more_than_it_promises)
{
    expect(0, "PGM cannot hold colour", "printf 'P6 2 1 255 \\377\\0\\0\\0\\0\\377' | thsmooth - out.pgm");
    run("cmp out.pgm <(printf 'P5\\n2 1\\n255\\n\\114\\035')");
    expect(0, "PBM cannot hold greys", "printf 'P2 9 1 255 0 200 0 0 0 0 0 255 20' | thsmooth - out.pbm");
    run("cmp out.pbm <(printf 'P4\\n9 1\\n\\276\\200')");
}

Test(images, a_refusal_for_memory_names_what_would_fit)
{
    expect(1, "--solver iterative takes less",
           "thsmooth in.png out.png --solver cholmod --max-memory 1300K --threads 1");
    run("thsmooth in.png out.png --solver iterative --max-memory 1300K --threads 1");
}

Test(images, transparency_is_laid_over_a_colour)
{
    run("printf 'P7\\nWIDTH 1\\nHEIGHT 1\\nDEPTH 4\\nMAXVAL 255\\nTUPLTYPE "
        "RGB_ALPHA\\nENDHDR\\n\\377\\0\\0\\63' >in.pam;"
        "thsmooth in.pam white.ppm; thsmooth in.pam blue.png --background '#00f'");
    cr_assert_arr_eq(load_image("white.ppm").data, "\xff\xcc\xcc", 3);
    cr_assert(!load_image("blue.png").has_alpha && memcmp(load_image("blue.png").data, "\x33\0\xcc", 3) == 0);
}

Test(images, labels_count_regions_in_scan_order_and_across_the_seam)
{
    run("printf 'P2 4 2 9 0 9 9 0 0 5 9 0' >in.pgm; thsmooth in.pgm o.png --labels a.png --report r.json;"
        "thsmooth in.pgm o.png --labels b.tif --wrap=x; thsmooth in.pgm -o out --labels regions; [[ -s "
        "regions/in.pgm.npy ]]");
    cr_assert_arr_eq(load_image("a.png").data, ((uint16_t[]){1, 2, 2, 3, 1, 4, 2, 3}), 16);
    cr_assert_arr_eq(load_image("b.tif").data, ((uint16_t[]){1, 2, 2, 1, 1, 3, 2, 1}), 16);
    cr_assert_eq(report_value("r.json", "regions"), 4);
}

Test(images, a_folder_names_what_it_cannot_read_and_turns_gif_into_png)
{
    run("mkdir in; cp in.png in/a.png; printf 'v/1\\1' >in/b.exr;"
        "printf 'GIF89a\\1\\0\\1\\0\\200\\0\\0abcdef,\\0\\0\\0\\0\\1\\0\\1\\0\\0\\2\\2L\\1\\0;' >in/a.gif");
    expect(1, "b.exr: damaged or truncated OpenEXR", "thsmooth in out");
    cr_assert(load_image("out/a.png").width == 60 && memcmp(load_image("out/a.gif.png").data, "def", 3) == 0);
    expect(0, "has its PNG already", "rm in/b.exr; thsmooth in in --force; thsmooth in in --force");
}

/* Sanitizers map more address space than any limit allows. */
#ifndef __SANITIZE_ADDRESS__
Test(images, a_limit_on_address_space_is_met_with_a_refusal_or_an_answer)
{
    run("printf '1 2 0\\n0 1 3\\n' >a.txt; printf '2\\n1\\n' >b.txt;"
        "for words in 'recover a.txt b.txt' 'in.png out.png --solver cholmod' 'signal b.txt --method bcd'; do"
        "  for limit in '-v 100000' '-v 200000' '-v 260000' '-v 330000' '-v 420000' '-d 100000'; do"
        "    (ulimit $limit; timeout -s KILL 20 thsmooth $words) >log 2>&1 || grep -q 'and the limit is' log;"
        "  done;"
        "  (ulimit -v 900000; thsmooth $words >log);"
        "done");
}
#endif
