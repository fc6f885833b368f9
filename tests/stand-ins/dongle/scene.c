#include "scene.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NOISE_SAMPLES = 1 << 18, TAPS = 31, SINES = 1 << 14, MOST_EMITTERS = 256, MOST_SWITCHES = 256, CHUNK = 256 };

/* Levels in the scene are those at this gain. */
static const double NOMINAL_GAIN_DB = 30;

struct emitter {
    double hz, amplitude_lsb, deviation_hz, switches_s[MOST_SWITCHES];
    int switch_count;
    uint32_t phase, tone_phase;
};

static struct emitter emitters[MOST_EMITTERS];
static int emitter_count;
static float noise[2 * NOISE_SAMPLES], sines[SINES];
static double noise_lsb = 2, dc_lsb = 3;
static unsigned short seed[3] = {1, 7, 93};

/* Flat over the inner four fifths. Beyond the edge a signal still gets through, and aliases. */
static double response(double cycles_per_sample)
{
    double beyond = fmax(0, fabs(cycles_per_sample) - 0.4) / 0.1;
    return pow(10, -6 * beyond * beyond * beyond / 20);
}

static double gaussian(void)
{
    return sqrt(-2 * log(1 - erand48(seed))) * cos(2 * M_PI * erand48(seed));
}

static void make_tables(void)
{
    static float white[2 * (NOISE_SAMPLES + TAPS)];
    float taps[TAPS] = {0};
    for (int t = 0; t < TAPS; t++)
        for (int k = -TAPS / 2; k <= TAPS / 2; k++)
            taps[t] += response((double)k / TAPS) * cos(2 * M_PI * k * (t - TAPS / 2) / TAPS) / TAPS;
    for (int n = 0; n < 2 * (NOISE_SAMPLES + TAPS); n++)
        white[n] = noise_lsb * gaussian();
    for (int t = 0; t < TAPS; t++)
        for (int n = 0; n < 2 * NOISE_SAMPLES; n++)
            noise[n] += taps[t] * white[n + 2 * t];
    for (int n = 0; n < SINES; n++)
        sines[n] = sin(2 * M_PI * n / SINES);
}

static void add_emitter(char *text)
{
    struct emitter *emitter = &emitters[emitter_count++];
    emitter->hz = strtod(text, &text);
    emitter->amplitude_lsb = 128 * pow(10, strtod(text, &text) / 20);
    emitter->deviation_hz = strtod(text, &text);
    for (char *end; emitter->switch_count < MOST_SWITCHES; text = end) {
        double time_s = strtod(text, &end);
        if (end == text)
            break;
        emitter->switches_s[emitter->switch_count++] = time_s;
    }
}

struct hardware scene_load(const char *path)
{
    struct hardware hardware = {.retune_s = 0.010, .late_s = 0.001};
    FILE *file = path ? fopen(path, "r") : NULL;
    for (char line[8192]; file && fgets(line, sizeof line, file);) {
        sscanf(line, "noise_lsb %lf", &noise_lsb);
        sscanf(line, "dc_lsb %lf", &dc_lsb);
        sscanf(line, "ppm %lf", &hardware.ppm);
        sscanf(line, "retune_s %lf", &hardware.retune_s);
        sscanf(line, "late_s %lf", &hardware.late_s);
        if (strncmp(line, "emitter ", 8) == 0 && emitter_count < MOST_EMITTERS)
            add_emitter(line + 8);
    }
    if (file)
        fclose(file);
    make_tables();
    return hardware;
}

static int is_on(const struct emitter *emitter, double time_s)
{
    int passed = 0;
    while (passed < emitter->switch_count && emitter->switches_s[passed] <= time_s)
        passed++;
    return emitter->switch_count == 0 || passed % 2 == 1;
}

static float sine(uint32_t phase)
{
    return sines[phase >> 18];
}

/* Narrow FM with a 1 kHz tone. */
static void add_signal(float *iq, int samples, struct emitter *emitter, struct tuning tuning)
{
    const double turn = 4294967296.0, offset = (emitter->hz - tuning.center_hz) / tuning.rate_hz;
    const uint32_t step = (uint32_t)llround(offset * turn), tone_step = 1000 / tuning.rate_hz * turn;
    const float amplitude = emitter->amplitude_lsb * response(offset),
                swing = emitter->deviation_hz / tuning.rate_hz * turn;
    for (int n = 0; n < samples; n++) {
        emitter->phase += step + (int32_t)(swing * sine(emitter->tone_phase += tone_step));
        iq[2 * n] += amplitude * sine(emitter->phase + (1u << 30));
        iq[2 * n + 1] += amplitude * sine(emitter->phase);
    }
}

void scene_render(uint8_t *iq, int samples, double start_s, struct tuning tuning)
{
    const float gain = pow(10, (tuning.gain_db - NOMINAL_GAIN_DB) / 20), zero[2] = {128 + dc_lsb, 128 - dc_lsb / 2};
    static int noise_at;
    for (int done = 0; done < samples; done += CHUNK) {
        int count = samples - done < CHUNK ? samples - done : CHUNK;
        float chunk[2 * CHUNK];
        /* Jumping about in the table keeps the noise from repeating. */
        if (noise_at + CHUNK > NOISE_SAMPLES || erand48(seed) < 0.25)
            noise_at = erand48(seed) * (NOISE_SAMPLES - CHUNK);
        memcpy(chunk, noise + 2 * noise_at, sizeof chunk);
        noise_at += CHUNK;
        for (struct emitter *emitter = emitters; emitter < emitters + emitter_count; emitter++)
            if (fabs(emitter->hz - tuning.center_hz) < 0.65 * tuning.rate_hz &&
                is_on(emitter, start_s + done / tuning.rate_hz))
                add_signal(chunk, count, emitter, tuning);
        for (int n = 0; n < 2 * count; n++) {
            float value = gain * chunk[n] + zero[n % 2];
            iq[2 * done + n] = value < 0 ? 0 : value > 255 ? 255 : (uint8_t)value;
        }
    }
}
