#include "shell.h"

TestSuite(commands, .init = enter_folder, .fini = leave_folder);

Test(commands, signal_writes_the_table_the_jumps_the_plot_and_the_report)
{
    run("{ echo 'time;level'; for i in {0..19}; do echo \"10:$((10 + i));$((i < 12 ? 1 : 4)),5\"; done; } "
        ">log.csv");
    expect(0, "level: 1 jump in 20 samples",
           "thsmooth signal log.csv --jumps jumps.csv --plot fit.svg --report report.json >out.csv");
    run("grep -qx 'time;level;level_smooth;level_jump' out.csv; grep -qx '10:22;4,5;4,5;1' out.csv; grep -qx "
        "'12;10:22;3;level' jumps.csv; grep -q '>10:15<' fit.svg");
    json_t *column = json_array_get(json_object_get(load_report("report.json"), "columns"), 0);
    cr_assert_eq(json_integer_value(json_array_get(json_object_get(column, "jumps"), 0)), 12);
    expect(1, "1 'time', 2 'level'", "thsmooth signal log.csv --column height");
    expect(2, "also an input", "thsmooth signal log.csv log.csv");
    run("thsmooth signal log.csv out.npy; thsmooth signal out.npy | grep -x 4.5,4.5,1 >line");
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
    expect(1, "b.txt: row 2", "printf '1\\nnan\\n2\\n' >b.txt; thsmooth recover a.csv b.txt");
}
