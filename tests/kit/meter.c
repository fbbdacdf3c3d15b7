/* The hooks that Unicorn calls at every instruction and memory access. arm60.py builds and loads
 * this, since in Python they would take nearly all of the suite's time. */
#include <stdbool.h>
#include <stdint.h>

/* arm60.py has the same fields. */
typedef struct Meter {
    int (*read_register)(void *cpu, int name, void *value);
    int (*stop)(void *cpu);
    int status_register;
    uint64_t cycles;
    uint64_t base;
    uint64_t words;
    /* For each word of the image: its condition, its cycles (0 if it is no instruction of the
     * ARM60), and whether it has been reached. */
    const uint8_t *conditions;
    const uint8_t *costs;
    uint8_t *reached;
    /* The starts and ends of the live memory, in turn, and then 0. */
    const uint64_t *regions;
    int fault;
    uint64_t fault_address;
} Meter;

enum { NOT_AN_INSTRUCTION = 1, UNALIGNED, OUT_OF_BOUNDS, ENDLESS };

/* Over five minutes of the console's time. */
#define MOST_CYCLES 4000000000U

static void fail(void *cpu, Meter *meter, int fault, uint64_t address)
{
    if (meter->fault == 0) {
        meter->fault = fault;
        meter->fault_address = address;
    }
    meter->stop(cpu);
}

static bool passes(void *cpu, const Meter *meter, unsigned condition)
{
    uint32_t status = 0;

    meter->read_register(cpu, meter->status_register, &status);
    const bool n = status >> 31 & 1, z = status >> 30 & 1;
    const bool c = status >> 29 & 1, v = status >> 28 & 1;
    const bool holds[] = {z, c, n, v, c && !z, n == v, !z && n == v, 1};
    return holds[condition >> 1] != (bool)(condition & 1);
}

void step(void *cpu, uint64_t address, uint32_t size, Meter *meter)
{
    const uint64_t word = (address - meter->base) / size;

    if (word >= meter->words || meter->costs[word] == 0) {
        fail(cpu, meter, NOT_AN_INSTRUCTION, address);
        return;
    }
    if (meter->cycles > MOST_CYCLES)
        fail(cpu, meter, ENDLESS, address);
    meter->reached[word] = 1;
    const unsigned condition = meter->conditions[word];
    meter->cycles += condition == 14 || passes(cpu, meter, condition) ? meter->costs[word] : 1;
}

void watch(void *cpu, int kind, uint64_t address, int size, int64_t value, Meter *meter)
{
    const uint64_t *region = meter->regions;

    (void)kind;
    (void)value;
    while (region[0] != 0 && (address < region[0] || address + (uint64_t)size > region[1]))
        region += 2;
    /* The ARM60 would rotate an unaligned word, and Unicorn does not. */
    if (address % (uint64_t)size != 0)
        fail(cpu, meter, UNALIGNED, address);
    else if (region[0] == 0)
        fail(cpu, meter, OUT_OF_BOUNDS, address);
}
