#include "io/page.h"

#include "io/text.h"

#include <string.h>

static const char style[] =
    "body{font:15px/1.4 sans-serif;margin:1em auto;max-width:1300px;padding:0 1em;color:#222}"
    "h1{font-size:1.4em;overflow-wrap:anywhere}h2{font-size:1.1em}"
    ".cells{display:grid;gap:8px}"
    ".cells button{padding:0;border:1px solid #bbb;background:#fff;cursor:zoom-in;font:inherit;min-width:0}"
    ".cells img{display:block;width:100%}"
    "dialog{border:1px solid #888;max-width:95vw}dialog::backdrop{background:#0009}"
    "#stack{position:relative;width:fit-content;margin:auto}#stack img{display:block}"
    "#stack img+img{position:absolute;top:0;left:0}#edges{mix-blend-mode:screen}#stack "
    "img[hidden]{display:none}"
    "#split{width:100%}code{user-select:all;background:#eee;padding:.3em;overflow-wrap:anywhere}";

static const char viewer[] =
    "<div><input id=split type=range value=30 aria-label=\"How much of the original shows\"></div>"
    "<p>Left: the original. Right: the result. <label><input id=show type=checkbox> Edges</label></p>"
    "<p><code id=command></code></p>"
    "<form method=dialog><button id=copy type=button>Copy the command</button> "
    "<button>Close</button></form></dialog>\n";

static const char script[] = "const $ = id => document.getElementById(id);\n"
                             "function update() {\n"
                             "  $('original').style.clipPath = `inset(0 ${100 - $('split').value}% 0 0)`;\n"
                             "  $('edges').hidden = !$('show').checked;\n"
                             "}\n"
                             "for (const cell of document.querySelectorAll('.cells button'))\n"
                             "  cell.onclick = () => {\n"
                             "    $('result').src = cell.querySelector('img').src;\n"
                             "    $('edges').src = cell.dataset.edges;\n"
                             "    $('command').textContent = cell.dataset.command;\n"
                             "    $('copy').textContent = 'Copy the command';\n"
                             "    update();\n"
                             "    $('viewer').showModal();\n"
                             "  };\n"
                             "$('split').oninput = $('show').onchange = update;\n"
                             "$('copy').onclick = () => {\n"
                             "  getSelection().selectAllChildren($('command'));\n"
                             "  if (document.execCommand('copy')) $('copy').textContent = 'Copied';\n"
                             "};\n";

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
            putc_unlocked(at + i <= png->count ? digits[group >> (18 - 6 * i) & 63] : '=', file);
    }
    fputc('"', file);
}

/* Quoted for a shell, and then for HTML. */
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

static void write_cells(FILE *file, const struct page *page, size_t first, size_t count, size_t columns)
{
    fprintf(file, "<div class=cells style=\"grid-template-columns:repeat(%zu,1fr)\">\n", columns);
    for (const struct page_cell *cell = page->cells + first; cell < page->cells + first + count; cell++) {
        fputs("<button data-command=\"thsmooth ", file);
        write_shell_word(file, page->input);
        fprintf(file, " smooth.png %s\" data-edges=", cell->options);
        write_png_address(file, &cell->edges);
        fputs("><img alt=\"\" src=", file);
        write_png_address(file, &cell->picture);
        fprintf(file, ">%s</button>\n", cell->label);
    }
    fputs("</div>\n", file);
}

void page_write(FILE *file, const struct page *page)
{
    fputs("<!DOCTYPE html>\n<html lang=en><meta charset=utf-8><meta name=viewport "
          "content=\"width=device-width\">\n<title>",
          file);
    text_write_markup(file, page->input);
    fprintf(file, "</title>\n<style>%s</style>\n<h1>Settings for ", style);
    text_write_markup(file, page->input);
    fprintf(file,
            "</h1>\n<p>%s Click a result to compare it with the original, and to get its "
            "command.</p>\n<h2>Presets</h2>\n",
            page->extent);
    write_cells(file, page, page->grid_count, page->preset_count, page->preset_count);
    fputs("<h2>Flatter to the right, fewer edges further down</h2>\n", file);
    write_cells(file, page, 0, page->grid_count, page->grid_columns);
    fputs("<dialog id=viewer><div id=stack><img id=result alt=Result><img id=original alt=Original src=",
          file);
    write_png_address(file, &page->original);
    fprintf(file, "><img id=edges alt=Edges></div>\n%s<script>\n%s</script>\n</html>\n", viewer, script);
}
