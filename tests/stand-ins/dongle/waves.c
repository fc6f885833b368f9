#include "waves.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "codes.h"

/* So many samples to a symbol that interpolating along straight lines leaves images 80 dB down. */
enum { LOOP = 1 << 19, PER_SYMBOL = 64, SYMBOLS = LOOP / PER_SYMBOL, PULSE_SYMBOLS = 12, TONE_LOOP = 1024 };

/* All is made for a channel of 12.5 kHz, and played faster for a wider one. */
static const double WIDTH_HZ = 12500, SYMBOL_RATE_HZ = 4800, RATE_HZ = 4800 * PER_SYMBOL;

double gaussian(unsigned short seed[3])
{
    return sqrt(-2 * log(1 - erand48(seed))) * cos(2 * M_PI * erand48(seed));
}

/* Root raised cosine, t in symbols, faded out towards its ends. */
static double pulse(double t, double roll_off)
{
    t += 1e-6;
    double wave = sin(M_PI * t * (1 - roll_off)) + 4 * roll_off * t * cos(M_PI * t * (1 + roll_off));
    double fade = cos(M_PI * t / PULSE_SYMBOLS);
    return wave / (M_PI * t * (1 - pow(4 * roll_off * t, 2))) * fade;
}

static float complex *shape(const float complex *symbols, double roll_off)
{
    float complex *shaped = calloc(LOOP, sizeof *shaped);
    float taps[PULSE_SYMBOLS * PER_SYMBOL];
    for (int n = 0; n < PULSE_SYMBOLS * PER_SYMBOL; n++)
        taps[n] = pulse((double)n / PER_SYMBOL - PULSE_SYMBOLS / 2, roll_off);
    for (int k = 0; k < SYMBOLS; k++)
        for (int n = 0; n < PULSE_SYMBOLS * PER_SYMBOL; n++)
            shaped[(k * PER_SYMBOL + n) % LOOP] += symbols[k] * taps[n];
    return shaped;
}

/* Turns frequencies in Hz into a carrier, in place. Taking off their mean makes the loop close. */
static float complex *modulate(float complex *track)
{
    double mean_hz = 0, phase = 0;
    for (int n = 0; n < LOOP; n++)
        mean_hz += (double)crealf(track[n]) / LOOP;
    for (int n = 0; n < LOOP; n++) {
        phase += 2 * M_PI * (crealf(track[n]) - mean_hz) / RATE_HZ;
        track[n] = cexp(I * phase);
    }
    return track;
}

/* Syllables of sound from 300 to 3,000 Hz, limited to 2.5 kHz of deviation, over a CTCSS tone. */
static float complex *make_voice(void)
{
    enum { TONES = 24 };
    unsigned short seed[3] = {3, 0, 0};
    float complex *track = calloc(LOOP, sizeof *track);
    const double loop_s = LOOP / RATE_HZ;
    for (int k = 0; k < TONES; k++) {
        double hz = round(300 * pow(10, erand48(seed)) * loop_s) / loop_s;
        double complex phasor = cexp(2 * M_PI * I * erand48(seed)), turn = cexp(2 * M_PI * I * hz / RATE_HZ);
        for (int n = 0; n < LOOP; n++, phasor *= turn)
            track[n] += creal(phasor) * sqrt(2.0 / TONES);
    }
    for (int n = 0; n < LOOP; n++) {
        double loudness = 0.55 + 0.45 * sin(2 * M_PI * 7 * n / LOOP);
        track[n] = 2200 * tanh(loudness * crealf(track[n])) + 300 * sin(2 * M_PI * 151 * n / LOOP);
    }
    return modulate(track);
}

/*
 * A voice of this pitch, in syllables, with a peak of about 1. The transmitter's high-pass filter has only two poles,
 * so some of the pitch is left among the CTCSS tones.
 */
static float complex *make_speech(double pitch_hz)
{
    float complex *track = calloc(LOOP, sizeof *track);
    const int harmonics = ceil(3000 / pitch_hz);
    double complex shifts[harmonics + 2];
    double roots[harmonics + 2];
    for (int k = 0; k < harmonics + 2; k++) {
        shifts[k] = cexp(I * 0.7 * k);
        roots[k] = sqrt(k);
    }
    double phase = 0;
    for (int n = 0; n < LOOP; n++) {
        double turn = 2 * M_PI * n / LOOP, hz = pitch_hz * (1 + 0.04 * sin(2 * turn) + 0.02 * sin(9 * turn)), sum = 0;
        phase += 2 * M_PI * hz / RATE_HZ;
        double complex step = cexp(I * phase), harmonic = step;
        for (int k = 1; k * pitch_hz < 3000; k++, harmonic *= step * shifts[k]) {
            double ratio = k * pitch_hz / 300;
            sum += creal(harmonic) * ratio * ratio / (1 + ratio * ratio) / roots[k];
        }
        track[n] = tanh(sum * fmax(0, 0.35 + 0.6 * sin(6 * turn) * sin(turn + 1)));
    }
    return track;
}

/* The loop is played a little faster or slower, so that it holds whole cycles. */
static struct wave fm_with_tone(double tone_hz)
{
    float complex *track = make_speech(90 + fmod(37 * tone_hz, 130));
    double cycles = round(tone_hz * LOOP / RATE_HZ);
    for (int n = 0; n < LOOP; n++)
        track[n] = 2100 * track[n] + 350 * sin(2 * M_PI * cycles * n / LOOP);
    return (struct wave){modulate(track), LOOP, LOOP * tone_hz / cycles};
}

