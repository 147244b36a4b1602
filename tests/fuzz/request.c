/* The whole way of a request. An input is three parts, divided by line ends: the endpoint, the
 * Accept header, and the body, or after a question mark the query. */
#include "server/http/negotiate.h"
#include "tests/fuzz/fuzz.h"

#include <cjson/cJSON.h>
#include <string.h>

enum { MOST_PAIRS = 64, MOST_OUTPUT = 1 << 18, MOST_MEMORY = 16 << 20 };
/* Work that ignores this limit shows as one of libFuzzer's time-outs. */
static const double COMPUTING_SECONDS = 0.01;

static size_t split_query(char *text, vt_query_pair pairs[MOST_PAIRS]) {
    size_t count = 0;
    for (; text && count < MOST_PAIRS; count++) {
        char *value = strsep(&text, "&");
        pairs[count].name = strsep(&value, "=");
        pairs[count].value = value;
    }
    return count;
}

/* Takes all of the output, and cuts a long one short as a shutdown would. */
static char *drive(vt_arena *arena, vt_job *job) {
    char *answer = NULL;
    size_t total = 0;
    do {
        if (total > MOST_OUTPUT) vt_job_abort(job, VT_ERR_BUSY, "That is enough.");
        vt_slice slice = vt_slice_of(0.002);
        vt_job_pump(job, &slice);
        size_t length = 0;
        const char *output = vt_job_output(job, &length);
        answer = vt_resize(arena, answer, total + length + 1, 1);
        if (length > 0) memcpy(answer + total, output, length);
        total += length;
        vt_job_consume(job, length);
    } while (!vt_job_finished(job));
    answer[total] = '\0';
    REQUIRE(strlen(answer) == total);
    return answer;
}

/* The answer is well-formed, and a failure always shows. */
static void check_answer(const vt_job *job, vt_format format, char *answer) {
    const vt_head *head = vt_job_head(job);
    bool failed = vt_job_result(job, NULL) != VT_OK;
    REQUIRE(head && (failed || head->status == 200));
    REQUIRE(!strpbrk(head->warnings, "\r\n"));
    if (head->status != 200 || format == VT_FORMAT_JSON) {
        cJSON *document = cJSON_ParseWithOpts(answer, NULL, true);
        REQUIRE(document);
        const char *status =
            cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(document, "status"));
        REQUIRE(failed != (status && strcmp(status, "ok") == 0));
        cJSON_Delete(document);
        return;
    }
    REQUIRE(failed == vt_job_breaks_off(job));
    for (char *line; format == VT_FORMAT_NDJSON && (line = strsep(&answer, "\n")) && answer;) {
        cJSON *row = cJSON_ParseWithOpts(line, NULL, true);
        REQUIRE(cJSON_IsObject(row));
        cJSON_Delete(row);
    }
}

static void answer_request(vt_arena *arena, const vt_request *request) {
    vt_limits limits = vt_limits_default();
    limits.value[VT_LIMIT_SECONDS] = COMPUTING_SECONDS;
    limits.value[VT_LIMIT_REQUEST_MEMORY] = MOST_MEMORY;
    vt_memory_pool pool = {.limit = MOST_MEMORY};
    vt_host host = {.limits = &limits, .pool = &pool, .cores = {.count = 1}};
    vt_job *job = vt_job_create(&host, request);
    check_answer(job, request->format, drive(arena, job));
    vt_job_destroy(job);
    REQUIRE(pool.used == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    vt_arena *arena = vt_arena_create(SIZE_MAX, NULL);
    char *text = memcpy(VT_NEW(arena, char, size + 1), data, size);
    char *rest = text;
    vt_request request = {.endpoint = vt_endpoint_find(strsep(&rest, "\n"))};
    const char *accept = strsep(&rest, "\n");
    vt_error err;
    if (request.endpoint && rest && vt_negotiate_format(accept, &request.format, &err) == VT_OK) {
        vt_query_pair pairs[MOST_PAIRS];
        if (rest[0] == '?') {
            request.query = pairs;
            request.query_count = split_query(rest + 1, pairs);
        } else {
            /* libFuzzer's own bytes, where reading past the end is caught. */
            request.body = (const char *)data + (rest - text);
            request.body_length = size - (size_t)(rest - text);
        }
        answer_request(arena, &request);
    }
    vt_arena_destroy(arena);
    return 0;
}
