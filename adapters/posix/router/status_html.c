#include "page/page.h"
#include "router/status.h"

#include <time.h>

/* The browser reloads it, so whoever rewrites the file has a live page. */
static const char head_end[] =
    "<meta http-equiv=\"refresh\" content=\"10\">\n"
    "<style>tr.unreachable td,.alarm{color:var(--red)}"
    ".counts{columns:260px;column-gap:32px}"
    ".counts p{display:flex;justify-content:space-between;gap:12px;margin:0;padding:2px 0;"
    "break-inside:avoid;border-bottom:1px solid var(--rule)}"
    ".counts span{color:var(--ink);overflow-wrap:anywhere}</style>\n</head><body>\n";

static void write_value(const json_t *value, FILE *out)
{
    char cell[ROUTER_CELL_SIZE];
    page_text(out, router_status_cell(cell, value));
}

static void write_title(const json_t *status, const char *element, FILE *out)
{
    fprintf(out, "<%s>Hydro %s ", element,
            router_status_is_border(status) ? "border router" : "node");
    write_value(json_object_get(status, "id"), out);
    fprintf(out, "</%s>\n", element);
}

static bool is_unreachable(const json_t *row)
{
    return json_is_false(json_object_get(row, "reachable"));
}

static void write_summary(const json_t *status, FILE *out)
{
    const json_t *routers = json_object_get(status, "routers");
    const time_t now = time(NULL);
    struct tm fields = {0};
    char date[sizeof "2000-01-01 00:00:00"];
    size_t unreachable = 0;
    for (size_t i = 0; i < json_array_size(routers); i++) {
        unreachable += is_unreachable(json_array_get(routers, i)) ? 1U : 0U;
    }
    fputs("<p>", out);
    if (strftime(date, sizeof date, "%F %T", gmtime_r(&now, &fields)) != 0U) {
        fprintf(out, "As of %s UTC. ", date);
    }
    if (json_is_array(routers)) {
        fprintf(out, "Routers: %zu. <span%s>Unreachable: %zu.</span>", json_array_size(routers),
                unreachable != 0U ? " class=\"alarm\"" : "", unreachable);
    }
    fputs("</p>\n", out);
}

static void write_rows(json_t *rows, FILE *out)
{
    json_t *first = json_array_get(rows, 0);
    fputs("<table><tr>", out);
    for (void *at = json_object_iter(first); at != NULL; at = json_object_iter_next(first, at)) {
        fputs("<th>", out);
        page_text(out, json_object_iter_key(at));
        fputs("</th>", out);
    }
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        fputs(is_unreachable(row) ? "</tr>\n<tr class=\"unreachable\">" : "</tr>\n<tr>", out);
        for (void *at = json_object_iter(first); at != NULL;
             at = json_object_iter_next(first, at)) {
            fputs("<td>", out);
            write_value(json_object_get(row, json_object_iter_key(at)), out);
            fputs("</td>", out);
        }
    }
    fputs("</tr></table>", out);
}

/* The plain members of `object`. Those of a `group`, such as a layer's drops, only if not zero. */
static void write_members(const char *group, json_t *object, FILE *out)
{
    for (void *at = json_object_iter(object); at != NULL; at = json_object_iter_next(object, at)) {
        const json_t *value = json_object_iter_value(at);
        if (!json_is_array(value) && !json_is_object(value) &&
            (*group == '\0' || json_integer_value(value) != 0)) {
            fputs("<p>", out);
            page_text(out, group);
            fputc(' ', out);
            page_text(out, json_object_iter_key(at));
            fputs("<span>", out);
            write_value(value, out);
            fputs("</span></p>\n", out);
        }
    }
}

static void write_section(const char *key, json_t *value, FILE *out)
{
    fputs("<section><h2>", out);
    page_text(out, key);
    fputs("</h2>", out);
    if (json_is_array(value)) {
        write_rows(value, out);
    } else {
        fputs("<div class=\"counts\">", out);
        write_members("", value, out);
        for (void *at = json_object_iter(value); at != NULL;
             at = json_object_iter_next(value, at)) {
            write_members(json_object_iter_key(at), json_object_iter_value(at), out);
        }
        fputs("</div>", out);
    }
    fputs("</section>\n", out);
}

bool router_status_html(json_t *status, FILE *out)
{
    const json_t *links = json_object_get(status, "links");
    fputs(page_head, out);
    write_title(status, "title", out);
    fputs(head_end, out);
    write_title(status, "h1", out);
    write_summary(status, out);
    if (!router_status_draw(status, out)) {
        return false;
    }
    for (void *at = json_object_iter(status); at != NULL; at = json_object_iter_next(status, at)) {
        json_t *value = json_object_iter_value(at);
        /* The drawing has the links, whose table would be the longest by far. */
        if (value != links && (json_array_size(value) != 0U || json_is_object(value))) {
            write_section(json_object_iter_key(at), value, out);
        }
    }
    fputs("<section><h2>this router</h2><div class=\"counts\">", out);
    write_members("", status, out);
    fputs("</div></section>\n</body></html>\n", out);
    return true;
}
