#include "air.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A DMR handheld sends for 27.5 ms in every 60. */
static const double FRAME_S = 0.060, BURST_S = 0.0275;

/* Rician fading, with the direct path 10 dB over the echoes. */
static const double ECHO_SHARE = 1 / 11.0;

static void read_switches(struct emitter *emitter, const char *text)
{
    for (char *end; emitter->switch_count < MOST_SWITCHES; text = end) {
        double time_s = strtod(text, &end);
        if (end == text)
            break;
        emitter->switches_s[emitter->switch_count++] = time_s;
    }
}

int emitter_parse(struct emitter *emitter, const char *line, unsigned short seed[3])
{
    char kind[16];
    double dbfs, size_hz;
    int used;
    *emitter = (struct emitter){.ramp_s = 1e-6};
    if (sscanf(line, "emitter %lf %lf %lf%n", &emitter->hz, &dbfs, &size_hz, &used) == 3) {
        emitter->wave = wave_of_tone(size_hz);
    } else if (sscanf(line, "signal %15s %lf %lf %lf %lf%n", kind, &emitter->hz, &dbfs, &size_hz, &emitter->fading_hz,
                      &used) == 5) {
        emitter->wave = wave_of_kind(kind, size_hz);
        emitter->frame_s = strcmp(kind, "tdma") == 0 ? FRAME_S : 0;
        emitter->ramp_s = 0.001;
    } else {
        return 0;
    }
    emitter->amplitude_lsb = 128 * pow(10, dbfs / 20);
    emitter->wave_from_s = 1 + 10 * erand48(seed);
    emitter->burst_s = BURST_S;
    emitter->burst_middle_s = -emitter->wave_from_s;
    for (int k = 0; k < ECHOES; k++) {
        emitter->echo_hz[k] = emitter->fading_hz * cos(2 * M_PI * erand48(seed));
        emitter->echo_turns[k] = erand48(seed);
    }
    read_switches(emitter, line + used);
    return 1;
}

static void load_recording(struct emitter *emitter, const char *path, double rate_hz)
{
    FILE *file = fopen(path, "rb");
    if (!file) {
        perror(path);
        exit(1);
    }
    fseek(file, 0, SEEK_END);
    const int length = ftell(file) / sizeof(float complex);
    rewind(file);
    emitter->recording = malloc(length * sizeof(float complex));
    emitter->wave =
        (struct wave){emitter->recording, fread(emitter->recording, sizeof(float complex), length, file), rate_hz};
    fclose(file);
}

void emitter_amend(struct emitter *emitter, const char *line)
{
    char path[1024];
    double rate_hz, first_s;
    if (sscanf(line, "slots %lf %lf %lf", &emitter->frame_s, &emitter->burst_s, &first_s) == 3)
        emitter->burst_middle_s = first_s + emitter->burst_s / 2;
    if (sscanf(line, "recording %lf %1023[^\n]", &rate_hz, path) == 2)
        load_recording(emitter, path, rate_hz);
}

static double ramp(const struct emitter *emitter, double inside_s)
{
    double share = fmin(1, fmax(0, 0.5 + inside_s / emitter->ramp_s));
    return 0.5 - 0.5 * cos(M_PI * share);
}

static double keying(const struct emitter *emitter, double time_s)
{
    int passed = 0;
    while (passed < emitter->switch_count && emitter->switches_s[passed] <= time_s)
        passed++;
    double since_s = passed > 0 ? time_s - emitter->switches_s[passed - 1] : INFINITY;
    double until_s = passed < emitter->switch_count ? emitter->switches_s[passed] - time_s : INFINITY;
    int is_on = emitter->switch_count == 0 || passed % 2 == 1;
    double level = ramp(emitter, (is_on ? 1 : -1) * fmin(since_s, until_s));
    if (emitter->frame_s > 0)
        level *=
            ramp(emitter, emitter->burst_s / 2 - fabs(remainder(time_s - emitter->burst_middle_s, emitter->frame_s)));
    return level;
}

static double complex fading(const struct emitter *emitter, double time_s)
{
    if (emitter->fading_hz == 0)
        return 1;
    double complex sum = sqrt(1 - ECHO_SHARE);
    for (int k = 0; k < ECHOES; k++)
        sum += sqrt(ECHO_SHARE / ECHOES) * cexp(2 * M_PI * I * (emitter->echo_hz[k] * time_s + emitter->echo_turns[k]));
    return sum;
}

int emitter_render(const struct emitter *emitter, double start_s, double rate_hz, float complex envelope[CHUNK])
{
    const double end_s = start_s + CHUNK / rate_hz;
    const double key_from = keying(emitter, start_s), key_to = keying(emitter, end_s);
    if (key_from == 0 && key_to == 0)
        return 0;
    const float complex from = emitter->amplitude_lsb * key_from * fading(emitter, start_s);
    const float complex slope = (emitter->amplitude_lsb * key_to * fading(emitter, end_s) - from) / CHUNK;
    const struct wave wave = emitter->wave;
    const double first = fmod((start_s + emitter->wave_from_s) * wave.rate_hz, wave.length);
    const double step = wave.rate_hz / rate_hz;
    /* In three loops, since the compiler can then do the first and the last on vectors. */
    int wholes[CHUNK];
    float fractions[CHUNK];
    for (int n = 0; n < CHUNK; n++) {
        double place = first + n * step;
        wholes[n] = (int)place;
        fractions[n] = place - wholes[n];
    }
    for (int n = 0; n < CHUNK; n++) {
        float complex before = wave.samples[wholes[n] & (wave.length - 1)];
        float complex after = wave.samples[(wholes[n] + 1) & (wave.length - 1)];
        envelope[n] = before + fractions[n] * (after - before);
    }
    for (int n = 0; n < CHUNK; n++)
        envelope[n] *= from + (float)n * slope;
    return 1;
}
