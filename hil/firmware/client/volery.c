#include "volery.h"

enum { HELLO, BOOT, STEP, REPLY, CRASH, REFUSED, BYE, PING };

static const mp_span NOTHING = {NULL, 0};

mp_span volery_hello(volery_node *node) {
    mp_writer writer = mp_start(node->hello, sizeof node->hello);
    mp_put_array(&writer, 4);
    mp_put_int(&writer, HELLO);
    mp_put_int(&writer, VOLERY_VERSION);
    mp_put_str(&writer, mp_text(node->spacecraft));
    mp_put_int(&writer, node->boot);
    return writer.failed ? NOTHING : (mp_span){writer.data, writer.size};
}

static mp_writer start_reply(volery_node *node, int kind) {
    mp_writer writer = mp_start(node->reply, sizeof node->reply);
    mp_put_array(&writer, 4);
    mp_put_int(&writer, kind);
    mp_put_int(&writer, node->boot);
    mp_put_int(&writer, node->step);
    return writer;
}

static void run(volery_node *node, mp_reader packed) {
    volery_inputs inputs;
    volery_outputs outputs = {0};
    mp_writer writer = start_reply(node, REPLY);
    const char *failure = node->boot_failure;
    if (!failure && !volery_read_inputs(packed, &inputs)) failure = "the inputs break the protocol";
    if (!failure) failure = agent_step(&inputs, &outputs);
    if (!failure) volery_write_outputs(&writer, &outputs);
    if (!failure && writer.failed) failure = "the outputs do not fit in VOLERY_REPLY_BYTES";
    if (failure) {
        writer = start_reply(node, CRASH);
        mp_put_str(&writer, mp_text(failure));
    }
    node->reply_size = writer.size;
}

static mp_span take_step(volery_node *node, mp_reader fields) {
    const int64_t boot = mp_int(&fields), step = mp_int(&fields);
    const mp_reader inputs = mp_value(&fields);
    if (fields.failed) return NOTHING;
    if (!node->boot || boot != node->boot) return volery_hello(node);
    if (step > node->step) {
        node->step = step;
        run(node, inputs);
    }
    return step == node->step ? (mp_span){node->reply, node->reply_size} : NOTHING;
}

static void take_boot(volery_node *node, mp_reader fields) {
    const int64_t version = mp_int(&fields), boot = mp_int(&fields);
    const mp_reader config = mp_value(&fields);
    if (fields.failed || version != VOLERY_VERSION) return;
    node->boot = boot;
    node->step = 0;
    node->reply_size = 0;
    node->finished = node->rejected = false;
    node->boot_failure = agent_boot(config);
}

static void take_refusal(volery_node *node, mp_reader fields) {
    const mp_span reason = mp_str(&fields);
    node->refusal = mp_str(&fields);
    node->rejected = mp_is(reason, "version") || mp_is(reason, "unknown-spacecraft") || mp_is(reason, "wrong-key");
}

mp_span volery_receive(volery_node *node, mp_span message) {
    mp_reader fields = mp_open(message);
    const uint32_t count = mp_array(&fields);
    const int64_t kind = mp_int(&fields);
    node->refusal = NOTHING;
    if (!count || fields.failed) return NOTHING;
    switch (kind) {
    case STEP: return take_step(node, fields);
    case PING: return volery_hello(node);
    case BOOT: take_boot(node, fields); break;
    case REFUSED: take_refusal(node, fields); break;
    case BYE:
        node->boot = 0;
        node->finished = true;
        break;
    default: break;
    }
    return NOTHING;
}
