/* This build tool writes the manual page or a shell's completions from the option table. */
#include "cli/options/table.h"

#include <stdio.h>
#include <string.h>

/* Prints `text` with a backslash before each of the `special` characters. */
static void print_escaped(const char *text, const char *special)
{
    for (; *text; text++)
        printf(strchr(special, *text) ? "\\%c" : "%c", *text);
}

static void print_roff(const char *before, const char *text, const char *after)
{
    fputs(before, stdout);
    print_escaped(text, "-\\");
    fputs(after, stdout);
}

static void print_man_options(unsigned commands, bool common)
{
    const unsigned all = (1U << COMMAND_COUNT) - 1;
    for (const struct option *option = option_table(); option->commands; option++) {
        if (!option->name || !(option->commands & commands) || common != (option->commands == all))
            continue;
        char synopsis[SYNOPSIS_SIZE];
        option_synopsis(option, synopsis);
        print_roff(".TP\n\\fB", synopsis, "\\fR\n");
        char help[HELP_SIZE];
        option_help(option, help);
        print_roff("\\&", help, "\n");
        for (int i = 0; option_word_help(option, i); i++)
            printf(".br\n\\fB%s\\fR: %s\n", option_word(option, i), option_word_help(option, i));
    }
}

static void print_man(void)
{
    puts(".TH THSMOOTH 1 \"\" \"thsmooth " THSMOOTH_VERSION "\"\n.SH NAME\n"
         "thsmooth \\- smooth photos and signals while keeping their edges\n.SH SYNOPSIS\n.nf");
    for (const struct command_help *command = command_table; command < command_table + COMMAND_COUNT;
         command++)
        for (const char *const *usage = command->usage; *usage; usage++) {
            printf("\\fBthsmooth%s%s\\fR ", *command->word ? " " : "", command->word);
            print_roff("", *usage, " [options]\n");
        }
    puts(".fi\n.SH DESCRIPTION\nthsmooth minimises an energy with the truncated Huber penalty.\n"
         "Options may stand anywhere. Messages go to standard error.\nEvery output appears whole or not at "
         "all.");
    for (enum command command = 0; command < COMMAND_COUNT; command++) {
        const char *word = command_table[command].word;
        printf(".SS %s\n", *word ? word : "pictures");
        print_roff("", command_table[command].summary, "\n.PP\n.nf\n.RS\n");
        for (const char *const *example = command_table[command].examples; *example; example++) {
            printf("thsmooth%s%s ", *word ? " " : "", word);
            print_roff("", *example, "\n");
        }
        puts(".RE\n.fi");
        print_man_options(1U << command, false);
    }
    puts(".SS all commands");
    print_man_options(~0U, true);
    puts(".SH ENVIRONMENT\n.TP\n.B THSMOOTH_SIMD\nportable or avx2: use no wider vector instructions.\n"
         ".SH EXIT STATUS\n0 done, 1 an input or output failed, 2 wrong usage.\n"
         ".SH SEE ALSO\nThe manual, in share/doc/thsmooth under the installation prefix.");
}

static void print_choices(const struct option *option)
{
    for (int i = 0; option_word(option, i); i++)
        printf("%s%s", i ? " " : "", option_word(option, i));
}

static void print_case_label(enum command command)
{
    printf("    %s)\n", command == COMMAND_IMAGE ? "*" : command_table[command].word);
}

static void print_bash(void)
{
    puts("_thsmooth() {\n  local word=${COMP_WORDS[COMP_CWORD]} words=\n  case ${COMP_WORDS[COMP_CWORD - 1]} "
         "in");
    for (const struct option *option = option_table(); option->commands; option++)
        if (option_word(option, 0)) {
            printf("    --%s) words='", option->name);
            print_choices(option);
            puts("' ;;");
        }
    puts("  esac\n  [[ -z $words && $word == -* ]] && case ${COMP_WORDS[1]} in");
    for (enum command command = COMMAND_COUNT; command-- > 0;) {
        print_case_label(command);
        fputs("      words='", stdout);
        for (const struct option *option = option_table(); option->commands; option++)
            if (option->name && option_serves(option, command))
                printf("--%s ", option->name);
        puts("' ;;");
    }
    puts("  esac\n  mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$word\")\n"
         "  if [[ -z $words && $COMP_CWORD == 1 ]]; then\n    compopt -o filenames 2>/dev/null");
    fputs("    mapfile -t COMPREPLY < <(compgen -f -W '", stdout);
    for (enum command command = COMMAND_IMAGE + 1; command < COMMAND_COUNT; command++)
        printf("%s ", command_table[command].word);
    puts("' -- \"$word\")\n  fi\n}\ncomplete -o default -F _thsmooth thsmooth");
}

static void print_zsh_option(const struct option *option)
{
    printf("        \"%s--%s%s[", option->value == VALUE_TEXTS ? "*" : "", option->name,
           option_needs_value(option) ? "=" : "");
    print_escaped(option->help, "[]:\"$`");
    putchar(']');
    if (option_needs_value(option))
        printf(":%s:%s", option->name,
               option->value == VALUE_PATH ? "_files"
               : option_word(option, 0)    ? "("
                                           : " ");
    if (option_word(option, 0)) {
        print_choices(option);
        putchar(')');
    }
    puts("\" \\");
}

static void print_zsh(void)
{
    puts("#compdef thsmooth\ncase ${words[2]} in");
    for (enum command command = COMMAND_COUNT; command-- > 0;) {
        print_case_label(command);
        if (command == COMMAND_IMAGE)
            for (enum command other = COMMAND_IMAGE + 1; other < COMMAND_COUNT; other++)
                printf("      (( CURRENT == 2 )) && compadd %s\n", command_table[other].word);
        puts("      _arguments \\");
        for (const struct option *option = option_table(); option->commands; option++)
            if (option->name && option_serves(option, command))
                print_zsh_option(option);
        puts("        '*:file:_files' ;;");
    }
    puts("esac");
}

int main(int argc, char **argv)
{
    if (argc != 3 || !freopen(argv[2], "w", stdout)) {
        fputs("usage: manual man|bash|zsh FILE\n", stderr);
        return 2;
    }
    if (strcmp(argv[1], "man") == 0)
        print_man();
    else if (strcmp(argv[1], "bash") == 0)
        print_bash();
    else
        print_zsh();
    return fclose(stdout) != 0;
}
