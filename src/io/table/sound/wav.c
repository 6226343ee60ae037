/* WAV, through libsndfile: a row for each frame, in the file's own units. */
#include "base/dynlib.h"
#include "base/util.h"
#include "io/bytes.h"
#include "io/riff.h"
#include "io/table/format.h"

#include <math.h>
#include <sndfile.h>
#include <string.h>

#define SNDFILE_FUNCTIONS(X) \
    X(sf_open_virtual)       \
    X(sf_close)              \
    X(sf_command)            \
    X(sf_readf_double)       \
    X(sf_writef_double)      \
    X(sf_strerror)

static struct {
    SNDFILE_FUNCTIONS(DYNLIB_FIELD)
} sndfile;

enum { USUAL_RATE = 48000, MOST_CHANNELS = 1024 };

/* A program that writes to a pipe cannot know the size, and states this one or more. */
#define UNKNOWN_SIZE 0x7fff0000U

struct memory {
    struct list bytes;
    size_t place;
};

static sf_count_t memory_size(void *memory)
{
    return (sf_count_t)((struct memory *)memory)->bytes.count;
}

static sf_count_t memory_tell(void *memory)
{
    return (sf_count_t)((struct memory *)memory)->place;
}

static sf_count_t memory_seek(sf_count_t offset, int whence, void *memory)
{
    sf_count_t origin = whence == SEEK_SET   ? 0
                        : whence == SEEK_CUR ? memory_tell(memory)
                                             : memory_size(memory);
    ((struct memory *)memory)->place =
        (size_t)(origin + CLAMP(offset, -origin, memory_size(memory) - origin));
    return memory_tell(memory);
}

static sf_count_t memory_read(void *data, sf_count_t count, void *context)
{
    struct memory *memory = context;
    size_t size = MIN((size_t)count, memory->bytes.count - memory->place);
    if (size)
        memcpy(data, (char *)memory->bytes.items + memory->place, size);
    memory->place += size;
    return (sf_count_t)size;
}

static sf_count_t memory_write(const void *data, sf_count_t count, void *context)
{
    struct memory *memory = context;
    if (count <= 0 || !list_reserve(&memory->bytes, (size_t)count, 1))
        return 0;
    memcpy((char *)memory->bytes.items + memory->place, data, (size_t)count);
    memory->place += (size_t)count;
    memory->bytes.count = MAX(memory->bytes.count, memory->place);
    return count;
}

static ths_status open_sound(SNDFILE **sound, struct memory *memory, int mode, SF_INFO *info,
                             ths_error *error)
{
    static const char *const names[] = {SNDFILE_FUNCTIONS(DYNLIB_NAME) NULL};
    static struct dynlib library = {SNDFILE_LIBRARY, names, &sndfile, false};
    static SF_VIRTUAL_IO access = {memory_size, memory_seek, memory_read, memory_write, memory_tell};
    TRY(dynlib_load(&library, error));
    *sound = sndfile.sf_open_virtual(&access, mode, info, memory);
    if (!*sound)
        return FAIL(error, THS_ERROR_DATA, "libsndfile cannot open it as WAV: %s", sndfile.sf_strerror(NULL));
    sndfile.sf_command(*sound, SFC_SET_NORM_DOUBLE, NULL, SF_FALSE);
    return THS_OK;
}

static ths_status read_frames(SNDFILE *sound, const SF_INFO *info, struct table *table,
                              const struct table_reading *reading)
{
    struct numbers numbers;
    if (info->frames < 1)
        return FAIL(reading->error, THS_ERROR_DATA, "the sound has no samples");
    TRY(numbers_allocate(&numbers, (size_t)info->frames, (size_t)info->channels, reading->max_memory,
                         reading->error));
    TRY(table_of_numbers(table, numbers, reading->error));
    table->rate = info->samplerate;
    table->sound_format = info->format;
    return sndfile.sf_readf_double(sound, table->numbers->values, info->frames) == info->frames
               ? THS_OK
               : FAIL_TRUNCATED(reading->error);
}

/* Tells whether an extensible format names other speakers than libsndfile writes for its number of
 * channels. */
static bool has_own_speakers(const uint8_t *format, size_t size)
{
    static const uint64_t usual[] = {[1] = 0x4, [2] = 0x3, [4] = 0x33, [6] = 0x3f, [8] = 0xff};
    enum { EXTENSIBLE = 0xfffe, CHANNELS_AT = 2, SPEAKERS_AT = 20 };
    if (size < SPEAKERS_AT + 4 || bytes_get(format, 2, false) != EXTENSIBLE)
        return false;
    uint64_t channels = bytes_get(format + CHANNELS_AT, 2, false),
             speakers = bytes_get(format + SPEAKERS_AT, 4, false);
    return speakers && speakers != (channels < COUNT(usual) ? usual[channels] : 0);
}

/* libsndfile reads what there is of a truncated file, and says nothing. RF64 states the size of its samples
 * in an earlier chunk. `others` receives the names of the chunks that are not about the samples. */
