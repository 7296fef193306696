#include "page/page.h"

const char page_head[] =
    "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" "
    "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
    "<style>\n"
    ":root{color-scheme:light dark;--paper:#fff;--ink:#1c2430;--soft:#5b6675;--rule:#dde2e8;"
    "--blue:#1769b5;--orange:#c75b00;--green:#0b8a64;--purple:#9a4aa5;--red:#c22f3c}\n"
    "@media(prefers-color-scheme:dark){:root{--paper:#14181e;--ink:#e4e8ee;--soft:#9ba6b5;"
    "--rule:#2f3742;--blue:#63aef5;--orange:#f5a04a;--green:#45c9a0;--purple:#d596de;"
    "--red:#f57c86}}\n"
    "body{max-width:960px;margin:20px auto;padding:0 16px;background:var(--paper);"
    "color:var(--ink);font:14px/1.4 system-ui,sans-serif}\n"
    "h1{font-size:22px;margin:0;overflow-wrap:anywhere}h2{font-size:16px;margin:18px 0 0}\n"
    "p{margin:2px 0 6px;color:var(--soft)}section,.scroll{overflow-x:auto}\n"
    "table{border-collapse:collapse;width:100%;font-variant-numeric:tabular-nums}\n"
    "th,td{padding:3px 8px;text-align:right;border-bottom:1px solid var(--rule)}\n"
    "th{color:var(--soft);font-weight:500}th:first-child,td:first-child{text-align:left}\n"
    "td.wide{width:45%}td b{display:block;height:10px;min-width:1px;background:var(--blue)}\n"
    ".key span{display:inline-block;margin-right:16px;font-size:13px}\n"
    ".key i{display:inline-block;width:18px;margin:0 5px 4px 0;border-top:2px solid}\n"
    "svg{display:block;width:100%;min-width:640px}path{fill:none;stroke:currentColor}\n"
    "text{font-size:11px;text-anchor:middle;fill:var(--soft)}text.end{text-anchor:end}\n"
    ".link,.grid{color:var(--rule)}.parent,.up{color:var(--blue)}.p2p{color:var(--green)}\n"
    ".installed,.down{color:var(--orange)}.multicast{color:var(--purple)}\n"
    ".reachable{color:var(--soft);stroke-dasharray:2 4}.key .reachable{border-top-style:dotted}\n"
    ".series,.parent{stroke-width:1.6;stroke-linecap:round;stroke-linejoin:round}\n"
    ".series.up{stroke-width:6}.series.down{stroke-width:3.6}.series.multicast{stroke-dasharray:5 "
    "7}\n"
    ".installed{stroke-width:2.4}.crowded .parent{stroke-width:.6}\n"
    ".node circle{fill:var(--paper);stroke:var(--blue)}.crowded .node circle{fill:var(--blue)}\n"
    ".node text{fill:var(--ink);font-size:10px}\n"
    ".border rect{fill:var(--ink)}.border text{fill:var(--paper);font-size:10px}\n"
    "svg g.dead.dead circle,svg .dead rect{fill:var(--paper);stroke:var(--red);"
    "stroke-dasharray:2 2}.dead text{fill:var(--red)}\n"
    ".bar{fill:var(--blue);opacity:.75}.warmup{fill:var(--soft);opacity:.12;pointer-events:none}\n"
    ".event{color:var(--red)}.event path{stroke-dasharray:3 3}.event text{fill:var(--red)}\n"
    "</style>\n";

void page_text(FILE *out, const char *text)
{
    for (; *text != '\0'; text++) {
        const unsigned char octet = (unsigned char)*text;
        if (octet == '<' || octet == '>' || octet == '&' || octet == '"' || octet == '\'') {
            fprintf(out, "&#%u;", octet);
        } else {
            fputc(octet < ' ' || octet == 0x7F ? ' ' : octet, out);
        }
    }
}
