/* Sweeps on the real server's threads, where ThreadSanitizer can watch them. */
#include "tests/http/harness/client.h"

#include <string.h>

TestSuite(sweep, .timeout = SUITE_SECONDS);

/* Cases with a negative b take the driver, for its switch, and those with a large one blow up. */
#define MIXED                                                                                      \
    "{\"model\":{\"equations\":{\"x\":\"x*(a - y) + b*x^2\",\"y\":\"-y*(3 - max(x, -b))\"}},"      \
    "\"initial\":[1,1],\"t_span\":[0,3],\"samples\":600,\"output\":{\"points\":5},"                \
    "\"vary\":{\"a\":{\"uniform\":[1,2]},\"b\":{\"normal\":[0.4,0.4]}},\"report\":\"%s\"}"

Test(sweep, one_thread_and_three_give_the_same_bytes) {
    static const char *const REPORTS[] = {"final", "summary", "trajectories", "bands"};
    process alone = start_server((launch){.arguments = {"--threads", "1"}});
    process together = start_server((launch){.arguments = {"--threads", "3"}});
    for (size_t k = 0; k < VT_COUNT(REPORTS); k++) {
        request what = {.path = "/sweep", .body = text_of(MIXED, REPORTS[k])};
        reply first = fetch(&alone, what);
        reply second = fetch(&together, what);
        cr_expect(first.status == 200 && strstr(first.body, "failed-cases"), "%s", REPORTS[k]);
        cr_expect(strcmp(first.body, second.body) == 0, "%s", REPORTS[k]);
    }
    stop_server(&alone);
    stop_server(&together);
}
