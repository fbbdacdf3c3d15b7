/* Runs rp_unpack_checked on cases from standard input, in buffers of exactly
 * the sizes given, so that the sanitizers see any stray access.
 *
 * A case is a line "PACKED_SIZE OUT_SIZE" and then the stream. The answer is a
 * line with the result, and then that many bytes if it is positive. */
#include <stdio.h>
#include <stdlib.h>

#include "retropack.h"

int main(void)
{
    unsigned long packed_size, out_size;

    while (scanf("%lu %lu", &packed_size, &out_size) == 2 && getchar() == '\n') {
        void *packed = malloc(packed_size);
        void *out = malloc(out_size);
        long result;

        if (packed == NULL || out == NULL || fread(packed, 1, packed_size, stdin) != packed_size)
            abort();
        result = rp_unpack_checked(packed, packed_size, out, out_size);
        printf("%ld\n", result);
        if (result > 0)
            fwrite(out, 1, (size_t)result, stdout);
        free(packed);
        free(out);
    }
    return 0;
}
