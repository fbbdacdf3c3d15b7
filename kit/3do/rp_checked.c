/* rp_unpack_checked: the 3DO's LZSS (lzss3do) in plain C89, for data that
 * cannot be trusted. rp_unpack.s describes the tokens.
 * Part of retropack. SPDX-License-Identifier: MIT
 */
#include "retropack.h"

#define RING_SIZE 4096UL
#define MIN_MATCH 3
/* The longest result that a long can return on every CPU. */
#define MAX_LENGTH 0x7FFFFFFCUL

typedef struct Bits {
    const unsigned char *next;
    unsigned long bytes_left;
    unsigned long held; /* The low `count` bits are still to be taken. */
    int count;
} Bits;

/* Returns the next `count` bits, at most 16, or -1 if there are too few. */
static long take(Bits *bits, int count)
{
    while (bits->count < count) {
        if (bits->bytes_left == 0)
            return -1;
        bits->held = bits->held << 8 | *bits->next++;
        bits->bytes_left--;
        bits->count += 8;
    }
    bits->count -= count;
    return (long)(bits->held >> bits->count & ((1UL << count) - 1));
}

long rp_unpack_checked(const void *packed, unsigned long packed_size,
                       void *out, unsigned long out_size)
{
    unsigned char *bytes = (unsigned char *)out;
    /* A stream may end with up to 3 bytes that do not count. They are tallied
     * in `at`, but not stored if they lie beyond `room`. */
    unsigned long room = out_size < MAX_LENGTH ? out_size & ~3UL : MAX_LENGTH;
    unsigned long at = 0;
    Bits bits;

    bits.next = (const unsigned char *)packed;
    bits.bytes_left = packed_size & ~3UL; /* A stream is whole words. */
    bits.held = 0;
    bits.count = 0;

    while (at <= room + 3) {
        long is_literal = take(&bits, 1);
        long value = take(&bits, is_literal ? 8 : 12);

        if (is_literal < 0 || value < 0)
            return RP_ERR_DAMAGED;
        if (is_literal) {
            if (at < room)
                bytes[at] = (unsigned char)value;
            at++;
        } else if (value == 0) {
            return (long)(at & ~3UL);
        } else {
            unsigned long distance = (at - (unsigned long)value) % RING_SIZE + 1;
            long length = take(&bits, 4);

            if (length < 0 || distance > at)
                return RP_ERR_DAMAGED;
            for (length += MIN_MATCH; length > 0; length--, at++) {
                if (at < room)
                    bytes[at] = bytes[at - distance];
            }
        }
    }
    return RP_ERR_TOO_BIG;
}
