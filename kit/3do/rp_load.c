/* rp_load: LoadFile for asset3do files.
 * Part of retropack. SPDX-License-Identifier: MIT
 *
 * The first sector says how large a buffer to take. The rest of the file is
 * read straight into the end of that buffer, with several reads queued so that
 * the drive does not wait. Each piece is unpacked to the front as soon as it
 * has arrived. The header's margin keeps the output from catching up with the
 * input.
 */
#include "retropack.h"

#include "filefunctions.h"
#include "filesystem.h"
#include "io.h"
#include "item.h"
#include "operror.h"
#include "string.h"
#include "umemory.h"

/* retropack's load estimates assume these three. */
#define HEAD_BYTES 2048L
#define READ_BYTES 8192L
#define QUEUE 4

#define MAGIC 0x8933444FUL
#define VERSION 1
#define HEADER_BYTES 20L
/* Where the first piece's data starts: after the header and that piece's tag. */
#define BODY_START 24L
#define MAX_LENGTH 0x1000000UL
#define METHOD_STORED 0
#define METHOD_LZSS3DO 1

#define ROUND_UP(n, power_of_two) (((n) + (power_of_two) - 1) & -(power_of_two))
#define LESSER(a, b) ((a) < (b) ? (a) : (b))

typedef unsigned long Word;

/* ---- The operating system. Nothing below this part calls it. ---- */

typedef struct Reader {
    Item file;
    Item requests[QUEUE];
    long wanted[QUEUE]; /* The bytes of the file that each queued read is for. */
    unsigned sent;      /* Reads are counted, and take the requests in turn. */
    unsigned finished;
    long file_size;
    int block_shift;
    long unit; /* What reads are a multiple of: a block, and at least a word. */

    /* Offsets in the file: arrived <= asked <= end. */
    long arrived;
    long asked;
    long end;
    char *target; /* Where the byte at `asked` goes. */
} Reader;

static void *allocate(long bytes, unsigned long memType)
{
    return Malloc((unsigned long)bytes, memType);
}

static void release(void *memory)
{
    if (memory != NULL)
        Free(memory);
}

static Err send(Item request, int command, void *target, long bytes, long block)
{
    IOInfo info;

    memset(&info, 0, sizeof info);
    info.ioi_Command = (unsigned char)command;
    info.ioi_Offset = block;
    info.ioi_Recv.iob_Buffer = target;
    info.ioi_Recv.iob_Len = bytes;
    return SendIO(request, &info);
}

/* Waits for a request, which must bring at least `bytes`. */
static Err finish(Item request, long bytes)
{
    Err err = WaitIO(request);
    const IOReq *done = (const IOReq *)LookupItem(request);

    if (err < 0)
        return err;
    if (done->io_Error < 0)
        return done->io_Error;
    return done->io_Actual < bytes ? RP_ERR_DAMAGED : 0;
}

/* Whether or not this succeeds, close_reader must follow. */
static Err open_reader(Reader *reader, const char *name)
{
    FileStatus status;
    Err err;
    int i;

    memset(reader, 0, sizeof *reader);
    reader->file = OpenDiskFile((char *)name);
    if (reader->file < 0)
        return reader->file;
    for (i = 0; i < QUEUE; i++) {
        reader->requests[i] = CreateIOReq(NULL, 0, reader->file, 0);
        if (reader->requests[i] < 0)
            return reader->requests[i];
    }

    memset(&status, 0, sizeof status);
    err = send(reader->requests[0], CMD_STATUS, &status, sizeof status, 0);
    if (err >= 0)
        err = finish(reader->requests[0], 0);
    if (err < 0)
        return err;
    reader->file_size = (long)status.fs_ByteCount;
    while (1UL << reader->block_shift != status.fs.ds_DeviceBlockSize) {
        if (1L << ++reader->block_shift > READ_BYTES)
            return RP_ERR_UNSUPPORTED;
    }
    reader->unit = ROUND_UP(1L << reader->block_shift, 4L);
    return status.fs_ByteCount > 0x7FFF0000UL ? RP_ERR_TOO_BIG : 0;
}

