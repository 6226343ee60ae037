#include "cli/options/help.h"

#include "cli/options/table.h"

#include <string.h>

enum { INDENT = 24, WIDTH = 80 };

/* Continues a line at `column`, and goes on below at `indent`. */
static void print_wrapped(FILE *file, const char *text, int column, int indent)
{
    while (*text) {
        int length = (int)strcspn(text, " ");
        if (column > indent && column + 1 + length > WIDTH)
            column = fprintf(file, "\n%*s", indent, "") - 1;
        column += fprintf(file, "%s%.*s", column > indent ? " " : "", length, text);
        text += length + (text[length] == ' ');
    }
    fputc('\n', file);
}

static void print_call(FILE *file, const char *lead, enum command command, const char *words,
                       const char *tail)
{
    const char *word = command_table[command].word;
    fprintf(file, "%sthsmooth %s%s%s%s\n", lead, word, *word ? " " : "", words, tail);
}

void help_print_usage(FILE *file, enum command command)
{
    const char *lead = "Usage: ";
    for (enum command shown = 0; shown < COMMAND_COUNT; shown++)
        for (const char *const *usage = command_table[shown].usage; *usage; usage++)
            if (shown == command || command == COMMAND_IMAGE) {
                print_call(file, lead, shown, *usage, " [options]");
                lead = "       ";
            }
}

static void print_option(FILE *file, const struct option *option)
{
    char synopsis[SYNOPSIS_SIZE];
    option_synopsis(option, synopsis);
    int column = fprintf(file, "  %s", synopsis);
    if (column + 2 > INDENT)
        fprintf(file, "\n%*s", INDENT, "");
    else
        fprintf(file, "%*s", INDENT - column, "");
    char help[HELP_SIZE];
    option_help(option, help);
    print_wrapped(file, help, INDENT, INDENT);
    for (int i = 0; option_word_help(option, i); i++)
        fprintf(file, "%*s%-9s %s\n", INDENT + 2, "", option_word(option, i), option_word_help(option, i));
}

void help_print(FILE *file, enum command command)
{
    help_print_usage(file, command);
    fputc('\n', file);
    print_wrapped(file, command_table[command].summary, 0, 0);
    fputs("\nExamples:\n", file);
    for (const char *const *example = command_table[command].examples; *example; example++)
        print_call(file, "  ", command, *example, "");
    for (const struct option *option = option_table(); option->commands; option++)
        if (option_serves(option, command) && option->name)
            print_option(file, option);
        else if (option_serves(option, command))
            fprintf(file, "\n%s:\n", option->help);
    if (command == COMMAND_IMAGE)
        fputs("\nThe other commands have their own help, such as 'thsmooth signal --help'.\n", file);
}
