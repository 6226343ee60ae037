#include "io/image/sidecars.h"

#include "base/alloc.h"
#include "io/input.h"
#include "io/path.h"
#include "io/text.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

/* A world file's extension is the first and last letter of the picture's and a w, or the whole and a w, or
 * wld. */
enum { WORLD_SPELLINGS = 3 };

static char *spell_path(enum sidecar kind, const char *picture, int spelling, bool capitals)
{
    static const char *const endings[SIDECARS] = {"wld", "prj", "tab", "rpb", "aux.xml", "msk", "ovr"};
    const char *extension = path_extension(picture);
    char ending[32];
    snprintf(ending, sizeof ending, "%s", endings[kind]);
    if (kind == SIDECAR_WORLD && *extension && spelling == 0)
        snprintf(ending, sizeof ending, "%c%cw", *extension, extension[strlen(extension) - 1]);
    if (kind == SIDECAR_WORLD && *extension && spelling == 1)
        snprintf(ending, sizeof ending, "%sw", extension);
    for (char *letter = ending; *letter; letter++)
        *letter = (char)(capitals ? toupper((unsigned char)*letter) : tolower((unsigned char)*letter));
    if (kind <= SIDECAR_CAMERA)
        return path_with_extension(picture, ending);
    return text_format("%s.%s", picture, ending);
}

char *sidecar_path(enum sidecar kind, const char *picture)
{
    return spell_path(kind, picture, 0, false);
}

/* Tables of numbers share MapInfo's extension. */
static bool has_right_content(enum sidecar kind, const char *path)
{
    struct input input = {0};
    bool is_right = kind != SIDECAR_MAPINFO || (input_open(&input, path, NULL) == THS_OK &&
                                                strncasecmp((const char *)input.head, "!table", 6) == 0);
    input_close(&input);
    return is_right;
}

static bool find(enum sidecar kind, const char *picture, char **found)
{
    for (int attempt = 0; attempt < 2 * (kind == SIDECAR_WORLD ? WORLD_SPELLINGS : 1); attempt++) {
        struct file_facts facts;
        char *path = spell_path(kind, picture, attempt / 2, attempt % 2);
        if (!path)
            return false;
        if (system_facts(path, &facts) && facts.kind == FILE_PLAIN && !path_is_same(path, picture) &&
            has_right_content(kind, path)) {
            *found = path;
            return true;
        }
        alloc_free(path);
    }
    return true;
}

static ths_status read_file(const char *path, struct list *bytes, size_t max_size, ths_error *error)
{
    struct input input;
    ths_status status = input_open(&input, path, error);
    if (status == THS_OK && input.left != SIZE_MAX && input.left > max_size)
        status = FAIL(error, THS_ERROR_DATA, "is over the limit; raise --max-metadata");
    if (status == THS_OK)
        status = input_read_all(&input, bytes, SIZE_MAX, error);
    input_close(&input);
    return error_about(status, path, error);
}

ths_status sidecars_read(struct sidecars *sidecars, const char *picture, size_t max_size, ths_error *error)
{
    *sidecars = (struct sidecars){0};
    for (enum sidecar kind = 0; kind < SIDECAR_OVERVIEWS && strcmp(picture, "-") != 0; kind++) {
        if (!find(kind, picture, &sidecars->paths[kind]))
            return FAIL_MEMORY(error);
        if (sidecars->paths[kind])
            TRY(read_file(sidecars->paths[kind], &sidecars->bytes[kind], max_size, error));
    }
    return THS_OK;
}

void sidecars_free(struct sidecars *sidecars)
{
    for (enum sidecar kind = 0; kind < SIDECARS; kind++) {
        alloc_free(sidecars->paths[kind]);
        list_free(&sidecars->bytes[kind]);
    }
}

bool sidecars_include(const char *path)
{
    return path_has_extension(path, "msk ovr");
}
