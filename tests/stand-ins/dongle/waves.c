#include "waves.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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

/* As DMR has it: 4,800 symbols a second, at 648 and 1,944 Hz either side. */
static float complex *make_fsk(void)
{
    static float complex symbols[SYMBOLS];
    unsigned short seed[3] = {4, 0, 0};
    for (int k = 0; k < SYMBOLS; k++)
        symbols[k] = 648 * (2 * (int)(4 * erand48(seed)) - 3);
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

struct wave wave_of_kind(const char *kind, double width_hz)
{
    static float complex *voice, *fsk, *psk;
    double rate_hz = RATE_HZ * width_hz / WIDTH_HZ;
    if (strcmp(kind, "voice") == 0) {
        voice = voice ? voice : make_voice();
        return (struct wave){voice, LOOP, rate_hz};
    }
    if (strcmp(kind, "psk") == 0) {
        psk = psk ? psk : make_psk();
        /* 18,000 symbols a second in 25 kHz. */
        return (struct wave){psk, LOOP, rate_hz * 9000 / SYMBOL_RATE_HZ};
    }
    fsk = fsk ? fsk : make_fsk();
    return (struct wave){fsk, LOOP, rate_hz};
}
