/* The modulations: loops of complex baseband with a mean power of 1. */
#pragma once
#include <complex.h>

struct wave {
    const float complex *samples;
    int length; /* a power of two */
    double rate_hz;
};

double gaussian(unsigned short seed[3]);

/* FM with a 1 kHz tone. */
struct wave wave_of_tone(double deviation_hz);

/* One of the kinds in README.md, made to fit a channel of this width. */
struct wave wave_of_kind(const char *kind, double width_hz);