/* Also waits for the queued reads, after which their buffer may be freed. */
static void close_reader(Reader *reader)
{
    int i;

    if (reader->file < 0)
        return;
    while (reader->finished != reader->sent)
        WaitIO(reader->requests[reader->finished++ % QUEUE]);
    for (i = 0; i < QUEUE && reader->requests[i] > 0; i++)
        DeleteIOReq(reader->requests[i]);
    CloseDiskFile(reader->file);
}

/* ---- Reading ahead ---- */

static Err fill_queue(Reader *reader)
{
    while (reader->asked < reader->end && reader->sent - reader->finished < QUEUE) {
        unsigned turn = reader->sent % QUEUE;
        long bytes = LESSER(READ_BYTES, reader->end - reader->asked);
        Err err = send(reader->requests[turn], CMD_READ, reader->target,
                       ROUND_UP(bytes, 1L << reader->block_shift),
                       reader->asked >> reader->block_shift);

        if (err < 0)
            return err;
        reader->wanted[turn] = bytes;
        reader->asked += bytes;
        reader->target += bytes;
        reader->sent++;
    }
    return 0;
}

/* Returns once the file has arrived up to `offset`, which is at most `end`. */
static Err wait_for(Reader *reader, long offset)
{
    Err err = 0;

    while (err >= 0 && reader->arrived < offset) {
        unsigned turn = reader->finished++ % QUEUE;

        err = finish(reader->requests[turn], reader->wanted[turn]);
        if (err >= 0) {
            reader->arrived += reader->wanted[turn];
            err = fill_queue(reader);
        }
    }
    return err;
}

/* Copies whole words, first to last, so `to` may overlap `from` from below. */
static void move_words(Word *to, const Word *from, long bytes)
{
    for (; bytes >= 16; bytes -= 16, from += 4, to += 4) {
        Word a = from[0], b = from[1], c = from[2], d = from[3];

        to[0] = a;
        to[1] = b;
        to[2] = c;
        to[3] = d;
    }
    for (; bytes > 0; bytes -= 4)
        *to++ = *from++;
}

/* Starts to bring the file's bytes from `start` to `end` to `target`. What has
 * arrived so far is in `head`, and is copied while the drive works. */
static Err read_rest(Reader *reader, const Word *head, long start, long end, Word *target)
{
    long in_head = LESSER(reader->arrived, end) - start;
    Err err;

    reader->end = end;
    reader->target = (char *)target + in_head;
    err = fill_queue(reader);
    move_words(target, head + (start >> 2), in_head);
    return err;
}

/* ---- The two kinds of file. Each returns the length, or an error. ---- */

static long load_plain(Reader *reader, const Word *head, unsigned long memType, Word **buffer)
{
    long length = reader->file_size;
    Err err;

    *buffer = (Word *)allocate(ROUND_UP(length, reader->unit), memType);
    if (*buffer == NULL)
        return (Err)NOMEM;
    err = read_rest(reader, head, 0, length, *buffer);
    if (err >= 0)
        err = wait_for(reader, length);
    return err < 0 ? err : length;
}

/* Moves a stored piece, which lies at `offset` in the file, as it arrives. */
static Err move_piece(Reader *reader, long offset, long bytes, Word *to, const Word *from)
{
    long moved = 0;

    while (moved < bytes) {
        Err err = wait_for(reader, offset + moved + 4);
        long ready = LESSER(reader->arrived - offset, bytes);

        if (err < 0)
            return err;
        /* A file that is all stored is read straight to where it belongs. */
        if (to != from)
            move_words(to + (moved >> 2), from + (moved >> 2), ready - moved);
        moved = ready;
    }
    return 0;
}

/* Unpacks the pieces from `in` to `out`, which must come to `out_end`. `tag`
 * is the first piece's. */
