#include "files.h"
#include "io/plot.h"
#include "io/table/timeline.h"
#include "io/table/writer.h"

static struct table table;

static void free_table(void)
{
    table_free(&table);
}

TestSuite(tables, .fini = free_table);

static bool load(struct bytes bytes)
{
    struct input input;
    table_free(&table);
    open_input(&input, bytes);
    ths_status status =
        table_read(&table, &(struct table_reading){&input, {0}, 1 << 20, &last_warnings, &last_error, false});
    input_close(&input);
    return status == THS_OK;
}

/* The column's values, or the error. */
static const char *column(struct bytes bytes, const char *name)
{
    static char text[200];
    double values[20];
    size_t found;
    if (!load(bytes) || table_find(&table, name, &found, &last_error) != THS_OK ||
        table_numbers(&table, found, values, 1, &last_error) != THS_OK)
        return last_error.message;
    *text = '\0';
    for (size_t row = 0; row < table.rows; row++)
        snprintf(text + strlen(text), 20, row ? " %g" : "%g", values[row]);
    return text;
}

static struct bytes text_of(const char *text)
{
    return (struct bytes){(char *)text, strlen(text)};
}

Test(tables, every_dialect_gives_the_same_numbers)
{
    static const char *const dialects[] = {
        "t,v\n0,1.5\n1,-2\n2,\n3,1200.25\n",
        "\xef\xbb\xbft;v\r\n0;1,5\r\n1;-2\r\n2;NA\r\n3;1.200,25\r\n",
        "t\tv\r0\t1.5\r1\t\xe2\x88\x92"
        "2\r2\tnan\r3\t1,200.25",
        "\"t\",\"v\"\n0,\"1,5\"\n1,-2\n2, \n3,\"1200,25\"\n,\n\n",
        "# t   v\n0   +1.5E+00\n1   -2e0\n# pause\n2   NaN\n3   1.20025D3\n",
        "Run 7, morning\nPoints,4\n\nt,v,note\ns,V,\n0,1.5,\"two\nlines\"\n1,-2\n2,,5\" "
        "disk\n3,1200.25,\nTotal,7\n",
        "sep=|\nday|v|\xb0"
        "C\n31.01.2024|1,5\n01.02.2024|-2\n02.02.2024|\n03.02.2024|1200,25\n",
        "v\n1,5\n-2\nNA\n1200,25\n",
        "t,v\n-,-\n0,1.5\n1,-2\n2,-\n3,1200.25\n",
        "time v\n2024-01-01 10:00 1,5\n2024-01-01 11:00 -2\n2024-01-01 12:00 NA\n2024-01-01 13:00 1200,25\n"};
    for (size_t i = 0; i < COUNT(dialects); i++) {
        const char *got = column(text_of(dialects[i]), "v");
        cr_assert_str_eq(got, "1.5 -2 nan 1200.25", "dialect %zu: %s", i, got);
    }
    cr_assert_str_eq(column(LITERAL("\xff\xfe\xf6\0\n\0"
                                    "1\0\n\0"
                                    "2\0"),
                            "\xc3\xb6"),
                     "1 2");
}

