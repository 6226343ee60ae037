#include "cli/console.h"

#include "base/platform.h"
#include "io/system.h"
#include "io/text.h"

#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

/* The bar appears after FIRST_BAR_SECONDS, and is redrawn every BAR_SECONDS. */
#define FIRST_BAR_SECONDS 0.5
#define BAR_SECONDS 0.1

enum { BAR_WIDTH = 24 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* `lock` guards this state. */
static struct {
    enum tone faintest;
    bool terminal, bar_shown;
    double started, next_bar;
} console = {.faintest = TONE_NOTE};

static atomic_int interruption;

static void on_signal(int number)
{
    interruption = number;
}

void console_open(const struct common_settings *settings)
{
    console.faintest = settings->quiet ? TONE_ERROR : settings->verbose ? TONE_DETAIL : TONE_NOTE;
    console.terminal = !settings->quiet && system_is_terminal(stderr);
    static char held_back[1 << 16];
    setvbuf(stderr, held_back, _IOFBF, sizeof held_back);
    console.started = platform_seconds();
    console.next_bar = console.started + FIRST_BAR_SECONDS;
    system_catch_stops(on_signal);
}

/* Libraries such as libjxl print lines of their own. Those lines wait in the stream's buffer, and are dropped
 * here. */
static void begin_writing(void)
{
    pthread_mutex_lock(&lock);
    system_drop_buffered(stderr);
}

static void end_writing(void)
{
    fflush(stderr);
    pthread_mutex_unlock(&lock);
}

static void remove_bar(void)
{
    if (console.bar_shown)
        fputs("\r\033[K", stderr);
    console.bar_shown = false;
}

/* A byte that is no UTF-8 may be a control character of an older encoding. */
static void replace_controls(char *line)
{
    char *to = line;
    for (size_t length; *line; line += length ? length : 1) {
        length = utf8_length(line);
        if (!length || utf8_is_control(line, length))
            *to++ = '?';
        else
            to = (char *)memmove(to, line, length) + length;
    }
    *to = '\0';
}

static bool is_setting(const char *name, size_t length)
{
    const ths_setting *setting;
    for (size_t i = 0; (setting = ths_setting_at(i)); i++)
        if (strlen(setting->name) == length && strncmp(setting->name, name, length) == 0)
            return strcmp(setting->group, "data") != 0;
    return false;
}

void spell_as_options(const char *message, char *text, size_t size)
{
    size_t used = 0;
    *text = '\0';
    while (*message && used < size) {
        const char *name = message + 1, *end = *message == '`' ? strchr(name, '`') : NULL;
        size_t length = end ? strcspn(name, "=`") : 0;
        if (!end || !is_setting(name, length)) {
            used += (size_t)snprintf(text + used, size - used, "%c", *message++);
            continue;
        }
        const char *value = name + length == end ? end : name + length + 1;
        used += (size_t)snprintf(text + used, size - used, "--%.*s%s%.*s", (int)length, name,
                                 value < end ? " " : "", (int)(end - value), value);
        message = end + 1;
    }
}

void console_say(enum tone tone, const char *format, ...)
{
    if (tone > console.faintest)
        return;
    char message[4096], line[sizeof message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    spell_as_options(message, line, sizeof line);
    replace_controls(line);
    begin_writing();
    remove_bar();
    fprintf(stderr, "%s%s\n",
            tone == TONE_ERROR     ? "thsmooth: "
            : tone == TONE_WARNING ? "warning: "
                                   : "",
            line);
    end_writing();
}

void console_warn(const char *path, struct warnings *warnings)
{
    for (const char *line = warnings->text, *end; (end = strchr(line, '\n')); line = end + 1)
        console_say(TONE_WARNING, "%s: %.*s", path, (int)(end - line), line);
    *warnings->text = '\0';
}

void console_progress(const char *label, double done)
{
    if (!console.terminal)
        return;
    begin_writing();
    double now = platform_seconds();
    if (now >= console.next_bar) {
        int filled = (int)(done * BAR_WIDTH);
        long left = lround(fmin((now - console.started) * (1 - done) / fmax(done, 1e-6), 1e6));
        fprintf(stderr, "\r%s [%.*s%*s] %3.0f%%", label, filled, "########################",
                BAR_WIDTH - filled, "", 100 * done);
        fprintf(stderr, done > 0.01 ? ", %ld:%02ld left\033[K" : "\033[K", left / 60, left % 60);
        console.bar_shown = true;
        console.next_bar = now + BAR_SECONDS;
    }
    end_writing();
}

static bool watch(void *label, double done)
{
    if (label)
        console_progress(label, done);
    return !interruption;
}

ths_control console_control(const struct common_settings *settings, const char *label)
{
    return (ths_control){.threads = (int)settings->threads,
                         .max_memory = settings->max_memory,
                         .progress = watch,
                         .user = (void *)label};
}

bool console_interrupted(void)
{
    return interruption;
}

void console_close(void)
{
    begin_writing();
    remove_bar();
    end_writing();
    if (!interruption)
        return;
    signal(interruption, SIG_DFL);
    raise(interruption);
}