static Err unpack_pieces(Reader *reader, Word tag, const Word *in, Word *out, const Word *out_end)
{
    long offset = BODY_START;

    for (;;) {
        long words = (long)(tag & 0xFFFFFF);
        Err err;

        if (words == 0 || words * 4 > reader->end - offset || out > in)
            return RP_ERR_DAMAGED;
        if (tag >> 24 == METHOD_STORED) {
            err = move_piece(reader, offset, words * 4, out, in);
            out += words;
        } else if (tag >> 24 == METHOD_LZSS3DO) {
            err = wait_for(reader, offset + words * 4);
            if (err >= 0)
                out += rp_unpack(in, out) >> 2;
        } else {
            err = RP_ERR_UNSUPPORTED;
        }
        if (err < 0)
            return err;
        in += words;
        offset += words * 4;
        if (offset == reader->end)
            return out == out_end ? 0 : RP_ERR_DAMAGED;

        offset += 4;
        err = wait_for(reader, offset);
        if (err < 0)
            return err;
        tag = *in++;
    }
}

static long load_asset(Reader *reader, const Word *head, unsigned long memType, Word **buffer)
{
    long margin, length, size, padded, gap;
    Err err;

    if (reader->file_size < HEADER_BYTES)
        return RP_ERR_DAMAGED;
    if (head[1] >> 16 != VERSION << 8)
        return RP_ERR_UNSUPPORTED;
    /* The file may be longer than the asset: padding is not read. */
    if (head[2] > MAX_LENGTH || head[3] > (Word)reader->file_size)
        return RP_ERR_DAMAGED;
    margin = (long)(head[1] & 0xFFFF);
    length = (long)head[2];
    size = (long)head[3];
    if (length == 0)
        return size == HEADER_BYTES ? 0 : RP_ERR_DAMAGED;

    /* The asset ends `margin` bytes after the data will, so its first piece
     * starts `gap` bytes into the buffer. */
    padded = ROUND_UP(length, 4L);
    gap = padded + margin - (size - BODY_START);
    if (size <= BODY_START || gap < 0 || ((size | margin) & 3) != 0)
        return RP_ERR_DAMAGED;
    *buffer = (Word *)allocate(gap + ROUND_UP(size, reader->unit) - BODY_START, memType);
    if (*buffer == NULL)
        return (Err)NOMEM;
    err = read_rest(reader, head, BODY_START, size, *buffer + (gap >> 2));
    if (err >= 0)
        err = unpack_pieces(reader, head[5], *buffer + (gap >> 2), *buffer, *buffer + (padded >> 2));
    return err < 0 ? err : length;
}

/* Reads the start of the file into `*head`, and then loads it as what it is. */
static long load(Reader *reader, unsigned long memType, Word **head, Word **buffer)
{
    long head_bytes = ROUND_UP(HEAD_BYTES, reader->unit);
    Err err;

    if (reader->file_size == 0)
        return 0;
    *head = (Word *)allocate(head_bytes, MEMTYPE_DMA);
    if (*head == NULL)
        return (Err)NOMEM;
    reader->end = LESSER(head_bytes, reader->file_size);
    reader->target = (char *)*head;
    err = fill_queue(reader);
    if (err >= 0)
        err = wait_for(reader, reader->end);
    if (err < 0)
        return err;
    if (reader->file_size >= 4 && **head == MAGIC)
        return load_asset(reader, *head, memType, buffer);
    return load_plain(reader, *head, memType, buffer);
}

void *rp_load(const char *name, long *size, unsigned long memType)
{
    Reader reader;
    Word *head = NULL;
    Word *buffer = NULL;
    long result = open_reader(&reader, name);

    if (result >= 0)
        result = load(&reader, memType, &head, &buffer);
    close_reader(&reader);
    release(head);
    if (result < 0) {
        release(buffer);
        buffer = NULL;
    }
    if (size != NULL)
        *size = result;
    return buffer;
}
