#include "codes.h"

#include <stdint.h>

/* The data, followed by what a shift register with these taps holds after it. */
static uint64_t with_check_bits(uint64_t data, int data_bits, uint64_t taps, int check_bits)
{
    uint64_t held = 0;
    for (int bit = data_bits - 1; bit >= 0; bit--) {
        int fed_back = ((data >> bit) ^ (held >> (check_bits - 1))) & 1;
        held = ((held << 1) ^ (fed_back ? taps : 0)) & ((1ULL << check_bits) - 1);
    }
    return data << check_bits | held;
}

/* Nine bits of the code, lowest first, then 001, then the check bits of Golay (23, 12). */
int dcs_bit(int code, int k)
{
    uint64_t word = with_check_bits(04000 | code, 12, 06165, 11);
    return (word >> ((k + 11) % 23)) & 1;
}

static void put_dibits(int *symbols, uint64_t bits, int count)
{
    static const int LEVELS[4] = {1, 3, -1, -3};
    for (int k = 0; k < count; k++)
        symbols[k] = LEVELS[(bits >> 2 * (count - 1 - k)) & 3];
}

/* A repeater that idles: in each slot of 30 ms a data sync, with half of the slot type on either side. */
void add_dmr_frames(int *symbols, int count, int colour_code)
{
    enum { SLOT = 144, SYNC_AT = 66, IDLE = 9 };
    uint64_t word = with_check_bits(colour_code << 4 | IDLE, 8, 06165, 11);
    word = word << 1 | __builtin_parityll(word);
    for (int *slot = symbols; slot + SLOT <= symbols + count; slot += SLOT) {
        put_dibits(slot + SYNC_AT - 5, word >> 10, 5);
        put_dibits(slot + SYNC_AT, 0xDFF57D75DF5D, 24);
        put_dibits(slot + SYNC_AT + 24, word, 5);
    }
}

/* Voice frames of 180 ms. The 36th symbol of a frame is a status symbol, and no part of the identifier. */
void add_p25_frames(int *symbols, int count, int nac)
{
    enum { FRAME = 864, VOICE = 5 };
    uint64_t word = with_check_bits(nac << 4 | VOICE, 16, 06331141367235453, 47) << 1 | 1;
    for (int *frame = symbols; frame + FRAME <= symbols + count; frame += FRAME) {
        put_dibits(frame, 0x5575F5FF77FF, 24);
        put_dibits(frame + 24, word >> 42, 11);
        put_dibits(frame + 36, word, 21);
    }
}
