#include "io/page/page.h"

#include "io/text.h"

#include <string.h>

/* The build embeds page.css and page.js as these arrays. */
extern const unsigned char page_style[], page_script[];

static void write_png_address(FILE *file, const struct list *png)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const uint8_t *bytes = png->items;
    fputs("\"data:image/png;base64,", file);
    for (size_t at = 0; at < png->count; at += 3) {
        uint32_t group = 0;
        for (size_t i = 0; i < 3; i++)
            group = group << 8 | (at + i < png->count ? bytes[at + i] : 0U);
        for (size_t i = 0; i < 4; i++)
            putc(at + i <= png->count ? digits[group >> (18 - 6 * i) & 63] : '=', file);
    }
    fputc('"', file);
}

/* Writes a word quoted for a shell, and then for HTML. */
static void write_shell_word(FILE *file, const char *word)
{
    bool plain = !word[strspn(word, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./")];
    fprintf(file, "%s%s", word[0] == '-' && word[1] ? "./" : "", plain ? "" : "&#39;");
    for (size_t length; *word; word += length) {
        char letter[5] = "";
        length = utf8_length(word) ? utf8_length(word) : 1;
        text_write_markup(file, *word == '\'' ? "'\\''" : memcpy(letter, word, length));
    }
    fputs(plain ? "" : "&#39;", file);
}

static void write_png_attribute(FILE *file, const char *name, const struct list *png)
{
    fprintf(file, " %s=", name);
    write_png_address(file, png);
}

static void write_cell(FILE *file, const struct html_page *page, const struct page_cell *cell)
{
    fputs("<button data-command=\"thsmooth ", file);
    write_shell_word(file, page->input);
    fprintf(file, " smooth.png %s\"", cell->options);
    write_png_attribute(file, "data-edges", &cell->edges[VIEW_WHOLE]);
    if (page->has_part) {
        write_png_attribute(file, "data-part", &cell->pictures[VIEW_PART]);
        write_png_attribute(file, "data-part-edges", &cell->edges[VIEW_PART]);
    }
    fputs("><img alt=\"\"", file);
    write_png_attribute(file, "src", &cell->pictures[VIEW_WHOLE]);
    fprintf(file, ">%s</button>\n", cell->label);
}

static void write_cells(FILE *file, const struct html_page *page, size_t first, size_t count, size_t columns)
{
    fprintf(file, "<div class=cells style=\"grid-template-columns:repeat(%zu,1fr)\">\n", columns);
    for (size_t i = first; i < first + count; i++)
        write_cell(file, page, &page->cells[i]);
    fputs("</div>\n", file);
}

static void write_heading(FILE *file, const struct html_page *page)
{
    fputs("<!DOCTYPE html>\n<html lang=en><meta charset=utf-8>\n"
          "<meta name=viewport content=\"width=device-width\">\n<title>",
          file);
    text_write_markup(file, page->input);
    fprintf(file, "</title>\n<style>\n%s</style>\n<h1>Settings for ", page_style);
    text_write_markup(file, page->input);
    fputs("</h1>\n<p>Click a result to compare it with the original, and to get its command.", file);
    if (page->has_part)
        fprintf(file,
                " All %zu x %zu pixels were smoothed, and are shown reduced. A click also shows %zu x %zu of "
                "them at "
                "full size; --at-x and --at-y choose another part.",
                page->width, page->height, page->part.width, page->part.height);
    fputs("</p>\n", file);
}

static double percent(size_t part, size_t whole)
{
    return 100 * (double)part / (double)whole;
}

static void write_view(FILE *file, const struct html_page *page, enum page_view view)
{
    fputs("<div class=view><img class=result alt=Result><img class=original alt=Original", file);
    write_png_attribute(file, "src", &page->originals[view]);
    fputs("><img class=edges alt=Edges>", file);
    if (view == VIEW_WHOLE && page->has_part)
        fprintf(file, "<div class=frame style=\"left:%.2f%%;top:%.2f%%;width:%.2f%%;height:%.2f%%\"></div>",
                percent(page->part.x, page->width), percent(page->part.y, page->height),
                percent(page->part.width, page->width), percent(page->part.height, page->height));
    fputs("</div>\n", file);
}

static void write_viewer(FILE *file, const struct html_page *page)
{
    fputs("<dialog id=viewer><div class=views>\n", file);
    write_view(file, page, VIEW_WHOLE);
    if (page->has_part)
        write_view(file, page, VIEW_PART);
    fputs("</div>\n"
          "<div><input id=split type=range value=30 aria-label=\"How much of the original shows\"></div>\n"
          "<p>Left: the original. Right: the result. <label><input id=show type=checkbox> Edges</label></p>\n"
          "<p><code id=command></code></p>\n"
          "<form method=dialog><button id=copy type=button>Copy the command</button> "
          "<button>Close</button></form>\n"
          "</dialog>\n",
          file);
}

void page_write(FILE *file, const struct html_page *page)
{
    write_heading(file, page);
    fputs("<h2>Presets</h2>\n", file);
    write_cells(file, page, page->grid_count, page->preset_count, page->preset_count);
    fputs("<h2>Flatter to the right, fewer edges further down</h2>\n", file);
    write_cells(file, page, 0, page->grid_count, page->grid_columns);
    write_viewer(file, page);
    fprintf(file, "<script>\n%s</script>\n</html>\n", page_script);
}
