#include "shell.h"

TestSuite(commands, .init = enter_folder, .fini = leave_folder);

Test(commands, signal_writes_the_table_the_jumps_the_plot_and_the_report)
{
    run("{ echo 'time;level'; for i in {0..19}; do echo \"10:$((10 + i));$((i < 12 ? 1 : 4)),5\"; done; } "
        ">log.csv");
    expect(0, "level: 1 jump in 20 samples",
           "thsmooth signal log.csv --jumps jumps.csv --plot fit.svg --report report.json >out.csv");
    run("grep -qx 'time;level;level_smooth;level_jump;level_outlier;level_kink' out.csv; grep -qx "
        "'10:22;4,5;4,5;1;0;0' "
        "out.csv; grep -qx "
        "'12;10:22;3;level;.*' jumps.csv; grep -q '>10:15<' fit.svg");
    json_t *column = json_array_get(json_object_get(load_report("report.json"), "columns"), 0);
    cr_assert_eq(json_integer_value(json_array_get(json_object_get(column, "jumps"), 0)), 12);
    expect(1, "1 'time', 2 'level'", "thsmooth signal log.csv --column height");
    expect(2, "also an input", "thsmooth signal log.csv log.csv");
    run("thsmooth signal log.csv out.npy; thsmooth signal out.npy | grep -x 4.5,4.5,1,0,0 >line");
}

Test(commands, recover_solves_each_column)
{
    run("printf '1,0,0,1,2\\n0,1,0,1,-1\\n0,0,1,1,3\\n' >a.csv; printf '%%%%MatrixMarket matrix array real "
        "general\\n3 2\\n2 2 2 0 0 0\\n' >b.mtx");
    run("thsmooth recover a.csv b.mtx --report report.json --plot x.svg | cmp - <(printf "
        "'0,0\\n0,0\\n0,0\\n2,0\\n0,0\\n')");
    cr_assert(report_value("report.json", "sparse") == 1 && report_value("report.json", "columns") == 2);
    expect(0, "warning: b.txt: the answer is not sparse",
           "printf '1.3\\n7.1\\n-2.9\\n' >b.txt; thsmooth recover a.csv b.txt x.npy");
    expect(1, "as many rows", "printf '1\\n2\\n' >b.txt; thsmooth recover a.csv b.txt");
    expect(1, "because 'x' is no number",
           "printf '1\\n2\\n3\\n' >b.txt; sed 1s/1/x/ a.csv >c.csv; thsmooth recover c.csv b.txt");
    expect(0, "column 6 is empty", "sed 's/$/,/' a.csv >c.csv; thsmooth recover c.csv b.txt x.npy");
    expect(1, "b.txt: row 2", "printf '1\\nnan\\n2\\n' >b.txt; thsmooth recover a.csv b.txt");
}

Test(commands, a_sparse_matrix_stays_sparse)
{
    run("{ echo '%%MatrixMarket matrix coordinate real general'; echo 9000 9000 9000; seq 9000 | sed 's/.*/& "
        "& 2/'; } >a.mtx;"
        "seq 9000 | sed 's/^77$/6/; t; s/.*/0/' >b.txt; thsmooth recover a.mtx b.txt x.txt --max-memory 40M; "
        "[[ $(grep -nv '^0$' x.txt) == 77:3 ]]");
    run("thsmooth recover a.mtx b.txt x.txt --sigma 0.1 --nonnegative --report report.json");
    cr_assert_float_eq(
        json_real_value(json_array_get(json_object_get(load_report("report.json"), "errors"), 0)), 0.05,
        1e-12);
}

Test(commands, signal_names_outliers_and_markers_and_lists_segments)
{
    run("{ echo t,v; for i in {0..39}; do echo $((2 * i)),$((i == 9 ? -9999 : i < 20 ? 10 + i % 3 : 50 + i % "
        "3)); done; } >log.csv");
    expect(0, "give --missing=-9999", "thsmooth signal log.csv out.tsv --plot fit.svg --segments parts.csv");
    cr_assert(strstr(messages, "40 rows; header on line 1; time: 't'; used: 'v'; left out: none; 0 missing"));
    run("grep -qP '^18\\t-9999\\t1[01][.\\d]*\\t0\\t1\\t0$' out.tsv; grep -q '<circle' fit.svg; grep -qP "
        "'^20,20,5[01][.\\d]*,v,40,78,' parts.csv");
    expect(0, "; 1 missing", "thsmooth signal log.csv out.csv --missing=-9999");
    run("thsmooth signal log.csv --mu 1 --alpha 1 | grep -x t,v,v_smooth,v_jump >line; thsmooth signal "
        "out.tsv back.csv --column v; grep -q ^t,v, back.csv");
    expect(2, "cannot be written in this format", "thsmooth signal log.csv out.xlsx");
}

Test(commands, a_wav_keeps_its_units_and_its_rate)
{
    run("printf 'RIFF\\x34\\0\\0\\0WAVEfmt "
        "\\x10\\0\\0\\0\\1\\0\\1\\0\\x40\\x1f\\0\\0\\x80\\x3e\\0\\0\\2\\0\\x10\\0data\\x10\\0\\0\\0' >in.wav;"
        "printf '\\0\\x80%.0s' {1..4} >>in.wav; printf '\\xff\\x7f%.0s' {1..4} >>in.wav;"
        "thsmooth signal in.wav out.wav --jumps jumps.csv; cmp in.wav out.wav; grep -q "
        "^4,0.0005,65535,column_1, jumps.csv");
    expect(1, "truncated", "head -c 48 in.wav | thsmooth signal -");
}
