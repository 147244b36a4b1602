#include "api/write/table.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdint.h>

TestSuite(table, .timeout = 60);

/* Two rows, the second of them written apart. */
static void expect_table(vt_format format, const char *text, const char *expected) {
    static const char *const COLUMNS[] = {"α", "note"};
    vt_arena *arena = vt_arena_create(SIZE_MAX, NULL);
    vt_buffer output = {.arena = arena};
    vt_buffer apart = {.arena = arena};
    vt_json json = {.buffer = &output};
    vt_table table;
    vt_error err;
    cr_assert_eq(vt_table_create(arena, format, COLUMNS, 2, &table, &err), VT_OK);
    vt_table_open(&table, &json, NULL);
    vt_table_row(&table, &json, (double[]){-0.5, 0}, (const char *[]){NULL, text});
    vt_table_row(&table, &(vt_json){.buffer = &apart}, (double[]){NAN, -INFINITY}, NULL);
    vt_table_splice(&table, &json, &apart);
    vt_table_close(&table, &json);
    vt_buffer_put(&output, '\0');
    cr_expect_str_eq(output.bytes, expected);
    vt_arena_destroy(arena);
}

Test(table, never_shows_nan_or_infinity) {
    expect_table(VT_FORMAT_JSON, "a", "[[-0.5,\"a\"],[null,null]]");
    expect_table(VT_FORMAT_NDJSON, "a",
                 "{\"α\":-0.5,\"note\":\"a\"}\n{\"α\":null,\"note\":null}\n");
    expect_table(VT_FORMAT_CSV, "a", "α,note\n-0.5,a\n,\n");
}

Test(table, keeps_text_as_text) {
    expect_table(VT_FORMAT_JSON, "\"\\\n", "[[-0.5,\"\\\"\\\\\\u000a\"],[null,null]]");
    expect_table(VT_FORMAT_CSV, "a,\"b\"\n", "α,note\n-0.5,\"a,\"\"b\"\"\n\"\n,\n");
    expect_table(VT_FORMAT_CSV, "=1+1", "α,note\n-0.5,'=1+1\n,\n");
    expect_table(VT_FORMAT_CSV, " @A1,", "α,note\n-0.5,\"' @A1,\"\n,\n");
}

Test(table, replaces_what_is_not_utf8) {
    expect_table(VT_FORMAT_JSON, "é\xC3", "[[-0.5,\"é\uFFFD\"],[null,null]]");
    expect_table(VT_FORMAT_CSV, "\xC0\x80🦊", "α,note\n-0.5,\uFFFD\uFFFD🦊\n,\n");
}
