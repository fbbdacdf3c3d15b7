/* rp_load: LoadFile for asset3do files.
 * Part of retropack. SPDX-License-Identifier: MIT
 *
 * The first read says how large a buffer to take. The rest of the file is read
 * straight into the end of that buffer, with several reads queued so that the
 * drive does not wait. Each piece is unpacked to the front as soon as it has
 * arrived. The header's margin keeps the output from catching up with the
 * input.
 *
 * Each read may cost the drive a turn of the disc, but nothing in a read can be
 * unpacked until all of it is there. So reads are few, and a file of version 2
 * lists the ones that suit it.
 */
#include "retropack.h"

#include "filefunctions.h"
#include "filesystem.h"
#include "io.h"
#include "item.h"
#include "operror.h"
#include "string.h"
#include "umemory.h"

/* retropack's load estimates assume these. See first_read and plan_reads. */
#define HEAD_BYTES 8192L
#define SMALL_ASSET (32 * 1024L)
#define SMALL_FILE (108 * 1024L)
#define LAST_READ (32 * 1024L)
#define PLANNED_READS 12
#define QUEUE 4

#define MAGIC 0x8933444FUL
#define SUFFIX ".asset3do"
#define HEADER_BYTES 20L
/* Where the first piece's data starts: after the header and that piece's tag. */
#define BODY_START 24L
#define MAX_LENGTH 0x1000000UL

#define METHOD_STORED 0
#define METHOD_LZSS3DO 1
#define METHOD_READS 2
#define METHOD_CODES 3
#define METHOD_PICTURE 4
/* The first of four. 1 more is stereo, and 2 more is 16 bits. */
#define METHOD_SOUND 5
#define METHODS 9
/* What a picture or a sound piece gives, and what the latter is rounded to. */
#define PIECE_WORDS 1024L
#define SOUND_WORDS 16L
/* How far past a damaged piece the assembly routines may go. */
#define SLACK_BYTES 64L

#define PIXEL_BITS 10
#define DISTANCE_BITS 8
#define PIXEL_SLOTS (1L << PIXEL_BITS)
#define TABLE_BYTES (4 * (2 * PIXEL_SLOTS + (1L << DISTANCE_BITS)))

#define ROUND_UP(n, power_of_two) (((n) + (power_of_two) - 1) & -(power_of_two))
#define LESSER(a, b) ((a) < (b) ? (a) : (b))

typedef unsigned long Word;

/* The unpacking of a file. The assembly routines know where each field lies. */
typedef struct Job {
    const Word *in;
    void *out;
    const Word *limit; /* Two words past the piece: the routines read one ahead. */
    const Word *end;   /* Where the piece's output ends. */
    const Word *start; /* Where the data starts. */
    Word *tables;      /* The first code's table, or NULL. See read_codes. */
    long stride;       /* The bytes from one sample of a channel to its next. */
} Job;

Word *rp_unpack_lzss(const Job *job);
Word *rp_unpack_picture(const Job *job);
const Word *rp_unpack_sound8(const Job *job);
const Word *rp_unpack_sound16(const Job *job);

/* ---- The operating system. Nothing below this part calls it. ---- */

