#include "cli/image/idle.h"

#include "cli/console.h"

struct idle {
    bool holds;
    const char *option, *reason;
};

static void warn_of(const struct idle *all, size_t count, struct warnings *warnings)
{
    for (size_t i = 0; i < count; i++)
        if (all[i].holds)
            warnings_add(warnings, "%s does nothing %s", all[i].option, all[i].reason);
}

void idle_warn_of_command(const struct settings *settings, bool is_batch)
{
    const struct image_settings *image = &settings->image;
    const struct idle all[] = {
        {image->map_formats[MAP_LABELS] && !image->maps[MAP_LABELS], "--labels-format", "without --labels"},
        {image->map_formats[MAP_CONTOURS] && !image->maps[MAP_CONTOURS], "--contours-format",
         "without --contours"},
        {settings->batch.recursive && !is_batch, "--recursive", "without a folder"},
        {settings->common.allow_loss && !settings->common.force, "--allow-loss", "without --force"}};
    struct warnings warnings = {0};
    warn_of(all, COUNT(all), &warnings);
    console_warn("the options", &warnings);
}

void idle_warn_of_file(struct conversion *self)
{
    const struct image_settings *image = &settings_of(self)->image;
    const struct output *output = outputs_at(&self->job->outputs, OUT_PICTURE);
    bool has_alpha = self->subject.in.has_alpha || conversion_draws(self);
    const struct idle all[] = {
        {image->quality && !(self->writer->holds & (HOLDS_LOSSY | HOLDS_ONLY_LOSSY)), "--quality",
         "for a format without loss"},
        {image->depth.given && conversion_draws(self), "--depth", "for a drawing"},
        {image->background.given && !has_alpha, "--background", "on a picture without transparency"},
        {image->steady && self->pages_read == 1, "--steady", "on a single picture"},
        {image->keep_dates && output && output->is_direct, "--keep-dates", "for a pipe"}};
    if (!self->job->reserve)
        warn_of(all, COUNT(all), &self->warnings);
}