static ths_status survey_chunks(const struct list *file, char *others, size_t room, ths_error *error)
{
    const uint8_t *bytes = file->items;
    uint64_t wide_size = 0;
    for (struct riff_chunk chunk = {0}; riff_next(file, &chunk);) {
        size_t left = file->count - chunk.start;
        bool is_data = strcmp(chunk.name, "data") == 0;
        if (strcmp(chunk.name, "ds64") == 0 && left >= 16)
            wide_size = bytes_get(bytes + chunk.start + 8, 8, false);
        bool is_known = wide_size || chunk.size < UNKNOWN_SIZE;
        if (is_data && wide_size)
            chunk.size = wide_size;
        if (is_data && is_known && chunk.size > left)
            return FAIL_TRUNCATED(error);
        if (strcmp(chunk.name, "fmt ") == 0 && has_own_speakers(bytes + chunk.start, MIN(left, chunk.size)))
            snprintf(others + strlen(others), room - strlen(others), " the places of its speakers");
        if (!strstr("data|fmt |fact|ds64|PEAK|JUNK|junk|PAD |FLLR", chunk.name))
            snprintf(others + strlen(others), room - strlen(others), " chunk '%s'", chunk.name);
    }
    return THS_OK;
}

/* RF64 from a pipe states no sizes, so libsndfile would find no samples. They run to the end. */
static void state_wide_sizes(const struct list *file)
{
    enum { SIZES = 16, FILE_HEADER = 8 };
    uint8_t *sizes = NULL;
    for (struct riff_chunk chunk = {0}; riff_next(file, &chunk);) {
        if (strcmp(chunk.name, "ds64") == 0 && file->count - chunk.start >= SIZES)
            sizes = (uint8_t *)file->items + chunk.start;
        if (sizes && strcmp(chunk.name, "data") == 0 && bytes_get(sizes + 8, 8, false) == 0) {
            bytes_put(sizes, 8, false, file->count - FILE_HEADER);
            bytes_put(sizes + 8, 8, false, file->count - chunk.start);
        }
    }
}

static ths_status read_memory(struct memory *memory, struct table *table, const struct table_reading *reading)
{
    char others[sizeof table->left_out] = "";
    uint64_t stated = bytes_get(reading->input->head + 4, 4, false);
    TRY(input_read_all(reading->input, &memory->bytes, reading->max_memory, reading->error));
    if (stated > memory->bytes.count && stated < UNKNOWN_SIZE)
        return FAIL_TRUNCATED(reading->error);
    state_wide_sizes(&memory->bytes);
    TRY(survey_chunks(&memory->bytes, others, sizeof others, reading->error));
    SNDFILE *sound;
    SF_INFO info = {0};
    TRY(open_sound(&sound, memory, SFM_READ, &info, reading->error));
    ths_status status = read_frames(sound, &info, table, reading);
    sndfile.sf_close(sound);
    memcpy(table->left_out, others, sizeof others);
    return status;
}

static ths_status read_wav(struct table *table, const struct table_reading *reading)
{
    struct memory memory = {0};
    ths_status status = read_memory(&memory, table, reading);
    list_free(&memory.bytes);
    return status;
}

struct encoding {
    int format, bits; /* `bits` is 0 for floats. */
};

/* A table's numbers become floats, and a compressed sound's 16 bits. */
static struct encoding encoding_like(int format)
{
    static const struct encoding plain[] = {{SF_FORMAT_PCM_U8, 8},
                                            {SF_FORMAT_PCM_24, 24},
                                            {SF_FORMAT_PCM_32, 32},
                                            {SF_FORMAT_FLOAT, 0},
                                            {SF_FORMAT_DOUBLE, 0}};
    if (!format)
        return (struct encoding){SF_FORMAT_WAV | SF_FORMAT_FLOAT, 0};
    for (size_t i = 0; i < COUNT(plain); i++)
        if (plain[i].format == (format & SF_FORMAT_SUBMASK))
            return (struct encoding){format, plain[i].bits};
    return (struct encoding){(format & SF_FORMAT_TYPEMASK) | SF_FORMAT_PCM_16, 16};
}

static ths_status write_memory(struct memory *memory, const struct numbers *numbers,
                               const struct table_writing *writing)
{
    struct encoding encoding = encoding_like(writing->like->sound_format);
    double rate = writing->like->rate, top = encoding.bits ? ldexp(1, encoding.bits - 1) : INFINITY;
    SF_INFO info = {.samplerate = rate >= 1 && rate < 1e9 ? (int)lround(rate) : USUAL_RATE,
                    .channels = (int)numbers->columns,
                    .format = encoding.format};
    SNDFILE *sound;
    TRY(open_sound(&sound, memory, SFM_WRITE, &info, writing->error));
    sndfile.sf_command(sound, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
    bool done = true;
    for (size_t row = 0; done && row < numbers->rows; row++) {
        double frame[MOST_CHANNELS];
        for (size_t column = 0; column < numbers->columns; column++)
            frame[column] = CLAMP(*numbers_at(numbers, row, column), -top, top - 1);
        done = sndfile.sf_writef_double(sound, frame, 1) == 1;
    }
    return sndfile.sf_close(sound) == 0 && done ? THS_OK : FAIL_MEMORY(writing->error);
}

static ths_status write_wav(const struct numbers *numbers, const struct table_writing *writing)
{
    if (numbers->columns > MOST_CHANNELS)
        return FAIL(writing->error, THS_ERROR_DATA, "WAV holds at most %d columns; write CSV or NPY",
                    MOST_CHANNELS);
    struct memory memory = {0};
    ths_status status = write_memory(&memory, numbers, writing);
    if (status == THS_OK)
        fwrite(memory.bytes.items, 1, memory.bytes.count, writing->file);
    list_free(&memory.bytes);
    return status;
}

const struct table_format wav_format = {
    .name = "WAV", .extensions = "wav", .recognises = is_wav, .read = read_wav, .write = write_wav};