Test(tables, doubt_names_the_line_and_the_cause)
{
    static const char *const cases[][2] = {
        {"1,234\n5,678\n", "line 1: is '1,234' one number or two"},
        {"t,v\n0,\"1,234\"\n1,\"5,678\"\n", "line 2, column 2: '1,234' may hold a decimal mark"},
        {"t;v\n0;1,5\n1;2.5\n", "line 3, column 2: '2.5' has the other decimal mark"},
        {"t,v\n0,1\n1,2,5\n2,3\n", "line 3 has 3 cells"},
        {"t,v\n0,1x\n1,2\n2,3\n", "line 2, column 2: '1x'"},
        {"t,v\n0,1,5\n1,2,5\n", "line 2 has 3 cells"},
        {"v\n(2.3)\n1\n2\n", "line 2, column 1: '(2.3)'"},
        {"v\ninf\n1\n2\n", "line 2, column 1: 'inf'"},
        {"a,b\n1,2\n", "from: 1 'a', 2 'b'"},
        {"v,v\n1,2\n", "more than one"},
        {"%%MatrixMarket matrix array complex general\n", "complex"},
        {"%%MatrixMarket matrix coordinate real general\n2 2 1\n3 1 5\n", "line 3"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const char *got = column(text_of(cases[i][0]), "v");
        cr_assert(strstr(got, cases[i][1]), "case %zu: %s", i, got);
    }
}

Test(tables, raw_floats_are_called_binary)
{
    /* Windows-1252 lacks a byte of the first pair. It has all of the second's, but one of those is 0. */
    const struct bytes files[] = {LITERAL("\x8d\x97\x6e\x3f\xdb\x0f\x49\x40"),
                                  LITERAL("\x00\x20\x71\x3f\xdb\x0f\x49\x40")};
    for (size_t i = 0; i < COUNT(files); i++) {
        const char *got = column(files[i], "1");
        cr_assert(strstr(got, "raw binary") && strstr(got, "NPY, WAV, or CSV"), "file %zu: %s", i, got);
    }
}

Test(tables, matrix_market)
{
    cr_assert_str_eq(
        column(text_of("%%MatrixMarket matrix array real general\n% note\n2 2\n1\n2\n3\n4\n"), "2"), "3 4");
    cr_assert_str_eq(
        column(text_of("%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 5\n"), "2"), "-5 0");
}

/* A letter for each column: t has the times, s is a signal, and - is neither. */
static const char *roles(const char *text)
{
    static char letters[16];
    struct timeline timeline;
    cr_assert(load(text_of(text)) &&
                  timeline_find(&timeline, &table, SIZE_MAX, SIZE_MAX, &last_warnings, NULL) == THS_OK,
              "%s", last_error.message);
    memset(letters, 0, sizeof letters);
    for (size_t i = 0; i < table.columns; i++)
        letters[i] = "-st"[i == timeline.column ? 2 : timeline.is_signal[i]];
    timeline_free(&timeline);
    return letters;
}

Test(tables, times_and_counters_are_no_signals_wherever_they_stand)
{
    static const char *const cases[][2] = {
        {"a,b\n3,1\n1,2\n2,3\n", "ss"},
        {"T,p\n3,1\n1,2\n2,3\n", "ss"},
        {"x,b\n0,1\n1,2\n2,3\n9,1\n", "ts"},
        {"name,time,v\na,0,1\nb,1,2\nc,2,3\n", "-ts"},
        {"v,time\n5,0\n3,1.5\n4,2\n", "st"},
        {"v,time\n5,9\n3,1.5\n4,2\n", "ss"},
        {"n,when,b\n1,01/31/24 11:00 PM,1\n2,02/01/24 12:00 AM,2\n3,02/01/24 01:00 AM,3\n", "-ts"},
        {"day,clock,RECORD,v\n1.2.24,23:00,7,1\n2.2.24,00:00,8,5\n2.2.24,01:00,10,3\n", "-t-s"},
        {"Record Length,4,0.1,5\nGain,2,0.2,3\n,,0.3,4\n,,0.4,1\n,,0.5,1\n", "--ts"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const char *got = roles(cases[i][0]);
        cr_assert_str_eq(got, cases[i][1], "case %zu: %s", i, got);
        cr_assert_str_empty(last_warnings.text);
    }
    roles("time,v\n1,5\n3,2\n2,3\n");
    cr_assert(strstr(last_warnings.text, "out of order"));
}

static void expect_steps(const char *text, double first, double second)
{
    struct timeline timeline;
    cr_assert(load(text_of(text)) &&
              timeline_find(&timeline, &table, SIZE_MAX, SIZE_MAX, &last_warnings, NULL) == THS_OK);
    cr_assert(timeline.times[1] - timeline.times[0] == first &&
                  timeline.times[2] - timeline.times[1] == second,
              "%s", text);
    cr_assert(timeline.has_dates);
    timeline_free(&timeline);
}

Test(tables, times_count_in_seconds)
{
    expect_steps("t,v\n23:00,1\n,5\n01:00,2\n04:00,3\n", 3600, 3600);
    expect_steps("t,v\n00:59.5,1\n01:00.0,5\n01:02.0,2\n", 0.5, 2);
    expect_steps("t,v\n20231025T143059.5,1\n20231025T143100,5\n20231025T143102.25,2\n", 0.5, 2.25);
    expect_steps("date,v\n20230130,1\n20230131,5\n20230201,2\n", 86400, 86400);
}

Test(tables, the_data_is_found_by_its_shape)
{
    static const char *const layouts[] = {
        "LOG,a,7\nwhen,n,v,w\nTS,RN,rods,V\n,,Avg,Avg\n1:00,1,1.5,0\n1:01,2,-2,0\n1:02,3,.,0\n1:03,4,7,0\n",
        "Set\t\nKind\tA\n=\nCount\t4\t4\nStep\t1\t1\n=\nx\tv\tw\tNote\n\t1.5\t1\n\t-2\t1\n\t***\t1\n\t7\t1\n",
        "t\tv\n0\t1.5\t4\t5\n1\t-2\t4\t5\n2\t#REF!\t4\t5\n3\t7\t4\t5\n",
        "t,v\n# warming up, wait\n0,1.5\n1,-2\nLogger restarted\n2,offline\n3,7\n",
        "gain,offset\n2,0.5\nt,v\n0,1.5\n1,-2\n2,?\n3,7\n",
        "v w\n1 1.5 0\n4 -2 0\n5 NA 0\n9 7 0\n",
        "v\n1.5\n-2\n\"\"\n7\n",
        "month,v\nJan,1.5\nFeb,-2\nMar,\nApr,7\nTotal,6.5\n",
        "site\tt\tv\n5s\t20d\t14n\nA\t0\t1.5\nA\t1\t-2\nA\t2\t\nA\t3\t7\n",
        "Count\t1\nX0\t0\nStep\t1\nEnd\t\nx\tv\n\t1.5\n\t-2\n\tNaN\n\t7\n",
        "who,v,when\na,1.5,10:00\na,-2,10:01\nb,unavailable,10:02\nb,7,10:03\n",
        "\"t\" \"v\"\n\"1\" 0 1.5\n\"2\" 1 -2\n\"3\" 2 NA\n\"4\" 3 7\n"};
    for (size_t i = 0; i < COUNT(layouts); i++) {
        const char *got = column(text_of(layouts[i]), "v");
        cr_assert_str_eq(got, "1.5 -2 nan 7", "layout %zu: %s", i, got);
    }
    cr_assert(load(text_of("x,1,2\nsecond,Volt,Volt\n0,1,2\n1,2,3\n")) &&
              *sheet_name(table.sheet, 2).text == '2');
    cr_assert(load(text_of("# from the lab, on Monday, by hand\n0,1.5\n1,2.5\n")) &&
              !sheet_header(table.sheet));
}

static void add_cell(struct table_writer *writer, size_t row, const void *name)
{
    if (row == HEADER_ROW)
        writer_text(writer, name, "_new");
    else
        writer_number(writer, 0.5);
}

Test(tables, the_output_keeps_the_style_and_no_name_becomes_a_formula)
{
    struct bytes stream;
    FILE *file = open_memstream(&stream.data, &stream.size);
    cr_assert(load(text_of("Title\r\nt;v;\xb0\r\n0;1,5;a\r\n1;2\r\n")));
    cr_assert_eq(writer_extend(&(struct table_writing){file, &delimited_format, &table, .separator = 0},
                               add_cell, "=a;\"b"),
                 THS_OK);
    const char *text = close_bytes(file, &stream).data;
    cr_assert_str_eq(text,
                     "\xef\xbb\xbfTitle\r\nt;v;\xc2\xb0;\"'=a;\"\"b_new\"\r\n0;1,5;a;0,5\r\n1;2;;0,5\r\n");
}

Test(tables, a_plot_of_a_million_samples_is_small_and_keeps_text_as_text)
{
    struct bytes stream;
    FILE *file = open_memstream(&stream.data, &stream.size);
    const double *values = drawing(1000000, 1, 1, 0.1, 1).data;
    plot_begin(file, 1);
    plot_panel(
        file, 0,
        &(struct plot_panel){"<b>&\xff", "x", 1000000,
                             .series = {{"data", PLOT_DOTS, values, 1}, {"fit", PLOT_LINE, values, 1}}});
    plot_end(file);
    struct bytes svg = close_bytes(file, &stream);
    cr_assert(svg.size < 150000 && strstr(svg.data, ">&#60;b&#62;&#38;\xef\xbf\xbd<") &&
              !strstr(svg.data, "nan"));
}

static void name_date(const void *dates, size_t i, char *name, size_t size)
{
    strftime(name, size, "%F %R", gmtime(&(time_t){(time_t)((const double *)dates)[i]}));
}

/* Plots `count` dates that lie `hours` apart, and expects these labels on the x axis. */
static void expect_ticks(const char *start, double hours, size_t count, const char *expected)
{
    static double dates[20000];
    cr_assert(cell_seconds((struct cell){start, strlen(start)}, YEAR_FIRST, dates));
    for (size_t i = 1; i < count; i++)
        dates[i] = dates[i - 1] + 3600 * hours;
    struct bytes stream;
    FILE *file = open_memstream(&stream.data, &stream.size);
    plot_panel(file, 0,
               &(struct plot_panel){"", "", count, .name_tick = name_date, .context = dates, .dates = dates});
    char labels[200] = "";
    for (const char *at = close_bytes(file, &stream).data; (at = strstr(at, "middle\">")) && at[8] != '<';
         at++)
        snprintf(labels + strlen(labels), sizeof labels - strlen(labels), "%.16s,", at + 8);
    cr_expect_str_eq(labels, expected);
}

Test(tables, ticks_fall_on_round_dates)
{
    expect_ticks("1957-03-17", 24, 14000,
                 "1960-01-01 00:00,1970-01-01 00:00,1980-01-01 00:00,1990-01-01 00:00,");
    expect_ticks("2003-09-19", -24, 65, "2003-08-01 00:00,2003-09-01 00:00,");
    expect_ticks("2024-02-29 06:00", 0.25, 70, "2024-02-29 06:00,2024-02-29 12:00,2024-02-29 18:00,");
    expect_ticks("2024-02-29 06:07", 0, 2, "2024-02-29 06:07,2024-02-29 06:07,");
}

Test(tables, headers_that_look_like_data)
{
    cr_assert_str_eq(column(text_of(",0\n0,7\n1,8\n"), "0"), "7 8");
    cr_assert(load(text_of("v,w\nOVER,1\n1,2\n2,3\n")) && strstr(last_warnings.text, "line 2"));
    cr_assert(strstr(column(text_of("t;v\n0;1.234\n1;987\n"), "v"), "--decimal"));
}
