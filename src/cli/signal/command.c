/* thsmooth signal IN [OUT], or IN... -o DIR */
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/signal/batch.h"
#include "cli/signal/file.h"
#include "cli/signal/period.h"
#include "cli/tables.h"
#include "io/path.h"

/* Without a name the fit goes to standard output, unless it would flood a terminal while other files are
 * asked for. */
static const char *unnamed_output(const struct signal_settings *signal)
{
    bool asks_for_files = signal->plot || signal->jumps || signal->kinks || signal->segments;
    return asks_for_files && system_is_terminal(stdout) ? NULL : "-";
}

static ths_status run_single(const struct settings *settings, const char *input, const char *output,
                             ths_error *error)
{
    const struct signal_settings *signal = &settings->signal;
    TRY(settings_check_listing(signal->jumps, error));
    TRY(settings_check_listing(signal->segments, error));
    TRY(settings_check_listing(signal->kinks, error));
    TRY(settings_check_plot(signal->plot, error));
    if (settings->batch.recursive)
        console_say(TONE_WARNING, "--recursive does nothing without a folder");
    const char *paths[] = {output,           signal->jumps, signal->kinks,
                           signal->segments, signal->plot,  settings->common.report};
    return signal_file(settings, input, paths, NULL, error);
}

ths_status signal_command(const struct settings *settings, ths_error *error)
{
    const char *input = settings_operand(&settings->common, 0),
               *output = settings_operand(&settings->common, 1);
    size_t operands = settings->common.operands.count;
    TRY(periods_read(&settings->signal.periods, NULL, &(ths_signal_options){0}, error));
    if (input && settings->batch.folder)
        return signal_batch(settings, operands, settings->batch.folder, error);
    if (!input || operands > 2)
        return FAIL_USAGE(error, "give one table and at most one output, or several tables and -o DIR");
    if (!path_is_folder(input))
        return run_single(settings, input, output ? output : unnamed_output(&settings->signal), error);
    return output ? signal_batch(settings, 1, output, error)
                  : FAIL_USAGE(error, "%s: a folder needs a folder to write to", input);
}
