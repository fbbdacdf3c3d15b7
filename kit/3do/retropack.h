/* Loading and unpacking retropack's files on the 3DO.
 * Part of retropack. SPDX-License-Identifier: MIT
 */
#ifndef RETROPACK_H
#define RETROPACK_H

#ifdef __cplusplus
extern "C" {
#endif

/* The data is cut short, or is not what it should be. */
#define RP_ERR_DAMAGED (-1001L)
/* The file needs a newer kit, or the device's block size is no power of two. */
#define RP_ERR_UNSUPPORTED (-1002L)
/* The data does not fit in the buffer. */
#define RP_ERR_TOO_BIG (-1003L)

/* Loads a file, as lib3do's LoadFile does. An asset3do file of version 1 or 2
 * is unpacked while the drive reads it, and any other file is loaded as it is.
 *
 * Returns a buffer of `memType`, to be freed with UnloadFile, and puts the
 * unpacked length in `*size` unless `size` is NULL. On failure it returns NULL,
 * holds nothing, and `*size` is negative: an RP_ERR code or the operating
 * system's. An empty file gives NULL and 0.
 *
 * A damaged file gives an error or wrong bytes, since the checksum is not
 * tested. It never makes the loader write outside its own buffers.
 */
void *rp_load(const char *name, long *size, unsigned long memType);

/* Unpacks the lzss3do stream at `packed` to `out`, and returns its length,
 * which the format pads to a multiple of 4. Both must be word-aligned.
 *
 * It may write 3 bytes past that length. It reads nothing past the stream, uses
 * 20 bytes of stack, and checks nothing: a damaged stream overwrites memory.
 *
 * To unpack in place, put the stream at the very end of a buffer of the padded
 * length plus the `margin` that `retropack info` gives.
 */
long rp_unpack(const void *packed, void *out);

/* The same, more slowly, for data that cannot be trusted and for any CPU. It
 * never reads or writes outside the two buffers, which need no alignment and
 * must not overlap. `out_size` must be at least the padded length.
 *
 * Returns the padded length, RP_ERR_DAMAGED or RP_ERR_TOO_BIG. The format has
 * no checksum, so damage can also show as wrong bytes.
 */
long rp_unpack_checked(const void *packed, unsigned long packed_size,
                       void *out, unsigned long out_size);

#ifdef __cplusplus
}
#endif

#endif
