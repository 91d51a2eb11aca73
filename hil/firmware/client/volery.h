/* A node of the protocol in docs/protocol.md: messages in, messages out. It has no heap, no clock and no I/O. */
#ifndef VOLERY_H
#define VOLERY_H

#include "contract.h"

#define VOLERY_VERSION 1

#ifndef VOLERY_REPLY_BYTES
#define VOLERY_REPLY_BYTES 1024
#endif

/* You write these two. Each returns NULL, or the text of a failure, which the simulator records as a crash.
 * `config` is a map, for mp_field, and is gone once the boot returns. `outputs` starts at zero. */
const char *agent_boot(mp_reader config);
const char *agent_step(volery_inputs *inputs, volery_outputs *outputs);

/* Set `spacecraft` and zero the rest. Behind a gateway the name may be "", as the gateway gives its own. */
typedef struct {
    const char *spacecraft;
    bool finished; /* The simulator has said that the run is over. */
    bool rejected; /* It has refused this node, and will do so again. */
    mp_span refusal; /* The text of the message just received, if that was a refusal. */
    int64_t boot, step;
    const char *boot_failure;
    size_t reply_size;
    uint8_t reply[VOLERY_REPLY_BYTES], hello[128];
} volery_node;

/* Send this at power-up and, without a gateway, after each second of silence. */
mp_span volery_hello(volery_node *node);

/* Give it each message from the simulator, and send back what it returns unless that is empty. */
mp_span volery_receive(volery_node *node, mp_span message);

#endif
