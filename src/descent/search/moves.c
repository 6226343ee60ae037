/* The picture is divided into bands of rows. Every second band is moved at once, and then the others, so the
 * result does not depend on the threads. Each round returns only to the tiles that the last one changed. */
#include "descent/search/moves.h"

#include "base/alloc.h"
#include "base/util.h"
#include "descent/bcd.h"
#include "descent/search/line_moves.h"
#include "descent/search/spots.h"

/* A band has this many rows. Taller bands split fewer runs and spots, but give the threads fewer tasks. */
enum { MOVE_BAND_ROWS = 8 * TILE_ROWS };

enum move_kind { ALONG_ROWS, ALONG_COLUMNS, SPOTS };

struct mover {
    struct field *field;
    struct job *job;
    bool round;
    struct tiles pending[2];     /* The next moves along rows, and along columns, visit these. */
    struct tiles moved, touched; /* The last pass changed pixels in `moved`, and links in `touched`. */
    char *scratch;               /* Each thread has a part, for spots_run. */

    /* The rest describes the current pass. */
    enum move_kind kind;
    size_t shift;  /* The bands start this many rows above the picture. */
    size_t parity; /* The even or the odd bands move. */
};

static void move_band(void *context, size_t task, int worker)
{
    struct mover *mover = context;
    struct field *field = mover->field;
    size_t start = (2 * task + mover->parity) * MOVE_BAND_ROWS, top = MAX(start, mover->shift) - mover->shift;
    size_t bottom = MIN(start + MOVE_BAND_ROWS - mover->shift, field->shape.height);
    if (mover->kind == SPOTS) {
        spots_run(field, top, bottom, &mover->moved,
                  mover->scratch + (size_t)worker * spots_bytes(field, MOVE_BAND_ROWS));
        return;
    }
    struct line_moves moves = {field, mover->kind == ALONG_ROWS ? RIGHT : DOWN, mover->round,
                               &mover->pending[mover->kind], &mover->moved};
    line_moves_run(&moves, top, bottom);
}

static ths_status run_pass(struct mover *mover, enum move_kind kind)
{
    struct field *field = mover->field;
    size_t bands = divide_up(field->shape.height + mover->shift, MOVE_BAND_ROWS);
    mover->kind = kind;
    tiles_fill(&mover->moved, false);
    for (mover->parity = 0; mover->parity < 2; mover->parity++)
        pool_divide(mover->job->pool, (bands + 1 - mover->parity) / 2, bands, move_band, mover);

    tiles_grow(&mover->touched, &mover->moved);
    bcd_threshold_tiles(field, &mover->touched, CLOSING_FACTOR * field->model.mu, mover->job);
    if (kind != SPOTS)
        tiles_fill(&mover->pending[kind], false);
    tiles_add(&mover->pending[ALONG_ROWS], &mover->touched);
    tiles_add(&mover->pending[ALONG_COLUMNS], &mover->touched);
    return job_progress(mover->job, 0);
}

static ths_status run_rounds(struct mover *mover, struct moves moves)
{
    tiles_fill(&mover->pending[ALONG_ROWS], true);
    tiles_fill(&mover->pending[ALONG_COLUMNS], true);
    for (int round = 0; round < moves.rounds; round++) {
        /* A run down a column ends with its band, so the bands' borders take turns. */
        mover->shift = round % 2 ? MOVE_BAND_ROWS / 2 : 0;
        TRY(run_pass(mover, ALONG_ROWS));
        TRY(run_pass(mover, ALONG_COLUMNS));
        if (moves.spots && round == 0)
            TRY(run_pass(mover, SPOTS));
    }
    return THS_OK;
}

ths_status moves_run(struct field *field, struct moves moves, struct job *job)
{
    struct mover mover = {.field = field,
                          .job = job,
                          .round = moves.round,
                          .scratch = alloc_bulk(spots_bytes(field, MOVE_BAND_ROWS), (size_t)job->threads)};
    bool ready = mover.scratch && field_new_tiles(field, &mover.moved) &&
                 field_new_tiles(field, &mover.touched) && field_new_tiles(field, &mover.pending[0]) &&
                 field_new_tiles(field, &mover.pending[1]);
    ths_status status = ready ? run_rounds(&mover, moves) : FAIL_MEMORY(job->error);
    tiles_free(&mover.pending[0]);
    tiles_free(&mover.pending[1]);
    tiles_free(&mover.moved);
    tiles_free(&mover.touched);
    alloc_free(mover.scratch);
    return status;
}
