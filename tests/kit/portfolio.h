/* What rp_load.c needs of the 3DO's headers, for builds without the devkit.
 * The fields that it uses lie where the console has them. */
#ifndef PORTFOLIO_H
#define PORTFOLIO_H

#include <stddef.h>

typedef long Item;
typedef long Err;

#define NOMEM 0xD57B9006UL
#define MEMTYPE_ANY 0UL
#define MEMTYPE_DMA 0x00020000UL
#define CMD_READ 1
#define CMD_STATUS 2

typedef struct IOBuf {
    void *iob_Buffer;
    long iob_Len;
} IOBuf;

typedef struct IOInfo {
    unsigned char ioi_Command;
    unsigned char unused[11];
    long ioi_Offset;
    IOBuf ioi_Send;
    IOBuf ioi_Recv;
} IOInfo;

typedef struct IOReq {
    unsigned char unused[84];
    long io_Actual;
    unsigned long io_Flags;
    long io_Error;
} IOReq;

typedef struct FileStatus {
    struct {
        unsigned char before[8];
        unsigned long ds_DeviceBlockSize;
        unsigned char after[24];
    } fs;
    unsigned long fs_ByteCount;
} FileStatus;

Item OpenDiskFile(char *path);
Err CloseDiskFile(Item file);
Item CreateIOReq(const char *name, unsigned char priority, Item device, Item port);
Err DeleteItem(Item item);
#define DeleteIOReq DeleteItem
void *LookupItem(Item item);
Err SendIO(Item request, const IOInfo *info);
Err WaitIO(Item request);
void *Malloc(unsigned long size, unsigned long type);
void *Free(void *memory);
void *memset(void *memory, int value, size_t size);

#endif
