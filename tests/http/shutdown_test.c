#include "tests/http/harness/client.h"

#include <signal.h>

TestSuite(shutdown, .timeout = SUITE_SECONDS);

static const char LAST_CHUNK[] = "\r\n0\r\n\r\n";

static void begin_drain(const process *server) {
    kill(server->pid, SIGTERM);
    EVENTUALLY(FETCH(server, "/readyz").status == 503);
}

Test(shutdown, running_responses_finish_and_new_solves_are_refused) {
    process server = SERVER("--grace-period", "100");
    int kept = open_socket(&server);
    int stream = start_post(&server, "/simulate", SOLVE_OF(200000));
    int upload = open_socket(&server);
    send_text(upload, "POST /simulate HTTP/1.1\r\nHost: a\r\nExpect: 100-continue\r\n"
                      "Content-Length: 21\r\n\r\n");
    receive_until(upload, "100 Continue");
    receive_until(stream, "200 OK");

    begin_drain(&server);
    EVENTUALLY(FETCH(&server, "/simulate", SMALL_SOLVE).status == 503);
    cr_expect(FETCH(&server, "/healthz").status == 200);
    send_text(kept, "GET /simulate?model=scavenger HTTP/1.1\r\nHost: a\r\n\r\n");
    EXPECT_HAS(receive_all(kept).text, "Retry-After: 1");

    send_text(upload, "{\"model\":\"scavenger\"}");
    EXPECT_HAS(receive_all(upload).text, "\"status\":\"ok\"");
    transcript talk = receive_all(stream);
    EXPECT_HAS(talk.text + talk.length - 100, "\"ok\"}");
    cr_expect(ends_with(talk.text, talk.length, LAST_CHUNK));
    await_clean_exit(&server);
}

Test(shutdown, solves_are_taken_during_the_delay_and_a_second_signal_ends_it) {
    process server = SERVER("--drain-delay", "1000");
    begin_drain(&server);
    reply answer = FETCH(&server, "/simulate", SMALL_SOLVE);
    cr_expect(answer.status == 200);
    cr_expect_str_eq(header_of(&answer, "Connection"), "close");
    kill(server.pid, SIGINT);
    await_clean_exit(&server);
}

Test(shutdown, past_the_grace_period_no_response_passes_for_complete) {
    process server = SERVER("--grace-period", "0", "--threads", "4");
    int json = start_post(&server, "/simulate", ENDLESS_SOLVE);
    int csv = start_post(&server, "/simulate?format=csv", ENDLESS_SOLVE);
    int old = open_socket(&server);
    send_text(old, "GET /simulate?model=lotka_volterra&t_span=0,1e9&format=csv HTTP/1.0\r\n\r\n");
    int stalled = open_socket(&server);
    send_text(stalled, "GET /simulate?model=scavenger&output.points=1e7 HTTP/1.0\r\n\r\n");
    int sockets[] = {json, csv, old, stalled};
    for (size_t i = 0; i < VT_COUNT(sockets); i++) receive_until(sockets[i], "200 OK");

    stop_server(&server);
    EXPECT_HAS(receive_all(json).text, "\"status\":\"failed\"");
    transcript talk = receive_all(csv);
    cr_expect(!ends_with(talk.text, talk.length, LAST_CHUNK));
    cr_expect(receive_all(old).reset);
    talk = receive_all(stalled);
    cr_expect(talk.reset || strstr(talk.text, "\"status\":\"failed\""));
    EXPECT_HAS(server_log(&server), "\"outcome\":\"shut_down\"");
}

Test(shutdown, an_idle_connection_does_not_hold_it_up) {
    process server = SERVER("--grace-period", "1000", "--idle-timeout", "1000");
    int fd = open_socket(&server);
    send_text(fd, "GET /healthz HTTP/1.1\r\nHost: a\r\n\r\n");
    receive_until(fd, "\"ok\"");
    stop_server(&server);
    cr_expect(FETCH(&server, "/healthz").result == CURLE_COULDNT_CONNECT);
}
