#include "shell.h"

#include "io/image/codec.h"
#include "io/path.h"

#include <fcntl.h>
#include <limits.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

char messages[8192];
static json_t *report;

void enter_folder(void)
{
    char folder[PATH_MAX], path[8192];
    const char *temporary = getenv("TMPDIR");
    snprintf(folder, sizeof folder, "%s/thsmooth-test-XXXXXX", temporary ? temporary : "/tmp");
    snprintf(path, sizeof path, PROGRAM_FOLDER ":%s", getenv("PATH"));
    cr_assert(mkdtemp(folder) && chdir(folder) == 0);
    setenv("PATH", path, 1);
    setenv("TEST_FOLDER", folder, 1);
    setenv("FAILING", FAILING_PROGRAM, 1);
    ths_image image = drawing(60, 40, 3, 0.04, 1);
    image = converted(&image, THS_TYPE_U8);
    save_image("in.png", &image);
}

void leave_folder(void)
{
    json_decref(report);
    shell("rm -rf \"${TEST_FOLDER:?}\"");
}

int shell(const char *command)
{
    FILE *log = tmpfile();
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, fileno(log), STDERR_FILENO);
    char *words[] = {"bash", "-e", "-o", "pipefail", "-c", (char *)command, NULL};
    pid_t child;
    int status = -1;
    if (posix_spawnp(&child, "bash", &actions, NULL, words, environ) == 0)
        waitpid(child, &status, 0);
    posix_spawn_file_actions_destroy(&actions);
    rewind(log);
    messages[fread(messages, 1, sizeof messages - 1, log)] = '\0';
    fclose(log);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

void expect(int status, const char *words, const char *command)
{
    int got = shell(command);
    cr_assert(got == status && strstr(messages, words), "`%s` gave %d: %s", command, got, messages);
}

void save_image(const char *path, const ths_image *image)
{
    const struct codec *codec;
    struct warnings warnings = {0};
    struct writing writing = {.file = fopen(path, "wbe"), .warnings = &warnings};
    cr_assert(writing.file && codec_for_extension(path_extension(path), &codec, NULL) == THS_OK &&
              codec_write(codec, &(struct picture){.image = *image}, &writing) == THS_OK &&
              fclose(writing.file) == 0);
}

ths_image load_image(const char *path)
{
    struct input input;
    struct picture picture = {0};
    struct warnings warnings = {0};
    const struct codec *codec;
    cr_assert(input_open(&input, path, NULL) == THS_OK &&
                  codec_for_content(&input, path, &codec, NULL) == THS_OK &&
                  codec_read(codec, &picture,
                             &(struct reading){&input,
                                               {SIZE_MAX, SIZE_MAX, SIZE_MAX, SIZE_MAX},
                                               .warnings = &warnings}) == THS_OK,
              "%s", path);
    ths_image image = converted(&picture.image, picture.image.type);
    picture_free(&picture);
    input_close(&input);
    return image;
}

json_t *load_report(const char *path)
{
    json_decref(report);
    report = json_load_file(path, JSON_DISABLE_EOF_CHECK, NULL);
    cr_assert(report, "%s is no JSON", path);
    return report;
}

double report_value(const char *path, const char *key)
{
    json_t *value = json_object_get(load_report(path), key);
    cr_assert(value, "%s lacks %s", path, key);
    return json_is_array(value) ? (double)json_array_size(value)
                                : json_is_true(value) + json_number_value(value);
}
