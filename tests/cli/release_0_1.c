/* Every command, flag and report field of release 0.1. Only additions to this file are allowed. */
#include "shell.h"

static void make_inputs(void)
{
    enter_folder();
    run("mkdir in; cp in.png in; thsmooth in.png in.jpg; echo in/in.png >list;"
        "{ echo 't;a;b'; for i in {0..29}; do echo \"$i;$((i / 15 * 9 + i % 2)),5;$((i % 3))\"; done; } "
        ">t.csv;"
        "printf '1,0,0,1,2\\n0,1,0,1,-1\\n0,0,1,1,3\\n' >a.csv; printf '2\\n2\\n2\\n' >b.csv");
}

TestSuite(release_0_1, .init = make_inputs, .fini = leave_folder);

static void run_each(const char *start, const char *const *options)
{
    for (; *options; options++) {
        char command[300];
        snprintf(command, sizeof command, "thsmooth %s %s >log", start, *options);
        run(command);
    }
}

static void expect_fields(const json_t *object, const char *fields)
{
    for (size_t length; (length = strcspn(fields, " ")) > 0; fields += length + (fields[length] == ' '))
        cr_assert(json_object_getn(object, fields, length), "the report lacks %.*s", (int)length, fields);
}

Test(release_0_1, pictures)
{
    run_each("in.jpg out.png", (const char *[]){"--mu 0.05 --alpha=20",
                                                "--lambda 9 --relative --antialias --chroma 2 --detail 0.5",
                                                "--preset denoise --no-antialias",
                                                "--preset clipart --no-dejpeg",
                                                "--preset texture",
                                                "--preset cartoon --no-relative",
                                                "--preset enhance --antialias=0.5",
                                                "--dejpeg",
                                                "--per-channel --no-per-channel",
                                                "--guide in.png --mask in.png",
                                                "--edges e.png",
                                                "--edges e.svg",
                                                "--edges e.npy",
                                                "--depth 8 --strip",
                                                "--depth 16 --range 0:255",
                                                "--depth float --format tif --range auto",
                                                "--format jpg --quality 80",
                                                "--format webp",
                                                "--format ppm",
                                                "--format pam",
                                                "--format pfm",
                                                "--format npy",
                                                "--format pgm",
                                                "--effort fast",
                                                "--effort normal --start search --solver auto",
                                                "--start input --solver iterative",
                                                "--start zero --solver fft",
                                                "--solver cholmod",
                                                "--tol 0.001 --max-steps 50 --threads 2",
                                                "--max-memory 1G --max-pixels 9999",
                                                "--max-metadata 1M --max-scans 9",
                                                "--force --quiet",
                                                "-q",
                                                "--verbose",
                                                "-v",
                                                "--help",
                                                "-h",
                                                "--version",
                                                "--effort best --report r.json",
                                                NULL});
    expect_fields(load_report("r.json"),
                  "width height channels frames mu alpha lambda energy lower_bound cuts steps "
                  "converged energy_by_step solver simd threads seconds");
}

Test(release_0_1, batches_and_sweep)
{
    run_each("",
             (const char *[]){"in a --recursive --keep-dates --edges edges", "in in.jpg -o b -r",
                              "--files-from list --output c --shard 1/1", "in d --report r.json",
                              "sweep in.png p.html --at-x 10 --at-y 90 --range auto --report s.json", NULL});
    run("ls a/in.png edges/in.png.png b/in.jpg c/in.png p.html >log");
    expect_fields(load_report("r.json"), "input output status width energy seconds");
    expect_fields(load_report("s.json"), "width height shown");
}

Test(release_0_1, signals)
{
    run_each("signal t.csv",
             (const char *[]){"", "out.npy --column a --column 3", "--joint --equalise",
                              "--joint --no-equalise", "--min-length 3 --max-jumps 1", "--sigma 0.5",
                              "--mu 0.1 --alpha 1", "--lambda 100", "--method exact", "--method bcd",
                              "--separator semicolon --decimal comma",
                              "out.csv --jumps j.csv --plot p.svg --report r.json", NULL});
    run("grep -q '^t;a;b;a_smooth;a_jump;b_smooth;b_jump' out.csv; grep -q '^row;time;size;column' j.csv");
    expect_fields(load_report("r.json"), "samples columns seconds");
    expect_fields(json_array_get(json_object_get(load_report("r.json"), "columns"), 0),
                  "name mu alpha lambda energy missing jumps");
}

Test(release_0_1, recovery)
{
    run_each("recover a.csv b.csv",
             (const char *[]){"", "x.npy --sigma 0.01", "x.mtx --alpha 100", "--mu 0.01 --rho 2 --weighted",
                              "--restarts 3 --seed 5 --separator comma --decimal point",
                              "x.csv --plot p.svg --report r.json", NULL});
    expect_fields(load_report("r.json"),
                  "sparse support residual restarts steps mu_by_step energy_by_step seconds columns");
}
