/* The agent as a Linux process that speaks ZeroMQ itself. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zmq.h>

#include "volery.h"

enum { SILENCE_MS = 1000, HEARTBEAT_TIMEOUT_MS = 10000, QUEUE = 16, KEY_CHARACTERS = 40, MESSAGE_BYTES = 1 << 20 };
enum { BAD_INPUT = 2, REFUSED = 3 };

static void give_up(const char *place, const char *cause) {
    fprintf(stderr, "%s: %s\n", place, cause);
    exit(BAD_INPUT);
}

static void set(void *socket, int option, int value) { zmq_setsockopt(socket, option, &value, sizeof value); }

/* From a certificate that `volery node --keygen` wrote: the key on the line that `pattern` matches. */
static void set_key(void *socket, int option, const char *path, const char *pattern) {
    char line[256], key[KEY_CHARACTERS + 1] = "";
    FILE *file = fopen(path, "r");
    if (!file) give_up(path, "it is missing or unreadable. Make keys with `volery node --keygen`.");
    while (fgets(line, sizeof line, file) && sscanf(line, pattern, key) != 1) {}
    fclose(file);
    if (strlen(key) != KEY_CHARACTERS || zmq_setsockopt(socket, option, key, sizeof key))
        give_up(path, "it holds no CURVE key. Make keys with `volery node --keygen`.");
}

static void use_keys(void *socket, const char *folder, const char *spacecraft) {
    char path[4096];
    snprintf(path, sizeof path, "%s/simulator.key", folder);
    set_key(socket, ZMQ_CURVE_SERVERKEY, path, " public-key = \"%40s");
    snprintf(path, sizeof path, "%s/node-%s.key_secret", folder, spacecraft);
    set_key(socket, ZMQ_CURVE_PUBLICKEY, path, " public-key = \"%40s");
    set_key(socket, ZMQ_CURVE_SECRETKEY, path, " secret-key = \"%40s");
}

static bool is_loopback(const char *address) {
    static const char PREFIX[] = "tcp://127.0.0.1:";
    const char *port = strncmp(address, PREFIX, sizeof PREFIX - 1) ? "" : address + sizeof PREFIX - 1;
    return *port && strspn(port, "0123456789") == strlen(port);
}

static int fly(void *socket, volery_node *node) {
    static uint8_t message[MESSAGE_BYTES];
    mp_span answer = volery_hello(node);
    while (!node->finished && !node->rejected) {
        if (answer.size) zmq_send(socket, answer.data, answer.size, ZMQ_DONTWAIT);
        const int size = zmq_recv(socket, message, sizeof message, 0);
        if (size < 0 || size > MESSAGE_BYTES) {
            answer = volery_hello(node);
            continue;
        }
        answer = volery_receive(node, (mp_span){message, (size_t)size});
        if (node->refusal.size) fprintf(stderr, "refused: %.*s\n", (int)node->refusal.size, node->refusal.data);
    }
    return node->rejected ? REFUSED : 0;
}

int main(int count, char **arguments) {
    static volery_node node;
    const bool insecure = count == 4 && !strcmp(arguments[3], "--insecure");
    const bool keyed = count == 5 && !strcmp(arguments[3], "--keys");
    if (count != 3 && !insecure && !keyed) give_up("usage", "agent tcp://HOST:PORT NAME [--keys FOLDER | --insecure]");
    const char *address = arguments[1];
    node.spacecraft = arguments[2];
    if (!volery_hello(&node).size) give_up(node.spacecraft, "that name is too long. Use one under 100 bytes.");
    if (!insecure && !keyed && !is_loopback(address))
        give_up(address, "that is not tcp://127.0.0.1:PORT. Pass --keys FOLDER, or --insecure on a network you trust.");

    void *context = zmq_ctx_new(), *socket = zmq_socket(context, ZMQ_DEALER);
    set(socket, ZMQ_LINGER, 0);
    set(socket, ZMQ_SNDHWM, QUEUE);
    set(socket, ZMQ_RCVTIMEO, SILENCE_MS);
    set(socket, ZMQ_HEARTBEAT_IVL, SILENCE_MS);
    set(socket, ZMQ_HEARTBEAT_TIMEOUT, HEARTBEAT_TIMEOUT_MS);
    set(socket, ZMQ_IPV6, strchr(address, '[') != NULL);
    if (keyed) use_keys(socket, arguments[4], node.spacecraft);
    if (zmq_connect(socket, address)) give_up(address, zmq_strerror(errno));
    const int code = fly(socket, &node);
    zmq_close(socket);
    zmq_ctx_term(context);
    return code;
}
