#include "base/platform.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/options/help.h"
#include "cli/options/parse.h"
#include "cli/options/table.h"
#include "io/system.h"

enum { EXIT_USAGE = 2 };

static ths_status run(const struct settings *settings, ths_error *error)
{
    static ths_status (*const commands[COMMAND_COUNT])(const struct settings *, ths_error *) = {
        image_command, signal_command, recover_command, sweep_command};
    if (!settings->common.help && !settings->common.version)
        return commands[settings->command](settings, error);
    if (settings->common.help)
        help_print(stdout, settings->command);
    else
        printf("thsmooth %s\n", ths_version());
    return THS_OK;
}

static void tune_process(void)
{
    /* OpenBLAS is loaded later. Its own threads would fight ours, and make results depend on their number. */
    system_set_variable("OPENBLAS_NUM_THREADS", "1");
    system_set_variable("OMP_THREAD_LIMIT", "1");
    /* Freed memory goes back at once, so that a batch's memory follows its current files. */
    platform_keep_freed_memory(false);
}

int main(int argc, char **argv)
{
    struct settings settings;
    ths_error error;
    system_begin(&argc, &argv);
    tune_process();
    ths_status status = settings_parse(&settings, argc, argv, &error);
    console_open(&settings.common);
    console_warn("the options", &settings.warnings);
    if (status == THS_OK)
        status = run(&settings, &error);
    if (status != THS_OK && *error.message && !console_interrupted())
        console_say(TONE_ERROR, "%s", error.message);
    if (status == THS_ERROR_ARGUMENT) {
        const char *word = command_table[settings.command].word;
        if (argc < 3)
            help_print_usage(stderr, settings.command);
        fprintf(stderr, "Try 'thsmooth %s%s--help'.\n", word, *word ? " " : "");
        fflush(stderr);
    }
    settings_free(&settings);
    console_close();
    return status == THS_OK ? EXIT_SUCCESS : status == THS_ERROR_ARGUMENT ? EXIT_USAGE : EXIT_FAILURE;
}