static struct wave fm_with_dcs(int code)
{
    enum { BITS = 230 };
    float complex *track = make_speech(90 + code % 130);
    double filtered_hz = 0;
    for (int n = 0; n < LOOP; n++) {
        double wanted_hz = dcs_bit(code, (long)n * BITS / LOOP % 23) ? 350 : -350;
        filtered_hz += (wanted_hz - filtered_hz) * 2 * M_PI * 200 / RATE_HZ;
        track[n] = 2100 * track[n] + filtered_hz;
    }
    return (struct wave){modulate(track), LOOP, LOOP * 134.4 / BITS};
}

static float complex *make_fm(double pitch_hz)
{
    float complex *track = make_speech(pitch_hz);
    for (int n = 0; n < LOOP; n++)
        track[n] *= 2400;
    return modulate(track);
}

static float complex *make_am(void)
{
    float complex *track = make_speech(120);
    for (int n = 0; n < LOOP; n++)
        track[n] = 0.96 * (1 + 0.85 * track[n]);
    return track;
}

/* POCSAG: 1,200 bits a second, at 4.5 kHz either side. */
static float complex *make_pager(void)
{
    unsigned short seed[3] = {6, 0, 0};
    float complex *track = calloc(LOOP, sizeof *track);
    double wanted_hz = 0, hz = 0;
    for (int n = 0; n < LOOP; n++) {
        if (n % (4 * PER_SYMBOL) == 0)
            wanted_hz = erand48(seed) < 0.5 ? -4500 : 4500;
        hz += (wanted_hz - hz) * 2 * M_PI * 2000 / RATE_HZ;
        track[n] = hz;
    }
    return modulate(track);
}

/* As DMR has it: 4,800 symbols a second, at 648 and 1,944 Hz either side. With no frames it is some other system. */
static float complex *make_fsk(void (*add_frames)(int *, int, int), int code)
{
    static float complex symbols[SYMBOLS];
    static int levels[SYMBOLS];
    unsigned short seed[3] = {4, 0, 0};
    for (int k = 0; k < SYMBOLS; k++)
        levels[k] = 2 * (int)(4 * erand48(seed)) - 3;
    if (add_frames)
        add_frames(levels, SYMBOLS, code);
    for (int k = 0; k < SYMBOLS; k++)
        symbols[k] = 648 * levels[k];
    return modulate(shape(symbols, 0.2));
}

/* Pi/4-QPSK as TETRA has it, through an amplifier that compresses a little, and so widens it. */
static float complex *make_psk(void)
{
    static float complex symbols[SYMBOLS];
    unsigned short seed[3] = {5, 0, 0};
    for (int k = 0; k < SYMBOLS; k++)
        symbols[k] = cexp(I * M_PI / 4 * (2 * (int)(4 * erand48(seed)) + k % 2));
    float complex *wave = shape(symbols, 0.35);
    for (int n = 0; n < LOOP; n++)
        wave[n] *= 1.035f - 0.03f * crealf(wave[n] * conjf(wave[n]));
    return wave;
}

struct wave wave_of_tone(double deviation_hz)
{
    float complex *samples = calloc(TONE_LOOP, sizeof *samples);
    for (int n = 0; n < TONE_LOOP; n++)
        samples[n] = cexp(I * deviation_hz / 1000 * sin(2 * M_PI * n / TONE_LOOP));
    return (struct wave){samples, TONE_LOOP, 1000.0 * TONE_LOOP};
}

static struct wave make_wave(const char *kind)
{
    double hz;
    unsigned code;
    if (strcmp(kind, "voice") == 0)
        return (struct wave){make_voice(), LOOP, RATE_HZ};
    if (strcmp(kind, "psk") == 0) /* 18,000 symbols a second in 25 kHz. */
        return (struct wave){make_psk(), LOOP, RATE_HZ * 9000 / SYMBOL_RATE_HZ};
    if (strcmp(kind, "carrier") == 0)
        return wave_of_tone(0);
    if (strcmp(kind, "am") == 0)
        return (struct wave){make_am(), LOOP, RATE_HZ};
    if (strcmp(kind, "pager") == 0)
        return (struct wave){make_pager(), LOOP, RATE_HZ};
    if (sscanf(kind, "speech:%lf", &hz) == 1)
        return (struct wave){make_fm(hz), LOOP, RATE_HZ};
    if (sscanf(kind, "ctcss:%lf", &hz) == 1)
        return fm_with_tone(hz);
    if (sscanf(kind, "dcs:%o", &code) == 1)
        return fm_with_dcs(code);
    if (sscanf(kind, "dmr:%u", &code) == 1)
        return (struct wave){make_fsk(add_dmr_frames, code), LOOP, RATE_HZ};
    if (sscanf(kind, "p25:%x", &code) == 1)
        return (struct wave){make_fsk(add_p25_frames, code), LOOP, RATE_HZ};
    return (struct wave){make_fsk(NULL, 0), LOOP, RATE_HZ};
}

struct wave wave_of_kind(const char *kind, double width_hz)
{
    enum { MOST_KINDS = 256 };
    static struct {
        const char *kind;
        struct wave wave;
    } made[MOST_KINDS];
    int k = 0;
    while (k < MOST_KINDS - 1 && made[k].kind && strcmp(made[k].kind, kind) != 0)
        k++;
    if (!made[k].kind || k == MOST_KINDS - 1) {
        made[k].kind = strdup(kind);
        made[k].wave = make_wave(kind);
    }
    struct wave wave = made[k].wave;
    wave.rate_hz *= width_hz / WIDTH_HZ;
    return wave;
}