typedef struct Reader {
    Item file;
    Item requests[QUEUE]; /* Each is made when it is first needed. */
    long wanted[QUEUE];   /* The bytes of the file that each queued read is for. */
    unsigned sent;        /* Reads are counted, and take the requests in turn. */
    unsigned finished;
    long file_size;
    int block_shift;
    long unit; /* What reads are a multiple of: a block, and at least a word. */

    /* Offsets in the file: arrived <= asked <= end. */
    long arrived;
    long asked;
    long end;
    char *target; /* Where the byte at `asked` goes. */

    /* The bytes of each read to come. 0 stands for all that is left. */
    Word plan[PLANNED_READS + 1];
    int planned; /* How many of those have been sent. */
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

static Err send(Reader *reader, unsigned turn, int command, void *target, long bytes)
{
    IOInfo info;

    if (reader->requests[turn] <= 0)
        reader->requests[turn] = CreateIOReq(NULL, 0, reader->file, 0);
    if (reader->requests[turn] < 0)
        return reader->requests[turn];
    memset(&info, 0, sizeof info);
    info.ioi_Command = (unsigned char)command;
    info.ioi_Offset = reader->asked >> reader->block_shift;
    info.ioi_Recv.iob_Buffer = target;
    info.ioi_Recv.iob_Len = bytes;
    return SendIO(reader->requests[turn], &info);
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

    memset(reader, 0, sizeof *reader);
    reader->file = OpenDiskFile((char *)name);
    if (reader->file < 0)
        return reader->file;

    memset(&status, 0, sizeof status);
    err = send(reader, 0, CMD_STATUS, &status, sizeof status);
    if (err >= 0)
        err = finish(reader->requests[0], 0);
    if (err < 0)
        return err;
    reader->file_size = (long)status.fs_ByteCount;
    while (1UL << reader->block_shift != status.fs.ds_DeviceBlockSize) {
        if (1L << ++reader->block_shift > HEAD_BYTES)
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
        Word planned = reader->plan[reader->planned];
        long bytes = reader->end - reader->asked;
        Err err;

        if (planned != 0) {
            reader->planned++;
            if (planned < (Word)bytes)
                bytes = LESSER(ROUND_UP((long)planned, reader->unit), bytes);
        }
        err = send(reader, turn, CMD_READ, reader->target,
                   ROUND_UP(bytes, 1L << reader->block_shift));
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

/* How much to read before anything is known of the file but its name and size.
 *
 * A small file is read whole, since a second read could cost more than
 * unpacking early would gain. For a plain file that holds up to a larger size.
 * retropack marks a file that does gain, by its length. */
static long first_read(const char *name, long file_size)
{
    const char *rest = name;
    const char *suffix = SUFFIX + sizeof SUFFIX - 1;
    long matched = 0;

    while (*rest != '\0')
        rest++;
    while (rest != name && matched < (long)sizeof SUFFIX - 1 && *--rest == *--suffix)
        matched++;
    if ((file_size & 1023) == 1020)
        return HEAD_BYTES;
    if (file_size > (matched == sizeof SUFFIX - 1 ? SMALL_ASSET : SMALL_FILE))
        return HEAD_BYTES;
    return file_size;
}

/* Plans the reads of an asset of `size` bytes, whose start is in `head`. */
static void plan_reads(Reader *reader, const Word *head, long size)
{
    long words = (long)(head[5] & 0xFFFFFF);
    long at = reader->arrived;
    int i;

    if (size <= at)
        return;
    if (head[5] >> 24 == METHOD_READS) {
        for (i = 0; i < PLANNED_READS && i < words; i++)
            reader->plan[i] = head[6 + i];
    } else if (words * 4 != size - BODY_START) {
        /* They grow, so that unpacking starts early, and then shrink, so that
         * little is left to unpack after the last. */
        for (i = 0; i < PLANNED_READS && size - at > LAST_READ; i++) {
            reader->plan[i] = (Word)ROUND_UP(LESSER(3 * at, (size - at) >> 1), 2048L);
            at += (long)reader->plan[i];
        }
    }
}

/* ---- Pieces ---- */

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

/* Fills a table of 2^`bits` entries, `step` apart, from the code at `at`. The
 * entries are as rp_methods.s describes them. Returns where the code ends, or
 * NULL if it is damaged. */
static const unsigned char *read_code(const unsigned char *at, const unsigned char *end,
                                      Word *slot, long step, int bits)
{
    long unfilled = 1L << bits;

    while (unfilled > 0) {
        Word group, kind, flags;
        long length, count, slots;

        if (at == NULL || at == end)
            return NULL;
        group = (Word)at[0] << 8 | at[1];
        length = (long)(group >> 12);
        kind = group >> 9 & 7;
        count = (long)(group & 511);
        at += 2;
        if (length == 0 || length > bits || 2 * count > end - at)
            return NULL;
        slots = 1L << (bits - length);
        unfilled -= count << (bits - length);
        if (unfilled < 0)
            return NULL;
        flags = (kind > 3 ? (kind - 3) << 2 | 3 : kind) << 8 | (Word)length;
        for (; count > 0; count--, at += 2) {
            Word entry = (Word)at[0] << 24 | (Word)at[1] << 16 | flags;
            long left = slots;

            do {
                *slot = entry;
                slot += step;
            } while (--left != 0);
        }
    }
    return at;
}

/* The second code's table runs backwards from the first's, and that of the
 * distances follows the first's. */
static Err read_codes(Job *job, long words)
{
    const unsigned char *at = (const unsigned char *)job->in;
    const unsigned char *end = at + 4 * words;

    if (job->tables == NULL) {
        Word *memory = (Word *)allocate(TABLE_BYTES, MEMTYPE_ANY);

        if (memory == NULL)
            return (Err)NOMEM;
        job->tables = memory + PIXEL_SLOTS;
    }
    at = read_code(at, end, job->tables, 1, PIXEL_BITS);
    at = read_code(at, end, job->tables - 1, -1, PIXEL_BITS);
    at = read_code(at, end, job->tables + PIXEL_SLOTS, 1, DISTANCE_BITS);
    return at == NULL ? RP_ERR_DAMAGED : 0;
}

/* Returns whether the channels end where the piece does. */
static int unpack_sound(Job *job, const Word *piece_end, Word layout)
{
    long sample_bytes = layout & 2 ? 2 : 1;
    long channels = layout & 1 ? 2 : 1;

    job->stride = sample_bytes << (layout & 1);
    for (; channels > 0 && job->in < piece_end; channels--) {
        job->in = layout & 2 ? rp_unpack_sound16(job) : rp_unpack_sound8(job);
        job->out = (char *)job->out + sample_bytes;
    }
    return channels == 0 && job->in == piece_end;
}

/* Unpacks a piece of `words` that has arrived, when the data lacks `missing`
 * words. Returns how many it gave, or an error. */
static long unpack_piece(Job *job, Word method, long words, long missing)
{
    Word *out = (Word *)job->out;
    long given = LESSER(PIECE_WORDS, missing);

    job->limit = job->in + words + 2;
    if (method == METHOD_READS)
        return 0;
    if (method == METHOD_CODES)
        return read_codes(job, words);
    if (method == METHOD_LZSS3DO) {
        const char *stop = (const char *)rp_unpack_lzss(job);

        return stop == NULL ? RP_ERR_DAMAGED : (long)(stop - (char *)out) >> 2;
    }
    job->end = out + (method == METHOD_PICTURE ? given : ROUND_UP(given, SOUND_WORDS));
    if (given == 0 || job->end > job->in)
        return RP_ERR_DAMAGED;
    if (method == METHOD_PICTURE)
        return job->tables != NULL && rp_unpack_picture(job) == job->end ? given : RP_ERR_DAMAGED;
    return unpack_sound(job, job->in + words, method - METHOD_SOUND) ? given : RP_ERR_DAMAGED;
}

/* Unpacks all the pieces, which must give `missing` words. `tag` is the first
 * piece's, and `methods` is how many the file's version has. */
static Err unpack_pieces(Reader *reader, Job *job, Word tag, Word methods, long missing)
{
    long offset = BODY_START;

    for (;;) {
        long words = (long)(tag & 0xFFFFFF);
        const Word *in = job->in;
        Word *out = (Word *)job->out;
        long given = words;
        Err err;

        if (tag >> 24 >= methods)
            return RP_ERR_UNSUPPORTED;
        if (words == 0 || words * 4 > reader->end - offset || out > in)
            return RP_ERR_DAMAGED;
        if (tag >> 24 == METHOD_STORED) {
            err = move_piece(reader, offset, words * 4, out, in);
        } else {
            err = wait_for(reader, offset + words * 4);
            if (err >= 0)
                err = given = unpack_piece(job, tag >> 24, words, missing);
        }
        if (err < 0)
            return err;
        missing -= given;
        job->out = out + given;
        job->in = in + words;
        offset += words * 4;
        if (missing < 0 || offset == reader->end)
            return missing == 0 ? 0 : RP_ERR_DAMAGED;

        offset += 4;
        err = wait_for(reader, offset);
        if (err < 0)
            return err;
        tag = *job->in++;
    }
}

/* ---- The two kinds of file ----
 *
 * Each function finds the start of the file in `*head`, puts the result in
 * `*buffer`, and returns its length or an error. */

static long load_plain(Reader *reader, unsigned long memType, Word **head, Word **buffer)
{
    long length = reader->file_size;
    Err err;

    if (reader->arrived == length) {
        *buffer = *head;
        *head = NULL;
        return length;
    }
    *buffer = (Word *)allocate(ROUND_UP(length, reader->unit), memType);
    if (*buffer == NULL)
        return (Err)NOMEM;
    err = read_rest(reader, *head, 0, length, *buffer);
    if (err >= 0)
        err = wait_for(reader, length);
    return err < 0 ? err : length;
}

static long load_asset(Reader *reader, unsigned long memType, Word **head, Word **buffer)
{
    const Word *header = *head;
    long margin, length, size, padded, gap;
    Word version, tag;
    Job job;
    Err err;

    if (reader->file_size < HEADER_BYTES)
        return RP_ERR_DAMAGED;
    version = header[1] >> 16; /* The flags, which are 0, are its low byte. */
    if (version != 0x100 && version != 0x200)
        return RP_ERR_UNSUPPORTED;
    /* The file may be longer than the asset. */
    if (header[2] > MAX_LENGTH || header[3] > (Word)reader->file_size)
        return RP_ERR_DAMAGED;
    margin = (long)(header[1] & 0xFFFF);
    length = (long)header[2];
    size = (long)header[3];
    if (length == 0)
        return size == HEADER_BYTES ? 0 : RP_ERR_DAMAGED;

    /* The asset ends `margin` bytes after the data will, so its first piece
     * starts `gap` bytes into the buffer. */
    padded = ROUND_UP(length, 4L);
    gap = padded + margin - (size - BODY_START);
    if (size <= BODY_START || gap < 0 || ((size | margin) & 3) != 0)
        return RP_ERR_DAMAGED;
    *buffer = (Word *)allocate(gap + ROUND_UP(size, reader->unit) - BODY_START + SLACK_BYTES,
                               memType);
    if (*buffer == NULL)
        return (Err)NOMEM;
    tag = header[5];
    plan_reads(reader, header, size);
    err = read_rest(reader, header, BODY_START, size, *buffer + (gap >> 2));
    release(*head);
    *head = NULL;
    if (err < 0)
        return err;

    job.in = *buffer + (gap >> 2);
    job.start = *buffer;
    job.out = *buffer;
    job.tables = NULL;
    err = unpack_pieces(reader, &job, tag, version == 0x100 ? METHOD_READS : METHODS, padded >> 2);
    if (job.tables != NULL)
        release(job.tables - PIXEL_SLOTS);
    return err < 0 ? err : length;
}

/* Reads up to `head_bytes` of the file, and then loads it as what it is. */
static long load(Reader *reader, long head_bytes, unsigned long memType, Word **buffer)
{
    Word *head;
    long result;

    reader->arrived = reader->asked = 0;
    reader->end = LESSER(head_bytes, reader->file_size);
    /* All of a plain file is the result itself. */
    head = (Word *)allocate(ROUND_UP(reader->end, reader->unit),
                            reader->end == reader->file_size ? memType : MEMTYPE_DMA);
    if (head == NULL)
        return (Err)NOMEM;
    reader->target = (char *)head;
    result = fill_queue(reader);
    if (result >= 0)
        result = wait_for(reader, reader->end);
    if (result >= 0 && reader->file_size >= 4 && *head == MAGIC)
        result = load_asset(reader, memType, &head, buffer);
    else if (result >= 0)
        result = load_plain(reader, memType, &head, buffer);
    release(head);
    return result;
}

void *rp_load(const char *name, long *size, unsigned long memType)
{
    Reader reader;
    Word *buffer = NULL;
    long result = open_reader(&reader, name);

    if (result >= 0 && reader.file_size > 0) {
        long head_bytes = first_read(name, reader.file_size);

        result = load(&reader, head_bytes, memType, &buffer);
        /* There may be room for the data, if not for the whole file beside it. */
        if (result == (Err)NOMEM && buffer == NULL && head_bytes > HEAD_BYTES)
            result = load(&reader, HEAD_BYTES, memType, &buffer);
    }
    close_reader(&reader);
    if (result < 0) {
        release(buffer);
        buffer = NULL;
    }
    if (size != NULL)
        *size = result;
    return buffer;
}
