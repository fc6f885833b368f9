/* The transmitters, as the antenna receives them. */
#pragma once
#include "waves.h"

enum { CHUNK = 256, MOST_SWITCHES = 512, ECHOES = 6 };

struct emitter {
    double hz, amplitude_lsb;
    struct wave wave;
    double wave_from_s;
    /* With a frame, it sends one burst in each. */
    double frame_s, burst_s, burst_middle_s;
    float complex *recording;
    double ramp_s;
    double fading_hz, echo_hz[ECHOES], echo_turns[ECHOES];
    double switches_s[MOST_SWITCHES];
    int switch_count;
};

/* Reads a line of the scene file. Returns 0 when it is no transmitter's. */
int emitter_parse(struct emitter *emitter, const char *line, unsigned short seed[3]);

/* Reads a line that says more of the transmitter before it. */
void emitter_amend(struct emitter *emitter, const char *line);

/* Its complex envelope over one chunk, in steps of the converter. Returns 0, and writes nothing, while it is off. */
int emitter_render(const struct emitter *emitter, double start_s, double rate_hz, float complex envelope[CHUNK]);
