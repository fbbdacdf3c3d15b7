/* Loaded with LD_PRELOAD, this makes locks behave as on a network file system. With NO_LOCKS there
   are none, as on NFS with no lock daemon. Otherwise a lock on `image` keeps every later descriptor
   out, as on a Windows share. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>

static int is_locked;

int flock(int descriptor, int operation) {
    (void)descriptor;
    (void)operation;
    if (getenv("NO_LOCKS")) {
        errno = ENOLCK;
        return -1;
    }
    is_locked = 1;
    return 0;
}

int open64(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    int mode = va_arg(rest, int);
    va_end(rest);
    if (is_locked && strcmp(path, "image") == 0) {
        errno = EACCES;
        return -1;
    }
    return openat(AT_FDCWD, path, flags, mode);
}
